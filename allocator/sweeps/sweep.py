"""Solve a grid of variations of one problem, on local processes or on any executor."""

import os
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor, Future
from contextlib import ExitStack, suppress
from queue import Empty, SimpleQueue
from typing import Any

from allocator.analyses.study import DEFAULT_TIME_LIMIT, checked_time_limit
from allocator.inputs.load import ProblemSource, as_problem
from allocator.sweeps.grid import SweepGrid
from allocator.sweeps.journal import Journal
from allocator.sweeps.rows import DIED, Row, failed, solved
from problems.errors import ProblemError, shown
from solvers.registry import solver_named

IN_FLIGHT = 512
TRIES = 2  # for a point whose process dies


def sweep(
    problem: ProblemSource,
    vary: Mapping[str, Any],
    output: str | os.PathLike[str] | None = None,
    *,
    solver: str = "auto",
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    workers: int | None = None,
    scheduler: str | None = None,
    executor: Executor | None = None,
    progress: Callable[[int, int], None] | None = None,
    on_warning: Callable[[str], None] = lambda _: None,
) -> list[Row]:
    """Solve a problem at every combination of some values.

    Args:
        problem: A `Problem`, the path of a problem file, or its fields as a dict.
        vary: From a field, such as `budgets.area`, `modules.*.mttr`, `defaults.test_interval` or
            `depth`, to a list of values or to text such as `100:300:10`.
        output: A CSV file that gets each row as it is finished. Rows that it has already are not
            solved again.
        solver: As for `solve`.
        time_limit: Seconds for each point. None means no limit.
        workers: How many local processes to use. By default, one for each core.
        scheduler: The address of a Dask cluster to use instead.
        executor: A `concurrent.futures` executor to use instead.
        progress: Called with how many points are done, and how many there are.
        on_warning: Called with each warning that a varied value brings, such as that it seems to
            lack its unit. If the problem was loaded with `strict`, that is an error instead.

    Returns:
        A dict for each point, in order. A point that is refused has the status `error`.

    Raises:
        ProblemError: The input is wrong, or `output` holds the rows of another sweep.
    """
    problem = as_problem(problem)
    solver_named(solver)
    if sum(each is not None for each in (workers, scheduler, executor)) > 1:
        raise ProblemError("give one of workers, scheduler and executor")
    if workers is not None and not (isinstance(workers, int) and 1 <= workers <= 1024):
        raise ProblemError(f"workers: must be from 1 to 1,024, not {shown(workers)}")
    grid = SweepGrid(problem, vary, solver, checked_time_limit(time_limit))
    for warning in grid.warnings():
        if problem.origin.strict:
            raise ProblemError(warning)
        on_warning(warning)
    with ExitStack() as stack:
        journal = stack.enter_context(Journal(output, grid))
        waiting = [key for key in grid.points if key not in journal.rows]
        report = progress or (lambda *_: None)
        report(len(journal.rows), len(grid.points))
        if waiting:
            executor = executor or _executor(stack, scheduler, workers, len(waiting))
            for row in _finished(executor, grid, waiting):
                journal.add(row)
                report(len(journal.rows), len(grid.points))
        return journal.complete()


def _executor(stack: ExitStack, scheduler: str | None, workers: int | None, jobs: int) -> Executor:
    if scheduler is None:
        from allocator.workers import WorkerPool, usable_cores

        return stack.enter_context(WorkerPool(min(workers or usable_cores(), jobs)))
    try:
        import distributed
    except ImportError:
        raise ProblemError(
            'scheduler: needs Dask; in the clone, run pip install ".[dask]"'
        ) from None
    try:
        client = stack.enter_context(
            distributed.Client(scheduler, timeout=10, set_as_default=False)
        )
    except (OSError, ValueError) as error:
        raise ProblemError(f"scheduler: cannot connect to {scheduler!r}: {error}") from None
    remote: Executor = client.get_executor(pure=False)
    return remote


def _finished(executor: Executor, grid: SweepGrid, keys: list[str]) -> Iterator[Row]:
    waiting = [(key, 1) for key in reversed(keys)]
    running: dict[Future[Row], tuple[str, int]] = {}
    # Not `futures.wait`: a Ctrl-C within it leaves the futures locked, and their workers stuck.
    done: SimpleQueue[Future[Row]] = SimpleQueue()
    try:
        while waiting or running:
            while waiting and len(running) < IN_FLIGHT:
                key, tries = waiting.pop()
                future = executor.submit(solved, *grid.job(key))
                running[future] = key, tries
                future.add_done_callback(done.put)
            future = _next_of(done)
            key, tries = running.pop(future)
            try:
                yield grid.labels(key) | future.result()
            except Exception as error:
                # Only a point that took its process down is to blame. Else it is the executor.
                if type(error).__name__ not in ("WorkerError", "KilledWorker"):
                    raise ProblemError(
                        f"the executor or its cluster was lost ({error!r:.200}); the rows that "
                        "were written are kept, and the same sweep will resume"
                    ) from error
                if tries < TRIES:
                    waiting.append((key, tries + 1))
                else:
                    yield grid.labels(key) | failed(DIED)
    finally:
        for future in running:
            future.cancel()


def _next_of(done: SimpleQueue[Future[Row]]) -> Future[Row]:
    """On Windows a Ctrl-C does not end a wait that has no timeout."""
    while True:
        with suppress(Empty):
            return done.get(timeout=0.2)
