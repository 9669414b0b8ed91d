"""Builds that are left unlisted cost no optimum, no next-best design, and no easy problem."""

import pytest

import allocator
from tests.helpers import EXACT, close, problem_of, units_of


def kind(name, reliability, **uses):
    return {"name": name, "reliability": reliability, "uses": uses}


@pytest.mark.parametrize("solver", EXACT)
def test_mixes_pay_for_their_switch_points(solver):
    # Seven units of 0.9 weigh 7 × 4 + 6. Those of 0.5 are better by weight, but for switch points.
    options = [kind("a", 0.5, mass=1), kind("b", 0.9, mass=4), kind("c", 0.6, mass=9)]
    module = {"mixing": True, "uses_per_crosspoint": {"mass": 1}, "options": options}
    result = allocator.solve(problem_of(module, budgets={"mass": 34}), solver)
    assert (result.status, result.unreliability) == ("optimal", close(1e-7))


def test_next_best_designs_go_past_the_spares_that_the_optimum_could_use():
    modules = kind("a", 0.99, mass=1), kind("b", 0.9, mass=50)
    found = allocator.explain(problem_of(*modules, minimize="mass", target=0.99), 10)
    # Two of b leave a no room but the 1e-12 that is forgiven, from eight units on.
    assert units_of(found.result) == [8, 2]
    assert [each.used["mass"] for each in found.alternatives] == list(range(109, 119))


@pytest.mark.parametrize("mixing", [True, False])
@pytest.mark.parametrize("poor", [[1e-3], [1e-9], [1e-3, 2e-3, 1e-5]])
def test_nearly_dead_options_are_no_obstacle(mixing, poor):
    options = [kind("good", 0.95, mass=3), *(kind(f"{r}", r, mass=1) for r in poor)]
    problem = problem_of({"mixing": mixing, "options": options}, minimize="mass", target=0.99)
    result = allocator.solve(problem)
    assert (result.status, result.used["mass"]) == ("optimal", 6)
    assert result.unreliability == close(0.05**2)


def test_a_nearly_dead_option_with_a_vast_budget():
    options = [kind("good", 0.9, mass=3) | {"units": 2}, kind("poor", 1e-9, mass=1)]
    result = allocator.solve(problem_of({"options": options}, budgets={"mass": 1e6}))
    assert (result.status, result.unreliability) == ("optimal", close(0.01))


@pytest.fixture
def repaired(monkeypatch):
    monkeypatch.setattr("problems.models.pools.repairable.MOST_SPARES", 30)  # quicker than 200
    return {"mtbf": 1000, "repair_rate": 0.01, "uses": {"mass": 1}}


def test_a_capacity_is_proven_though_the_budget_outruns_the_model(repaired):
    module = repaired | {"required": {"min": 1, "max": 4}}
    goal = {"maximize": "capacity", "target": 0.99, "budgets": {"mass": 250}}
    result = allocator.solve(problem_of(module, mission=1000, **goal))
    assert (result.status, result.capacity, units_of(result)) == ("optimal", 4, [34])


def test_a_limit_that_hides_no_gain_beside_other_modules_is_no_obstacle(repaired):
    fixed = {"reliability": 0.9, "units": 1}
    result = allocator.solve(problem_of(repaired, fixed, mission=1000, budgets={"mass": 250}))
    assert (result.status, result.unreliability) == ("optimal", close(0.1, 1e-7))


def test_a_limit_that_hides_a_gain_leaves_the_design_unproven(repaired):
    result = allocator.solve(problem_of(repaired, mission=1000, budgets={"mass": 250}))
    assert (result.status, units_of(result), result.bound) == ("feasible", [31], 0)
    assert "size limit may be better: module 'm0': units" in result.reason


# Hot units of 0.9 with coverage 0.9: none fails uncovered, and not all fail covered.
BEST_WITH_COVERAGE = max(0.99**units - 0.09**units for units in range(1, 9))


@pytest.mark.parametrize("budgets", [{}, {"mass": 2}, {"mass": 1e6}])
@pytest.mark.parametrize(
    ("fields", "cap"),
    [
        ({"common_cause": 0.1}, 0.9**0.1),
        ({"voter": 0.98}, 0.98),
        ({"switch": 0.8}, 0.9 + 0.8 * 0.1),
        ({"coverage": 0.9}, BEST_WITH_COVERAGE),
        ({"coverage": 0.8, "scheme": "cold"}, 0.9**0.2),
        ({"common_cause": 0.1, "voter": 0.98, "units": {"max": 2}}, 0.98 * 0.9**0.1),
    ],
)
def test_a_cap_below_the_target_is_named(fields, cap, budgets):
    plain = {"reliability": 0.9, "uses": {"mass": 1}}
    problem = problem_of(plain, plain | fields, minimize="mass", target=0.999, budgets=budgets)
    reason = allocator.solve(problem).reason
    figure, causes = reason.split("capped at ")[1].split(" by ")
    named = " and ".join(field for field in fields if field not in ("scheme", "units"))
    assert (float(figure), causes) == (close(cap, 1e-5), f"{named} in module 'm1'.")
    assert "more units" not in reason


def test_caps_add_up_and_follow_the_structure():
    modules = [{"reliability": 0.9, "units": 1, "voter": voter} for voter in (0.99, 0.98)]
    in_series = allocator.solve(problem_of(*modules, target=0.975)).reason
    assert "capped at 0.9702 by voter in module 'm1', voter in module 'm0'." in in_series
    either = {"parallel": ["m0", "m1"]}
    in_parallel = allocator.solve(problem_of(*modules, target=0.999, structure=either)).reason
    assert "allow more units" in in_parallel  # the cap is 0.9998
