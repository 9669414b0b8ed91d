"""Random structures against enumeration of every design and every state of the modules."""

import itertools
import math
import random

import pytest

import allocator
from solvers.deadline import Deadline
from solvers.structures import search
from solvers.structures.small import branching
from tests import reference
from tests.helpers import close, example, hard_data, problem_of, units_of

BRIDGE = {"paths": [["m0", "m1"], ["m2", "m3"], ["m0", "m4", "m3"], ["m2", "m4", "m1"]]}


def nested(rng, names):
    if len(names) == 1:
        return names[0]
    cuts = sorted(rng.sample(range(1, len(names)), rng.randint(1, min(3, len(names) - 1))))
    blocks = [nested(rng, names[a:b]) for a, b in itertools.pairwise([0, *cuts, len(names)])]
    at_least = {"at_least": rng.randint(1, len(blocks)), "of": blocks}
    return rng.choice([{"series": blocks}, {"parallel": blocks}, at_least, at_least])


def random_structure(rng, kind, names):
    if kind == "nested":
        return nested(rng, names)
    if kind == "shared":
        return nested(rng, rng.sample(names + rng.choices(names, k=3), len(names) + 3))
    if kind == "paths":
        return {"paths": [rng.sample(names, rng.randint(2, 3)) for _ in range(rng.randint(3, 5))]}
    nodes = ["source", names[0], "j", "k", "sink"]
    links = [
        [*pair, name] for pair, name in zip(itertools.pairwise(nodes), names[1:], strict=False)
    ]
    links += [list(pair) for pair in itertools.pairwise(nodes[len(links) :])]
    links += [[*rng.sample(nodes, 2), rng.choice(names)] for _ in range(3)]
    return {"edges": links, "junctions": ["j", "k"], "directed": rng.random() < 0.5}


def random_problem(seed):
    rng = random.Random(seed)
    kind = ["nested", "shared", "paths", "graph"][seed % 4]
    resources = ["a", "b", "c"][: rng.randint(1, 3)]
    chances = rng.choice([[0.4, 0.2, 0.1], [1e-2, 1e-4, 1e-6], [0.3, 1e-9, 0], [0.999999, 0.99999]])
    modules = [
        {
            "name": f"m{number}",
            "unreliability": round(rng.choice(chances), 12),
            "scheme": rng.choice(["hot", "cold"]),
            "units": {"max": 3},
            "uses": {
                r: rng.choice([0, 0.1, 2, rng.randint(1, 9), rng.randint(10, 900) / 100])
                for r in resources
            },
        }
        for number in range(6)
    ]
    inside = [f"m{number}" for number in range(rng.randint(4, 6))]
    data = {"modules": modules, "structure": random_structure(rng, kind, inside)}
    designs = list(reference.designs(data))
    _, loss, used = rng.choice(designs)
    data["budgets"] = {
        r: float(used[r]) * rng.choice([1, 1, 0.8]) for r in resources[seed % 3 == 0 :]
    }
    if seed % 3 == 0 and 0 < loss < 5:
        data |= {"minimize": "a", "max_unreliability": -math.expm1(-loss) * rng.choice([1, 0.3])}
    return kind, data, designs


def assert_best(data, designs, result):
    best = reference.best_of(data, designs)
    assert result.status == ("optimal" if best else "infeasible")
    if best:
        found = [design for design in designs if design[0] == units_of(result)]
        assert reference.best_of(data, found)
        assert found[0][1] == close(best[1], 1e-6)
        assert result.unreliability == close(-math.expm1(-found[0][1]))
        assert result.reliability == close(math.exp(-found[0][1]))
        assert "minimize" not in data or result.used["a"] == close(best[2]["a"])


@pytest.mark.parametrize("seed", range(48))
def test_every_route_agrees_with_brute_force(seed, monkeypatch):
    kind, data, designs = random_problem(seed)
    problem = allocator.Problem.model_validate(data)
    for solver in ("auto", "dp", "cpsat", "milp") if kind == "nested" else ("auto",):
        assert_best(data, designs, allocator.solve(problem, solver))
    for heuristic in ("greedy", "marginal"):
        result = allocator.solve(problem, heuristic)
        assert result.status == "unknown" or allocator.evaluate(problem, result).acceptable
    monkeypatch.setattr(search, "QUICK_FOLDING", 0)
    monkeypatch.setattr(branching, "FIRST_CELLS", 8)
    monkeypatch.setattr(branching, "BATCH", 20)
    assert_best(data, designs, allocator.solve(problem))
    monkeypatch.setattr(search, "SHORT_SERIES", -1)
    assert_best(data, designs, allocator.solve(problem))
    monkeypatch.setattr(search, "FEW_MODULES", -1)
    monkeypatch.setattr(search, "PLAIN_FOLDING", 0)
    assert_best(data, designs, allocator.solve(problem))


@pytest.mark.parametrize("seed", range(1, 24))
def test_the_frontier_follows_the_structure(seed, monkeypatch):
    _, data, designs = random_problem(seed)
    data = {field: data[field] for field in ("modules", "structure", "budgets")}
    tolerance = 0.05 * (seed % 3 == 0)
    monkeypatch.setattr("solvers.frontier.points.CHEAP_WORK", 0)
    points = allocator.frontier(allocator.Problem.model_validate(data), ["a"], tolerance).points
    for _, loss, used in (each for each in designs[::7] if reference.best_of(data, [each])):
        best = min(p.unreliability for p in points if p.used["a"] <= used["a"] + 1e-9)
        assert best <= -math.expm1(-loss) * (1 + tolerance + 1e-9)


@pytest.mark.parametrize("seed", range(8))
def test_simulation_follows_the_structure(seed):
    rng = random.Random(seed)
    kind = ["nested", "shared", "paths", "graph"][seed % 4]
    structure = random_structure(rng, kind, [f"m{number}" for number in range(5)])
    problem = problem_of(*[{"reliability": 0.7, "units": 1}] * 6, structure=structure)
    assert allocator.simulate(problem, runs=50_000, confidence=0.999).agrees


def test_the_bridge_has_its_textbook_mttf():
    problem = problem_of(*[{"mtbf": 60, "units": 1}] * 5, structure=BRIDGE, mission=10)
    found, p = allocator.evaluate(problem), math.exp(-1 / 6)
    assert found.mttf == close(49, 1e-6)
    assert found.curve.reliability[-1] == close(2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5)


def test_open_units_in_a_structure_go_as_deep_as_they_pay():
    # The other branch has cheaper spares, so all 60 go there: 0.1 × 0.5⁶¹.
    modules = {"reliability": 0.9, "uses": {"c": 10}}, {"reliability": 0.5, "uses": {"c": 1}}
    problem = problem_of(*modules, structure={"parallel": ["m0", "m1"]}, budgets={"c": 71})
    assert allocator.solve(problem).unreliability == close(0.1 * 0.5**61)


def test_capacity_in_a_network():
    beams = {"reliability": 0.9, "required": {"max": 9}, "uses": {"w": 1}}
    links = [{"reliability": 1, "units": 1}] * 4
    problem = problem_of(beams, *links, structure=BRIDGE, budgets={"w": 7}, maximize="capacity")
    assert allocator.solve(problem).capacity == 7


def test_paths_that_are_only_nested_blocks_suit_every_solver():
    structure = {"paths": [["m0", "m1", "m3"], ["m2", "m3"]]}
    problem = problem_of(*[{"reliability": 0.9, "units": 1}] * 4, structure=structure)
    assert allocator.solve(problem, "milp").reliability == close(0.9 * (1 - 0.19 * 0.1))


def test_compare_picks_solvers_that_suit():
    results = allocator.compare(example("cross-strapped")).results
    assert [result.solver for result in results] == ["greedy", "marginal", "auto"]


@pytest.mark.parametrize("seconds", [0, 1])
def test_a_stopped_search_gives_its_design_and_an_honest_gap(seconds, monkeypatch):
    # The grace that a first answer gets must not depend on the machine's speed.
    monkeypatch.setattr("solvers.structures.small.search.GRACE_SECONDS", 60)
    monkeypatch.setattr(search, "MOST_PRICED", 0)
    rng = random.Random(0)
    paths = [[f"m{n}" for n in rng.sample(range(30), 7)] for _ in range(10)]
    data = hard_data(30, 3)
    data["modules"] = [module | {"unreliability": 0.4} for module in data["modules"]]
    problem = allocator.Problem.model_validate(data | {"structure": {"paths": paths}})
    result = allocator.solve(problem, time_limit=seconds)
    assert (result.status, result.stopped) == ("feasible", "time limit")
    assert (
        0
        < result.bound
        < result.unreliability
        <= allocator.solve(problem, "marginal").unreliability
    )


def test_a_network_beside_a_long_series_survives_having_no_time(monkeypatch):
    monkeypatch.setattr(Deadline, "overdue", Deadline.expired)
    problem = allocator.Problem.model_validate(hard_data(1000, 2) | {"structure": BRIDGE})
    result = allocator.solve(problem, time_limit=0)
    assert (result.status, result.stopped) == ("feasible", "time limit")


def test_marginal_takes_modules_named_in_series_as_it_takes_those_left_out():
    data, rest = hard_data(40, 2), [f"m{n}" for n in range(5, 40)]
    named = allocator.Problem.model_validate(data | {"structure": {"series": [BRIDGE, *rest]}})
    assert sorted(named.expanded.structure.coupled) == list(range(5))
    left_out = allocator.solve(data | {"structure": BRIDGE}, "marginal")
    assert units_of(allocator.solve(named, "marginal")) == units_of(left_out)


def test_a_network_beside_many_small_blocks_is_proven():
    pairs = [{"parallel": [f"m{n}", f"m{n + 1}"]} for n in range(5, 65, 2)]
    data = hard_data(65, 2) | {"structure": {"series": [BRIDGE, *pairs]}}
    assert allocator.solve(allocator.Problem.model_validate(data)).status == "optimal"


def deep(levels):
    return {"series": [deep(levels - 1)]} if levels else "m0"


@pytest.mark.parametrize(
    ("structure", "message"),
    [
        ({"series": ["m0", "m01"]}, "structure: there is no module 'm01'; did you mean"),
        ({"series": ["m0", {"parallel": []}]}, "structure.series.2.parallel: must not be empty"),
        ({}, "structure: give one of series, parallel, at_least, paths, edges, not an empty block"),
        ({"paths": [[]]}, "structure.paths.1: must not be empty"),
        ({"paralel": ["m0"]}, "did you mean 'parallel'"),
        ({"at_least": 3, "of": ["m0", "m1"]}, "at_least: 3 is more than the 2 entries"),
        ({"series": ["m0"], "of": ["m1"]}, "of: goes with at_least"),
        ({"edges": [["source", "m0"], ["m1", "sink"]]}, "the sink 'sink' cannot be reached"),
        (
            {"edges": [["source", "mO"], ["mO", "sink"]]},
            "'mO' is no module, source, sink or junction",
        ),
        ({"edges": [["source", "sink", "m0"], ["source", "m1"]]}, "'m1' is on no way"),
        (deep(41), "nested deeper than the limit of 40"),
        ({"series": ["m0"] * 300_000}, "over the limit of 200,000 entries"),
        ({"parallel": [f"m{n}" for n in range(5001)]}, "over the limit of 5,000 modules"),
    ],
)
def test_a_bad_structure_is_refused_by_name(structure, message):
    with pytest.raises(allocator.ProblemError) as refusal:
        problem_of(*[{"reliability": 0.9, "units": 1}] * 5001, structure=structure)
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    "structure", [deep(40), {"at_least": 450, "of": [f"m{n}" for n in range(500)]}]
)
def test_structures_at_the_limits_are_solved(structure):
    problem = problem_of(*[{"reliability": 0.9, "units": 1}] * 500, structure=structure)
    expected = 1 - reference.hot_unreliability(
        reference.precise(0.1), structure.get("at_least", 500), 500
    )
    assert allocator.solve(problem).reliability == close(expected)
