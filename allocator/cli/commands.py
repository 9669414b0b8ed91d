"""The commands that find designs."""

import json
from typing import Annotated

from typer import Option

import allocator
from allocator import Problem
from allocator.analyses.comparison import DEFAULT_SOLVERS
from allocator.cli.inputs import TimeLimit, takes_problem
from allocator.cli.outputs import AsJson, SaveAs, finish, progress_line
from allocator.display.designs import comparison_view, result_view
from allocator.solving import DEFAULT_TIME_LIMIT
from solvers import NAMES


@takes_problem
def solve(
    problem: Problem,
    solver: Annotated[str, Option(metavar="NAME", help=", ".join(NAMES) + ".")] = "auto",
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    as_json: AsJson = False,
    output: SaveAs = None,
) -> None:
    """Find the best design, and show what it saves over the greedy rule."""
    with progress_line("Solving") as progress:
        result = allocator.solve(problem, solver, time_limit, progress)
        wants_baseline = result.acceptable and not as_json and solver != "greedy"
        greedy = allocator.solve(problem, "greedy", max(time_limit, 1)) if wants_baseline else None
    finish(result, lambda: result_view(result, problem, greedy), as_json, output)


@takes_problem
def compare(
    problem: Problem,
    solvers: Annotated[
        str, Option("--solvers", "--solver", metavar="NAMES", help="With commas between them.")
    ] = ",".join(DEFAULT_SOLVERS),
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    as_json: AsJson = False,
    output: SaveAs = None,
) -> None:
    """Run several solvers, and set their designs beside the greedy rule's."""
    names = [name.strip() for name in solvers.split(",")]
    with progress_line("Comparing") as progress:
        found = allocator.compare(problem, names, time_limit, progress)
    finish(found, lambda: comparison_view(found, problem), as_json, output)


def schema() -> None:
    """Print the JSON Schema of problem files, for editors and validators."""
    print(json.dumps(Problem.model_json_schema(), indent=2))
