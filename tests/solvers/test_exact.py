"""The exact solvers on problems too large to enumerate."""

import random

import numpy as np
import pulp
import pytest

import allocator
from solvers.series import deepening
from tests import reference
from tests.helpers import EXACT, close, example, problem_of, units_of


def whole_problem(seed, count, resources, exponents, kinds=None):
    rng = random.Random(seed)
    parts = [
        {
            "unreliability": 10 ** -rng.uniform(*exponents),
            "units": {"max": 4},
            "uses": {name: rng.randint(1, 5) for name in resources},
        }
        for _ in range(kinds or count)
    ]
    modules = [rng.choice(parts) for _ in range(count)] if kinds else parts
    return modules, {name: int(2.4 * sum(m["uses"][name] for m in modules)) for name in resources}


def least_loss_by_table(modules, budgets):
    """The textbook dynamic program over every amount of every resource."""
    table = np.zeros([most + 1 for most in budgets.values()])
    for module in modules:
        grown = np.full_like(table, np.inf)
        for units in range(1, 5):
            uses = [units * module["uses"][name] for name in budgets]
            into = tuple(slice(use, None) for use in uses)
            source = table[tuple(slice(None, -use) for use in uses)]
            grown[into] = np.minimum(
                grown[into], source + float(reference.module_loss(module, units))
            )
        table = grown
    return table


@pytest.mark.parametrize("solver", EXACT)
@pytest.mark.parametrize("exponents", [(1, 2), (5, 6), (9, 10)])
def test_thirty_modules_at_up_to_eighteen_nines(solver, exponents):
    modules, budgets = whole_problem(0, 30, "ab", exponents)
    table = least_loss_by_table(modules, budgets)
    most_reliable = allocator.solve(problem_of(*modules, budgets=budgets), solver)
    assert most_reliable.status == "optimal"
    assert most_reliable.unreliability == close(-np.expm1(-table[-1, -1]), rel=1e-6)

    limit = 1.7 * table[-1, -1]
    goal = {"minimize": "a", "max_unreliability": -np.expm1(-limit)}
    cheapest = allocator.solve(problem_of(*modules, budgets=budgets, **goal), solver)
    least = np.argmax(table[:, -1] <= limit)
    assert (cheapest.status, cheapest.used["a"]) == ("optimal", least)
    assert cheapest.unreliability == close(-np.expm1(-table[least, -1]), rel=1e-6)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("count", "resources", "kinds"),
    [(400, "a", None), (80, "ab", None), (80, "ab", 5), (14, "abc", None)],
)
def test_dp_stays_exact_when_its_tables_and_core_start_tiny(
    monkeypatch, seed, count, resources, kinds
):
    monkeypatch.setattr(deepening, "FIRST_WIDTH", 2)
    monkeypatch.setattr(deepening, "FIRST_CORE", 2)
    monkeypatch.setattr("solvers.series.join.FEW_PAIRS", 0)
    monkeypatch.setattr("solvers.series.join.BLOCK", 70)
    monkeypatch.setattr("solvers.series.partial_designs.CHUNK", 16)
    modules, budgets = whole_problem(seed, count, resources, (1, 2), kinds)
    result = allocator.solve(problem_of(*modules, budgets=budgets), "dp")
    assert result.status == "optimal"
    best = least_loss_by_table(modules, budgets).flat[-1]
    assert result.unreliability == close(-np.expm1(-best), rel=1e-6)


def test_out_of_room_dp_says_so_and_auto_finishes_on_milp(monkeypatch):
    monkeypatch.setattr(deepening, "FIRST_WIDTH", 1)
    monkeypatch.setattr(deepening, "MOST_WIDTH", 1)
    modules, budgets = whole_problem(3, 90, "ab", (1, 2))
    best = -np.expm1(-least_loss_by_table(modules, budgets)[-1, -1])
    problem = problem_of(*modules, budgets=budgets)
    cramped, handed_over = allocator.solve(problem, "dp"), allocator.solve(problem, "auto")
    assert (cramped.status, cramped.stopped) == ("feasible", "memory limit")
    assert cramped.bound <= best <= cramped.unreliability * (1 + 1e-12)
    assert (handed_over.status, handed_over.unreliability) == ("optimal", close(best, rel=1e-6))


@pytest.mark.parametrize("solver", EXACT)
def test_a_target_missed_by_a_hair_in_thousands_of_ways(solver):
    # Two units of the first module use up the whole target, whatever the others do.
    others = [{"unreliability": 1e-4, "units": {"max": 3}, "uses": {"c": 1}}] * 10
    problem = problem_of(
        {"reliability": 0.9, "uses": {"c": 100}}, *others, minimize="c", target=0.99
    )
    assert units_of(allocator.solve(problem, solver)) == [3] + [1] * 10


@pytest.mark.parametrize("solver", EXACT)
def test_a_target_that_only_the_optimum_meets_and_exactly(solver):
    parts = [(0.5, 10), (0.9, 2), (0.9, 1)]
    modules = [{"reliability": r, "units": {"max": 2}, "uses": {"c": cost}} for r, cost in parts]
    result = allocator.solve(problem_of(*modules, budgets={"c": 24}, target=0.66825), solver)
    assert (result.status, units_of(result)) == ("optimal", [2, 1, 2])


@pytest.mark.parametrize("solver", EXACT)
def test_the_same_input_gives_the_same_design_among_ties(solver):
    modules, budgets = whole_problem(2, 20, "ab", (1, 2), kinds=3)
    problem = problem_of(*modules, budgets=budgets)
    assert len({tuple(units_of(allocator.solve(problem, solver))) for _ in range(3)}) == 1


@pytest.mark.filterwarnings("ignore:PULP_CBC_CMD is deprecated")
def test_milp_runs_on_another_engine():
    engine = "PULP_CBC_CMD" if hasattr(pulp, "PULP_CBC_CMD") else "COIN_CMD"
    if engine not in pulp.listSolvers(onlyAvailable=True):
        pytest.skip("PuLP 4 comes without CBC; install pulp[cbc]")
    result = allocator.solve(example("spacewire"), f"milp:{engine}")
    assert (result.status, result.used) == ("optimal", {"area": 145})
    with pytest.raises(allocator.ProblemError, match="PuLP has no MILP engine 'ABACUS'"):
        allocator.solve(example("spacewire"), "milp:ABACUS")


@pytest.mark.parametrize(("budgets", "share"), [(12, 3.7), (40, 4.3)])
def test_a_design_is_found_among_many_tight_budgets_before_any_engine(budgets, share, monkeypatch):
    monkeypatch.setattr("solvers.series.deepening.MOST_WIDTH", 1)
    monkeypatch.setattr("solvers.series.deepening.FIRST_WIDTH", 1)
    monkeypatch.setattr("solvers.series.swaps.STEPS", 500)
    rng, names = random.Random(budgets), [f"r{number}" for number in range(budgets)]

    def option(number):
        uses = {name: rng.randint(0, 9) for name in names}
        return {"name": f"o{number}", "unreliability": rng.uniform(0.001, 0.02), "uses": uses}

    modules = [{"units": 1, "options": list(map(option, range(10)))} for _ in range(60)]
    problem = problem_of(*modules, budgets=dict.fromkeys(names, 60 * share))
    assert not allocator.solve(problem, "marginal").acceptable
    result = allocator.solve(problem, "dp")
    assert allocator.evaluate(problem, result).status == "feasible"


def tmr_by_area(instances, seed):
    """Every LUT that is tripled buys the same, so the best design is a subset sum."""
    rng = random.Random(seed)
    uses = [{"luts": rng.randint(1, 900), "ffs": rng.randint(0, 1200)} for _ in range(instances)]
    uses = [each | {"brams": rng.choice([0, 0, 0, 0.5, 4])} for each in uses]
    tmr = {"name": "TMR", "required": 2, "units": 3, "test_interval": "1 ms"}
    options = [{"name": "plain", "units": 1}, tmr]
    return {
        "mission": 1000,
        "modules": [{"name": f"u{number}", "uses": each} for number, each in enumerate(uses)],
        "defaults": {"failure_rate_per": {"luts": 1e-10}, "options": options},
        "budgets": {name: 2.4 * sum(each[name] for each in uses) for name in ("ffs", "brams")},
    }


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("instances", [40, 100])
def test_rates_that_go_by_area_are_proven_without_an_engine(instances, seed):
    data = tmr_by_area(instances, seed)
    total = sum(each["uses"]["luts"] for each in data["modules"])
    tripled = total // 2  # no design does better than to triple exactly so many
    most = data | {"budgets": data["budgets"] | {"luts": total + 2 * tripled + 1}}
    least = data | {"minimize": "luts", "max_failure_rate": (total - tripled + 0.7) * 1e-10}
    for goal in (most, least):
        found = allocator.solve(goal, "dp")
        assert (found.status, found.used["luts"]) == ("optimal", total + 2 * tripled)


@pytest.mark.parametrize("seed", range(30))
def test_narrow_tables_among_ties_lose_no_design(seed, monkeypatch):
    rng, data = random.Random(seed), tmr_by_area(9, seed)
    monkeypatch.setattr(deepening, "FIRST_WIDTH", rng.choice([2, 4]))
    monkeypatch.setattr("solvers.series.core.FEW_TIES", 2)
    overhead = {"luts": "luts + ffs / 2"}
    data["defaults"]["options"] += [
        {"name": "c", "units": 1, "rate_factor": 0.2, "overhead": overhead}
    ]
    luts, ffs, brams = np.array([list(each["uses"].values()) for each in data["modules"]]).T
    option = np.indices([3] * 9).reshape(9, -1).T
    copies, rate = np.array([1, 3, 1])[option], np.array([1, 0, 0.2])[option] @ luts
    used = copies @ luts + (option == 2) @ (luts + ffs / 2)
    fits = (copies @ ffs <= data["budgets"]["ffs"]) & (copies @ brams <= data["budgets"]["brams"])
    most, highest = round(rng.uniform(1.5, 2.2) * luts.sum()), 0.5 * luts.sum() + 0.05
    found = allocator.solve(data | {"budgets": data["budgets"] | {"luts": most}}, "dp")
    assert found.mean_failure_rate == close(rate[fits & (used <= most)].min() * 1e-10, 1e-6)
    found = allocator.solve(data | {"minimize": "luts", "max_failure_rate": highest * 1e-10}, "dp")
    assert found.used["luts"] == used[fits & (rate <= highest)].min()
