"""The schema of one module and its options, and of the fields that modules share."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self, TypedDict, Unpack

from pydantic import (
    BeforeValidator,
    Discriminator,
    Field,
    PlainSerializer,
    PlainValidator,
    Tag,
    WithJsonSchema,
    model_validator,
)

from problems.errors import shown, suggestion
from problems.schema.formulas import FormulaText
from problems.schema.quantities import (
    Age,
    Amount,
    Count,
    Duration,
    Factor,
    Name,
    Probability,
    ProbabilityOrRate,
    Rate,
    Tally,
    Typed,
    whole,
    word,
)
from problems.schema.record import EVERY_KEY_KEPT, Record, at_most

MOST_OPTIONS = 10_000
MOST_STATES = 100


class Range(Record):
    """The whole numbers that the solver may choose from.

    Attributes:
        min: The smallest number allowed.
        max: The largest number allowed.
    """

    min: Count | None = None
    max: Count | None = None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.min and self.max and self.min > self.max:
            raise ValueError(f"min ({self.min}) is above max ({self.max})")
        return self


def _number_or_range(value: Any) -> str:
    return "[range]" if isinstance(value, dict | Range) else "[number]"


CountOrRange = Annotated[
    Annotated[Count, Tag("[number]")] | Annotated[Range, Tag("[range]")],
    Discriminator(_number_or_range),
]
Amounts = Annotated[dict[Name, Amount], EVERY_KEY_KEPT]
Rates = Annotated[dict[Name, Rate], EVERY_KEY_KEPT]
Formulas = Annotated[dict[Name, FormulaText], EVERY_KEY_KEPT]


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
    """A life with R(t) = exp(−(t / scale)^shape).

    Attributes:
        shape: Above 1 for wear-out, and below 1 for early failures.
        scale: The time by which 63% have failed.
    """

    shape: Amount
    scale: Duration


class Erlang(Record):
    """A life of several stages, one after another.

    Attributes:
        shape: The number of stages.
        rate: The rate at which each stage ends.
    """

    shape: Count
    rate: Rate


class Observed(Record):
    """Field data, from which the rate is known only roughly.

    Attributes:
        failures: How many failures were seen, which may be none.
        time: The time in service, summed over all the units that were watched.
    """

    failures: Tally
    time: Duration


class Markov(Record):
    """A unit as a Markov chain.

    Attributes:
        start: The state in which it starts.
        down: The states in which it is down.
        rates: A list of [from, to, rate].
    """

    start: Name
    down: tuple[Name, ...] = Field(min_length=1)
    rates: Annotated[
        tuple[tuple[Name, Name, Rate], ...],
        BeforeValidator(_each_of_three),
        BeforeValidator(at_most(MOST_STATES**2)),
    ] = Field(min_length=1)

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
    """Satellites that must all keep every channel.

    Attributes:
        active: How many satellites are in service.
        spare: How one spare satellite is used: `none`, `whole`, `channel` or `priority`.
    """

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
    failure_rate_per: Mapping[str, Typed] | None
    rate_factor: Typed | None
    overhead: Mapping[str, Typed] | None


class _Named(Record):
    """Apart from the other fields, so that the name comes first, and defaults have none."""

    name: Name


class OptionFields(Record):
    """All that an option can give, but for its name.

    Attributes:
        reliability: The reliability of one unit, over the mission.
        failure_rate: The rate of one powered unit: per hour, or as in 1500 FIT or 0.02/year.
        mtbf: The MTBF of one powered unit: hours, or as in 12 years.
        uses: What each unit uses of each resource, spares included.
        required: The units that must work. By default, 1.
        units: The units that are fitted, spares included. By default, the solver chooses.
        scheme: How spares wait: hot (the default), cold or warm.
        unreliability: 1 − reliability.
        failure_rate_per: A rate for each resource, to be multiplied by the amount in uses.
        rate_factor: A factor on the units' rates, for masking, criticality or hardening.
        weibull: A life with wear-out, alone or beside a constant rate.
        erlang: A life of several stages.
        age: How long each hot unit has already run, and survived.
        observed: Field data, in place of a rate.
        error_factor: The uncertainty of the rate: its 95th percentile over its median.
        availability: The availability of one hot unit, in place of its rates.
        markov: A unit as a Markov chain of your own.
        model: A Python function from required, units and hours to the module's unreliability.
        duty_cycle: The share of the time for which a unit is powered.
        dormant_ratio: The failure rate when unpowered, divided by the rate when powered.
        mttr: The mean time to repair or resupply one unit.
        repair_rate: 1 / mttr.
        crews: How many units can be under repair at once, or all. By default, 1.
        test_interval: The time between tests that leave the module as new.
        coverage: The chance that a failure is detected and handled.
        uncovered: What any other failure does: it is fatal (the default), or latent.
        switch: The chance that the switch to the spares lasts the mission, or its rate with a unit.
        voter: The reliability of a voter in series with the units, or its rate with a unit.
        common_cause: The share of the failure rate that fails all units at once.
        groups: The number of separate, equal pools, all of which are needed.
        reach: For each spare of a ring, the channels (from 1) that it can replace.
        tolerate: How many channels may be lost after the spares run out.
        fleet: Several satellites that must all keep every channel.
        output: What one working unit delivers towards the demand.
        demand: What the outputs must add up to, in place of required.
        uses_per_active: Further resources, for each required unit.
        uses_per_spare: Further resources, for each spare.
        uses_per_crosspoint: Further resources, for each switch point.
        overhead: Further resources for the whole module, each a formula such as 3 * ffs / 4.
    """

    # What most problems need
    reliability: Probability | None = None
    failure_rate: Rate | None = None
    mtbf: Duration | None = None
    uses: Amounts | None = None
    required: CountOrRange | None = None
    units: CountOrRange | None = None
    scheme: Standby | None = None
    # Other lives
    unreliability: Probability | None = None
    failure_rate_per: Rates | None = None
    rate_factor: Factor | None = None
    weibull: Weibull | None = None
    erlang: Erlang | None = None
    age: Age | None = None
    observed: Observed | None = None
    error_factor: Amount | None = None
    availability: Probability | None = None
    markov: Markov | None = None
    model: OwnModel = None
    duty_cycle: Probability | None = None
    dormant_ratio: Probability | None = None
    # Repair and tests
    mttr: Duration | None = None
    repair_rate: Rate | None = None
    crews: Crews | None = None
    test_interval: Duration | None = None
    # Around the pool
    coverage: Probability | None = None
    uncovered: Uncovered | None = None
    switch: ProbabilityOrRate | None = None
    voter: ProbabilityOrRate | None = None
    common_cause: Probability | None = None
    groups: Count | None = None
    reach: tuple[tuple[Count, ...], ...] | None = None
    tolerate: Tally | None = None
    fleet: Fleet | None = None
    output: Amount | None = None
    demand: Amount | None = None
    # Further resources
    uses_per_active: Amounts | None = None
    uses_per_spare: Amounts | None = None
    uses_per_crosspoint: Amounts | None = None
    overhead: Formulas | None = None


class Option(OptionFields, _Named):
    """An alternative for a module. Each field that it gives replaces the module's.

    A time is in hours and a rate per hour, unless it is text with a unit, such as `5 years` or
    `1500 FIT`.

    Attributes:
        name: Unique among the modules, or among a module's options.
    """

    if TYPE_CHECKING:

        def __init__(self, *, name: str, **fields: Unpack[OptionKeywords]) -> None: ...


class ModuleFields(OptionFields):
    """Any fields of a module but its name, as `defaults` and each of the `overrides` give them.

    Attributes:
        options: Alternatives, of which the solver picks one.
        mixing: Whether units of different options may share one pool.
        subsystem: A label, for subtotals.
        score: Its rating for apportionment. A list of ratings is multiplied.
    """

    options: Annotated[tuple[Option, ...] | None, BeforeValidator(at_most(MOST_OPTIONS))] = Field(
        None, min_length=1
    )
    mixing: bool | None = None
    subsystem: Name | None = None
    score: Ratings | None = None


class Module(ModuleFields, Option):
    """A function of the system, built from one or more units. It has every field of `Option`."""

    mixing: bool = False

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
