"""A rate that is not known exactly, around any model.

It is drawn once for the module and shared by its units, so the module's figure is the mean over it,
and modules stay independent. The variant's `age` is at the mean rate, and x is the rate over that.
"""

import numpy as np

from problems.arrays import Floats, Ints
from problems.losses import tails
from problems.models.arithmetic.averages import averaged_loss
from problems.models.around.distributions import UNDERFLOW, Gamma, Lognormal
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
from problems.tolerances import LEAST_FLOAT, TAIL_LEFT_OUT

MOST_SPARES = 300
STEP, MOST_STEP = 0.36, 0.17  # of the grid in ln x: in widths of the integrand's peak, and at most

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
    rates: Gamma | Lognormal = Lognormal(pools.spread)
    if scheme.life.uncertainty == "gamma":
        rates = Gamma(pools.spread, np.minimum(pools.spread**-0.5, 1))
    failures = pools.units - pools.required + 1 + scheme.tolerate  # that take the module down
    aged = np.maximum(pools.aged, np.finfo(float).tiny ** 0.5)
    # Until it nears 1, the unreliability grows like x to the power `failures`, and moves the peak.
    saturated = np.log(np.maximum(3 * (failures + np.log(pools.units)) / aged, 1))
    peak = rates.peak_with(failures, saturated + (np.inf if scheme.repairs else 0))
    # Below the knee hardly a unit fails, so the points there are stretched far apart.
    knee = -(3 + np.log(np.maximum(pools.units * aged, 1)) / rates.width)
    knee = np.maximum(knee, rates.place_below(UNDERFLOW))
    step = np.minimum(STEP / np.sqrt(rates.width**-2 + failures), MOST_STEP) / rates.width

    def at(rows: Ints, points: Floats) -> tuple[Floats, Floats]:
        some, its, stretch = pools.only(rows), rates.only(rows), np.exp(knee[rows] - points)
        place = points - stretch
        weight = np.exp(its.log_density(place)) * (1 + stretch)
        return loss_of(some._replace(age=some.age * its.rate(place))), weight

    return averaged_loss(at, knee - rates.reach, _upper_end(loss_of, pools, rates, peak), step)


def _upper_end(loss_of: PoolLoss, pools: Pools, rates: Gamma | Lognormal, peak: Floats) -> Floats:
    """The place past which rates add nothing that counts, even if the module always fails there.

    A higher rate never helps. So the mean unreliability is at least that at the `peak` times the
    chance of a higher rate. That holds for any peak, and a poor guess of it only costs time.
    """
    peak = np.minimum(peak, rates.place_above(UNDERFLOW))
    down = tails(loss_of(pools._replace(age=pools.age * rates.rate(peak))))[1]
    fall = -rates.log_density(peak) - np.log(np.maximum(down, LEAST_FLOAT)) - np.log(TAIL_LEFT_OUT)
    return rates.place_above(np.minimum(fall, UNDERFLOW))
