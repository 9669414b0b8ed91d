"""Find good prices by cutting planes, in steps of limited ratio. Any prices give a true bound."""

from typing import Any

import highspy
import numpy as np

from problems.arrays import Floats, Ints
from problems.tolerances import LEAST_DIVISOR
from solvers.deadline import Deadline
from solvers.structures.priced.regions import Region
from solvers.structures.priced.relaxation import good_design
from solvers.structures.priced.task import Prices

FIRST_RATIO = 16.0
LEAST_RATIO = 1.5
PRECISION = 0.03  # as a share of the gap
FAR_ABOVE = 1e6  # a design of so much more value is left out of the linear program


class PriceSearch:
    """Its `weights` are the prices of the totals when that of the objective is 1."""

    def __init__(self, region: Region, near: Ints, weights: Floats | None = None) -> None:
        """It starts from the risks of a design `near` the best, and from any weights of that."""
        task = self._task = region.task
        self._near, self._others = near, np.arange(len(task.limits)) != task.objective
        self.designs: list[Ints] = []
        self._totals: Floats = np.zeros((len(task.limits), 0))
        self._ratio = FIRST_RATIO if weights is None else LEAST_RATIO
        if weights is None:
            size = max(task.totals(near[None])[task.objective, 0], LEAST_DIVISOR)
            weights = size * (0.1 if task.objective else 3) / self._scales
            weights[task.objective] = 1
        self.weights: Floats = weights

    @property
    def prices(self) -> Prices:
        return Prices(self._task, self.weights / self.weights[0])

    @property
    def design(self) -> Ints:
        """The one of least value."""
        return self.designs[int((self.weights @ self._totals).argmin())]

    @property
    def value(self) -> float:
        """The least of any design seen."""
        return float((self.prices.of_totals @ self._totals).min())

    @property
    def gap(self) -> float:
        """How far that is under the ceiling."""
        return self.prices.ceiling - self.value

    def rival(self) -> Ints:
        """Of the designs about as good as the best at these prices, the most unlike it."""
        is_near = self.prices.of_totals @ self._totals <= self.value + abs(self.gap) / 5
        near = np.array(self.designs)[is_near]
        rival: Ints = near[
            (near != self.design)[:, : self._task.joins.modules].sum(axis=1).argmax()
        ]
        return rival

    def add(self, design: Ints) -> None:
        totals = self._task.totals(design[None])
        self._task.offer(design[None], totals)
        self.designs.append(design)
        self._totals = np.hstack((self._totals, totals))

    def improve(self, region: Region, deadline: Deadline, steps: int | None = None) -> None:
        """Until little more can be gained, beside the gap that is left."""
        trial, task = self.weights, self._task
        for _ in range(steps or 20 + 10 * len(trial)):
            if self.designs:
                self._near = self.designs[int((trial @ self._totals).argmin())]
            self.add(good_design(Prices(task, trial / trial[0]), region, self._near, deadline))
            if self._bound(trial) >= self._bound(self.weights):
                self.weights = trial
            else:
                self._ratio = max(self._ratio**0.7, LEAST_RATIO)
            gap = task.wanted - self._bound(self.weights)
            if gap < 0:
                return
            trial = self._best_nearby()
            loss = self.weights[0] * self._totals[0, (self.weights @ self._totals).argmin()]
            if self._bound(trial) - self._bound(self.weights) <= PRECISION * min(gap, loss / 50):
                return

    @property
    def _scales(self) -> Floats:
        return np.maximum(self._task.limits, LEAST_DIVISOR)

    def _bound(self, weights: Floats) -> float:
        """What the bound would be if there were no designs but those seen."""
        return float((weights @ self._totals).min() - weights * self._others @ self._task.limits)

    def _best_nearby(self) -> Floats:
        """A small linear program, in which each price is a multiple of its present one."""
        weights, others = self.weights, self._others
        values = weights @ self._totals
        scale = max(weights * others @ self._scales, LEAST_DIVISOR)
        slopes = (weights[:, None] * (self._totals - self._task.limits[:, None]))[others].T / scale
        above = (values - values.min()) / scale
        model: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        model.silent()
        count = int(others.sum())
        model.addVars(count, [1 / self._ratio - 1] * count, [self._ratio - 1] * count)
        model.addCol(-1, -highspy.kHighsInf, highspy.kHighsInf, 0, [], [])
        for slope, most in zip(slopes[above < FAR_ABOVE], above[above < FAR_ABOVE], strict=True):
            model.addRow(-highspy.kHighsInf, most, count + 1, range(count + 1), [*-slope, 1])
        model.run()
        trial = weights.copy()
        steps = np.array(model.getSolution().col_value[:count])
        trial[others] *= np.clip(1 + steps, 1 / self._ratio, self._ratio)
        return trial
