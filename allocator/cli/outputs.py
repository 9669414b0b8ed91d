"""Results on standard output or in a file, and progress on standard error."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Annotated, NoReturn

import typer
from rich.console import Console, RenderableType

from allocator.exports.save import csv_text, rows_of, save
from allocator.figures import share_text
from allocator.files import write_atomically
from allocator.results.result import Answer
from allocator.views.terminal.printing import as_text, show, with_footer
from problems.schema.problem import Problem

AsJson = Annotated[bool, typer.Option("--json", help="Print the result alone, as JSON.")]
SaveAs = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="FILE", help="Also save it: JSON, .csv or .xlsx."),
]


def finish(
    report: Answer,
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
        show(with_footer(view(), report))
    else:
        print(as_text(with_footer(view(), report)))
    if output:
        save(report, output, problem)
    raise typer.Exit(0 if report.acceptable else 1)


def warn(warnings: list[str], shown: bool) -> None:
    """On standard error, unless they were `shown` on standard output and that is the same place."""
    with suppress(OSError, ValueError):  # a stream that is no file
        if shown and os.path.sameopenfile(sys.stdout.fileno(), sys.stderr.fileno()):
            return
    for line in warnings:
        print(f"warning: {line}", file=sys.stderr)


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
