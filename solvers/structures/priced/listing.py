"""List the designs whose value is within the ceiling, join by join, with what they really use.

A partial design is dropped if its bound is over the ceiling, if it passes a limit, or if another
uses no more and is no less reliable whatever the rest may be. Where a table would be too long,
those of highest bound go too, and then nothing is claimed of values from the least of these on.
The search of a series, which is exact too, puts the last table together with the plain modules.
"""

from typing import NamedTuple

import numpy as np

from problems.arrays import Floats, Ints
from problems.clock import OutOfTimeError
from problems.dominance import undominated
from problems.losses import loss_from, unreliability_of
from problems.tolerances import BOUND_ROUNDING, LEAST_COMPARED_CHANCE
from solvers.deadline import Deadline
from solvers.series.knapsack import Knapsack, Quantity
from solvers.series.objectives import Method
from solvers.series.search import Search
from solvers.structures.joins import Join
from solvers.structures.priced.fronts import Front
from solvers.structures.priced.relaxation import check_time
from solvers.structures.priced.task import Prices
from solvers.structures.ranges import Ranges

CHUNK = 50_000  # pairs
PAIRS_PER_ROW = 400  # what a join of two long tables may cost, beside the width
NEIGHBOURS = 1, 2, 3, 5, 8


class JoinTable(NamedTuple):
    """Partial designs, lowest bound first."""

    bound: Floats
    chances: Floats
    usage: Floats  # a row per resource
    origin: Ints  # in the last axis

    def only(self, rows: Ints) -> "JoinTable":
        chances, usage = self.chances.take(rows, axis=0), self.usage.take(rows, axis=1)
        return JoinTable(self.bound[rows], chances, usage, self.origin.take(rows, axis=-1))

    def plus(self, other: "JoinTable") -> "JoinTable":
        return JoinTable(
            np.concatenate((self.bound, other.bound)),
            np.vstack((self.chances, other.chances)),
            np.hstack((self.usage, other.usage)),
            np.hstack((self.origin, other.origin)),
        )


class NearBoundSearch:
    """One pass up the joins. `outside` has, for each place, the best that the rest can do."""

    def __init__(
        self, prices: Prices, outside: list[Front], ranges: Ranges, width: int, deadline: Deadline
    ) -> None:
        self._prices, self._outside, self._ranges = prices, outside, ranges
        self._width, self._deadline = width, deadline
        self._proven = np.inf

    def run(self, candidates: list[Ints], method: Method) -> float:
        """Offers the best, and gives a value under which it has missed no design of interest."""
        task = self._prices.task
        tables, origins = dict[int, JoinTable](), list[Ints]()
        for module, own in enumerate(candidates):
            table = self._bounded(module, task.chances[own], task.usage[:, own], own)
            tables[module] = table.only(table.bound.argsort())
            origins.append(tables[module].origin)
        for join in task.joins.all:
            left, right = tables.pop(join.left), tables.pop(join.right)
            if not len(left.bound) or not len(right.bound):
                return self._proven
            tables[join.place] = self._joined(join, left, right)
            origins.append(tables[join.place].origin.astype(np.int32))
        if len((top := tables[task.joins.root]).bound):
            self._complete(top, origins, method)
        return self._proven

    def _complete(self, top: JoinTable, origins: list[Ints], method: Method) -> None:
        """The table of all the joins is as one more module, in series with the plain ones."""
        task, rows = self._prices.task, len(top.bound)
        plain = np.flatnonzero(task.plain)
        loss = np.append(loss_from(*top.chances.T), task.loss[plain])
        totals = np.vstack((loss, np.hstack((top.usage, task.usage[:, plain]))))
        limited = [
            (Quantity(row, whole=whole), limit)
            for row, whole, limit in zip(totals, task.whole, task.limits, strict=True)
        ]
        cost, most = limited.pop(task.objective)
        module = np.append(np.zeros(rows, dtype=int), task.module[plain] - task.joins.modules + 1)
        if (knapsack := Knapsack.of(module, cost, limited)) is None:
            return
        method(search := Search(knapsack, self._deadline, most, reports=False))
        if (found := search.design) is not None:
            design = np.append(task.joins.traced(origins, found[:1]), plain[found[1:] - rows])
            task.keep(design, float(cost.values[found].sum()))
        if not search.closed():
            raise OutOfTimeError

    def _joined(self, join: Join, left: JoinTable, right: JoinTable) -> JoinTable:
        """The pairs of a row from each side that are within the ceiling, and that none beats."""
        left, right = self._affordable(left, right)
        step, table, ceiling = CHUNK // len(right.bound) + 1, None, self._prices.ceiling
        for start in range(0, len(left.bound), step):
            check_time(self._deadline)
            some = slice(start, start + step)
            usage = left.usage[:, some, None] + right.usage[:, None]
            chances = join.chances(left.chances[some], right.chances)
            pairs = np.arange(len(chances)) + start * len(right.bound)
            more = self._bounded(join.place, chances, usage.reshape(len(usage), len(pairs)), pairs)
            more = more.only(np.flatnonzero(more.bound <= ceiling))
            table = more if table is None else table.plus(more)
            if len(table.bound) > 8 * self._width:
                table = self._shortened(join.place, table)
                if len(table.bound) == self._width:
                    ceiling = max(self._proven, table.bound[-1])
        assert table is not None
        if min(len(left.bound), len(right.bound)) > 1:
            table = self._shortened(join.place, table)
        return table._replace(origin=np.array(np.divmod(table.origin, len(right.bound))))

    def _affordable(self, left: JoinTable, right: JoinTable) -> tuple[JoinTable, JoinTable]:
        """Both tables, cut at one level of the bound if their pairs would be too many."""
        most = PAIRS_PER_ROW * self._width
        if len(left.bound) * len(right.bound) <= most:
            return left, right
        levels = np.union1d(left.bound, right.bound)
        counts = [np.sort(table.bound).searchsorted(levels) for table in (left, right)]
        last = max(int(np.searchsorted(counts[0] * counts[1], most)) - 1, 0)
        return self._cut(left, max(counts[0][last], 1)), self._cut(right, max(counts[1][last], 1))

    def _bounded(self, place: int, chances: Floats, usage: Floats, origin: Ints) -> JoinTable:
        """Those of these partial designs that can meet the limits, and are within the ceiling."""
        prices, limits = self._prices, self._prices.task.limits
        fits = chances @ self._ranges.risks[place][0] <= unreliability_of(limits[0]) * (
            1 + BOUND_ROUNDING
        )
        for row, limit in zip(usage, limits[1:], strict=True):
            fits &= row <= limit
        table = JoinTable(np.zeros(len(fits)), chances, usage, origin).only(np.flatnonzero(fits))
        bound = self._outside[place].least(table.chances) + prices.of_totals[1:] @ table.usage
        return table._replace(bound=bound).only(np.flatnonzero(bound <= prices.ceiling))

    def _shortened(self, place: int, table: JoinTable) -> JoinTable:
        if len(table.usage) > 1:  # then few rows are beaten
            table = self._cut(table.only(table.bound.argsort()), 8 * self._width)
        table = table.only(self._unbeaten(place, table))
        return self._cut(table.only(table.bound.argsort()), self._width)

    def _cut(self, table: JoinTable, length: int) -> JoinTable:
        """Its first rows. Nothing is then claimed from the least bound of the others on."""
        if len(table.bound) <= length:
            return table
        self._proven = min(self._proven, float(table.bound[length:].min()))
        return table.only(np.arange(length))

    def _unbeaten(self, place: int, table: JoinTable) -> Ints:
        """In order of use, rows that beat each other mostly lie close together."""
        chances, usage = table.chances, table.usage
        if len(chances) < 2:
            return np.arange(len(chances))
        if chances.shape[1] == 2 and len(usage) < 2:
            return undominated(np.vstack((usage, loss_from(*chances.T))))
        lowest, highest = self._ranges.risks[place]
        rows = np.lexsort((chances @ (lowest + highest), *usage))
        for apart in NEIGHBOURS:
            c, u = chances.take(rows, axis=0), usage.take(rows, axis=1)
            rise = c[:-apart] - c[apart:]
            beaten = rise @ lowest + np.maximum(rise, 0) @ (highest - lowest) <= 0
            beaten &= c[apart:, 0] > LEAST_COMPARED_CHANCE
            beaten &= (u[:, :-apart] <= u[:, apart:]).all(axis=0)
            rows = np.delete(rows, np.flatnonzero(beaten) + apart)
        return rows
