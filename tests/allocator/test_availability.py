"""Availability, and the lives and models that came with it, in every analysis and view."""

import json
import math
import re
from concurrent.futures import ThreadPoolExecutor

import pytest

import allocator
from allocator import ProblemError
from allocator.figures import downtime_text
from allocator.service.jobs import handle
from tests.helpers import close

SUPPLY = {"name": "supply", "mtbf": 2000, "mttr": 8, "crews": "all", "required": 2}
FAN = {"name": "fan", "mtbf": 500, "mttr": 4, "crews": "all"}
PLANT = {
    "measure": "availability",
    "target": 0.9999,
    "minimize": "cost",
    "budgets": {"cost": 40},
    "modules": [
        SUPPLY | {"uses": {"cost": 3}, "subsystem": "power"},
        FAN | {"uses": {"cost": 1}, "subsystem": "air"},
    ],
}
MOST = {"measure": "availability", "budgets": {"cost": 12}, "modules": PLANT["modules"]}
GENERATORS = {
    "name": "generators",
    "demand": 100,
    "mixing": True,
    "units": {"max": 5},
    "options": [
        {"name": "big", "output": 100, "reliability": 0.9, "uses": {"cost": 10}},
        {"name": "small", "output": 40, "reliability": 0.99, "uses": {"cost": 2}},
    ],
}
OF_RELIABILITY = re.compile(r"(?i:reliab)|\bR\b|MTTF|mission")


def pool(module, units):
    """With a crew for each, units are independent."""
    up = module["mtbf"] / (module["mtbf"] + module["mttr"])
    working = range(module.get("required", 1), units + 1)
    return sum(math.comb(units, n) * up**n * (1 - up) ** (units - n) for n in working)


def swept(problem, vary, output=None):
    with ThreadPoolExecutor(1) as executor:
        return allocator.sweep(problem, vary, output, executor=executor)


def alone(mission=1000, **fields):
    return {"mission": mission, "modules": [{"name": "m", "units": 1} | fields]}


def parallel(required, units, hours):
    return (-math.expm1(-hours / 5000)) ** units


@pytest.fixture
def plant(tmp_path):
    (path := tmp_path / "plant.json").write_text(json.dumps(PLANT))
    return path


def test_the_figures_are_those_of_availability():
    result = allocator.solve(PLANT)
    supply, fan = result.modules
    up = pool(SUPPLY, supply.units), pool(FAN, fan.units)
    parts = result, *result.modules, *result.subsystems
    for part, expected in zip(parts, (math.prod(up), *up, *up), strict=True):
        assert part.availability == close(expected)
        assert part.unavailability == close(1 - expected, 1e-6)
        assert part.downtime == close(8760 * (1 - expected), 1e-6)
        assert part.reliability is part.unreliability is None
    assert (result.measure, supply.spares) == ("availability", supply.units - 2)


def test_an_infeasible_problem_gives_the_best_availability():
    result = allocator.solve(PLANT | {"budgets": {"cost": 7}})
    assert result.shortfall.best_availability == close(pool(SUPPLY, 2) * pool(FAN, 1))
    assert result.shortfall.best_reliability is None


@pytest.mark.parametrize("problem", [PLANT, MOST, PLANT | {"budgets": {"cost": 7}}])
def test_no_answer_speaks_of_reliability(problem):
    analyses = [allocator.solve, allocator.evaluate, allocator.explain, allocator.frontier]
    analyses += [lambda p: allocator.compare(p, ["dp"]), lambda p: allocator.solve(p, "greedy")]
    analyses += [allocator.apportion] * ("target" in problem)
    for analysis in analyses:
        answer = analysis(problem)
        for view in str(answer), answer._repr_html_():
            assert not OF_RELIABILITY.search(view), view
            assert "availability" in view or not answer.acceptable
        assert "reliab" not in str(answer.to_records())
        assert not re.search(r'reliability":(?!null)', answer.model_dump_json())
    assert not OF_RELIABILITY.search(allocator.export(problem))
    reply = handle("/page/overview", json.dumps({"problem": problem}).encode(), 60)
    assert not OF_RELIABILITY.search(reply.body.decode())


def test_nor_does_the_report():
    page = allocator.report(PLANT)
    assert not OF_RELIABILITY.search(page)
    assert "Downtime a year" in page


def test_nor_do_records_of_reliability_speak_of_availability():
    assert not re.search("availab|downtime", str(allocator.solve(alone(mtbf=9e3)).to_records()))


@pytest.mark.parametrize("command", ["solve", "frontier", "evaluate"])
def test_nor_do_commands_and_their_tables(cli, plant, tmp_path, command):
    ran = cli(command, plant, "-o", table := tmp_path / "out.csv")
    for text in ran.out, table.read_text("utf-8-sig"):
        assert "downtime" in text
        assert not OF_RELIABILITY.search(text)


def test_what_needs_a_timeline_is_refused_or_left_out():
    for refused in (
        lambda: allocator.crossovers(PLANT, "fan"),
        lambda: allocator.plot(PLANT, "reliability"),
    ):
        with pytest.raises(ProblemError, match="availability"):
            refused()
    found = allocator.evaluate(PLANT | {"mission": 1000}, [3, 2])
    assert found.curve is found.mttf is found.modules[0].channels.channel_years is None
    assert found.modules[0].channels.distribution[-1] == close(pool(SUPPLY, 3))


def test_a_saved_result_serves_as_a_design():
    result = allocator.solve(PLANT)
    for saved in result, result.model_dump(mode="json", exclude_none=True):
        assert allocator.evaluate(PLANT, saved).downtime == result.downtime


@pytest.mark.parametrize(
    ("hours", "text"),
    [(0, "0"), (0.001, "3.6 s"), (0.0876, "5.26 min"), (8.76, "8.76 h"), (4380, "4,380 h")],
)
def test_downtime_has_a_readable_unit(hours, text):
    assert downtime_text(hours) == text


def test_flags_replace_the_files_goal(cli):
    problem = MOST | {"measure": "reliability", "maximize": "reliability", "mission": 100}
    flags = "--measure", "availability", "--max-unavailability", "1e-3", "--json"
    ran = cli("solve", "-", *flags, stdin=json.dumps(problem | {"max_unreliability": 0.5}))
    assert (ran.code, json.loads(ran.out)["maximize"]) == (0, "availability")


def test_a_starter_for_availability_solves(cli):
    text = cli("init", "--measure", "availability", "--max-unavailability", "1e-4").out
    assert not OF_RELIABILITY.search(text)
    assert json.loads(cli("solve", "-", "--json", stdin=text).out)["unavailability"] <= 1e-4


def test_a_sweep_has_the_measures_columns_and_resumes(tmp_path):
    problem = {"measure": "availability", "modules": [FAN | {"units": 2}]}
    vary = {"modules.*.repair_rate": [0.5, 0.1]}
    rows = swept(problem, vary, tmp_path / "rows.csv")
    expected = [close(pool(FAN | {"mttr": mttr}, 2)) for mttr in (2, 10)]
    assert [row["availability"] for row in rows] == expected
    assert "reliab" not in str(rows)
    assert swept(problem, vary, tmp_path / "rows.csv") == rows


def test_a_sweep_keeps_wear_out_beside_a_rate():
    problem = alone(mtbf=1e4, weibull={"shape": 2, "scale": 4000})
    (row,) = swept(problem, {"modules.m.failure_rate": [1e-5], "modules.m.weibull.shape": [3]})
    assert row["reliability"] == close(math.exp(-0.01 - 0.25**3))


@pytest.mark.parametrize(
    ("problem", "fields", "message"),
    [
        (PLANT, ["measure"], "vary: measure"),
        (PLANT, ["target", "max_unavailability"], "the same thing"),
        (PLANT, ["modules.*.mttr", "modules.fan.repair_rate"], "the same thing"),
        (
            alone(weibull={"shape": 2, "scale": 9}),
            ["modules.m.mtbf", "modules.m.weibull.shape"],
            "the same thing",
        ),
        (alone(model=parallel), ["mission"], "module 'm': model"),
    ],
)
def test_a_sweep_refuses(problem, fields, message):
    with pytest.raises(ProblemError, match=message):
        swept(problem, dict.fromkeys(fields, 0.5))


def test_a_mix_shows_how_many_of_its_units_meet_the_demand():
    problem = {"budgets": {"cost": 8}, "modules": [GENERATORS]}
    result = allocator.explain(problem).result
    (module,) = result.modules
    assert (module.mix, module.required, module.spares) == ({"small": 4}, 3, 1)
    assert allocator.evaluate(problem, result).reliability == close(0.99**4 + 0.04 * 0.99**3)
    assert allocator.evaluate(problem, [{"option": "small"}]).reliability == close(0.99**3)
    with pytest.raises(ProblemError, match="80, under the demand of 100"):
        allocator.evaluate(problem, [{"mix": {"small": 2}}])


def test_arinc_weighs_by_the_loss_without_spares():
    tested = {"name": "valve", "failure_rate": 1e-5, "test_interval": 1000, "uses": {"cost": 1}}
    problem = PLANT | {"modules": [PLANT["modules"][0], tested]}
    losses = -math.log(pool(SUPPLY, 2)), -math.log(-math.expm1(-0.01) / 0.01)
    targets = allocator.apportion(problem, "arinc").methods[0].targets
    assert [each.weight for each in targets] == [close(x / sum(losses), 1e-6) for x in losses]


def test_a_function_is_kept_but_not_passed_off_as_json():
    own = {"name": "own", "model": parallel, "units": {"max": 4}, "uses": {"cost": 1}}
    plain = {"name": "plain", "mtbf": 10_000, "uses": {"cost": 1}}
    problem = {"mission": 1000, "target": 0.95, "minimize": "cost", "modules": [own, plain]}
    arinc = allocator.apportion(problem, scores=[1, 2]).methods[1]
    assert arinc.targets[0].weight == close(2 / 3)
    assert allocator.evaluate(problem, [2, 1]).modules[0].mttf == close(7500, 1e-6)
    assert "problem.json" not in allocator.report(problem)


def test_a_function_that_ends_with_the_mission_has_no_mttf():
    def tabulated(required, units, hours):
        return [0, 0.1][math.ceil(hours / 1000)]

    assert allocator.evaluate(alone(model=tabulated)).mttf is None


def test_mttf_with_tests():
    up = math.exp(-0.01)
    in_an_interval = (2 * (1 - up) - (1 - up**2) / 2) * 1e4
    problem = alone(mtbf=1e4, units=2, test_interval=100)
    assert allocator.evaluate(problem).mttf == close(in_an_interval / (1 - up) ** 2, 1e-6)


def test_mttf_with_an_uncertain_rate_is_given_only_where_it_exists():
    assert allocator.evaluate(alone(observed={"failures": 2, "time": 3e4})).mttf == close(2e4, 1e-6)
    unfailed = {"observed": {"failures": 0, "time": 3e4}, "units": 1}  # together, R falls like 1/t
    problem = {"mission": 1000, "modules": [unfailed | {"name": name} for name in "ab"]}
    assert allocator.evaluate(problem).mttf is None


@pytest.mark.parametrize("field", ["test_interval", "mttr"])
def test_mttf_is_left_out_where_it_would_take_minutes(field):
    found = allocator.evaluate(alone(mtbf=1e4, error_factor=3, units=2, **{field: 50}), points=2)
    assert found.mttf is found.modules[0].mttf is None
