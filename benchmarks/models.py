"""What repair and uncertain rates cost, beside like problems without them."""

import random
import time
from argparse import Namespace
from collections.abc import Callable
from statistics import geometric_mean

import allocator
from benchmarks.harness import print_header, print_row
from benchmarks.instances import SEEDS, series
from benchmarks.published import Data

MISSION = 10_000
REPEATS = 3


def repairable(seed: int) -> tuple[Data, Data]:
    """A plain problem; and the same with each module's own MTBF, MTTR, crews and scheme."""
    rng, plain = random.Random(seed), series(1000, 2, seed)

    def repaired(module: Data) -> Data:
        mttr = rng.uniform(4, 200)
        fields = {"mtbf": mttr / module["unreliability"], "mttr": mttr}
        fields |= rng.choice([{}, {"scheme": "cold"}, {"scheme": "warm", "dormant_ratio": 0.1}])
        return _without(module, "unreliability") | fields | {"crews": rng.choice([1, 2, "all"])}

    modules = list(map(repaired, plain["modules"]))
    return plain, plain | {"measure": "availability", "modules": modules}


def uncertain(seed: int) -> tuple[Data, Data]:
    """Hot and cold k-of-n modules with known rates; and with those as the means of unknown ones."""
    rng, data = random.Random(seed), series(200, 2, seed, style="schemes") | {"mission": MISSION}
    known, unknown = [], []
    for module in data["modules"]:
        rate, failures = module["unreliability"] / MISSION / 4, rng.choice([0, 1, 3, 10, 50])
        rest = _without(module, "unreliability", "dormant_ratio")
        rest["scheme"] = rng.choice(["hot", "cold"])
        observed = {"observed": {"failures": failures, "time": (failures + 0.5) / rate}}
        judged = {"failure_rate": rate, "error_factor": rng.choice([2, 3, 5, 10])}
        known.append(rest | {"failure_rate": rate})
        unknown.append(rest | rng.choice([observed, judged]))
    return data | {"modules": known}, data | {"modules": unknown}


def as_it_is(data: Data) -> Data:
    return data


def with_open_units(data: Data) -> Data:
    return data | {"modules": [_without(module, "units") for module in data["modules"]]}


def for_least_resource(data: Data) -> Data:
    """With open units and no budgets, to a target of 0.99."""
    return _without(with_open_units(data), "budgets") | {"minimize": "r0", "target": 0.99}


PAIRS = {"1,000 repairable modules": repairable, "200 uncertain rates": uncertain}
QUESTIONS: dict[str, Callable[[Data], Data]] = {
    "2 budgets, up to 5 spares": as_it_is,
    "2 budgets, open units": with_open_units,
    "least resource, open units": for_least_resource,
}


def main(options: Namespace) -> None:
    print_header("Family", "Question", "Without, ms", "With, ms", "Ratio")
    for family in (name for name in PAIRS if options.only in name):
        for question, asked in QUESTIONS.items():
            times = [[_seconds(asked(data)) for data in PAIRS[family](seed)] for seed in SEEDS]
            plain, modelled = (1000 * geometric_mean(each) for each in zip(*times, strict=True))
            ratio = f"{modelled / plain:.1f}×"
            print_row([family, question, f"{plain:.1f}", f"{modelled:.1f}", ratio])


def _seconds(data: Data) -> float:
    """Of the processor, for the quickest of a few solves."""
    problem, times = allocator.Problem.model_validate(data), []
    for _ in range(REPEATS):
        started = time.process_time()
        status = allocator.solve(problem).status
        times.append(time.process_time() - started)
        if status != "optimal":
            raise SystemExit(f"a problem was left {status}")
    return min(times)


def _without(data: Data, *fields: str) -> Data:
    return {field: value for field, value in data.items() if field not in fields}
