"""One pass over a core: grow a table of partial designs from each end, and join them.

A state is the totals of a partial design. Two tables of n states stand for n² designs, which is
what makes several budgets affordable.

A state is dropped if its reduced cost passes the allowance, if its bound at any trial prices passes
the ceiling, or if another costs and weighs no more. None of these loses the best design under the
ceiling. States dropped for lack of width might, so the pass proves no more than their least bound.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from problems.arrays import Floats, Ints
from solvers.series.core import Core
from solvers.series.join import best_pair
from solvers.series.prices import MARGIN
from solvers.series.search import Search

MOST_TRAIL = 40_000_000  # states remembered over a whole pass, at four bytes each
CHUNK = 1 << 20
# Above so many multiplications BLAS starts threads, which cost more than they give.
ONE_THREAD = 250_000
# At this price, times the ceiling over a limit, a state that leaves too little of it is dropped.
PROHIBITIVE = 1e9


class CoreOutcome(NamedTuple):
    proven: float  # no design of the core, the best one found aside, costs less
    widest: int
    out_of_room: bool = False


def search_core(core: Core, width: int, search: Search) -> CoreOutcome:
    """Offer the search the core's best design. Tables are cut to their `width` best states."""
    trial_prices = _trial_prices(core)
    before, after = _least_outside(core, trial_prices)
    front = _PartialDesigns(core.fixed, core, trial_prices, width)
    back = _PartialDesigns(np.zeros_like(core.fixed), core, trial_prices, width)
    low, high = 0, len(core.starts) - 1
    while low < high and len(front) and len(back):
        if search.deadline.expired():
            return CoreOutcome(-np.inf, 0)
        if front.remembered + back.remembered > MOST_TRAIL:
            return CoreOutcome(-np.inf, 0, out_of_room=True)
        if len(front) <= len(back):
            front.extend(low, after[low + 1])
            low += 1
        else:
            high -= 1
            back.extend(high, before[high])
    proven = min(core.ceiling, front.least_cut, back.least_cut)
    if len(front) and len(back):
        pair = best_pair(front.states, back.states, core, search.deadline)
        if search.deadline.expired():
            proven = -np.inf
        if pair is not None:
            columns = front.columns(pair[0])[::-1] + back.columns(pair[1])
            if not search.offer(core.design(columns)):
                proven = -np.inf  # it fitted by rounding alone, and may have hidden another
    return CoreOutcome(proven, max(front.widest, back.widest))


def _least_outside(core: Core, trial_prices: Floats) -> tuple[Floats, Floats]:
    """The least that the bundles before each one, and those from it on, add to each trial bound.

    Both have the priced limits taken off. The fixed modules count as before the first bundle.
    """
    least = np.minimum.reduceat(trial_prices @ core.rows, core.starts[:-1], axis=1).T
    nothing = np.zeros((1, len(trial_prices)))
    limits = trial_prices[:, 1:-1] @ core.limits * MARGIN
    before = np.concatenate((nothing, least.cumsum(axis=0))) + (trial_prices @ core.fixed - limits)
    after = np.concatenate((least[::-1].cumsum(axis=0)[::-1], nothing)) - limits
    return before, after


class _PartialDesigns:
    """Partial designs over some of the bundles: a column of totals each, and how to trace it."""

    def __init__(self, start: Floats, core: Core, trial_prices: Floats, width: int) -> None:
        self.states: Floats = start[:, None]
        self.least_cut = np.inf  # the lowest bound of a state dropped for lack of width
        self.widest = self.remembered = 0
        self._core, self._trial_prices, self._width = core, trial_prices, width
        self._trail: list[tuple[int, int, np.ndarray]] = []
        self._merge_above = 64.0

    def __len__(self) -> int:
        return int(self.states.shape[1])

    def extend(self, bundle: int, rest: Floats) -> None:
        """Pair each state with each of the bundle's columns, and keep those that may still win.

        `rest` is the least that the bundles outside this table add to each trial bound.
        """
        core, size = self._core, len(self)
        first, end = int(core.starts[bundle]), int(core.starts[bundle + 1])
        step = max(1, CHUNK // size)
        kept = None
        for start in range(first, end, step):
            rows = core.rows[:, start : min(start + step, end)]
            origins = (rows[-1, :, None] + self.states[-1] <= core.allowance).ravel().nonzero()[0]
            column, parent = np.divmod(origins, size)
            states = np.add(self.states.take(parent, axis=1), rows.take(column, axis=1))
            bounds = self._bounds(states, rest)
            alive = (bounds <= core.ceiling).nonzero()[0]
            origins += (start - first) * size
            fresh: list[Any] = [states.take(alive, axis=1), bounds[alive], origins[alive]]
            if kept is not None:
                fresh = [np.concatenate(both, axis=-1) for both in zip(kept, fresh, strict=True)]
            kept = self._thinned(*fresh)
        assert kept is not None
        self.states = kept[0]
        self._trail.append((first, size, kept[2].astype(np.min_scalar_type((end - first) * size))))
        self.remembered += len(self)
        self.widest = max(self.widest, len(self))

    def columns(self, state: int) -> list[int]:
        """The core's columns that make up a state, from the last one added to the first."""
        columns = []
        for first, size, origins in reversed(self._trail):
            column, state = divmod(int(origins[state]), size)
            columns.append(first + column)
        return columns

    def _bounds(self, states: Floats, rest: Floats) -> Floats:
        """No completion of a state that fits costs less: the highest bound at any trial prices."""
        bounds = np.empty(states.shape[1])
        step = max(ONE_THREAD // self._trial_prices.size, 64)
        for start in range(0, len(bounds), step):
            values = self._trial_prices @ states[:, start : start + step]
            values += rest[:, None]
            np.maximum.reduce(values, axis=0, out=bounds[start : start + step])
        return bounds

    def _thinned(
        self, states: Floats, bounds: Floats, origins: Ints
    ) -> tuple[Floats, Floats, Ints]:
        """Drop the states that others beat, and then those past the width, noting their bound."""
        if len(origins) > self._merge_above:
            keep = _unbeaten(states, self._core)
            # Sorting is dear, so wait for the table to grow where it gained little.
            self._merge_above = len(keep) * (1.3 if len(keep) < 0.9 * len(origins) else 6)
            states, bounds, origins = states.take(keep, axis=1), bounds[keep], origins[keep]
            self._merge_above = min(self._merge_above, self._width)
        if len(origins) > self._width:
            order = bounds.argpartition(self._width)
            self.least_cut = min(self.least_cut, float(bounds[order[self._width]]))
            keep = order[: self._width]
            states, bounds, origins = states.take(keep, axis=1), bounds[keep], origins[keep]
        return states, bounds, origins


def _unbeaten(states: Floats, core: Core) -> Ints:
    """Among states equal in all weights but the finest, those that no lighter one undercuts."""
    by_cost: Ints = states[0].argsort()
    if not len(core.limits):
        return by_cost[:1]
    finest = int(np.where(core.whole, core.limits, np.inf).argmax())
    weights = states[1:-1].take(by_cost, axis=1)
    others = np.delete(weights, finest, axis=0)
    # One key that equal weights share. Unequal ones that share it by chance only split a group.
    key = np.sqrt(np.arange(len(others)) + np.pi) @ others
    order = np.lexsort((weights[finest], key))
    others = others.take(order, axis=1)
    group = np.concatenate(([0], (others[:, 1:] != others[:, :-1]).any(axis=0).cumsum()))
    rank = order - group * len(order)  # by cost, and below every rank of the groups before
    return by_cost[order].compress(rank == np.minimum.accumulate(rank))


def _trial_prices(core: Core) -> Floats:
    """Other prices around the best ones. Each gives a bound; the highest is near the LP's own."""
    count = len(core.limits)
    # A price that is zero is moved by as much as would matter across the core's typical move.
    spans = np.maximum.reduceat(core.rows[1:-1], core.starts[:-1], axis=1) - np.minimum.reduceat(
        core.rows[1:-1], core.starts[:-1], axis=1
    )
    typical = spans.sum(axis=1) / np.maximum((spans > 0).sum(axis=1), 1)
    reach = core.allowance / np.where(typical > 0, typical, np.inf)
    near = np.maximum(core.prices + _directions(count) * reach, 0)
    overweight = np.diag(PROHIBITIVE * (core.ceiling + core.allowance) / core.limits)
    prices = np.concatenate((near, overweight))
    trial_prices = np.zeros((len(prices), count + 2))
    trial_prices[:, 0], trial_prices[:, 1:-1] = 1, prices
    return trial_prices


@cache
def _directions(count: int) -> Floats:
    """No change, and two sizes of step up and down: for each price alone, and for all at once."""
    lines = np.eye(count)
    if count > 1:
        lines = np.vstack((lines, np.full(count, count**-0.5)))
    return np.concatenate(
        (np.zeros((1, count)), *(step * lines for step in (0.1, -0.1, 0.3, -0.3)))
    )
