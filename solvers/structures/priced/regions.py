"""Regions: the sets of designs that the search divides a problem into."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from problems.arrays import Bools, Floats, Ints, group_starts
from solvers.structures.priced.fronts import Front
from solvers.structures.priced.task import DiagramTask, Prices
from solvers.structures.ranges import Ranges

LEAST_REACH = 12  # joins
FAR_ALONG = 0.7  # as a share of the joins with more than two states
MOST_WINDOWS = 4


@dataclass(frozen=True)
class Region:
    """The designs of the allowed candidates that keep some blocks' unreliability in a window.

    It leaves the plain modules free, and `allowed` marks none of their candidates.
    """

    task: DiagramTask
    allowed: Bools
    windows: dict[int, tuple[float, float]] = field(default_factory=dict)

    @cached_property
    def candidates(self) -> list[Ints]:
        """Of each module of the joins."""
        allowed = np.flatnonzero(self.allowed)
        edges = group_starts(self.task.module[allowed], self.task.joins.modules + 1).tolist()
        return [allowed[start:end] for start, end in pairwise(edges)]

    @cached_property
    def ranges(self) -> Ranges:
        return Ranges.of(self.task.joins, self._ends)

    @cached_property
    def _ends(self) -> Floats:
        """The chances of each module's most reliable candidate, and of its least."""
        allowed, task = np.flatnonzero(self.allowed), self.task
        by_loss = allowed[np.lexsort((task.loss[allowed], task.module[allowed]))]
        edges = group_starts(task.module[allowed], task.joins.modules + 1)
        ends: Floats = task.chances[by_loss[np.column_stack((edges[:-1], edges[1:] - 1))]]
        return ends

    def swaying(self, modules: list[int], negligible: float) -> list[int]:
        """Those whose candidates still differ by more than this, most first."""
        sway = np.diff(self._ends[:, :, 1])[:, 0]
        return sorted((m for m in modules if sway[m] > negligible), key=lambda m: -sway[m])

    def shared_modules(self, negligible: float) -> list[int]:
        """Those, such as buses, whose choice still sways the chances far along the diagram."""
        joins, down = self.task.joins, self._ends[:, :, 1]
        wide = [join for join in joins.all if join.states > 2]
        sides = [side for join in wide for side in (join.left, join.right) if side < joins.modules]
        if len(wide) < LEAST_REACH or not (suspects := self.swaying(sides, negligible)):
            return []
        # Every module at its worst but, in each case after the first, one suspect at its best.
        cases = down[:, [1] * (len(suspects) + 1)]
        cases[suspects, np.arange(len(suspects)) + 1] = down[suspects, 0]
        chances = joins.chances(np.stack((1 - cases, cases), axis=2))
        reach = np.zeros(len(suspects))
        for join in wide:
            halved = 2 * chances[join.place][1:] < chances[join.place][0]
            halved[:, self.ranges.risks[join.place][0].argmax()] = False  # down, and so settled
            reach += halved.any(axis=1)
        enough = max(LEAST_REACH, FAR_ALONG * len(wide))
        return [suspect for suspect, own in zip(suspects, reach, strict=True) if own >= enough]

    def at_best(self, modules: list[int], costs: Floats) -> tuple["Region", float]:
        """With these modules at their most reliable, and what that costs above their cheapest."""
        region, extra = self, 0.0
        for own in map(self.candidates.__getitem__, modules):
            best = own[self.task.loss[own].argmin()]
            region, extra = (
                region._without(own[own != best]),
                extra + costs[best] - costs[own].min(),
            )
        return replace(region, windows={}), extra

    def within(self, prices: Prices, outside: list[Front]) -> "Region":
        """Without the candidates that are in no design whose value is within the ceiling."""
        allowed = np.flatnonzero(self.allowed)
        values = [outside[m].least(self.task.chances[own]) for m, own in enumerate(self.candidates)]
        return self._without(
            allowed[np.concatenate(values) + prices.costs[allowed] > prices.ceiling]
        )

    def between(self, one: Ints, other: Ints, costs: Floats) -> list["Region"]:
        """Two halves with a design in each, by the block on which their spending differs most.

        Nothing, if that block has a window already, or there are too many.
        """
        joins = self.task.joins
        chances = joins.chances(self.task.chances[np.column_stack((one, other))])
        more = list(costs[one] - costs[other])[: joins.modules]
        for join in joins.all:
            more.append(more[join.left] + more[join.right])
        blocks = [join.place for join in joins.all[:-1] if join.states == 2]
        block = max(blocks, key=lambda place: abs(more[place]), default=None)
        if block is None or block in self.windows or len(self.windows) >= MOST_WINDOWS:
            return []
        middle = float(np.sqrt(chances[block][:, 1]).prod())
        windows = (0.0, middle), (middle, 1.0)
        return [replace(self, windows=self.windows | {block: window}) for window in windows]

    def split(self, module: int) -> list["Region"]:
        """Into the module's more reliable candidates and the others. It must have two or more."""
        own = self.candidates[module]
        down = self.task.chances[own, 1]
        worse = down > down.max() / 10
        if worse.all():
            worse = down.argsort().argsort() >= len(own) // 2
        return [self._without(own[side]) for side in (worse, ~worse)]

    def _without(self, candidates: Ints) -> "Region":
        allowed = self.allowed.copy()
        allowed[candidates] = False
        return replace(self, allowed=allowed)
