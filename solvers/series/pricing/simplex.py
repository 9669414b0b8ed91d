"""The master problem of the search for prices, where there are several limits."""

import numpy as np

from problems.arrays import Floats, Ints
from problems.tolerances import LEAST_PIVOT, LEAST_SIMPLEX_GAIN


class Simplex:
    """The cheapest blend of the designs seen so far that keeps every weight within 1: a tiny LP.

    Its first columns are the slacks, and an artificial design that weighs nothing at a penalty.
    """

    def __init__(self, count: int, penalty: float, most_designs: int) -> None:
        self._count = count
        self._columns = np.eye(count + 1 + most_designs, count + 1)
        self._costs = np.zeros(len(self._columns))
        self._costs[count] = penalty
        self._designs: list[Ints] = []
        self._seen: set[tuple[float, ...]] = set()
        self._basis = np.arange(count + 1)
        self._inverse: Floats = np.eye(count + 1)
        self._optimise()

    def add(self, cost: float, weights: Floats, design: Ints) -> bool:
        """Take in a design. Says whether it changed the blend."""
        if (totals := (cost, *weights.tolist())) in self._seen:
            return False  # else rounding could swap it with its twin for ever
        self._seen.add(totals)
        self._designs.append(design)
        column = self._count + len(self._designs)
        self._columns[column, :-1], self._columns[column, -1] = weights, 1
        self._costs[column] = cost
        return self._optimise()

    def raise_penalty(self, most: float) -> bool:
        """Make the artificial design dearer if the blend still has it. Says whether it did."""
        if self._count not in self._basis or self._costs[self._count] >= most:
            return False
        self._costs[self._count] *= 1e3
        self._optimise()
        return True

    def blend(self) -> list[tuple[float, Ints]]:
        """The real designs in the blend, each with its share."""
        numbers = self._basis - self._count - 1  # negative for the slacks and the artificial design
        return [
            (share, self._designs[number])
            for share, number in zip(self._shares(), numbers, strict=True)
            if number >= 0 and share > 0
        ]

    def _shares(self) -> list[float]:
        """Of the columns in the basis. Every right-hand side is 1."""
        shares: list[float] = self._inverse.sum(axis=1).tolist()
        return shares

    def _optimise(self) -> bool:
        """Pivot while some column lowers the cost. Says whether any did."""
        size = self._count + 1 + len(self._designs)
        columns, costs = self._columns[:size], self._costs[:size]
        duals, pivots = costs[self._basis] @ self._inverse, 0
        while pivots < 10 + 10 * self._count:
            reduced = costs - columns @ duals
            reduced[self._basis] = 0
            entering = int(reduced.argmin())
            if reduced[entering] >= -LEAST_SIMPLEX_GAIN * duals[-1] or not self._pivot(entering):
                break
            duals, pivots = costs[self._basis] @ self._inverse, pivots + 1
        self.value = float(duals.sum())
        self.prices = np.maximum(-duals[:-1], 0)
        return pivots > 0

    def _pivot(self, entering: int) -> bool:
        """Swap it for the first column whose share it drives to 0. Says whether there was one."""
        direction = (self._inverse @ self._columns[entering]).tolist()
        ratios = [
            (max(share, 0) / step, -step, row)
            for row, (share, step) in enumerate(zip(self._shares(), direction, strict=True))
            if step > LEAST_PIVOT
        ]
        if not ratios:
            return False
        basis = self._basis.copy()
        basis[min(ratios)[2]] = entering
        try:
            self._inverse = np.linalg.inv(self._columns[basis].T)
        except np.linalg.LinAlgError:
            return False
        self._basis = basis
        return True
