"""The most reliable design of a network: depth first, a batch of partial designs at a time.

A partial design is the room it leaves, and its chances of being at each node of the diagram. Every
candidate of the next part is tried. A branch is dropped only if it passes a budget, or if its
bound, which no completion can beat, misses the target or is within GAP of the best design or worse.
A stopped search claims no more than the least bound of the branches still open.
"""

import math
from typing import NamedTuple

import numpy as np

from problems.arrays import Floats, Ints
from problems.losses import tails
from problems.structure.diagram import moved
from problems.tolerances import FEW_ROUNDINGS, GAP, NETWORK_LIMIT_ROUNDING
from solvers.deadline import Deadline
from solvers.outcome import Outcome
from solvers.structures.small.bounds import Bounds, Decision
from solvers.structures.small.layout import BranchingOrder

FIRST_CELLS = 1_000
MOST_CELLS = 300_000
BATCH = 400_000  # candidates × nodes looked at in one step
BATCH_GROWTH = 2_000  # with each step: small batches reach a first design sooner
MOST_HELD = 100_000_000  # candidates, over the batches of all depths
LOW_RELIABILITY = 8.0  # as a loss; beyond it, 1 − R has too few digits left


class Batch(NamedTuple):
    """Partial designs of one depth, lowest bound first."""

    bound: Floats
    room: Floats  # a row per limit
    chances: Floats  # a row per design
    designs: Ints  # a row per design

    @property
    def depth(self) -> int:
        return int(self.designs.shape[1])

    def only(self, rows: slice) -> "Batch":
        return Batch(self.bound[rows], self.room[:, rows], self.chances[rows], self.designs[rows])


def most_reliable(
    layout: BranchingOrder,
    budgets: Floats,
    start: Ints | None,
    deadline: Deadline,
    any_will_do: bool = False,
) -> Outcome:
    """With `any_will_do`, the search ends at the first design that meets the limits."""
    outcome = _BranchAndBound(
        layout, budgets, start, deadline, any_will_do, by_reliability=False
    ).run()
    program = layout.program
    loss = program.loss_limit if outcome.design is None else program.system_loss(outcome.design)
    if LOW_RELIABILITY < loss < math.inf:
        return _BranchAndBound(
            layout, budgets, outcome.design, deadline, any_will_do, by_reliability=True
        ).run()
    return outcome


class _BranchAndBound:
    """It minimises a `value`: the unreliability or, where that is close to 1, −R."""

    def __init__(
        self,
        layout: BranchingOrder,
        budgets: Floats,
        start: Ints | None,
        deadline: Deadline,
        any_will_do: bool,
        by_reliability: bool,
    ) -> None:
        self.layout, self.deadline, self.any_will_do = layout, deadline, any_will_do
        self.by_reliability, self.limit = by_reliability, layout.program.loss_limit
        self.design = start
        self.best = math.inf if start is None else float(layout.program.system_loss(start))
        least = [table.usage.min(axis=1, keepdims=True) for table in layout.tables]
        binding = sum(table.usage.max(axis=1) for table in layout.tables) > budgets
        self.room = (budgets - np.sum(least, axis=0)[:, 0])[binding]
        self.levels = [
            Decision(*branches, table.loss, *tails(table.loss), (table.usage - own)[binding])
            for branches, table, own in zip(
                layout.diagram.branches, layout.tables, least, strict=True
            )
        ]

    def run(self) -> Outcome:
        if (self.room < 0).any():
            return Outcome("infeasible")
        root = np.eye(len(self.levels[0].failed))[[self.layout.diagram.root]]
        stack = [
            Batch(np.array([-1.0]), self.room[:, None], root, np.zeros((1, 0), dtype=np.int32))
        ]
        bounds, steps, work = self._bounds_on(cells := FIRST_CELLS), 0, 0
        work_per_cell = sum(each.work for each in self.levels)
        while stack and not (self.any_will_do and self.design is not None):
            # Even a search that is out of time goes down once, for a design and a bound.
            if (steps := steps + 1) > len(self.levels) and self.deadline.expired():
                break
            if work > work_per_cell * cells / 4 and cells < MOST_CELLS:  # a finer grid now pays
                bounds = self._bounds_on(cells := 6 * cells)
            batch = self._take_batch(stack, most_work=min(BATCH, BATCH_GROWTH * steps))
            work += len(batch.bound) * self.levels[batch.depth].work
            stack += self._children(batch, bounds)
            self._report(stack)
        if self.design is None:
            return Outcome("unknown", bound=self._bound(stack)) if stack else Outcome("infeasible")
        return Outcome("feasible" if stack else "optimal", self.design, self._bound(stack))

    def _bounds_on(self, cells: int) -> Bounds:
        if_down_and_up = np.array([0.0, -1.0] if self.by_reliability else [1.0, 0.0])
        return Bounds(self.levels, self.room, if_down_and_up, cells, self.deadline.overdue)

    def _take_batch(self, stack: list[Batch], most_work: int) -> Batch:
        """The best of the deepest designs. Of the rest, those that may still win stay open."""
        batch = stack.pop()
        batch = batch.only(slice(int(batch.bound.searchsorted(self._ceiling(), side="right"))))
        most_work = min(most_work, MOST_HELD // len(self.levels) ** 2)
        size = max(1, most_work // self.levels[batch.depth].work)
        if len(batch.bound) > size:
            stack.append(batch.only(slice(size, None)))
        return batch.only(slice(size))

    def _report(self, stack: list[Batch]) -> None:
        if self.deadline.on_gap and not self.any_will_do and 0 < self.best < math.inf:
            self.deadline.on_gap(1 - self._bound(stack) / self.best)

    def _children(self, batch: Batch, bounds: Bounds) -> list[Batch]:
        """Each design with each candidate of the next part, where that fits and may still win."""
        depth = batch.depth
        level = self.levels[depth]
        fits = np.ones((len(batch.bound), len(level.loss)), dtype=bool)
        for room, weights in zip(batch.room, level.weights, strict=True):
            fits &= weights <= room[:, None]
        parent, candidate = fits.nonzero()
        room = batch.room.take(parent, axis=1) - level.weights.take(candidate, axis=1)
        values = bounds.at(depth + 1, room)
        working, failed = (
            moved(batch.chances, to, values.shape[1]) for to in (level.working, level.failed)
        )
        bound = level.up[candidate] * np.einsum("ij,ij->i", working.take(parent, axis=0), values)
        bound += level.down[candidate] * np.einsum("ij,ij->i", failed.take(parent, axis=0), values)
        alive = np.flatnonzero(bound <= self._ceiling())
        alive = alive[bound[alive].argsort(kind="stable")]
        if not len(alive):
            return []
        parent, candidate = parent[alive], candidate[alive]
        designs = np.column_stack((batch.designs[parent], candidate.astype(np.int32)))
        if depth + 1 == len(self.levels):
            self._offer(designs)
            return []
        chances = (
            level.up[candidate, None] * working[parent]
            + level.down[candidate, None] * failed[parent]
        )
        return [Batch(bound[alive], room.take(alive, axis=1), chances, designs)]

    def _offer(self, designs: Ints) -> None:
        """Keep the first of these that meets the target by the system's own arithmetic."""
        for chosen in designs:
            by_part = [
                table.design[candidate]
                for table, candidate in zip(self.layout.tables, chosen, strict=True)
            ]
            design = np.sort(np.concatenate(by_part)).astype(int)
            if (loss := float(self.layout.program.system_loss(design))) <= self.limit:
                if loss < self.best:
                    self.best, self.design = loss, design
                return

    def _ceiling(self) -> float:
        """A design of a higher value misses the target, or gains under GAP on the best."""
        if not self.best:
            return -math.inf
        loss = min(self.best * (1 - GAP), self.limit * (1 + NETWORK_LIMIT_ROUNDING))
        return -math.exp(-loss) if self.by_reliability else -math.expm1(-loss) * (1 + FEW_ROUNDINGS)

    def _bound(self, stack: list[Batch]) -> float:
        """On the loss of every design that is still open."""
        value = min((float(batch.bound[0]) for batch in stack), default=1.0)
        if self.by_reliability:
            loss = -math.log(-value) if value < 0 else math.inf
        else:
            loss = -math.log1p(-max(value, 0) * (1 - FEW_ROUNDINGS)) if value < 1 else math.inf
        return max(min(loss, self.best * (1 - GAP), self.limit), 0.0)
