"""Every solver, and the next-best designs, against enumeration of problems with every field."""

import math
import random
from contextlib import contextmanager
from functools import cache

import pytest

import allocator
from problems.schema.module import Module
from tests.helpers import EXACT, close, down_of
from tests.solvers import enumerator, generator

SEEDS = range(120)
NO_LOSS = 1e-190  # the solvers count a module's loss under 1e-200 as none
NO_SAY_IN_ANSWERS = {"name", "score", "subsystem"}

# Sizes past which another path is taken, and values at which small problems take it too.
THRESHOLDS = {
    "problems.dominance.BLOCK": [2],
    "problems.dominance.MOST_GRID_CELLS": [0],
    "problems.candidates.spares.FIRST_BATCH": [2, 3],
    "problems.candidates.spares.EFFORT_AT_A_TIME": [1],
    "problems.candidates.mixes.FEW_MIXES": [0],
    "problems.candidates.mixes.PRUNE_ABOVE": [0, 0, 5],
    "problems.candidates.mixes.MOST_COMPARISONS": [1e9, 1e9, 2000],
    "solvers.structures.folding.CHUNK": [1, 50],
    "problems.models.mixed.FEW_JUMPS": [0, 0.5, 40],
    "problems.models.arithmetic.averages.CHUNK": [500],
    "problems.models.arithmetic.quadrature.CHUNK": [500],
    "solvers.solve.FEW_SPARES": [1, 2],
    "solvers.solve.WIDENING": [2],
    "solvers.structures.search.QUICK_FOLDING": [0, 30],
    "solvers.structures.search.PLAIN_FOLDING": [0, 30],
    "solvers.structures.search.FEW_MODULES": [-1, 12],
    "solvers.structures.priced.search.FIRST_WIDTH": [1],
    "solvers.structures.search.SHORT_SERIES": [0],
    "solvers.engines.networks.MOST_MOVES": [3],
    "solvers.engines.networks.WALK": [0, 2],
    "solvers.engines.scaling.LISTING_WORK": [0],
    "solvers.series.deepening.FIRST_CORE": [1, 2],
    "solvers.series.deepening.FIRST_WIDTH": [1, 3],
    "solvers.series.join.BLOCK": [2],
    "solvers.series.join.FEW_PAIRS": [0],
    "solvers.series.join.QUERIES": [2],
    "solvers.series.partial_designs.CHUNK": [1, 16],
    "solvers.series.prices.FEW_LIMITS": [0, 7],
    "solvers.series.swaps.STEPS": [40],
    "solvers.series.deepening.IMPATIENT_CELLS": [0, 200_000],
    "solvers.series.knapsack.MOST_GRID_STEPS": [10],
    "solvers.structures.search.LEAF_FOLDING": [0, 30],
    "solvers.structures.small.bounds.MOST_VALUES": [50],
    "solvers.structures.small.branching.BATCH": [1, 20],
    "solvers.structures.small.branching.FIRST_CELLS": [2, 20],
    "solvers.structures.small.layout.MOST_WIDTH": [1],
}
# Past these, `dp` alone gives up, and `auto` goes on with `milp`.
MEMORY = {
    "solvers.series.deepening.MOST_WIDTH": [2],
    "solvers.series.partial_designs.MOST_TRAIL": [5],
}
# Past these, builds are not listed: an answer may be unproven or refused, but never wrong.
LIMITS = {
    "problems.candidates.mixes.MOST_MIXES": [15, 40],
    "problems.candidates.mixes.NARROWING": [2],
    "problems.models.model.MOST_UNITS": [5],
    "problems.models.pools.repairable.MOST_SPARES": [5],
    "problems.models.pools.availability.MOST_SPARES": [5],
    "problems.models.around.proof_tests.MOST_SPARES": [5],
    "problems.models.around.uncertainty.MOST_SPARES": [5],
    "problems.models.pools.standby.MOST_UNITS": [5],
    "problems.models.arithmetic.weibull_sums.MOST_LIVES": [6],
}


def near(value):
    return pytest.approx(float(value), rel=2e-6, abs=NO_LOSS)


@contextmanager
def lowered(sizes, seed, share=1.0):
    rng = random.Random(seed)
    with pytest.MonkeyPatch.context() as patch:
        # It solves without the budgets, which is no small problem.
        patch.setattr("allocator.analyses.solve.solve.explain_infeasible", lambda *_: ("", None))
        for name, values in sizes.items():
            if rng.random() < share:
                patch.setattr(name, rng.choice(values))
        yield


class Case:
    def __init__(self, seed):
        self.data, self.designs = generator.random_problem(seed)
        self.problem = allocator.Problem.model_validate(generator.said_once(self.data, seed))
        self.ranking = enumerator.ranking(self.data, self.designs)
        self.objective = enumerator.objective(self.data, self.designs)

    def checked(self, result):
        """The design's number, if it meets the requirements and has the figures that it says."""
        number = self.designs.number_of(result)
        assert number in self.ranking
        assert down_of(result) == near(-math.expm1(-self.designs.loss[number]))
        names = {*enumerator.RESOURCES, *self.data["budgets"], self.data.get("minimize", "mass")}
        assert result.used == {name: close(self.designs.used[name][number]) for name in names}
        return number

    def check_rank(self, result, rank, ties=True):
        if rank >= len(self.ranking):
            assert result.status == "infeasible"
            return
        assert result.status == "optimal"
        assert result.gap <= 1e-6
        found, best = self.checked(result), self.ranking[rank]
        assert self.objective[found] == near(self.objective[best])
        if ties:
            assert self.designs.loss[found] == near(self.designs.loss[best])
        self.check_bound(result, best)

    def check_bound(self, result, best):
        if result.maximize == "capacity":
            assert result.bound >= self.designs.capacity[best]
        else:
            value = self.objective[best] if result.minimize else -math.expm1(-self.objective[best])
            assert result.bound <= value * (1 + 1e-6) + NO_LOSS

    def check_solver(self, solver):
        try:
            result = allocator.solve(self.problem, solver)
        except allocator.ProblemError as error:
            if solver != "dp" or "this solver cannot take" not in str(error):
                raise
        else:
            self.check_rank(result, 0)

    def check_next_best(self):
        found = allocator.explain(self.problem, generator.RANKS - 1)
        results = [found.result, *found.alternatives] if found.acceptable else []
        assert len(set(map(self.checked, results))) == min(generator.RANKS, len(self.ranking))
        for rank, result in enumerate(results):
            self.check_rank(result, rank)

    def check_honesty(self):
        try:
            result = allocator.solve(self.problem)
        except allocator.ProblemError as error:
            if "too many" not in str(error):
                raise
            return
        if result.status != "feasible":
            self.check_rank(result, 0, ties=False)
            return
        assert "size limit" in result.reason
        self.check_bound(result, self.ranking[0])


case_of = cache(Case)


@pytest.mark.parametrize("seed", SEEDS)
def test_exact_solvers_find_the_best_design(seed):
    case = case_of(seed)
    case.check_solver("auto")
    with lowered(THRESHOLDS, seed):
        case.check_solver("auto")
    with lowered(THRESHOLDS, seed, share=0.5):
        case.check_solver(EXACT[seed % len(EXACT)])
    if seed % 3 == 0:
        with lowered(THRESHOLDS | MEMORY, seed):
            case.check_solver("auto")


@pytest.mark.parametrize("engine", ["cpsat", "milp"])
@pytest.mark.parametrize("seed", SEEDS)
def test_engines_find_the_best_design_of_a_structure_by_tangents(seed, engine, monkeypatch):
    case = case_of(seed)
    if "structure" in case.data:
        monkeypatch.setattr("solvers.engines.scaling.as_tables", lambda *_: None)
        with lowered(THRESHOLDS, seed, share=0.5):
            case.check_solver(engine)


@pytest.mark.parametrize("seed", SEEDS[1::6])
def test_the_next_best_designs_are_the_next_best(seed, monkeypatch):
    monkeypatch.setattr("allocator.analyses.explain._with", lambda *_: None)  # no raised budgets
    case = case_of(seed)
    with lowered(THRESHOLDS, seed, share=0.8):
        case.check_next_best()


@pytest.mark.parametrize("seed", SEEDS)
def test_a_size_limit_leads_to_no_false_claim(seed):
    case = case_of(seed)
    with lowered(THRESHOLDS | LIMITS, seed):
        case.check_honesty()


@pytest.mark.parametrize("seed", SEEDS[::4])
def test_heuristics_meet_the_requirements_and_claim_nothing(seed):
    case = case_of(seed)
    for heuristic in ("greedy", "marginal"):
        result = allocator.solve(case.problem, heuristic)
        assert result.status in ("feasible", "unknown")
        if result.acceptable and "mass" in case.data["budgets"]:  # or it may be past the listing
            case.checked(result)


def test_the_sample_holds_every_field_and_every_kind_of_problem():
    cases = list(map(case_of, SEEDS))
    modules = [module for case in cases for module in case.data["modules"]]
    parts = [part for module in modules for part in (module, *module.get("options", ()))]
    assert set(Module.model_fields) - NO_SAY_IN_ANSWERS - set().union(*parts) == set()
    formulas = {text for part in parts for text in part.get("overhead", {}).values()}
    assert formulas == set(enumerator.OVERHEADS)
    assert {"voter", "switch"} <= {f for part in parts for f in part if "/h" in str(part[f])}
    for field in ("defaults", "overrides", "rate_factor", "max_failure_rate"):
        assert any(getattr(case.problem, field) for case in cases)
    mixed = [module for module in modules if module.get("mixing")]
    assert {"demand", "uses_per_spare", "overhead"} <= set().union(*mixed)
    assert set(enumerator.COUNTS) <= set().union(*(case.data["budgets"] for case in cases))
    off = [each for case in cases if case.data.get("powered") for each in case.data["modules"]]
    assert {("cold", True), ("cold", False), ("warm", False)} <= {
        (module.get("scheme"), module.get("mixing", False)) for module in off
    }
    kinds = {(*case.problem.objective.items(), "structure" in case.data) for case in cases}
    assert len(kinds) == 2 * (3 + len(enumerator.RESOURCES) + len(enumerator.COUNTS))
    assert {len(case.ranking) > 0 for case in cases} == {True, False}
