"""A module's fields, checked against each other and put in the terms that the models use."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from problems.errors import ProblemError
from problems.models import Scheme, model_for
from problems.module import Module, Range
from problems.quantities import complement, loss_of

LIFE_FIELDS = ("reliability", "unreliability", "failure_rate", "mtbf")
OPEN = 2**40  # stands for "no limit" in a range of counts


class Variant(NamedTuple):
    """One way to build a module, in which only the counts are left to choose."""

    module: str
    scheme: Scheme
    age: float  # the mission in a unit's own time: λt for a constant failure rate
    required: int
    units: tuple[int, int]
    uses: Mapping[str, float]

    @property
    def place(self) -> str:
        return f"module {self.module!r}"

    @property
    def resources(self) -> Iterable[str]:
        return self.uses


def variants_of(module: Module, mission: float | None) -> list[Variant]:
    fields = module.__dict__
    try:
        scheme = Scheme(fields["scheme"])
        model_for(scheme)
        required = fields["required"]
        units = _units(fields["units"], required)
        age = _age(fields, mission)
    except ValueError as error:
        raise ProblemError(f"module {module.name!r}: {error}") from None
    return [Variant(module.name, scheme, age, required, units, fields["uses"] or {})]


def _age(fields: Mapping[str, Any], mission: float | None) -> float:
    given = [field for field in LIFE_FIELDS if fields[field] is not None]
    if not given:
        raise ValueError(f"give one of {', '.join(LIFE_FIELDS)}")
    if len(given) > 1:
        raise ValueError(f"{' and '.join(given)}: give only one")
    field, value = given[0], fields[given[0]]
    if field == "reliability":
        if not value:
            raise ValueError("reliability: must be above 0")
        return loss_of(value)
    if field == "unreliability":
        if value == 1:
            raise ValueError("unreliability: must be below 1")
        return -math.log1p(-value) if value <= 0.5 else -math.log(complement(value))
    if mission is None:
        raise ValueError(f"{field}: needs the problem's mission time, such as mission: 7 years")
    return float(mission * value if field == "failure_rate" else mission / value)


def _units(units: int | Range | None, required: int) -> tuple[int, int]:
    if units is None:
        return required, OPEN
    low, high = (units, units) if isinstance(units, int) else (units.min, units.max or OPEN)
    if high < required:
        raise ValueError(f"units: {high} is fewer than required ({required})")
    return max(low or 1, required), high
