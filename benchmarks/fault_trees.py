"""Fault trees, from the file to the top event's probability and its cut sets, beside SCRAM."""

import argparse
import math
import os
import random
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

import allocator
from benchmarks.harness import isolated, print_header, print_row

SIZES = (50, 200, 400)
CLOCK_TICK = 0.01
SCRAM_DIGITS = 1e-5  # it prints six


def generated(events: int, seed: int = 0) -> str:
    """Layers of gates, each over some near it in the layer below, so that many are shared."""
    rng, gates = random.Random(seed), []
    layer, depth = [f'<basic-event name="e{n}"/>' for n in range(events)], 0
    while len(layer) > 1:
        above = []
        for start in range(0, len(layer), 3):
            near = layer[max(start - 3, 0) : start] + layer[start + 3 : start + 6]
            inputs = layer[start : start + 3] + rng.sample(near, min(len(near), 1))
            rng.shuffle(inputs)
            kind = rng.choice(["and", 'atleast min="2"']) if depth % 2 and len(inputs) > 2 else "or"
            formula = f"<{kind}>{''.join(inputs)}</{kind.split()[0]}>"
            gates.append(f'<define-gate name="g{len(gates)}">{formula}</define-gate>')
            above.append(f'<gate name="g{len(gates) - 1}"/>')
        layer, depth = above, depth + 1
    chances = (
        f'<define-basic-event name="e{n}"><float value="{rng.uniform(1e-4, 1e-2):.3g}"/>'
        "</define-basic-event>"
        for n in range(events)
    )
    return (
        f'<opsa-mef><define-fault-tree name="generated">{"".join(gates)}</define-fault-tree>'
        f"<model-data>{''.join(chances)}</model-data></opsa-mef>"
    )


def _ours(tree: Path) -> tuple[float, int, float, Counter[int]] | None:
    started = time.process_time()
    try:
        problem = allocator.load(tree)
    except allocator.ProblemError:
        return None
    chance, cuts = allocator.evaluate(problem).unreliability, allocator.cut_sets(problem)
    return time.process_time() - started, len(problem.modules), chance, Counter(map(len, cuts))


def _seconds(*command: object) -> float:
    """Of processor time, which other work on the machine disturbs least."""
    before = os.times()
    subprocess.run(list(map(str, command)), check=True, capture_output=True)
    after = os.times()
    user = after.children_user - before.children_user
    return max(user + after.children_system - before.children_system, CLOCK_TICK)


def _scram(tree: Path, report: Path) -> tuple[float, float, Counter[int]]:
    seconds = _seconds("scram", "--bdd", "--probability", "true", "-l", 2, tree, "-o", report)
    products = ElementTree.parse(report).find(".//sum-of-products")
    orders = Counter(len(product) for product in products.iter("product"))
    return seconds, float(products.get("probability")), orders


def main(options: argparse.Namespace) -> None:
    if not shutil.which("scram"):
        print("\nfault-trees: left out, as scram is not installed")
        return
    print_header("Tree", "Events", "In Python, s", "MB", "Command, s", "SCRAM, s", "Ratios")
    with tempfile.TemporaryDirectory() as scratch:
        for events in () if options.fault_trees else SIZES:
            Path(scratch, f"generated-{events:03}.xml").write_text(generated(events))
        for tree in sorted(Path(options.fault_trees or scratch).glob("*.xml")):
            if options.only not in tree.stem:
                continue
            ours, peak = isolated(_ours, tree)
            if ours is None:
                print_row([tree.stem, "refused", *[""] * 5])
                continue
            seconds, events, chance, cuts = ours
            command = _seconds(sys.executable, "-m", "allocator", "evaluate", tree, "--json")
            theirs, their_chance, their_cuts = _scram(tree, Path(scratch, "report"))
            if not math.isclose(chance, their_chance, rel_tol=SCRAM_DIGITS) or cuts != their_cuts:
                sys.exit(f"{tree}: we found {chance}, {cuts}; SCRAM {their_chance}, {their_cuts}")
            figures = f"{seconds:.2f}", f"{peak:.0f}", f"{command:.2f}", f"{theirs:.2f}"
            ratios = f"{seconds / theirs:.1f}×, {command / theirs:.1f}×"
            print_row([tree.stem, events, *figures, ratios])
