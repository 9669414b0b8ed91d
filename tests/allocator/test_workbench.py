"""The page's routes, with no browser, on problems of every kind."""

import json

import pytest

from allocator.service.jobs import handle
from tests.solvers.generator import random_problem


def ask(route, **body):
    def refuse(constant):
        raise AssertionError(f"a browser cannot read {constant}")

    reply = handle(f"/page/{route}", json.dumps(body).encode(), 60)
    assert reply.status == 200, reply.body
    return json.loads(reply.body, parse_constant=refuse)


def choices(builds):
    return [{key: each[key] for key in ("units", "required", "option", "mix")} for each in builds]


@pytest.mark.parametrize("seed", [*range(10), 33])  # in the last, only a budget bounds the units
def test_a_design_that_is_shown_can_be_drawn_and_adopted(seed):
    problem, _ = random_problem(seed)
    while "'model':" in repr(problem):  # no request can hold a Python function
        problem, _ = random_problem(seed := seed + 1000)
    shown = ask("overview", problem=problem)["design"]
    builds = shown and [each["build"] for each in shown["modules"]]
    markup = ask("diagram", draft=problem, builds=builds)["markup"]
    assert all(module["name"] in markup for module in problem["modules"])
    frontier = ask("trade-off", problem=problem, design=builds and choices(builds))["frontier"]
    if frontier:
        builds = [frontier["builds"][number] for number in frontier["points"][0]["builds"]]
    if builds:
        point = ask("point", problem=problem, design=choices(builds), baseline=choices(builds))
        assert [each["build"] for each in point["design"]["modules"]] == builds
        assert point["design"]["headline"].startswith("Change nothing")


@pytest.mark.parametrize("life", [{"reliability": 1e-5}, {"failure_rate": "1500/h"}])
def test_a_design_that_is_sure_to_fail_has_a_warning(life):
    modules = [{"name": "a", "units": 2, **life}, {"name": "b", "units": 1, "reliability": 0.9}]
    problem = {"mission": "1 year", "modules": modules}
    (warning,) = ask("overview", problem=problem)["warnings"]
    page = handle("/page/report", json.dumps({"problem": problem}).encode(), 60).body.decode()
    assert warning in page
    assert 'class="verdict optimal"' not in page
