"""The commands that write files for people and for other tools."""

import json
import os
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import allocator
from allocator import Problem, ProblemError
from allocator.analyses.review import Review
from allocator.analyses.study import DEFAULT_TIME_LIMIT
from allocator.cli.inputs import (
    Baseline,
    Flags,
    Resize,
    SolverName,
    TimeLimit,
    baseline_of,
    takes_flags,
    takes_problem,
)
from allocator.cli.outputs import Finished, progress_line, put, warn
from allocator.exports.starter import fpga_starter, starter
from allocator.inputs.load import Draft, draft_of, overridden
from allocator.inputs.utilization import fpga_fields
from allocator.views.report.plot import PLOTS
from allocator.views.report.report import page
from problems.schema.problem import TARGET_FIELDS
from problems.schema.quantities import whole

Output = Annotated[
    Path | None, Option("--output", "-o", metavar="FILE", help="By default, standard output.")
]


@takes_problem
def report(
    problem: Problem,
    output: Output = None,
    solver: SolverName = "auto",
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    baseline: Baseline = None,
    resize: Resize = False,
) -> None:
    """Write a design review as one HTML page that works offline."""
    if output and output.suffix.lower() not in ("", ".html", ".htm"):
        raise ProblemError(f"{output}: a report is .html; a browser prints that to PDF")
    review = Review(
        problem, solver, time_limit, baseline=baseline_of(baseline, problem), resize=resize
    )
    with progress_line("Writing the report"):
        text = page(review)
    put(text.encode(), output)
    raise Finished(review.result)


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


@takes_flags
def init(
    flags: Flags,
    table: Annotated[
        str | None,
        Argument(metavar="[TABLE]", help="A table or an FPGA report, to take the modules from."),
    ] = None,
    output: Output = None,
) -> None:
    """Write a commented problem file: a starter, a table as it was read, or one for a report."""
    if output and output.exists():
        raise ProblemError(f"{output}: exists already; move it, or choose another name")
    if output and output.suffix.lower() not in ("", ".yaml", ".yml"):
        raise ProblemError(f"{output}: a file with comments is written as .yaml")
    if not table:
        return put(starter(flags.overrides).encode(), output)
    notes: list[str] = []
    draft = draft_of(table, flags.reading._replace(note=notes.append), flags.overrides)
    if draft.report and len(draft.files) == 1:
        text = _for_a_report(draft, flags.reading.depth, notes, output)
    else:
        text = _as_read(draft, flags.strict, notes)
    put(text.encode(), output)


def _as_read(draft: Draft, strict: bool, notes: list[str]) -> str:
    # The goal is for the user to fill in, but the modules must be sound.
    goal = {"mission": "1 year"} | ({} if draft.data.keys() & TARGET_FIELDS else {"target": 0.5})
    warnings = draft._replace(data=goal | draft.data).problem(strict).warnings
    warn(warnings, shown=False)
    remarks = [f"From {draft.files[-1]}.", *notes, *(f"WARNING: {each}" for each in warnings)]
    return starter(draft.data, remarks)


def _for_a_report(
    draft: Draft, depth: int | str | None, notes: list[str], output: Path | None
) -> str:
    """It is linked, by its path from the new file, so that the next build is picked up."""
    assert draft.report
    if not (path := Path(draft.files[0])).is_file():
        raise ProblemError(f"{path}: a problem file links to its report, so give that as a file")
    link = path
    if output and not path.is_absolute():
        link = Path(os.path.relpath(path.parent.resolve() / path.name, output.resolve().parent))
    data = overridden(fpga_fields(draft.report), draft.data)
    # The rates are for the user to fill in, but all else must be sound.
    rated = data | {"defaults": data["defaults"] | {"failure_rate": 0}}
    warn(draft._replace(data=rated).problem().warnings, shown=False)
    linked = {"modules": link.as_posix(), "depth": whole(1)(depth or 1)}
    return fpga_starter(data | linked, draft.report, notes)


def schema() -> None:
    """Print the JSON Schema of problem files, for editors and validators."""
    document = Problem.model_json_schema()
    fields, text = document["properties"], {"type": "string"}
    fields["modules"] = {
        "anyOf": [fields["modules"], text | {"description": "The path of a table or a report"}]
    }
    fields["sheet"] = text | {"description": "Of that table's workbook"}
    fields["columns"] = {
        "type": "object",
        "additionalProperties": text,
        "description": "Title → meaning",
    }
    fields["rows"] = {
        "type": "object",
        "additionalProperties": {"enum": ["skip", "module"]},
        "description": "Row numbers, such as 4,7 or 9-12 → meaning",
    }
    fields["by"] = {"const": "subsystem", "description": "One module of each subsystem's parts"}
    fields["depth"] = {
        "type": "integer",
        "minimum": 1,
        "description": "The level of a utilization report whose instances are the modules",
    }
    print(json.dumps(document, indent=2))
