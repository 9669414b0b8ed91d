"""Our own exact solver alone, which stops where its tables outgrow their cap."""

from problems.program import ChoiceProgram
from solvers.deadline import Deadline
from solvers.outcome import Outcome
from solvers.series.deepening import deepen
from solvers.series.objectives import Method, solve_series
from solvers.series.search import Search
from solvers.structures import search as structures


def _search(search: Search) -> None:
    deepen(search)
    if not search.closed() and not search.deadline.expired():
        search.deadline.reason = "memory limit"


def solve(program: ChoiceProgram, deadline: Deadline, method: Method = _search) -> Outcome:
    if program.structure is None:
        return solve_series(program, deadline, method)
    return structures.solve(program, deadline, method)
