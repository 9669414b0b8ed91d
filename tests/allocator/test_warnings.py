"""Warnings and the mission reach every view, and a problem file can name its table."""

import json
import re

import pytest

import allocator
from allocator.service.jobs import handle
from tests.helpers import EXAMPLES, close, problem_of

SLIP = {
    "mission": 5,
    "budgets": {"mass": 6},
    "target": 0.9,
    "modules": [{"name": "a", "failure_rate": "900 FIT", "units": {"max": 3}, "uses": {"mass": 2}}],
}
ANALYSES = [
    "solve",
    "compare",
    "frontier",
    "evaluate",
    "explain",
    "simulate",
    "apportion",
    "crossovers",
]


@pytest.mark.parametrize("analysis", ANALYSES)
def test_every_result_has_the_mission_and_the_warnings(analysis):
    result = getattr(allocator, analysis)(allocator.Problem.model_validate(SLIP))
    (warning,) = result.warnings
    assert warning.startswith("mission: 5 was read as hours")
    assert result.mission == 5
    assert str(result).endswith(f"mission: 5 h\nwarning: {warning}")


def test_the_report_and_saved_tables_have_them(tmp_path):
    problem = allocator.load(SLIP)
    allocator.save(allocator.solve(problem), tmp_path / "design.csv")
    for text in (allocator.report(problem), (tmp_path / "design.csv").read_text("utf-8")):
        assert "5 was read as hours" in text


def test_a_unit_settles_it():
    assert not allocator.load(SLIP, mission="5 h").warnings
    assert not allocator.load(SLIP, max_unreliability=1e-9).warnings
    worn = {"name": "a", "mtbf": 20, "units": 1}
    assert "20 was read as hours" in allocator.load({"mission": 900, "modules": [worn]}).warnings[0]
    assert not allocator.load({"mission": 900, "modules": [worn | {"mtbf": "20 h"}]}).warnings


def test_strict(cli):
    lenient = cli("solve", "-", "--json", stdin=json.dumps(SLIP))
    assert (lenient.code, len(json.loads(lenient.out)["warnings"])) == (0, 1)
    assert "warning: mission: 5" in lenient.err
    strict = cli("solve", "-", "--strict", stdin=json.dumps(SLIP))
    assert (strict.code, strict.out) == (2, "")
    assert "error: standard input: mission: 5" in strict.err


def test_a_problem_file_names_its_table(tmp_path, cli):
    (tmp_path / "p.csv").write_text("Box,Part,Off,FIT,Wt\nA,x,2,100,1\nA,y,1,50,3\n")
    path = tmp_path / "p.yaml"
    path.write_text(
        "modules: p.csv\nby: subsystem\ncolumns: {Box: subsystem, Wt: 'uses:mass (kg)'}\n"
        "mission: 1 year\nbudgets: {mass: 10}\n"
    )
    (module,) = allocator.load(path, strict=True).modules
    assert (module.name, module.failure_rate, module.uses) == ("A", 2.5e-7, {"mass": 5})
    assert "is the problem itself" in cli("solve", path, "-o", tmp_path / "p.csv").err
    with pytest.raises(allocator.ProblemError, match="modules: must be a list"):
        allocator.Problem.model_validate({"modules": str(tmp_path / "p.csv")})


def test_init_writes_what_was_read_and_overwrites_nothing(tmp_path, cli):
    table, path = EXAMPLES / "smallsat.xlsx", tmp_path / "p.yaml"
    assert cli("init", table, "-o", path).code == 0
    goal = {"mission": "5 years", "budgets": {"mass": 30}}
    assert allocator.load(path, **goal) == allocator.load(table, **goal)
    assert "exists already" in cli("init", "-o", path).err
    assert cli("solve", "-", "--strict", stdin=cli("init").out).code == 0


def test_init_keeps_names_as_text(tmp_path, cli):
    names = ["null", "~", "a: b", "007", "x #y", "[z]", "é, ü"]
    text = "Name;R\n" + "".join(f"{name};0.999999999999999999999\n" for name in names)
    (tmp_path / "p.yaml").write_text(cli("init", "-", stdin=text).out, "utf-8")
    modules = allocator.load(tmp_path / "p.yaml").modules
    assert [each.name for each in modules] == names
    assert str(modules[0].reliability) == "0.999999999999999999999"


def warnings_of(*modules, **fields):
    return problem_of(*modules, **fields).warnings


LIGHTEST = {"minimize": "mass", "target": 0.9}


@pytest.mark.parametrize("name", ["required", "Required", "requierd", "common cause", "units"])
@pytest.mark.parametrize("field", ["uses", "uses_per_spare"])
def test_a_field_that_is_indented_among_the_resources(name, field):
    module = {"reliability": 0.9, field: {"mass": 1, name: 2}}
    (warning,) = warnings_of(module, **LIGHTEST)
    assert warning.startswith(f"module 'm0': uses: {name!r} was read as a resource")
    assert not warnings_of(module, budgets={name: 9}, **LIGHTEST)


@pytest.mark.parametrize("units", [{}, {"max": 4}])
def test_spares_that_leave_out_the_minimised_resource(units):
    paying = {"reliability": 0.9, "uses": {"mass": 1}}
    free = {"reliability": 0.9, "units": units, "uses": {"cost": 1}}
    goal = LIGHTEST | {"budgets": {"cost": 9}}
    assert "module 'm1': uses: gives no mass" in warnings_of(paying, free, **goal)[0]
    as_option = paying | {"options": [{"name": "a"}, {"name": "b", **free}]}
    assert "option 'b': uses: gives no mass" in warnings_of(as_option, **goal)[0]
    for settled in ({"uses": {"cost": 1, "mass": 0}}, {"units": 2}):
        assert not warnings_of(paying, free | settled, **goal)


@pytest.mark.parametrize(
    ("life", "place"),
    [
        (lambda n: {"weibull": {"shape": 2, "scale": n}}, "weibull.scale"),
        (lambda n: {"weibull": {"shape": 1, "scale": n}}, "weibull.scale"),
        (lambda n: {"weibull": {"shape": 2, "scale": "20 years"}, "mtbf": n}, "mtbf"),
        (lambda n: {"erlang": {"shape": 2, "rate": n}}, "erlang.rate"),
        (lambda n: {"observed": {"failures": 1, "time": n}}, "observed.time"),
        (lambda n: {"weibull": {"shape": 2, "scale": "20 years"}, "age": n}, "age"),
        (lambda n: {"failure_rate": "900 FIT", "test_interval": n}, "test_interval"),
    ],
)
def test_a_bare_number_that_was_meant_in_years_or_fit(life, place):
    (warning,) = warnings_of(life(10) | {"units": 2}, mission="5 years")
    assert warning.startswith(f"module 'm0': {place}: 10 was read as ")
    advised = re.search(r"as in '?(10 \w+)", warning)[1]
    assert not warnings_of(life(advised) | {"units": 2}, mission="5 years")


@pytest.mark.parametrize(
    "with_comma",
    [{"failure_rate": "2,5 FPMH"}, {"reliability": "0,95"}, {"mtbf": 1e6, "uses": {"kg": "2,5"}}],
)
@pytest.mark.parametrize(
    ("with_point", "place", "readings"),
    [
        (lambda n: {"failure_rate": f"{n} FIT"}, "failure_rate", [1.5e-6, 1.5e-9]),
        (lambda n: {"mtbf": 1e6, "uses": {"cost": n}}, "uses.cost", [1500, 1.5]),
    ],
)
def test_a_point_that_may_group_thousands(with_comma, with_point, place, readings):
    assert not warnings_of(with_point("1.500"), mission="1 year")
    (warning,) = warnings_of(with_point("1.500"), with_comma, mission="1 year")
    assert warning.startswith(f"module 'm0': {place}: '1.500")
    advised = re.search(r"write ([\d.]+).* or ([\d.]+)", warning).groups()
    for text, reading in zip(advised, readings, strict=True):
        problem = problem_of(with_point(text), with_comma, mission="1 year")
        module = problem.modules[0]
        assert (problem.warnings, module.failure_rate or module.uses["cost"]) == (
            [],
            close(reading),
        )


BACK_UP = {"start": "up", "down": ["down"], "rates": [["up", "down", 1e-4], ["down", "up", 0.1]]}


@pytest.mark.parametrize(
    "restored",
    [{"mtbf": 1e4, "mttr": 9}, {"mtbf": 1e4, "test_interval": "30 days"}, {"markov": BACK_UP}],
)
def test_a_restored_module_in_a_branch_is_called_cautious_and_passes_strict(restored, cli):
    modules = [{"name": "a", "units": 2, **restored}, {"name": "b", "mtbf": 1e4, "units": 1}]
    data = {"mission": "1 year", "modules": modules, "structure": {"parallel": ["a", "b"]}}
    ran = cli("solve", "-", "--strict", "--json", stdin=json.dumps(data))
    (warning,) = json.loads(ran.out)["warnings"]
    assert (ran.code, ran.err) == (0, f"warning: {warning}\n")
    assert "is cautious" in warning
    assert "('a')" in warning
    reply = handle("/v1/solve", json.dumps({"problem": data, "strict": True}).encode(), 60)
    assert json.loads(reply.body)["warnings"] == [warning]
    needed = {"parallel": ["a", {"series": ["a", "b"]}]}
    assert not allocator.load(data, structure=needed).warnings


def wheels(required):
    module = {"name": "wheel", "reliability": 0.9, "required": required, "uses": {"mass": 1}}
    return {"budgets": {"mass": 4}, "modules": [module]}


@pytest.mark.parametrize(("required", "reliability"), [(4, 0.9**4), (2, 1 - 1e-4 - 36e-4)])
def test_a_saved_design_is_scored_on_what_is_required_now(required, reliability):
    saved, revised = allocator.solve(wheels(3)), wheels(required)
    found = allocator.evaluate(revised, saved)
    assert (found.reliability, found.modules[0].required) == (close(reliability), required)
    (warning,) = found.warnings
    assert f"was saved with 3, and the problem has {required}" in warning
    simulated = allocator.simulate(revised, saved, runs=10)
    assert (simulated.analytic_reliability, simulated.warnings) == (close(reliability), [warning])
    for analysis in (allocator.solve, allocator.compare):
        beside = analysis(revised, baseline=saved)
        assert (beside.own.reliability, beside.warnings) == (close(reliability), [warning])
    assert "was saved with 3" in allocator.report(revised, baseline=saved)


def test_that_warning_reaches_standard_error_and_fails_strict(cli, tmp_path):
    allocator.save(saved := allocator.solve(wheels(3)), path := tmp_path / "design.json")
    revised = json.dumps(wheels(4))
    assert "warning: module 'wheel': required" in cli("evaluate", "-", path, stdin=revised).err
    assert cli("evaluate", "-", path, "--strict", stdin=revised).code == 2
    body = {"problem": wheels(4), "design": saved.model_dump(), "strict": True}
    assert handle("/v1/evaluate", json.dumps(body).encode(), 60).status == 422


def test_a_required_count_that_is_typed_by_hand_is_kept_but_never_in_silence():
    found = allocator.evaluate(wheels(4), {"wheel": {"required": 3, "units": 4}})
    assert (found.status, found.reliability) == ("infeasible", close(0.9**4 + 0.4 * 0.9**3))
    assert "the figures are for 3" in found.warnings[0]


def test_a_saved_design_with_too_few_units_for_what_is_required_now_falls_short():
    saved = allocator.evaluate(wheels(3), {"wheel": 3})
    found = allocator.evaluate(wheels(4), saved)
    assert found.status == "infeasible"
    assert "it has too few units to work at all" in found.warnings[0]
    best = allocator.solve(wheels(4), baseline=saved)
    assert (best.status, bool(best.own.faults)) == ("optimal", True)


@pytest.mark.parametrize(
    ("titles", "cells"),
    [
        ("weibull shape,weibull scale", "2,200"),
        ("erlang shape,erlang rate", "2,0.1"),
        ("failures,observed time", "12,300"),
        ("mtbf,mttr (h),crews", "20,8,all"),
        ("weibull shape,weibull scale (years),age", "2,30,3"),
        ("mtbf", "20"),
        ("failure rate", "1500"),
    ],
)
def test_a_table_gets_the_flag_that_gives_a_column_its_unit(titles, cells, cli):
    table = f"name,{titles},units\na,{cells},2\n"
    command = ("solve", "-", "--mission", "5 years", "--strict")
    refused = cli(*command, stdin=table)
    assert (refused.code, "row 2: module 'a': column" in refused.err) == (2, True)
    flag, *_ = re.findall(r"--column '(.*?)'", refused.err.split("row 2: module")[1])
    assert cli(*command, "--column", flag, stdin=table).code == 0


@pytest.mark.parametrize(
    "life",
    [
        {"observed": {"failures": 12, "time": 80_000}, "scheme": "cold"},
        {"weibull": {"shape": 2, "scale": 8000}, "test_interval": 720},
        {"mtbf": 20, "mttr": 8, "crews": "all"},
        {"markov": {"start": "a", "down": ["c"], "rates": [["a", "b", 0.1], ["b", "c", 1e-6]]}},
    ],
)
def test_figures_that_are_usual_in_hours_get_no_warning(life):
    assert not warnings_of(life | {"units": 3}, mission="5 years")


@pytest.mark.parametrize(
    "life",
    [
        lambda n: {"markov": {"start": "up", "down": ["down"], "rates": [["up", "down", n]]}},
        lambda n: {"mtbf": n, "mttr": "8 h", "crews": "all"},
        lambda n: {"failure_rate": n},
    ],
)
def test_each_unit_that_is_advised_settles_it(life):
    (warning,) = warnings_of(life(20) | {"units": 2}, mission="5 years")
    likely, as_read = re.findall(r"'(20 .*?)'", warning)
    for figure in (likely, as_read):
        assert not warnings_of(life(figure) | {"units": 2}, mission="5 years")


def test_a_point_in_the_mission_beside_a_table_with_decimal_commas(tmp_path):
    (table := tmp_path / "parts.csv").write_text("name;FIT;mass\na;1.500;1,5\nb;2.500;2\n")
    goal = {"budgets": {"mass": 9}}
    (warning,) = allocator.load(table, mission="43.800 h", **goal).warnings
    assert warning.endswith("the table has decimal commas; write 43800 h or 43.8000 h")
    for mission in ("43800 h", "43.8000 h"):
        assert not allocator.load(table, mission=mission, **goal).warnings


def test_a_point_beside_a_number_that_is_grouped_by_points():
    modules = {"failure_rate": "1.500 FIT", "units": 1}, {"mtbf": "1.200.000 h", "units": 1}
    (warning,) = warnings_of(*modules, mission="5 years")
    assert "'1.200.000 h' is grouped by points; write 1500 FIT" in warning


@pytest.mark.parametrize(
    ("field", "unit"), [("mission", "years"), ("modules.a.failure_rate", "FIT")]
)
def test_values_that_a_sweep_varies_need_their_unit_too(field, unit, cli):
    def sweep(values, *flags):
        problem = json.dumps(SLIP | {"mission": "5 years"})
        return cli("sweep", "-", "--vary", f"{field}={values}", *flags, stdin=problem)

    assert "5 was read as" in sweep("5,10", "--workers", "1").err
    assert sweep("5,10", "--strict").code == 2
    assert sweep(f"5 {unit},10 {unit}", "--strict", "--workers", "1").code == 0
