"""What comes back: a design, its figures, and how much is proven of it."""

import math
from typing import Any, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from problems.arrays import Floats
from problems.candidates.catalog import Candidates, Catalog
from problems.losses import unreliability_of
from problems.recheck import Recheck, as_typed
from problems.schema.problem import Problem
from solvers.deadline import StopReason
from solvers.outcome import Status


class Frozen(BaseModel):
    """The base of all results: frozen, and the same as JSON as in Python."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    @property
    def acceptable(self) -> bool:
        return True

    def _view(self) -> Any:
        """What Rich prints for this."""
        from rich.text import Text

        return Text(repr(self))

    def __str__(self) -> str:
        from allocator.views.terminal.printing import as_text

        return as_text(self._view())


class Answer(Frozen):
    """A whole result, which repeats what a reader must know of its problem."""

    mission: float | None = Field(None, description="Hours")
    resource_units: dict[str, str] = Field(default_factory=dict)
    warnings: list[str] = Field(
        default_factory=list, description="Input that was read one way, and may mean another"
    )

    def __str__(self) -> str:
        from allocator.views.terminal.printing import as_text, with_footer

        return as_text(with_footer(self._view(), self))


def about(problem: Problem) -> dict[str, Any]:
    """The fields of an Answer."""
    return {
        "mission": problem.mission,
        "resource_units": problem.resource_units,
        "warnings": problem.warnings,
    }


class ModuleResult(Frozen):
    name: str
    subsystem: str | None = None
    units: int
    required: int
    scheme: str
    option: str | None = None
    mix: dict[str, int] | None = Field(None, description="Units by option, in a mixed pool")
    reliability: float
    unreliability: float
    upper_reliability: float | None = Field(
        None, description="Where `reliability` is a lower bound"
    )

    @property
    def kind(self) -> str:
        """The option or the mix, in words; empty for a module that has neither."""
        return self.option or " + ".join(f"{n} x {kind}" for kind, n in (self.mix or {}).items())

    @property
    def build(self) -> str:
        """The whole choice, as in one cell of a table."""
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

    best_reliability: float | None = Field(None, description="Within the budgets, if any fits")
    best_unreliability: float | None = None
    least_budgets: dict[str, float] = Field(
        default_factory=dict, description="Raising any one budget to this is enough"
    )
    joint_budgets: dict[str, float] = Field(
        default_factory=dict, description="Where no one budget is enough: raise all of these"
    )
    proven: bool = Field(True, description="False if time ran out: the figures may be beaten")


class Result(Answer):
    version: Literal[1] = 1
    status: Status
    solver: str
    minimize: str | None = None
    maximize: Literal["reliability", "capacity"] | None = None
    reliability: float | None = None
    unreliability: float | None = None
    used: dict[str, float] = Field(default_factory=dict)
    capacity: int | None = None
    modules: list[ModuleResult] = Field(default_factory=list)
    subsystems: list[Subtotal] = Field(default_factory=list)
    bound: float | None = Field(
        None, description="The least unreliability or resource, or the most capacity, possible"
    )
    gap: float | None = Field(
        None, description="From design to bound, relative, in −ln R or resource"
    )
    seconds: float
    stopped: StopReason | None = Field(None, description="What ended the search early")
    reason: str | None = Field(None, description="Why the requirements are not met")
    shortfall: Shortfall | None = None
    steps: list[Step] = Field(default_factory=list)

    @property
    def acceptable(self) -> bool:
        """Whether this is a design that meets the target and the budgets."""
        return self.status in ("optimal", "feasible")

    def _view(self) -> Any:
        from allocator.views.terminal.designs import result_view

        return result_view(self)


def design_fields(catalog: Catalog, design: Candidates, checked: Recheck) -> dict[str, Any]:
    """The fields of a Result that describe a design."""
    return {
        "reliability": math.exp(-checked.loss),
        "unreliability": unreliability_of(checked.loss),
        "used": checked.used,
        "capacity": int(catalog.capacity(design).min()) if catalog.ranged.any() else None,
        "modules": module_fields(catalog, design, checked.module_loss),
        "subsystems": _subtotals(catalog, design, checked),
    }


def _subtotals(catalog: Catalog, design: Candidates, checked: Recheck) -> list[Subtotal]:
    members: dict[str, list[int]] = {}
    for number, module in enumerate(catalog.problem.modules):
        if module.subsystem:
            members.setdefault(module.subsystem, []).append(number)
    not_in_series = set(catalog.structure.modules if catalog.structure else ())
    subtotals = []
    for name, rows in members.items():
        loss = math.fsum(checked.module_loss[rows]) if not_in_series.isdisjoint(rows) else None
        amounts = map(as_typed, map(math.fsum, checked.module_usage[:, rows]))
        subtotals.append(
            Subtotal(
                name=name,
                units=int(design.units[rows].sum()),
                used=dict(zip(catalog.resources, amounts, strict=True)),
                reliability=None if loss is None else math.exp(-loss),
                unreliability=None if loss is None else unreliability_of(loss),
            )
        )
    return subtotals


def module_fields(catalog: Catalog, candidates: Candidates, losses: Floats) -> list[dict[str, Any]]:
    """The fields of a ModuleResult for each build."""
    variants = [catalog.variants[number] for number in candidates.variant.tolist()]
    counts = candidates.units.tolist(), candidates.required.tolist()
    chances = np.exp(-losses).tolist(), (0.0 - np.expm1(-losses)).tolist()
    modules: list[dict[str, Any]] = [
        {
            "name": variant.module,
            "subsystem": variant.fields["subsystem"],
            "units": units,
            "required": required,
            "scheme": variant.scheme.standby,
            "option": variant.option,
            "reliability": reliability,
            "unreliability": unreliability,
        }
        for variant, units, required, reliability, unreliability in zip(
            variants, *counts, *chances, strict=True
        )
    ]
    for row in np.flatnonzero(catalog.mixed[candidates.variant]):
        kinds = enumerate(candidates.mix[row].tolist(), start=candidates.variant[row])
        mix = {catalog.variants[kind].option: units for kind, units in kinds if units}
        modules[row].update(option=None, mix=mix)
    if any(scheme.only_bounds for scheme in catalog.schemes):
        upper = np.exp(-catalog.loss(candidates, figure="optimistic")).tolist()
        for module, variant, most in zip(modules, variants, upper, strict=True):
            module["upper_reliability"] = most if variant.scheme.only_bounds else None
    return modules
