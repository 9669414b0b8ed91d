"""Results as tables for a terminal. Users' names go in as Text, so they are never markup."""

import io
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console, Group, RenderableType
from rich.table import Table
from rich.text import Text

from allocator.figures import duration_text
from allocator.results.result import Answer


def as_text(view: RenderableType) -> str:
    page = io.StringIO()
    Console(file=page, width=1000, force_jupyter=False, color_system=None).print(view)
    return "\n".join(line.rstrip() for line in page.getvalue().splitlines())


def with_footer(view: RenderableType, answer: Answer) -> RenderableType:
    """Every view ends with the mission as it was read, and with the warnings."""
    mission = [Text(f"mission: {duration_text(answer.mission)}")] if answer.mission else []
    warnings = (Text.assemble(("warning", "bold yellow"), f": {each}") for each in answer.warnings)
    return Group(view, *mission, *warnings)


def show(view: RenderableType) -> None:
    """Print to the terminal. Sentences wrap at its edge, but a table's figures are never split."""
    if isinstance(view, Group):
        for part in view.renderables:
            show(part)
    else:
        Console(width=1000 if isinstance(view, Table) else None, highlight=False).print(view)


def filled_columns(header: Sequence[str], rows: Sequence[Sequence[str]]) -> list[int]:
    return [place for place in range(len(header)) if any(row[place] for row in rows or [header])]


def table(header: Sequence[str], *sections: Iterable[Sequence[str]], left: int = 1) -> Table:
    """The first `left` columns are words; the others are figures. Empty columns are left out."""
    parts = [list(rows) for rows in sections]
    shown = filled_columns(header, [row for rows in parts for row in rows])
    grid = Table(box=box.HORIZONTALS, show_edge=False, pad_edge=False, collapse_padding=True)
    for place in shown:
        grid.add_column(
            Text(header[place]), justify="left" if place < left else "right", overflow="fold"
        )
    for rows in parts:
        for row in rows:
            grid.add_row(*(Text(row[place]) for place in shown))
        grid.add_section()
    return grid
