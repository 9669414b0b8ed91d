"""What the search is after, the best design so far, and the prices that turn limits into costs."""

import math
from typing import NamedTuple

import numpy as np

from problems.arrays import Floats, Ints, first_minima
from problems.losses import loss_from, tails
from problems.program import ChoiceProgram
from problems.tolerances import AMPLE_MARGIN, BOUND_ROUNDING, GAP
from solvers.outcome import Outcome, Status
from solvers.series.knapsack import Knapsack, Quantity, limited_resources
from solvers.structures.joins import Joins


class DiagramTask:
    """The program's first modules are those of the joins. The `plain` others are in series.

    A design's `totals` are its loss and its use of each resource, above the least. One of them is
    the `objective`. Its limit is what a design must meet to be of any more interest.
    """

    def __init__(
        self, program: ChoiceProgram, joins: Joins, knapsack: Knapsack, cost: Quantity, most: float
    ) -> None:
        """The knapsack's `cost` is the resource to minimise, if any, and must be within `most`."""
        self._knapsack, self._cost = knapsack, cost
        self.joins, self.module, self.starts = joins, knapsack.module, knapsack.starts
        self.loss = program.loss[knapsack.source]
        self.chances = np.column_stack(tails(self.loss))
        self.plain = self.module >= joins.modules
        self.objective = int(program.minimize is not None)
        self.usage = knapsack.rows[1 - self.objective :]
        self.whole = np.append(False, knapsack.whole[1 - self.objective :])
        worst = self.totals(first_minima(-self.loss, self.starts, self.module)[None])[0, 0]
        loss = min(program.loss_limit, worst * (1 + AMPLE_MARGIN))
        own = min(most / cost.unit - knapsack.offset, knapsack.worst_cost * (1 + AMPLE_MARGIN))
        self.limits: Floats = np.array([loss, *[own] * self.objective, *knapsack.limits])
        self.design: Ints | None = None
        self.best = math.inf

    @staticmethod
    def of(program: ChoiceProgram, joins: Joins, start: Ints | None) -> "DiagramTask | None":
        """None if it is plain that nothing fits. `start` is a design that does."""
        budgets, cost, most = limited_resources(program), Quantity(0 * program.loss), math.inf
        if program.minimize is not None:
            cost, most = budgets.pop(program.minimize)
        if (knapsack := Knapsack.of(program.module, cost, list(budgets.values()))) is None:
            return None
        task = DiagramTask(program, joins, knapsack, cost, most)
        if start is not None and np.isin(start, knapsack.source).all():
            designs = knapsack.source.searchsorted(start)[None]
            task.offer(designs, task.totals(designs))
        return task

    @property
    def wanted(self) -> float:
        """The most that a design's objective may be, if it is to beat the best so far."""
        return float(self.limits[self.objective])

    def outcome(self, least_open: float) -> Outcome:
        """Given a bound on the objective of all designs that have not been ruled out."""
        bound = max(min(least_open, self.wanted), 0)
        if self.whole[self.objective]:
            bound = math.floor(self.wanted) + 1 if least_open == math.inf else math.ceil(bound)
        bound = (bound + self._knapsack.offset) * self._cost.unit
        if self.design is None:
            return (
                Outcome("infeasible") if least_open == math.inf else Outcome("unknown", bound=bound)
            )
        status: Status = "optimal" if least_open == math.inf else "feasible"
        return Outcome(status, self._knapsack.source[self.design], bound)

    def totals(self, designs: Ints) -> Floats:
        """A row per total, from a row per design."""
        joined, plain = np.hsplit(designs, [self.joins.modules])
        loss = loss_from(*self.joins.chances(self.chances[joined.T])[self.joins.root].T)
        return np.vstack((loss + self.loss[plain].sum(axis=1), self.usage[:, designs].sum(axis=2)))

    def offer(self, designs: Ints, totals: Floats) -> None:
        """Keep the best of these that is within the limits."""
        if len(fitting := np.flatnonzero((totals <= self.limits[:, None]).all(axis=0))):
            row = fitting[totals[self.objective, fitting].argmin()]
            self.keep(designs[row], float(totals[self.objective, row]))

    def keep(self, design: Ints, objective: float) -> None:
        """One that is known to be within the limits."""
        self.design, self.best = design, objective
        self.limits[self.objective] = objective * (1 - GAP) if objective else -1
        if self.whole[self.objective]:
            self.limits[self.objective] = math.floor(self.wanted)


class Prices(NamedTuple):
    """A design's value is its totals at these prices, of which that of the loss is 1.

    One that is within the limits has no more value than they have.
    """

    task: DiagramTask
    of_totals: Floats

    @property
    def costs(self) -> Floats:
        costs: Floats = self.of_totals[1:] @ self.task.usage
        return costs

    @property
    def ceiling(self) -> float:
        """No design of a higher value is of interest."""
        return float(self.of_totals @ self.task.limits) * (1 + BOUND_ROUNDING)

    def best_plain(self) -> tuple[Ints, float]:
        """The candidate of least value of each plain module, and the sum of those values."""
        task, values = self.task, self.task.loss + self.costs
        best = first_minima(values, task.starts, task.module)[task.joins.modules :]
        return best, float(values[best].sum())

    def bound(self, value: float) -> float:
        """On the objective of the designs that are within the limits and of at least this value."""
        limits = self.task.limits.copy()
        limits[self.task.objective] = 0
        spare = value * (1 - BOUND_ROUNDING) - self.of_totals @ limits * (1 + BOUND_ROUNDING)
        return float(spare / self.of_totals[self.task.objective])
