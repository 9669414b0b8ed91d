"""A unit that is the user's own Markov chain, from one jump to the next."""

import numpy as np

from problems.arrays import Floats, Ints
from problems.clock import off_the_clock
from problems.schema.module import Markov

MOST_JUMPS = 40_000
TRIAL_UNITS = 100
DOUBLINGS = 100
MOST_BIAS = 1e-10  # that a warm-up leaves in the chance of being down


class Chain:
    """Followed for a span or until it is down; in the `long_run`, until it forgets its start."""

    def __init__(self, markov: Markov, span: float, long_run: bool) -> None:
        states = {name: number for number, name in enumerate(markov.states)}
        rates = np.zeros((len(states), len(states)))
        for start, end, rate in markov.rates:
            rates[states[start], states[end]] += rate * span
        self.is_down, self.long_run = np.isin(markov.states, markov.down), long_run
        if not long_run:
            rates[self.is_down] = 0
        self.running_totals = rates.cumsum(axis=1)
        self.until = _warm_up(rates) if long_run else 1.0
        # A trial, with numbers of its own, tells what a unit costs.
        *_, jumps = self._walk(np.random.default_rng(0), TRIAL_UNITS)
        self.work = 1 + jumps / TRIAL_UNITS * len(states) / 10

    def draw(self, rng: np.random.Generator, units: int) -> Floats:
        state, entered, _ = self._walk(rng, units)
        return np.where(self.is_down[state], 0.0 if self.long_run else entered, np.inf)

    def _walk(self, rng: np.random.Generator, units: int) -> tuple[Ints, Floats, int]:
        """Each unit's last state and when it got there, and the jumps of them all."""
        state, now = np.zeros(units, dtype=int), np.zeros(units)
        going, jumps, leaving = np.arange(units), 0, self.running_totals[:, -1]
        for _ in range(MOST_JUMPS):
            with np.errstate(divide="ignore", over="ignore"):
                then = now[going] + rng.standard_exponential(len(going)) / leaving[state[going]]
            going, then = going[then < self.until], then[then < self.until]
            if not len(going):
                return state, now, jumps
            pick = rng.random(len(going)) * leaving[state[going]]
            state[going] = (self.running_totals[state[going]] > pick[:, None]).argmax(axis=1)
            now[going] = then
            jumps += len(going)
        raise ValueError(f"markov: over {MOST_JUMPS:,} jumps in a run are too many to simulate")


def _warm_up(rates: Floats) -> float:
    """A time after which the chances of the states no longer move. They set only this length."""
    with off_the_clock():
        from scipy.linalg import expm

    leaving = rates.sum(axis=1)
    if not leaving.any():
        return 0.0
    step = expm((rates - np.diag(leaving)) / leaving.max()).clip(min=0)
    chances = []
    for _ in range(DOUBLINGS):
        step /= step.sum(axis=1, keepdims=True)
        chances.append(step[0])
        step = step @ step
    settled = np.abs(np.array(chances) - chances[-1]).sum(axis=1) <= MOST_BIAS
    return float(2.0 ** settled.argmax() / leaving.max())
