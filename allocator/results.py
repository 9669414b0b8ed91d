"""What comes back: a design, its figures, and how much is proven of it."""

import math
from typing import Any, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from problems.assessment import Assessment
from problems.catalog import Builds, Catalog
from solvers.protocol import Status
from solvers.watch import StopReason


class Report(BaseModel):
    """The base of all results: frozen, and the same as JSON as in Python."""

    model_config = ConfigDict(frozen=True, defer_build=True)


class ModuleResult(Report):
    name: str
    units: int
    required: int
    scheme: str
    reliability: float
    unreliability: float


class Step(Report):
    """A heuristic's move: the module's units after it, and the system's unreliability."""

    module: str
    units: int
    unreliability: float


class Shortfall(Report):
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


class Result(Report):
    version: Literal[1] = 1
    status: Status
    solver: str
    objective: str = Field(description="reliability, or the resource that was minimised")
    reliability: float | None = None
    unreliability: float | None = None
    used: dict[str, float] = Field(default_factory=dict)
    capacity: int | None = None
    modules: list[ModuleResult] = Field(default_factory=list)
    bound: float | None = Field(
        None, description="No design has less unreliability, or less of the minimised resource"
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

    def __str__(self) -> str:
        from allocator.display import as_text, result_view

        return as_text(result_view(self))


def design_fields(catalog: Catalog, design: Builds, assessment: Assessment) -> dict[str, Any]:
    """The fields of a Result that describe a design."""
    columns = zip(
        map(catalog.variants.__getitem__, design.variant.tolist()),
        design.units.tolist(),
        design.required.tolist(),
        np.exp(-assessment.module_loss).tolist(),
        (0.0 - np.expm1(-assessment.module_loss)).tolist(),
        strict=True,
    )
    return {
        "reliability": math.exp(-assessment.loss),
        "unreliability": unreliability_of(assessment.loss),
        "used": assessment.used,
        "modules": [
            {
                "name": variant.module,
                "units": units,
                "required": required,
                "scheme": variant.scheme.standby,
                "reliability": reliability,
                "unreliability": unreliability,
            }
            for variant, units, required, reliability, unreliability in columns
        ],
    }


def unreliability_of(loss: float) -> float:
    return 0.0 - math.expm1(-loss)
