"""What is simulated: a module's units and their lives, in missions, from the fields as typed."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from problems.arrays import Floats
from problems.candidates.catalog import Candidates, Catalog
from problems.errors import ProblemError
from problems.tolerances import SMALLEST_LOSS

MOST_FAILURES_A_RUN = 20_000


class Life(NamedTuple):
    """Of a powered unit: exponential, or with a `shape`, Weibull or Erlang."""

    rate: float
    weibull: float | None = None
    erlang: int | None = None

    def draw(self, rng: np.random.Generator, size: int | tuple[int, int]) -> Floats:
        if self.weibull:
            lives = rng.weibull(self.weibull, size)
        else:
            lives = rng.standard_gamma(self.erlang or 1, size)
        return lives / self.rate if self.rate > SMALLEST_LOSS else np.full(size, np.inf)

    @property
    def constant(self) -> bool:
        return (self.weibull or self.erlang or 1) == 1


class Plan(NamedTuple):
    fields: Mapping[str, Any]
    kinds: list[tuple[Life, int]]  # and how many units have it; more than one in a mixed pool
    required: int
    units: int
    repair_rate: float
    shock_rate: float  # of failures with a common cause

    def get(self, field: str, default: Any) -> Any:
        return default if self.fields[field] is None else self.fields[field]

    @property
    def life(self) -> Life:
        return self.kinds[0][0]

    @property
    def dormant_ratio(self) -> float:
        """A waiting spare's rate over a working unit's, which may be off part of the time."""
        scheme = self.get("scheme", "hot")
        if scheme != "warm":
            return float(scheme == "hot")
        asleep, on = float(self.fields["dormant_ratio"]), float(self.get("duty_cycle", 1))
        return asleep and asleep / (on + asleep - on * asleep)

    @property
    def lives(self) -> float:
        """About how many lives one run draws."""
        repaired = self.units * self.life.rate if self.repair_rate else 0
        return (self.units + repaired / 10) * (
            self.fields["fleet"].active if self.fields["fleet"] else 1
        )


def plan_of(catalog: Catalog, design: Candidates, module: int) -> Plan:
    first, units = design.variant[module], int(design.units[module])
    mission, variant = catalog.problem.mission or 0.0, catalog.variants[first]
    counts = design.mix[module].tolist() if design.mix[module].any() else [units]
    kinds = [
        (_life(catalog.variants[first + kind].fields, mission), count)
        for kind, count in enumerate(counts)
        if count
    ]
    shared, rate = float(variant.fields["common_cause"] or 0), kinds[0][0].rate
    kinds[0] = kinds[0][0]._replace(rate=rate * (1 - shared)), kinds[0][1]
    repair_rate = (variant.fields["repair_rate"] or 0) * mission
    if min(units * rate, repair_rate) > MOST_FAILURES_A_RUN:
        raise ProblemError(
            f"{variant.place}: repair_rate: over {MOST_FAILURES_A_RUN:,} repairs in a mission are "
            "too many to simulate"
        )
    return Plan(
        variant.fields, kinds, int(design.required[module]), units, repair_rate, rate * shared
    )


def _life(fields: Mapping[str, Any], mission: float) -> Life:
    if weibull := fields["weibull"]:
        life = Life(mission / weibull.scale, weibull=weibull.shape)
    elif erlang := fields["erlang"]:
        life = Life(mission * erlang.rate, erlang=erlang.shape)
    elif fields["mtbf"]:
        life = Life(mission / fields["mtbf"])
    elif fields["failure_rate"] is not None:
        life = Life(mission * fields["failure_rate"])
    elif fields["reliability"] is not None:
        life = Life(abs(math.log(fields["reliability"])))
    else:
        life = Life(abs(math.log(1 - fields["unreliability"])))
    if fields["duty_cycle"] is None:
        return life
    on, off = float(fields["duty_cycle"]), 1 - float(fields["duty_cycle"])
    return life._replace(
        rate=on * life.rate + off * life.rate * float(fields["dormant_ratio"] or 0)
    )
