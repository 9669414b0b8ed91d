"""Series systems: `auto` beside the general solvers, RePyability and the heuristics."""

import math
from argparse import Namespace
from importlib.util import find_spec
from statistics import fmean, geometric_mean

import allocator
from benchmarks.harness import isolated, print_header, print_row
from benchmarks.instances import FAMILIES
from benchmarks.published import fyffe
from benchmarks.runners import RUNNERS, Run

OUR_TIME_LIMIT = 60
REPEAT_UNDER = 0.3  # seconds


def measure(runner: str, family: str, count: int, time_limit: float) -> list[Run]:
    run = RUNNERS[runner]
    warm_up = FAMILIES["k-of-n and standby, 300"][0]() if runner != "repyability" else fyffe(80)
    run(allocator.Problem.model_validate(warm_up), 0.5)  # so that no import is timed
    runs = []
    for make in FAMILIES[family][:count]:
        problem = allocator.Problem.model_validate(make())
        first = run(problem, time_limit)
        again = [run(problem, time_limit) for _ in range(2 * (first.seconds < REPEAT_UNDER))]
        runs.append(sorted([first, *again], key=lambda each: each.seconds)[len(again) // 2])
    return runs


def main(options: Namespace) -> None:
    peers = ["highs", "milp", "cpsat"]
    print_header("Family", "`auto`, ms", "MB", "HiGHS", "its MB", *peers[1:], "greedy", "marginal")
    speedups, means = [], {}
    for family in (name for name in FAMILIES if options.only in name):
        everything = len(FAMILIES[family])
        ours, megabytes = isolated(measure, "auto", family, everything, OUR_TIME_LIMIT)
        means[family] = geometric_mean(run.seconds for run in ours)
        unproven = sum(not run.proven for run in ours)
        cells = [f"{1000 * means[family]:,.1f}" + f" ({unproven} unproven)" * bool(unproven)]
        cells.append(f"{megabytes:.0f}")
        for peer in peers:
            count = everything if peer == "highs" else 1
            theirs, megabytes = isolated(measure, peer, family, count, options.time_limit)
            ratio, text = _compared(family, peer, ours, theirs, options.time_limit)
            cells += [text, f"{megabytes:.0f}"] if peer == "highs" else [text]
            speedups += [ratio] * (peer == "highs")
        for heuristic in ("greedy", "marginal"):
            cells.append(_distance(ours, measure(heuristic, family, 3, OUR_TIME_LIMIT)))
        print_row([family, *cells])
        if family.startswith("Fyffe") and find_spec("repyability"):
            theirs, megabytes = isolated(measure, "repyability", family, everything, math.inf)
            ratio = _compared(family, "repyability", ours, theirs, math.inf)[1]
            means["repyability"] = f"{ratio} our time on Fyffe, in {megabytes:.0f} MB"
    mean, least = geometric_mean(speedups), min(speedups)
    print(f"\nHiGHS takes {mean:.0f}× our time, and on no family under {least:.1f}×.")
    if "repyability" in means:
        print(f"RePyability takes {means['repyability']}.")
    small, large = (means.get(f"{size} modules, 2 budgets") for size in ("1,000", "10,000"))
    if small and large:
        print(f"10,000 modules with 2 budgets take {large / small:.1f}× the time of 1,000.")


def _compared(
    family: str, peer: str, ours: list[Run], theirs: list[Run], time_limit: float
) -> tuple[float, str]:
    """How many times longer the peer takes. One that is stopped counts at the limit, no more."""
    pairs = list(zip(ours, theirs, strict=False))
    for mine, other in pairs:
        beaten = other.value is not None and other.value < mine.value * (1 - 2e-6)
        if mine.proven and (beaten or (other.proven and other.value > mine.value * (1 + 2e-6))):
            raise SystemExit(f"{family}: {peer} found {other.value}, and auto {mine.value}")
    ratio = geometric_mean(min(other.seconds, time_limit) / mine.seconds for mine, other in pairs)
    stopped = any(not other.proven for other in theirs)
    return ratio, f"{'>' * stopped}{ratio:.{int(ratio < 10)}f}×"


def _distance(ours: list[Run], theirs: list[Run]) -> str:
    pairs = zip(ours, theirs, strict=False)
    excess = [other.value / mine.value - 1 for mine, other in pairs if other.value is not None]
    return f"{max(fmean(excess), 0):+.1%}" if excess else "none"
