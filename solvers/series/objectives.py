"""Both objectives as knapsacks, for any exact search."""

from collections.abc import Callable
from functools import partial

import numpy as np

from problems.arrays import Ints
from problems.program import ChoiceProgram
from solvers.deadline import GRACE_SECONDS, Deadline
from solvers.heuristics import marginal
from solvers.outcome import Outcome
from solvers.series.knapsack import Knapsack, Quantity, limited_resources
from solvers.series.prices import price
from solvers.series.search import Search
from solvers.ties import with_ties_broken

Method = Callable[[Search], None]


def solve_series(
    program: ChoiceProgram, deadline: Deadline, method: Method, start: Ints | None = None
) -> Outcome:
    """`method` drives the search. `start` is a design that meets the limits, if one is known."""
    return with_ties_broken(partial(_least_cost, deadline, method), program, start)


def _least_cost(
    deadline: Deadline, method: Method, program: ChoiceProgram, start: Ints | None
) -> Outcome:
    """The objective is the knapsack's cost, and whatever else is limited is a weight."""
    resources, loss = limited_resources(program), (Quantity(program.loss), program.loss_limit)
    if program.minimize is None:
        (cost, most), weights = loss, [*resources.values()]
    else:
        (cost, most), weights = resources.pop(program.minimize), [*resources.values(), loss]
    if (knapsack := Knapsack.of(program.module, cost, weights)) is None:
        return Outcome("infeasible")
    search = Search(knapsack, deadline, most / cost.unit)
    search.offer_from_program(start)
    method(search)
    if not search.closed():
        _wind_up(search, program)
    bound = search.objective_bound * cost.unit
    if search.design is None:
        return Outcome("infeasible") if search.closed() else Outcome("unknown", bound=bound)
    design = _spend_leftovers(knapsack, knapsack.source.searchsorted(search.design))
    return Outcome("optimal" if search.closed() else "feasible", knapsack.source[design], bound)


def _wind_up(search: Search, program: ChoiceProgram) -> None:
    """Even a search that was stopped at once gives a bound and, if a heuristic can, a design."""
    if not search.priced:
        price(search)
    if search.design is None:
        search.offer_from_program(marginal.solve(program, Deadline(GRACE_SECONDS)).design)


def _spend_leftovers(knapsack: Knapsack, design: Ints) -> Ints:
    """Make every swap that fits and gains, even those too small for the proof to care about."""
    rows, module = knapsack.rows, knapsack.module
    while True:
        change = rows - rows.take(design[module], axis=1)
        room = knapsack.limits - knapsack.totals(design)[1:]
        swaps = ((change[0] < 0) & (change[1:] <= room[:, None]).all(axis=0)).nonzero()[0]
        if not len(swaps):
            return design
        # The best swap of each module, in order of gain, for as long as they fit together.
        swaps = swaps[change[0, swaps].argsort(kind="stable")]
        swaps = swaps[np.sort(np.unique(module[swaps], return_index=True)[1])]
        fit = (change[1:, swaps].cumsum(axis=1) <= room[:, None]).all(axis=0)
        swaps = swaps[np.logical_and.accumulate(fit)]
        design[module[swaps]] = swaps
