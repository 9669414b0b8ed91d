"""Every figure that is given as advice works when it is typed back."""

import random
import re

import pytest

import allocator
from allocator.figures import factor_text
from tests.helpers import example, problem_of

FIGURE = r"((?:1 - )?\d+(?:\.\d+)?(?:e[+-]\d+)?)"


def random_problem(seed):
    """From hopeless to twenty nines, with amounts that are no short decimals."""
    rng = random.Random(seed)
    scale = rng.choice([0.999, 0.9, 0.1, 1e-3, 1e-5, 1e-9])
    life = "availability" if seed % 4 == 0 else "reliability"
    modules = [
        {
            life: f"1 - {scale * rng.uniform(0.9, 1):.3e}",
            "uses": {"mass": f"{rng.randint(5, 9)}/7", "cost": rng.uniform(1, 2)},
        }
        for _ in range(3)
    ]
    budgets = {"mass": rng.uniform(4, 9), "cost": rng.uniform(6, 13)}
    return problem_of(*modules, measure=life, budgets=budgets)


def is_met(problem, **changes):
    return allocator.solve(allocator.load(problem, **changes)).acceptable


def test_spacewire_at_an_area_of_120():
    problem = example("spacewire", budgets={"area": 120})
    assert "within the budgets is 0.914738." in allocator.solve(problem).reason
    assert is_met(problem, target="0.914738")
    assert not is_met(problem, target="0.914739")


@pytest.mark.parametrize("seed", range(40))
def test_the_best_figure_and_the_budgets_that_would_do(seed):
    free = random_problem(seed)
    measure, down = free.measure, allocator.solve(free).down
    problem = allocator.load(free, **{f"max_un{measure}": down * min(0.9999, max(down, 0.1))})
    result = allocator.solve(problem)
    shortfall, advised = (
        result.shortfall,
        re.findall(rf"the (\w+) budget from \S+ to {FIGURE}", result.reason),
    )
    assert is_met(problem, target=re.search(rf"budgets is {FIGURE}", result.reason)[1])
    assert is_met(problem, target=getattr(shortfall, f"best_{measure}"))
    assert is_met(problem, **{f"max_un{measure}": getattr(shortfall, f"best_un{measure}")})
    assert advised
    if shortfall.joint_budgets:
        assert is_met(problem, budgets=shortfall.joint_budgets)
        assert is_met(problem, budgets=dict(advised))
    else:
        for name, amount in [*advised, *shortfall.least_budgets.items()]:
            assert is_met(problem, budgets={name: amount})


@pytest.mark.parametrize("voter", [0.9876549, 0.99, "0.999999999876549"])
def test_the_cap_on_reliability(voter):
    module = {"reliability": 0.9, "voter": voter, "uses": {"mass": 1}}
    problem = problem_of(module, minimize="mass", max_unreliability=1e-12)
    assert is_met(
        problem, target=re.search(rf"capped at {FIGURE}", allocator.solve(problem).reason)[1]
    )


@pytest.mark.parametrize("seed", range(10))
def test_what_a_larger_budget_buys(seed):
    problem = allocator.load(random_problem(seed), budgets={"cost": 1000})
    rows = re.findall(rf"^mass +\S+ +(\S+) .* = {FIGURE}", str(allocator.explain(problem, 0)), re.M)
    assert rows
    for mass, reached in rows:
        assert is_met(problem, budgets={"mass": mass}, target=reached)


def test_the_margins():
    def design(*factors):
        rates = [{"failure_rate": 1e-5 * factor, "units": 2} for factor in factors]
        return problem_of(*rates, mission=1e4, target=0.97)

    found = allocator.explain(design(1, 1), 0)
    alone, together = (
        float(factor_text(each.rate_factor)[1:]) for each in (found.modules[0], found)
    )
    assert allocator.evaluate(design(alone, 1)).acceptable
    assert allocator.evaluate(design(together, together)).acceptable
    assert not allocator.evaluate(design(1.01 * alone, 1)).acceptable
