"""Small random problems that draw from every field. A new field is one line in a table here."""

import math
import random

import allocator
from tests.solvers import enumerator
from tests.solvers.enumerator import RESOURCES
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


LIVES = {
    "reliability": lambda rng: rng.choice([math.exp(-age(rng))] * 6 + [0.5, 0.9, 0.001, 1]),
    "unreliability": lambda rng: -math.expm1(-age(rng)),
    "failure_rate": lambda rng: age(rng) / MISSION,
    "mtbf": lambda rng: MISSION / age(rng),
    "weibull": lambda rng: {"shape": rng.choice([0.8, 2]), "scale": MISSION / age(rng)},
    "erlang": lambda rng: {"shape": rng.randint(2, 3), "rate": 2 * age(rng) / MISSION},
}

# Field: how often it is tried, and its value. It stays if the module can then be modelled.
FIELDS = {
    "uses_per_active": (0.25, lambda rng: amounts(rng, 2)),
    "uses_per_crosspoint": (0.35, lambda rng: amounts(rng, 2)),
    "required": (0.55, required),
    "units": (0.5, units),
    "scheme": (0.4, lambda rng: rng.choice(["hot", "cold", "cold", "warm", "warm"])),
    "dormant_ratio": (0.2, lambda rng: rng.choice([0.1, 0.5])),
    "coverage": (0.25, chance),
    "uncovered": (0.4, lambda rng: rng.choice(["fatal", "latent", "latent"])),
    "repair_rate": (0.15, lambda rng: rng.choice([1, 10]) / MISSION),
    "switch": (0.12, chance),
    "voter": (0.12, chance),
    "common_cause": (0.12, lambda rng: rng.choice([0.001, 0.1])),
    "duty_cycle": (0.12, lambda rng: rng.choice([0.2, 0.9])),
    "groups": (0.25, lambda rng: 2),
    "reach": (0.2, reach),
    "tolerate": (0.25, lambda rng: 1),
    "fleet": (0.15, fleet),
}
NEEDS = {("scheme", "warm"): "dormant_ratio"}  # a value that is valid only with another field


def is_valid(module):
    try:
        allocator.Problem.model_validate({"mission": MISSION, "modules": [module]})
    except ValueError:
        return False
    return True


def random_unit(rng, name):
    life = rng.choice(list(LIVES))
    return {"name": name, life: LIVES[life](rng), "uses": uses(rng)}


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


def add_fields(rng, module, part, rate):
    """To `part`, which is the module or one of its options."""
    for field, (often, draw) in FIELDS.items():
        if rng.random() < often * rate:
            before = dict(part)
            part[field] = draw(rng)
            if needed := NEEDS.get((field, str(part[field]))):
                part[needed] = FIELDS[needed][1](rng)
            if not is_valid(module):
                part.clear()
                part.update(before)


def random_module(rng, name):
    module, kind = random_unit(rng, name), rng.choice(["plain", "plain", "options", "mixing"])
    if kind != "plain":
        module["options"] = [random_unit(rng, f"o{number}") for number in range(rng.randint(2, 3))]
        if rng.random() < 0.5:
            module["options"] = close_rivals(rng)
        module["mixing"] = kind == "mixing"
    add_fields(rng, module, module, rng.choice([0.4, 1, 1, 1.5]))
    for option in module.get("options", ()):
        add_fields(rng, module, option, 0.4)
    return module


def random_system(rng):
    """The modules and structure, and the mass over the least that can be enumerated."""
    names = [f"m{number}" for number in range(rng.choice([1, 1, 2, 2, 3, 3, 4, 5]))]
    data = {"mission": MISSION, "modules": [random_module(rng, name) for name in names]}
    if len(names) > 1 and rng.random() < 0.5:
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


def random_problem(seed):
    """A problem and its designs. Limits are set near what one of them has."""
    rng = random.Random(seed)
    data, spare_mass = random_system(rng)
    designs = enumerator.all_designs(data, spare_mass)
    most_mass = sum(map(enumerator.least_mass, data["modules"])) + spare_mass
    model = rng.choice((designs.used["mass"] <= most_mass + 1e-9).nonzero()[0])

    def near(value):
        return float(value) * rng.choice([1, 1, 1, 0.9, 1.2, 1.5])

    data["budgets"] = {r: near(designs.used[r][model]) for r in RESOURCES if rng.random() < 0.4}
    data["budgets"]["mass"] = min(most_mass, data["budgets"].get("mass", math.inf))
    goal = rng.choice(["reliability", "minimize", "capacity" if designs.capacity[0] < 99 else ""])
    if goal == "capacity":
        data["maximize"] = goal
    if 1e-90 < designs.loss[model] < 10 and (goal != "reliability" or rng.random() < 0.3):
        data["max_unreliability"] = -math.expm1(-near(designs.loss[model]) * (1 + 1e-5))
        if goal == "minimize":
            data["minimize"] = rng.choice(["mass", *RESOURCES])
    if data.get("minimize") == "mass" and len(enumerator.ranking(data, designs)) >= RANKS:
        del data["budgets"]["mass"]  # the best designs are within it, so it changes nothing
    return data, designs
