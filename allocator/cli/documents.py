"""The commands that write files for people and for other tools."""

import json
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

import allocator
from allocator import Problem, ProblemError
from allocator.cli.inputs import SolverName, TimeLimit, takes_problem
from allocator.cli.outputs import progress_line, put
from allocator.reports import PLOTS, page
from allocator.reports.review import Review
from allocator.solving import DEFAULT_TIME_LIMIT

Output = Annotated[
    Path | None, Option("--output", "-o", metavar="FILE", help="By default, standard output.")
]


@takes_problem
def report(
    problem: Problem,
    output: Output = None,
    solver: SolverName = "auto",
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
) -> None:
    """Write a design review as one HTML page that works offline."""
    if output and output.suffix.lower() not in ("", ".html", ".htm"):
        raise ProblemError(f"{output}: a report is .html; a browser prints that to PDF")
    review = Review(problem, solver, time_limit)
    with progress_line("Writing the report"):
        text = page(review)
    put(text.encode(), output)
    raise Exit(0 if review.result.acceptable else 1)


@takes_problem
def plot(
    problem: Problem,
    output: Output = None,
    kind: Annotated[str, Option(metavar="NAME", help=", ".join(PLOTS) + ".")] = "frontier",
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
) -> None:
    """Draw one of the report's plots, as .svg or .png."""
    with progress_line("Drawing"):
        picture = allocator.plot(problem, kind, output.suffix[1:] if output else "svg", time_limit)
    put(picture, output)


@takes_problem
def export(
    problem: Problem,
    output: Output = None,
    format: Annotated[str | None, Option(metavar="lp|mps", help="By default, the file's.")] = None,
) -> None:
    """Write the scaled integer program, for another solver."""
    put(
        allocator.export(problem, format or (output.suffix[1:] if output else "lp")).encode(),
        output,
    )


def schema() -> None:
    """Print the JSON Schema of problem files, for editors and validators."""
    print(json.dumps(Problem.model_json_schema(), indent=2))
