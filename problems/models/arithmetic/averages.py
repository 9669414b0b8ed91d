"""The loss of a chance that is averaged over something: a rate that is not known, or the time."""

from collections.abc import Callable

import numpy as np

from problems.arrays import Bools, Floats, Ints, ranges
from problems.losses import loss_from, tails
from problems.tolerances import SMALLEST_LOSS

MOST_HALVINGS = 12
CHUNK = 1_000_000  # points

# For some rows, each at a point: the loss there, and the point's weight to any scale.
Integrand = Callable[[Ints, Floats], tuple[Floats, Floats]]


def averaged_loss(at: Integrand, low: Floats, high: Floats, step: Floats, check: float) -> Floats:
    """By the trapezoid rule, on an even grid for each row, with weights that vanish at its ends.

    Both tails are sums of positive terms, and so keep their digits. A row's step is halved until
    its even and its odd points agree to `check`.
    """
    loss, rows, step = np.empty(len(low)), np.arange(len(low)), step.copy()
    for _ in range(MOST_HALVINGS + 1):
        count = ((high - low)[rows] / step[rows]).astype(int) + 2
        settled = np.empty(len(rows), dtype=bool)
        chunk_ends = np.flatnonzero(np.diff(count.cumsum() // CHUNK)) + 1
        for some in np.split(np.arange(len(rows)), chunk_ends):
            loss[rows[some]], settled[some] = _trapezoid(
                at, rows[some], low, step, count[some], check
            )
        if not len(rows := rows[~settled]):
            break
        step[rows] /= 2
    return loss


def _trapezoid(
    at: Integrand, rows: Ints, low: Floats, step: Floats, count: Ints, check: float
) -> tuple[Floats, Bools]:
    owner, place = ranges(np.zeros_like(count), count)
    row = rows[owner]
    loss, weight = at(row, low[row] + place * step[row])
    cells = 2 * owner + (place & 1)
    sums = np.array([np.bincount(cells, weight * tail, 2 * len(rows)) for tail in tails(loss)])
    even, odd = sums[:, ::2], sums[:, 1::2]
    both = even + odd
    agree = np.abs(even - odd) <= check * both + SMALLEST_LOSS
    settled: Bools = agree[0] & agree[1]
    return loss_from(*(both / both.sum(axis=0))), settled
