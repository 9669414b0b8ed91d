"""What the search is after, the best design so far, and the prices that turn limits into costs."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from problems.arrays import Floats, Ints
from problems.losses import loss_from, tails
from problems.program import ChoiceProgram
from problems.tolerances import (
    AMPLE_MARGIN,
    BOUND_ROUNDING,
    BUDGET_ROUNDING,
    GAP,
    NETWORK_LIMIT_ROUNDING,
)
from solvers.outcome import Outcome, Status
from solvers.series.knapsack import Knapsack, Row
from solvers.structures.joins import Joins


class Task:
    """A design's `totals` are its loss and its use of each resource, above the least.

    One of them is the `objective`. Its limit is what a design must meet to be of any more interest.
    """

    def __init__(self, program: ChoiceProgram, knapsack: Knapsack, cost: Row, most: float) -> None:
        """The knapsack's `cost` is the resource to minimise, if any, and must be within `most`."""
        assert program.structure is not None
        self._program, self._knapsack, self._cost = program, knapsack, cost
        self.joins = Joins(program.structure.split, program.modules)
        self.module, self.loss = knapsack.module, program.loss[knapsack.source]
        self.chances = np.column_stack(tails(self.loss))
        self.objective = int(program.minimize is not None)
        self.usage = knapsack.rows[1 - self.objective :]
        worst = program.structure.loss(np.maximum.reduceat(self.loss, knapsack.starts)[:, None])[0]
        loss = min(program.loss_limit * (1 + NETWORK_LIMIT_ROUNDING), worst * (1 + AMPLE_MARGIN))
        own = min(most / cost.unit - knapsack.offset, knapsack.worst_cost * (1 + AMPLE_MARGIN))
        self.limits: Floats = np.array([loss, *[own] * self.objective, *knapsack.limits])
        self.design: Ints | None = None
        self.best = math.inf

    @staticmethod
    def of(program: ChoiceProgram, start: Ints | None) -> "Task | None":
        """None if it is plain that nothing fits. `start` is a design that does."""
        budgets = {
            resource: (Row.on_grid(program.usage[resource]), float(program.budgets[resource]))
            for resource in np.isfinite(program.budgets).nonzero()[0].tolist()
        }
        cost, most = Row(0 * program.loss), math.inf
        if (resource := program.minimize) is not None:
            cost, most = budgets.pop(resource, (Row.on_grid(program.usage[resource]), most))
        if (knapsack := Knapsack.of(program.module, cost, list(budgets.values()))) is None:
            return None
        task = Task(program, knapsack, cost, most)
        if start is not None and np.isin(start, knapsack.source).all():
            designs = knapsack.source.searchsorted(start)[None]
            task.offer(designs, task.totals(designs))
        return task

    @property
    def wanted(self) -> float:
        return float(self.limits[self.objective])

    def outcome(self, least_open: float) -> Outcome:
        """Given a bound on the objective of all designs that have not been ruled out."""
        bound = max(min(least_open, self.wanted), 0)
        if self.objective and self._cost.whole:
            whole = self.best if least_open == math.inf else math.ceil(bound)
            bound = (whole + self._knapsack.offset) * self._cost.unit
        elif self.objective:
            bound += self._knapsack.offset
        if self.design is None:
            return (
                Outcome("infeasible") if least_open == math.inf else Outcome("unknown", bound=bound)
            )
        status: Status = "optimal" if least_open == math.inf else "feasible"
        return Outcome(status, self._knapsack.source[self.design], bound)

    def with_no_more_than(self, design: Ints) -> ChoiceProgram:
        """The program of the most reliable design that uses no more of the minimised resource."""
        budgets, spent = self._program.budgets.copy(), self._cost.values[design].sum()
        budgets[self._program.minimize] = spent * self._cost.unit * (1 + BUDGET_ROUNDING)
        return replace(self._program, budgets=budgets, minimize=None)

    def totals(self, designs: Ints) -> Floats:
        """A row per total, from a row per design."""
        loss = loss_from(*self.joins.chances(self.chances[designs.T])[self.joins.root].T)
        return np.vstack((loss, self.usage[:, designs].sum(axis=2)))

    def offer(self, designs: Ints, totals: Floats) -> None:
        """Keep the best of these that is within the limits, by the system's own arithmetic."""
        fitting = np.flatnonzero((totals <= self.limits[:, None]).all(axis=0))
        for row in fitting[totals[self.objective, fitting].argsort(kind="stable")]:
            loss = float(self._program.system_loss(self._knapsack.source[designs[row]]))
            if loss <= self._program.loss_limit:
                self.design, self.best = designs[row], float(totals[self.objective, row])
                self.limits[self.objective] = self._worth_finding(loss)
                return

    def _worth_finding(self, loss: float) -> float:
        if not self.best:
            return -1.0
        if not self.objective:
            return loss * (1 - GAP)
        return self.best - 1 if self._cost.whole else self.best * (1 - GAP)


class Prices(NamedTuple):
    """A design's value is its totals at these prices, of which that of the loss is 1.

    One that is within the limits has no more value than they have.
    """

    task: Task
    of_totals: Floats

    @property
    def costs(self) -> Floats:
        costs: Floats = self.of_totals[1:] @ self.task.usage
        return costs

    @property
    def ceiling(self) -> float:
        """No design of a higher value is of interest."""
        return float(self.of_totals @ self.task.limits) * (1 + BOUND_ROUNDING)

    def bound(self, value: float) -> float:
        """On the objective of the designs that are within the limits and of at least this value."""
        limits = self.task.limits.copy()
        limits[self.task.objective] = 0
        spare = value * (1 - BOUND_ROUNDING) - self.of_totals @ limits * (1 + BOUND_ROUNDING)
        return float(spare / self.of_totals[self.task.objective])
