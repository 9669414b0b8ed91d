"""A rate that is not known exactly, around any model.

It is drawn once for the module and shared by its units, so the module's figure is the mean over it,
and modules stay independent. The variant's `age` is at the mean rate, and x is the rate over that.
"""

import numpy as np

from problems.arrays import Floats, Ints
from problems.models.arithmetic.averages import averaged_loss
from problems.models.model import PoolLoss, Pools
from problems.models.scheme import Scheme
from problems.models.support import (
    ASSEMBLY,
    COVERAGE,
    LONG_RUN,
    REPAIR,
    STANDBY,
    UNCERTAIN,
    Support,
)
from problems.tolerances import RATE_GRID_CHECK

MOST_SPARES = 300
TAIL = 18  # the grid ends where the integrand has fallen by e to this power
UNDERFLOW = 700  # and no further out than where the rate's own density has

SUPPORTS = [
    Support(
        of=UNCERTAIN,
        fields=(
            *(*STANDBY, *REPAIR, "test_interval", LONG_RUN, *COVERAGE, *ASSEMBLY, "common_cause"),
            *("duty_cycle", "tolerate", "reach", "demand", "fleet", "fleet.spare"),
        ),
        instead="leave one of them out, or give a rate that is known",
    ),
]


def mean_over_rates(loss_of: PoolLoss, scheme: Scheme, pools: Pools) -> Floats:
    assert pools.spread is not None
    spread, is_gamma = pools.spread, scheme.life.uncertainty == "gamma"
    # Points are counted in widths of the distribution of ln x.
    width = np.minimum(spread**-0.5, 1) if is_gamma else spread
    failures = pools.units - pools.required + 1 + scheme.tolerate  # that take the module down
    aged = np.maximum(pools.aged, np.finfo(float).tiny ** 0.5)
    # Until it nears 1, the unreliability grows like x to the power `failures`, and moves the peak.
    saturated = np.log(np.maximum(3 * (failures + np.log(pools.units)) / aged, 1))
    saturated += np.inf if scheme.repairs else 0
    if is_gamma:
        peak = np.exp(np.minimum(np.log1p(failures / spread), saturated))
        high = np.log(peak + (np.sqrt(2 * TAIL * spread * peak) + TAIL) / spread) / width
        deepest = (np.sqrt(2 * UNDERFLOW / spread) + UNDERFLOW / spread) / width
    else:
        peak = np.minimum(failures * spread, saturated / spread + spread / 2)
        deepest = np.full(len(spread), np.sqrt(2 * UNDERFLOW))
        high = np.minimum(peak, deepest) + np.sqrt(2 * TAIL)
    # Below `knee` hardly a unit fails, and the points spread out fast.
    knee = -np.minimum(3 + np.log(np.maximum(pools.units * aged, 1)) / width, deepest)
    step = np.minimum(0.8 / np.sqrt(width**-2 + failures), 0.45) / width

    def at(rows: Ints, points: Floats) -> tuple[Floats, Floats]:
        stretch, its_spread = np.exp(knee[rows] - points), spread[rows]
        place = points - stretch
        log_rate = place * width[rows]
        if is_gamma:
            density = its_spread * (log_rate - np.expm1(log_rate))
        else:
            density, log_rate = -(place**2) / 2, log_rate - its_spread**2 / 2
        some = pools.only(rows)
        weight = np.exp(density) * (1 + stretch)
        return loss_of(some._replace(age=some.age * np.exp(log_rate))), weight

    return averaged_loss(at, knee - (3.7 if is_gamma else 1.5), high, step, RATE_GRID_CHECK)
