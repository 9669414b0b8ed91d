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
    mix: dict[str, int] | None = Field(default=None, description="Units by option, in a mixed pool")


class ModuleResult(Measured, _Build):
    upper_reliability: float | None = Field(
        default=None, description="Where `reliability` is a lower bound"
    )
    spares: int = Field(
        default_factory=lambda fields: fields.get("units", 0) - fields.get("required", 0),
        description="Units past the required ones",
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
    """The modules that have one `subsystem` label. No figures, if any stands in a structure."""

    name: str
    units: int
    used: dict[str, float]


class Step(Measured):
    """A heuristic's move: the module's units after it, and the system's figures."""

    module: str
    units: int


class Shortfall(Frozen):
    """What would do, where no design meets the requirements."""

    best_reliability: float | None = Field(
        default=None, description="Within the budgets, if any fits"
    )
    best_unreliability: float | None = None
    best_availability: float | None = None
    best_unavailability: float | None = None
    best_downtime: float | None = None
    least_budgets: dict[str, float] = Field(
        default_factory=dict, description="Raising any one budget to this is enough"
    )
    joint_budgets: dict[str, float] = Field(
        default_factory=dict, description="Where no one budget is enough: raise all of these"
    )
    proven: bool = Field(
        default=True, description="False if time ran out: the figures may be beaten"
    )


class OwnDesign(Measured):
    """The user's design, which was given as a baseline."""

    used: dict[str, float]
    capacity: int | None = None
    modules: list[ModuleResult]
    subsystems: list[Subtotal] = Field(default_factory=list)
    faults: list[str] = Field(description="Each requirement that it does not meet")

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
    used: dict[str, float] = Field(default_factory=dict)
    capacity: int | None = None
    modules: list[ModuleResult] = Field(default_factory=list)
    subsystems: list[Subtotal] = Field(default_factory=list)
    bound: float | None = Field(
        default=None,
        description="The least 1 − measure or resource, or the most capacity, possible",
    )
    gap: float | None = Field(
        default=None, description="From design to bound, relative, in −ln R or resource"
    )
    seconds: float
    stopped: StopReason | None = Field(default=None, description="What ended the search early")
    reason: str | None = Field(
        default=None,
        description="Why the requirements are not met, or why a size limit leaves no proof",
    )
    shortfall: Shortfall | None = None
    steps: list[Step] = Field(default_factory=list)
    own: OwnDesign | None = Field(default=None, description="The baseline, if one was given")

    @property
    def acceptable(self) -> bool:
        """Whether this is a design that meets the target and the budgets."""
        return self.status in ("optimal", "feasible")

    def _records(self) -> Sequence[Frozen]:
        return self.modules
