"""Our own exact solver alone, which stops where its tables outgrow their cap."""

from problems.program import ChoiceProgram
from solvers.deadline import Deadline
from solvers.exact import solve_exactly
from solvers.outcome import Outcome
from solvers.series.deepening import deepen
from solvers.series.search import Search


def solve(program: ChoiceProgram, deadline: Deadline) -> Outcome:
    return solve_exactly(program, deadline, _search)


def _search(search: Search) -> None:
    deepen(search)
    if not search.closed() and not search.deadline.expired():
        search.deadline.reason = "memory limit"
