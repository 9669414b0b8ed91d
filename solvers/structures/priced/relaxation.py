"""With the budgets priced, the least value that any design has, and any design with a given piece.

A place affects the value only by its chances and its cost. Fronts carry those up the tree of joins,
and then the risks down.
"""

from collections.abc import Callable

import numpy as np

from problems.arrays import Floats, Ints
from problems.clock import OutOfTimeError
from problems.tolerances import BOUND_ROUNDING
from solvers.deadline import Deadline
from solvers.structures.joins import ROOT_RISKS, Join, added_loss
from solvers.structures.priced.fronts import Front, hull, reduced, spanning
from solvers.structures.priced.regions import Region
from solvers.structures.priced.task import Prices

PROBES = 24
MOST_ROWS = 200  # in a front of more than two states; past it, the bound is weakened
HOPELESS = 100  # times the limit on the loss, given away by that weakening

Reduce = Callable[[int, Front], tuple[Ints, Front]]


class TooWideError(Exception):
    """Fronts of the allowed length give away many times what there is to prove."""


def check_time(deadline: Deadline) -> None:
    if deadline.overdue():
        raise OutOfTimeError


def _upwards(
    prices: Prices, region: Region, reduce: Reduce, deadline: Deadline
) -> tuple[list[Front], Ints]:
    """The front inside each place, and the design of least value."""
    task, fronts, origins = prices.task, list[Front](), list[Ints]()
    everything = Front(task.chances, prices.costs)
    for module, own in enumerate(region.candidates):
        rows, front = reduce(module, everything.only(own))
        fronts.append(front)
        origins.append(own[rows])
    for join in task.joins.all:
        check_time(deadline)
        left, right = fronts[join.left], fronts[join.right]
        costs = np.add.outer(left.costs, right.costs).ravel()
        rows, front = reduce(join.place, Front(join.chances(left.vectors, right.vectors), costs))
        if join.place in region.windows:
            kept = spanning(front, *region.windows[join.place])
            rows, front = rows[kept], front.only(kept)
        fronts.append(front)
        origins.append(np.array(np.divmod(rows, len(right.costs))))
    top = fronts[task.joins.root]
    best = np.argsort(top.costs + added_loss(top.vectors[:, 1]))[:1]
    return fronts, np.append(task.joins.traced(origins, best), prices.best_plain()[0])


def good_design(prices: Prices, region: Region, near: Ints, deadline: Deadline) -> Ints:
    """One of low value, quickly: fronts keep what is best against a sample of risks.

    Half of the sample is around the risks of the design `near`.
    """
    task = prices.task
    risks = task.joins.risks(task.chances[near, None], task.joins.wide)
    random, shape = np.random.default_rng(0), (max(each.size for each in risks.values()), PROBES)
    factors = np.exp(random.standard_normal(shape) * np.linspace(0, 3, PROBES))
    shares = random.random(shape) ** 4

    def reduce(place: int, front: Front) -> tuple[Ints, Front]:
        if len(front.costs) == 1:
            return np.arange(1), front
        linear = front.linear()
        if front.vectors.shape[1] == 2:
            rows = hull(linear, *region.ranges.risks[place][:, 1].tolist())
        else:
            (lowest, highest), states = region.ranges.risks[place][..., None], risks[place].size
            anywhere = lowest + (highest - lowest) * shares[:states]
            probes = np.hstack((np.minimum(risks[place].T * factors[:states], 1), anywhere))
            rows = np.unique((linear.vectors @ probes + linear.costs[:, None]).argmin(axis=0))
        return rows, front.only(rows)

    return _upwards(prices, region, reduce, deadline)[1]


class Relaxation:
    """Bounds that fall short of the least values by `slack` in all, or more if fronts are long."""

    def __init__(self, prices: Prices, region: Region, slack: float, deadline: Deadline) -> None:
        ranges = region.ranges
        self.prices, self._ranges, self._deadline = prices, ranges, deadline
        self._slack = slack / max(sum(each.shape[1] > 2 for each in ranges.risks), 1)
        self._to_give = HOPELESS * (prices.task.limits[0] + BOUND_ROUNDING * prices.ceiling)
        self._inside, self.design = _upwards(prices, region, self._reduced_inside, deadline)
        self._plain = prices.best_plain()[1]
        self.least = self._plain + float(self._inside[prices.task.joins.root].least(ROOT_RISKS)[0])

    def outside(self) -> list[Front]:
        """The front of risks at each place, for the designs whose value is within the ceiling."""
        inside, ceiling = self._inside, self.prices.ceiling
        fronts = [Front(ROOT_RISKS, np.array([self._plain]))] * len(inside)

        def useful(front: Front, against: Front) -> Front:
            values = front.costs + against.least(front.vectors)
            return front.only(np.flatnonzero(values <= ceiling))

        for join in reversed(self.prices.task.joins.all):
            check_time(self._deadline)
            inside[join.place] = useful(inside[join.place], fronts[join.place])
            for side, other in join.sides:
                front = useful(_around(join, side, fronts[join.place], inside[other]), inside[side])
                fronts[side] = self._reduced(front, self._ranges.chances[side])[1]
                inside[side] = useful(inside[side], fronts[side])
        return fronts

    def _reduced(self, front: Front, within: Floats) -> tuple[Ints, Front]:
        return reduced(front, within, self._slack, MOST_ROWS)

    def _reduced_inside(self, place: int, front: Front) -> tuple[Ints, Front]:
        rows, kept = self._reduced(front, self._ranges.risks[place])
        self._to_give -= max((front.costs[rows] - kept.costs).max() - self._slack, 0)
        if self._to_give < 0:
            raise TooWideError
        return rows, kept


def _around(join: Join, side: int, outside: Front, other: Front) -> Front:
    """All that is outside one side of a join: what is outside the join, with its other side."""
    risks, added = join.risks(side, outside.vectors, other.vectors)
    return Front(risks, np.add.outer(outside.costs, other.costs).ravel() + added)
