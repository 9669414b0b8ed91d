"""Fold a block of a structure into a part: one table of its Pareto-optimal designs.

A block that shares no module with the rest affects the system only by its loss and its use, and the
system never gains from a higher loss. So a candidate that another matches in both can go. Part way
through a gate, the chances of each count of working children take the place of the loss.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from problems.arrays import Floats, Ints
from problems.dominance import TooManyError, undominated
from problems.losses import loss_from, tails
from problems.models.arithmetic.counts import add, threshold_losses
from problems.program import ChoiceProgram
from problems.structure.diagram import DOWN, UP, Diagram, moved
from problems.structure.tree import Gate, Node
from problems.tolerances import SUM_ROUNDING

CHUNK = 1_000_000
MOST_ENTRIES = 30_000_000


class PartTable(NamedTuple):
    loss: Floats
    usage: Floats  # a row per resource
    design: Ints  # a row per candidate of the part, with those of its modules

    def only(self, rows: Ints) -> "PartTable":
        return PartTable(self.loss[rows], self.usage.take(rows, axis=1), self.design[rows])


class PartFolder:
    """Folds over one program's modules, and gives up on any step that takes over `work`.

    A table is empty if no candidate fits the budgets.
    """

    def __init__(self, program: ChoiceProgram, work: float, expired: Callable[[], bool]) -> None:
        self._program, self._work, self._expired = program, work, expired
        self._edges = np.append(program.starts, len(program.loss))
        self._least = np.minimum.reduceat(program.usage, self._edges[:-1], axis=1)
        self._spare_room = program.budgets * (1 + SUM_ROUNDING) - self._least.sum(axis=1)
        self._counted = np.isfinite(program.budgets)
        if program.minimize is not None:
            self._counted[program.minimize] = True
        self._tables: dict[Node, PartTable | None] = {}

    def table(self, node: Node) -> PartTable | None:
        """Of a module or a tree of gates; None if that is too large."""
        if node not in self._tables:
            try:
                self._tables[node] = (
                    self.module(node) if isinstance(node, int) else self._gate(node)
                )
            except TooManyError:
                self._tables[node] = None
        return self._tables[node]

    def network(self, diagram: Diagram[Node]) -> PartTable | None:
        """By listing every candidate that fits; None if there are too many."""
        so_far, chances = self._nothing(), np.eye(len(diagram.branches[0][0]))[[diagram.root]]
        sizes = [len(failed) for failed, _ in diagram.branches[1:]] + [2]
        try:
            for part, branches, size in zip(
                diagram.variables, diagram.branches, sizes, strict=True
            ):
                table = self._next(part, len(chances) * size)
                pairs = np.concatenate([np.zeros(0, dtype=int), *self._fitting(so_far, table, 1)])
                old, new = np.divmod(pairs, len(table.loss) or 1)
                failed, working = (moved(chances, to, size)[old] for to in branches)
                up, down = tails(table.loss[new, None])
                so_far, chances = _joined(so_far, table, old, new), up * working + down * failed
            so_far = so_far._replace(loss=loss_from(chances[:, UP], chances[:, DOWN]))
            return so_far.only(self._unbeaten(so_far.loss, so_far.usage))
        except TooManyError:
            return None

    def module(self, module: int) -> PartTable:
        """Its candidates that fit beside the cheapest of the others, and that none beats."""
        program, candidates = self._program, np.arange(*self._edges[module : module + 2])
        table = PartTable(
            program.loss[candidates],
            program.usage[:, candidates],
            candidates[:, None].astype(np.int32),
        )
        fits = table.usage <= self._room(candidates[:1])
        table = table.only(np.flatnonzero(fits.all(axis=0)))
        try:
            return table.only(self._unbeaten(table.loss, table.usage, 1e9))
        except TooManyError:
            return table

    def idle(self, module: int) -> PartTable:
        """Of a module that makes no difference to the system."""
        table = self.module(module)
        return table._replace(loss=0 * table.loss)

    def _gate(self, gate: Node) -> PartTable:
        """Add one child at a time, keeping the partial designs that no other beats."""
        assert isinstance(gate, Gate)
        # Count the children that work or those that fail, whichever settles the gate sooner.
        fatal = len(gate.children) - gate.needed + 1
        by_failures = fatal < gate.needed
        counts: Floats = np.eye(1, min(fatal, gate.needed) + 1)
        if len(gate.children) == 1:
            return self._next(gate.children[0], 0)
        so_far = self._nothing()
        for place, child in enumerate(gate.children, start=1):
            table = self._next(child, counts.size)
            one = np.zeros((len(table.loss), counts.shape[1]))
            one[:, int(not by_failures)], one[:, int(by_failures)] = tails(table.loss)
            old = new = pairs = np.zeros(0, dtype=int)
            for fitting in self._fitting(so_far, table, counts.shape[1]):
                old, new = np.divmod(pairs := np.append(pairs, fitting), len(one))
                risks = threshold_losses(
                    add(counts[old], one[new]), by_failures, place == len(gate.children)
                )
                kept = self._unbeaten(risks, so_far.usage[:, old] + table.usage[:, new])
                pairs, old, new = pairs[kept], old[kept], new[kept]
            so_far, counts = _joined(so_far, table, old, new), add(counts[old], one[new])
        return so_far._replace(loss=threshold_losses(counts, by_failures, True)[0])

    def _nothing(self) -> PartTable:
        return PartTable(np.zeros(1), np.zeros((len(self._counted), 1)), np.zeros((1, 0), np.int32))

    def _next(self, node: Node, size_so_far: int) -> PartTable:
        table = self.table(node)
        if table is None or size_so_far * len(table.loss) > self._work:
            raise TooManyError
        return table

    def _fitting(self, so_far: PartTable, table: PartTable, columns: int) -> Iterator[Ints]:
        """In batches, the pairs that fit, each as row so far × len(table) + row in the table."""
        if not len(so_far.loss) or not len(table.loss):
            return
        room = self._room(np.append(so_far.design[0], table.design[0])) - so_far.usage
        step = max(1, CHUNK // len(table.loss) // columns)
        for start in range(0, len(so_far.loss), step):
            if self._expired():
                raise TooManyError
            fits = table.usage[:, None, :] <= room[:, start : start + step, None]
            yield start * len(table.loss) + np.flatnonzero(fits.all(axis=0))

    def _room(self, candidates: Ints) -> Floats:
        """What the modules of these candidates may use together."""
        own = self._least[:, self._program.module[candidates]].sum(axis=1)
        room: Floats = (self._spare_room + own * (1 + SUM_ROUNDING))[:, None]
        return room

    def _unbeaten(self, risks: Floats, usage: Floats, comparisons: float = 0) -> Ints:
        if usage.shape[1] < 2:
            return np.arange(usage.shape[1])
        # Sums of the same decimals in another order differ in their last bits; drop those.
        mantissa, exponent = np.frexp(usage[self._counted])
        points = np.vstack((risks, np.ldexp((mantissa * 2.0**46).round(), exponent - 46)))
        return undominated(points, (comparisons or 100 * self._work) / points.size)


def _joined(so_far: PartTable, table: PartTable, old: Ints, new: Ints) -> PartTable:
    if len(old) * so_far.design.shape[1] > MOST_ENTRIES:
        raise TooManyError
    candidates = np.hstack((so_far.design[old], table.design[new]))
    return PartTable(np.zeros(len(old)), so_far.usage[:, old] + table.usage[:, new], candidates)
