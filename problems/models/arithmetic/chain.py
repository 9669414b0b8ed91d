"""State probabilities of a continuous-time Markov chain, precise in every entry however stiff."""

import math

import numpy as np

from problems.arrays import Floats
from problems.tolerances import LEAST_CHAIN_CHANCE

EXTRA_TERMS = 16
FOR_EVER = 1e200  # jumps: longer than any rates that can be typed take to settle


def transient(rates: Floats, times: Floats, depth: int) -> Floats:
    """A row per time, starting from state 0. No state is more than `depth` jumps from another.

    A short step is a uniformised series, and longer ones are its squares. All terms are ≥ 0, so a
    probability of 1e-30 beside one of 1 loses no digits.
    """
    leaving = rates.sum(axis=1)
    fastest = float(leaving.max()) or 1.0
    jump = (rates + np.diag(fastest - leaving)) / fastest
    steps = times * (2 * fastest)  # half a jump is expected in each

    def series(start: Floats, mean: Floats) -> Floats:
        total = term = start
        for count in range(1, depth + EXTRA_TERMS + int(2 * mean.max() + 4 * mean.max() ** 0.5)):
            term = term @ jump * (mean / count)
            total = total + term
        return _normalised(total)

    start = np.zeros((len(times), len(rates)))
    start[:, 0] = 1
    if steps.max() < min(1000, 10 * len(rates)) and len(times) < len(
        rates
    ):  # cheaper than any power
        return series(start, steps[:, None] / 2)
    states = series(start, (steps % 1)[:, None] / 2)
    steps = np.floor(steps)
    if steps.any():
        power = series(np.eye(len(rates)), np.array(0.5))
        for _ in range(int(math.log2(steps.max())) + 1):
            odd = steps % 2 == 1
            states[odd] = states[odd] @ power
            steps, power = steps // 2, _normalised(power @ power)
    return states


def _normalised(rows: Floats) -> Floats:
    """Rounding would otherwise double with each squaring. Subnormal numbers are slow."""
    return np.where(rows > LEAST_CHAIN_CHANCE, rows, 0) / np.add.reduce(rows, axis=1, keepdims=True)


def long_run(rates: Floats) -> Floats:
    """The share of time in each state, starting from state 0."""
    fastest = float(rates.sum(axis=1).max()) or 1.0
    shares: Floats = transient(rates, np.array([FOR_EVER / fastest]), depth=len(rates))[0]
    return shares
