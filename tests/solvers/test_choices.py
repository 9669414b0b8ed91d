"""Options, mixes, ranges of `required` and unusual models, against enumeration."""

import itertools
import math
import random
from fractions import Fraction

import mpmath as mp
import pytest

import allocator
from problems.candidates import mixes
from tests import reference
from tests.helpers import EXACT, close, problem_of


def mix_loss(options, counts, required):
    up = [mp.mpf(1)]
    for option, count in zip(options, counts, strict=True):
        q = reference.precise(option["unreliability"])
        for _ in range(count):
            up = [a * q + b * (1 - q) for a, b in zip([*up, 0], [0, *up], strict=True)]
    return -mp.log1p(-mp.fsum(up[:required]))


def mixed_table(module, most):
    options, required = module["options"], module["required"]
    fewest = max(required, module["units"].get("min", 1))
    for counts in itertools.product(range(most + 1), repeat=len(options)):
        if fewest <= sum(counts) <= module["units"].get("max", most):
            used = {
                r: sum(n * o["uses"][r] for n, o in zip(counts, options, strict=True)) for r in "ab"
            }
            yield counts, mix_loss(options, counts, required), used


@pytest.mark.parametrize("seed", range(24))
def test_mixed_pools(seed, monkeypatch):
    monkeypatch.setattr(mixes, "FEW_MIXES", 0 if seed % 4 else 4000)
    monkeypatch.setattr(mixes, "PRUNE_ABOVE", 0)
    rng = random.Random(seed)
    modules = [
        {
            "name": f"m{number}",
            "mixing": True,
            "required": rng.randint(1, 3),
            "units": rng.choice([{}, {"max": 4}, {"min": 4, "max": 5}]),
            "options": [
                {
                    "name": f"o{kind}",
                    "unreliability": rng.choice([0.4, 0.2, 0.1, 0.01, 1e-6]),
                    "uses": {"a": rng.randint(4, 7), "b": rng.randint(0, 6)},
                }
                for kind in range(3 - number)
            ],
        }
        for number in range(2)
    ]
    data = {"modules": modules, "budgets": {"a": rng.randint(30, 43), "b": rng.randint(15, 35)}}
    if seed % 3 == 0:
        data |= {"minimize": "b", "max_unreliability": 0.1}
    designs = reference.combined(data, [list(mixed_table(module, 10)) for module in modules])
    best, problem = reference.best_of(data, designs), allocator.Problem.model_validate(data)
    for solver in EXACT:
        result = allocator.solve(problem, solver)
        assert result.status == ("optimal" if best else "infeasible")
        if best:
            assert result.unreliability == close(-mp.expm1(-best[1]), rel=1e-6)
            assert allocator.evaluate(problem, result).used == result.used


def test_pruning_keeps_a_mix_that_is_better_only_past_thirty_nines():
    kinds = [(1e-3, 1), (1e-2, 2), (1e-2, 3), (1e-2, 2), (1e-2, 1)]
    options = [{"name": n, "unreliability": q, "uses": {"c": c}} for n, (q, c) in enumerate(kinds)]
    result = allocator.solve(problem_of({"mixing": True, "options": options}, budgets={"c": 12}))
    assert result.unreliability == close(1e-36)


def test_pruning_tells_apart_mixes_that_all_but_surely_fail():
    options = [{"name": n, "reliability": 10.0 ** -(24 - n), "uses": {"c": 1}} for n in range(5)]
    result = allocator.solve(problem_of({"mixing": True, "options": options}, budgets={"c": 12}))
    assert result.reliability == close(12e-20)


def test_too_many_mixes_are_refused():
    options = [
        {"name": f"o{n}", "unreliability": 0.3 + n / 100, "uses": {"a": 20 - n, "b": 1 + n / 7}}
        for n in range(14)
    ]
    module = {"mixing": True, "required": 40, "units": {"max": 90}, "options": options}
    with pytest.raises(allocator.ProblemError, match="module 'm0': mixing: too many mixes"):
        allocator.solve(problem_of(module, budgets={"a": 1500, "b": 200}))


@pytest.mark.parametrize("seed", range(12))
def test_capacity(seed):
    rng = random.Random(seed)
    modules = [
        {
            "unreliability": rng.choice([0.02, 0.1]),
            "scheme": rng.choice(["hot", "cold"]),
            "groups": groups,
            "required": rng.choice([{"max": 8}, {"min": 2}]),
            "uses": {"w": 1},
            "uses_per_active": {"w": rng.randint(0, 2)},
            "uses_per_crosspoint": {"w": "1/7"},
        }
        for groups in (1, rng.choice([1, 2]))
    ]
    budget, target = rng.randint(12, 26), rng.choice([0.9, 0.99])

    def builds(module):
        groups, span = module["groups"], module["required"]
        for k, n in itertools.combinations_with_replacement(range(groups, budget, groups), 2):
            weight = n + k * module["uses_per_active"]["w"] + Fraction(k * (n - k), 7 * groups)
            if span.get("min", 1) <= k <= span.get("max", k) and weight < budget:
                pool = module | {"required": k // groups}
                yield k, groups * float(reference.module_loss(pool, n // groups)), weight

    best = max(
        (
            (min(a[0], b[0]), -a[1] - b[1])
            for a, b in itertools.product(*map(builds, modules))
            if a[2] + b[2] <= budget and a[1] + b[1] <= -math.log(target)
        ),
        default=None,
    )
    problem = problem_of(*modules, budgets={"w": budget}, target=target, maximize="capacity")
    for solver in EXACT:
        result = allocator.solve(problem, solver)
        assert result.status == ("optimal" if best else "infeasible")
        if best:
            assert (result.capacity, result.bound, result.gap) == (best[0], best[0], 0)
            assert result.reliability == close(math.exp(best[1]))
    assert allocator.solve(problem, "greedy").status in ("feasible", "unknown")


@pytest.mark.parametrize(
    "fields",
    [
        {"coverage": 0.95},
        {"coverage": 0.999, "repair_rate": 3},
        {"coverage": 0.9, "repair_rate": 3, "uncovered": "latent"},
        {"coverage": 0.99, "scheme": "cold", "tolerate": 1},
        {"scheme": "warm", "dormant_ratio": 0.2, "switch": 0.9},
        {"groups": 2, "common_cause": 0.01, "voter": 0.99},
        {"scheme": "cold", "coverage": 0.99, "mtbf": None, "erlang": {"shape": 2, "rate": 2}},
        {"scheme": "cold", "fleet": {"active": 3, "spare": "channel"}},
    ],
)
def test_open_units_find_the_best_count_of_any_model(fields):
    module = {"mtbf": 5, "required": 2, "uses": {"c": 1}, **fields}
    each = [
        allocator.solve(problem_of(module | {"units": units}, mission=1)).unreliability
        for units in range(2, 31, fields.get("groups", 1))
    ]
    result = allocator.solve(problem_of(module, mission=1, budgets={"c": 30}))
    assert result.unreliability == close(min(each))


def test_with_imperfect_coverage_free_spares_stop_helping():
    result = allocator.solve(problem_of({"reliability": 0.9, "coverage": 0.95}))
    assert (result.modules[0].units, result.unreliability) == (3, close(0.0157825))


def test_an_option_overrides_the_life_and_is_named_in_the_result():
    options = [{"name": "plain"}, {"name": "rugged", "mtbf": 100, "uses": {"c": 3}}]
    module = {"reliability": 0.5, "uses": {"c": 1}, "options": options}
    result = allocator.solve(problem_of(module, mission=1, budgets={"c": 3}))
    assert (result.modules[0].option, result.reliability) == ("rugged", close(math.exp(-0.01)))
