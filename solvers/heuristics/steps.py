"""What the heuristics share: each module's candidates in order of size, and the running totals."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from problems.program import ChoiceProgram, sizes
from problems.tolerances import RUNNING_SUM_DRIFT
from solvers.outcome import Outcome


class WorkingDesign:
    """A design that starts with each module's smallest candidate and moves one module at a time.

    A module moves through its upgrades: candidates that grow in size and in reliability. For a
    plain module, each is one more unit.
    """

    def __init__(self, program: ChoiceProgram) -> None:
        self._program = program
        size = sizes(program.usage, program.budgets, program.minimize)
        self.size: list[float] = size.tolist()
        self.loss: list[float] = program.loss.tolist()
        by_size = np.lexsort((size, program.module)).tolist()
        self._upgrades: list[list[int]] = []
        for start, end in pairwise([*program.starts.tolist(), len(by_size)]):
            upgrades = [by_size[start]]
            for candidate in by_size[start + 1 : end]:
                if self.loss[candidate] < self.loss[upgrades[-1]]:
                    upgrades.append(candidate)
            self._upgrades.append(upgrades)
        self._place = {
            candidate: n for upgrades in self._upgrades for n, candidate in enumerate(upgrades)
        }
        self.design = [upgrades[0] for upgrades in self._upgrades]
        self._usage: list[list[float]] = program.usage.T.tolist()
        self._room = (program.budgets - program.usage[:, self.design].sum(axis=1)).tolist()
        inside = program.structure.modules if program.structure else []
        self._rows = {module: row for row, module in enumerate(inside)}
        self.coupled = dict.fromkeys(program.structure.coupled if program.structure else [])
        self.total_loss = self._last_sum = self._summed_loss()
        self._steps: list[tuple[int, float]] = []

    def above(self, module: int) -> Iterator[int]:
        upgrades = self._upgrades[module]
        return map(upgrades.__getitem__, range(self._place[self.design[module]] + 1, len(upgrades)))

    def below(self, module: int) -> int | None:
        place = self._place[self.design[module]]
        return self._upgrades[module][place - 1] if place else None

    def fits(self, module: int, candidate: int) -> bool:
        now, then = self._usage[self.design[module]], self._usage[candidate]
        return all(new - old <= room for old, new, room in zip(now, then, self._room, strict=True))

    def gains(self, moves: list[tuple[int, int]]) -> list[float]:
        """By how much each of these moves, alone, would lower the system's loss."""
        gains = [
            self.loss[self.design[module]] - self.loss[candidate] for module, candidate in moves
        ]
        inside = [place for place, (module, _) in enumerate(moves) if module in self.coupled]
        if self._program.structure and inside:
            now = self._program.loss[[self.design[module] for module in self._rows]]
            losses = np.tile(now[:, None], len(inside) + 1)
            for column, (module, candidate) in enumerate(map(moves.__getitem__, inside)):
                losses[self._rows[module], column] = self.loss[candidate]
            *after, before = self._program.structure.diagram.loss(losses).tolist()
            for place, loss in zip(inside, after, strict=True):
                gains[place] = before - loss
        return gains

    def move(self, module: int, candidate: int) -> None:
        left, self.design[module] = self.design[module], candidate
        changes = zip(self._room, self._usage[left], self._usage[candidate], strict=True)
        self._room = [room - (new - old) for room, old, new in changes]
        self.total_loss += self.loss[candidate] - self.loss[left]
        # A running sum that has shrunk is mostly rounding, so add it up anew.
        near_target = (
            abs(self.total_loss - self._program.loss_limit) < RUNNING_SUM_DRIFT * self.total_loss
        )
        if self.total_loss < self._last_sum / 2 or near_target or module in self.coupled:
            self.total_loss = self._last_sum = self._summed_loss()
        self._steps.append((candidate, self.total_loss))

    @property
    def at_target(self) -> bool:
        return self.total_loss <= self._program.loss_limit < math.inf

    def outcome(self) -> Outcome:
        program, design = self._program, np.array(self.design)
        within = (program.usage.take(design, axis=1).sum(axis=1) <= program.budgets).all()
        if within and self._summed_loss() <= program.loss_limit:
            return Outcome("feasible", design, steps=self._steps)
        return Outcome("unknown", steps=self._steps)

    def _summed_loss(self) -> float:
        if self._program.structure:
            return float(self._program.system_loss(np.array(self.design)))
        return math.fsum(map(self.loss.__getitem__, self.design))
