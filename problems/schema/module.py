"""The schema of one module and its options."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self, TypedDict, Unpack

from pydantic import (
    BeforeValidator,
    Discriminator,
    Field,
    PlainSerializer,
    PlainValidator,
    Tag,
    ValidatorFunctionWrapHandler,
    WithJsonSchema,
    WrapValidator,
    model_validator,
)

from problems.errors import shown, suggestion
from problems.schema.quantities import (
    Age,
    Amount,
    Count,
    Duration,
    Name,
    Probability,
    Rate,
    Tally,
    Typed,
    whole,
    word,
)
from problems.schema.record import Record, at_most, first_repeat

MOST_OPTIONS = 10_000
MOST_STATES = 100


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


def _each_of_three(rates: Any) -> Any:
    for number, each in enumerate(rates if isinstance(rates, list | tuple) else (), start=1):
        if isinstance(each, list | tuple) and len(each) != 3:
            raise ValueError(f"number {number} must be [from, to, rate]")
    return rates


def _crews(value: Any) -> int | str:
    try:
        return "all" if word(value) == "all" else whole(1)(value)
    except ValueError:
        raise ValueError(f"must be all, or a whole number from 1, not {shown(value)}") from None


def _function(value: Any) -> Any:
    if value is not None and not (callable(value) and isinstance(value, Hashable)):
        raise ValueError("must be a Python function, which no file or request can hold; use markov")
    return value


Crews = Annotated[
    int | Literal["all"],
    PlainValidator(_crews),
    WithJsonSchema({"anyOf": [{"type": "integer", "minimum": 1}, {"type": "string"}]}),
]
# In JSON it is only named, so that a saved problem is refused, and not solved without it.
OwnModel = Annotated[
    Callable[[int, int, float], float] | None,
    PlainValidator(_function),
    PlainSerializer(
        lambda function: f"the Python function {getattr(function, '__name__', '')}",
        when_used="json-unless-none",
    ),
    WithJsonSchema({"type": "null", "description": "A function of your own, from Python only"}),
]


class Weibull(Record):
    """R(t) = exp(−(t / scale)^shape)."""

    shape: Amount
    scale: Duration


class Erlang(Record):
    """A life of `shape` stages, each ending at `rate`."""

    shape: Count
    rate: Rate


class Observed(Record):
    """So many failures in so much time, summed over all the units that were watched."""

    failures: Tally
    time: Duration


class Markov(Record):
    """A unit that is down in some of its states."""

    start: Name
    down: tuple[Name, ...] = Field(min_length=1)
    rates: Annotated[
        tuple[tuple[Name, Name, Rate], ...],
        BeforeValidator(_each_of_three),
        BeforeValidator(at_most(MOST_STATES**2)),
    ] = Field(min_length=1, description="[from, to, rate]")

    @property
    def states(self) -> list[str]:
        """The start first."""
        return list(
            dict.fromkeys([self.start, *(name for each in self.rates for name in each[:2])])
        )

    @model_validator(mode="after")
    def _check_states(self) -> Self:
        if len(self.states) > MOST_STATES:
            raise ValueError(f"has {len(self.states)} states, over the limit of {MOST_STATES}")
        if self.start in self.down:
            raise ValueError(f"start: {self.start!r} is a down state")
        reached = [self.start]
        for name in reached:
            reached += {end for start, end, _ in self.rates if start == name} - set(reached)
        # A misspelt state would otherwise be a new one, that is never left or never down.
        for name in (name for name in (*self.down, *self.states) if name not in reached):
            raise ValueError(f"no rates lead from the start to {name!r}{suggestion(name, reached)}")
        for start, end, _ in self.rates:
            if start == end:
                raise ValueError(f"rates: one leads from {start!r} to itself")
        return self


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
    age: Typed | None
    observed: Observed | Mapping[str, Typed] | None
    error_factor: Typed | None
    availability: Typed | None
    markov: Markov | Mapping[str, Any] | None
    model: Callable[[int, int, float], float] | None
    mttr: Typed | None
    crews: int | Literal["all"] | None
    test_interval: Typed | None
    output: Typed | None
    demand: Typed | None
    uses_per_spare: Mapping[str, Typed] | None


class Option(Record):
    """An alternative for a module. The fields that it gives override the module's."""

    name: Name
    # What most problems need
    reliability: Probability | None = Field(None, description="Of one unit, over the mission")
    failure_rate: Rate | None = Field(None, description="Per hour, or 1500 FIT, 0.02/year")
    mtbf: Duration | None = Field(None, description="Hours, or 12 years")
    uses: Amounts | None = Field(None, description="Resources per unit, spares included")
    required: CountOrRange | None = Field(None, description="Units that must work; by default 1")
    units: CountOrRange | None = Field(None, description="Units fitted; by default no limit")
    scheme: Standby | None = Field(None, description="How spares wait; by default hot")
    # Other lives
    unreliability: Probability | None = Field(None, description="1 − reliability")
    weibull: Weibull | None = Field(None, description="Wear-out, alone or beside a rate")
    erlang: Erlang | None = Field(None, description="A life in stages")
    age: Age | None = Field(None, description="That each hot unit has run, and survived")
    observed: Observed | None = Field(None, description="Field data, in place of a rate")
    error_factor: Amount | None = Field(None, description="Of the rate: 95th percentile / median")
    availability: Probability | None = Field(
        None, description="Of one hot unit, in place of a life"
    )
    markov: Markov | None = Field(None, description="A unit as a chain of your own")
    model: OwnModel = None
    duty_cycle: Probability | None = Field(None, description="Share of the time powered")
    dormant_ratio: Probability | None = Field(None, description="Unpowered rate / powered rate")
    # Repair and tests
    mttr: Duration | None = Field(None, description="Mean time to repair or resupply one unit")
    repair_rate: Rate | None = Field(None, description="1 / mttr")
    crews: Crews | None = Field(
        None, description="Units under repair at once, or all; by default 1"
    )
    test_interval: Duration | None = Field(None, description="Between tests that leave it as new")
    # Around the pool
    coverage: Probability | None = Field(None, description="That a failure is handled")
    uncovered: Uncovered | None = Field(None, description="What one that is not does")
    switch: Probability | None = Field(None, description="That the switch lasts the mission")
    voter: Probability | None = Field(None, description="Reliability of a voter in series")
    common_cause: Probability | None = Field(None, description="Share of the rate that fails all")
    groups: Count | None = Field(None, description="Separate, equal pools, all needed")
    reach: tuple[tuple[Count, ...], ...] | None = Field(
        None, description="Per spare, the channels (from 1) that it can replace"
    )
    tolerate: Tally | None = Field(None, description="Channels that may be lost")
    fleet: Fleet | None = Field(None, description="Satellites that must all keep every channel")
    output: Amount | None = Field(None, description="Of one working unit")
    demand: Amount | None = Field(
        None, description="That the outputs must meet, in place of required"
    )
    # Further resources
    uses_per_active: Amounts | None = Field(None, description="Further, per required unit")
    uses_per_spare: Amounts | None = Field(None, description="Further, per unit past those")
    uses_per_crosspoint: Amounts | None = Field(None, description="Further, per switch point")

    if TYPE_CHECKING:

        def __init__(self, *, name: str, **fields: Unpack[OptionKeywords]) -> None: ...


class Module(Option):
    """A function of the system, built from one or more units."""

    options: Annotated[tuple[Option, ...] | None, BeforeValidator(at_most(MOST_OPTIONS))] = Field(
        None, min_length=1, description="The solver picks one"
    )
    mixing: bool = Field(False, description="Units of different options may share one pool")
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
