"""A module's fields, checked against each other and put in the terms that the models use."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from problems.errors import ProblemError
from problems.losses import complement, loss_of
from problems.models.assembly import check_size
from problems.models.registry import model_for
from problems.models.scheme import Scheme, duty_factor, scheme_of
from problems.schema.module import Module, Range
from problems.schema.record import first_repeat

LIFE_FIELDS = ("reliability", "unreliability", "failure_rate", "mtbf", "weibull", "erlang")
OPEN = 2**40  # stands for "no limit" in a range of counts

_NO_LIFE = dict.fromkeys(LIFE_FIELDS)
OF_A_UNIT = {"name", *LIFE_FIELDS, "uses", "duty_cycle", "dormant_ratio"}
_NOTHING: Mapping[str, float] = {}


class Variant(NamedTuple):
    """A module with one option applied, in which only the counts are left to choose."""

    module: str
    option: str | None
    scheme: Scheme
    age: float  # the mission in a unit's own time: λt, or t / scale for a Weibull life
    required: tuple[int, int]
    units: tuple[int, int]
    fields: Mapping[str, Any]  # as they were typed, with the option's over the module's

    @property
    def place(self) -> str:
        return place_of(self.module, self.option)

    @property
    def resources(self) -> Iterable[str]:
        fields = self.fields
        further = fields["uses_per_active"] or _NOTHING, fields["uses_per_crosspoint"] or _NOTHING
        return (*(fields["uses"] or _NOTHING), *further[0], *further[1])


def variants_of(module: Module, mission: float | None) -> list[Variant]:
    variants: list[Variant] = []
    option_name = None
    try:
        if module.mixing and not module.options:
            raise ValueError("mixing: needs options to mix")
        if not module.options:
            variants.append(_variant(module.name, None, module.__dict__, mission))
        elif repeat := first_repeat(option.name for option in module.options):
            raise ValueError(f"option {repeat!r}: name: two options have this name")
        for option in module.options or ():
            option_name = option.name
            own = {field: value for field, value in option.__dict__.items() if value is not None}
            if module.mixing and (shared := sorted(own.keys() - OF_A_UNIT)):
                raise ValueError(f"{shared[0]}: with mixing, only the module can give this")
            life = _NOTHING if own.keys().isdisjoint(LIFE_FIELDS) else _NO_LIFE
            fields = {**module.__dict__, **life, **own}
            variants.append(_variant(module.name, option.name, fields, mission))
            if "dormant_ratio" in own:
                _needs_dormant_ratio(variants[-1:])
        option_name = None
        if module.dormant_ratio is not None:
            _needs_dormant_ratio(variants)
    except ValueError as error:
        raise ProblemError(f"{place_of(module.name, option_name)}: {error}") from None
    return variants


def place_of(module: str, option: str | None) -> str:
    return f"module {module!r}" + (f": option {option!r}" if option else "")


def _variant(
    module: str, option: str | None, fields: Mapping[str, Any], mission: float | None
) -> Variant:
    age = _age(fields, mission)
    scheme = scheme_of(fields, mission)
    model_for(scheme)  # refuses what has none
    if (duty := fields["duty_cycle"]) is not None:
        age *= duty_factor(duty, fields["dormant_ratio"] or 0)
    required, units = fields["required"] or 1, fields["units"]
    if scheme.reach is not None:
        units = _ring_units(scheme.reach, required, units)
    required = _span("required", required, scheme.tolerate + 1, scheme.groups)
    units = _span("units", units, required[0], scheme.groups)
    if units[1] < OPEN:
        required = required[0], min(required[1], units[1])
    check_size(scheme, required[0], (units[0] if units[1] == OPEN else units[1]) - required[0])
    return Variant(module, option, scheme, age, required, units, fields)


def _needs_dormant_ratio(variants: list[Variant]) -> None:
    if not any(v.scheme.standby == "warm" or v.fields["duty_cycle"] is not None for v in variants):
        raise ValueError("dormant_ratio: has no effect without scheme: warm or a duty_cycle")


def _age(fields: Mapping[str, Any], mission: float | None) -> float:
    given = [field for field in LIFE_FIELDS if fields[field] is not None]
    if not given:
        raise ValueError(f"give one of {', '.join(LIFE_FIELDS)}")
    if len(given) > 1:
        raise ValueError(f"{' and '.join(given)}: give only one")
    field, value = given[0], fields[given[0]]
    if field == "reliability":
        if not float(value):
            raise ValueError("reliability: must be above 0")
        return loss_of(value)
    if field == "unreliability":
        if value == 1:
            raise ValueError("unreliability: must be below 1")
        return -math.log1p(-value) if value <= 0.5 else -math.log(complement(value))
    if mission is None:
        raise ValueError(f"{field}: needs the problem's mission time, such as mission: 7 years")
    if field == "weibull":
        if not 0.05 <= value.shape <= 1000:
            raise ValueError("weibull.shape: must be from 0.05 to 1000")
        return float(mission / value.scale)
    if field == "mtbf":
        return float(mission / value)
    return float(mission * (value.rate if field == "erlang" else value))


def _span(field: str, given: int | Range | None, least: int, step: int) -> tuple[int, int]:
    """The lowest and highest count: at least `least`, and multiples of `step`."""
    if isinstance(given, int):
        low = high = given
    else:
        low, high = (given.min or 1, given.max or OPEN) if given else (1, OPEN)
    if high < least:
        if field == "units":
            raise ValueError(f"units: {high} is fewer than required ({least})")
        raise ValueError(f"tolerate: must be less than required ({high})")
    low, top = -(-max(low, least) // step) * step, high if high == OPEN else high // step * step
    if top < low:
        raise ValueError(f"{field}: {high} cannot be split evenly into {step} groups")
    return low, top


def _ring_units(
    reach: tuple[tuple[int, ...], ...], required: int | Range, units: int | Range | None
) -> int:
    if not isinstance(required, int):
        raise ValueError("reach: needs required as one number, the channels")
    for spare, channels in enumerate(reach, start=1):
        if not channels or max(channels) > required or len(set(channels)) < len(channels):
            raise ValueError(f"reach: spare {spare} must list channels from 1 to {required}, once")
    fitted = required + len(reach)
    low, high = _span("units", units, required, 1)
    if not low <= fitted <= high:
        raise ValueError(f"units: reach fixes them at {fitted}")
    return fitted
