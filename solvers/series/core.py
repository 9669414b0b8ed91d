"""The core: the few modules that can differ among designs close to the bound.

A design that fits costs at least the bound plus its candidates' reduced costs, which are all ≥ 0.
So one that costs up to a ceiling has no candidate whose reduced cost is over the allowance, which
is the ceiling less the bound. Modules with just one candidate within it are fixed, and the rest are
the core. A move is a change from the base design, whose reduced costs are 0. If the core is cut to
size, `proven` is the least that a move outside it costs, and no more than that is claimed.
"""

from typing import NamedTuple

import numpy as np

from problems.arrays import Bools, Floats, Ints, first_minima, group_starts, ranges
from problems.tolerances import ABOVE_ZERO, LEAST_MOVE, PRICE_PRECISION
from solvers.series.knapsack import Knapsack
from solvers.series.prices import Pricing

FEW_TIES = 16  # modules; the search itself soon settles so few
UNPRICED_SHARE = 0.1  # in rounding: what a limit with no price counts for, beside all the others


class Core(NamedTuple):
    """A small knapsack of bundles: identical modules that make the same choice, or single ones.

    Its rows are the cost, the weights that can bind, and the reduced cost. Bundles come in order of
    the reduced cost of their cheapest move.
    """

    rows: Floats
    starts: Ints  # of each bundle, and the end of the last
    fixed: Floats  # the totals of all the modules outside
    limits: Floats
    prices: Floats
    whole: Bools  # of the weights
    ceiling: float  # designs dearer than this are not wanted
    allowance: float  # and so neither are reduced costs above this
    proven: float  # designs that move a module outside cost at least this
    base: Ints
    members: list[list[int]]  # each bundle's modules, by their first candidates
    offsets: Ints  # each column's candidate, counted from its module's first
    module: Ints

    def design(self, columns: list[int]) -> Ints:
        """The whole design, given a column of each bundle."""
        design = self.base.copy()
        firsts = np.array([first for members in self.members for first in members], dtype=int)
        sizes = [len(members) for members in self.members]
        design[self.module[firsts]] = firsts + self.offsets[columns].repeat(sizes)
        return design


class Cores:
    """Cuts cores of any size out of one priced knapsack."""

    def __init__(self, knapsack: Knapsack, pricing: Pricing) -> None:
        self._knapsack, self._pricing = knapsack, pricing
        self._rows = np.vstack((knapsack.rows, pricing.reduced))
        self._base = _base_design(knapsack, pricing)
        moves = pricing.reduced.copy()
        moves[self._base] = np.inf
        cheapest_move = np.minimum.reduceat(moves, knapsack.starts)
        self._order = cheapest_move.argsort(kind="stable")
        self._move = cheapest_move[self._order]
        self._least_move = LEAST_MOVE * abs(pricing.bound)
        self._counts = np.diff(knapsack.starts, append=len(moves))

    @property
    def ties(self) -> int:
        """How many modules can move at next to no reduced cost."""
        return int(self._move.searchsorted(self._least_move, side="right"))

    def first_allowance(self) -> float:
        """Enough for a handful of moves."""
        moves = self._move[(self._move > self._least_move) & (self._move < np.inf)]
        if not len(moves):
            return self._least_move + ABOVE_ZERO
        return float(moves[min(len(moves) // 2, 8 + 4 * len(self._pricing.prices))])

    def within(self, ceiling: float, most_kinds: int) -> Core:
        """The core of the designs that cost up to `ceiling`, cut to so many kinds of module."""
        knapsack, pricing = self._knapsack, self._pricing
        allowance = max(ceiling - pricing.bound, 0.0)
        kinds, proven = self._kinds(allowance, most_kinds)
        members = self._in_bundles(kinds, allowance)
        firsts = np.array([bundle[0] for bundle in members], dtype=int)
        sizes = np.array([len(bundle) for bundle in members], dtype=int)
        # A bundle's members move together, so a move costs the reduced cost of each of them.
        bundle, candidates = ranges(firsts, self._counts[knapsack.module[firsts]])
        near = pricing.reduced[candidates] * sizes[bundle] <= allowance
        bundle, candidates = bundle[near], candidates[near]
        rows = self._rows.take(candidates, axis=1) * sizes[bundle]
        starts, fixed = group_starts(bundle, len(members) + 1), self._totals_outside(members)
        # A limit with no price, which even the core's heaviest design meets, plays no part.
        heaviest = fixed + np.maximum.reduceat(rows, starts[:-1], axis=1).sum(axis=1)
        binding = (pricing.prices > 0) | (heaviest[1:-1] > knapsack.limits)
        kept = np.concatenate(([True], binding, [True]))
        return Core(
            rows=rows[kept],
            starts=starts,
            fixed=fixed[kept],
            limits=knapsack.limits[binding],
            prices=pricing.prices[binding],
            whole=knapsack.whole[1:][binding],
            ceiling=ceiling,
            allowance=allowance,
            proven=proven,
            base=self._base,
            members=members,
            offsets=candidates - firsts[bundle],
            module=knapsack.module,
        )

    def _in_bundles(
        self, kinds: list[tuple[float, list[int]]], allowance: float
    ) -> list[list[int]]:
        """In order of what the cheapest move of each whole bundle costs."""
        bundles = [bundle for _, kind in kinds for bundle in self._bundles(kind, allowance)]
        if len(bundles) > len(kinds):
            move = {first: move for move, kind in kinds for first in kind}
            bundles.sort(key=lambda bundle: move[bundle[0]] * len(bundle))
        return bundles

    def _totals_outside(self, bundles: list[list[int]]) -> Floats:
        """Of the modules that are in no bundle, and so stay as in the base design."""
        outside = np.ones(len(self._base), dtype=bool)
        outside[self._knapsack.module[[first for bundle in bundles for first in bundle]]] = False
        totals: Floats = self._rows.take(self._base[outside], axis=1).sum(axis=1)
        return totals

    def _kinds(self, allowance: float, most: int) -> tuple[list[tuple[float, list[int]]], float]:
        """Movable modules grouped by identical tables, and the least cost of moving any other."""
        movable = self._order[: self._move.searchsorted(allowance, side="right")]
        kinds: dict[bytes, tuple[float, list[int]]] = {}
        places = zip(
            self._knapsack.starts[movable].tolist(), self._counts[movable].tolist(), strict=True
        )
        for (first, count), move in zip(places, self._move.tolist(), strict=False):
            table = self._knapsack.rows[:, first : first + count].tobytes()
            if table not in kinds and len(kinds) == most:
                return list(kinds.values()), self._pricing.bound + move
            kinds.setdefault(table, (move, []))[1].append(first)
        return list(kinds.values()), np.inf

    def _bundles(self, kind: list[int], allowance: float) -> list[list[int]]:
        """Split identical modules into a few bundles that can still make every division.

        However n modules are shared among c choices, some choice gets at least n / c of them. So
        that many may as well choose together, and the same holds of the rest.
        """
        if len(kind) == 1:
            return [kind]
        reduced = self._pricing.reduced[kind[0] :][: self._counts[self._knapsack.module[kind[0]]]]
        choices, bundles = int((reduced <= allowance).sum()), []
        while kind:
            size = -(-len(kind) // choices)
            bundles.append(kind[:size])
            kind = kind[size:]
        return bundles


def _base_design(knapsack: Knapsack, pricing: Pricing) -> Ints:
    """A design of least priced cost. Where many modules tie, one that weighs about the limits."""
    base = first_minima(pricing.reduced, knapsack.starts, knapsack.module)
    if len(pricing.blend) < 2:
        return base
    shares, designs = map(np.array, zip(*pricing.blend, strict=True))
    tied = (designs != base).any(axis=0).nonzero()[0]
    if len(tied) > FEW_TIES:
        choices = designs[:, tied].T
        priced = pricing.prices @ knapsack.limits
        scales = pricing.prices + UNPRICED_SHARE * priced / knapsack.limits
        rounded = _rounded_blend(choices, knapsack.weights.T[choices] * scales, shares)
        is_tie = pricing.reduced[rounded] <= PRICE_PRECISION * abs(pricing.bound)
        base[tied[is_tie]] = rounded[is_tie]
    return base


def _rounded_blend(choices: Ints, weights: Floats, shares: Floats) -> Ints:
    """For each module in turn, the choice that keeps the weights so far nearest to the blend's."""
    drift, chosen = np.zeros(weights.shape[-1]), []
    for errors in weights - (shares @ weights)[:, None]:
        chosen.append(((drift + errors) ** 2).sum(axis=1).argmin())
        drift = drift + errors[chosen[-1]]
    return choices[np.arange(len(choices)), chosen]
