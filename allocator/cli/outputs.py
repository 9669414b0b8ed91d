"""Results on standard output or in a file, and progress on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, NoReturn

import typer
from rich.console import Console, RenderableType

from allocator.display import as_text, show
from allocator.exports.sheets import csv_text, rows_of, save
from allocator.figures import share_text
from allocator.files import write_atomically
from allocator.results import Report
from problems.schema import Problem

AsJson = Annotated[bool, typer.Option("--json", help="Print the result alone, as JSON.")]
SaveAs = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="FILE", help="Also save it: JSON, .csv or .xlsx."),
]


def finish(
    report: Report,
    view: Callable[[], RenderableType],
    as_json: bool,
    output: Path | None,
    as_csv: bool = False,
    problem: Problem | None = None,
) -> NoReturn:
    """Print first, so that a file that cannot be written does not cost the result."""
    if as_json:
        sys.stdout.buffer.write(report.model_dump_json(indent=2).encode() + b"\n")
    elif as_csv:
        sys.stdout.buffer.write(csv_text(rows_of(report)).encode())
    elif sys.stdout.isatty():
        show(view())
    else:
        print(as_text(view()))
    if output:
        save(report, output, problem)
    raise typer.Exit(0 if report.acceptable else 1)


def put(content: bytes, output: Path | None) -> None:
    if output:
        write_atomically(output, content)
    else:
        sys.stdout.buffer.write(content)


@contextmanager
def progress_line(doing: str, share: str = "gap {}") -> Iterator[Callable[[float], None] | None]:
    """On a terminal, a spinner with the time so far. Yields what to tell of the `share`."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}")
    with Progress(*columns, console=Console(stderr=True), transient=True) as line:
        task = line.add_task(doing)
        yield lambda value: line.update(
            task, description=f"{doing}: {share.format(share_text(value))} (Ctrl-C ends it here)"
        )


@contextmanager
def progress_bar(doing: str) -> Iterator[Callable[[int, int], None] | None]:
    """On a terminal, a bar. Yields what to tell how many are done, and of how many."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.progress import MofNCompleteColumn, Progress

    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(doing)
        yield lambda done, total: bar.update(task, completed=done, total=total)
