import random
from fractions import Fraction

import pytest

import allocator
from tests.helpers import example, problem_of, units_of


def test_greedy_takes_the_steps_of_the_paper():
    result = allocator.solve(example("spacewire"), "greedy")
    assert [step.module for step in result.steps] == ["receiver", "sending", "control"]
    assert [round(1 - step.unreliability, 6) for step in result.steps][-1] == 0.959207
    assert (result.status, result.used, result.bound) == ("feasible", {"area": 151}, None)


def test_greedy_without_a_target_goes_on_until_nothing_fits():
    weak, strong = {"reliability": 0.5, "uses": {"c": 4}}, {"reliability": 0.99, "uses": {"c": 1}}
    result = allocator.solve(problem_of(weak, strong, budgets={"c": 11}), "greedy")
    assert units_of(result) == [2, 3]


def test_greedy_gives_a_tie_to_the_first_module_whatever_the_rounding():
    for first, second in [(0.99, 0.9), (0.9, 0.99)]:
        modules = [
            {"reliability": r, "units": {"min": 1 + (r == 0.9)}, "uses": {"c": 1}}
            for r in (first, second)
        ]
        result = allocator.solve(problem_of(*modules, budgets={"c": 4}), "greedy")
        assert [step.module for step in result.steps] == ["m0"]


@pytest.mark.parametrize("seed", range(20))
def test_greedy_takes_the_steps_of_the_rule_in_exact_arithmetic(seed):
    rng = random.Random(seed)
    fails = [Fraction(rng.choice([1, 4, 10, 20]), 100) for _ in range(8)]
    costs, room = [rng.randint(1, 9) for _ in fails], rng.randint(5, 70)
    modules = [
        {"unreliability": float(q), "units": {"max": 4}, "uses": {"c": cost}}
        for q, cost in zip(fails, costs, strict=True)
    ]
    result = allocator.solve(problem_of(*modules, budgets={"c": sum(costs) + room}), "greedy")
    units, steps = [1] * len(fails), []
    while open_ := [m for m, cost in enumerate(costs) if cost <= room and units[m] < 4]:
        weakest = max(open_, key=lambda m: fails[m] ** units[m])
        units[weakest] += 1
        room -= costs[weakest]
        steps.append(f"m{weakest}")
    assert [step.module for step in result.steps] == steps


def test_marginal_weighs_gain_against_cost():
    dear, cheap = {"reliability": 0.8, "uses": {"c": 10}}, {"reliability": 0.85, "uses": {"c": 1}}
    problem = problem_of(dear, cheap, minimize="c", target=0.75)
    assert units_of(allocator.solve(problem, "marginal")) == [1, 2]
    assert units_of(allocator.solve(problem, "greedy")) == [2, 1]


def test_a_heuristic_that_fails_does_not_call_the_problem_infeasible():
    result = allocator.solve(example("spacewire", budgets={"area": 145}), "greedy")
    assert (result.status, result.modules) == ("unknown", [])
