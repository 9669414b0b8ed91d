"""Our own exact solver: price the limits, then search ever larger cores.

Each pass finds the best design that costs up to a ceiling, or proves that there is none; then the
ceiling rises. A pass that had to leave something out proves only the least that this could cost,
and is run again with more room. So the bound never passes the optimum, and the search ends when it
meets the best design.
"""

import math

from problems.arrays import Bools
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
# Priced sums this many times the best design's cost leave too few digits to compare with it.
DROWNING = 1e4


def deepen(search: Search, patient: bool = True) -> None:
    """Search until done, stopped or out of room. Then drop the candidates that cannot help.

    Unless `patient`, it also gives up where wider tables are unlikely to help.
    """
    is_narrowed = True
    while is_narrowed and search.bound < math.inf:
        is_narrowed = _run_passes(search, patient)


def _run_passes(search: Search, patient: bool) -> bool:
    """At one set of prices. Says whether it stopped to drop candidates, which needs new ones."""
    pricing = price(search)
    if are_many(pricing.prices) and not search.closed():
        swap_to_fit(search, pricing)
    passes = _Passes(search, pricing, patient)
    while not search.closed(passes.gap) and not search.deadline.expired():
        if _prices_drown_the_best(search, pricing):
            search.narrow(search.knapsack.cost <= search.best)
            return True
        if not passes.run_next():
            break
        if passes.are_tied and not (useful := _useful(search, pricing)).all():
            search.narrow(useful)  # what is left may have a coarser step, and so tighter limits
            return True
    if not search.closed():
        search.narrow(_useful(search, pricing))
    return False


def _useful(search: Search, pricing: Pricing) -> Bools:
    """The candidates that a design of any interest could have."""
    return pricing.reduced <= search.wanted - pricing.bound


class _Passes:
    """How far above the bound the next pass looks, and how much room it gets."""

    def __init__(self, search: Search, pricing: Pricing, patient: bool) -> None:
        self._search, self._pricing, self._patient = search, pricing, patient
        self._cores = Cores(search.knapsack, pricing)
        self._allowance = self._cores.first_allowance()
        self._width, self._core_size = FIRST_WIDTH, FIRST_CORE
        self.are_tied = False  # whether tables have lacked room among moves that tie
        # A small problem is closed to a finer gap, until a pass first lacks room.
        self.gap = FINE_GAP if len(search.knapsack.starts) <= FIRST_CORE else GAP

    def run_next(self) -> bool:
        """Make a pass, and enlarge whatever held it back. Says whether to make another."""
        search, ceiling = self._search, self._ceiling()
        core = self._cores.within(ceiling * (1 + SUM_ROUNDING) + ABOVE_ZERO, self._core_size)
        found = search_core(core, self._width, search)
        search.prove(min(found.proven, core.proven))
        self._allowance = max(self._allowance, ceiling - self._pricing.bound)
        if found.out_of_room:
            return False
        if found.proven < core.ceiling:
            self._settle_ties()
            return self._widen_tables()
        if core.proven < core.ceiling:
            self._core_size, self.gap = 3 * self._core_size, GAP
        else:  # nothing was left out; the longer the tables were, the more warily it goes on
            self._allowance *= 4 if found.widest < 100 else 2 if found.widest < 3000 else 1.3
        return True

    def _ceiling(self) -> float:
        """The cost to search up to: at least what is proven, and no more than closes the gap."""
        search, wished = self._search, self._pricing.bound + self._allowance
        ceiling = min(max(wished, search.bound), search.ceiling(self.gap))
        return min(math.floor(ceiling), search.best - 1) if search.knapsack.whole[0] else ceiling

    def _settle_ties(self) -> None:
        """Where most moves tie, as when rates go by area, a table that is cut keeps any states.

        A core that is small enough to be searched whole is far likelier to hold a best design.
        """
        search, few = self._search, 2 * int(math.log2(self._width))
        self.are_tied = self._cores.ties > few
        if self.are_tied and not search.closed():
            search_core(self._cores.within(self._ceiling(), few), self._width, search)

    def _widen_tables(self) -> bool:
        """Says whether wider ones are allowed, and worth trying."""
        search, prices = self._search, self._pricing.prices
        if self._width >= MOST_WIDTH:
            return False
        if self._width * len(prices) > IMPATIENT_CELLS:
            if search.design is None and not are_many(prices):  # else it has been tried
                swap_to_fit(search, self._pricing)
            if not self._patient and (are_many(prices) or search.design is None):
                return False
        self._width, self.gap = min(4 * self._width, MOST_WIDTH), GAP
        return True


def _prices_drown_the_best(search: Search, pricing: Pricing) -> bool:
    """Whether candidates that are dearer than the whole best design have set such high prices.

    Those candidates are in no better design, so the search can drop them and price again.
    """
    priced_limits = pricing.prices @ search.knapsack.limits
    return bool(priced_limits > DROWNING * search.best and search.knapsack.cost.max() > search.best)
