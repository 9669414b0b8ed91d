"""What comes back: a design, its figures, and how much is proven of it."""

from collections.abc import Sequence
from typing import Literal

from pydantic import Field

from allocator.results.answer import Answer, Frozen
from problems.schema.problem import Goal
from solvers.deadline import StopReason
from solvers.outcome import Status


class ModuleResult(Frozen):
    name: str
    subsystem: str | None = None
    units: int
    required: int
    scheme: str
    option: str | None = None
    mix: dict[str, int] | None = Field(default=None, description="Units by option, in a mixed pool")
    reliability: float
    unreliability: float
    upper_reliability: float | None = Field(
        default=None, description="Where `reliability` is a lower bound"
    )

    @property
    def kind(self) -> str:
        """The option or the mix, in words; empty for a module that has neither."""
        return self.option or " + ".join(f"{n} x {kind}" for kind, n in (self.mix or {}).items())

    @property
    def build(self) -> str:
        """The candidate in words, as in one cell of a table."""
        count = str(self.units) if self.required == 1 else f"{self.required} of {self.units}"
        if self.mix:
            return self.kind if self.required == 1 else f"{self.required} of {self.kind}"
        return f"{count} ({self.option})" if self.option else count


class Subtotal(Frozen):
    """The modules that have one `subsystem` label."""

    name: str
    units: int
    used: dict[str, float]
    reliability: float | None = Field(description="None if any of them stands in a structure")
    unreliability: float | None


class Step(Frozen):
    """A heuristic's move: the module's units after it, and the system's unreliability."""

    module: str
    units: int
    unreliability: float


class Shortfall(Frozen):
    """What would do, where no design meets the requirements."""

    best_reliability: float | None = Field(
        default=None, description="Within the budgets, if any fits"
    )
    best_unreliability: float | None = None
    least_budgets: dict[str, float] = Field(
        default_factory=dict, description="Raising any one budget to this is enough"
    )
    joint_budgets: dict[str, float] = Field(
        default_factory=dict, description="Where no one budget is enough: raise all of these"
    )
    proven: bool = Field(
        default=True, description="False if time ran out: the figures may be beaten"
    )


class Result(Answer):
    version: Literal[1] = 1
    status: Status
    solver: str
    minimize: str | None = None
    maximize: Goal | None = None
    reliability: float | None = None
    unreliability: float | None = None
    used: dict[str, float] = Field(default_factory=dict)
    capacity: int | None = None
    modules: list[ModuleResult] = Field(default_factory=list)
    subsystems: list[Subtotal] = Field(default_factory=list)
    bound: float | None = Field(
        default=None,
        description="The least unreliability or resource, or the most capacity, possible",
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

    @property
    def acceptable(self) -> bool:
        """Whether this is a design that meets the target and the budgets."""
        return self.status in ("optimal", "feasible")

    def _records(self) -> Sequence[Frozen]:
        return self.modules
