"""Nearly the best prices for many limits, where column generation needs thousands of steps.

A soft minimum in each module makes the bound a smooth function of the prices, which a quasi-Newton
method climbs quickly. The minimum is then hardened step by step.
"""

import numpy as np

from problems.arrays import Floats
from problems.clock import off_the_clock
from problems.tolerances import LEAST_SOFTNESS
from solvers.deadline import Deadline
from solvers.series.knapsack import Knapsack

STAGES = 30
STEPS = 40  # in each stage
HARDENING = 4


def rough_prices(knapsack: Knapsack, deadline: Deadline) -> Floats:
    if deadline.overdue():  # even the import takes half a second
        return np.zeros(len(knapsack.limits))
    with off_the_clock():
        from scipy.optimize import minimize

    starts, module = knapsack.starts, knapsack.module
    shares = knapsack.weights * (len(starts) / knapsack.limits[:, None])  # about 1 a module

    def negated_bound(prices: Floats, cost: Floats) -> tuple[float, Floats]:
        """For the mean module and a softness of 1, with its gradient."""
        values = cost + np.einsum("i,ij->j", prices, shares)
        least = np.minimum.reduceat(values, starts)
        odds = np.exp(least[module] - values)
        sums = np.add.reduceat(odds, starts)
        used = np.einsum("ij,j->i", shares, odds / sums[module]) / len(starts)
        return float(prices.sum() - (least - np.log(sums)).mean()), 1 - used

    softness, prices = knapsack.worst_cost / len(starts) or 1.0, np.zeros(len(shares))
    for _ in range(STAGES):
        if deadline.overdue():
            break
        softness /= HARDENING
        found = minimize(
            negated_bound,
            prices / softness,
            args=(knapsack.cost / softness,),
            jac=True,
            method="L-BFGS-B",
            bounds=[(0, 100 / LEAST_SOFTNESS)] * len(prices),  # finite, where nothing fits
            options={"maxfun": STEPS},
        )
        prices = found.x * softness
        if -found.fun * LEAST_SOFTNESS > 1:
            break
    per_unit: Floats = np.maximum(prices, 0) * len(starts) / knapsack.limits
    return per_unit
