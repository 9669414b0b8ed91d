"""The exact frontier: add one module at a time, keeping the partial designs that none beats."""

import math
from itertools import pairwise

import numpy as np

from problems.arrays import Floats, Ints
from problems.dominance import TooManyError, undominated, without_rounding
from problems.program import ChoiceProgram
from solvers.deadline import Deadline
from solvers.series.knapsack import Row

MOST_POINTS = 500_000
MOST_PICKS = 50_000_000  # remembered on the way, or returned
MOST_COMPARISONS = 2e10
MOST_CELLS = 4_000_000
CHUNK = 2_000_000


def every_point(
    program: ChoiceProgram, resources: list[int], work: float, deadline: Deadline
) -> Ints:
    """A row of picks per point, in order of the resources."""
    starts = program.starts
    heaviest = np.maximum.reduceat(program.usage, starts, axis=1).sum(axis=1)
    others = [n for n in np.flatnonzero(heaviest > program.budgets).tolist() if n not in resources]
    counted = [Row.on_grid(program.usage[number]) for number in resources + others]
    rows = np.array([*(row.values for row in counted), program.loss])
    whole = all(row.whole for row in counted)
    limits = np.minimum(program.budgets, 2 * heaviest)[resources + others] / [
        row.unit for row in counted
    ]
    least = np.minimum.reduceat(rows[:-1], starts, axis=1)
    rooms = limits[:, None] - (least[:, ::-1].cumsum(axis=1)[:, ::-1] - least)

    states, trail, remembered = np.zeros((len(rows), 1)), [], 0
    for module, (start, end) in enumerate(pairwise([*starts.tolist(), len(program.loss)])):
        candidates = start + undominated(rows[:, start:end])
        size = states.shape[1]
        kept, made = np.zeros((len(rows), 0)), np.zeros(0, dtype=int)
        work -= size * len(candidates)
        for first in range(0, len(candidates), step := max(1, CHUNK // size)):
            if work < 0 or deadline.expired():
                raise TooManyError
            sums = rows[:, candidates[first : first + step], None] + states[:, None, :]
            sums = sums.reshape(len(rows), -1)
            fitting = np.flatnonzero((sums[:-1] <= rooms[:, module, None]).all(axis=0))
            kept = np.concatenate((kept, sums.take(fitting, axis=1)), axis=1)
            made = np.concatenate((made, fitting + first * size))
            unbeaten = _unbeaten(kept, whole, min(MOST_COMPARISONS, 100 * work + 1e6))
            kept, made = kept.take(unbeaten, axis=1), made[unbeaten]
            if len(made) > MOST_POINTS or remembered + len(made) > MOST_PICKS:
                raise TooManyError
        if not len(made):
            return np.zeros((0, len(starts)), dtype=int)
        states, remembered = kept, remembered + len(made)
        trail.append((candidates, size, made.astype(np.min_scalar_type(len(candidates) * size))))

    shown = without_rounding(states[[*range(len(resources)), -1]])
    state = undominated(shown)
    state = state[np.lexsort(shown[::-1, state])]
    if len(state) * len(starts) > MOST_PICKS / 5:
        raise TooManyError
    picks = []
    for candidates, size, made in reversed(trail):
        choice, state = np.divmod(made[state].astype(int), size)
        picks.append(candidates[choice])
    return np.column_stack(picks[::-1])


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
