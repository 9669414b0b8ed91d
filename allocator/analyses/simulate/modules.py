"""Whole modules through one mission: pools, what is in series with them, and fleets."""

import numpy as np

from allocator.analyses.simulate.pools import Events, Rng, channels_lost
from allocator.analyses.simulate.units import Life, Plan
from problems.arrays import Bools, Floats


def survives(plan: Plan, runs: int, rng: Rng) -> Bools:
    fleet = plan.fields["fleet"]
    if fleet is None:
        return _one_survives(plan, runs, rng)
    if fleet.spare == "none":
        each = _one_survives(plan, fleet.active * runs, rng).reshape(fleet.active, runs)
        return np.asarray(each.all(axis=0))
    if fleet.spare == "whole":
        lives = _loss_times(plan, (fleet.active + 1) * runs, rng, 1).reshape(-1, runs)
        spare, active = lives[0], lives[1:]
        lasts: Bools = ((active < 1).sum(axis=0) <= 1) & (active.min(axis=0) + spare >= 1)
        return lasts
    return _spare_takes_channels(plan, runs, rng)


def _one_survives(plan: Plan, runs: int, rng: Rng) -> Bools:
    up = _pools_survive(plan, runs, rng)
    if plan.fields["switch"] is not None:
        broken = rng.random(runs) >= float(plan.fields["switch"])
        bare = _with_counts(plan, plan.required, plan.required)
        bare = bare._replace(fields={**plan.fields, "reach": None})
        up[broken] = _pools_survive(bare, int(broken.sum()), rng)
    if plan.fields["voter"] is not None:
        up &= rng.random(runs) < float(plan.fields["voter"])
    if plan.shock_rate:
        up &= Life(plan.shock_rate).draw(rng, runs) >= 1
    return up


def _pools_survive(plan: Plan, runs: int, rng: Rng) -> Bools:
    groups = plan.get("groups", 1)
    if groups > 1:
        plan = _with_counts(plan, plan.required // groups, plan.units // groups)
    lost = channels_lost(plan, groups * runs, rng).reshape(groups, runs).sum(axis=0)
    up: Bools = lost <= plan.get("tolerate", 0)
    return up


def _with_counts(plan: Plan, required: int, units: int) -> Plan:
    return plan._replace(kinds=[(plan.life, units)], required=required, units=units)


def _loss_times(plan: Plan, runs: int, rng: Rng, count: int) -> Floats:
    """When a satellite loses its first, second, ... channel; infinite if not in the mission."""
    satellite, end, times = Events(plan, runs, rng), np.ones(runs), np.full((runs, count), np.inf)
    for already in range(count):
        satellite.run(end, most_lost=already)
        times[:, already] = np.where(satellite.lost > already, satellite.now, np.inf)
    return times


def _spare_takes_channels(plan: Plan, runs: int, rng: Rng) -> Bools:
    """The spare satellite has one channel per footprint, each turned on when first needed."""
    fleet, channels = plan.fields["fleet"], plan.required
    times = _loss_times(plan, fleet.active * runs, rng, channels)
    up: Bools = (times < 1).reshape(runs, -1).sum(axis=1) <= channels
    if fleet.spare == "channel":
        # With `priority` a satellite rewires, so as to lose a footprint that the spare has free.
        by_footprint = rng.permuted(times < 1, axis=1).reshape(runs, fleet.active, channels)
        up &= by_footprint.sum(axis=1).max(axis=1) <= 1
    needed = np.sort(times.reshape(runs, -1), axis=1)[:, :channels].clip(max=1)
    spare = Events(_with_counts(plan, 0, plan.units - channels), runs, rng)
    spare.now = needed[:, 0].copy()
    for start, until in zip(needed.T, [*needed.T[1:], np.ones(runs)], strict=True):
        spare.channels += start < 1
        spare.good += start < 1
        spare.run(until, most_lost=0)
    up &= spare.lost == 0
    return up
