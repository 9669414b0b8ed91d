"""Today's product offers all that the release did, with the same meaning. See record.py."""

import csv
import json
import shlex
import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest

import allocator
from tests.helpers import close
from tests.release import promises
from tests.release.promises import ANSWERS, GIVEN, SAVED, SWEEPS, TABLES, run
from tests.server import running

# Times, wording, and how near a proof came within its tolerance, are no promise.
FREE = {"seconds", "reason", "gap"}


def saved(name):
    return json.loads((SAVED / f"{name}.json").read_text("utf-8"))


def assert_kept(old, new, place="answer"):
    """`new` has every field of `old`, with the same value, and may have more."""
    if isinstance(old, dict):
        assert old.keys() <= new.keys(), place
        for key in old.keys() - FREE:
            assert_kept(old[key], new[key], f"{place}.{key}")
    elif isinstance(old, list):
        assert len(new) == len(old), place
        for number, pair in enumerate(zip(old, new, strict=True)):
            assert_kept(*pair, f"{place}[{number}]")
    else:
        assert new == (close(old, 2e-6) if isinstance(old, float) else old), place


def broken(record, offered):
    return sorted(set((SAVED / record).read_text("utf-8").splitlines()) - set(offered))


@pytest.fixture(scope="module")
def server():
    with running("--workers", 1) as server:
        yield server


def test_names_arguments_and_fields():
    assert broken("python.txt", promises.python_promises()) == []


def test_commands_flags_and_exit_codes():
    assert broken("commands.txt", promises.command_promises()) == []


def test_routes_and_request_fields(server):
    assert broken("routes.txt", promises.route_promises(server)) == []


@pytest.mark.parametrize("name", ANSWERS)
def test_a_command_gives_the_same_answer(name):
    code, out = run(f"{ANSWERS[name][1]} --json")
    assert code == (1 if name == "infeasible" else 0)
    assert_kept(saved(name), json.loads(out))


@pytest.mark.parametrize(
    ("route", "answer", "fields"),
    [
        ("solve", "toml", {"solver": "auto", "time_limit": 30}),
        ("compare", "compare", {"solvers": ["dp"]}),
        ("evaluate", "evaluate", {"design": {"pump": 4}, "points": 3}),
        ("simulate", "simulate", {"runs": 2000, "seed": 1}),
        ("explain", "explain", {}),
    ],
)
def test_a_route_gives_the_same_answer(server, route, answer, fields):
    problem = allocator.load(GIVEN / "pumps.toml").model_dump(mode="json")
    assert_kept(saved(answer), server.post(f"/v1/{route}", problem=problem, **fields).json())


@pytest.mark.parametrize("name", ["dumped-problem", "report-problem"])
def test_a_saved_problem_is_the_same_problem(name):
    problem = allocator.Problem.model_validate(saved(name))
    assert problem.model_dump() == allocator.load(GIVEN / "every-field.yaml").model_dump()
    assert_kept(saved("dumped-problem"), problem.model_dump(mode="json"))


@pytest.mark.parametrize("name", ANSWERS)
def test_a_saved_result_loads_and_prints(name):
    result = getattr(allocator, ANSWERS[name][0]).model_validate(saved(name))
    assert_kept(saved(name), result.model_dump(mode="json"))
    assert str(result)


@pytest.mark.parametrize(
    ("name", "source"),
    [
        ("yaml", "spacewire.yaml"),
        ("greedy", "spacewire.yaml"),
        ("json", "bridge.json"),
        ("every-field", "every-field.yaml"),
        ("capacity", "spot-beams.yaml"),
        ("evaluate", "pumps.toml"),
    ],
)
def test_a_saved_result_serves_as_a_design(name, source):
    problem, old = allocator.load(GIVEN / source), saved(name)
    result = getattr(allocator, ANSWERS[name][0]).model_validate(old)
    for design in SAVED / f"{name}.json", old, result:
        found = allocator.evaluate(problem, design, points=2)
        assert (found.unreliability, found.used) == (close(old["unreliability"]), old["used"])


def test_designs_inside_a_saved_result_serve_too():
    problem = allocator.load(GIVEN / "pumps.toml")
    for old in [*saved("frontier")["points"], *saved("compare")["results"]]:
        found = allocator.evaluate(problem, old, points=2)
        assert found.unreliability == close(old["unreliability"])


def cells_of(path):
    def parsed(cell):
        try:
            return float(cell)
        except ValueError:
            return cell

    lines = path.read_text("utf-8-sig").splitlines()
    return [list(map(parsed, row)) for row in csv.reader(lines)]


@pytest.mark.parametrize("name", TABLES)
def test_a_saved_table_keeps_its_columns_in_their_places(name, tmp_path):
    assert run(f"{TABLES[name]} -o {shlex.quote(str(tmp_path / name))}")[0] == 0
    old = cells_of(SAVED / name)
    assert_kept(old, [row[: len(old[0])] for row in cells_of(tmp_path / name)])


class CountingExecutor(ThreadPoolExecutor):
    jobs = 0

    def submit(self, *job):
        self.jobs += 1
        return super().submit(*job)


@pytest.mark.parametrize("name", SWEEPS)
def test_a_half_done_sweep_resumes(name, tmp_path):
    source, overrides, vary = SWEEPS[name]
    output = shutil.copy(SAVED / name, tmp_path)
    with CountingExecutor(1) as executor:
        problem = allocator.load(GIVEN / source, **overrides)
        rows = allocator.sweep(problem, vary, output, executor=executor)
    assert executor.jobs == 2
    assert_kept(saved(name.removesuffix(".csv")), rows)
