"""Networks of mixed pools: published instances from a file, or else generated ones."""

import itertools
import json
import random
from argparse import Namespace
from pathlib import Path
from statistics import fmean, median

import allocator
from benchmarks.harness import isolated
from benchmarks.published import Data

TIME_LIMIT = 20


def generated(rows: int, columns: int, kinds: int, seed: int) -> Data:
    """A grid of two-way links between a source on the left and a sink on the right."""
    rng = random.Random(f"{rows} {columns} {kinds} {seed}")
    grid = [["source", *(f"{r},{c}" for c in range(columns)), "sink"] for r in range(rows)]
    pairs = [pair for row in grid for pair in itertools.pairwise(row)]
    pairs += [
        pair
        for column in list(zip(*grid, strict=True))[1:-1]
        for pair in itertools.pairwise(column)
    ]
    modules = [
        {
            "name": f"m{number}",
            "mixing": True,
            "options": [
                {
                    "name": f"t{kind}",
                    "reliability": round(rng.uniform(0.63, 0.83), 2),
                    "uses": {name: round(rng.uniform(1.5, 4.4), 2) for name in "ab"},
                }
                for kind in range(kinds)
            ],
        }
        for number in range(len(pairs))
    ]
    structure = {
        "edges": [[*pair, f"m{number}"] for number, pair in enumerate(pairs)],
        "junctions": [name for row in grid for name in row[1:-1]],
        "directed": False,
    }
    budgets = dict.fromkeys("ab", round(3.7 * len(pairs)))
    return {"problem": {"modules": modules, "structure": structure, "budgets": budgets}}


def measure(cases: list[Data]) -> list[allocator.Result]:
    problems = (allocator.Problem.model_validate(case["problem"]) for case in cases)
    return [allocator.solve(problem, time_limit=TIME_LIMIT) for problem in problems]


def main(options: Namespace) -> None:
    if options.networks:
        cases = list(map(json.loads, Path(options.networks).read_text("utf-8").splitlines()))
    else:
        shapes = itertools.product([(2, 1), (2, 2), (3, 1), (2, 3), (3, 2)], (2, 4, 6), range(3))
        cases = [generated(*shape, kinds, seed) for shape, kinds, seed in shapes]
    results, megabytes = isolated(measure, cases)
    seconds = [result.seconds for result in results]
    proven = [pair for pair in zip(cases, results, strict=True) if pair[1].status == "optimal"]
    print(
        f"{len(proven)} of {len(cases)} networks are proven: median {median(seconds):.3f} s, mean "
        f"{fmean(seconds):.3f} s, longest {max(seconds):.2f} s, in {megabytes:.0f} MB."
    )
    for case, result in proven:
        best_known = case.get("expect", {}).get("unreliability_at_most", 1)
        if result.unreliability > best_known * (1 + 2e-6):
            raise SystemExit(f"{case['name']}: {result.unreliability} is worse than {best_known}")
    for peer in cases[0].get("published_seconds", ()):
        theirs = [case["published_seconds"][peer] for case in cases]
        print(f"{peer}, as published: median {median(theirs):.3g} s, mean {fmean(theirs):.0f} s.")
