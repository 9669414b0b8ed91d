"""The loss of a chance that is averaged over something: a rate that is not known, or the time.

Both tails are sums of positive terms, and so keep their digits.
"""

from collections.abc import Callable

import numpy as np

from problems.arrays import Bools, Floats, Ints, ranges
from problems.losses import loss_from, tails
from problems.models.arithmetic.quadrature import CHUNK, integrals
from problems.tolerances import INTEGRAL_PRECISION, SMALLEST_LOSS

FIRST_PANELS = 4
# A wave of nearly two points a period, the shortest that a grid can hold. At exactly two, a step
# that falls on a point would cancel itself out.
RIPPLE = np.exp(2j * np.pi * 15 / 32 * np.arange(32))

# For some rows, each at a point: the loss there, and the point's weight to any scale.
WeightedLoss = Callable[[Ints, Floats], tuple[Floats, Floats]]


def averaged_loss(at: WeightedLoss, low: Floats, high: Floats, step: Floats) -> Floats:
    """For each row, over a range at whose ends the weights vanish.

    An even grid takes by far the fewest points where the integrand is smooth, so that is tried
    first. The rows in which it turns too sharply for the grid are then integrated on panels.
    """
    count = ((high - low) / step).astype(int) + 2
    sums, settled = np.empty((2, len(low))), np.empty(len(low), dtype=bool)
    chunk_ends = np.flatnonzero(np.diff(count.cumsum() // CHUNK)) + 1
    for rows in np.split(np.arange(len(low)), chunk_ends):
        owner, place = ranges(np.zeros_like(rows), count[rows])
        terms = _weighted_tails(at, rows[owner], low[rows][owner] + place * step[rows][owner])
        sums[:, rows], settled[rows] = _on_a_grid(terms, place)
    if len(sharp := np.flatnonzero(~settled)):
        edges = np.linspace(low[sharp], high[sharp], FIRST_PANELS + 1, axis=1)
        sums[:, sharp] = integrals(lambda rows, x: _weighted_tails(at, sharp[rows], x), edges)
    return loss_from(*(sums / sums.sum(axis=0)))


def _weighted_tails(at: WeightedLoss, rows: Ints, points: Floats) -> Floats:
    loss, weight = at(rows, points)
    return np.array(tails(loss)) * weight


def _on_a_grid(terms: Floats, place: Ints) -> tuple[Floats, Bools]:
    """The trapezoid rule's sums, and whether they are within the precision.

    Its error comes from waves that are shorter than the grid can hold. Those are weaker than the
    RIPPLE, so the size of that is taken for the error.
    """
    starts = np.flatnonzero(place == 0)
    sums = np.add.reduceat(terms, starts, axis=1)
    ripple = np.abs(np.add.reduceat(terms * RIPPLE[place % len(RIPPLE)], starts, axis=1))
    return sums, np.logical_and.reduce(ripple <= INTEGRAL_PRECISION * sums + SMALLEST_LOSS)
