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
    LEAST_PIVOT,
    LEAST_SIMPLEX_GAIN,
    PRICE_PRECISION,
)
from solvers.series.knapsack import Knapsack
from solvers.series.pricing.bracket import Bracket
from solvers.series.pricing.smoothing import rough_prices
from solvers.series.search import Search

# Limits are priced as this much larger, which covers the rounding in every priced sum.
MARGIN = 1 + BOUND_ROUNDING
FEW_LIMITS = 7  # past this, exact prices are slow to find and tables prove little
FIRST_STEPS = 60  # are taken even with no time left, for a first bound


class Pricing(NamedTuple):
    prices: Floats
    bound: float
    reduced: Floats  # each candidate's priced cost above the least in its module
    blend: list[tuple[float, Ints]]  # the relaxation's optimum, as shares of whole designs


def price(search: Search) -> Pricing:
    """Find the best prices. The search is given their bound, and any design that turns up."""
    knapsack = search.knapsack
    count, worst = len(knapsack.limits), knapsack.worst_cost
    penalty = 1e3 * worst + ABOVE_ZERO
    master = Bracket(penalty) if count == 1 else _Master(count, penalty)
    bound = -np.inf
    best: Floats = (
        rough_prices(knapsack, search.deadline) if count > FEW_LIMITS else np.zeros(count)
    )
    prices = trial = best
    for step in range(100 + 60 * count):
        design = first_minima(_priced(knapsack, trial), knapsack.starts, knapsack.module)
        totals = knapsack.totals(design)
        value = totals[0] + trial @ (totals[1:] - knapsack.limits)
        if value > bound:
            bound, best = value, trial
        if totals[0] < search.best and (totals[1:] <= knapsack.limits).all():
            search.offer(design)
        if bound > 2 * worst:
            break
        if step >= FIRST_STEPS and (are_many(best) or search.deadline.expired()):
            break
        moved = master.add(totals[0], totals[1:] / knapsack.limits, design)
        if master.value - bound <= PRICE_PRECISION * master.value or (
            not moved and trial is prices
        ):
            if not master.raise_penalty(1e12 * worst):
                break
            moved = False
        prices = master.prices / knapsack.limits
        # Half way back to the best prices so far damps the swings of the plain method.
        trial = (prices + best) / 2 if moved and count > 1 else prices
    values = _priced(knapsack, best)
    least = np.minimum.reduceat(values, knapsack.starts)
    bound = float(least.sum() / MARGIN - best @ knapsack.limits * MARGIN)
    search.prove(bound)
    search.priced = True
    return Pricing(best, bound, values - least[knapsack.module], master.blend())


def are_many(prices: Floats) -> bool:
    """Whether more than a few limits are tight enough to have a price."""
    return int(np.count_nonzero(prices)) > FEW_LIMITS


def _priced(knapsack: Knapsack, prices: Floats) -> Floats:
    # Not by BLAS, whose threads cost more than they give here.
    values: Floats = np.einsum("i,ij->j", np.concatenate(([1.0], prices)), knapsack.rows)
    return values


class _Master:
    """The cheapest blend of the designs seen so far that keeps every weight within 1: a tiny LP.

    Its first columns are the slacks, and an artificial design that weighs nothing at a penalty.
    """

    def __init__(self, count: int, penalty: float) -> None:
        self._count = count
        self._columns = np.eye(200 + 61 * count, count + 1)
        self._costs = np.zeros(len(self._columns))
        self._costs[count] = penalty
        self._designs: list[Ints] = []
        self._seen: set[tuple[float, ...]] = set()
        self._basis = np.arange(count + 1)
        self._inverse: Floats = np.eye(count + 1)
        self._optimise()

    def add(self, cost: float, weights: Floats, design: Ints) -> bool:
        """Take in a design. Says whether it changed the blend."""
        if (totals := (cost, *weights.tolist())) in self._seen:
            return False  # else rounding could swap it with its twin for ever
        self._seen.add(totals)
        self._designs.append(design)
        column = self._count + len(self._designs)
        self._columns[column, :-1], self._columns[column, -1] = weights, 1
        self._costs[column] = cost
        return self._optimise()

    def raise_penalty(self, most: float) -> bool:
        """Make the artificial design dearer if the blend still has it. Says whether it did."""
        if self._count not in self._basis or self._costs[self._count] >= most:
            return False
        self._costs[self._count] *= 1e3
        self._optimise()
        return True

    def blend(self) -> list[tuple[float, Ints]]:
        shares = zip(self._inverse.sum(axis=1).tolist(), self._basis - self._count - 1, strict=True)
        return [(share, self._designs[number]) for share, number in shares if number >= 0 < share]

    def _optimise(self) -> bool:
        size = self._count + 1 + len(self._designs)
        columns, costs = self._columns[:size], self._costs[:size]
        duals = costs[self._basis] @ self._inverse
        pivots = 0
        while pivots < 10 + 10 * self._count:
            reduced = costs - columns @ duals
            reduced[self._basis] = 0
            entering = reduced.argmin()
            if reduced[entering] >= -LEAST_SIMPLEX_GAIN * duals[-1]:
                break
            direction = self._inverse @ columns[entering]
            shares = self._inverse.sum(axis=1).tolist()
            ratios = [
                (max(share, 0) / step, -step, row)
                for row, (share, step) in enumerate(zip(shares, direction.tolist(), strict=True))
                if step > LEAST_PIVOT
            ]
            if not ratios:
                break
            basis = self._basis.copy()
            basis[min(ratios)[2]] = entering
            try:
                self._inverse = np.linalg.inv(columns[basis].T)
            except np.linalg.LinAlgError:
                break
            self._basis = basis
            duals = costs[basis] @ self._inverse
            pivots += 1
        self.value = float(duals.sum())
        self.prices = np.maximum(-duals[:-1], 0)
        return pivots > 0
