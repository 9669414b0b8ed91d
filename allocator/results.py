"""What comes back: a design, its figures, and how much is proven of it."""

import math
from collections.abc import Sequence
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

    @property
    def acceptable(self) -> bool:
        return True

    def _view(self) -> Any:
        """What Rich prints for this."""
        from rich.text import Text

        return Text(repr(self))

    def __str__(self) -> str:
        from allocator.display import as_text

        return as_text(self._view())


class ModuleResult(Report):
    name: str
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
    minimize: str | None = None
    maximize: Literal["reliability", "capacity"] | None = None
    reliability: float | None = None
    unreliability: float | None = None
    used: dict[str, float] = Field(default_factory=dict)
    capacity: int | None = None
    modules: Sequence[ModuleResult] = Field(default_factory=list)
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
        from allocator.display.designs import result_view

        return result_view(self)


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
    fields: dict[str, Any] = {
        "reliability": math.exp(-assessment.loss),
        "unreliability": unreliability_of(assessment.loss),
        "used": assessment.used,
        "modules": [
            {
                "name": variant.module,
                "units": units,
                "required": required,
                "scheme": variant.scheme.standby,
                "option": variant.option,
                "reliability": reliability,
                "unreliability": unreliability,
            }
            for variant, units, required, reliability, unreliability in columns
        ],
    }
    if catalog.ranged.any():
        fields["capacity"] = int(catalog.capacity(design).min())
    for module in np.flatnonzero(catalog.mixed[design.variant]):
        kinds = zip(
            catalog.variants[design.variant[module] :], design.mix[module].tolist(), strict=False
        )
        mix = {kind.option: units for kind, units in kinds if units}
        fields["modules"][module].update(option=None, mix=mix)
    if any(scheme.only_bounds for scheme in catalog.schemes):
        upper = np.exp(-catalog.loss(design, figure="optimistic")).tolist()
        for module, number, most in zip(fields["modules"], design.variant, upper, strict=True):
            module["upper_reliability"] = (
                most if catalog.variants[number].scheme.only_bounds else None
            )
    return fields


def unreliability_of(loss: float) -> float:
    return 0.0 - math.expm1(-loss)
