"""The designs that no other beats in both reliability and some resources, within the budgets."""

from contextlib import suppress

import numpy as np

from problems.arrays import Ints
from problems.dominance import TooManyError
from problems.program import ChoiceProgram
from solvers.deadline import Deadline
from solvers.frontier.merging import every_point
from solvers.frontier.thinning import point_by_point, thinned
from solvers.structures.folded import as_tables
from solvers.structures.folding import PartTables

EXACT_WORK = 3e9  # partial designs looked at
CHEAP_WORK = 3e7


def frontier(
    program: ChoiceProgram, resources: list[int], tolerance: float, deadline: Deadline
) -> Ints:
    """A design per row. With no tolerance, raises TooManyError if there are too many."""
    if not tolerance:
        return _exact(program, resources, EXACT_WORK, deadline)
    with suppress(TooManyError):
        return thinned(
            program, _exact(program, resources, CHEAP_WORK, deadline), resources, tolerance
        )
    found = point_by_point(program, resources, tolerance, deadline)
    return np.array(found, dtype=int).reshape(len(found), program.modules)


def _exact(program: ChoiceProgram, resources: list[int], work: float, deadline: Deadline) -> Ints:
    if program.structure is None:
        return every_point(program, resources, work, deadline)
    if (folded := as_tables(program, PartTables(program, work / 100, deadline.overdue))) is None:
        raise TooManyError
    if folded.program is None:
        return np.zeros((0, program.modules), dtype=int)
    return folded.unfolded(every_point(folded.program, resources, work, deadline))
