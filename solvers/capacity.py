"""The greatest capacity, with any solver: bisect on it, solving for reliability each time.

A design reaches a capacity just when all its candidates do. A higher level allows only some of a
lower level's candidates, so a level that is proven infeasible rules out all above it. Only such a
proof lowers the bound.
"""

import numpy as np

from problems.arrays import Ints
from problems.program import ChoiceProgram
from solvers.deadline import Deadline
from solvers.outcome import Outcome, Solver


def solve_for_capacity(
    solver: Solver, program: ChoiceProgram, capacity: Ints, deadline: Deadline
) -> Outcome:
    """A design's capacity is the least of its candidates' `capacity`."""
    highest = np.maximum.reduceat(capacity, program.starts).min()
    levels: list[int] = np.unique(capacity[capacity <= highest]).tolist()
    bound, best = levels[-1], None
    low, high = 0, len(levels) - 1
    while low <= high:
        level = (low + high) // 2 if best else low  # the lowest first, so a stop still has a design
        allowed = np.flatnonzero(capacity >= levels[level])
        outcome = solver(program.only(allowed), deadline).among(allowed)
        if outcome.design is not None:
            best = outcome
            low = levels.index(int(capacity[outcome.design].min())) + 1
        elif best is None:
            return Outcome(outcome.status)
        else:
            high = level - 1
            bound = levels[high] if outcome.status == "infeasible" else bound
        if deadline.expired():
            break
    assert best is not None
    proven = best.status == "optimal" and levels[low - 1] == bound
    is_heuristic = best.bound is None
    return best._replace(
        status="optimal" if proven else "feasible", bound=None if is_heuristic else bound
    )
