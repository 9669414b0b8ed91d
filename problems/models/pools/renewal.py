import numpy as np

from problems.arrays import Floats
from problems.losses import loss_from, tails
from problems.models.arithmetic import weibull_sums
from problems.models.arithmetic.counts import repeated
from problems.models.model import Model, Pool, Pools, Refusals
from problems.models.scheme import Scheme

MOST_ERLANG_SPARES = 500

REFUSES: Refusals = {
    (life, "scheme: cold"): ("reach", "tolerate") for life in ("weibull", "erlang")
}


class Renewal(Model):
    """k channels of ageing (Weibull or Erlang) units, with s cold spares that start as new.

    While spares last, each channel is its own renewal process. The pool is up if their counts of
    failures add up to j ≤ s, and each was covered: R = Σ P(j) cʲ.
    """

    def handles(self, scheme: Scheme) -> bool:
        return scheme.standby == "cold" and scheme.life is not None

    def lost(self, scheme: Scheme, pool: Pool, elapsed: Floats, most: int) -> Floats:
        failures, covered, missed = _failures(scheme, pool, elapsed)
        covered[-1], missed[-1] = 0, 1
        return np.column_stack((failures @ covered, failures @ missed))

    def floor(self, scheme: Scheme, pools: Pools) -> Floats:
        floor = np.zeros(len(pools.age))
        for pool, rows in pools.each() if scheme.missed else ():
            failures, covered, missed = _failures(scheme, pool, pools.elapsed[rows])
            floor[rows] = loss_from(failures @ covered, failures @ missed)
        return floor

    def most_spares(self, scheme: Scheme) -> int:
        return weibull_sums.MOST_LIVES - 1 if scheme.life == "weibull" else MOST_ERLANG_SPARES

    def check(self, scheme: Scheme, required: int) -> None:
        low, high = weibull_sums.SHAPES
        if scheme.life == "weibull" and not low <= scheme.shape <= high:
            raise ValueError(f"weibull.shape: with scheme cold it must be from {low} to {high}")

    def counts_channels(self, scheme: Scheme) -> bool:
        return False


def _failures(scheme: Scheme, pool: Pool, elapsed: Floats) -> tuple[Floats, Floats, Floats]:
    """The chances of 0 to s failures and of more; and that so many are all covered, or not."""
    from scipy.special import gammainc, gammaincc

    ages, counts = pool.age * elapsed, np.arange(pool.spares + 2)
    if scheme.life == "weibull":
        fewer, reached = tails(weibull_sums.loss_of_lives(scheme.shape, pool.spares + 1, ages))
    else:
        stages = scheme.shape * counts[1:], ages[:, None]
        fewer, reached = gammaincc(*stages), gammainc(*stages)
    between = np.where(reached[:, :-1] < 0.5, -np.diff(reached), np.diff(fewer)).clip(0)
    channel = np.column_stack((fewer[:, 0], between, reached[:, -1]))
    each = loss_from(np.array(1 - scheme.missed), np.array(scheme.missed))
    return repeated(channel, pool.required), *tails(each * counts)


MODEL = Renewal()
