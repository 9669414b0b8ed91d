"""Block diagrams of real size, generated in families: the time to a proof, or the gap without."""

import itertools
import random
from argparse import Namespace
from collections.abc import Callable, Iterator
from functools import partial
from statistics import median
from typing import Any

import allocator
from benchmarks.harness import isolated, print_header, print_row
from benchmarks.published import Data

TIME_LIMIT = 20
RESOURCES = ("mass", "power", "cost")

Names = Iterator[str]
Shape = Callable[[random.Random, Names], Any]


def strings(needed: int, count: int, length: int, _: random.Random, names: Names) -> Any:
    each = [{"series": list(itertools.islice(names, length))} for _ in range(count)]
    return {"at_least": needed, "of": each}


def nested(size: int, rng: random.Random, names: Names, in_series: bool = True) -> Any:
    if size == 1:
        return next(names)
    cuts = sorted(rng.sample(range(1, size), min(rng.randint(1, 3 if in_series else 2), size - 1)))
    pairs = itertools.pairwise([0, *cuts, size])
    blocks = [nested(end - start, rng, names, not in_series) for start, end in pairs]
    return {"series": blocks} if in_series else {"at_least": len(blocks) - 1, "of": blocks}


def ladder(stages: int, _: random.Random, names: Names) -> Any:
    """Two strings, with a strap between each stage and the next."""
    pairs = [(next(names), next(names)) for _ in range(stages)]
    edges = [["source", first] for first in pairs[0]] + [[last, "sink"] for last in pairs[-1]]
    for (earlier, later), strap in zip(itertools.pairwise(pairs), names, strict=False):
        for one, other in zip(earlier, later, strict=True):
            edges += [[one, other], [one, strap], [strap, other]]
    return {"edges": edges}


def buses(count: int, functions: int, _: random.Random, names: Names) -> Any:
    """Each function has a side on each bus."""
    shared = list(itertools.islice(names, count))
    return {
        "series": [
            {"parallel": [{"series": [bus, next(names), next(names)]} for bus in shared]}
            for _ in range(functions)
        ]
    }


def grid(rows: int, columns: int, _: random.Random, names: Names) -> Any:
    """Two-way links between a source on the left and a sink on the right."""
    nodes = [["source", *(f"{r},{c}" for c in range(columns)), "sink"] for r in range(rows)]
    lines = [*nodes, *list(zip(*nodes, strict=True))[1:-1]]
    return {
        "edges": [[*pair, next(names)] for line in lines for pair in itertools.pairwise(line)],
        "junctions": [name for row in nodes for name in row[1:-1]],
        "directed": False,
    }


def beside(shape: Shape, count: int, rng: random.Random, names: Names) -> Any:
    """With so many more modules, which are in series as the structure leaves them out."""
    structure = shape(rng, names)
    list(itertools.islice(names, count))
    return structure


FAMILIES: dict[str, Shape] = {
    "2 strings of 100": partial(strings, 1, 2, 100),
    "2 of 3 strings of 60": partial(strings, 2, 3, 60),
    "2 of 4 strings of 25": partial(strings, 2, 4, 25),
    "nested blocks of 150": partial(nested, 150),
    "ladder of 35": partial(ladder, 12),
    "ladder of 74": partial(ladder, 25),
    "2 buses, 15 functions": partial(buses, 2, 15),
    "2 buses, 40 functions": partial(buses, 2, 40),
    "3 buses, 8 functions": partial(buses, 3, 8),
    "grid of 28 links": partial(grid, 3, 5),
    "grid of 39 links": partial(grid, 4, 5),
    "ladder of 14 beside 1,000": partial(beside, partial(ladder, 5), 1000),
    "ladder of 74, likely to fail": partial(ladder, 25),
    "2 of 4 strings of 25, likely to fail": partial(strings, 2, 4, 25),
}
# The range of a unit's reliability, where it is not the usual one.
USUAL = 0.96, 0.998
RELIABILITIES = {
    "ladder of 14 beside 1,000": (0.996, 0.9998),
    "ladder of 74, likely to fail": (0.4, 0.85),
    "2 of 4 strings of 25, likely to fail": (0.6, 0.98),
}


def generated(
    shape: Shape, budgets: int, seed: int, reliabilities: tuple[float, float] = USUAL
) -> Data:
    """Up to four hot units a module, and budgets for about two."""
    rng, modules = random.Random(f"{budgets} {seed}"), []

    def names() -> Names:
        for number in itertools.count():
            uses = {name: round(rng.uniform(0.5, 9), 1) for name in RESOURCES[:budgets]}
            reliability = round(rng.uniform(*reliabilities), 4)
            modules.append(
                {
                    "name": f"m{number}",
                    "reliability": reliability,
                    "units": {"max": 4},
                    "uses": uses,
                }
            )
            yield f"m{number}"

    structure = shape(rng, names())
    limits = {
        name: round(rng.uniform(1.5, 1.8) * sum(module["uses"][name] for module in modules), 1)
        for name in RESOURCES[:budgets]
    }
    return {"modules": modules, "structure": structure, "budgets": limits}


def problem(family: str, budgets: int, seed: int) -> Data:
    return generated(FAMILIES[family], budgets, seed, RELIABILITIES.get(family, USUAL))


def measure(family: str, seed: int) -> list[tuple[allocator.Result, float | None]]:
    """With 1, 2 and 3 budgets; and the least mass for the second's reliability."""
    problems = [problem(family, budgets, seed) for budgets in (1, 2, 3)]
    results = [allocator.solve(data, time_limit=TIME_LIMIT) for data in problems]
    marginal = [allocator.solve(data, "marginal").unreliability for data in problems]
    lightest = {"minimize": "mass", "max_unreliability": 1.01 * results[1].unreliability}
    results.append(allocator.solve(problems[1] | lightest, time_limit=TIME_LIMIT))
    return list(zip(results, [*marginal, None], strict=True))


def main(options: Namespace) -> None:
    print_header("Family", "Proven", "Widest gap", "Median, s", "Longest, s", "MB", "marginal")
    for family in (name for name in FAMILIES if options.only in name):
        pairs, megabytes = isolated(measure, family, 0)
        results, seconds = [result for result, _ in pairs], [result.seconds for result, _ in pairs]
        worse = median(theirs / result.unreliability for result, theirs in pairs if theirs)
        print_row(
            [
                family,
                f"{sum(result.status == 'optimal' for result in results)} of {len(results)}",
                f"{max(result.gap for result in results):.2%}",
                *(f"{figure(seconds):.1f}" for figure in (median, max)),
                f"{megabytes:.0f}",
                f"{worse:.3g}×",
            ]
        )
