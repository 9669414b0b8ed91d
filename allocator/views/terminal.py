"""Views as text."""

import operator
import re
import shutil
import sys
from collections.abc import Iterable, Iterator
from itertools import chain, zip_longest
from typing import TextIO

from allocator.results.answer import Answer
from allocator.views.content.answers import view_of
from allocator.views.content.blocks import Block, Sentence, TextTable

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
_GAP = "  "  # between columns
_NARROWEST_NAMES = 12
# A line may end at any space but those in 1 - 2.5e-09.
_WORD = re.compile(r"(?:1 [-−] (?=\d)|\S)+")


def text_of(answer: Answer) -> str:
    return as_text(view_of(answer))


def as_text(view: Iterable[Block]) -> str:
    return printable("\n".join(line for block in view for line in _lines(block)))


def show(view: Iterable[Block]) -> None:
    """Print to a terminal, within its width, so that it breaks no number at its edge."""
    from rich.console import Console
    from rich.text import Text

    console, width = Console(highlight=False, soft_wrap=True), shutil.get_terminal_size().columns
    for block in view:
        if isinstance(block, TextTable):
            print("\n\n".join(as_text([each]) for each in _panels(block, width)), flush=True)
        else:
            lead, text, tone = block if isinstance(block, Sentence) else Sentence("", block)
            line = Text(wrapped(printable(lead + text), width))
            line.stylize(f"bold {_COLOURS.get(tone, '')}", 0, len(printable(lead)))
            console.print(line)


def say(text: str, file: TextIO) -> None:
    """Print a note or a message, which only a terminal gets wrapped."""
    print(wrapped(text, shutil.get_terminal_size().columns) if file.isatty() else text, file=file)


def wrapped(text: str, width: int) -> str:
    """Broken only between words, so a word that is too long has a line of its own."""
    lines = []
    for paragraph in text.split("\n"):
        start = end = 0
        for word in _WORD.finditer(paragraph):
            if end > start and _width(paragraph[start : word.end()]) > width:
                lines.append(paragraph[start:end])
                start = word.start()
            end = word.end()
        lines.append(paragraph[start:end])
    return "\n".join(lines)


def printable(text: str) -> str:
    """Where standard output cannot take it, as under cp1252, our signs fall back to ASCII."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        return text.translate(_ASCII).encode(encoding, "backslashreplace").decode(encoding)
    return text


def _panels(whole: TextTable, width: int) -> list[TextTable]:
    """Its columns in tables that fit, each of which starts with the first column."""
    names, *others = widths = _widths(whole)
    if sum(widths) + len(_GAP) * len(others) <= width or not others:
        return [whole]
    widest_figure = max(widths[max(whole.left, 1) :], default=0)
    if whole.left:
        names = min(names, max(width - len(_GAP) - widest_figure, _NARROWEST_NAMES))
    room = width - names
    groups: list[list[int]] = []
    left_over = 0
    for place, needed in enumerate((len(_GAP) + each for each in others), start=1):
        if needed > left_over or not groups:
            groups.append([0])
            left_over = room
        groups[-1].append(place)
        left_over -= needed
    widths = [names, *(max(room - len(_GAP), _NARROWEST_NAMES) for _ in others)]

    def folded(row: list[str], places: list[int]) -> Iterator[list[str]]:
        """Words that are too long for their column go on in the rows below."""
        cells = (
            wrapped(row[place], widths[place]).split("\n") if place < whole.left else [row[place]]
            for place in places
        )
        return map(list, zip_longest(*cells, fillvalue=""))

    return [
        TextTable(
            [whole.header[place] for place in places],
            [[line for row in rows for line in folded(row, places)] for rows in whole.sections],
            sum(place < whole.left for place in places),
        )
        for places in groups
    ]


def _widths(table: TextTable) -> list[int]:
    columns = zip(table.header, *chain.from_iterable(table.sections), strict=True)
    return [max(map(len if "".join(each).isascii() else _width, each)) for each in columns]


def _lines(block: Block) -> Iterator[str]:
    if not isinstance(block, TextTable):
        yield block.lead + block.text if isinstance(block, Sentence) else block
        return
    widths = _widths(block)
    pads = [str.ljust if place < block.left else str.rjust for place in range(len(widths))]
    for number, rows in enumerate([[block.header], *block.sections]):
        if number:
            yield "─" * (sum(widths) + len(_GAP) * (len(widths) - 1))
        for row in rows:
            lengths = widths
            if not "".join(row).isascii():
                lengths = [
                    n + len(cell) - _width(cell) for n, cell in zip(widths, row, strict=True)
                ]
            yield _GAP.join(map(operator.call, pads, row, lengths)).rstrip()


def _width(cell: str) -> int:
    """In a terminal's columns, of which a Chinese character takes two."""
    if cell.isascii():
        return len(cell)
    from rich.cells import cell_len

    return cell_len(cell)
