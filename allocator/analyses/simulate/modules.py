"""Whole modules: pools, what is in series with them, fleets, and tests."""

import numpy as np

from allocator.analyses.simulate.lives import RandomLife
from allocator.analyses.simulate.long_run import units_failed
from allocator.analyses.simulate.plans import Plan, Rng, Runs, UnitKind, refusals_at
from allocator.analyses.simulate.pools import Events, channels_lost
from problems.arrays import Bools, Floats
from problems.schema.quantities import StatedRate

INTERVALS_AT_ONCE = 200_000  # times the units


def module_up(plan: Plan, count: int, rng: Rng) -> Bools:
    """In each run, whether it lasts the mission; or for availability, is up when looked at."""
    runs = Runs(np.ones(count), plan.paces(rng, count))
    with refusals_at(plan.place):
        if not plan.fields["test_interval"] or plan.skips_quiet_tests:
            return _fleet_up(plan, runs, rng)
        if plan.availability:
            return _fleet_up(plan, runs._replace(until=rng.random(count)), rng)
        return _up_between_tests(plan, runs, rng)


def _up_between_tests(plan: Plan, runs: Runs, rng: Rng) -> Bools:
    """It starts each interval as new, and the mission's end cuts the last one short."""
    lengths = np.diff(np.append(np.arange(0, 1, plan.interval), 1))
    at_once = max(INTERVALS_AT_ONCE // (runs.size * plan.units), 1)
    up = np.ones(runs.size, dtype=bool)
    for some in np.split(lengths, range(at_once, len(lengths), at_once)):
        intervals = runs.tiled(len(some))._replace(until=some.repeat(runs.size))
        up &= _fleet_up(plan, intervals, rng).reshape(len(some), -1).all(axis=0)
    return up


def _fleet_up(plan: Plan, runs: Runs, rng: Rng) -> Bools:
    fleet = plan.fields["fleet"]
    if fleet is None:
        return _one_up(plan, runs, rng)
    if fleet.spare == "none":
        each = _one_up(plan, runs.tiled(fleet.active), rng).reshape(fleet.active, -1)
        return np.asarray(each.all(axis=0))
    if fleet.spare == "whole":
        lives = _loss_times(plan, runs.tiled(fleet.active + 1), rng, 1).reshape(-1, runs.size)
        spare, active = lives[0], lives[1:]
        lasts: Bools = ((active < 1).sum(axis=0) <= 1) & (active.min(axis=0) + spare >= 1)
        return lasts
    return _spare_takes_channels(plan, runs, rng)


def _one_up(plan: Plan, runs: Runs, rng: Rng) -> Bools:
    up = _pools_up(plan, runs, rng)
    if plan.fields["switch"] is not None:
        broken = rng.random(runs.size) >= plan.lasts("switch", runs.until)
        bare = plan.with_counts(plan.required, plan.required)
        bare = bare._replace(fields={**plan.fields, "reach": None})
        up[broken] = _pools_up(bare, runs.only(broken), rng)
    if plan.availability and plan.repair_rate:
        return up & _repaired_parts_up(plan, runs, rng)
    if plan.fields["voter"] is not None:
        up &= rng.random(runs.size) < plan.lasts("voter", runs.until)
    if plan.shock:
        up &= plan.shock.draw(rng, runs.size) >= runs.until * runs.pace
    return up


def _repaired_parts_up(plan: Plan, runs: Runs, rng: Rng) -> Bools:
    """In the long run, a common cause and a voter are each repaired like a lone unit."""
    parts = [(plan.shock, runs)] if plan.shock else []
    if isinstance(voter := plan.fields["voter"], StatedRate):  # and that rate is not uncertain
        parts.append((RandomLife(voter * plan.span), runs._replace(pace=np.ones(runs.size))))
    up = np.ones(runs.size, dtype=bool)
    for life, its_runs in parts:
        part = plan._replace(kinds=[UnitKind(life, 1)], required=1, units=1)
        up &= units_failed(part, its_runs, rng) == 0
    return up


def _pools_up(plan: Plan, runs: Runs, rng: Rng) -> Bools:
    groups = plan.get("groups", 1)
    if groups > 1:
        plan = plan.with_counts(plan.required // groups, plan.units // groups)
    lost = channels_lost(plan, runs.tiled(groups), rng).reshape(groups, runs.size).sum(axis=0)
    up: Bools = lost <= plan.get("tolerate", 0)
    return up


def _loss_times(plan: Plan, runs: Runs, rng: Rng, count: int) -> Floats:
    """When a satellite loses its first, second, ... channel; infinite if not in the mission."""
    satellite, times = Events(plan, runs.pace, rng), np.full((runs.size, count), np.inf)
    for already in range(count):
        satellite.run(runs.until, most_lost=already)
        times[:, already] = np.where(satellite.lost > already, satellite.now, np.inf)
    return times


def _spare_takes_channels(plan: Plan, runs: Runs, rng: Rng) -> Bools:
    """The spare satellite has one channel per footprint, each turned on when first needed."""
    fleet, channels = plan.fields["fleet"], plan.required
    satellites = runs.only(np.arange(runs.size).repeat(fleet.active))
    times = _loss_times(plan, satellites, rng, channels)
    up: Bools = (times < 1).reshape(runs.size, -1).sum(axis=1) <= channels
    if fleet.spare == "channel":
        # With `priority` a satellite rewires, so as to lose a footprint that the spare has free.
        by_footprint = rng.permuted(times < 1, axis=1).reshape(runs.size, fleet.active, channels)
        up &= by_footprint.sum(axis=1).max(axis=1) <= 1
    needed = np.sort(times.reshape(runs.size, -1), axis=1)[:, :channels].clip(max=1)
    spare = Events(plan.with_counts(0, plan.units - channels), runs.pace, rng)
    spare.now = needed[:, 0].copy()
    for start, until in zip(needed.T, [*needed.T[1:], runs.until], strict=True):
        spare.channels += start < 1
        spare.good += start < 1
        spare.run(until, most_lost=0)
    up &= spare.lost == 0
    return up
