"""Our own exact solver: price the limits, then search ever larger cores.

Each pass finds the best design that costs up to a ceiling, or proves that there is none; then the
ceiling rises. A pass that had to leave something out proves only the least that this could cost,
and is run again with more room. So the bound never passes the optimum, and the search ends when it
meets the best design.
"""

import math

from problems.tolerances import ABOVE_ZERO, FINE_GAP, GAP, SUM_ROUNDING
from solvers.series.core import Cores
from solvers.series.partial_designs import search_core
from solvers.series.prices import Pricing, are_many, price
from solvers.series.search import Search
from solvers.series.swaps import swap_to_fit

FIRST_WIDTH = 2_000
MOST_WIDTH = 600_000  # states in one table
IMPATIENT_CELLS = 200_000  # states times limits
FIRST_CORE = 64  # modules


def deepen(search: Search, patient: bool = True) -> None:
    """Search until done, stopped or out of room. Then drop the candidates that cannot help.

    Unless `patient`, it also gives up where wider tables are unlikely to help.
    """
    pricing = price(search)
    many_limits = are_many(pricing.prices)
    if many_limits and not search.closed():
        swap_to_fit(search, pricing)
    cores = Cores(search.knapsack, pricing)
    allowance, width, core_size = cores.first_allowance(), FIRST_WIDTH, FIRST_CORE
    gap = FINE_GAP if len(search.knapsack.starts) <= FIRST_CORE else GAP
    while not search.closed(gap) and not search.deadline.expired():
        if _drowned(search, pricing):
            search.narrow(search.knapsack.cost <= search.best)
            return deepen(search, patient)
        ceiling = _next_ceiling(search, pricing.bound + allowance, gap)
        core = cores.within(ceiling * (1 + SUM_ROUNDING) + ABOVE_ZERO, core_size)
        found = search_core(core, width, search)
        search.prove(min(found.proven, core.proven))
        allowance = max(allowance, ceiling - pricing.bound)
        if found.out_of_room or (found.proven < core.ceiling and width >= MOST_WIDTH):
            break
        if found.proven < core.ceiling:  # the tables were too narrow
            if width * len(pricing.prices) > IMPATIENT_CELLS:
                if search.design is None and not many_limits:
                    swap_to_fit(search, pricing)
                if not patient and (many_limits or search.design is None):
                    break
            width, gap = min(4 * width, MOST_WIDTH), GAP
        elif core.proven < core.ceiling:  # the core was too small
            core_size, gap = 3 * core_size, GAP
        else:
            allowance *= 4 if found.widest < 100 else 2 if found.widest < 3000 else 1.3
    if not search.closed():
        search.narrow(pricing.reduced <= search.wanted - pricing.bound)
    return None


def _drowned(search: Search, pricing: Pricing) -> bool:
    """Whether candidates far worse than the best design set prices whose rounding hides it."""
    knapsack = search.knapsack
    priced_limits = pricing.prices @ knapsack.limits
    return bool(priced_limits > 1e4 * search.best < 1e4 * knapsack.cost.max())


def _next_ceiling(search: Search, wished: float, gap: float) -> float:
    """The cost to search up to: at least what is proven, and no more than closes the gap."""
    ceiling = min(max(wished, search.bound), search.ceiling(gap))
    return min(math.floor(ceiling), search.best - 1) if search.knapsack.whole[0] else ceiling
