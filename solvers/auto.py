"""`dp`, and where its tables would outgrow their cap, `milp` on what is left of the problem.

A structure that does not fold into a series goes to the network search.
"""

from problems.program import ChoiceProgram
from solvers.deadline import Deadline
from solvers.exact import solve_exactly
from solvers.outcome import Outcome
from solvers.series import deepening
from solvers.series.search import Search
from solvers.structures import beside_series, network
from solvers.structures.folded import as_tables, solve_folded
from solvers.structures.folding import PartTables

SHORT_SERIES = 8
QUICK_FOLDING = 3e6  # past this, searching the blocks is quicker than folding them


def solve(program: ChoiceProgram, deadline: Deadline) -> Outcome:
    if program.structure is None:
        return solve_exactly(program, deadline, _search)
    start = Outcome("unknown")
    if len(program.structure.split.series) > SHORT_SERIES:
        start = beside_series.solve(
            program, deadline, lambda each: solve_folded(each, deadline, _search)
        )
        if start.status in ("optimal", "infeasible"):
            return start
    part_tables = PartTables(program, QUICK_FOLDING, deadline.overdue)
    if not program.structure.split.network.variables and (
        folded := as_tables(program, part_tables)
    ):
        return solve_folded(folded, deadline, _search)
    found = network.solve(program, part_tables, deadline, start.design)
    if found.status == "infeasible" or start.bound is None:
        return found
    return found._replace(bound=max(found.bound or 0, start.bound))


def _search(search: Search) -> None:
    deepening.deepen(search)
    if not search.closed() and not search.deadline.expired():
        from solvers.engines import milp, scaling

        scaling.search_with(milp.run_engine, search)
