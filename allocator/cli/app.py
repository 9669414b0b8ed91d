"""The command line. Exit 0: a design that meets the requirements; 1: none; 2: bad input."""

import io
import sys
from collections.abc import Callable
from typing import Annotated

import typer

import allocator
from allocator.cli import analyses, commands, documents, pipelines
from allocator.views.terminal import say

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
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="allocator", windows_expand_args=False)  # * in --vary is ours
    except allocator.ProblemError as error:
        for line in str(error).splitlines():
            say(f"error: {line}", sys.stderr)
        sys.exit(2)
