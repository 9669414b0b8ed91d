import numpy as np

from problems.arrays import Floats, Ints
from problems.losses import loss_from, tails
from problems.models.arithmetic.counts import at_least, binomial
from problems.models.model import Model, Pool, Pools
from problems.models.scheme import Scheme
from problems.models.support import (
    AGEING,
    ASSEMBLY,
    COVERAGE,
    HOT,
    LONG_RUN,
    REPAIR,
    UNCERTAIN,
    Support,
)
from problems.tolerances import LEAST_FLOAT

SUPPORTS = [
    Support(
        of=(HOT,),
        fields=(
            *(*REPAIR, "test_interval", LONG_RUN, *UNCERTAIN, *AGEING, "age", "markov"),
            *("availability", "model", *COVERAGE, *ASSEMBLY, "common_cause", "duty_cycle"),
            *("tolerate", "reach", "mixing", "demand", "fleet", "fleet.spare"),
        ),
    ),
]


class Hot(Model):
    """k out of n powered units that fail independently, each with probability q, and no repair.

    The unreliability is the binomial tail I_q(n − k + 1, k); for k = 1 it is qⁿ. With fatal
    coverage c, R = (1 − (1 − c)q)ⁿ × the same with q' = cq / (1 − (1 − c)q). A latent failure is
    like any other, as nothing is repaired.
    """

    batched = True

    def handles(self, scheme: Scheme) -> bool:
        return scheme.standby == "hot" and not scheme.repairs and scheme.reach is None

    def loss(self, scheme: Scheme, pools: Pools) -> Floats:
        up, down, fatal = _given_no_fatal_failure(scheme, pools.aged, pools.units)
        if (pools.required == 1).all():
            unit = loss_from(down, up)  # −ln q
            return fatal + loss_from(-np.expm1(-pools.units * unit), down**pools.units)
        enough = at_least(pools.required, pools.units, up)
        return fatal + loss_from(
            enough, at_least(pools.units - pools.required + 1, pools.units, down)
        )

    def lost(self, scheme: Scheme, pool: Pool, elapsed: Floats, most: int) -> Floats:
        up, down, fatal = _given_no_fatal_failure(scheme, pool.age * elapsed, pool.units)
        lost = binomial(pool.units, down[:, None], up[:, None], pool.spares + np.arange(most + 1))
        lost[:, 0] = at_least(pool.required, pool.units, up)
        lost[:, most] = at_least(pool.spares + most, pool.units, down)
        lost *= np.exp(-fatal)[:, None]
        lost[:, most] -= np.expm1(-fatal)
        return lost

    def floor(self, scheme: Scheme, pools: Pools) -> Floats:
        return _given_no_fatal_failure(scheme, pools.aged, pools.units)[2]


def _given_no_fatal_failure(
    scheme: Scheme, hazard: Floats, units: Ints | int
) -> tuple[Floats, Floats, Floats]:
    """A unit's chances of being up and down given that, and the loss from that not being so."""
    if scheme.latent or not scheme.missed:
        return *tails(hazard), np.zeros(len(hazard))
    up, down = tails(hazard)
    handled = (1 - scheme.missed) * down
    harmless = np.maximum(up + handled, LEAST_FLOAT)
    return up / harmless, handled / harmless, units * loss_from(harmless, scheme.missed * down)


MODEL = Hot()
