"""Every solver against exact arithmetic, on plain series whose limits are a hair from a design."""

import random

import mpmath as mp
import pytest

import allocator
from tests import reference
from tests.helpers import EXACT, close, units_of


def random_module(rng, resources, exponents):
    required = rng.choice([1, 1, 1, 2, 3])
    unreliability = min(0.5, float(f"{10 ** -rng.uniform(*exponents):.2g}"))
    free = rng.random() < 0.1
    amounts = [0, rng.randint(1, 9), round(rng.uniform(0.1, 9), 2), 0.1, "1/3", rng.uniform(1, 9)]
    return {
        "unreliability": 0 if rng.random() < 0.08 else unreliability,
        "required": required,
        "units": {"max": required + rng.randint(0, 4)},
        "scheme": rng.choice(["hot", "hot", "cold"]),
        "uses": {r: 0 if free else rng.choices(amounts, [1, 6, 6, 2, 1, 1])[0] for r in resources},
    }


def random_problem(seed):
    """Limits are set at, or a hair from, what some design has: that is where rounding bites."""
    rng = random.Random(seed)
    resources = ["mass", "area", "power"][: rng.randint(1, 3)]
    exponents = rng.choice([(0.3, 2), (0.3, 9), (4, 5), (8, 9)])
    modules = [random_module(rng, resources, exponents)]
    for _ in range(rng.randint(0, 5)):
        twin = rng.random() < 0.25
        modules.append(rng.choice(modules) if twin else random_module(rng, resources, exponents))
    problem = {"modules": [{"name": f"m{n}", **module} for n, module in enumerate(modules)]}
    designs = list(reference.designs(problem))
    _, loss, used = rng.choice(designs)

    def near(value):
        return float(value) * rng.choice([1, 1, 1, 1 - 1e-10, 0.8, 1.1, 1.3])

    problem["budgets"] = {r: near(used[r]) for r in resources if rng.random() < 0.8}
    if loss and rng.random() < 0.6:
        problem["max_unreliability"] = min(near(-mp.expm1(-loss)), 0.999)
        if rng.random() < 0.8:
            problem["minimize"] = rng.choice(resources)
    return problem, designs


def check(seed, solvers):
    data, designs = random_problem(seed)
    best = reference.best_of(data, designs)
    problem = allocator.Problem.model_validate(data)
    for solver in solvers:
        result = allocator.solve(problem, solver)
        assert result.status == ("optimal" if best else "infeasible"), solver
        if best:
            found = [design for design in designs if design[0] == units_of(result)]
            assert reference.best_of(data, found), f"{solver} broke a limit"
            assert result.unreliability == close(-mp.expm1(-found[0][1])), solver
            assert float(found[0][1]) == close(best[1], rel=1e-6), solver
            if resource := data.get("minimize"):
                assert result.used[resource] == close(best[2][resource]), solver
            else:
                assert result.bound <= float(-mp.expm1(-best[1])) * (1 + 1e-9), solver
            assert result.gap <= 1e-6
    return best, problem


@pytest.mark.parametrize("seed", range(100))
def test_exact_solvers_agree_with_brute_force_and_heuristics_claim_nothing(seed):
    best, problem = check(seed, EXACT)
    for heuristic in ("greedy", "marginal"):
        result = allocator.solve(problem, heuristic)
        assert result.status in (("feasible", "unknown") if best else ("unknown",))


def test_the_sample_holds_every_kind_of_problem():
    kinds = set()
    for seed in range(60):
        data, designs = random_problem(seed)
        kinds.add(("minimize" in data, reference.best_of(data, designs) is not None))
    assert len(kinds) == 4
