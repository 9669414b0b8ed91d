"""Warnings and the mission reach every view, and a problem file can name its table."""

import json

import pytest

import allocator
from tests.helpers import EXAMPLES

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
