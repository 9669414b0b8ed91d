"""Structures that do not fold into series: an exact branch and bound over their diagram."""

import math

import numpy as np

from problems.arrays import Ints
from problems.dominance import TooManyError
from problems.program import ChoiceProgram
from problems.tolerances import BUDGET_ROUNDING, GAP
from solvers.deadline import GRACE_SECONDS, Deadline
from solvers.heuristics import marginal
from solvers.outcome import Outcome
from solvers.series.knapsack import Quantity
from solvers.structures.folding import PartFolder
from solvers.structures.small.branching import most_reliable
from solvers.structures.small.layout import BranchingOrder, lay_out
from solvers.ties import with_ties_broken


def solve(program: ChoiceProgram, part_tables: PartFolder, deadline: Deadline) -> Outcome:
    start = marginal.solve(program, Deadline(max(deadline.remaining / 10, GRACE_SECONDS))).design
    try:
        layout = lay_out(program, part_tables)
    except TooManyError:
        if not deadline.expired():
            deadline.reason = "memory limit"
        return Outcome("unknown" if start is None else "feasible", start, 0.0)
    if layout is None:
        return Outcome("infeasible")

    def search(asked: ChoiceProgram, known: Ints | None) -> Outcome:
        if asked.minimize is None:
            return most_reliable(layout, asked.budgets, known, deadline)
        return _least_resource(layout, asked.minimize, known, deadline)

    return with_ties_broken(search, program, start)


def _least_resource(
    layout: BranchingOrder, resource: int, start: Ints | None, deadline: Deadline
) -> Outcome:
    """Bisect on the resource: no design uses less than `low`, and `start` uses `high`."""
    program = layout.program
    row, budgets = Quantity.on_grid(program.usage[resource]), program.budgets.copy()
    if start is None:
        first = most_reliable(layout, budgets, None, deadline, any_will_do=True)
        if first.design is None:
            return Outcome(first.status)
        start = first.design
    low, high = (
        float(np.minimum.reduceat(row.values, program.starts).sum()),
        row.values[start].sum(),
    )
    gap = 0 if row.whole else GAP
    while low < high * (1 - gap) and not deadline.expired():
        middle = math.floor((low + high) / 2) if row.whole else (low + high) / 2
        budgets[resource] = middle * row.unit * (1 + BUDGET_ROUNDING)
        found = most_reliable(layout, budgets, None, deadline, any_will_do=True)
        if found.design is not None:
            start, high = found.design, row.values[found.design].sum()
        elif found.status == "infeasible":
            low = middle + row.whole
    return Outcome("optimal" if low >= high * (1 - gap) else "feasible", start, low * row.unit)
