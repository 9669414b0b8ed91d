import ast
import pkgutil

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


CHAIN = {
    "start": "new",
    "down": ["out"],
    "rates": [["new", "worn", 2], ["worn", "new", 1], ["worn", "out", 1.5], ["out", "new", 2]],
}
MARKOV = {"mtbf": None, "markov": CHAIN}
OBSERVED = {"mtbf": None, "observed": {"failures": 1, "time": 3}}
ONE_OF_TWO = {"required": 1, "units": 2}
DEMAND = {"required": None, "demand": 10}
# The budget makes the best design a true mix.
UNLIKE = {
    "mixing": True,
    "units": 3,
    "options": [
        {"name": "a", "output": 7, "uses": {"c": 7}},
        {"name": "b", "mtbf": 1, "output": 4, "uses": {"c": 4}},
    ],
}
COLD_MIX = UNLIKE | {"options": [each | {"output": None} for each in UNLIKE["options"]]}
OVER_A_MISSION = [
    *({"mttr": 0.5, "crews": crews, "mtbf": 1} for crews in (1, 2, "all")),
    {"test_interval": 0.4, "mtbf": 1},
    {"test_interval": 0.4, "scheme": "cold", "switch": 0.6, "voter": 0.9, **OBSERVED},
    {"error_factor": 5, "common_cause": 0.2, "mttr": 0.3},
    {"fleet": {"active": 2, "spare": "whole"}, **OBSERVED},
    {**WEIBULL, "mtbf": 4, "age": 0.3, "common_cause": 0.2},
    {**ERLANG, "age": 0.7},
    *({**WEIBULL, **ONE_OF_TWO, "common_cause": 0.2, **s} for s in ({"scheme": "cold"}, WARM)),
    {**COLD_MIX, "required": 1, "scheme": "cold"},
    {**DEMAND, "output": 3},
    {**DEMAND, **UNLIKE},
    {**MARKOV, "reach": RING},
]
IN_THE_LONG_RUN = [
    *({"mttr": 0.6, "crews": crews} for crews in (1, 2, "all")),
    {"mttr": 0.5, "scheme": "cold", "tolerate": 1},
    {"mttr": 0.5, "groups": 2, "units": 6, "common_cause": 0.2, **WARM},
    {"mttr": 0.3, **OBSERVED},
    {"test_interval": 2, "common_cause": 0.1, "error_factor": 3},
    {"test_interval": 2, **MARKOV},
    MARKOV,
    {"mtbf": None, "availability": 0.7, "reach": RING},
]


def pool(fields, measure):
    module = {"mtbf": 2, "required": 4, "units": 7, "uses": {"c": 1}, **fields}
    return problem_of(module, mission=1, measure=measure, budgets={"c": 17})


@pytest.mark.parametrize(
    ("measure", "fields"),
    [("reliability", each) for each in OVER_A_MISSION]
    + [("availability", each) for each in IN_THE_LONG_RUN],
    ids=str,
)
def test_repair_tests_and_further_lives_agree_with_their_models(measure, fields):
    simulated = allocator.simulate(pool(fields, measure), runs=40_000, seed=1, confidence=0.999)
    assert simulated.failures > 100
    assert simulated.agrees


def test_a_bridge_of_repaired_units_has_its_closed_form():
    modules = [{"name": name, "mtbf": 4, "mttr": 1, "units": 1} for name in "abcde"]
    paths = [{"series": list(path)} for path in ("ab", "cd", "aed", "ceb")]
    simulated = allocator.simulate(
        {"measure": "availability", "modules": modules, "structure": {"parallel": paths}}
    )
    low, high = simulated.interval
    assert low < 2 * 0.8**2 + 2 * 0.8**3 - 5 * 0.8**4 + 2 * 0.8**5 < high
    assert simulated.downtime == pytest.approx(8760 * simulated.unavailability)
    assert simulated.reliability is simulated.analytic_unreliability is None
    assert "availability" in str(simulated)
    assert "reliab" not in str(simulated)


@pytest.mark.parametrize(
    ("function", "measure", "fields"),
    [
        ("pools.availability._odds_of_one_more", "availability", {"mttr": 0.6}),
        ("around.proof_tests.with_tests", "availability", {"test_interval": 2}),
        ("around.uncertainty.mean_over_rates", "reliability", OBSERVED),
        ("lives._steady_loss", "availability", MARKOV),
        ("lives._erlang_hazard", "reliability", {**ERLANG, "age": 0.7}),
    ],
)
def test_a_model_that_is_a_tenth_out_is_caught(monkeypatch, function, measure, fields):
    right = pkgutil.resolve_name(f"problems.models.{function}")
    monkeypatch.setattr(f"problems.models.{function}", lambda *given: right(*given) * 1.1)
    assert not allocator.simulate(pool(fields, measure), runs=30_000).agrees


def test_a_python_model_is_drawn_as_up_or_down_and_the_warning_says_so():
    fields = {"mtbf": None, "model": lambda required, units, hours: hours * required / units}
    simulated = allocator.simulate(pool(fields, "reliability"))
    assert simulated.interval[0] < 3 / 7 < simulated.interval[1]
    assert "drawn as up or down" in simulated.warning


@pytest.mark.parametrize(
    ("field", "fields"),
    [
        ("test_interval", {"test_interval": 1e-7, "switch": 0.9}),
        ("test_interval", {"test_interval": 1e-9, "mtbf": 1e-4}),
        ("mttr", {"mtbf": 1e-4, "mttr": 1e-7}),
        (
            "markov",
            MARKOV
            | {
                "markov": CHAIN
                | {"rates": [["new", "a", 1e6], ["a", "new", 1e6], ["a", "out", 1e-3]]}
            },
        ),
    ],
)
def test_what_would_take_too_long_is_refused(field, fields):
    with pytest.raises(
        allocator.ProblemError, match=f"module .*: {field}: .* too many to simulate"
    ):
        allocator.simulate(pool(fields, "reliability"))


def test_it_imports_no_model():
    for file in (ROOT / "allocator/analyses/simulate").glob("*.py"):
        nodes = ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        assert not [n for n in nodes if isinstance(n, ast.ImportFrom) and "models" in n.module]
