"""What the heuristics share: each module's candidates in order of size, and the running totals."""

import math
import operator
from collections.abc import Iterator, Sequence

import numpy as np

from problems.arrays import Floats, Ints
from problems.program import ChoiceProgram, sizes
from problems.tolerances import RUNNING_SUM_DRIFT
from solvers.outcome import Outcome

NO_CANDIDATE = -1


class WorkingDesign:
    """A design that starts with each module's smallest candidate and moves one module at a time.

    A module moves through its upgrades: candidates that grow in size and in reliability. For a
    plain module, each is one more unit.
    """

    def __init__(self, program: ChoiceProgram) -> None:
        self._program = program
        size = sizes(program.usage, program.budgets, program.minimize)
        self.size, self.loss = _as_floats(size), _as_floats(program.loss)
        upgrades = _upgrades(program, size)
        follows = np.diff(program.module[upgrades]) == 0
        self.upgradable, upper = upgrades[:-1][follows], upgrades[1:][follows]
        neighbours = np.full((2, len(size)), NO_CANDIDATE)
        neighbours[0, self.upgradable], neighbours[1, upper] = upper, self.upgradable
        self._next, self._previous = (each.data for each in neighbours)
        self.design: list[int] = upgrades[np.r_[True, ~follows]].tolist()
        limited = np.isfinite(program.budgets)
        usage = program.usage[limited]
        self._usage = list(map(_as_floats, usage))
        self._room = (program.budgets[limited] - usage[:, self.design].sum(axis=1)).tolist()
        least = (usage[:, upper] - usage[:, self.upgradable]).min(axis=1, initial=np.inf)
        self._least_step = np.where(least > 0, least, -np.inf).tolist()
        inside = program.structure.modules if program.structure else []
        self._rows = {module: row for row, module in enumerate(inside)}
        self.coupled = dict.fromkeys(program.structure.coupled if program.structure else [])
        self.total_loss = self._last_sum = self._summed_loss()
        self._steps: list[tuple[int, float]] = []

    def above(self, module: int) -> Iterator[int]:
        candidate = self.design[module]
        while (candidate := self._next[candidate]) != NO_CANDIDATE:
            yield candidate

    def below(self, module: int) -> int | None:
        candidate = self._previous[self.design[module]]
        return None if candidate == NO_CANDIDATE else candidate

    @property
    def is_full(self) -> bool:
        """Whether some budget has less room than any upgrade takes of it."""
        return any(map(operator.lt, self._room, self._least_step))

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


def _as_floats(values: Floats) -> Sequence[float]:
    """Nearly as quick to index as a list, and with nothing to copy."""
    return np.ascontiguousarray(values, float).data


def _upgrades(program: ChoiceProgram, size: Floats) -> Ints:
    """By module and size, the candidates that have less loss than every smaller one."""
    by_size = np.lexsort((size, program.module))
    rank = np.unique(program.loss, return_inverse=True)[1]
    # Each module's ranks are put below those before it, so that one running minimum serves all.
    least = np.minimum.accumulate((rank - program.module.astype(np.int64) * len(rank))[by_size])
    return by_size[np.r_[True, np.diff(least) < 0]]
