import json

import pytest

import allocator
from tests.helpers import close, problem_of, units_of

A = {"reliability": 0.9, "uses": {"mass": 1.1}}
B = {"reliability": 0.99, "uses": {"mass": 5}}
GOAL = {"minimize": "mass", "target": 0.98, "resource_units": {"mass": "kg"}}
FREE = problem_of(A, B, **GOAL)  # the best is 2 and 1: 0.99 × 0.99, at 7.2 kg
FITTED = problem_of(A | {"units": 3}, B | {"units": 2}, **GOAL)


def test_a_baseline_comes_in_every_form_that_evaluate_takes(tmp_path):
    evaluated = allocator.evaluate(FREE, [3, 2])
    allocator.save(evaluated, tmp_path / "own.json")
    for form in ([3, 2], {"m0": 3, "m1": {"units": 2}}, evaluated, tmp_path / "own.json"):
        result = allocator.solve(FREE, baseline=form)
        assert (units_of(result), units_of(result.own)) == ([2, 1], [3, 2])
        assert (result.own.reliability, result.own.used) == (close(0.999 * 0.9999), {"mass": 13.3})
    assert json.loads(result.model_dump_json())["own"]["acceptable"] is True
    assert allocator.Result.model_validate_json(result.model_dump_json()) == result
    assert allocator.solve(FREE).own is None


def test_resizing_frees_the_fixed_units_and_says_what_that_saves():
    assert units_of(allocator.solve(FITTED)) == [3, 2]
    result = allocator.solve(FITTED, resize=True)
    assert (units_of(result), units_of(result.own)) == ([2, 1], [3, 2])
    compared = allocator.compare(FITTED, ["dp"], resize=True)
    assert (units_of(compared.results[1]), compared.own) == ([2, 1], result.own)
    report = allocator.report(FITTED, resize=True)
    for view in (str(result), result._repr_html_(), str(compared), report):
        assert "Changing 2 modules saves mass 6.1 kg (45.9%)" in view


def test_a_baseline_beside_resizing_changes_only_the_modules_that_it_names():
    result = allocator.solve(FITTED, baseline={"m0": 5}, resize=True)
    assert (units_of(result), units_of(result.own), result.own.acceptable) == ([2, 1], [5, 2], True)


def test_a_baseline_that_falls_short_is_still_set_beside_the_best():
    missing = allocator.solve(FREE, baseline={})
    assert (missing.acceptable, missing.own.acceptable) == (True, False)
    assert "misses the target of 0.98. Changing 1 module adds mass 1.1 kg" in str(missing)
    over = allocator.solve(problem_of(A, B, budgets={"mass": 8}), baseline=[3, 2])
    assert "uses 13.3 of mass, over the budget of 8" in str(over)
    hopeless = allocator.load(FREE, budgets={"mass": 7})
    for function in (allocator.solve, allocator.compare, allocator.report):
        assert "reaches 0.891, and falls short" in str(function(hopeless, baseline=[1, 1]))


def test_the_fitted_option_is_the_one_with_fixed_units():
    options = [{"name": "light", **A}, {"name": "good", **B, "units": 2}]
    result = allocator.solve(problem_of({"options": options}, **GOAL), resize=True)
    assert (result.own.modules[0].build, result.modules[0].build) == ("2 (good)", "2 (light)")


def test_under_availability():
    module = {"availability": 0.9, "units": 4, "uses": {"mass": 1}}
    result = allocator.solve(problem_of(module, measure="availability", **GOAL), resize=True)
    assert (result.own.unavailability, result.own.reliability) == (close(1e-4), None)
    assert units_of(result) == [2]


@pytest.mark.parametrize(
    ("problem", "given", "message"),
    [
        (FREE, {"resize": True}, "resize: no module has a fixed number"),
        (FREE, {"baseline": {"m7": 1}}, "baseline: module 'm7': is not in the problem"),
        (
            problem_of({"units": 2, "options": [{"name": "a", **A}, {"name": "b", **B}]}, **GOAL),
            {"resize": True},
            "resize: module 'm0': has several options",
        ),
    ],
)
def test_what_is_no_design_is_refused(problem, given, message):
    with pytest.raises(allocator.ProblemError, match=message):
        allocator.solve(problem, **given)


@pytest.mark.parametrize("command", ["solve", "compare", "report"])
def test_the_flags(cli, tmp_path, command):
    (problem := tmp_path / "p.json").write_text(FITTED.model_dump_json())
    (own := tmp_path / "own.yaml").write_text("{m0: 2, m1: 2}")
    more = ["--solvers", "dp"] * (command == "compare")
    ran = cli(command, problem, "--resize", "--baseline", own, *more)
    assert (ran.code, "Changing 1 module saves mass 5 kg" in ran.out) == (0, True)


def test_resizing_gives_no_more_units_to_a_module_whose_spares_are_free():
    software = {"reliability": 0.999, "units": 2}
    result = allocator.solve(problem_of(A | {"units": 3}, software, **GOAL), resize=True)
    assert units_of(result) == [2, 2]
