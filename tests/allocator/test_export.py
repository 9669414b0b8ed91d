"""The written file is read back and solved by HiGHS, CBC and GLPK."""

import re
import shutil
import subprocess
from functools import cache

import highspy
import pytest

import allocator
from benchmarks.published import fyffe
from tests.helpers import EXAMPLES, close, down_of, example, problem_of
from tests.solvers.generator import random_problem
from tests.solvers.test_exact import whole_problem

NINES, NINES_BUDGETS = whole_problem(0, 30, "ab", (9, 10))
PROBLEMS = {
    "least resource": lambda: example("sonar"),
    "a tie in the resource": lambda: example("sonar", target=0.94),
    "capacity": lambda: example("spot-beams"),
    "options": lambda: example("transponder"),
    "mixes": lambda: allocator.Problem.model_validate(fyffe(170)),
    "eighteen nines": lambda: problem_of(*NINES, budgets=NINES_BUDGETS),
    "tiny coefficients": lambda: problem_of(
        {"reliability": 0.9, "uses": {"mass": 7}},
        {"reliability": 0.8, "uses": {"mass": 1}},
        target=0.95,
        minimize="mass",
    ),
    "empty sums": lambda: problem_of(
        {"reliability": 1, "units": 1, "uses": {"mass": 0}}, budgets={"mass": 1}
    ),
    "names like syntax": lambda: problem_of(
        {"name": 'End \\ "泵" >= 1', "reliability": 0.9, "uses": {"ENDATA *": 0.1}},
        budgets={"ENDATA *": 0.3},
    ),
}


def by_highs(path):
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return []
    return zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True)


def answer_of(path, program, *arguments):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    answer = path.with_suffix(f".{program}")
    subprocess.run([program, *arguments, answer], check=True, capture_output=True)
    return answer.read_text()


def by_cbc(path):
    text = answer_of(path, "cbc", path, "solve", "solution")
    return re.findall(r"\d+ (m\w+) +(\S+)", text) if text.startswith("Optimal") else []


def by_glpk(path):
    text = answer_of(path, "glpsol", "--lp" if path.suffix == ".lp" else "--freemps", path, "-o")
    return re.findall(r"\d+ (m\w+)\s+\* +(\S+)", text) if "INTEGER OPTIMAL" in text else []


ENGINES = [by_highs, by_cbc, by_glpk]


def design_in(path, problem, engine):
    """Empty if the engine, on its default settings, finds no optimum."""
    design = {}
    for name, value in engine(path):
        if float(value) > 0.5 and (found := re.fullmatch(r"m(\d+)(.*)_k(\d+)_n(\d+)", name)):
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
@pytest.mark.parametrize("engine", ENGINES)
def test_another_solver_gets_the_same_design(tmp_path, name, kind, engine):
    problem, path = PROBLEMS[name](), tmp_path / f"program.{kind}"
    path.write_text(allocator.export(problem, kind), encoding="ascii")
    theirs = allocator.evaluate(problem, design_in(path, problem, engine))
    assert [m.build for m in theirs.modules] == [m.build for m in allocator.solve(problem).modules]


def assert_same_optimum(path, problem, ours, engine):
    design = design_in(path, problem, engine)
    assert bool(design) == (ours.status == "optimal")
    if not design:
        return
    theirs = allocator.evaluate(problem, design)
    assert theirs.status == "feasible"
    if problem.minimize:
        assert theirs.used[problem.minimize] == close(ours.used[problem.minimize])
    elif problem.maximize == "capacity":
        assert theirs.capacity == ours.capacity
    else:  # HiGHS stops at a gap of 1e-4
        assert down_of(theirs) == close(down_of(ours), rel=1e-4)


@cache
def in_series(seed):
    data, _ = random_problem(seed)
    return allocator.Problem.model_validate({**data, "structure": None})


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("seed", range(8))
def test_another_solver_gets_the_optimum_of_a_random_problem(tmp_path, seed, engine):
    problem = in_series(seed)
    path = tmp_path / ("program.lp" if seed % 2 else "program.mps")
    path.write_text(allocator.export(problem, path.suffix[1:]), encoding="ascii")
    assert_same_optimum(path, problem, allocator.solve(problem), engine)


def test_the_format_follows_the_files_name(cli, tmp_path):
    assert cli("export", EXAMPLES / "sonar.yaml", "-o", tmp_path / "p.mps").code == 0
    assert "ENDATA" in (tmp_path / "p.mps").read_text()
    assert "m2_k80_n85" in cli("export", EXAMPLES / "sonar.yaml").out
    assert cli("export", EXAMPLES / "sonar.yaml", "-o", tmp_path / "p.txt").code == 2
