"""One pool through one mission, many times at once. Each function gives the channels lost."""

from collections.abc import Sequence

import numpy as np

from allocator.analyses.simulate.units import Plan
from problems.arrays import Floats, Ints

FATAL = 10**9  # channels "lost" to a failure that takes the whole module down

Rng = np.random.Generator


def channels_lost(plan: Plan, runs: int, rng: Rng) -> Ints:
    hot, reach = plan.get("scheme", "hot") == "hot", plan.fields["reach"]
    if hot and not plan.repair_rate:
        return _all_powered(plan, runs, rng)
    if reach is not None or not plan.life.constant:
        return _replaced_in_turn(plan, runs, rng)
    pool = Events(plan, runs, rng)
    pool.run(np.ones(runs), most_lost=plan.get("tolerate", 0))
    return pool.lost


class Events:
    """Units with a constant failure rate, from one failure or repair to the next."""

    def __init__(self, plan: Plan, runs: int, rng: Rng) -> None:
        self.plan, self.rng = plan, rng
        self.now = np.zeros(runs)
        self.channels = np.full(runs, plan.required)
        self.good = np.full(runs, plan.units)
        self.awaiting_repair = np.zeros(runs, dtype=int)

    @property
    def lost(self) -> Ints:
        return np.where(self.good < self.channels, self.channels - self.good, 0)

    def run(self, until: Floats, most_lost: int) -> None:
        """Go on until then. A run stops, with its clock, once it has lost more than `most_lost`."""
        plan, rng = self.plan, self.rng
        going = np.flatnonzero((self.now < until) & (self.lost <= most_lost))
        while len(going):
            good, channels = self.good[going], self.channels[going]
            powered = good if plan.get("scheme", "hot") == "hot" else np.minimum(good, channels)
            busy = self.awaiting_repair[going] > 0
            rates = [powered, (good - powered) * plan.dormant_ratio] * np.array(plan.life.rate)
            with np.errstate(divide="ignore", over="ignore"):
                waits = rng.standard_exponential((3, len(going))) / [
                    *rates,
                    busy * plan.repair_rate,
                ]
            event, then = waits.argmin(axis=0), self.now[going] + waits.min(axis=0)
            in_time = then < until[going]
            self.now[going] = np.minimum(then, until[going])
            going, event = going[in_time], event[in_time]
            missed = (event == 0) & (rng.random(len(going)) >= float(plan.get("coverage", 1)))
            change = np.where(event == 2, 1, -1)
            self.good[going] += change
            self.awaiting_repair[going] -= change * ~missed
            if plan.get("uncovered", "fatal") == "fatal":
                self.good[going[missed]] = -FATAL
            going = going[self.channels[going] - self.good[going] <= most_lost]


def _all_powered(plan: Plan, runs: int, rng: Rng) -> Ints:
    failed = np.concatenate([life.draw(rng, (count, runs)) < 1 for life, count in plan.kinds])
    if reach := plan.fields["reach"]:
        codes = (failed * (1 << np.arange(plan.units))[:, None]).sum(axis=0)
        patterns, which = np.unique(codes, return_inverse=True)
        return np.array([_unmatched(code, plan.required, reach) for code in patterns.tolist()])[
            which
        ]
    count = failed.sum(axis=0)
    lost: Ints = np.maximum(count - (plan.units - plan.required), 0)
    if plan.get("uncovered", "fatal") == "fatal" and plan.get("coverage", 1) < 1:
        lost[rng.binomial(count, float(plan.fields["coverage"])) < count] = FATAL
    return lost


def _unmatched(failed: int, channels: int, reach: Sequence[Sequence[int]]) -> int:
    """Give each failed channel a working spare, moving others along where that helps."""
    serving: dict[int, int] = {}

    def place(channel: int, tried: set[int]) -> bool:
        for spare, reached in enumerate(reach):
            if channel in reached and spare not in tried and not failed >> (channels + spare) & 1:
                tried.add(spare)
                if spare not in serving or place(serving[spare], tried):
                    serving[spare] = channel
                    return True
        return False

    return sum(not place(n, set()) for n in range(1, channels + 1) if failed >> (n - 1) & 1)


def _replaced_in_turn(plan: Plan, runs: int, rng: Rng) -> Ints:
    """Cold spares: a channel has a unit's life, then that of the first free spare in reach."""
    channels, spares = range(1, plan.required + 1), plan.units - plan.required
    reach = sorted(plan.fields["reach"] or [channels] * spares, key=len)
    # A last column that is never free, so that a pool with no spares needs no case of its own.
    reaches = np.array([[*(channel in each for each in reach), False] for channel in channels])
    free = np.ones((runs, spares + 1), dtype=bool)
    ends = plan.life.draw(rng, (runs, plan.required))
    lost, going = np.zeros(runs, dtype=int), np.arange(runs)
    while len(going):
        channel = ends[going].argmin(axis=1)
        in_time = ends[going, channel] < 1
        going, channel = going[in_time], channel[in_time]
        usable = free[going] & reaches[channel]
        spare, replaced = usable.argmax(axis=1), usable.any(axis=1)
        free[going[replaced], spare[replaced]] = False
        ends[going, channel] += np.where(replaced, plan.life.draw(rng, len(going)), np.inf)
        lost[going] += ~replaced
        lost[going[rng.random(len(going)) >= float(plan.get("coverage", 1))]] = FATAL
        going = going[lost[going] <= plan.get("tolerate", 0)]
    return lost
