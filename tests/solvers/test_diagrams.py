"""The search of large diagrams, on ones just small enough to work out every design."""

import itertools
import math
import random
from functools import cache, partial

import numpy as np
import pytest

import allocator
from benchmarks import diagrams
from problems.structure.tree import mentions
from solvers.deadline import Deadline
from solvers.structures.joins import Joins
from solvers.structures.priced import fronts
from solvers.structures.ranges import Ranges
from tests import reference
from tests.helpers import close, example, units_of
from tests.solvers.test_structures import nested

UNITS = np.arange(1, 4)
SHAPES = [
    partial(diagrams.strings, 1, 2, 5),
    partial(diagrams.strings, 2, 3, 3),
    partial(diagrams.strings, 2, 5, 2),
    partial(diagrams.nested, 11),
    partial(diagrams.ladder, 4),
    partial(diagrams.buses, 2, 2),
    partial(diagrams.grid, 2, 3),
    lambda rng, names: nested(rng, rng.sample(2 * list(itertools.islice(names, 10)), 20)),
    partial(diagrams.beside, partial(diagrams.grid, 2, 1), 6),
]
# Sizes past which the search takes another path, and values at which these problems take it too.
LOWERED = {
    "search.FIRST_WIDTH": [1, 3],
    "search.MOST_ROWS": [1000, 4000],
    "search.FAR_APART": [1],
    "search.HEAD_START": [-1],
    "search.SLACK": [0, 2],
    "regions.LEAST_REACH": [6, 8],
    "regions.FAR_ALONG": [0],
    "relaxation.MOST_ROWS": [1, 4],
    "relaxation.PROBES": [1],
    "listing.CHUNK": [7],
    "listing.PAIRS_PER_ROW": [1, 3],
    "fronts.CELLS": [300],
    "fronts.FEW_CELLS": [0],
    "fronts.FEW_ROWS": [0],
    "pricing.PRECISION": [3],
}


@cache
def case_of(seed):
    """A problem; and the unreliability and use of all its designs, with an axis per module."""
    rng = random.Random(seed)
    data = diagrams.generated(SHAPES[seed % len(SHAPES)], rng.randint(1, 3), seed)
    modules = data["modules"]
    chances = rng.choice([(0.3, 0.95), (0.02, 0.5), (0.01, 0.1), (1e-6, 1e-2)])
    used = dict.fromkeys(data["budgets"], 0)
    for module in modules:
        del module["reliability"]
        module["unreliability"] = math.exp(rng.uniform(*map(math.log, chances)))
        module["units"] = {"max": 3}
        module["uses"]["mass"] += rng.random() * (seed % 5 == 0)  # on no grid
        used = {name: np.add.outer(used[name], module["uses"][name] * UNITS) for name in used}
    losses = [-np.log1p(-(module["unreliability"] ** UNITS)) for module in modules]
    down = -np.expm1(-reference.system_losses(data, losses))
    fits = np.all([used[name] <= most + 1e-9 for name, most in data["budgets"].items()], axis=0)
    if seed % 3 == 0:
        limit = down[fits].min() * [1.001, 1.5, 0.9, 4, 1.1][seed % 5]
        data |= {"minimize": "mass", "max_unreliability": min(limit, 0.999)}
        fits &= down <= data["max_unreliability"]
    return data, down, used["mass"], fits


@pytest.fixture
def priced(monkeypatch):
    monkeypatch.setattr("solvers.structures.search.FEW_MODULES", -1)
    monkeypatch.setattr("solvers.structures.search.PLAIN_FOLDING", 0)


def check(seed, result):
    data, down, mass, fits = case_of(seed)
    if not fits.any():
        assert result.status in ("infeasible", "unknown")
        return
    objective = mass if "minimize" in data else down
    best = objective[fits].min()
    assert result.status != "infeasible"
    assert (result.bound or 0) <= best * (1 + 1e-9)
    if result.status == "optimal":
        design = tuple(units - 1 for units in units_of(result))
        assert fits[design]
        assert objective[design] == close(best, 1e-6)
        assert down[design] == close(down[fits & (objective <= best * (1 + 1e-12))].min(), 1e-6)


@pytest.mark.parametrize("seed", range(32))
def test_every_path_finds_the_best_design(seed, priced, monkeypatch):
    rng, data = random.Random(seed), case_of(seed)[0]
    results = [allocator.solve(data)]
    # Swaps would find the best design of so few modules, and leave a false proof unnoticed.
    monkeypatch.setattr("solvers.structures.priced.swaps.PENALTIES", ())
    monkeypatch.setattr("solvers.structures.search.LEAF_FOLDING", 0)
    for name, values in LOWERED.items():
        if rng.random() < 0.6:
            monkeypatch.setattr(f"solvers.structures.priced.{name}", rng.choice(values))
    for result in [*results, allocator.solve(data)]:
        assert result.status in ("optimal", "infeasible")
        check(seed, result)


@pytest.mark.parametrize("seed", range(18))
def test_tangents_alone_find_the_best_design(seed, priced, monkeypatch):
    monkeypatch.setattr("solvers.structures.priced.relaxation.HOPELESS", -1)
    monkeypatch.setattr("solvers.structures.priced.tangents.Tangents.round", lambda *_: None)
    result = allocator.solve(case_of(seed)[0])
    assert result.status in ("optimal", "infeasible")
    check(seed, result)


@pytest.mark.parametrize("seed", range(16))
def test_a_search_stopped_anywhere_has_a_true_bound(seed, priced, monkeypatch):
    monkeypatch.setattr("solvers.structures.priced.relaxation.HOPELESS", [100, -1][seed % 2])
    looks, allowed = itertools.count(), random.Random(seed).randint(0, 150)
    monkeypatch.setattr("solvers.structures.priced.swaps.PENALTIES", ())
    monkeypatch.setattr("solvers.structures.priced.search.FIRST_WIDTH", 1)
    monkeypatch.setattr(Deadline, "overdue", lambda _: next(looks) > allowed)
    check(seed, allocator.solve(case_of(seed)[0], time_limit=0))


def test_a_search_with_no_room_for_more_regions_says_so(priced, monkeypatch):
    monkeypatch.setattr("solvers.structures.priced.search.MOST_QUEUED", 0)
    monkeypatch.setattr(Deadline, "overdue", Deadline.expired)
    result = allocator.solve(case_of(4)[0])
    assert (result.status, result.stopped) == ("feasible", "memory limit")
    check(4, result)


@pytest.mark.parametrize("seed", range(20))
def test_a_reduced_front_is_never_higher_and_at_most_its_slack_lower(seed):
    rng, states, slack = np.random.default_rng(seed), 2 + seed % 4, 0.02 * (seed % 3)
    vectors = rng.random((400, states)).round(2)
    front = fronts.Front(
        vectors, ((1 - vectors[:, 1:]) ** 2).sum(axis=1) / 4 + rng.random(400) / 40
    )
    within = np.sort(rng.random((2, states)), axis=0) / (states - 1)
    within[:, 0] = 0
    against = rng.uniform(*within, (300, states))
    least = (front.costs[:, None] - np.log1p(-vectors @ against.T)).min(axis=0)
    rows, reduced = fronts.reduced(front, within, slack, most=400)
    assert len(rows) < 400
    lower = least - reduced.least(against)
    assert ((lower >= 0) & (lower <= slack / (1 - slack) + 1e-10)).all()


@pytest.mark.parametrize("seed", range(len(SHAPES)))
def test_chances_and_risks_stay_in_their_ranges(seed):
    split = allocator.Problem.model_validate(case_of(seed)[0]).expanded.structure.split
    modules = [
        module for part in split.network.variables + split.series for module in mentions(part)
    ]
    joins, rng = Joins(split.network, split.series, modules), np.random.default_rng(seed)
    ends = np.sort(rng.random((len(modules), 2)), axis=1)
    ranges = Ranges.of(joins, np.stack((1 - ends, ends), axis=2))
    for share in rng.choice([0, 0.5, 1], (20, len(modules), 1)):
        down = ends[:, :1] + share * np.diff(ends)
        design = np.stack((1 - down, down), axis=2)
        chances, risks = joins.chances(design), joins.risks(design, range(len(modules)))
        for place, own in risks.items():
            for figures, (low, high) in (
                (chances[place], ranges.chances[place]),
                (own, ranges.risks[place]),
            ):
                assert ((low <= figures + 1e-14) & (figures <= high + 1e-14) & (high <= 1)).all()


@pytest.mark.parametrize(
    "family",
    [
        "2 of 3 strings of 60",
        "ladder of 35",
        "nested blocks of 150",
        "ladder of 14 beside 1,000",
        "2 of 4 strings of 25, likely to fail",
    ],
)
def test_diagrams_of_real_size_are_proven(family):
    data = diagrams.problem(family, 2, seed=1)
    assert allocator.solve(data, time_limit=None).status == "optimal"


def test_the_spacecraft_is_proven_and_beats_the_greedy_rule():
    result = allocator.solve(example("spacecraft"), time_limit=None)
    assert result.status == "optimal"
    assert result.used["mass"] < allocator.solve(example("spacecraft"), "greedy").used["mass"]
