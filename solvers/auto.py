"""`dp`, and where its tables would outgrow their cap, `milp` on what is left of the problem."""

from problems.program import ChoiceProgram
from solvers import dp
from solvers.exact import solve_exactly
from solvers.protocol import Outcome
from solvers.search import Search
from solvers.watch import Watch


def solve(program: ChoiceProgram, watch: Watch) -> Outcome:
    return solve_exactly(program, watch, _search)


def _search(search: Search) -> None:
    dp.deepen(search)
    if not search.closed() and not search.watch.expired():
        from solvers import general, milp

        general.search_with(milp.backend, search)
