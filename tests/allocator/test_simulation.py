import ast

import pytest

import allocator
from tests.helpers import ROOT, example, problem_of

RING = [[1, 2], [2, 3, 4], [1, 4]]
WEIBULL = {"mtbf": None, "weibull": {"shape": 2.5, "scale": 1.3}}
ERLANG = {"mtbf": None, "erlang": {"shape": 2, "rate": 1.2}}
WARM = {"scheme": "warm", "dormant_ratio": 0.3}
KINDS = [{"name": "a", "uses": {"c": 3}}, {"name": "b", **WEIBULL, "uses": {"c": 2}}]

MODELS = [
    *({}, {"scheme": "cold"}, WARM),
    *({"coverage": 0.9, **more} for more in ({}, {"scheme": "cold"}, WARM, {"tolerate": 1})),
    *({"coverage": 0.9, "repair_rate": 3, **more} for more in ({}, {"scheme": "cold"}, WARM)),
    {"coverage": 0.5, "repair_rate": 9, "uncovered": "latent"},
    {"coverage": 0.5, "repair_rate": 2, "uncovered": "latent", "tolerate": 1},
    {"coverage": 0.9, "groups": 2, "units": 8, "tolerate": 1, **WARM},
    {"groups": 2, "units": 6, "repair_rate": 2},
    {"scheme": "cold", "switch": 0.8, "voter": 0.95, "common_cause": 0.2},
    {"duty_cycle": 0.6, **WARM},
    *({"reach": RING, "scheme": s, "tolerate": t} for s in ("hot", "cold") for t in (0, 1)),
    {"reach": RING, "scheme": "cold", "switch": 0.7},
    {"reach": RING, **WEIBULL},
    *({"scheme": s, **life} for s in ("hot", "cold") for life in (WEIBULL, ERLANG)),
    {"scheme": "cold", "coverage": 0.9, "groups": 2, "units": 6, **WEIBULL},
    {"mixing": True, "options": KINDS},
    {"fleet": {"active": 3}, "groups": 2, "units": 8, "voter": 0.99},
    *(
        {"fleet": {"active": 3, "spare": policy}, **more}
        for policy in ("whole", "channel", "priority")
        for more in ({}, {"scheme": "cold"}, WARM)
    ),
]


@pytest.mark.parametrize("fields", MODELS, ids=str)
def test_every_model_lies_inside_the_simulations_interval(fields):
    module = {"mtbf": 2, "required": 4, "units": 7, "uses": {"c": 1}, **fields}
    problem = problem_of(module, mission=1, budgets={"c": 17})
    flown = allocator.simulate(problem, runs=60_000, seed=1, confidence=0.999)
    low, high = flown.interval
    analytic = allocator.solve(problem).modules[0]
    assert flown.failures > 100
    assert analytic.reliability <= high
    assert low <= (analytic.upper_reliability or analytic.reliability)
    assert flown.agrees


@pytest.mark.parametrize("policy", ["channel", "priority"])
def test_a_fleets_policy_lands_strictly_between_its_bounds(policy):
    module = {"mtbf": 1, "required": 3, "units": 4, "scheme": "cold"}
    problem = problem_of(module | {"fleet": {"active": 2, "spare": policy}}, mission=1)
    flown = allocator.simulate(problem)
    assert flown.analytic_reliability < flown.interval[0] < flown.interval[1] < flown.analytic_upper


def test_a_wrong_model_would_be_caught(monkeypatch):
    from problems.models.pools.hot import Hot

    right = Hot.loss
    monkeypatch.setattr(Hot, "loss", lambda *arguments: right(*arguments) * 1.1)
    assert not allocator.simulate(example("spacewire")).agrees


@pytest.mark.parametrize(
    "life", [{"reliability": 1}, {"unreliability": 1e-25}, {"failure_rate": 0}]
)
@pytest.mark.parametrize(
    "fields", [{}, {"scheme": "cold"}, WARM, {"reach": [[1]], "scheme": "cold"}]
)
def test_perfect_units_never_fail(life, fields):
    problem = problem_of({"units": 2, **life, **fields}, mission=1)
    assert allocator.simulate(problem, runs=100).failures == 0


def test_the_seed_decides_the_runs():
    failures = [allocator.simulate(example("spacewire"), seed=seed).failures for seed in (1, 1, 2)]
    assert failures[0] == failures[1] != failures[2]


def test_it_says_when_the_runs_are_too_few():
    flown = allocator.simulate(example("optical-terminal"), runs=1000)
    assert "1,000 runs saw no failures" in flown.warning
    assert flown.interval == (pytest.approx(0.005 ** (1 / 1000)), 1)


def test_it_stops_at_its_time_limit():
    flown = allocator.simulate(example("spacewire"), {}, runs=10**12, time_limit=0)
    assert flown.stopped == "time limit"
    assert 0 < flown.runs < 10**12


def test_it_imports_no_model():
    for file in (ROOT / "allocator/analyses/simulation").glob("*.py"):
        nodes = ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        assert not [n for n in nodes if isinstance(n, ast.ImportFrom) and "models" in n.module]
