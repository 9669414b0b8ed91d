"""Results on standard output or in a file, and progress on standard error."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Annotated, NoReturn

import typer

from allocator.exports.save import csv_text, rows_of, save
from allocator.figures import share_text
from allocator.files import write_atomically
from allocator.memory import made_to_last
from allocator.results.answer import Answer
from allocator.views.content.answers import footer
from allocator.views.content.blocks import Block
from allocator.views.content.summaries import abridged
from allocator.views.terminal import as_text, say, show
from problems.schema.problem import Problem

AsJson = Annotated[bool, typer.Option("--json", help="Print the result alone, as JSON.")]
AllRows = Annotated[
    bool, typer.Option("--all", help="On a terminal, show every row of a long result.")
]
SaveAs = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="FILE", help="Also save it: JSON, .csv or .xlsx."),
]


class Finished(typer.Exit):
    """The end of a command that gave an answer, which may have more warnings than its problem."""

    def __init__(self, answer: Answer) -> None:
        super().__init__(0 if answer.acceptable else 1)
        self.warnings = answer.warnings


@made_to_last()
def finish(
    answer: Answer,
    view: Callable[[], list[Block]],
    as_json: bool,
    output: Path | None,
    as_csv: bool = False,
    problem: Problem | None = None,
    all_rows: bool = True,
) -> NoReturn:
    """A failure to print does not cost the saved file, nor a failure to save what is printed."""
    try:
        if as_json:
            sys.stdout.buffer.write(answer.model_dump_json(indent=2).encode() + b"\n")
        elif as_csv:
            sys.stdout.buffer.write(csv_text(rows_of(answer)).encode())
        elif sys.stdout.isatty():
            show([*(view() if all_rows else abridged(view())), *footer(answer)])
        else:
            print(as_text([*view(), *footer(answer)]))
    finally:
        if output:
            save(answer, output, problem)
    raise Finished(answer)


def warn(warnings: list[str], shown: bool) -> None:
    """On standard error, unless they were `shown` on standard output and that is the same place."""
    with suppress(OSError, ValueError):  # a stream that is no file
        if shown and os.path.sameopenfile(sys.stdout.fileno(), sys.stderr.fileno()):
            return
    for line in warnings:
        say(f"warning: {line}", sys.stderr)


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
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}")
    with Progress(*columns, console=Console(stderr=True), transient=True) as line:
        task = line.add_task(doing)
        yield lambda value: line.update(
            task, description=f"{doing}: {share.format(share_text(value))}"
        )


@contextmanager
def progress_bar(doing: str) -> Iterator[Callable[[int, int], None] | None]:
    """On a terminal, a bar. Yields what to tell how many are done, and of how many."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(doing)
        yield lambda done, total: bar.update(task, completed=done, total=total)
