"""`milp` and `cpsat` on networks that are not listed, against every design and every state."""

import itertools
import random

import numpy as np
import pytest

import allocator
from tests import reference
from tests.helpers import close, hard_data, problem_of

pytestmark = pytest.mark.parametrize("engine", ["milp", "cpsat"])

MODULES, MOST_UNITS = 7, 3
DESIGNS = np.array(list(itertools.product(range(1, MOST_UNITS + 1), repeat=MODULES)))
PATHS = [[0, 1], [2, 3], [0, 4, 3], [2, 4, 1], [5, 6, 1], [5, 4, 3]]


@pytest.mark.parametrize("scale", [0.9, 0.1, 1e-3, 1e-8])
def test_both_objectives_are_proven_at_any_reliability(engine, scale, monkeypatch):
    monkeypatch.setattr("solvers.engines.scaling.LISTING_WORK", 0)
    rng = np.random.default_rng(1)
    of_units, masses = scale * rng.uniform(0.3, 1, MODULES), rng.integers(1, 9, MODULES)
    modules = [
        {"unreliability": q, "units": {"max": MOST_UNITS}, "uses": {"mass": mass}}
        for q, mass in zip(of_units.tolist(), masses.tolist(), strict=True)
    ]
    structure = {"paths": [[f"m{number}" for number in path] for path in PATHS]}
    data = {"modules": [{"name": f"m{n}"} for n in range(MODULES)], "structure": structure}
    losses = -np.log1p(-(of_units[:, None] ** np.arange(1, MOST_UNITS + 1)))
    chances = -np.expm1(-reference.system_losses(data, losses)).ravel()
    used, budget = DESIGNS @ masses, 2 * int(masses.sum())

    def solved(**goal):
        result = allocator.solve(problem_of(*modules, structure=structure, **goal), engine)
        assert result.status == "optimal"
        return result

    best = float(chances[used <= budget].min())
    assert solved(budgets={"mass": budget}).unreliability == close(best, rel=1e-6)
    # The second target is missed by far less than an engine can see.
    for target in (best * (1 + 1e-10), best * (1 - 1e-10)):
        least = used[chances <= target].min()
        result = solved(minimize="mass", max_unreliability=target)
        assert result.used == {"mass": least}
        assert result.unreliability == close(chances[used <= least].min(), rel=1e-6)


def test_a_large_network_ends_with_a_design_and_a_bound(engine):
    rng = random.Random(0)
    paths = [[f"m{n}" for n in rng.sample(range(24), 6)] for _ in range(8)]
    problem = allocator.Problem.model_validate(hard_data(24, 3) | {"structure": {"paths": paths}})
    result = allocator.solve(problem, engine, time_limit=0)
    assert (result.status, result.stopped) == ("feasible", "time limit")
    assert allocator.evaluate(problem, result).status == "feasible"
    assert 0 < result.bound < result.unreliability
