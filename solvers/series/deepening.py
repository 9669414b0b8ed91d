"""Our own exact solver.

Once the limits are priced, a design costs the bound, plus its candidates' reduced costs, plus its
unused room at those prices. So designs within a small allowance of the bound differ in only a few
modules: the core. A sweep finds the best of them, or proves that there is none; then the allowance
grows.
"""

import math

from problems.tolerances import ABOVE_ZERO, FINE_GAP, GAP, SUM_ROUNDING
from solvers.series.core import Cores
from solvers.series.partial_designs import sweep_core
from solvers.series.prices import price
from solvers.series.search import Search

FIRST_WIDTH = 2_000
MOST_WIDTH = 600_000  # states in one table
FIRST_CORE = 64  # modules


def deepen(search: Search) -> None:
    """Search until done, stopped or out of room. Then drop the candidates that cannot help."""
    pricing = price(search)
    cores = Cores(search.knapsack, pricing)
    allowance, width, core_size = cores.first_allowance(), FIRST_WIDTH, FIRST_CORE
    gap = FINE_GAP if len(search.knapsack.starts) <= FIRST_CORE else GAP
    while not search.closed(gap) and not search.deadline.expired():
        knapsack = search.knapsack
        if pricing.prices @ knapsack.limits > 1e4 * search.best < 1e4 * knapsack.cost.max():
            # The prices were set by candidates far worse than the best design, and drown it.
            search.narrow(knapsack.cost <= search.best)
            return deepen(search)
        top = min(max(pricing.bound + allowance, search.bound), search.ceiling(gap))
        if knapsack.whole[0]:
            top = min(math.floor(top), search.best - 1)
        core = cores.within(top * (1 + SUM_ROUNDING) + ABOVE_ZERO, core_size)
        swept = sweep_core(core, width, search)
        search.prove(min(swept.proven, core.proven))
        allowance = max(allowance, top - pricing.bound)
        if swept.out_of_room or (swept.proven < core.top and width >= MOST_WIDTH):
            break
        if swept.proven < core.top:
            width, gap = min(4 * width, MOST_WIDTH), GAP
        elif core.proven < core.top:
            core_size, gap = 3 * core_size, GAP
        else:
            allowance *= 4 if swept.widest < 100 else 2 if swept.widest < 3000 else 1.3
    if not search.closed():
        search.narrow(pricing.reduced <= search.wanted - pricing.bound)
    return None
