"""Small random problems that draw from every field. A new field is one line in a table here."""

import math
import random

import allocator
from problems.models.assembly import is_batched
from tests.solvers import enumerator
from tests.solvers.enumerator import COUNTS, RESOURCES
from tests.solvers.test_structures import random_structure

MISSION = 1000
MOST_CANDIDATES = 400
MOST_DESIGNS = 60_000
RANKS = 6  # so many of the best designs are sure to be enumerated


def age(rng):
    return rng.choice([2, 0.7, 0.7, 0.3, 0.3, 0.1, 0.1, 0.02, 1e-4, 1e-9]) * rng.uniform(0.7, 1.3)


def chance(rng):
    return rng.choice([0.8, 0.95, 0.999, 0.999999])


def amounts(rng, most=6):
    kinds = [0, rng.randint(1, most), rng.randint(1, most), round(rng.uniform(0.1, most), 1)]
    return {name: rng.choice(kinds) for name in RESOURCES} | {"mass": rng.randint(0, most)}


def uses(rng):
    return amounts(rng) | {"mass": rng.choice([1, 1, 2, 3, 4, 1.5, 2.3])}


def required(rng):
    low = rng.randint(1, 2)
    return rng.choice([1, 2, 2, 3, 4, *[{"min": low, "max": low + rng.randint(0, 3)}] * 3])


def units(rng):
    low, high = sorted(rng.choices(range(1, 7), k=2))
    return rng.choice([high, {"min": low}, {"max": high}, {"max": high}, {"min": low, "max": high}])


def reach(rng):
    return [rng.sample([1, 2], rng.randint(1, 2)) for _ in range(rng.randint(1, 2))]


def fleet(rng):
    policy = rng.choice(["none", "whole", "channel", "priority"])
    return {"active": rng.randint(1, 3), "spare": policy}


def observed(rng):
    failures = rng.choice([0, 2, 40])
    return {"failures": failures, "time": (failures + 0.5) * MISSION / age(rng)}


def markov(rng):
    steps = [("new", "worn", age(rng)), ("worn", "out", 2), ("worn", "new", 1), ("out", "new", 3)]
    rates = [[start, end, rate / MISSION] for start, end, rate in steps]
    return {"start": "new", "down": ["out"], "rates": rates}


def own_model(rng):
    """One in which a further unit may do harm."""
    rate, harm = age(rng) / MISSION, rng.choice([0, 0.01])
    return lambda required, units, hours: (
        -math.expm1(-rate * hours * (required * 0.3 ** (units - required) + harm * (units % 3)))
    )


LIVES = {
    "reliability": lambda rng: rng.choice([math.exp(-age(rng))] * 6 + [0.5, 0.9, 0.001, 1]),
    "unreliability": lambda rng: -math.expm1(-age(rng)),
    "failure_rate": lambda rng: age(rng) / MISSION,
    "mtbf": lambda rng: MISSION / age(rng),
    "weibull": lambda rng: {"shape": rng.choice([0.8, 2]), "scale": MISSION / age(rng)},
    "erlang": lambda rng: {"shape": rng.randint(2, 3), "rate": 2 * age(rng) / MISSION},
    "observed": observed,
    "markov": markov,
    "availability": lambda rng: math.exp(-age(rng)),
    "model": own_model,
}

# Field: how often it is tried, and its value. It stays if the module can then be modelled.
FIELDS = {
    "uses_per_active": (0.25, lambda rng: amounts(rng, 2)),
    "uses_per_crosspoint": (0.35, lambda rng: amounts(rng, 2)),
    "uses_per_spare": (0.3, lambda rng: amounts(rng, 3)),
    "demand": (0.15, lambda rng: rng.choice([0.3, 0.6, 0.7])),
    "output": (0.9, lambda rng: rng.choice([0.1, 0.2, 0.3, 0.35, 1])),
    "required": (0.55, required),
    "units": (0.5, units),
    "scheme": (0.4, lambda rng: rng.choice(["hot", "cold", "cold", "warm", "warm"])),
    "dormant_ratio": (0.2, lambda rng: rng.choice([0.1, 0.5])),
    "coverage": (0.25, chance),
    "uncovered": (0.4, lambda rng: rng.choice(["fatal", "latent", "latent"])),
    "repair_rate": (0.15, lambda rng: rng.choice([1, 10]) / MISSION),
    "mttr": (0.08, lambda rng: MISSION / rng.choice([1, 10])),
    "crews": (0.5, lambda rng: rng.choice([1, 2, "all"])),
    "test_interval": (0.1, lambda rng: MISSION * rng.choice([0.3, 0.5, 2])),
    "error_factor": (0.1, lambda rng: rng.choice([1.5, 3, 10])),
    "age": (0.1, lambda rng: MISSION * rng.choice([0.1, 3])),
    "switch": (0.12, chance),
    "voter": (0.12, chance),
    "common_cause": (0.12, lambda rng: rng.choice([0.001, 0.1])),
    "duty_cycle": (0.12, lambda rng: rng.choice([0.2, 0.9])),
    "groups": (0.25, lambda rng: 2),
    "reach": (0.2, reach),
    "tolerate": (0.25, lambda rng: 1),
    "fleet": (0.15, fleet),
}
# A field, or a value, that is valid only with another field.
NEEDS = {("scheme", "warm"): "dormant_ratio", "demand": "output"}


def is_valid(module, setting):
    """Uncertain rates around a model that takes one pool at a time are too slow to enumerate."""
    try:
        variants = allocator.Problem.model_validate(
            setting | {"modules": [module]}
        ).expanded.variants
    except ValueError:
        return False
    return all(is_batched(each.scheme) for each in variants if each.scheme.life.uncertainty)


def random_unit(rng, name, setting, module=None):
    """A module, or an option of `module`."""

    def fits(unit):
        return is_valid(module | {"options": [unit]} if module else unit, setting)

    while True:
        life = rng.choice(list(LIVES))
        unit = {"name": name, life: LIVES[life](rng), "uses": uses(rng)}
        if life == "model":
            unit["units"] = {"max": rng.randint(2, 6)}
        if life == "weibull" and rng.random() < 0.3:
            unit["failure_rate"] = age(rng) / MISSION
        if not fits(unit):  # availability needs a way back up
            field = rng.choice(["mttr", "mttr", "mttr", "test_interval"])
            unit[field] = FIELDS[field][1](rng)
        if fits(unit):
            return unit


def close_rivals(rng):
    """Options that buy nearly the same for their mass, so that any further use tips the choice."""
    chance = rng.choice([0.5, 0.2])
    return [
        {
            "name": f"o{mass}",
            "unreliability": chance ** (mass ** rng.uniform(0.8, 1)),
            "uses": dict.fromkeys(RESOURCES, mass),
        }
        for mass in rng.sample([1, 2, 3, 4], rng.randint(2, 3))
    ]


def add_fields(rng, module, part, rate, setting):
    """To `part`, which is the module or one of its options."""
    for field, (often, draw) in FIELDS.items():
        if rng.random() < often * rate:
            before = dict(part)
            part[field] = draw(rng)
            if needed := NEEDS.get(field) or NEEDS.get((field, str(part[field]))):
                part[needed] = FIELDS[needed][1](rng)
            if not is_valid(module, setting):
                part.clear()
                part.update(before)


def with_options(rng, name, mixing, setting):
    module = {"name": name, "mixing": mixing, "reliability": 0.5, "uses": uses(rng)}
    if mixing:
        cold = {"scheme": "cold"} if setting["measure"] == "reliability" else {}
        module |= rng.choice([{}, {}, {}, cold, {"demand": 0.6, "output": 0.3}])
    rivals = module | {"options": close_rivals(rng)}
    if rng.random() < 0.5 and is_valid(rivals, setting):
        return rivals
    options = [random_unit(rng, f"o{n}", setting, module) for n in range(rng.randint(2, 3))]
    return module | {"options": options}


def random_module(rng, name, setting):
    kind = rng.choice(["plain", "plain", "options", "mixing"])
    if kind == "plain":
        module = random_unit(rng, name, setting)
    else:
        module = with_options(rng, name, kind == "mixing", setting)
    add_fields(rng, module, module, rng.choice([0.4, 1, 1, 1.5]), setting)
    for option in module.get("options", ()):
        add_fields(rng, module, option, 0.4, setting)
    return module


def random_system(rng):
    """The modules and structure, and the mass over the least that can be enumerated."""
    names = [f"m{number}" for number in range(rng.choice([1, 1, 2, 2, 3, 3, 4, 5]))]
    setting = {"mission": MISSION, "measure": rng.choice(["reliability"] * 3 + ["availability"])}
    data = setting | {"modules": [random_module(rng, name, setting) for name in names]}
    tested = setting["measure"] == "availability" and "test_interval" in repr(data)
    if len(names) > 1 and not tested and rng.random() < 0.5:
        inside = names[: rng.randint(max(2, len(names) - 2), len(names))]
        kinds = ["nested", "shared", *(["paths", "edges"] if len(inside) > 2 else [])]
        data["structure"] = random_structure(rng, rng.choice(kinds), inside)
    spare_mass = rng.choice([6, 10, 16])
    while True:
        sizes = [
            len(list(enumerator.pools(module, enumerator.least_mass(module) + spare_mass)))
            for module in data["modules"]
        ]
        if (max(sizes) <= MOST_CANDIDATES and math.prod(sizes) <= MOST_DESIGNS) or not spare_mass:
            return data, spare_mass
        spare_mass = spare_mass * 2 // 3


def overhead(rng):
    """Little of it is mass, so that most problems have a design within what is enumerated."""
    names = rng.sample(["power", "cost"], rng.randint(1, 2))
    mass = {"mass": "spares * mass / 2"} if rng.random() < 0.3 else {}
    return {name: rng.choice(list(enumerator.OVERHEADS)) for name in names} | mass


def with_rates_and_overheads(rng, part):
    """Ways to change a module or an option, none of which adds to its builds."""
    yield part | {"rate_factor": rng.choice([0.01, 0.5, 3])}
    yield part | {"overhead": overhead(rng)}
    yield part | {"overhead": overhead(rng), "units": part.get("units", {"max": 7})}
    for field in ("voter", "switch"):
        yield part | {field: f"{-math.log(chance(rng)) / MISSION}/h"}
    if "failure_rate" in part and "uses" in part:
        rates = {"mass": part["failure_rate"] / 2, "power": part["failure_rate"] / 9}
        yield {f: part[f] for f in part if f != "failure_rate"} | {"failure_rate_per": rates}


def add_rates_and_overheads(rng, data):
    setting = {field: data[field] for field in ("mission", "measure")}
    for module in data["modules"]:
        for part in (module, *module.get("options", ())):
            for way in range(6):
                before, ways = dict(part), list(with_rates_and_overheads(rng, part))
                if way < len(ways) and rng.random() < (0.2, 0.3, 0.3, 0.1, 0.1, 0.7)[way]:
                    part.clear()
                    part.update(ways[way])
                    if not is_valid(module, setting):
                        part.clear()
                        part.update(before)
    if rng.random() < 0.15:
        data["rate_factor"] = rng.choice([0.3, 2])


def said_once(data, seed):
    """The same problem, with some fields moved to the defaults and to overrides."""
    rng, modules = random.Random(f"said once {seed}"), [dict(each) for each in data["modules"]]
    defaults, overrides = {}, {}
    for field in ("uses", "units", "scheme", "required", "overhead", "rate_factor", "options"):
        if all(field in each for each in modules) and rng.random() < 0.6:
            defaults[field] = rng.choice(modules)[field]
            for module in (each for each in modules if each[field] == defaults[field]):
                del module[field]
    for module in (each for each in modules if rng.random() < 0.3):
        fields = [field for field in module if field != "name"]
        pattern = rng.choice([module["name"], "*" + module["name"][1:]])
        overrides[pattern] = {field: module.pop(field) for field in fields}
        module["mtbf"] = 1  # which must be replaced, if the override has a life
        if overrides[pattern].keys().isdisjoint(enumerator.LIVES):
            del module["mtbf"]
    given = data | {"modules": modules, "defaults": defaults, "overrides": overrides}
    if "max_unreliability" in data and rng.random() < 0.3:
        given["max_failure_rate"] = -math.log1p(-given.pop("max_unreliability")) / MISSION
    return given


def countable(data):
    """A mix that meets a demand has no count of spares."""
    has_no_spares = any(each.get("mixing") and "demand" in each for each in data["modules"])
    return ["units"] if has_no_spares else COUNTS


def random_problem(seed):
    """A problem and its designs. Limits are set near what one of them has."""
    rng = random.Random(seed)
    data, spare_mass = random_system(rng)
    charging = random.Random(f"charging {seed}")  # apart, as tests rely on what some seeds give
    if charging.random() < 0.6:
        data["powered"] = charging.choice([[], ["power"], ["power"], ["cost", "power"]])
    add_rates_and_overheads(random.Random(f"overheads {seed}"), data)
    designs = enumerator.all_designs(data, spare_mass)
    most_mass = sum(map(enumerator.least_mass, data["modules"])) + spare_mass
    lightest = designs.used["mass"].min()
    model = rng.choice((designs.used["mass"] <= max(most_mass, lightest) + 1e-9).nonzero()[0])

    def near(value, rng=rng):
        return float(value) * rng.choice([1, 1, 1, 0.9, 1.2, 1.5])

    data["budgets"] = {r: near(designs.used[r][model]) for r in RESOURCES if rng.random() < 0.4}
    for count in (each for each in countable(data) if charging.random() < 0.2):
        data["budgets"][count] = near(designs.used[count][model], charging)
    data["budgets"]["mass"] = min(most_mass, data["budgets"].get("mass", math.inf))
    goal = rng.choice(["reliability", "minimize", "capacity" if designs.capacity[0] < 99 else ""])
    if goal == "capacity":
        data["maximize"] = goal
    if 1e-90 < designs.loss[model] < 10 and (goal != "reliability" or rng.random() < 0.3):
        data[f"max_un{data['measure']}"] = -math.expm1(-near(designs.loss[model]) * (1 + 1e-5))
        if goal == "minimize":
            data["minimize"] = rng.choice(["mass", *RESOURCES])
            if charging.random() < 0.35:
                data["minimize"] = charging.choice(countable(data))
    if data.get("minimize") == "mass" and len(enumerator.ranking(data, designs)) >= RANKS:
        del data["budgets"]["mass"]  # the best designs are within it, so it changes nothing
    return data, designs
