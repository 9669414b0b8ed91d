"""The frontier and the simulation."""

import random
import time
from argparse import Namespace
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import allocator
from benchmarks.published import three_stages
from benchmarks.runners import repyability_model

EXAMPLES = Path(__file__).parent.parent / "examples"


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    started = time.perf_counter()
    result = work()
    return time.perf_counter() - started, result


def frontier(_: Namespace) -> None:
    problem = allocator.Problem.model_validate(three_stages())
    seconds, found = timed(lambda: allocator.frontier(problem))
    print(f"The three-stage frontier has {len(found.points):,} points, in {seconds:.2f} s.")
    if find_spec("repyability"):
        diagram, costs, most = repyability_model(problem)
        theirs, front = timed(lambda: diagram.redundancy_front(costs, max_units=most))
        print(f"RePyability lists {len(front):,}, in {theirs / seconds:.0f}× our time.")


def simulation(_: Namespace) -> None:
    problem = allocator.load(EXAMPLES / "transponder.yaml")
    allocator.simulate(problem, runs=10)  # so that no import is timed
    for ring in ("hot ring", "cold ring"):
        flown = allocator.simulate(problem, [{"option": ring}], runs=1_000_000)
        print(f"A million runs of the 6/9 {ring} take {flown.seconds:.2f} s.")
    plain, _ = timed(lambda: [random.expovariate(1) for _ in range(9_000_000)])
    print(f"Plain Python takes {plain / flown.seconds:.1f}× the latter just to draw the lives.")
