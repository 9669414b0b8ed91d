"""Distributions of a count, a row per case. The last column holds that count and all above it.

Only sums of products are taken, never differences, so the tails stay precise.
"""

from collections.abc import Callable

import numpy as np

from problems.arrays import Floats, Ints
from problems.clock import off_the_clock
from problems.losses import loss_from


def add(first: Floats, second: Floats) -> Floats:
    """The distribution of the sum of two independent counts."""
    top = first.shape[1] - 1
    total = np.zeros(np.broadcast_shapes(first.shape, second.shape))
    for count in range(top):
        total[:, count:top] += first[:, count, None] * second[:, : top - count]
    total[:, top] = (first * second[:, ::-1].cumsum(axis=1)).sum(axis=1)
    return total


def repeated(counts: Floats, times: int, plus: Callable[[Floats, Floats], Floats] = add) -> Floats:
    """The distribution of the sum of `times` independent copies."""
    if times == 1:
        return counts
    half = repeated(counts, times // 2, plus)
    return plus(plus(half, half), counts) if times % 2 else plus(half, half)


def threshold_losses(counts: Floats, of_failures: bool, last_only: bool) -> Floats:
    """A row per threshold 1, 2, ...: the loss if the count must reach it or, of failures, not."""
    under, reached = counts.cumsum(axis=1)[:, :-1].T, counts[:, ::-1].cumsum(axis=1)[:, -2::-1].T
    if last_only:
        under, reached = under[-1:], reached[-1:]
    return loss_from(under, reached) if of_failures else loss_from(reached, under)


def binomial(trials: Ints | int, chance: Floats, against: Floats, count: Ints) -> Floats:
    """The chance of exactly `count` successes. `against` is 1 − `chance`, known as precisely."""
    with off_the_clock():
        from scipy.special import gammaln, xlogy

    rest = np.maximum(trials - count, 0)
    ways = gammaln(np.add(trials, 1.0)) - gammaln(count + 1.0) - gammaln(rest + 1.0)
    return np.where(count <= trials, np.exp(ways + xlogy(count, chance) + xlogy(rest, against)), 0)


def at_least(count: Ints | int, trials: Ints | int, chance: Floats) -> Floats:
    with off_the_clock():
        from scipy.special import betainc

    return np.where(count <= trials, betainc(count, np.maximum(trials - count, 0) + 1, chance), 0)
