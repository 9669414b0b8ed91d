import math

import numpy as np

from problems.arrays import Floats, Ints
from problems.clock import heed_time_limit, off_the_clock
from problems.losses import loss_from
from problems.models.model import Model, Pool, Pools
from problems.models.scheme import Scheme
from problems.tolerances import LEAST_DIVISOR, SUM_ROUNDING

MOST_SPARES = 1_000
MOST_REQUIRED = 10_000


class Availability(Model):
    """The long-run share of time that a repaired pool is up: a birth–death chain of failed units.

    Hot units are all powered. On standby up to k are, and the rest wait at the dormant ratio. Each
    crew repairs one unit at a time, and failures and repairs go on while the pool is down. Time is
    in mean repair times, so a pool's `age` is λ × MTTR.
    """

    question = "long run"
    batched = True

    def handles(self, scheme: Scheme) -> bool:
        return True

    def loss(self, scheme: Scheme, pools: Pools) -> Floats:
        # The pools with most units come first, so that those still growing are the first few.
        order = (-pools.units).argsort(kind="stable")
        age, required, units = pools.age[order], pools.required[order], pools.units[order]
        last, up, down = np.ones(len(age)), np.ones(len(age)), np.zeros(len(age))
        growing = (-units).searchsorted(-np.arange(units[0]))
        for failed, rows in enumerate(map(slice, growing.tolist())):
            heed_time_limit()
            left = units[rows] - failed
            share = last[rows] * _odds_of_one_more(scheme, age[rows], required[rows], left, failed)
            is_up, scale = left > required[rows], 1 / (1 + share)  # the shares so far add up to 1
            up[rows] = (up[rows] + share * is_up) * scale
            down[rows] = (down[rows] + share * ~is_up) * scale
            last[rows] = share * scale
        loss = np.empty(len(age))
        loss[order] = loss_from(up, down)
        return loss

    def lost(self, scheme: Scheme, pool: Pool, elapsed: Floats, most: int) -> Floats:
        failed = np.arange(pool.units)
        odds = _odds_of_one_more(
            scheme, np.array(pool.age), np.array(pool.required), pool.units - failed, failed
        )
        with np.errstate(divide="ignore"):
            logs = np.append(0, np.log(odds).cumsum())
        shares = np.exp(logs - logs.max())
        lost = np.bincount((np.arange(len(shares)) - pool.spares).clip(0, most), shares, most + 1)
        return np.tile(lost / lost.sum(), (len(elapsed), 1))

    def floor(self, scheme: Scheme, pools: Pools) -> Floats:
        """With units past counting every crew is always busy, and so many units work at random.

        Hot, that is a Poisson count. Cold, it is Poisson up to k and geometric from there, and warm
        spares do no better.
        """
        with off_the_clock():
            from scipy.special import gammainc, gammaincc, gammaln

        needed = pools.required - scheme.tolerate
        if math.isinf(scheme.crews):
            return np.zeros(len(needed))
        mean, k = scheme.crews / np.maximum(pools.age, LEAST_DIVISOR), pools.required
        up, down = gammainc(needed, mean), gammaincc(needed, mean)
        if scheme.standby != "hot":
            backlog = np.minimum(mean / k, 1)
            at_k = np.exp(k * np.log(mean) - mean - gammaln(k + 1.0))
            total = gammaincc(k, mean) * (1 - backlog) + at_k
            down = np.where(backlog < 1, down * (1 - backlog) / np.maximum(total, LEAST_DIVISOR), 0)
            up = 1 - down * (1 - SUM_ROUNDING)
        return loss_from(up, down) * (1 - SUM_ROUNDING * k)

    def most_spares(self, scheme: Scheme) -> int:
        return MOST_SPARES

    def check(self, scheme: Scheme, required: int) -> None:
        if required > MOST_REQUIRED:
            raise ValueError(f"required: is over the limit of {MOST_REQUIRED:,} for availability")


def _odds_of_one_more(
    scheme: Scheme, age: Floats, required: Ints, left: Ints, failed: Ints | int
) -> Floats:
    """The share of time with one more unit failed, over that with `failed`."""
    waiting = np.maximum(left - required, 0)
    odds: Floats = (
        (left - waiting + scheme.dormant * waiting) * age / np.minimum(failed + 1, scheme.crews)
    )
    return odds


MODEL = Availability()
