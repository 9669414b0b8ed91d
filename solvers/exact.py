"""Any exact search of a series, also on a structure that folds into one."""

from problems.arrays import Ints
from problems.program import ChoiceProgram
from solvers.deadline import GRACE_SECONDS, Deadline
from solvers.heuristics import marginal
from solvers.outcome import Outcome
from solvers.series.objectives import Method, solve_series
from solvers.structures.folded import in_series, refusal, solve_folded


def solve_exactly(
    program: ChoiceProgram, deadline: Deadline, method: Method, start: Ints | None = None
) -> Outcome:
    if program.structure is None:
        return solve_series(program, deadline, method, start)
    if (folded := in_series(program, deadline)) is not None:
        return solve_folded(folded, deadline, method)
    if deadline.expired():
        return marginal.solve(program, Deadline(GRACE_SECONDS))._replace(steps=())
    raise refusal(program)
