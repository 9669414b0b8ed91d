"""The designs that no other beats in both reliability and some resources, within the budgets."""

from contextlib import suppress

import numpy as np

from problems.arrays import Ints
from problems.dominance import TooManyError
from problems.program import ChoiceProgram
from solvers.deadline import Deadline
from solvers.frontier import descent
from solvers.frontier.merging import every_point
from solvers.frontier.thinning import completed, point_by_point, thinned
from solvers.structures.folded import as_tables
from solvers.structures.folding import PartFolder

EXACT_WORK = 3e9  # partial designs looked at
CHEAP_WORK = 3e7
DESCENT_GAIN = 100  # about how much sooner a descent finds a point than a solve does


def frontier(
    program: ChoiceProgram, resources: list[int], tolerance: float, deadline: Deadline
) -> Ints:
    """A design per row. With no tolerance, raises TooManyError if there are too many."""
    if not tolerance:
        return _exact(program, resources, EXACT_WORK, deadline)
    descends = descent.suits(program, resources)
    with suppress(TooManyError):
        work = CHEAP_WORK / (DESCENT_GAIN if descends else 1)
        return thinned(program, _exact(program, resources, work, deadline), resources, tolerance)
    if descends:
        found = descent.descend(program, resources[0], tolerance, deadline)
    else:
        found = point_by_point(program, resources, tolerance, deadline)
    return completed(program, found, resources, deadline)


def _exact(program: ChoiceProgram, resources: list[int], work: float, deadline: Deadline) -> Ints:
    if program.structure is None:
        return every_point(program, resources, work, deadline)
    if (folded := as_tables(program, PartFolder(program, work / 100, deadline.overdue))) is None:
        raise TooManyError
    if folded.program is None:
        return np.zeros((0, program.modules), dtype=int)
    return folded.unfolded(every_point(folded.program, resources, work, deadline))
