"""A repaired pool, looked at after it has run for ever: coupling from the past.

Two copies, one with no unit failed and one with all, go through the same chances of failure and
repair. A pool in any other state stays between them. So if they have met by the present, the start
makes no difference, and no warm-up is too short. If not, both start again from further back.
"""

import numpy as np

from allocator.analyses.simulate.plans import Plan, Rng, Runs
from problems.arrays import Floats, Ints

MOST_STEPS = 200_000


def units_failed(plan: Plan, runs: Runs, rng: Rng) -> Ints:
    failed = np.arange(plan.units + 1)
    working = np.minimum(plan.units - failed, plan.required)
    failing = (working + (plan.units - failed - working) * plan.dormant_ratio) * plan.life.rate
    repairing = np.minimum(failed, plan.crews) * plan.repair_rate
    result, going = np.zeros(runs.size, dtype=int), np.arange(runs.size)
    # Stretches of the past, the earliest first: a seed, the steps, and the runs that it is for.
    past: list[tuple[int, int, Ints]] = []
    steps = 0
    while len(going):
        further = max(steps, 2 * plan.units + 2)
        steps += further
        if steps > MOST_STEPS:
            raise ValueError(
                f"units: the pool takes over {MOST_STEPS:,} failures and repairs to reach its "
                "steady state, which are too many to simulate"
            )
        past.insert(0, (int(rng.integers(2**63)), further, going))
        best, worst = _replay(past, failing, repairing, runs.pace[going])
        result[going] = best
        going = going[best != worst]
    return result


def _replay(
    past: list[tuple[int, int, Ints]], failing: Floats, repairing: Floats, pace: Floats
) -> Ints:
    """Steps come at the top rate of failure plus that of repair, so some of them change nothing."""
    going = past[0][2]
    failed = np.repeat([[0], [len(failing) - 1]], len(going), axis=1)
    step_rate = failing[0] * pace + repairing[-1]
    for seed, steps, drawn_for in past:
        rng, ours = np.random.default_rng(seed), drawn_for.searchsorted(going)
        for _ in range(steps):
            pick = rng.random(len(drawn_for))[ours] * step_rate
            repaired = step_rate - pick <= repairing[failed]
            failed += pick < failing[failed] * pace
            failed -= repaired
    return failed
