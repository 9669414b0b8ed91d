"""The state of an exact search: what is left to look at, the best design, and what is proven."""

import math

import numpy as np

from problems.arrays import Bools, Ints
from problems.tolerances import ABOVE_ZERO, AMPLE_MARGIN, GAP
from solvers.deadline import Deadline
from solvers.series.knapsack import Knapsack


class Search:
    """Costs and candidate numbers that go in and out are those of the current `knapsack`."""

    def __init__(
        self, knapsack: Knapsack, deadline: Deadline, most: float = math.inf, reports: bool = True
    ) -> None:
        """Designs that cost over `most`, offset included, are of no use.

        A search whose gap is not that of the user's problem `reports` no progress.
        """
        self._on_gap = deadline.on_gap if reports else None
        self.knapsack = knapsack
        self.deadline = deadline
        self.design: Ints | None = None  # in the choice program's numbers
        self.best = math.inf
        self.bound = 0.0
        self.priced = False  # whether the bound has had what prices can give
        self._first_offset = knapsack.offset
        most -= knapsack.offset
        if knapsack.whole[0] and math.isfinite(most):
            most = math.floor(most) + 0.5
        self._worst = min(knapsack.worst_cost * (1 + AMPLE_MARGIN), most) + ABOVE_ZERO

    def offer(self, design: Ints) -> bool:
        """Keep a design if it is the best so far. Says whether its weights fit."""
        totals = self.knapsack.totals(design)
        if (totals[1:] > self.knapsack.limits).any():
            return False
        if totals[0] < self.best and totals[0] <= self._worst:
            self.best, self.design = float(totals[0]), self.knapsack.source[design]
            self._report()
        return True

    def offer_from_program(self, design: Ints | None) -> None:
        """Offer a design that is in the choice program's numbers."""
        if (renumbered := self.renumbered(design)) is not None:
            self.offer(renumbered)

    def renumbered(self, design: Ints | None) -> Ints | None:
        """A design in the knapsack's numbers, if all its candidates are still there."""
        if design is None:
            return None
        source = self.knapsack.source
        places = np.minimum(source.searchsorted(design), len(source) - 1)
        return places if (source[places] == design).all() else None

    def prove(self, bound: float) -> None:
        """Note that no design, the best so far aside, costs less than `bound`."""
        if self.knapsack.whole[0] and math.isfinite(bound):
            step = self.knapsack.cost_step
            bound = -(-math.ceil(bound) // step) * step
        self.bound = max(self.bound, bound)
        self._report()

    def narrow(self, keep: Bools) -> None:
        """Go on with some candidates alone. The others must be in no better design."""
        narrowed = self.knapsack.only(keep)
        if narrowed is None:
            self.bound = math.inf
            return
        shift = narrowed.offset - self.knapsack.offset
        self.knapsack, self.best = narrowed, self.best - shift
        self.bound, self._worst = max(self.bound - shift, 0.0), self._worst - shift

    @property
    def wanted(self) -> float:
        """No design that costs more is of any interest."""
        return min(self.best, self._worst)

    def ceiling(self, gap: float = GAP) -> float:
        """A cost up to which to look: once nothing is left at or under it, the search is over."""
        if self.design is None:
            return self._worst
        return self.best - gap * (self.best + self.knapsack.offset - self._first_offset)

    def closed(self, gap: float = GAP) -> bool:
        if self.design is None:
            return self.bound > self._worst
        return self.bound >= self.ceiling(gap)

    @property
    def objective_bound(self) -> float:
        """The proven bound, with the cost that was taken out put back."""
        return self.knapsack.offset + min(self.bound, self.best)

    def _report(self) -> None:
        if self._on_gap and self.design is not None and self.best > 0:
            self._on_gap(1 - self.objective_bound / (self.knapsack.offset + self.best))
