"""S satellites that must all keep every channel, with one spare satellite, off until it is needed.

`whole` is exact. For `channel` and `priority` there are bounds (Acampora's Eqs. 24 to 26): the
upper takes the spare's channels to be perfect, and the lower to be on from the start.
"""

from functools import lru_cache

import numpy as np

from problems.arrays import Floats
from problems.clock import off_the_clock
from problems.losses import loss_from, tails
from problems.models.arithmetic.chain import transient
from problems.models.arithmetic.counts import add, repeated
from problems.models.model import Pool, Pools
from problems.models.registry import model_for
from problems.models.scheme import Scheme
from problems.models.support import (
    AGEING,
    ASSEMBLY,
    COVERAGE,
    LONG_RUN,
    REPAIR,
    STANDBY,
    UNCERTAIN,
    Support,
)

SUPPORTS = [
    Support(
        of=("fleet",),
        fields=(
            *(*STANDBY, *REPAIR, "test_interval", LONG_RUN, *UNCERTAIN, *AGEING, "age"),
            *("markov", "availability", "model", *COVERAGE, *ASSEMBLY, "common_cause"),
            *("duty_cycle", "reach", "demand", "fleet.spare"),
        ),
    ),
    Support(
        of=("fleet.spare",),
        fields=("fleet", *STANDBY, *UNCERTAIN, "age", "duty_cycle", "demand"),
        instead="use spare: none",
    ),
]


def fleet_loss(scheme: Scheme, pools: Pools, optimistic: bool) -> Floats:
    loss = np.empty(len(pools.age))
    for pool, rows in pools.each():
        elapsed = pools.elapsed[rows]
        if scheme.policy == "whole":
            loss[rows] = _whole(scheme, pool, elapsed)
        else:
            loss[rows] = _by_channel(scheme, pool, elapsed, optimistic)
    return loss


def _whole(scheme: Scheme, pool: Pool, elapsed: Floats) -> Floats:
    """Up if no satellite fails, or one does and the spare lasts the rest of the mission."""
    with off_the_clock():
        from scipy.special import betainc

    stages = pool.age * (pool.required + scheme.dormant * np.arange(pool.spares, -1, -1))
    two_lives = transient(np.diag(np.tile(stages, 2), 1), elapsed, depth=2 * len(stages))
    up, replaced = two_lives[:, :-1].reshape(len(elapsed), 2, -1).sum(axis=2).T
    both_failed, count = two_lives[:, -1], scheme.satellites
    others_up = count * up ** (count - 1)
    two_failed = betainc(2, count - 1, (replaced + both_failed).clip(0, 1)) if count > 1 else 0
    return loss_from(up**count + others_up * replaced, two_failed + others_up * both_failed)


def _by_channel(scheme: Scheme, pool: Pool, elapsed: Floats, optimistic: bool) -> Floats:
    model, channels = model_for(scheme), pool.required
    # The last column, more than all channels, is where the spare cannot help.
    lost = model.lost(scheme, pool, elapsed, channels + 1)
    combine = add if scheme.policy == "priority" else _add_without_overlap
    carried = repeated(lost, scheme.satellites, combine)
    spare_loss = np.zeros((len(elapsed), channels + 1))
    if not optimistic:
        on, times = np.tile(np.arange(1, channels + 1), len(elapsed)), elapsed.repeat(channels)
        spares = Pools(np.full(len(on), pool.age), on, on + pool.spares, times)
        spare_loss[:, 1:] = model.loss(scheme, spares).reshape(len(elapsed), channels)
    up, down = ((carried[:, :-1] * tail).sum(axis=1) for tail in tails(spare_loss))
    return loss_from(up, down + carried[:, -1])


def _add_without_overlap(first: Floats, second: Floats) -> Floats:
    """Add the channels lost by two sets of satellites. The spare has one for each footprint."""
    apart = _apart(first.shape[1] - 2)
    total = np.zeros_like(first)
    for taken in range(len(apart) - 1):
        total[:, taken:-1] += first[:, taken, None] * (second * apart[taken])[:, : -1 - taken]
    total[:, -1] = (first @ (1 - apart) * second).sum(axis=1)
    return total


@lru_cache(maxsize=8)
def _apart(channels: int) -> Floats:
    """The chance that so many channels (column), at random, avoid so many others (row)."""
    taken, new = np.arange(channels + 1)[:, None], np.arange(channels)
    apart = np.zeros((channels + 2, channels + 2))
    apart[:-1, 0] = 1
    apart[:-1, 1:-1] = ((channels - taken - new).clip(0) / (channels - new)).cumprod(axis=1)
    return apart
