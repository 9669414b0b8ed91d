"""Both objectives as knapsacks, for any exact search."""

from collections.abc import Callable

import numpy as np

from problems.arrays import Ints
from problems.program import ChoiceProgram
from problems.tolerances import BUDGET_ROUNDING
from solvers.deadline import GRACE_SECONDS, Deadline
from solvers.heuristics import marginal
from solvers.outcome import Outcome
from solvers.series.knapsack import Knapsack, Quantity
from solvers.series.prices import price
from solvers.series.search import Search

Method = Callable[[Search], None]


def solve_series(
    program: ChoiceProgram, deadline: Deadline, method: Method, start: Ints | None = None
) -> Outcome:
    loss = Quantity(program.loss)
    budgets = {
        resource: (Quantity.on_grid(program.usage[resource]), float(program.budgets[resource]))
        for resource in np.isfinite(program.budgets).nonzero()[0].tolist()
    }

    def least(
        cost: Quantity, most: float, weights: list[tuple[Quantity, float]], start: Ints | None
    ) -> Outcome:
        knapsack = Knapsack.of(program.module, cost, weights)
        if knapsack is None:
            return Outcome("infeasible")
        search = Search(knapsack, deadline, most / cost.unit)
        search.offer_from_program(start)
        method(search)
        if not search.closed():
            if not search.priced:
                price(search)
            if search.design is None:
                search.offer_from_program(marginal.solve(program, Deadline(GRACE_SECONDS)).design)
        if search.design is None and search.closed():
            return Outcome("infeasible")
        bound = search.objective_bound * cost.unit
        if search.design is None:
            return Outcome("unknown", bound=bound)
        design = _spend_leftovers(knapsack, knapsack.source.searchsorted(search.design))
        return Outcome("optimal" if search.closed() else "feasible", knapsack.source[design], bound)

    if program.minimize is None:
        return least(loss, program.loss_limit, list(budgets.values()), start)

    own = budgets.pop(program.minimize, None)
    resource, most = own or (Quantity.on_grid(program.usage[program.minimize]), np.inf)
    cheapest = least(resource, most, [*budgets.values(), (loss, program.loss_limit)], start)
    if cheapest.status != "optimal" or cheapest.design is None:
        return cheapest
    # Among designs that tie, the most reliable wins.
    spent = float(resource.values[cheapest.design].sum()) * resource.unit
    best = least(
        loss,
        np.inf,
        [*budgets.values(), (resource, spent * (1 + BUDGET_ROUNDING))],
        cheapest.design,
    )
    return best._replace(bound=cheapest.bound) if best.design is not None else cheapest


def _spend_leftovers(knapsack: Knapsack, design: Ints) -> Ints:
    """Make every swap that fits and gains, even those too small for the proof to care about."""
    rows, module = knapsack.rows, knapsack.module
    while True:
        change = rows - rows.take(design[module], axis=1)
        room = knapsack.limits - knapsack.totals(design)[1:]
        swaps = ((change[0] < 0) & (change[1:] <= room[:, None]).all(axis=0)).nonzero()[0]
        if not len(swaps):
            return design
        swaps = swaps[change[0, swaps].argsort(kind="stable")]
        swaps = swaps[np.sort(np.unique(module[swaps], return_index=True)[1])]
        fit = (change[1:, swaps].cumsum(axis=1) <= room[:, None]).all(axis=0)
        swaps = swaps[np.logical_and.accumulate(fit)]
        design[module[swaps]] = swaps
