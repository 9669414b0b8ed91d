"""Structures that do not fold into series: an exact branch and bound over their diagram."""

import math

import numpy as np

from problems.arrays import Ints
from problems.dominance import TooManyError
from problems.program import ChoiceProgram
from solvers.deadline import GRACE_SECONDS, Watch
from solvers.heuristics import marginal
from solvers.outcome import Outcome
from solvers.series.knapsack import Row
from solvers.series.search import GAP
from solvers.structures.branching import most_reliable
from solvers.structures.folding import Folder
from solvers.structures.layout import Layout, lay_out


def solve(
    program: ChoiceProgram, folder: Folder, watch: Watch, start: Ints | None = None
) -> Outcome:
    if start is None:
        start = marginal.solve(program, Watch(max(watch.remaining / 10, GRACE_SECONDS))).picks
    try:
        layout = lay_out(program, folder)
    except TooManyError:
        if not watch.expired():
            watch.reason = "memory limit"
        return Outcome("unknown" if start is None else "feasible", start, 0.0)
    if layout is None:
        return Outcome("infeasible")
    if program.minimize is None:
        return most_reliable(layout, program.budgets, start, watch)
    return _least_resource(layout, program.minimize, start, watch)


def _least_resource(layout: Layout, resource: int, start: Ints | None, watch: Watch) -> Outcome:
    """Bisect on the resource, then find the most reliable design at the least amount."""
    program = layout.program
    row, budgets = Row.on_grid(program.usage[resource]), program.budgets.copy()
    if start is None:
        first = most_reliable(layout, budgets, None, watch, any_will_do=True)
        if first.picks is None:
            return Outcome(first.status)
        start = first.picks
    low, high = (
        float(np.minimum.reduceat(row.values, program.starts).sum()),
        row.values[start].sum(),
    )
    gap = 0 if row.whole else GAP
    while low < high * (1 - gap) and not watch.expired():
        middle = math.floor((low + high) / 2) if row.whole else (low + high) / 2
        budgets[resource] = middle * row.unit * (1 + 2e-14)
        found = most_reliable(layout, budgets, None, watch, any_will_do=True)
        if found.picks is not None:
            start, high = found.picks, row.values[found.picks].sum()
        elif found.status == "infeasible":
            low = middle + row.whole
    budgets[resource] = high * row.unit * (1 + 2e-14)
    best = most_reliable(layout, budgets, start, watch)
    proven = best.status == "optimal" and low >= high * (1 - gap)
    return Outcome("optimal" if proven else "feasible", best.picks, low * row.unit)
