"""One pool, many times at once. Each function gives the channels lost."""

from collections.abc import Sequence

import numpy as np

from allocator.analyses.simulate.long_run import units_failed
from allocator.analyses.simulate.plans import Plan, Rng, Runs
from problems.arrays import Floats, Ints
from problems.tolerances import TOLERANCE

FATAL = 10**9  # channels "lost" to a failure that takes the whole module down

_POWERED_FAILURE, _WAITING_FAILURE, _REPAIR, _TEST = range(4)


def channels_lost(plan: Plan, runs: Runs, rng: Rng) -> Ints:
    scheme = plan.get("scheme", "hot")
    if plan.fields["model"]:
        return _tossed(plan, runs, rng)
    if plan.repair_rate and plan.availability:
        return np.maximum(units_failed(plan, runs, rng) - (plan.units - plan.required), 0)
    if plan.skips_quiet_tests:
        return _event_by_event(plan, runs, rng)
    # Without repair, a higher rate is only a faster clock.
    until = runs.until * runs.pace
    if scheme == "hot" and not plan.repair_rate:
        return _all_powered(plan, until, rng)
    if len(plan.kinds) > 1 or (scheme == "warm" and not plan.life.constant):
        return _one_at_a_time(plan, until, rng)
    if plan.fields["reach"] is not None or not plan.life.constant:
        return _replaced_in_turn(plan, until, rng)
    return _event_by_event(plan, runs, rng)


def _event_by_event(plan: Plan, runs: Runs, rng: Rng) -> Ints:
    pool = Events(plan, runs.pace, rng)
    pool.run(runs.until, most_lost=plan.get("tolerate", 0))
    return pool.lost


class Events:
    """Units with a constant failure rate, from one failure, repair or telling test to the next."""

    def __init__(self, plan: Plan, pace: Floats, rng: Rng) -> None:
        self.plan, self.rng, runs = plan, rng, len(pace)
        self.rate = plan.life.rate * pace
        self.now = np.zeros(runs)
        self.channels = np.full(runs, plan.required)
        self.good = np.full(runs, plan.units)
        self.awaiting_repair = np.zeros(runs, dtype=int)

    @property
    def lost(self) -> Ints:
        return np.where(self.good < self.channels, self.channels - self.good, 0)

    def run(self, until: Floats, most_lost: int) -> None:
        """Go on until then. A run stops, with its clock, once it has lost more than `most_lost`."""
        going = np.flatnonzero((self.now < until) & (self.lost <= most_lost))
        while len(going):
            event, then = self._next_failure_or_repair(going)
            if self.plan.skips_quiet_tests:
                event, then = self._or_the_test(going, event, then)
            in_time = then < until[going]
            self.now[going] = np.minimum(then, until[going])
            going = going[in_time]
            self._apply(going, event[in_time])
            going = going[self.channels[going] - self.good[going] <= most_lost]

    def _next_failure_or_repair(self, going: Ints) -> tuple[Ints, Floats]:
        plan, good, channels = self.plan, self.good[going], self.channels[going]
        powered = good if plan.get("scheme", "hot") == "hot" else np.minimum(good, channels)
        failing = np.array([powered, (good - powered) * plan.dormant_ratio]) * self.rate[going]
        repairing = np.minimum(self.awaiting_repair[going], plan.crews) * plan.repair_rate
        with np.errstate(divide="ignore", over="ignore"):
            waits = self.rng.standard_exponential((3, len(going))) / [*failing, repairing]
        return waits.argmin(axis=0), self.now[going] + waits.min(axis=0)

    def _apply(self, going: Ints, event: Ints) -> None:
        plan = self.plan
        is_covered = self.rng.random(len(going)) < float(plan.get("coverage", 1))
        missed = (event == _POWERED_FAILURE) & ~is_covered
        change = np.where(event == _REPAIR, 1, -1)
        self.good[going] += change
        self.awaiting_repair[going] -= change * ~missed
        if plan.get("uncovered", "fatal") == "fatal":
            self.good[going[missed]] = -FATAL
        renewed = going[event == _TEST]
        self.good[renewed], self.awaiting_repair[renewed] = plan.units, 0

    def _or_the_test(self, going: Ints, event: Ints, then: Floats) -> tuple[Ints, Floats]:
        """Where a unit has failed, the next test renews the pool, unless the event comes first."""
        test = (self.now[going] // self.plan.interval + 1) * self.plan.interval
        is_first = (self.good[going] < self.plan.units) & (test < then)
        return np.where(is_first, _TEST, event), np.where(is_first, test, then)


def _tossed(plan: Plan, runs: Runs, rng: Rng) -> Ints:
    """The user's function has no units to follow, so the module is drawn as up or down."""
    times, which = np.unique(runs.until * plan.span, return_inverse=True)
    chances = [plan.fields["model"](plan.required, plan.units, hours) for hours in times.tolist()]
    down = 1 - (1 - np.array(chances, dtype=float).clip(0, 1)) ** plan.rate_factor
    return np.where(rng.random(runs.size) < down[which], FATAL, 0)


def _all_powered(plan: Plan, until: Floats, rng: Rng) -> Ints:
    failed = np.concatenate(
        [kind.life.draw(rng, (kind.units, len(until))) < until for kind in plan.kinds]
    )
    if plan.fields["demand"] and len(plan.kinds) > 1:
        outputs = np.array([kind.output for kind in plan.kinds for _ in range(kind.units)])
        return np.where(outputs @ ~failed < plan.fields["demand"] * (1 - TOLERANCE), FATAL, 0)
    if reach := plan.fields["reach"]:
        codes = (failed * (1 << np.arange(plan.units))[:, None]).sum(axis=0)
        patterns, which = np.unique(codes, return_inverse=True)
        unmatched = [_unmatched(code, plan.required, reach) for code in patterns.tolist()]
        return np.array(unmatched, dtype=int)[which]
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


def _one_at_a_time(plan: Plan, until: Floats, rng: Rng) -> Ints:
    """One channel. A spare takes over with what is left of its life after the wait, if anything."""
    now = np.zeros(len(until))
    for kind in plan.kinds:
        for life in kind.life.draw(rng, (kind.units, len(until))):
            now = np.minimum(now + np.maximum(life - plan.dormant_ratio * now, 0), until)
    return (now < until).astype(int)


def _replaced_in_turn(plan: Plan, until: Floats, rng: Rng) -> Ints:
    """Cold spares: a channel has a unit's life, then that of the first free spare in reach."""
    runs = len(until)
    channels, spares = range(1, plan.required + 1), plan.units - plan.required
    reach = sorted(plan.fields["reach"] or [channels] * spares, key=len)
    # A last column that is never free, so that a pool with no spares needs no case of its own.
    reaches = np.array([[*(channel in each for each in reach), False] for channel in channels])
    free = np.ones((runs, spares + 1), dtype=bool)
    ends = plan.life.draw(rng, (runs, plan.required))
    lost, going = np.zeros(runs, dtype=int), np.arange(runs)
    while len(going):
        channel = ends[going].argmin(axis=1)
        in_time = ends[going, channel] < until[going]
        going, channel = going[in_time], channel[in_time]
        usable = free[going] & reaches[channel]
        spare, replaced = usable.argmax(axis=1), usable.any(axis=1)
        free[going[replaced], spare[replaced]] = False
        ends[going, channel] += np.where(replaced, plan.life.draw(rng, len(going)), np.inf)
        lost[going] += ~replaced
        lost[going[rng.random(len(going)) >= float(plan.get("coverage", 1))]] = FATAL
        going = going[lost[going] <= plan.get("tolerate", 0)]
    return lost
