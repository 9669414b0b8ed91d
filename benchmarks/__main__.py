"""Time `dp` beside `milp`, each in a process of its own so that its peak memory can be read."""

import resource
import statistics
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import allocator
from benchmarks.instances import random_series


def measure(solver: str, seed: int) -> tuple[allocator.Result, float, float]:
    allocator.solve(allocator.Problem.model_validate(random_series(20, 2)), solver)  # imports
    problem = allocator.Problem.model_validate(random_series(1000, 2, seed))
    results = [allocator.solve(problem, solver) for _ in range(3)]
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return results[0], statistics.median(result.seconds for result in results), megabytes


def main() -> None:
    print("1,000 modules, 2 budgets")
    for seed in range(3):
        with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
            ours, peer = pool.map(measure, ["dp", "milp"], [seed] * 2)
        for result, seconds, megabytes in (ours, peer):
            print(
                f"seed {seed}  {result.solver:5} {result.status} {result.unreliability:.9f} "
                f"{seconds:7.3f} s {megabytes:5.0f} MB  {seconds / ours[1]:5.0f} x dp's time"
            )


if __name__ == "__main__":
    from benchmarks import __main__ as importable  # as the workers must import `measure`

    importable.main()
