"""Our exact search of a block diagram: the method that suits its shape.

Blocks that fold quickly into tables make a series. A few modules in a network are branched on, or
beside a long series listed as one table. Anything larger is priced.
"""

import math

import numpy as np

from problems.clock import off_the_clock
from problems.program import ChoiceProgram
from problems.structure.tree import mentions
from solvers.deadline import GRACE_SECONDS, Deadline
from solvers.heuristics import marginal
from solvers.outcome import Outcome
from solvers.series.objectives import Method
from solvers.structures import beside_series
from solvers.structures.folded import as_tables, solve_folded
from solvers.structures.folding import PartTables
from solvers.structures.small import search as small
from solvers.structures.small.branching import LOW_RELIABILITY

FEW_MODULES = 12  # that have a choice
SHORT_SERIES = 8
SERIES_PER_CHOICE = 20  # a series so much longer than the rest sets the prices alone
QUICK_FOLDING = 3e6  # past this, branching on a few modules is quicker than folding them
PLAIN_FOLDING = 3e4  # and past this, pricing many
WIDEST_PRICED = 150  # nodes on a level


def solve(program: ChoiceProgram, deadline: Deadline, method: Method) -> Outcome:
    """`method` searches a series."""
    assert program.structure is not None
    split, has_choice = program.structure.split, np.bincount(program.module) > 1
    is_small = has_choice.sum() <= FEW_MODULES
    tables = PartTables(program, QUICK_FOLDING if is_small else PLAIN_FOLDING, deadline.overdue)
    if not split.network.variables and (folded := as_tables(program, tables)):
        return solve_folded(folded, deadline, method)
    so_far = Outcome("unknown")
    if len(split.series) > SHORT_SERIES:
        tangled = [*split.network.variables, *(p for p in split.series if not tables.table(p))]
        choices = has_choice[[m for part in tangled for m in mentions(part)]].sum()
        if choices <= max(FEW_MODULES // 2, len(split.series) // SERIES_PER_CHOICE):
            so_far = beside_series.solve(
                program, deadline, lambda each: solve_folded(each, deadline, method)
            )
    width = max((len(failed) for failed, _ in split.network.branches), default=0)
    if not is_small and width <= WIDEST_PRICED and not _is_settled(so_far):
        so_far = _priced(program, deadline, so_far)
    if _is_settled(so_far):
        return so_far
    if not is_small and so_far.bound is not None and deadline.expired():
        return so_far
    tables = tables if is_small else PartTables(program, QUICK_FOLDING, deadline.overdue)
    return _with_bound(small.solve(program, tables, deadline, so_far.design), so_far)


def _priced(program: ChoiceProgram, deadline: Deadline, so_far: Outcome) -> Outcome:
    with off_the_clock():
        from solvers.structures.priced import search as priced  # it loads HiGHS

    start = so_far.design
    if start is None and so_far.bound is not None:  # a long series, where pricing is slow
        start = marginal.solve(program, Deadline(GRACE_SECONDS)).design
    found = priced.solve(program, deadline, start)
    loss = program.loss_limit if found.design is None else program.system_loss(found.design)
    # It works on 1 − R, which has too few digits for a proof where R is near 0.
    if loss > LOW_RELIABILITY and (found.design is not None or math.isfinite(loss)):
        found = Outcome("unknown" if found.design is None else "feasible", found.design, 0.0)
    if found.status == "unknown" and deadline.expired():
        design = marginal.solve(program, Deadline(GRACE_SECONDS)).design
        found = found if design is None else found._replace(status="feasible", design=design)
    return _with_bound(found, so_far)


def _is_settled(outcome: Outcome) -> bool:
    return outcome.status in ("optimal", "infeasible")


def _with_bound(found: Outcome, earlier: Outcome) -> Outcome:
    if found.status == "infeasible" or earlier.bound is None:
        return found
    return found._replace(bound=max(found.bound or 0, earlier.bound))
