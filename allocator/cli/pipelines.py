"""The commands that run many solves: a sweep, and the service."""

import json
import logging
import sys
from collections import Counter
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Exit, Option

import allocator
from allocator import Problem
from allocator.analyses.study import DEFAULT_TIME_LIMIT
from allocator.cli.inputs import SolverName, TimeLimit, pairs, takes_problem
from allocator.cli.outputs import AsJson, progress_bar, put, warn
from allocator.exports.save import csv_text
from allocator.service.settings import DEFAULT_DEADLINE, DEFAULT_MEMORY, DEFAULT_QUEUE, Settings

Workers = Annotated[
    int | None,
    Option(metavar="N", min=1, max=1024, help="Worker processes; by default, one per core."),
]
_STAND_INS = {"mission": "1 h", "max_failure_rate": "1 FIT"}


def _stand_ins(given: dict[str, Any]) -> dict[str, Any]:
    """For a file that lacks what the sweep will supply at each point."""
    varied = pairs("--vary", given["vary"])
    fields: dict[str, Any] = {field: _STAND_INS.get(field, 0.5) for field in varied}
    budgets = [field.removeprefix("budgets.") for field in varied if field.startswith("budgets.")]
    return fields | {"budgets": dict.fromkeys(budgets, 0)}


@partial(takes_problem, stand_ins=_stand_ins)
def sweep(
    problem: Problem,
    vary: Annotated[
        list[str],
        Option(metavar="FIELD=VALUES", help="Such as budgets.area=100:300:10, or target=0.9,0.99."),
    ],
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE.csv", help="Run again to resume it.")
    ] = None,
    solver: SolverName = "auto",
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    workers: Workers = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="A Dask cluster to use.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Solve every combination of some values, with a row for each."""
    if scheduler:
        logging.disable()  # Dask logs pages of traceback for what gets one line from us
    try:
        with progress_bar("Sweeping") as progress:
            rows = allocator.sweep(
                problem,
                pairs("--vary", vary),
                output,
                solver=solver,
                time_limit=time_limit,
                workers=workers,
                scheduler=scheduler,
                progress=progress,
                on_warning=lambda line: warn([line], shown=False),
            )
    except KeyboardInterrupt:
        print("Interrupted." + " Run the same command to resume." * bool(output), file=sys.stderr)
        raise Exit(130) from None
    if as_json:
        print(json.dumps(rows, indent=2))
    elif not output:
        put(csv_text([list(rows[0]), *(list(row.values()) for row in rows)]).encode(), None)
    statuses = Counter(row["status"] for row in rows)
    summary = ", ".join(f"{count:,} {status}" for status, count in statuses.most_common())
    print(f"{len(rows):,} points: {summary}.", file=sys.stderr)
    raise Exit(0 if statuses["optimal"] + statuses["feasible"] else 1)


def serve(
    host: Annotated[
        str, Option(help="Where to listen. Beyond loopback, ALLOCATOR_TOKEN must be set.")
    ] = "127.0.0.1",
    port: Annotated[int, Option(min=0, max=65535, help="The port; 0 takes any free one.")] = 8000,
    workers: Workers = None,
    queue: Annotated[
        int, Option(metavar="N", min=0, help="Requests that may wait.")
    ] = DEFAULT_QUEUE,
    deadline: Annotated[
        float, Option(metavar="S", help="The most seconds that a request may take.")
    ] = DEFAULT_DEADLINE,
    memory: Annotated[
        int, Option(metavar="MB", min=128, help="The most memory that a worker may use.")
    ] = DEFAULT_MEMORY,
) -> None:
    """Serve the web page and the HTTP API."""
    from allocator.service.server import serve as run
    from allocator.workers import usable_cores

    run(host, port, Settings(workers or min(usable_cores(), 8), queue, deadline, memory))
