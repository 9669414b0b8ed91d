"""The limit that is derived for open units cuts off no optimum."""

import random

import mpmath as mp
import pytest

import allocator
from tests import reference
from tests.helpers import close, problem_of, units_of


@pytest.mark.parametrize("seed", range(30))
def test_open_units_agree_with_brute_force(seed):
    rng = random.Random(seed)
    modules = [
        {
            "name": f"m{number}",
            "unreliability": rng.choice([0.5, 0.2, 0.01, 1e-4]),
            "scheme": rng.choice(["hot", "cold"]),
            "uses": {"mass": rng.randint(2, 5), "cost": rng.randint(number == 0, 3)},
        }
        for number in range(2)
    ]
    data = {"modules": modules, "budgets": {"mass": rng.randint(20, 140)}}
    if seed % 2:
        data |= {"minimize": "cost", "max_unreliability": rng.choice([0.1, 1e-3, 1e-9])}
    best = reference.best_of(data, reference.designs(data, open_limit=70))
    result = allocator.solve(allocator.Problem.model_validate(data))
    assert result.status == ("optimal" if best else "infeasible")
    if best:
        assert result.unreliability == close(-mp.expm1(-best[1]), rel=1e-6)
        assert seed % 2 == 0 or result.used["cost"] == best[2]["cost"]


def test_thousands_of_spares():
    # 0.999ⁿ ≤ 0.01 from n = 4603.
    problem = problem_of({"reliability": 0.001, "uses": {"c": 1}}, minimize="c", target=0.99)
    assert units_of(allocator.solve(problem)) == [4603]


def test_a_limit_on_units_matters_only_if_the_optimum_could_pass_it():
    # (1 − e^−8.76)ⁿ ≤ 0.1 at some 15,000 units; a negligible loss would take over 200,000.
    problem = problem_of({"mtbf": 1e4, "uses": {"c": 1}}, mission=87600, minimize="c", target=0.9)
    assert units_of(allocator.solve(problem)) == [mp.ceil(mp.log(0.1) / mp.log1p(-mp.exp(-8.76)))]


def test_a_vast_budget_buys_no_spares_that_change_nothing():
    fixed = {"reliability": 0.9, "units": 1}
    problem = problem_of(fixed, {"reliability": 0.9, "uses": {"c": 1}}, budgets={"c": 1e15})
    result = allocator.solve(problem)
    assert result.unreliability == close(0.1, rel=1e-13)
    assert result.used["c"] < 100


def test_free_spares_without_a_limit_are_refused_unless_the_unit_is_perfect():
    paying = {"reliability": 0.9, "uses": {"c": 1}}
    with pytest.raises(allocator.ProblemError, match="module 'm1': units: nothing bounds them"):
        allocator.solve(problem_of(paying, {"reliability": 0.9}, budgets={"c": 3}))
    perfect = problem_of(paying, {"reliability": 1}, budgets={"c": 3})
    assert units_of(allocator.solve(perfect)) == [3, 1]


def test_a_need_for_too_many_units_is_refused():
    problem = problem_of({"reliability": 1e-9, "uses": {"c": 1}}, minimize="c", target=0.9)
    with pytest.raises(allocator.ProblemError, match="module 'm0': units: too many"):
        allocator.solve(problem)
