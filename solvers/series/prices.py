"""Price the limits: the Lagrangian dual of a knapsack, by column generation.

A price is a cost charged for each unit of a weight. A candidate's reduced cost is its priced cost
above the least in its module.

A design that fits is charged no more for its weights than for the limits. So at any prices ≥ 0, the
sum of each module's least priced cost, less the priced limits, bounds the cost from below. The
bound is worked out anew from the final prices: rounding in the search for them can weaken it, but
cannot make it wrong.
"""

from typing import NamedTuple

import numpy as np

from problems.arrays import Floats, Ints, first_minima
from problems.tolerances import (
    ABOVE_ZERO,
    BOUND_ROUNDING,
    PRICE_PRECISION,
)
from solvers.series.knapsack import Knapsack
from solvers.series.pricing.bracket import Bracket
from solvers.series.pricing.simplex import Simplex
from solvers.series.pricing.smoothing import rough_prices
from solvers.series.search import Search

# Limits are priced as this much larger, which covers the rounding in every priced sum.
MARGIN = 1 + BOUND_ROUNDING
FEW_LIMITS = 7  # past this, exact prices are slow to find and tables prove little
FIRST_STEPS = 60  # are taken even with no time left, for a first bound
# The cost of the master's artificial design, which always fits, in costs of the worst real one.
FIRST_PENALTY, MOST_PENALTY = 1e3, 1e12


class Pricing(NamedTuple):
    prices: Floats
    bound: float
    reduced: Floats  # each candidate's priced cost above the least in its module
    blend: list[tuple[float, Ints]]  # the relaxation's optimum, as shares of whole designs


def price(search: Search) -> Pricing:
    """Find the best prices. The search is given their bound, and any design that turns up."""
    knapsack = search.knapsack
    count, penalty = len(knapsack.limits), FIRST_PENALTY * knapsack.worst_cost + ABOVE_ZERO
    master = Bracket(penalty) if count == 1 else Simplex(count, penalty, _most_steps(count))
    prices = _generate_columns(search, master)
    values = _priced(knapsack, prices)
    least = np.minimum.reduceat(values, knapsack.starts)
    bound = float(least.sum() / MARGIN - prices @ knapsack.limits * MARGIN)
    search.prove(bound)
    search.priced = True
    return Pricing(prices, bound, values - least[knapsack.module], master.blend())


def _generate_columns(search: Search, master: Bracket | Simplex) -> Floats:
    """The prices of the highest bound that is found.

    Each step takes the cheapest design at some trial prices, which gives a bound, and adds it to
    the master. The master's value is never under the best bound that any prices give, so the two
    close in on each other.
    """
    knapsack = search.knapsack
    count, worst, bound = len(knapsack.limits), knapsack.worst_cost, -np.inf
    best = rough_prices(knapsack, search.deadline) if count > FEW_LIMITS else np.zeros(count)
    masters_prices = trial = best
    for step in range(_most_steps(count)):
        design, totals = _cheapest_at(trial, search)
        if (value := totals[0] + trial @ (totals[1:] - knapsack.limits)) > bound:
            bound, best = value, trial
        nothing_fits = bound > 2 * worst
        if nothing_fits or (step >= FIRST_STEPS and (are_many(best) or search.deadline.expired())):
            break
        moved = master.add(totals[0], totals[1:] / knapsack.limits, design)
        have_met = master.value - bound <= PRICE_PRECISION * master.value
        is_stuck = not moved and trial is masters_prices
        if have_met or is_stuck:
            if not master.raise_penalty(MOST_PENALTY * worst):
                break
            moved = False
        masters_prices = master.prices / knapsack.limits
        # Half way back to the best prices so far damps the swings of the plain method.
        trial = (masters_prices + best) / 2 if moved and count > 1 else masters_prices
    return best


def _cheapest_at(prices: Floats, search: Search) -> tuple[Ints, Floats]:
    """The design of least priced cost, and its totals. The search is offered it, if it fits."""
    knapsack = search.knapsack
    design = first_minima(_priced(knapsack, prices), knapsack.starts, knapsack.module)
    totals = knapsack.totals(design)
    if totals[0] < search.best and (totals[1:] <= knapsack.limits).all():
        search.offer(design)
    return design, totals


def _most_steps(limits: int) -> int:
    return 100 + 60 * limits


def are_many(prices: Floats) -> bool:
    """Whether more than a few limits are tight enough to have a price."""
    return int(np.count_nonzero(prices)) > FEW_LIMITS


def _priced(knapsack: Knapsack, prices: Floats) -> Floats:
    # Not by BLAS, whose threads cost more than they give here.
    values: Floats = np.einsum("i,ij->j", np.concatenate(([1.0], prices)), knapsack.rows)
    return values
