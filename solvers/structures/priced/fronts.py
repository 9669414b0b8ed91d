"""Fronts: the few priced choices of a set of modules that can be best, whatever the others are.

A row is a vector and a cost. Against a vector from the other side, chances against risks or risks
against chances, its value is their product plus its cost.
"""

import math
from typing import NamedTuple

import numpy as np

from problems.arrays import Floats, Ints

BLOCK = 48
CELLS = 400_000  # in one product, which then stays in the processor's cache


class Front(NamedTuple):
    vectors: Floats
    costs: Floats

    def only(self, rows: Ints) -> "Front":
        return Front(self.vectors.take(rows, axis=0), self.costs[rows])

    def least(self, against: Floats) -> Floats:
        """The least value of any row, against each of these vectors."""
        if not len(self.costs) or not len(against):
            return np.full(len(against), np.inf)
        if against.shape[1] == 2:  # a hull, whose rows take turns as the other side grows
            slopes, costs = self.vectors[:, 1], self.costs
            with np.errstate(over="ignore"):
                turns = (costs[1:] - costs[:-1]) / (slopes[:-1] - slopes[1:])
            best = turns.searchsorted(against[:, 1])
            least: Floats = slopes[best] * against[:, 1] + costs[best]
            return least
        rows, step = np.column_stack((self.costs, self.vectors[:, 1:])), CELLS // len(self.costs)
        others = np.vstack((np.ones(len(against)), against.T[1:]))
        pieces = range(0, len(against), step + 1)
        return np.concatenate([(rows @ others[:, n : n + step + 1]).min(axis=0) for n in pieces])


def hull(front: Front, lowest: float, highest: float) -> Ints:
    """With two states: the rows that are best against some figure in this range, cheapest first."""
    slopes, costs = front.vectors[:, 1], front.costs
    first, last = (costs + lowest * slopes).argmin(), (costs + highest * slopes).argmin()
    rows = np.flatnonzero((slopes <= slopes[first]) & (costs <= costs[last]))
    rows = rows[costs[rows].argsort()] if len(rows) else np.array([first])
    ordered = slopes[rows]
    rows = rows[ordered < np.minimum.accumulate(np.concatenate(([np.inf], ordered[:-1])))]
    corners: list[
        tuple[float, float, float, int]
    ] = []  # each with the figure from which it is best
    for row, slope, cost in zip(
        rows.tolist(), slopes[rows].tolist(), costs[rows].tolist(), strict=True
    ):
        turn = -math.inf
        while corners:
            since, their_slope, their_cost, _ = corners[-1]
            if (turn := (cost - their_cost) / (their_slope - slope)) > since:
                break
            corners.pop()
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
    """Rows that stand for all the others, and their costs, lowered by as much as that takes.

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
        lowered.append(front.costs[rows] - lower)
        left = left[(least > slack) & ~np.isin(left, rows)]
        if (count := count + len(rows)) > most:
            slack, count = 4 * slack, most * 3 // 4
    return np.concatenate(kept), np.concatenate(lowered)


def reduced(front: Front, within: Floats, slack: float, most: int) -> tuple[Ints, Front]:
    """A few rows whose least value is no higher than the front's, against anything `within`."""
    if len(front.costs) < 2:
        return np.arange(len(front.costs)), front
    if front.vectors.shape[1] == 2:
        rows = hull(front, *within[:, 1])
        return rows, front.only(rows)
    rows, costs = cover(front, within, slack, most)
    return rows, Front(front.vectors[rows], costs)
