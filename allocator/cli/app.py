"""The command line.

Exit 0: a design that meets the requirements; 1: none; 2: bad input, or another failure.
"""

import io
import os
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import Annotated, NoReturn

import typer

import allocator
from allocator.cli import analyses, commands, documents, pipelines
from allocator.views.terminal import say

PIPE_CLOSED = 141  # as a shell reports any command whose reader has gone, such as head

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
_PANELS: dict[str, list[Callable[..., None]]] = {
    "Find designs": [commands.solve, commands.compare, commands.frontier, analyses.apportion],
    "Look into one": [
        analyses.explain,
        analyses.evaluate,
        analyses.simulate,
        analyses.crossovers,
        analyses.cut_sets,
    ],
    "Write files": [
        documents.init,
        documents.report,
        documents.plot,
        documents.export,
        documents.schema,
    ],
    "Run many": [pipelines.sweep, pipelines.serve],
}
for panel, members in _PANELS.items():
    for command in members:
        app.command(rich_help_panel=panel)(command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"allocator {allocator.__version__}")
        raise typer.Exit


@app.callback()
def _top(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """How many spares of which kind go where, with a proof that nothing is better."""


def main() -> None:
    """Python, Click and Rich all end a failure with exit 1, which here would mean "no design"."""
    _prepare_output()
    try:
        try:
            app(prog_name="allocator", windows_expand_args=False)  # * in --vary is ours
        finally:
            sys.stdout.flush()  # while a failure can still be reported
    except allocator.ProblemError as error:
        _fail(str(error))
    except MemoryError:
        _fail("the machine ran out of memory")
    except BrokenPipeError:
        _end(PIPE_CLOSED)
    except OSError as error:
        _fail(f"{error.filename or 'the output cannot be written'}: {error.strerror or error}")
    except SystemExit as ending:
        if isinstance(ending.__context__, BrokenPipeError):
            _end(PIPE_CLOSED)
        raise
    except Exception:
        traceback.print_exc()
        _fail("this is a fault in allocator; please report it, with the lines above")


def _prepare_output() -> None:
    if not isinstance(sys.stdout, io.TextIOWrapper):
        return
    # Under `python -u` there is no buffer, and a write that fills the disk is cut short in silence.
    if isinstance(raw := sys.stdout.buffer, io.FileIO):
        buffer = io.BufferedWriter(io.FileIO(raw.fileno(), "w", closefd=False))
        sys.stdout = io.TextIOWrapper(buffer, sys.stdout.encoding, line_buffering=True)
    sys.stdout.reconfigure(errors="backslashreplace")


def _fail(message: str) -> NoReturn:
    with suppress(OSError):
        for line in message.splitlines():
            say(f"error: {line}", sys.stderr)
    _end(2)


def _end(code: int) -> NoReturn:
    """What cannot be written is thrown away, or Python would try again and change the exit code."""
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    sys.exit(code)
