"""Every design of a small problem, with none of the product's listing, pruning or solvers.

The product gives only the figure of one fixed build, where `reference` has no formula for it.
"""

import itertools
import math
from collections import defaultdict
from functools import reduce
from typing import NamedTuple

import numpy as np

import allocator
from problems.candidates.catalog import Catalog
from tests import reference

RESOURCES = ("mass", "power", "cost")  # mass bounds open units
COUNTS = ("units", "spares")
LIVES = (
    "reliability",
    "unreliability",
    "failure_rate",
    "mtbf",
    "failure_rate_per",
    "weibull",
    "erlang",
    "observed",
    "markov",
    "availability",
    "model",
)
REPAIR = ("mttr", "repair_rate")
USES = ("uses", "uses_per_spare", "uses_per_active", "uses_per_crosspoint")
NO_SAY_IN_LOSS = {"name", "options", "mixing", "output", "demand", "overhead", *USES}
# Each formula, and the same in Python: of the units, the required ones, and one unit's uses.
OVERHEADS = {
    "1.5": lambda n, k, uses: 1.5,
    "spares * mass / 2": lambda n, k, uses: (n - k) * uses["mass"] / 2,
    "ceil(units / 2) + required": lambda n, k, uses: (n + 1) // 2 + k,
    "12 / units": lambda n, k, uses: 12 / n,
    "2 * (units - 4)^2": lambda n, k, uses: 2 * (n - 4) ** 2,
    "9 * (2 * ceil(units / 2) - units)": lambda n, k, uses: 9 * (n % 2),
    "(1 + power) * 20 * exp(-spares)": lambda n, k, uses: (
        (1 + uses["power"]) * 20 / math.e ** (n - k)
    ),
}
FORGIVEN = 1 + 1e-12


class Build(NamedTuple):
    key: tuple  # as `key_of` gives it
    loss: float
    used: tuple
    capacity: float


class Designs(NamedTuple):
    """Arrays with an entry for each design."""

    keys: list  # for each module, those of its builds
    loss: np.ndarray
    used: dict
    capacity: np.ndarray

    def number_of(self, result):
        picks = [
            keys.index(key_of(module, counted=keys[0][1] is not None))
            for keys, module in zip(self.keys, result.modules, strict=True)
        ]
        return np.ravel_multi_index(picks, [len(keys) for keys in self.keys])


def key_of(module, counted):
    """A mix that meets a demand is not `counted`: it has no choice of `required`."""
    mix = sorted((kind, units) for kind, units in (module.mix or {}).items() if units)
    return module.option, module.required if counted else None, module.units, tuple(mix)


def variants(module):
    for option in module.get("options", [{"name": None}]):
        replaced = [f for rivals in (LIVES, REPAIR) if option.keys() & set(rivals) for f in rivals]
        yield {field: value for field, value in module.items() if field not in replaced} | option


def counts(given, least, step):
    given = {"min": given, "max": given} if isinstance(given, int) else given
    numbers = itertools.count(max(given.get("min", 1), least))
    within = itertools.takewhile(lambda number: number <= given.get("max", math.inf), numbers)
    return (number for number in within if number % step == 0)


def outputs(kinds):
    """In hundredths, which are whole for all that are drawn."""
    return [round(100 * kind["output"]) for kind in kinds]


def fewest_working(kinds):
    """None if all of them do not meet the demand."""
    totals = itertools.accumulate(sorted(outputs(kinds), reverse=True))
    demand = round(100 * kinds[0]["demand"])
    return next((count for count, total in enumerate(totals, start=1) if total >= demand), None)


def sizes(fields):
    """Each `required`, with its counts of units, which may have no end."""
    groups = fields.get("groups", 1)
    needed = fewest_working([fields] * 99) if "demand" in fields else fields.get("required", 1)
    for required in counts(needed, fields.get("tolerate", 0) + 1, groups):
        units = required + len(fields["reach"]) if "reach" in fields else fields.get("units", {})
        yield required, counts(units, required, groups)


def usage(kinds, required, powered=()):
    """Of a pool with these units. All its kinds share what is not of a unit."""
    fields = kinds[0]
    crosspoints = required * (len(kinds) - required) // fields.get("groups", 1)
    if "reach" in fields:
        crosspoints = sum(map(len, fields["reach"]))

    def of_units(name):
        """At worst, those that are on are those that draw most."""
        some_are_off = name in powered and fields.get("scheme") in ("cold", "warm")
        amounts = sorted((kind["uses"].get(name, 0) for kind in kinds), reverse=True)
        return sum(amounts[:required] if some_are_off else amounts)

    return tuple(
        of_units(name)
        + required * fields.get("uses_per_active", {}).get(name, 0)
        + (len(kinds) - required) * fields.get("uses_per_spare", {}).get(name, 0)
        + crosspoints * fields.get("uses_per_crosspoint", {}).get(name, 0)
        for name in RESOURCES
    )


def overhead(kinds, required):
    """It is no part of `usage`, which bounds the enumeration because it rises with the units."""
    formulas = kinds[0].get("overhead", {})
    return [
        OVERHEADS[formulas[name]](len(kinds), required, kinds[0]["uses"]) if name in formulas else 0
        for name in RESOURCES
    ]


def pools(module, most_mass):
    """Each way to build the module within the mass, as its required and a variant for each unit."""
    everything = list(variants(module))
    for kinds in [everything] if module.get("mixing") else [[each] for each in everything]:
        for required, choices in sizes(max(kinds, key=lambda kind: kind.get("output", 0))):
            for units in choices:
                mixes = itertools.combinations_with_replacement(kinds, units)
                fitting = [mix for mix in mixes if usage(mix, required)[0] <= most_mass]
                if not fitting:
                    break
                if "demand" in kinds[0]:
                    yield from ((needed, mix) for mix in fitting if (needed := fewest_working(mix)))
                else:
                    yield from ((required, mix) for mix in fitting)


def least_mass(module):
    if module.get("mixing") and "demand" in module:
        within = (
            [usage(mix, k)[0] for k, mix in pools(module, most)] for most in itertools.count()
        )
        return min(next(filter(None, within)))
    return min(
        usage([fields] * units, required)[0]
        for fields in variants(module)
        for required, choices in sizes(fields)
        for units in itertools.islice(choices, 1)
    )


def pure_loss(fields, required, units, setting):
    if rates := fields.get("failure_rate_per"):
        rate = sum(each * fields["uses"][name] for name, each in rates.items())
        fields = {f: fields[f] for f in fields if f != "failure_rate_per"} | {"failure_rate": rate}
    fields = {name: value for name, value in fields.items() if name not in NO_SAY_IN_LOSS}
    if fields.get("scheme") != "warm" and "duty_cycle" not in fields:
        fields.pop("dormant_ratio", None)  # the module gives it for another option
    if not fields.keys() & set(REPAIR):
        fields.pop("crews", None)  # likewise
    fields |= {"required": required, "units": units}
    if "rate_factor" not in setting and fields.keys() <= {
        "unreliability",
        "required",
        "units",
        "scheme",
    }:
        return float(reference.module_loss(fields, units))
    problem = allocator.Problem.model_validate(setting | {"modules": [{"name": "alone", **fields}]})
    catalog = Catalog(problem)
    return float(catalog.loss(catalog.pure(*np.array([[0], [required], [units]])))[0])


def all_over(hazards):
    """That lives in a row all end, by the Taylor series, which suits small hazards."""
    sums = [1.0] + [0.0] * 60  # of all products of so many hazards
    for hazard in hazards:
        for power in range(1, len(sums)):
            sums[power] -= hazard * sums[power - 1]
    terms = (each / math.factorial(len(hazards) + power) for power, each in enumerate(sums))
    return math.prod(hazards) * math.fsum(terms)


def mixed_loss(kinds, required, unit_losses, mission):
    voter = kinds[0].get("voter", 1)
    voter = (
        float(voter.removesuffix("/h")) * mission if isinstance(voter, str) else -math.log(voter)
    )
    if kinds[0].get("scheme") == "cold":
        return -math.log1p(-all_over(unit_losses)) + voter
    shares, needed = [1] * len(kinds), required
    if "demand" in kinds[0]:
        shares, needed = outputs(kinds), round(100 * kinds[0]["demand"])
    chances = {0: 1.0}  # of each total
    for share, unit in zip(shares, unit_losses, strict=True):
        before, chances = chances, defaultdict(float)
        for total, chance in before.items():
            chances[min(total + share, needed)] += chance * math.exp(-unit)
            chances[total] -= chance * math.expm1(-unit)
    up = chances.pop(needed)
    return reference.loss_of(up, np.float64(sum(chances.values()))) + voter


def builds(module, most_mass, setting, powered):
    alone = {
        kind["name"]: pure_loss({f: kind[f] for f in kind if f != "voter"}, 1, 1, setting)
        for kind in (variants(module) if module.get("mixing") else ())
    }
    ranged = any(isinstance(fields.get("required"), dict) for fields in variants(module))
    for required, kinds in pools(module, most_mass):
        if module.get("mixing"):
            names = [kind["name"] for kind in kinds]
            option, mix = None, tuple(sorted({name: names.count(name) for name in names}.items()))
            loss = mixed_loss(kinds, required, [alone[name] for name in names], setting["mission"])
        else:
            option, mix = kinds[0]["name"], ()
            loss = pure_loss(kinds[0], required, len(kinds), setting)
        key = option, None if mix and "demand" in module else required, len(kinds), mix
        amounts = np.add(usage(kinds, required, powered), overhead(kinds, required))
        used = (*amounts, len(kinds), len(kinds) - required)
        yield Build(key, loss, used, required if ranged else math.inf)


def all_designs(data, spare_mass):
    """All designs in which no module is more than `spare_mass` over its least."""
    setting = {
        field: data[field] for field in ("mission", "measure", "rate_factor") if field in data
    }
    tables = [
        list(
            builds(module, least_mass(module) + spare_mass + 1e-6, setting, data.get("powered", ()))
        )
        for module in data["modules"]
    ]

    def columns(figure):
        return [np.array([figure(build) for build in table]) for table in tables]

    used = columns(lambda build: build.used)
    loss = reference.system_losses(data, columns(lambda build: build.loss)).ravel()
    return Designs(
        keys=[[build.key for build in table] for table in tables],
        loss=loss,
        used={
            name: reduce(np.add.outer, [each[:, row] for each in used]).ravel()
            for row, name in enumerate((*RESOURCES, *COUNTS))
        },
        capacity=reduce(np.minimum.outer, columns(lambda build: build.capacity)).ravel(),
    )


def objective(data, designs):
    """Of each design; the lower the better."""
    if "minimize" in data:
        return designs.used[data["minimize"]].round(9)
    return 1 / designs.capacity if data.get("maximize") == "capacity" else designs.loss


def ranking(data, designs):
    """The numbers of the designs that meet the requirements, the best first."""
    most_down = data.get("max_unreliability", data.get("max_unavailability"))
    allowed = designs.loss <= (
        math.inf if most_down is None else -math.log1p(-most_down) * FORGIVEN
    )
    for name, most in data["budgets"].items():
        allowed &= designs.used[name] <= most * FORGIVEN
    order = np.lexsort((designs.loss, objective(data, designs)))
    return order[allowed[order]]
