"""Every design of a small problem, with none of the product's listing, pruning or solvers.

The product gives only the figure of one fixed build, where `reference` has no formula for it.
"""

import itertools
import json
import math
from functools import lru_cache, reduce
from typing import NamedTuple

import numpy as np

import allocator
from problems.candidates.catalog import Catalog
from tests import reference
from tests.solvers.test_structures import is_up

RESOURCES = ("mass", "power", "cost")  # mass bounds open units
LIVES = ("reliability", "unreliability", "failure_rate", "mtbf", "weibull", "erlang")
USES = ("uses", "uses_per_active", "uses_per_crosspoint")
NO_SAY_IN_LOSS = {"name", "options", "mixing", *USES}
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
        picks = [keys.index(key_of(m)) for keys, m in zip(self.keys, result.modules, strict=True)]
        return np.ravel_multi_index(picks, [len(keys) for keys in self.keys])


def key_of(module):
    mix = sorted((kind, units) for kind, units in (module.mix or {}).items() if units)
    return module.option, module.required, module.units, tuple(mix)


def variants(module):
    for option in module.get("options", [{"name": None}]):
        replaced = LIVES if option.keys() & set(LIVES) else ()
        yield {field: value for field, value in module.items() if field not in replaced} | option


def counts(given, least, step):
    given = {"min": given, "max": given} if isinstance(given, int) else given
    numbers = itertools.count(max(given.get("min", 1), least))
    within = itertools.takewhile(lambda number: number <= given.get("max", math.inf), numbers)
    return (number for number in within if number % step == 0)


def sizes(fields):
    """Each `required`, with its counts of units, which may have no end."""
    groups = fields.get("groups", 1)
    for required in counts(fields.get("required", 1), fields.get("tolerate", 0) + 1, groups):
        units = required + len(fields["reach"]) if "reach" in fields else fields.get("units", {})
        yield required, counts(units, required, groups)


def usage(kinds, required):
    """Of a pool with these units. All its kinds share what is not of a unit."""
    fields = kinds[0]
    crosspoints = required * (len(kinds) - required) // fields.get("groups", 1)
    if "reach" in fields:
        crosspoints = sum(map(len, fields["reach"]))
    return tuple(
        sum(kind["uses"].get(name, 0) for kind in kinds)
        + required * fields.get("uses_per_active", {}).get(name, 0)
        + crosspoints * fields.get("uses_per_crosspoint", {}).get(name, 0)
        for name in RESOURCES
    )


def pools(module, most_mass):
    """Each way to build the module within the mass, as its required and a variant for each unit."""
    everything = list(variants(module))
    for kinds in [everything] if module.get("mixing") else [[each] for each in everything]:
        for required, choices in sizes(kinds[0]):
            for units in choices:
                mixes = itertools.combinations_with_replacement(kinds, units)
                fitting = [mix for mix in mixes if usage(mix, required)[0] <= most_mass]
                if not fitting:
                    break
                yield from ((required, mix) for mix in fitting)


def least_mass(module):
    return min(
        usage([fields] * units, required)[0]
        for fields in variants(module)
        for required, choices in sizes(fields)
        for units in itertools.islice(choices, 1)
    )


def pure_loss(fields, required, units, mission):
    fields = {name: value for name, value in fields.items() if name not in NO_SAY_IN_LOSS}
    if fields.get("scheme") != "warm" and "duty_cycle" not in fields:
        fields.pop("dormant_ratio", None)  # the module gives it for another option
    return _pure_loss(json.dumps(fields | {"required": required, "units": units}), mission)


@lru_cache(maxsize=1024)
def _pure_loss(text, mission):
    fields = json.loads(text)
    if fields.keys() <= {"unreliability", "required", "units", "scheme"}:
        return float(reference.module_loss(fields, fields["units"]))
    data = {"mission": mission, "modules": [{"name": "alone", **fields}]}
    catalog = Catalog(allocator.Problem.model_validate(data))
    build = catalog.pure(*np.array([[0], [fields["required"]], [fields["units"]]]))
    return float(catalog.loss(build)[0])


def mixed_loss(kinds, required, mission):
    working = np.ones(1)
    for kind in kinds:
        unit = pure_loss({field: kind[field] for field in kind if field != "voter"}, 1, 1, mission)
        working = np.convolve(working, [-math.expm1(-unit), math.exp(-unit)])
    voter = -math.log(kinds[0].get("voter", 1))
    return loss_of(working[required:].sum(), working[:required].sum()) + voter


def loss_of(up, down):
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(down < 0.5, -np.log1p(-down), -np.log(up))[()]


def builds(module, most_mass, mission):
    ranged = any(isinstance(fields.get("required"), dict) for fields in variants(module))
    for required, kinds in pools(module, most_mass):
        if module.get("mixing"):
            names = [kind["name"] for kind in kinds]
            option, mix = None, tuple(sorted({name: names.count(name) for name in names}.items()))
            loss = mixed_loss(kinds, required, mission)
        else:
            option, mix = kinds[0]["name"], ()
            loss = pure_loss(kinds[0], required, len(kinds), mission)
        key = option, required, len(kinds), mix
        yield Build(key, loss, usage(kinds, required), required if ranged else math.inf)


def system_loss(data, losses):
    """`losses` has, for each module, those of its builds."""
    if "structure" not in data:
        return reduce(np.add.outer, losses)
    names = [module["name"] for module in data["modules"]]
    outside = [name for name in names if repr(name) not in repr(data["structure"])]
    chances = {False: 0.0, True: 0.0}
    for state in itertools.product([False, True], repeat=len(names)):
        up = dict(zip(names, state, strict=True))
        each = [np.exp(-x) if on else -np.expm1(-x) for x, on in zip(losses, state, strict=True)]
        works = is_up(data["structure"], up) and all(map(up.get, outside))
        chances[works] += reduce(np.multiply.outer, each)
    return loss_of(chances[True], chances[False])


def all_designs(data, spare_mass):
    """All designs in which no module is more than `spare_mass` over its least."""
    tables = [
        list(builds(module, least_mass(module) + spare_mass + 1e-6, data["mission"]))
        for module in data["modules"]
    ]

    def columns(figure):
        return [np.array([figure(build) for build in table]) for table in tables]

    used = columns(lambda build: build.used)
    loss = system_loss(data, columns(lambda build: build.loss)).ravel()
    return Designs(
        keys=[[build.key for build in table] for table in tables],
        loss=loss,
        used={
            name: reduce(np.add.outer, [each[:, row] for each in used]).ravel()
            for row, name in enumerate(RESOURCES)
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
    allowed = designs.loss <= -math.log1p(-data.get("max_unreliability", 0)) * FORGIVEN
    allowed |= "max_unreliability" not in data
    for name, most in data["budgets"].items():
        allowed &= designs.used[name] <= most * FORGIVEN
    order = np.lexsort((designs.loss, objective(data, designs)))
    return order[allowed[order]]
