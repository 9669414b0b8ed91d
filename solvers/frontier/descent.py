"""A thinned frontier of a series against one resource, with no other budget that can bind.

It goes down the losses. All designs that are not yet covered have a loss under some level, and the
next point must use no more than any of them. Its own loss may pass the level by a slack, which is
part of the tolerance, and that makes it far easier to find than the cheapest design under it.
"""

import math
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from problems.arrays import Floats, Ints
from problems.dominance import undominated_by_module
from problems.program import ChoiceProgram
from problems.tolerances import SUM_ROUNDING
from solvers import auto
from solvers.deadline import Deadline
from solvers.frontier.thinning import least_loss_covered
from solvers.series.knapsack import Quantity

MOST_CELLS = 20_000_000
LOOK_AHEAD = 100  # moves
BAND = 2  # a table serves levels that differ by up to this factor


def suits(program: ChoiceProgram, resources: list[int]) -> bool:
    heaviest = np.maximum.reduceat(program.usage, program.starts, axis=1).sum(axis=1)
    binding = np.flatnonzero(heaviest > program.budgets).tolist()
    return program.structure is None and len({*resources, *binding}) == 1


def descend(
    program: ChoiceProgram, resource: int, tolerance: float, deadline: Deadline
) -> list[Ints]:
    """Designs that cover all others, unless the deadline expires."""
    row = Quantity.on_grid(program.usage[resource])
    budget, slack = program.budgets[resource] / row.unit, math.sqrt(1 + tolerance) - 1
    steps = _unbeaten_by_module(program, row.values)
    hull, table = _Hull(steps, row.values, program.loss), None
    cells = BAND * program.modules**2 / slack
    found: list[Ints] = []
    design: Ints | None = np.array([candidates[0] for candidates in steps])
    while design is not None and row.values[design].sum() <= budget:
        found.append(design)
        level = least_loss_covered(float(program.loss[design].sum()), tolerance)
        if level <= hull.least_loss or deadline.expired():
            break
        design = hull.design(level)
        if program.loss[design].sum() <= level * (1 + slack):
            continue
        if cells <= MOST_CELLS:
            if table is None or level < table.top / BAND:
                table = _LossGrid(steps, row.values, program.loss, level, slack)
            design = table.design(level)
        else:
            asked = replace(program, minimize=resource, loss_limit=level)
            design = auto.solve(asked, deadline).design
    return found


def _unbeaten_by_module(program: ChoiceProgram, amounts: Floats) -> list[Ints]:
    """Each module's candidates that no other beats, from the lightest to the most reliable."""
    unbeaten = undominated_by_module(np.array([amounts, program.loss]), program.starts)
    return [candidates[amounts[candidates].argsort()] for candidates in unbeaten]


class _Move(NamedTuple):
    """Of one module, from a corner of its own hull to the next."""

    slope: float  # the change in loss for each amount
    module: int
    old: int
    new: int
    amount: float


class _Hull:
    """The lower convex hull of all designs. With many modules, the frontier keeps close to it.

    Its corners come from making the modules' own moves in order of slope.
    """

    def __init__(self, steps: list[Ints], amounts: Floats, losses: Floats) -> None:
        self._moves: list[_Move] = []
        for module, candidates in enumerate(steps):
            points = zip(amounts[candidates].tolist(), losses[candidates].tolist(), strict=True)
            corners = [(int(candidates[place]), slope) for place, slope in _corners(list(points))]
            self._moves += [
                _Move(slope, module, old, new, float(amounts[new] - amounts[old]))
                for (old, _), (new, slope) in pairwise(corners)
            ]
        self._moves.sort()
        gains = [losses[move.old] - losses[move.new] for move in self._moves]
        self.least_loss = math.fsum(losses[candidates[-1]] for candidates in steps)
        # Of the corners. Added up from the small end, so that each keeps its precision.
        self._losses: list[float] = np.cumsum([self.least_loss, *gains[::-1]])[::-1].tolist()
        self._corner, self._place = [int(candidates[0]) for candidates in steps], 0

    def design(self, level: float) -> Ints:
        """One that uses no more than the hull does at `level`, which must fall from call to call.

        It is the last corner above the level, with such later moves as fit.
        """
        while self._losses[self._place + 1] >= level:
            move = self._moves[self._place]
            self._corner[move.module] = move.new
            self._place += 1
        design, ahead = self._corner.copy(), self._moves[self._place : self._place + LOOK_AHEAD]
        room = (level - self._losses[self._place]) / ahead[0].slope
        for move in ahead:
            if move.amount <= room and design[move.module] == move.old:
                design[move.module], room = move.new, room - move.amount
        return np.array(design)


def _corners(points: list[tuple[float, float]]) -> list[tuple[int, float]]:
    """The places of the lower hull of points from left to right, and the slope up to each."""
    corners = [(0, -math.inf)]
    for place, (x, y) in enumerate(points[1:], start=1):
        while True:
            last, slope_before = corners[-1]
            slope = (y - points[last][1]) / (x - points[last][0])
            if slope > slope_before or not last:
                break
            corners.pop()
        corners.append((place, slope))
    return corners


class _LossGrid:
    """The least amount for each loss up to `top`, with every loss rounded down to whole cells.

    Rounding down loses no design, and hides less than a cell a module, which is within the slack.
    """

    def __init__(
        self, steps: list[Ints], amounts: Floats, losses: Floats, top: float, slack: float
    ) -> None:
        self.top, self._cell = top, top / BAND * slack / len(steps)
        size = self._cells(top) + 1
        self._least = np.full((len(steps) + 1, size), np.inf)  # over the modules before each
        self._least[0] = 0
        self._choices = []
        all_cells = (np.minimum(losses, 2 * size * self._cell) / self._cell).astype(int)
        for candidates, (before, after) in zip(steps, pairwise(self._least), strict=True):
            cells = all_cells[candidates]
            # Those that can fit, as far as the first whose loss rounds to nothing.
            useful = slice(np.count_nonzero(cells >= size), np.count_nonzero(cells) + 1)
            columns = candidates[useful], cells[useful], amounts[candidates[useful]]
            self._choices.append(list(zip(*(each.tolist() for each in columns), strict=True)))
            for _, taken, amount in self._choices[-1]:
                np.minimum(after[taken:], before[: size - taken] + amount, out=after[taken:])

    def design(self, level: float) -> Ints:
        """One that uses no more than any design under `level`, of which there must be one."""
        cell, design, least = self._cells(level), [], self._least.item
        for module, choices in reversed(list(enumerate(self._choices))):
            total = least(module + 1, cell)
            for candidate, taken, amount in reversed(choices):
                if taken <= cell and least(module, cell - taken) + amount == total:
                    design.append(candidate)
                    cell -= taken
                    break
        return np.array(design[::-1])

    def _cells(self, loss: float) -> int:
        return int(loss / self._cell * (1 + SUM_ROUNDING))
