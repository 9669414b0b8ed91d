"""A structure in series with many plain modules and small blocks.

Those modules set the price of each resource. With the structure taken to be perfect they give a
bound, and a design near it can spend only so much on the structure: few enough candidates to list
as one table. The rest is a series, for `dp`.
"""

from collections.abc import Callable

import numpy as np

from problems.arrays import Floats
from problems.program import ChoiceProgram
from problems.structure.tree import mentions
from problems.tolerances import ABOVE_ZERO, AMPLE_MARGIN
from solvers.deadline import Deadline
from solvers.outcome import Outcome
from solvers.series.knapsack import Knapsack, Row
from solvers.series.prices import MARGIN, price
from solvers.series.search import Search
from solvers.structures.folded import Folded, as_tables
from solvers.structures.folding import PartTables

WORK = 3e7
PLAIN_WORK = 3e4  # a block that folds within this is as good as a plain module


def solve(
    program: ChoiceProgram, deadline: Deadline, solve_series: Callable[[Folded], Outcome]
) -> Outcome:
    """Not `optimal` or `infeasible` if the candidates become too many."""
    assert program.structure is not None
    quick = PartTables(program, PLAIN_WORK, lambda: False)
    plain = {part: table for part in program.structure.split.series if (table := quick.table(part))}
    others = np.setdiff1d(np.arange(program.modules), [m for part in plain for m in mentions(part)])
    perfect = (table._replace(loss=0 * table.loss) for table in map(quick.module, others.tolist()))
    relaxed = Folded.of(program, [*plain.values(), *perfect]).program
    if relaxed is None or (priced := _prices(relaxed)) is None:
        return Outcome("infeasible")
    (prices, bound), inside = priced, np.isin(program.module, others)
    spend = np.where(inside, prices @ program.usage, 0)
    spend -= np.minimum.reduceat(spend, program.starts)[program.module]
    everything = float(np.maximum.reduceat(spend, program.starts).sum())
    one_step = np.minimum.reduceat(np.where(spend > 0, spend, np.inf), program.starts)
    allowance, best = (
        float(one_step[one_step < np.inf].sum()),
        Outcome("unknown", bound=max(bound, 0)),
    )
    while True:
        part_tables = PartTables(
            program, WORK, deadline.overdue, prices, allowance * (1 + AMPLE_MARGIN)
        )
        part_tables.tables.update(plain)
        if (folded := as_tables(program, part_tables)) is None:
            return best
        found, needed = solve_series(folded), everything
        if found.design is not None:
            value = program.system_loss(found.design)
            if program.minimize is not None:
                value = program.usage[program.minimize, found.design].sum()
            needed = min(needed, float(value) * (1 + AMPLE_MARGIN) - bound)
        if allowance >= needed and found.status != "unknown":
            return found
        if found.design is not None:
            proven = min(found.bound or 0, bound + allowance)
            best = Outcome("feasible", found.design, max(proven, best.bound or 0))
        if deadline.expired() or allowance >= needed:
            return best
        allowance = min(1.6 * allowance, needed)


def _prices(program: ChoiceProgram) -> tuple[Floats, float] | None:
    """The objective per unit of each resource, and the bound; None if nothing can fit."""
    loss = program.loss
    limited = np.flatnonzero(np.isfinite(program.budgets))
    weights = [(Row(program.usage[n]), float(program.budgets[n])) for n in limited]
    prices, cost = np.zeros(len(program.budgets)), Row(loss)
    if program.minimize is not None:
        prices[program.minimize], cost = 1, Row(program.usage[program.minimize])
        if np.isfinite(program.loss_limit):
            weights.append((Row(loss), program.loss_limit))
    knapsack = Knapsack.of(program.module, cost, weights)
    if knapsack is None:
        return None
    pricing = price(Search(knapsack, Deadline()))
    if pricing.bound > 2 * knapsack.worst_cost + ABOVE_ZERO:
        return None
    by_weight = np.zeros(len(weights))
    by_weight[knapsack.weight_numbers] = pricing.prices
    prices[limited] += by_weight[: len(limited)]
    # The knapsack has dropped candidates that cannot fit, so the bound is taken anew over them all.
    values = cost.values + by_weight @ np.reshape(
        [row.values for row, _ in weights], (-1, len(loss))
    )
    limits = by_weight @ [limit for _, limit in weights]
    return prices, float(
        np.minimum.reduceat(values, program.starts).sum() / MARGIN - limits * MARGIN
    )
