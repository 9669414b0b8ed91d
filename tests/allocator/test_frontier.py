import csv
import io
import itertools
import json
import math
import random
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest

import allocator
from benchmarks.published import three_stages
from tests import reference
from tests.helpers import EXAMPLES, close, example, hard_data, problem_of, units_of
from tests.solvers.test_rounding import random_problem


def within_budgets(seed):
    data, designs = random_problem(seed)
    data = {"modules": data["modules"], "budgets": data["budgets"]}
    resources = list(data["modules"][0]["uses"])[: 1 + seed % 2]
    figures = [
        (*(round(used[name], 12) for name in resources), loss)
        for units, loss, used in designs
        if reference.best_of(data, [(units, loss, used)])
    ]
    return allocator.Problem.model_validate(data), resources, sorted(figures)


@pytest.mark.parametrize("seed", range(60))
def test_the_exact_frontier_agrees_with_brute_force(seed):
    problem, resources, figures = within_budgets(seed)
    expected = []
    for point in figures:
        if not any(
            all(map(Fraction.__le__, kept[:-1], point[:-1])) and kept[-1] <= point[-1] * (1 + 1e-12)
            for kept in expected
        ):
            expected.append(point)
    found = allocator.frontier(problem, resources).points
    if len(found) != len(expected):  # a run of gains that are each about the rounding
        assert (
            min(abs(a[-1] / b[-1] - 1) for a, b in itertools.permutations(expected, 2) if b[-1])
            < 1e-11
        )
        assert_covers(found, resources, figures, 1e-10)
        return
    for point, (*amounts, loss) in zip(found, expected, strict=True):
        assert [point.used[name] for name in resources] == list(map(close, amounts))
        assert point.unreliability == close(-mp.expm1(-loss))


def assert_covers(points, resources, figures, tolerance):
    listed = np.array([[*(p.used[name] for name in resources), p.unreliability] for p in points])
    allowed = np.array([1, *[1 + tolerance] * len(resources)]) * (1 + 1e-11)
    for *amounts, loss in figures:
        design = np.array([*amounts, -mp.expm1(-loss)], dtype=float)
        assert (listed <= design * allowed).all(axis=1).any()


@pytest.mark.parametrize("work", [0, 1e9], ids=["point by point", "from the exact one"])
@pytest.mark.parametrize("seed", range(24))
def test_a_thinned_frontier_keeps_its_tolerance(monkeypatch, seed, work):
    monkeypatch.setattr("solvers.frontier.points.CHEAP_WORK", work)
    problem, resources, figures = within_budgets(seed)
    found = allocator.frontier(problem, resources, tolerance=0.3).points
    assert bool(found) == bool(figures)
    assert_covers(found, resources, figures, 0.3)
    for point in found[:3]:
        assert allocator.evaluate(problem, point).status == "feasible"


def spares_list(seed):
    rng = random.Random(seed)
    parts = [
        {
            "unreliability": rng.choice([rng.uniform(0.02, 0.7), 10 ** -rng.uniform(1, 5)]),
            "required": rng.choice([1, 1, 2, 4]),
            "units": {"max": rng.randint(5, 12)},
            "uses": {"mass": round(10 ** rng.uniform(-1, 1), rng.choice([1, 1 + seed % 3 * 6]))},
        }
        for _ in range(rng.randint(2, 12))
    ]
    least = sum(part["required"] * part["uses"]["mass"] for part in parts)
    return problem_of(*parts, budgets={"mass": least * rng.choice([1.5, 3, 100])})


@pytest.mark.parametrize("seed", range(24))
def test_a_descent_covers_the_exact_frontier(monkeypatch, seed):
    problem, tolerance = spares_list(seed), [0.01, 0.05, 0.5, 20][seed % 4]
    exact = allocator.frontier(problem).points
    monkeypatch.setattr("solvers.frontier.points.CHEAP_WORK", 0)
    if seed % 8 == 2:
        monkeypatch.setattr("solvers.frontier.descent.MOST_CELLS", 0)
    found = allocator.frontier(problem, tolerance=tolerance).points
    masses = np.array([point.used["mass"] for point in found])
    assert (np.diff(masses) > 0).all()
    for point in exact:
        cover = found[masses.searchsorted(point.used["mass"] * (1 + 1e-11), side="right") - 1]
        assert cover.used["mass"] <= point.used["mass"] * (1 + 1e-11)
        assert cover.unreliability <= point.unreliability * (1 + tolerance) * (1 + 1e-11)
    assert found[-1].unreliability == close(exact[-1].unreliability, rel=1e-6)


def test_the_three_stage_system_has_6112_points():
    problem = allocator.Problem.model_validate(three_stages())
    assert len(allocator.frontier(problem, ["cost", "weight"]).points) == 6112
    assert len(allocator.frontier(problem, tolerance=0.2).points) < 1500


def test_spacewire_has_its_optimum_on_the_frontier():
    points = allocator.frontier(example("spacewire")).points
    first = next(point for point in points if point.reliability >= 0.95)
    assert (first.used, round(first.reliability, 6)) == ({"area": 145}, 0.950439)
    assert (units_of(points[0]), points[-1].used["area"]) == ([1] * 8, 612)


def test_one_that_is_too_large_asks_for_a_tolerance(monkeypatch):
    monkeypatch.setattr("solvers.frontier.points.EXACT_WORK", 1e5)
    monkeypatch.setattr("solvers.frontier.points.CHEAP_WORK", 1e5)
    problem = allocator.Problem.model_validate(hard_data(60, 2))
    with pytest.raises(allocator.ProblemError, match="too large; ask for a thinned one"):
        allocator.frontier(problem)
    assert allocator.frontier(problem, tolerance=1).points


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((["aera"],), "did you mean 'area'"),
        ((None, -1), "tolerance"),
        ((None, math.nan), "tolerance"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(allocator.ProblemError, match=message):
        allocator.frontier(example("spacewire"), *arguments)


def test_table_json_and_csv(cli, tmp_path):
    text = (EXAMPLES / "spacewire.yaml").read_text().replace("control", "=A1")
    arguments = "frontier", "-", "--budget", "area=100"
    points = json.loads(cli(*arguments, "--json", stdin=text).out)["points"]
    printed = cli(*arguments, "--csv", "-o", tmp_path / "f.csv", stdin=text).out
    header, *rows = csv.reader(io.StringIO(printed))
    assert header[:4] == ["area", "reliability", "unreliability", "'=A1"]
    assert [float(row[2]) for row in rows] == [point["unreliability"] for point in points]
    assert (tmp_path / "f.csv").read_text(encoding="utf-8-sig") == printed
    assert f"{len(points)} points" in cli(*arguments, stdin=text).out
    assert cli("frontier", "-", "--budget", "area=1", stdin=text).code == 1
