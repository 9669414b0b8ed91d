"""The written file is read back and solved by HiGHS alone."""

import re

import highspy
import pytest

import allocator
from benchmarks.published import fyffe
from tests.helpers import EXAMPLES, example, problem_of
from tests.solvers.test_exact import whole_problem

NINES, NINES_BUDGETS = whole_problem(0, 30, "ab", (9, 10))
PROBLEMS = {
    "least resource": lambda: example("sonar"),
    "a tie in the resource": lambda: example("sonar", target=0.94),
    "capacity": lambda: example("spot-beams"),
    "options": lambda: example("transponder"),
    "mixes": lambda: allocator.Problem.model_validate(fyffe(170)),
    "eighteen nines": lambda: problem_of(*NINES, budgets=NINES_BUDGETS),
    "names like syntax": lambda: problem_of(
        {"name": 'End \\ "泵" >= 1', "reliability": 0.9, "uses": {"ENDATA *": 0.1}},
        budgets={"ENDATA *": 0.3},
    ),
}


def design_in(path, problem):
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0.0)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    design = {}
    for name, value in zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True):
        if value > 0.5 and (found := re.fullmatch(r"m(\d+)(.*)_k(\d+)_n(\d+)", name)):
            module = problem.modules[int(found[1]) - 1]
            kinds = {
                module.options[int(o) - 1].name: n
                for o, n in re.findall(r"o(\d+)x?(\d*)", found[2])
            }
            choice = {"mix": kinds} if module.mixing else {"option": next(iter(kinds), None)}
            design[module.name] = {"required": found[3], "units": found[4], **choice}
    return design


@pytest.mark.parametrize("kind", ["lp", "mps"])
@pytest.mark.parametrize("name", PROBLEMS)
def test_another_solver_gets_the_same_design(tmp_path, name, kind):
    problem, path = PROBLEMS[name](), tmp_path / f"program.{kind}"
    path.write_text(allocator.export(problem, kind), encoding="ascii")
    theirs = allocator.evaluate(problem, design_in(path, problem))
    assert [m.build for m in theirs.modules] == [m.build for m in allocator.solve(problem).modules]


def test_the_format_follows_the_files_name(cli, tmp_path):
    assert cli("export", EXAMPLES / "sonar.yaml", "-o", tmp_path / "p.mps").code == 0
    assert "ENDATA" in (tmp_path / "p.mps").read_text()
    assert "m2_k80_n85" in cli("export", EXAMPLES / "sonar.yaml").out
    assert cli("export", EXAMPLES / "sonar.yaml", "-o", tmp_path / "p.txt").code == 2
