import numpy as np

from problems.arrays import Floats
from problems.clock import off_the_clock
from problems.losses import loss_from, tails
from problems.models.arithmetic import weibull_sums
from problems.models.arithmetic.counts import repeated
from problems.models.model import Model, Pool, Pools
from problems.models.scheme import Scheme
from problems.models.support import ASSEMBLY, COLD, LONG_RUN, WARM, Support

MOST_ERLANG_SPARES = 500

_OF_ANY_STANDBY = ("test_interval", LONG_RUN, *ASSEMBLY, "common_cause", "fleet")
SUPPORTS = [
    Support(
        of=("weibull", "erlang"),
        under=(COLD,),
        fields=(*_OF_ANY_STANDBY, "coverage"),
        instead="use scheme: hot, or a constant rate alone",
    ),
    Support(
        of=("weibull",),
        under=(WARM,),
        fields=_OF_ANY_STANDBY,
        instead="use scheme: hot, or a constant rate alone",
    ),
]


class Renewal(Model):
    """k channels of ageing (Weibull or Erlang) units, with s cold spares that start as new.

    While spares last, each channel is its own renewal process. The pool is up if their counts of
    failures add up to j ≤ s, and each was covered: R = Σ P(j) cʲ. One channel may
    have warm Weibull spares instead, which age while they wait.
    """

    def handles(self, scheme: Scheme) -> bool:
        return scheme.standby != "hot" and scheme.life.kind is not None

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
        return weibull_sums.MOST_LIVES - 1 if scheme.life.kind == "weibull" else MOST_ERLANG_SPARES

    def check(self, scheme: Scheme, required: int) -> None:
        low, high = weibull_sums.SHAPES
        if scheme.life.kind == "weibull" and not low <= scheme.life.shape <= high:
            raise ValueError(
                f"weibull.shape: with scheme {scheme.standby} it must be from {low} to {high}"
            )
        if scheme.standby == "warm" and required > scheme.groups:
            raise ValueError(
                "required: weibull with scheme: warm has a model only where one unit is required; "
                "use scheme: hot or cold"
            )

    def counts_channels(self, scheme: Scheme) -> bool:
        return False


def _failures(scheme: Scheme, pool: Pool, elapsed: Floats) -> tuple[Floats, Floats, Floats]:
    """The chances of 0 to s failures and of more; and that so many are all covered, or not."""
    with off_the_clock():
        from scipy.special import gammainc, gammaincc

    ages, counts = pool.age * elapsed, np.arange(pool.spares + 2)
    if scheme.life.kind == "weibull":
        fewer, reached = tails(
            weibull_sums.loss_of_lives(scheme.life.shape, pool.spares + 1, ages, scheme.dormant)
        )
    else:
        stages = scheme.life.shape * counts[1:], ages[:, None]
        fewer, reached = gammaincc(*stages), gammainc(*stages)
    between = np.where(reached[:, :-1] < 0.5, -np.diff(reached), np.diff(fewer)).clip(0)
    channel = np.column_stack((fewer[:, 0], between, reached[:, -1]))
    each = loss_from(np.array(1 - scheme.missed), np.array(scheme.missed))
    return repeated(channel, pool.required), *tails(each * counts)


MODEL = Renewal()
