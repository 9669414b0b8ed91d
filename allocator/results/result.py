"""What comes back: a design, its figures, and how much is proven of it."""

from collections.abc import Sequence
from typing import Literal

from pydantic import Field, computed_field

from allocator.results.answer import Answer, Frozen
from allocator.results.measured import Measured
from problems.schema.problem import Goal
from solvers.deadline import StopReason
from solvers.outcome import Status


class _Build(Frozen):
    """Apart from ModuleResult, so that these fields come before its figures."""

    name: str
    subsystem: str | None = None
    units: int
    required: int
    scheme: str
    option: str | None = None
    mix: dict[str, int] | None = None


class ModuleResult(Measured, _Build):
    """How one module is built, and its figures.

    Attributes:
        name: The module's name.
        subsystem: Its label, if it has one.
        units: The units that are fitted, spares included.
        required: The units that must work. In a mix that meets a demand, it is how many of the
            largest that takes.
        scheme: How the spares wait: `hot`, `cold` or `warm`.
        option: The name of the option that was chosen.
        mix: In a mixed pool, the units of each option.
        upper_reliability: The upper bound, where the reliability is only a lower one.
        spares: The units beyond the required ones.
    """

    upper_reliability: float | None = None
    spares: int = Field(
        default_factory=lambda fields: fields.get("units", 0) - fields.get("required", 0)
    )

    @property
    def kind(self) -> str:
        """The option or the mix, in words; empty for a module that has neither."""
        if self.option or not self.mix:
            return self.option or ""
        return " + ".join(f"{units} x {kind}" for kind, units in self.mix.items())

    @property
    def build(self) -> str:
        """The candidate in words, as in one cell of a table."""
        count = str(self.units) if self.required == 1 else f"{self.required} of {self.units}"
        if self.mix:
            return self.kind if self.required == 1 else f"{self.required} of {self.kind}"
        return f"{count} ({self.option})" if self.option else count


class Subtotal(Measured):
    """The modules of one subsystem. It has figures only if they are all in series.

    Attributes:
        name: The subsystem's label.
        units: The units of all its modules together.
        used: What they use of each resource.
    """

    name: str
    units: int
    used: dict[str, float]


class Step(Measured):
    """One move of a heuristic, with the system's figures after it.

    Attributes:
        module: The name of the module that changed.
        units: Its units after the move.
    """

    module: str
    units: int


class Shortfall(Frozen):
    """What would do, where no design meets the requirements. Each figure works if typed back.

    Attributes:
        best_reliability: The highest reliability within the budgets, if any design fits them.
        best_unreliability: The same, as 1 − reliability.
        best_availability: The highest availability within the budgets, if that is the measure.
        best_unavailability: The same, as 1 − availability.
        best_downtime: The same, in hours a year.
        least_budgets: Raising any one of these budgets to its amount is enough.
        joint_budgets: Where no one budget is enough, raising all of these is.
        proven: False if a time limit or a size limit was reached, so that these may be beaten.
    """

    best_reliability: float | None = None
    best_unreliability: float | None = None
    best_availability: float | None = None
    best_unavailability: float | None = None
    best_downtime: float | None = None
    least_budgets: dict[str, float] = Field(default_factory=dict)
    joint_budgets: dict[str, float] = Field(default_factory=dict)
    proven: bool = True


class UniformDesign(Measured):
    """The design with one of the default options wherever that is offered, such as full TMR.

    Attributes:
        option: The option's name. Each module that takes it has its fewest units.
        modules: How many modules take it. The others are as in the result.
        used: What it uses of each resource.
        capacity: As in `Result`.
        mean_failure_rate: As in `Result`.
        broken: Each limit that it breaks, such as `target` or `luts budget`.
    """

    option: str
    modules: int
    used: dict[str, float]
    capacity: int | None = None
    mean_failure_rate: float | None = None
    broken: list[str]


class OwnDesign(Measured):
    """Your own design, which was given as a baseline.

    Attributes:
        used: What it uses of each resource.
        capacity: As in `Result`.
        mean_failure_rate: As in `Result`.
        modules: How each module is built.
        subsystems: The subtotals.
        faults: Each requirement that it does not meet.
    """

    used: dict[str, float]
    capacity: int | None = None
    mean_failure_rate: float | None = None
    modules: list[ModuleResult]
    subsystems: list[Subtotal] = Field(default_factory=list)
    faults: list[str]

    @computed_field  # type: ignore[prop-decorator]
    @property
    def acceptable(self) -> bool:
        """Whether it meets the target, the budgets and the ranges of units."""
        return not self.faults


class _Verdict(Answer):
    """Apart from Result, so that these fields come before its figures."""

    version: Literal[1] = 1
    status: Status
    solver: str
    minimize: str | None = None
    maximize: Goal | None = None


class Result(Measured, _Verdict):
    """What `solve` returns: a design, its figures, and how much is proven of it.

    Attributes:
        version: The version of the format of results, which is 1.
        status: `optimal` (proven best), `feasible` (meets the requirements), `infeasible` (proven
            that no design does) or `unknown` (none was found, and none was ruled out).
        solver: The name of the solver.
        minimize: The resource that was minimised, if any.
        maximize: Otherwise `reliability`, `availability` or `capacity`.
        used: What the design uses of each resource.
        capacity: The smallest `required` among the modules that give it as a range, if any do.
        mean_failure_rate: −ln R divided by the mission's hours. None without a mission, under
            availability, or where R is too small to work it out.
        modules: How each module is built, in the problem's order. Empty if there is no design.
        subsystems: The subtotals, for modules that have a `subsystem` label.
        bound: No design has less unreliability, less of the minimised resource, or more capacity.
        gap: The relative distance from the design to the bound, in −ln R, the resource or the
            capacity.
        seconds: How long it took, without reading the problem or importing libraries.
        stopped: `time limit`, `interrupt` or `memory limit`, if that ended the search.
        reason: Why the requirements are not met, or why a size limit leaves the design unproven.
        shortfall: The target or the budgets that could be met, if the problem is infeasible.
        steps: The moves of a heuristic.
        own: Your own design, if a baseline was given.
        uniform: For each of the options in `defaults`, the design that has it everywhere.
    """

    used: dict[str, float] = Field(default_factory=dict)
    capacity: int | None = None
    mean_failure_rate: float | None = None
    modules: list[ModuleResult] = Field(default_factory=list)
    subsystems: list[Subtotal] = Field(default_factory=list)
    bound: float | None = None
    gap: float | None = None
    seconds: float
    stopped: StopReason | None = None
    reason: str | None = None
    shortfall: Shortfall | None = None
    steps: list[Step] = Field(default_factory=list)
    own: OwnDesign | None = None
    uniform: list[UniformDesign] = Field(default_factory=list)

    @property
    def acceptable(self) -> bool:
        """Whether this is a design that meets the target and the budgets."""
        return self.status in ("optimal", "feasible")

    def _records(self) -> Sequence[Frozen]:
        return self.modules
