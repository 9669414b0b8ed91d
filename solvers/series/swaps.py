"""A good design among many limits, where few designs fit and tables of them find none.

It swaps one candidate at a time, to lower the cost plus a fine for each limit that is passed. Where
no swap does, the fines of the limits still passed go up; or if the design fits, all come down.
"""

import numpy as np

from problems.arrays import first_minima
from problems.tolerances import ABOVE_ZERO
from solvers.series.prices import Pricing
from solvers.series.search import Search

MOST_SWAPS = 500  # the candidates of least reduced cost, besides the first design's
STEPS = 3000
RISE, FALL = 1.2, 0.7


def swap_to_fit(search: Search, pricing: Pricing) -> None:
    """Offer the search every design on the way that fits and beats its best."""
    knapsack = search.knapsack
    design = first_minima(pricing.reduced, knapsack.starts, knapsack.module)
    cheapest = pricing.reduced.argsort(kind="stable")[: len(design) + MOST_SWAPS]
    candidates = np.union1d(design, cheapest)
    module, rows = knapsack.module[candidates], knapsack.rows.take(candidates, axis=1)
    changes = rows - knapsack.rows.take(design[module], axis=1)
    movable = np.bincount(module)[module] > 1
    candidates, module, changes = candidates[movable], module[movable], changes[:, movable]
    if not len(candidates):
        return
    # A limit with no price starts at a fine that is small beside the cost.
    fines = pricing.prices + (1e-3 * abs(pricing.bound) + ABOVE_ZERO) / knapsack.limits
    totals = knapsack.totals(design)
    for _ in range(STEPS):
        excess = totals[1:] - knapsack.limits
        fits = (excess <= 0).all()
        if fits and totals[0] < search.best:
            search.offer(design)
        if search.deadline.overdue():
            return
        passed = np.maximum(excess, 0)[:, None]
        worsening = changes[0] + fines @ (np.maximum(changes[1:] + excess[:, None], 0) - passed)
        swap = worsening.argmin()
        if worsening[swap] < 0:
            change = changes[:, swap].copy()
            design[module[swap]], totals = candidates[swap], totals + change
            changes[:, module == module[swap]] -= change[:, None]
        else:
            fines *= FALL if fits else np.where(excess > 0, RISE, 1)
            fines /= max(fines.max() / 1e100, 1)  # where nothing fits, they would overflow
