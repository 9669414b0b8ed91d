"""The commands that find and assess designs."""

import json
from typing import Annotated

from typer import Argument, Option

import allocator
from allocator import Problem, ProblemError
from allocator.cli.inputs import pairs, takes_problem
from allocator.cli.outputs import AsJson, SaveAs, finish, progress_line
from allocator.comparison import DEFAULT_SOLVERS
from allocator.designs import Design
from allocator.display import comparison_view, result_view
from allocator.solving import DEFAULT_TIME_LIMIT
from solvers import NAMES

TimeLimit = Annotated[
    float,
    Option(metavar="S", help="Seconds to search, then give the best so far; inf for no limit."),
]
DesignFile = Annotated[
    str | None, Argument(metavar="[DESIGN]", help="A saved result, or a file of units by module.")
]
Units = Annotated[
    list[str] | None,
    Option(metavar="MODULE=N", help="Repeat for each. Modules left out get their fewest units."),
]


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
        greedy = allocator.solve(problem, "greedy") if wants_baseline else None
    finish(result, lambda: result_view(result, problem, greedy), as_json, output, result.acceptable)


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
    finish(found, lambda: comparison_view(found, problem), as_json, output, found.acceptable)


@takes_problem
def evaluate(
    problem: Problem,
    design: DesignFile = None,
    units: Units = None,
    as_json: AsJson = False,
    output: SaveAs = None,
) -> None:
    """Give the figures of a design of your own, or check a saved result again."""
    result = allocator.evaluate(problem, given_design(design, units))
    finish(result, lambda: result_view(result, problem), as_json, output, result.acceptable)


def schema() -> None:
    """Print the JSON Schema of problem files, for editors and validators."""
    print(json.dumps(Problem.model_json_schema(), indent=2))


def given_design(file: str | None, units: list[str] | None) -> Design:
    if file and units:
        raise ProblemError("give a DESIGN file or --units, not both")
    return file or pairs("--units", units) or None
