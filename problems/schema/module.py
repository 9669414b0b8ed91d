"""The schema of one module and its options."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self, TypedDict, Unpack

from pydantic import (
    BeforeValidator,
    Discriminator,
    Field,
    Tag,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from problems.schema.quantities import (
    Amount,
    Count,
    Duration,
    Name,
    Probability,
    Rate,
    Tally,
    Typed,
    word,
)
from problems.schema.record import Record, at_most, first_repeat

MOST_OPTIONS = 10_000


class Range(Record):
    """The whole numbers that the solver may choose from."""

    min: Count | None = None
    max: Count | None = None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.min and self.max and self.min > self.max:
            raise ValueError(f"min ({self.min}) is above max ({self.max})")
        return self


def _number_or_range(value: Any) -> str:
    return "[range]" if isinstance(value, dict | Range) else "[number]"


def _keep_every_key(data: Any, validate: ValidatorFunctionWrapHandler) -> Any:
    amounts = validate(data)
    if len(amounts) < len(data):  # names are trimmed, so two keys can become one
        raise ValueError(f"{first_repeat(str(key).strip() for key in data)!r} is given twice")
    return amounts


CountOrRange = Annotated[
    Annotated[Count, Tag("[number]")] | Annotated[Range, Tag("[range]")],
    Discriminator(_number_or_range),
]
Amounts = Annotated[dict[Name, Amount], WrapValidator(_keep_every_key)]


Standby = Annotated[Literal["hot", "cold", "warm"], BeforeValidator(word)]
Uncovered = Annotated[Literal["fatal", "latent"], BeforeValidator(word)]
Policy = Annotated[Literal["none", "whole", "channel", "priority"], BeforeValidator(word)]
Ratings = Annotated[
    Annotated[Amount, Tag("[number]")] | Annotated[list[Amount], Tag("[list]")],
    Discriminator(lambda value: "[list]" if isinstance(value, list | tuple) else "[number]"),
]


class Weibull(Record):
    """R(t) = exp(−(t / scale)^shape)."""

    shape: Amount
    scale: Duration


class Erlang(Record):
    """A life of `shape` stages, each ending at `rate`."""

    shape: Count
    rate: Rate


class Fleet(Record):
    """Satellites that must all keep every channel, and how one spare in orbit is used."""

    active: Count
    spare: Policy = "none"


class OptionKeywords(TypedDict, total=False):
    """What a program may give for each field, which is wider than what is kept."""

    reliability: Typed | None
    unreliability: Typed | None
    failure_rate: Typed | None
    mtbf: Typed | None
    weibull: Weibull | Mapping[str, Typed] | None
    erlang: Erlang | Mapping[str, Typed] | None
    uses: Mapping[str, Typed] | None
    uses_per_active: Mapping[str, Typed] | None
    uses_per_crosspoint: Mapping[str, Typed] | None
    required: int | Range | Mapping[str, int] | None
    units: int | Range | Mapping[str, int] | None
    scheme: Literal["hot", "cold", "warm"] | None
    dormant_ratio: Typed | None
    coverage: Typed | None
    uncovered: Literal["fatal", "latent"] | None
    repair_rate: Typed | None
    switch: Typed | None
    voter: Typed | None
    common_cause: Typed | None
    duty_cycle: Typed | None
    groups: int | None
    reach: Sequence[Sequence[int]] | None
    tolerate: int | None
    fleet: Fleet | Mapping[str, int | str] | None


class Option(Record):
    """An alternative for a module. The fields that it gives override the module's."""

    name: Name
    reliability: Probability | None = Field(None, description="Of one unit, over the mission")
    unreliability: Probability | None = Field(None, description="1 − reliability")
    failure_rate: Rate | None = Field(None, description="Per hour, or 1500 FIT, 0.02/year")
    mtbf: Duration | None = Field(None, description="Hours, or 12 years")
    weibull: Weibull | None = None
    erlang: Erlang | None = None
    uses: Amounts | None = Field(None, description="Resources per unit, spares included")
    uses_per_active: Amounts | None = Field(None, description="Further, per required unit")
    uses_per_crosspoint: Amounts | None = Field(None, description="Further, per switch point")
    required: CountOrRange | None = Field(None, description="Units that must work; by default 1")
    units: CountOrRange | None = Field(None, description="Units fitted; by default no limit")
    scheme: Standby | None = Field(None, description="How spares wait; by default hot")
    dormant_ratio: Probability | None = Field(None, description="Unpowered rate / powered rate")
    coverage: Probability | None = Field(None, description="That a failure is handled")
    uncovered: Uncovered | None = Field(None, description="What one that is not does")
    repair_rate: Rate | None = Field(None, description="Of the one repairer")
    switch: Probability | None = Field(None, description="That the switch lasts the mission")
    voter: Probability | None = Field(None, description="Reliability of a voter in series")
    common_cause: Probability | None = Field(None, description="Share of the rate that fails all")
    duty_cycle: Probability | None = Field(None, description="Share of the time powered")
    groups: Count | None = Field(None, description="Separate, equal pools, all needed")
    reach: tuple[tuple[Count, ...], ...] | None = Field(
        None, description="Per spare, the channels (from 1) that it can replace"
    )
    tolerate: Tally | None = Field(None, description="Channels that may be lost")
    fleet: Fleet | None = None

    if TYPE_CHECKING:

        def __init__(self, *, name: str, **fields: Unpack[OptionKeywords]) -> None: ...


class Module(Option):
    """A function of the system, built from one or more units."""

    options: Annotated[tuple[Option, ...] | None, BeforeValidator(at_most(MOST_OPTIONS))] = Field(
        None, min_length=1, description="The solver picks one"
    )
    mixing: bool = Field(False, description="Units of different options may share one hot pool")
    subsystem: Name | None = Field(None, description="A label, for subtotals")
    score: Ratings | None = Field(None, description="For apportionment; a list is multiplied")

    if TYPE_CHECKING:

        def __init__(
            self,
            *,
            name: str,
            options: Sequence[Option | Mapping[str, Any]] | None = None,
            mixing: bool = False,
            subsystem: str | None = None,
            score: Typed | Sequence[Typed] | None = None,
            **fields: Unpack[OptionKeywords],
        ) -> None: ...
