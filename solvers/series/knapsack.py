"""The multiple-choice knapsack that the exact solvers work on, in well-conditioned form.

Its cost is what is minimised, and its weights are what is limited; the loss can be either.

Tightening keeps every design that fits. A design has one candidate of each module, so taking a
module's least value out of a row moves all totals, and the limit, alike. Whole weights add up to a
multiple of their common divisor, so their limit rounds down to one. What is left is ≥ 0, so a
candidate that passes a limit alone is in no design, and a limit that the heaviest design meets
excludes none.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from problems.arrays import Bools, Floats, Ints, group_starts
from problems.program import ChoiceProgram
from problems.tolerances import FEW_ROUNDINGS

MOST_GRID_STEPS = 1e10


class Quantity(NamedTuple):
    """A quantity of every candidate, counted in `unit`s. If `whole`, the counts are integers."""

    values: Floats
    unit: float = 1.0
    whole: bool = False

    @staticmethod
    def on_grid(amounts: Floats) -> "Quantity":
        """Decimals and fractions as whole numbers of one step, so that their sums are exact."""
        unit, largest = float(amounts.min(initial=np.inf, where=amounts > 0)), amounts.max()
        if not largest:
            return Quantity(amounts, whole=True)
        while largest < unit * MOST_GRID_STEPS:
            counts = amounts / unit
            rounded = counts.round()
            off_grid = np.abs(counts - rounded) > FEW_ROUNDINGS * counts
            if not off_grid.any():
                return Quantity(rounded, unit, whole=True)
            finer = Fraction(counts[off_grid.argmax()]).limit_denominator(10**7).denominator
            if finer == 1:
                break
            unit /= finer
        return Quantity(amounts)


def limited_resources(program: ChoiceProgram) -> dict[int, tuple[Quantity, float]]:
    """Each resource that has a budget or is minimised, with its budget, which may be infinite."""
    return {
        resource: (Quantity.on_grid(program.usage[resource]), budget)
        for resource, budget in enumerate(program.budgets.tolist())
        if budget < math.inf or resource == program.minimize
    }


@dataclass(frozen=True)
class Knapsack:
    """Choose a candidate of each module for the least cost, with the weights within their limits.

    Every module's least value has been taken out of each row, so all sums are of numbers ≥ 0 and
    keep their relative precision. Candidates that cannot fit and limits that cannot bind are gone.
    """

    rows: Floats  # the cost, then a row per weight
    limits: Floats
    whole: Bools  # which rows hold integers
    module: Ints
    starts: Ints
    source: Ints  # each candidate's number in the choice program
    offset: float = 0.0  # the cost that was taken out

    @staticmethod
    def of(
        module: Ints, cost: Quantity, weights: list[tuple[Quantity, float]]
    ) -> "Knapsack | None":
        """None if it is plain that nothing fits."""
        rows = [cost, *(row for row, _ in weights)]
        everything = Knapsack(
            rows=np.array([row.values for row in rows]),
            limits=np.array([limit / row.unit for row, limit in weights]),
            whole=np.array([row.whole for row in rows]),
            module=module,
            starts=group_starts(module, int(module[-1]) + 1),
            source=np.arange(len(module)),
        )
        return everything._tightened()

    @property
    def cost(self) -> Floats:
        cost: Floats = self.rows[0]
        return cost

    @property
    def weights(self) -> Floats:
        return self.rows[1:]

    @cached_property
    def cost_step(self) -> int:
        """Where costs are whole, that of every design is a multiple of this."""
        return int(np.gcd.reduce(self.cost.astype(np.int64))) or 1

    @property
    def worst_cost(self) -> float:
        return float(np.maximum.reduceat(self.cost, self.starts).sum())

    def totals(self, design: Ints) -> Floats:
        totals: Floats = self.rows.take(design, axis=1).sum(axis=1)
        return totals

    def only(self, keep: Bools) -> "Knapsack | None":
        """The same with fewer candidates, or None if that plainly leaves no design."""
        if not np.logical_or.reduceat(keep, self.starts).all():
            return None
        module = self.module[keep]
        return replace(
            self,
            rows=self.rows.compress(keep, axis=1),
            module=module,
            starts=group_starts(module, len(self.starts)),
            source=self.source[keep],
        )._tightened()

    def _tightened(self) -> "Knapsack | None":
        """The same designs fit, by the argument at the head of this file. None if none does."""
        least = np.minimum.reduceat(self.rows, self.starts, axis=1)
        rows = self.rows - least.take(self.module, axis=1)
        taken = least.sum(axis=1)
        limits = self.limits - taken[1:]
        for row in self.whole[1:].nonzero()[0]:
            step = int(np.gcd.reduce(rows[row + 1].astype(np.int64))) or 1
            rows[row + 1] /= step
            limits[row] = math.floor(limits[row] / step)
        binding = np.maximum.reduceat(rows[1:], self.starts, axis=1).sum(axis=1) > limits
        kept = np.concatenate(([True], binding))
        tight = replace(
            self,
            rows=rows[kept],
            limits=limits[binding],
            whole=self.whole[kept],
            offset=self.offset + float(taken[0]),
        )
        fitting: Bools = np.logical_and.reduce(tight.weights <= tight.limits[:, None])
        return tight if fitting.all() else tight.only(fitting)
