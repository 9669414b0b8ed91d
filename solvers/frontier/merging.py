"""The exact frontier: add one module at a time, keeping the partial designs that none beats.

Losses and resources add up. So if one partial design is no worse than another in the loss, the
resources shown and every budget that can bind, the same holds after any completion, and the other
adds no point. Nor does one that leaves too little for the least that the later modules use.
"""

import math

import numpy as np

from problems.arrays import Floats, Ints
from problems.dominance import TooManyError, undominated, undominated_by_module, without_rounding
from problems.program import ChoiceProgram
from solvers.deadline import Deadline
from solvers.series.knapsack import Quantity

MOST_POINTS = 500_000
MOST_ENTRIES = 50_000_000  # candidates remembered during the search, or returned
MOST_COMPARISONS = 2e10
MOST_CELLS = 4_000_000
CHUNK = 2_000_000


def every_point(
    program: ChoiceProgram, resources: list[int], work: float, deadline: Deadline
) -> Ints:
    """A design per row, in order of the resources."""
    starts = program.starts
    rows, rooms, whole = _rows_and_rooms(program, resources)
    states, trail, remembered = np.zeros((len(rows), 1)), [], 0
    for module, candidates in enumerate(undominated_by_module(rows, starts)):
        size = states.shape[1]
        kept, origins = np.zeros((len(rows), 0)), np.zeros(0, dtype=int)
        work -= size * len(candidates)
        for first in range(0, len(candidates), step := max(1, CHUNK // size)):
            if work < 0 or deadline.expired():
                raise TooManyError
            sums = rows[:, candidates[first : first + step], None] + states[:, None, :]
            sums = sums.reshape(len(rows), -1)
            fitting = np.flatnonzero((sums[:-1] <= rooms[:, module, None]).all(axis=0))
            kept = np.concatenate((kept, sums.take(fitting, axis=1)), axis=1)
            origins = np.concatenate((origins, fitting + first * size))
            unbeaten = _unbeaten(kept, whole, min(MOST_COMPARISONS, 100 * work + 1e6))
            kept, origins = kept.take(unbeaten, axis=1), origins[unbeaten]
            if len(origins) > MOST_POINTS or remembered + len(origins) > MOST_ENTRIES:
                raise TooManyError
        if not len(origins):
            return np.zeros((0, len(starts)), dtype=int)
        states, remembered = kept, remembered + len(origins)
        trail.append((candidates, size, origins.astype(np.min_scalar_type(len(candidates) * size))))

    shown = without_rounding(states[[*range(len(resources)), -1]])
    points = undominated(shown)
    points = points[np.lexsort(shown[::-1, points])]
    if len(points) * len(starts) > MOST_ENTRIES / 5:
        raise TooManyError
    return _traced_back(trail, points)


def _rows_and_rooms(program: ChoiceProgram, resources: list[int]) -> tuple[Floats, Floats, bool]:
    """The resources, other budgets that can bind, and the loss; what the modules up to each one
    may use of them; and whether all the amounts are whole numbers.
    """
    starts = program.starts
    heaviest = np.maximum.reduceat(program.usage, starts, axis=1).sum(axis=1)
    others = [n for n in np.flatnonzero(heaviest > program.budgets).tolist() if n not in resources]
    counted = [Quantity.on_grid(program.usage[number]) for number in resources + others]
    rows = np.array([*(row.values for row in counted), program.loss])
    whole = all(row.whole for row in counted)
    limits = np.minimum(program.budgets, 2 * heaviest)[resources + others] / [
        row.unit for row in counted
    ]
    least = np.minimum.reduceat(rows[:-1], starts, axis=1)
    rooms = limits[:, None] - (least[:, ::-1].cumsum(axis=1)[:, ::-1] - least)
    return rows, rooms, whole


def _traced_back(trail: list[tuple[Ints, int, Ints]], states: Ints) -> Ints:
    """The designs behind these states of the last module."""
    columns = []
    for candidates, size, origins in reversed(trail):
        choice, states = np.divmod(origins[states].astype(int), size)
        columns.append(candidates[choice])
    return np.column_stack(columns[::-1])


def _unbeaten(states: Floats, whole: bool, comparisons: float) -> Ints:
    """`undominated`, with no sorting where the resources fall on a small enough grid."""
    if not states.shape[1]:
        return np.zeros(0, dtype=int)
    places = states[:-1] - states[:-1].min(axis=1, keepdims=True)
    shape = [int(most) + 1 for most in places.max(axis=1)]
    if not whole or math.prod(shape) > min(MOST_CELLS, 50 * states.shape[1]):
        return undominated(states, comparisons / states.size)
    cells = np.ravel_multi_index(tuple(places.astype(int)), shape)
    best = np.full(math.prod(shape), np.inf)
    np.minimum.at(best, cells, states[-1])
    owner = np.full(len(best), -1)
    winners = np.flatnonzero(states[-1] == best[cells])
    owner[cells[winners]] = winners
    within = best = best.reshape(shape)
    for axis in range(len(shape)):
        within = np.minimum.accumulate(within, axis=axis)
    for axis in range(len(shape)):
        before = (slice(None),) * axis
        later, earlier = (*before, slice(1, None)), (*before, slice(-1))
        owner.reshape(shape)[later][best[later] >= within[earlier]] = -1
    return owner[owner >= 0]
