"""A bound on what the undecided tables can still achieve, for any room that is left.

Suppose each table could be chosen after seeing which of the earlier ones have failed. No fixed
design does better than that, and its best is a dynamic program over the diagram's nodes and a grid
of the room. Weights are rounded down on the grid, which can only help.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from problems.arrays import Floats, Ints
from problems.dominance import undominated
from problems.tolerances import AMPLE_MARGIN, BOUND_ROUNDING, GRID_EDGE, LEAST_GRID_ROOM

MOST_VALUES = 30_000_000
TOO_HIGH = 1e6  # where nothing fits; finite, so that a chance of 0 cancels it


class Decision(NamedTuple):
    """One level of the diagram, with the table that is chosen from there."""

    failed: Ints  # where each node of the diagram leads
    working: Ints
    loss: Floats  # of each candidate in the table
    up: Floats
    down: Floats
    weights: Floats  # a row per limit, above the table's least

    @property
    def work(self) -> int:
        return len(self.loss) * len(self.failed)


class Bounds:
    """`ends` are the values of the system's being down and up. The grid has about `cells`."""

    def __init__(
        self,
        levels: list[Decision],
        room: Floats,
        ends: Floats,
        cells: int,
        expired: Callable[[], bool],
    ) -> None:
        cells = max(min(cells, MOST_VALUES // sum(len(level.failed) for level in levels)), 1)
        side = max(int(cells ** (1 / len(room)) + AMPLE_MARGIN), 1) if len(room) else 1
        shape = (side,) * len(room)
        self._step = np.maximum(room, LEAST_GRID_ROOM)[:, None] / (side - GRID_EDGE)
        self._strides = side ** np.arange(len(room))[::-1]
        values: Floats = ends.reshape(2, *[1] * len(room)) + np.zeros((2, *shape))
        self._values = [values.reshape(2, -1).T]
        for level in reversed(levels):
            shifts = np.floor(level.weights / self._step * (1 - BOUND_ROUNDING))
            if expired():  # what is most reliable, for nothing
                shifts = 0 * shifts
            values = _best_choice(level, shifts, values, side)
            self._values.append(np.ascontiguousarray(values.reshape(len(values), -1).T))
        self._values.reverse()

    def at(self, level: int, room: Floats) -> Floats:
        """A row for each column of `room`: the least value that each node of `level` can have."""
        cells: Ints = self._strides @ (room / self._step + AMPLE_MARGIN).astype(int)
        return self._values[level].take(cells, axis=0)


def _best_choice(level: Decision, shifts: Floats, later: Floats, side: int) -> Floats:
    """For each node and cell, the least value over the candidates, which take `shifts` cells."""
    if_up, if_down = later[level.working], later[level.failed]
    values = np.full(if_up.shape, TOO_HIGH)
    for candidate in undominated(np.vstack((level.loss, shifts))):
        taken = list(map(int, shifts[:, candidate]))
        fitting = (slice(None), *(slice(cells, None) for cells in taken))
        left_over = (slice(None), *(slice(max(side - cells, 0)) for cells in taken))
        value = level.up[candidate] * if_up[left_over] + level.down[candidate] * if_down[left_over]
        np.minimum(values[fitting], value, out=values[fitting])
    return values
