"""Fronts: the few priced choices of a set of modules that can be best, whatever the others are.

A row is a vector and a cost. Against a vector from the other side, chances against risks or risks
against chances, its value is its cost plus the loss that their product adds. Which rows can be best
is settled on their `linear` form.
"""

from typing import NamedTuple

import numpy as np

from problems.arrays import Floats, Ints
from problems.tolerances import FEW_ROUNDINGS, LEAST_DIVISOR
from solvers.structures.joins import added_loss

BLOCK = 48
CELLS = 400_000  # in one product, which then stays in the processor's cache
FEW_ROWS = 30  # are quicker to go through than to sift first
FEW_CELLS = 2000  # are quicker to work out than to search
MOST_ADDED = float(added_loss(np.ones(1))[0])


class Front(NamedTuple):
    vectors: Floats
    costs: Floats

    def only(self, rows: Ints) -> "Front":
        return Front(self.vectors.take(rows, axis=0), self.costs[rows])

    def linear(self) -> "Front":
        """Rows in the same order of value, where that is the product plus the cost.

        They count what a row costs above the cheapest as a share of the reliability that is lost.
        """
        above = self.costs.min() - self.costs
        return Front(self.vectors * np.exp(above)[:, None], -np.expm1(above))

    def least(self, against: Floats) -> Floats:
        """The least value of any row, against each of these vectors."""
        if not len(self.costs) or not len(against):
            return np.full(len(against), np.inf)
        if len(self.costs) == 1:
            return self.costs + added_loss(against[:, 1:] @ self.vectors[0, 1:])
        least: Floats = self.costs.min() + added_loss(_least(self.linear(), against))
        return least


def _least(linear: Front, against: Floats) -> Floats:
    """The least product plus cost of any row, against each vector."""
    vectors, costs = linear
    if against.shape[1] == 2 and len(costs) * len(against) > FEW_CELLS:
        # The rows of a hull take turns as the other side grows, unless rounding has bent it.
        slopes = vectors[:, 1]
        with np.errstate(all="ignore"):
            turns = (costs[1:] - costs[:-1]) / (slopes[:-1] - slopes[1:])
        if (slopes[1:] < slopes[:-1]).all() and (turns[:-1] <= turns[1:]).all():
            best = turns.searchsorted(against[:, 1])
            least: Floats = slopes[best] * against[:, 1] + costs[best]
            return least
    step = CELLS // len(costs) + 1
    pieces = (against[start : start + step, 1:].T for start in range(0, len(against), step))
    return np.concatenate([(vectors[:, 1:] @ each + costs[:, None]).min(axis=0) for each in pieces])


def hull(linear: Front, lowest: float, highest: float) -> Ints:
    """With two states: the rows that are best against some figure in this range, cheapest first."""
    slopes, costs = linear.vectors[:, 1], linear.costs
    rows = costs.argsort()
    if len(rows) > FEW_ROWS:
        first, last = (costs + lowest * slopes).argmin(), (costs + highest * slopes).argmin()
        rows = rows[(slopes[rows] <= slopes[first]) & (costs[rows] <= max(costs[[first, last]]))]
        rows = rows[slopes[rows] == np.minimum.accumulate(slopes[rows])]
    corners = list[tuple[float, float, float, int]]()  # each with the figure from which it is best
    for row, slope, cost in zip(
        rows.tolist(), slopes[rows].tolist(), costs[rows].tolist(), strict=True
    ):
        if corners and slope >= corners[-1][1]:
            continue
        while corners:
            since, their_slope, their_cost, _ = corners[-1]
            if (turn := (cost - their_cost) / (their_slope - slope)) > since:
                break
            corners.pop()
        else:
            turn = lowest
        if turn <= highest:
            corners.append((turn, slope, cost, row))
    return np.array([corner[3] for corner in corners])


def spanning(hull: Front, lowest: float, highest: float) -> Ints:
    """The rows of a hull that bound the choices whose unreliability is in this window."""
    down = hull.vectors[:, 1]
    first, last = int((down > highest).sum()) - 1, int((down >= lowest).sum())
    return np.arange(max(first, 0), min(last + 1, len(down)))


def excess(rows: Front, others: Front, within: Floats) -> Floats:
    """For each row and each of the others, the most by which the row's value can be higher."""
    lowest, width = within[0, 1:], within[1, 1:] - within[0, 1:]
    mine, theirs = rows.vectors[:, 1:], others.vectors[:, 1:]
    most: Floats = (rows.costs + mine @ lowest)[:, None] - (others.costs + theirs @ lowest)
    for own, other in zip((mine * width).T, (theirs * width).T.copy(), strict=True):
        rise = own[:, None] - other
        most += np.maximum(rise, 0, out=rise)
    return most


def cover(front: Front, within: Floats, slack: float, most: int) -> tuple[Ints, Floats]:
    """Rows that stand for all the others, and by how much each cost must fall for that.

    One row stands for another if it is never worse by over `slack`, which grows past `most` rows.
    """
    left = (front.costs + front.vectors[:, 1:] @ within[:, 1:].mean(axis=0)).argsort()
    kept, lowered, count = [], [], 0
    while len(left):
        head = front.only(left[: max(4, min(BLOCK, CELLS // len(left)))])
        rows = left[: len(head.costs)][~np.triu(excess(head, head, within) <= slack, 1).any(axis=0)]
        over = excess(front.only(rows), front.only(left), within)
        least = over.min(axis=0)
        short = np.flatnonzero((least > 0) & (least <= slack))
        lower = np.zeros(len(rows))
        np.maximum.at(lower, over[:, short].argmin(axis=0), least[short])
        kept.append(rows)
        lowered.append(lower)
        left = left[(least > slack) & ~np.isin(left, rows)]
        if (count := count + len(rows)) > most:
            slack, count = 4 * slack, most * 3 // 4
    return np.concatenate(kept), np.concatenate(lowered)


def reduced(front: Front, within: Floats, slack: float, most: int) -> tuple[Ints, Front]:
    """A few rows whose least value is no higher than the front's, against anything `within`."""
    if len(front.costs) < 2:
        return np.arange(len(front.costs)), front
    linear = front.linear()
    lost = min(float((linear.costs + linear.vectors[:, 1:] @ within[1, 1:]).min()), 1)
    left = max(1 - lost, within[0, 0])  # the best row always leaves this share of the reliability
    short = np.array([FEW_ROUNDINGS * lost])
    if front.vectors.shape[1] == 2:
        rows = hull(linear, *within[:, 1].tolist())
    else:
        rows, given = cover(linear, within, slack * left, most)
        short = short + given
    # What was given away as a share of the reliability is at most this much as a loss.
    costs = front.costs[rows] - short / np.maximum(left - short, LEAST_DIVISOR)
    return rows, Front(front.vectors[rows], np.maximum(costs, front.costs.min() - MOST_ADDED))
