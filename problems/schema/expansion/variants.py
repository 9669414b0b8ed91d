"""A module's fields, checked against each other and put in the terms that the models use."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from operator import itemgetter
from typing import Any, NamedTuple

from problems.errors import ProblemError
from problems.models.assembly import check_size
from problems.models.lives import LIFE_FIELDS, unit_of, with_rate_factor
from problems.models.mixed import units_for
from problems.models.model import MOST_UNITS
from problems.models.registry import model_for
from problems.models.scheme import Measure, PartLoss, Scheme, duty_factor, scheme_of, time_scale_of
from problems.models.support import REPAIR
from problems.schema.expansion.inheritance import given_by, replacing
from problems.schema.module import Module, Range
from problems.schema.quantities import StatedRate
from problems.schema.record import first_repeat

OPEN = 2**40  # stands for "no limit" in a range of counts

USES = ("uses", "uses_per_active", "uses_per_spare", "uses_per_crosspoint")
BY_RESOURCE = (*USES, "overhead", "failure_rate_per")
_uses = itemgetter(*USES)
_charges = itemgetter(*USES, "overhead")
OF_A_UNIT = {
    *("name", *LIFE_FIELDS, "rate_factor", "age"),
    *("output", "uses", "duty_cycle", "dormant_ratio"),
}
# Every field goes into the scheme, where the models must support it, unless it is named here.
_NOT_OF_THE_SCHEME = {
    *("name", "subsystem", "score", "options", "required", "units", "output", *USES, "overhead"),
    *(*LIFE_FIELDS, "rate_factor", "age", "error_factor", *REPAIR, "test_interval"),
}
_OF_THE_SCHEME = tuple(field for field in Module.model_fields if field not in _NOT_OF_THE_SCHEME)
_scheme_values = itemgetter(*_OF_THE_SCHEME)
_PARTS = [(_OF_THE_SCHEME.index(field), field) for field in ("switch", "voter")]


class Setting(NamedTuple):
    """What a module needs to know of its problem."""

    mission: float | None
    measure: Measure
    rate_factor: float | None = None


class Variant(NamedTuple):
    """A module with one option applied, in which only the counts are left to choose."""

    module: str
    option: str | None
    scheme: Scheme
    age: float  # as in `lives.Unit`, like the next
    spread: float
    rate_factor: float  # its own times the problem's; `age` and the scheme hold it already
    required: tuple[int, int]
    units: tuple[int, int]
    uses: tuple[Mapping[str, float] | None, ...]  # by each of USES, as it is charged
    fields: Mapping[str, Any]  # as they were typed, with the option's over the module's

    @property
    def place(self) -> str:
        return place_of(self.module, self.option)

    @property
    def resources(self) -> Iterator[str]:
        """Those that were typed."""
        return chain.from_iterable(filter(None, _charges(self.fields)))


def variants_of(module: Module, setting: Setting) -> list[Variant]:
    variants: list[Variant] = []
    option_name = None
    try:
        if module.mixing and not module.options:
            raise ValueError("mixing: needs options to mix")
        if not module.options:
            return [_variant(module.name, None, module.__dict__, setting)]
        if repeat := first_repeat(option.name for option in module.options):
            raise ValueError(f"option {repeat!r}: name: two options have this name")
        for option in module.options:
            option_name, own = option.name, given_by(option)
            if module.mixing and (shared := sorted(own.keys() - OF_A_UNIT)):
                raise ValueError(f"{shared[0]}: with mixing, only the module can give this")
            fields = module.__dict__ | replacing(own)
            variants.append(_variant(module.name, option.name, fields, setting, _outputs(module)))
            if cause := _why_idle(own, variants[-1:]):
                raise ValueError(cause)
    except ValueError as error:
        raise ProblemError(f"{place_of(module.name, option_name)}: {error}") from None
    return variants


def refuse_idle_fields(place: str, given: Mapping[str, Any], variants: list[Variant]) -> None:
    """A field that only qualifies another must do so in one of the `variants` that it is for."""
    if cause := _why_idle(given, variants):
        raise ProblemError(f"{place}: {cause}")


def _why_idle(given: Mapping[str, Any], variants: list[Variant]) -> str | None:
    if "dormant_ratio" in given and not any(
        each.scheme.standby == "warm" or each.fields["duty_cycle"] is not None for each in variants
    ):
        return "dormant_ratio: has no effect without scheme: warm or a duty_cycle"
    if "crews" in given and not any(each.scheme.repairs for each in variants):
        return "crews: has no effect without mttr or repair_rate"
    if given.get("mixing") and not any(each.option for each in variants):
        return "mixing: needs options to mix"
    return None


def _outputs(module: Module) -> list[float]:
    """Of the units that may share its pool."""
    if not (module.mixing and module.demand):
        return []
    return [each.output or module.output or 0 for each in module.options or ()]


def place_of(module: str, option: str | None) -> str:
    return f"module {module!r}" + (f": option {option!r}" if option else "")


def _variant(
    module: str,
    option: str | None,
    fields: Mapping[str, Any],
    setting: Setting,
    outputs: Sequence[float] = (),
) -> Variant:
    """`outputs` are those of the units that it may be mixed with."""
    mission, measure, overall = setting
    scale, hours = time_scale_of(fields, mission, measure)
    place = place_of(module, option) if fields["model"] else ""
    own = fields["rate_factor"]
    factor = (1.0 if own is None else own) * (1.0 if overall is None else overall)
    life, age, spread = with_rate_factor(unit_of(fields, mission, measure, hours, place), factor)
    scheme = scheme_of(life, scale, _OF_THE_SCHEME, _values_of_scheme(fields, measure, hours))
    model_for(scheme)  # refuses what has none
    if (duty := fields["duty_cycle"]) is not None:
        age *= duty_factor(duty, fields["dormant_ratio"] or 0)
    needed, units = _required(fields, outputs), fields["units"]
    if scheme.mixed:
        _check_mix(scheme, fields, needed)
    if scheme.reach is not None:
        units = _ring_units(scheme.reach, needed, units)
    required = _span("required", needed, scheme.tolerate + 1, scheme.groups)
    units = _span("units", units, required[0], scheme.groups)
    if units[1] < OPEN:
        required = required[0], min(required[1], units[1])
    check_size(scheme, required[0], (units[0] if units[1] == OPEN else units[1]) - required[0])
    if units[1] == OPEN and (life.function or fields["overhead"]):
        what = "a model of your own" if life.function else "an overhead"
        raise ValueError(f"units: {what} needs an upper limit, as in units: {{max: 6}}")
    uses = _uses(fields)
    return Variant(module, option, scheme, age, spread, factor, required, units, uses, fields)


def _values_of_scheme(
    fields: Mapping[str, Any], measure: Measure, hours: float | None
) -> tuple[Any, ...]:
    """A switch or a voter that has a rate gets its loss over the `hours` of the time scale."""
    values: tuple[Any, ...] = _scheme_values(fields)
    for place, field in _PARTS:
        if isinstance(value := values[place], StatedRate):
            loss = PartLoss.of(field, value, measure, hours)
            values = (*values[:place], loss, *values[place + 1 :])
    return values


def _check_mix(scheme: Scheme, fields: Mapping[str, Any], required: int | Range) -> None:
    if scheme.standby == "cold" and required != 1:
        raise ValueError(
            "required: a cold pool can mix options only if one unit is required; use scheme: hot, "
            "or no mixing"
        )
    # These go by the count of required units, which differs from mix to mix.
    for field in (field for field in (*USES[1:], "overhead") if fields[field] and fields["demand"]):
        raise ValueError(
            f"mixing with demand together with {field} has no model; let the solver pick one "
            "option, without mixing"
        )


def _required(fields: Mapping[str, Any], outputs: Sequence[float]) -> int | Range:
    """With a demand, the fewest units that meet it; in a mixed pool, those of the most output."""
    output, demand, required = fields["output"], fields["demand"], fields["required"]
    if output is None and demand is None:
        return required or 1
    if required is not None:
        raise ValueError(
            "required and demand: give only one"
            if demand
            else "output: needs a demand, in place of required"
        )
    for field, partner in (("output", "demand"), ("demand", "output")):
        if not fields[field]:
            raise ValueError(f"{field}: must be given, above 0, with {partner}")
    needed = units_for(max([output, *outputs]) / demand)
    if units_for(output / demand) > MOST_UNITS:
        raise ValueError(f"demand: takes over the limit of {MOST_UNITS:,} units")
    return needed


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
