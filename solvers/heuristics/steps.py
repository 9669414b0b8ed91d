"""What the heuristics share: each module's candidates in order of size, and the running totals."""

import math
from collections.abc import Iterator

import numpy as np

from problems.arrays import Floats, Ints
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
        upgrades = _upgrades(program, size)
        follows = np.diff(program.module[upgrades]) == 0
        lower, upper = upgrades[:-1][follows].tolist(), upgrades[1:][follows].tolist()
        self._next: dict[int, int] = dict(zip(lower, upper, strict=True))
        self._previous: dict[int, int] = dict(zip(upper, lower, strict=True))
        self.design: list[int] = upgrades[np.r_[True, ~follows]].tolist()
        self._usage: list[list[float]] = program.usage.tolist()
        self._room = (program.budgets - program.usage[:, self.design].sum(axis=1)).tolist()
        inside = program.structure.modules if program.structure else []
        self._rows = {module: row for row, module in enumerate(inside)}
        self.coupled = dict.fromkeys(program.structure.coupled if program.structure else [])
        self.total_loss = self._last_sum = self._summed_loss()
        self._steps: list[tuple[int, float]] = []

    def above(self, module: int) -> Iterator[int]:
        candidate = self.design[module]
        while candidate in self._next:
            yield (candidate := self._next[candidate])

    def below(self, module: int) -> int | None:
        return self._previous.get(self.design[module])

    def fits(self, module: int, candidate: int) -> bool:
        now = self.design[module]
        for usage, room in zip(self._usage, self._room, strict=True):
            if usage[candidate] - usage[now] > room:
                return False
        return True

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
        for resource, usage in enumerate(self._usage):
            self._room[resource] -= usage[candidate] - usage[left]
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


def _upgrades(program: ChoiceProgram, size: Floats) -> Ints:
    """By module and size, the candidates that have less loss than every smaller one."""
    by_size = np.lexsort((size, program.module))
    rank = np.unique(program.loss, return_inverse=True)[1]
    # Each module's ranks are put below those before it, so that one running minimum serves all.
    least = np.minimum.accumulate((rank - program.module.astype(np.int64) * len(rank))[by_size])
    return by_size[np.r_[True, np.diff(least) < 0]]
