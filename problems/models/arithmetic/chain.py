"""State probabilities of a continuous-time Markov chain, precise in every entry however stiff."""

import math

import numpy as np

from problems.arrays import Floats
from problems.clock import heed_time_limit
from problems.tolerances import LEAST_CHAIN_CHANCE

EXTRA_TERMS = 16
FOR_EVER = 1e200  # jumps: longer than any rates that can be typed take to settle


def transient(rates: Floats, times: Floats, depth: int) -> Floats:
    """A row per time, starting from state 0. No state is more than `depth` jumps from another.

    With a further first axis on `rates` and `times`, it solves a stack of chains at once.
    A short step is a uniformised series, and longer ones are its squares. All terms are ≥ 0, so a
    probability of 1e-30 beside one of 1 loses no digits.
    """
    heed_time_limit()
    leaving, stay = rates.sum(axis=-1, keepdims=True), np.eye(rates.shape[-1])
    fastest = leaving.max(axis=-2, keepdims=True)
    fastest[fastest == 0] = 1
    jump = (rates + stay * (fastest - leaving)) / fastest
    steps = times[..., None] * (2 * fastest)  # half a jump is expected in each

    def series(start: Floats, mean: Floats) -> Floats:
        total = term = start
        for count in range(1, depth + EXTRA_TERMS + int(2 * mean.max() + 4 * mean.max() ** 0.5)):
            term = term @ jump * (mean / count)
            total = total + term
        return _normalised(total)

    start = np.broadcast_to(stay[0], (*times.shape, len(stay)))
    is_short = steps.max() < min(1000, 10 * len(stay)) and times.shape[-1] < len(stay)
    if is_short:  # then one long series is cheaper than any power
        return series(start, steps / 2)
    states, steps = series(start, steps % 1 / 2), np.floor(steps)
    if steps.any():
        power = series(stay, np.array(0.5))
        for _ in range(int(math.log2(steps.max())) + 1):
            states = np.where(steps % 2 == 1, states @ power, states)
            steps, power = steps // 2, _normalised(power @ power)
    return states


def _normalised(rows: Floats) -> Floats:
    """Rounding would otherwise double with each squaring. Subnormal numbers are slow."""
    return np.where(rows > LEAST_CHAIN_CHANCE, rows, 0) / np.add.reduce(rows, -1, keepdims=True)


def long_run(rates: Floats) -> Floats:
    """The share of time in each state, starting from state 0."""
    fastest = float(rates.sum(axis=1).max()) or 1.0
    shares: Floats = transient(rates, np.array([FOR_EVER / fastest]), depth=len(rates))[0]
    return shares
