"""Any exact search of a series, also on a structure that folds into one."""

from problems.arrays import Ints
from problems.program import ChoiceProgram
from solvers.deadline import GRACE_SECONDS, Watch
from solvers.heuristics import marginal
from solvers.outcome import Outcome
from solvers.series.objectives import Method, solve_series
from solvers.structures.folded import in_series, refusal, solve_folded


def solve_exactly(
    program: ChoiceProgram, watch: Watch, method: Method, start: Ints | None = None
) -> Outcome:
    if program.structure is None:
        return solve_series(program, watch, method, start)
    if (folded := in_series(program, watch)) is not None:
        return solve_folded(folded, watch, method)
    if watch.expired():
        return marginal.solve(program, Watch(GRACE_SECONDS))._replace(steps=())
    raise refusal(program)
