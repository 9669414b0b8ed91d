"""Views as text."""

import sys
from collections.abc import Iterable, Iterator

from allocator.results.answer import Answer
from allocator.views.content.answers import view_of
from allocator.views.content.blocks import Block, Line, Table

_COLOURS = {
    "optimal": "green",
    "feasible": "yellow",
    "warning": "yellow",
    "infeasible": "red",
    "unknown": "red",
}
_ASCII = str.maketrans(
    {"─": "-", "×": "x", "→": "->", "−": "-", "–": "-", "…": "...", "≤": "<=", "≥": ">="}
)


def text_of(answer: Answer) -> str:
    return as_text(view_of(answer))


def as_text(view: Iterable[Block]) -> str:
    return printable("\n".join(line for block in view for line in _lines(block)))


def show(view: Iterable[Block]) -> None:
    """Print to a terminal. Sentences wrap at its edge, but a table's rows are left whole."""
    from rich.console import Console
    from rich.text import Text

    console = Console(highlight=False)
    for block in view:
        if isinstance(block, Table):
            print(as_text([block]), flush=True)
        else:
            lead, text, tone = block if isinstance(block, Line) else Line("", block)
            console.print(
                Text.assemble((printable(lead), f"bold {_COLOURS.get(tone, '')}"), printable(text))
            )


def printable(text: str) -> str:
    """Where standard output cannot take it, as under cp1252, our signs fall back to ASCII."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        return text.translate(_ASCII).encode(encoding, "backslashreplace").decode(encoding)
    return text


def _lines(block: Block) -> Iterator[str]:
    if not isinstance(block, Table):
        yield block.lead + block.text if isinstance(block, Line) else block
        return
    sections = [[block.header], *block.sections]
    widths = [
        max(map(_width, column))
        for column in zip(*(row for rows in sections for row in rows), strict=True)
    ]
    for number, rows in enumerate(sections):
        if number:
            yield "─" * (sum(widths) + 2 * len(widths) - 2)
        for row in rows:
            cells = (
                cell + " " * (width - _width(cell))
                if place < block.left
                else " " * (width - _width(cell)) + cell
                for place, (cell, width) in enumerate(zip(row, widths, strict=True))
            )
            yield "  ".join(cells).rstrip()


def _width(cell: str) -> int:
    """In a terminal's columns, of which a Chinese character takes two."""
    if cell.isascii():
        return len(cell)
    from rich.cells import cell_len

    return cell_len(cell)
