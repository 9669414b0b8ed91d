"""Decision diagrams against every state of the modules, tried one by one."""

import itertools
import math
import os
import random
import subprocess
import sys
from contextlib import suppress

import numpy as np
import pytest

import allocator
from problems.structure import diagram, large, reduced, splitting
from problems.structure.tree import mentions
from tests.helpers import ROOT


def problem_of(names, seed=0, **fields):
    rng = random.Random(seed)
    modules = [{"name": n, "unreliability": rng.uniform(0.01, 0.6), "units": 1} for n in names]
    return allocator.load({"modules": modules, **fields})


def works(block, blocks, up):
    if isinstance(block, str):
        return works(blocks[block], blocks, up) if block in blocks else up.get(block, True)
    if "edges" in block:
        edges = block["edges"] + [
            [b, a, *c] for a, b, *c in block["edges"] if not block["directed"]
        ]
        edges = [edge for edge in edges if all(works(name, blocks, up) for name in edge)]
        reached = {"source"}
        for _ in edges:
            reached |= {edge[1] for edge in edges if edge[0] in reached}
        return "sink" in reached
    if "paths" in block:
        return any(all(works(name, blocks, up) for name in path) for path in block["paths"])
    children = block.get("series") or block.get("parallel") or block["of"]
    needed = len(children) if "series" in block else block.get("at_least", 1)
    return sum(works(child, blocks, up) for child in children) >= needed


def random_graph(rng, names):
    junctions = [f"j{n}" for n in range(rng.randint(0, 3))]
    inner = junctions + rng.sample(names, rng.randint(0, 3))
    rng.shuffle(inner)
    nodes = ["source", *inner, "sink"]
    pairs = [*itertools.pairwise(nodes), *(rng.choices(nodes, k=2) for _ in range(5))]
    if rng.random() < 0.3:  # no loops, if it is directed
        pairs = [sorted(pair, key=nodes.index) for pair in pairs if pair[0] != pair[1]]
    rng.shuffle(pairs)
    edges = [[*pair, *[rng.choice(names)] * (rng.random() < 0.8)] for pair in pairs]
    return {"edges": edges, "junctions": junctions, "directed": rng.random() < 0.5}


def random_block(rng, names):
    kind = rng.choice(["series", "parallel", "of", "paths", "edges", "series", "parallel"])
    if kind == "edges":
        return random_graph(rng, names)
    if kind == "paths":
        return {"paths": [rng.sample(names, rng.randint(1, 3)) for _ in range(3)]}
    children = rng.choices(names, k=rng.randint(1, 4))
    return {kind: children} | ({"at_least": rng.randint(1, len(children))} if kind == "of" else {})


def names_in(value):
    if isinstance(value, dict | list):
        return set().union(*map(names_in, value.values() if isinstance(value, dict) else value))
    return {value}


def random_structure(seed):
    rng, names, blocks = random.Random(seed), [f"m{n}" for n in range(8)], {}
    if seed % 4 == 0:
        return names, random_graph(rng, names), blocks
    for number in range(5):  # from few modules each, so that some blocks share none
        blocks[f"b{number}"] = random_block(rng, [*rng.sample(names, 3), *blocks])
    structure = {"at_least": rng.randint(1, 2), "of": ["b4", rng.choice([*names, *blocks])]}
    used = names_in(structure)
    for name in reversed(blocks):
        used |= names_in(blocks[name]) if name in used else set()
    return names, structure, {name: block for name, block in blocks.items() if name in used}


def check_by_enumeration(names, structure, blocks, seed=0):
    problem = problem_of(names, seed, structure=structure, blocks=blocks)
    outside = set(names) - names_in([structure, blocks])
    chances = np.array([float(module.unreliability) for module in problem.modules])
    expected, cuts = 0.0, set()
    for state in itertools.product([False, True], repeat=len(names)):
        up = dict(zip(names, state, strict=True))
        if not (works(structure, blocks, up) and all(up[name] for name in outside)):
            expected += np.where(state, 1 - chances, chances).prod()
            cuts.add(frozenset(name for name in names if not up[name]))
    assert allocator.solve(problem).unreliability == pytest.approx(expected, rel=1e-11, abs=0)

    minimal = [cut for cut in cuts if not any(cut - {name} in cuts for name in cut)]
    for order in (1, 2, 3, 99):
        found = allocator.cut_sets(problem, order)
        assert sorted(map(sorted, found)) == sorted(sorted(c) for c in minimal if len(c) <= order)

    def loss(part):
        if isinstance(part, int):
            return -math.log1p(-chances[part])
        working = np.ones(1)
        for child in map(loss, part.children):
            working = np.convolve(working, [-math.expm1(-child), math.exp(-child)])
        return -math.log(working[part.needed :].sum())

    series, network, idle = problem.expanded.structure.split
    inside = network.loss(np.array(list(map(loss, network.variables))).reshape(-1, 1))[0]
    assert -math.expm1(-inside - sum(map(loss, series))) == pytest.approx(expected, rel=1e-9)
    parts = [*series, *network.variables, *idle]
    assert sorted(module for part in parts for module in mentions(part)) == list(range(len(names)))
    return problem


@pytest.mark.parametrize("seed", range(120))
def test_random_structures_match_enumeration(seed, monkeypatch):
    if seed % 3 == 0:
        monkeypatch.setattr(reduced, "SMALL_STEPS", -1)  # in OxiDD
    if seed % 5 == 0:
        monkeypatch.setattr(diagram, "branches_of", lambda _: None)  # as if the frontier were wide
    check_by_enumeration(*random_structure(seed), seed)


def test_a_module_shared_all_over_a_part_is_evaluated_before_that_part():
    names = ["bus", *"abcdefgh"]
    part = {"at_least": 2, "of": [{"series": ["bus", name]} for name in "abcdef"]}
    check_by_enumeration(names, {"parallel": ["g", {"series": [part, "h"]}]}, {})


def test_the_simulation_follows_named_blocks_in_graphs():
    blocks = {"pair": {"parallel": ["a", "b"]}, "string": {"series": ["pair", "c"]}}
    edges = [["source", "string"], ["string", "sink", "d"], ["source", "sink", "pair"]]
    problem = check_by_enumeration(list("abcd"), {"edges": edges, "directed": True}, blocks)
    simulated = allocator.simulate(problem, runs=20_000)
    assert simulated.acceptable
    assert "a graph in it has blocks" in allocator.report(problem)


def width(problem):
    return max(len(failed) for failed, _ in problem.expanded.structure.split.network.branches)


def test_the_order_typed_does_not_matter():
    """No two neighbours in a row of 200 may both fail, which has a recurrence."""
    names = [f"m{n}" for n in range(200)]
    pairs = [{"parallel": list(pair)} for pair in itertools.pairwise(names)]
    random.Random(1).shuffle(pairs)
    problem = problem_of(names, structure={"series": pairs})
    last_up, last_down = 1.0, 0.0
    for chance in (float(module.unreliability) for module in problem.modules):
        last_up, last_down = (last_up + last_down) * (1 - chance), last_up * chance
    assert allocator.solve(problem).reliability == pytest.approx(
        last_up + last_down, rel=1e-9, abs=0
    )
    assert width(problem) <= 10


def test_a_long_ladder_of_shuffled_links_stays_narrow():
    rungs = [("source", "b0"), *((f"a{n}", f"b{n}") for n in range(1, 60)), ("a60", "sink")]
    pairs = rungs + [
        pair for one, next_ in itertools.pairwise(rungs) for pair in zip(one, next_, strict=True)
    ]
    random.Random(2).shuffle(pairs)
    names = [f"e{n}" for n in range(len(pairs))]
    structure = {
        "edges": [[*pair, name] for pair, name in zip(pairs, names, strict=True)],
        "junctions": sorted({node for pair in pairs for node in pair} - {"source", "sink"}),
        "directed": False,
    }
    problem = problem_of(names, structure=structure)
    assert width(problem) <= 10
    # Both rails between two rungs, and the two links of either end.
    assert len(allocator.cut_sets(problem)) == 60 + 2


def test_buses_come_first_and_strings_are_found():
    functions = [
        {"parallel": [{"series": [f"f{n}{s}", f"g{n}{s}", f"bus {s}"]} for s in "AB"]}
        for n in range(60)
    ]
    names = sorted(names_in(functions))
    network = problem_of(names, structure={"series": functions}).expanded.structure.split.network
    assert [names[module] for module in network.variables[:2]] == ["bus A", "bus B"]
    assert [len(part.children) for part in network.variables[2:]] == [2] * 120


def test_blocks_that_double_at_each_step_are_not_expanded():
    blocks = {"b0": {"parallel": ["a", "b"]}}
    blocks |= {f"b{n + 1}": {"at_least": 2, "of": [f"b{n}", f"b{n}", "c"]} for n in range(100)}
    problem = problem_of("abc", structure="b100", blocks=blocks)
    a, b, _ = (float(module.unreliability) for module in problem.modules)
    assert allocator.solve(problem).unreliability == pytest.approx(a * b)
    assert not problem.expanded.structure.split.network.variables
    assert allocator.simulate(problem, runs=5000).acceptable
    assert "is not drawn" in allocator.report(problem)


CHAIN = {f"b{n}": {"series": [f"b{n + 1}"]} for n in range(2000)} | {"b2000": "a"}


@pytest.mark.parametrize(
    ("structure", "blocks", "message"),
    [
        ("x", {"x": {"series": ["y"]}, "y": {"parallel": ["a", "x"]}}, "itself: x → y → x"),
        ("x", {"x": "x"}, "blocks: 'x': a block cannot contain itself"),
        ("a", {"a": {"series": ["b"]}}, "'a' is also the name of a module"),
        ("x", {"x": {"series": ["a", "c"]}}, "blocks: 'x': there is no module or block 'c'"),
        ("a", {"x": {"parallel": ["a", "b"]}}, "'x' is not used"),
        (None, {"x": "a"}, "blocks: needs a structure"),
        ("b0", CHAIN, "deeper than the limit of 120"),
        ({"series": list(CHAIN)[::-1]}, CHAIN, "deeper than the limit of 120"),
        (
            {"edges": [["source", "sink", "x"]], "junctions": ["x"]},
            {"x": "a"},
            "'x' is a module or",
        ),
        ("tree.xml", {}, "only allocator.load and the command line open a fault tree"),
    ],
)
def test_bad_blocks_are_refused_by_name(structure, blocks, message):
    modules = [{"name": name, "reliability": 0.9, "units": 1} for name in "ab"]
    with pytest.raises(allocator.ProblemError, match=message):
        allocator.Problem(modules=modules, structure=structure, blocks=blocks)


def tangle(count):
    rng, names = random.Random(0), [f"m{n}" for n in range(count)]
    return names, {"paths": [rng.sample(names, 4) for _ in range(3 * count)]}


def test_a_diagram_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(reduced, "ROUNDS", [(2**14, 2)])
    names, structure = tangle(100)
    monkeypatch.setattr(
        reduced, "DiagramBuilder", lambda order, _=0: diagram.DiagramBuilder(order, 1000)
    )
    with pytest.raises(allocator.ProblemError, match="structure: is too tangled"):
        problem_of(names, structure=structure)


def test_a_large_builder_gives_up_at_the_same_step_on_every_run():
    def steps():
        rng, builder = random.Random(0), large.LargeBuilder(range(200), 2**17)
        with suppress(diagram.TangledError):
            while True:  # each function is garbage once the next is built
                function = builder.down
                for module in rng.sample(range(200), 60):
                    function = builder.choose(builder.of(module), builder.up, function)
        return builder.steps

    assert len({steps() for _ in range(3)}) == 1


@pytest.mark.skipif(sys.platform != "linux", reason="it limits the address space")
def test_a_large_diagram_is_built_within_a_small_address_space():
    code = """
import os, resource, psutil, allocator, problems.structure.reduced as reduced
room = psutil.Process().memory_info().vms + 2**29
resource.setrlimit(resource.RLIMIT_AS, (room, room))
reduced.SMALL_STEPS = -1
print(round(allocator.evaluate("examples/cooling.xml").unreliability, 6))
print("OXIDD_STACK_SIZE" in os.environ)
"""
    env = {name: value for name, value in os.environ.items() if name != "OXIDD_STACK_SIZE"}
    ran = subprocess.run([sys.executable, "-c", code], cwd=ROOT, env=env, capture_output=True)
    assert ran.stdout.split() == [b"0.003188", b"False"], ran.stderr


def test_a_network_too_wide_to_search_is_left_to_the_heuristics(monkeypatch):
    monkeypatch.setattr(splitting, "QUICK_STEPS", 10)
    monkeypatch.setattr(splitting, "MOST_STEPS", 20)
    names, structure = tangle(12)
    assert allocator.solve(problem_of(names, structure=structure)).status == "optimal"
    modules = [{"name": name, "reliability": 0.8, "uses": {"mass": 1}} for name in names]
    free = {"modules": modules, "structure": structure, "budgets": {"mass": 15}}
    assert allocator.solve(free, "marginal").status == "feasible"
    with pytest.raises(allocator.ProblemError, match="too tangled for an exact search"):
        allocator.solve(free)


@pytest.mark.parametrize("order", [0, -1, 1.5, "2", True])
def test_a_bad_order_is_refused(order):
    with pytest.raises(allocator.ProblemError, match="order: must be"):
        allocator.cut_sets(problem_of("ab"), order)


def test_each_module_of_a_series_is_a_cut_set():
    assert allocator.cut_sets(problem_of("ba")) == [("b",), ("a",)]
