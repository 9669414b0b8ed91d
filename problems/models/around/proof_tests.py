"""Failures that only a periodic test or scrub finds, which leaves the module as new."""

import numpy as np

from problems.arrays import Floats, Ints
from problems.losses import WORST_LOSS
from problems.models.arithmetic.averages import averaged_loss
from problems.models.model import PoolLoss, Pools
from problems.models.scheme import Scheme
from problems.models.support import (
    AGEING,
    ASSEMBLY,
    COVERAGE,
    LONG_RUN,
    STANDBY,
    UNCERTAIN,
    Support,
)

MOST_SPARES = 300
REACH, STEP = 3.4, 0.125  # of the tanh-sinh grid, which ends within 1e-20 of an interval's ends

SUPPORTS = [
    Support(
        of=("test_interval",),
        fields=(
            *(*STANDBY, LONG_RUN, *UNCERTAIN, *AGEING, "markov", "model", *COVERAGE, *ASSEMBLY),
            *("common_cause", "duty_cycle", "tolerate", "reach", "demand", "fleet"),
        ),
        instead="leave one out. Failures that are found at once can be a module of their own",
    ),
]


def with_tests(loss_of: PoolLoss, scheme: Scheme, pools: Pools) -> Floats:
    assert scheme.interval is not None
    if scheme.measure == "availability":
        return _mean_over_an_interval(loss_of, pools)
    # R(T) to the power of the whole intervals, times R of the rest.
    whole, rest = np.divmod(pools.elapsed, scheme.interval)
    each = loss_of(pools._replace(elapsed=np.full(len(rest), scheme.interval)))
    return np.minimum(whole * each + loss_of(pools._replace(elapsed=rest)), WORST_LOSS)


def _mean_over_an_interval(loss_of: PoolLoss, pools: Pools) -> Floats:
    """1 − PFDavg. The points crowd to both ends, where steep curves do all their rising."""

    def at(rows: Ints, points: Floats) -> tuple[Floats, Floats]:
        odds = np.exp(np.pi * np.sinh(points))
        share = odds / (1 + odds)
        weight = np.cosh(points) * share / (1 + odds)
        return loss_of(pools.only(rows)._replace(elapsed=share)), weight

    each = np.ones(len(pools.age))
    return averaged_loss(at, -REACH * each, REACH * each, STEP * each)
