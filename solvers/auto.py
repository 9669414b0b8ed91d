"""`dp`, and where its tables would outgrow their cap, `milp` on what is left of the problem."""

from problems.clock import off_the_clock
from problems.program import ChoiceProgram
from solvers import dp
from solvers.deadline import Deadline
from solvers.outcome import Outcome
from solvers.series import deepening
from solvers.series.search import Search


def solve(program: ChoiceProgram, deadline: Deadline) -> Outcome:
    return dp.solve(program, deadline, _search)


def _search(search: Search) -> None:
    deepening.deepen(search, patient=False)
    if not search.closed() and not search.deadline.expired():
        with off_the_clock():
            from solvers.engines import milp, scaling

        scaling.search_with(milp.run_engine, search)
