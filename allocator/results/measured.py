"""The figures of anything that has a loss, under either measure."""

import math
from collections.abc import Sequence
from typing import Any, TypedDict

import numpy as np

from allocator.results.answer import Frozen
from problems.arrays import Floats
from problems.losses import loss_from, unreliability_of
from problems.models.scheme import Measure
from problems.schema.quantities import HOURS_A_YEAR


class Measured(Frozen):
    """The figures of a system or a module. Those of the other measure are None.

    Attributes:
        reliability: The chance of lasting the mission.
        unreliability: 1 − reliability. It keeps its digits where the reliability rounds to 1.
        availability: The long-run share of time up.
        unavailability: 1 − availability, with all its digits.
        downtime: The unavailability in hours a year.
    """

    reliability: float | None = None
    unreliability: float | None = None
    availability: float | None = None
    unavailability: float | None = None
    downtime: float | None = None

    @property
    def up(self) -> float | None:
        """The reliability or the availability."""
        return self.reliability if self.availability is None else self.availability

    @property
    def down(self) -> float | None:
        """The unreliability or the unavailability."""
        return self.unreliability if self.unavailability is None else self.unavailability


class MeasuredFields(TypedDict, total=False):
    reliability: float
    unreliability: float
    availability: float
    unavailability: float
    downtime: float


FIELDS_OF: dict[Measure, tuple[str, ...]] = {
    "reliability": ("reliability", "unreliability"),
    "availability": ("availability", "unavailability", "downtime"),
}


def measured(loss: float | None, measure: Measure) -> MeasuredFields:
    if loss is None:
        return {}
    up, down = math.exp(-loss), unreliability_of(loss)
    if measure == "reliability":
        return {"reliability": up, "unreliability": down}
    return {"availability": up, "unavailability": down, "downtime": down * HOURS_A_YEAR}


def losses_behind(figures: Sequence[Measured]) -> Floats:
    return loss_from(*np.array([(each.up, each.down) for each in figures]).T)


def values_under(measure: Measure, figures: Measured) -> list[Any]:
    return [getattr(figures, field) for field in FIELDS_OF[measure]]
