"""The report's tables, as columns, so that one too wide for the paper can go on in another."""

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from allocator.views.content.blocks import TextTable

PAPER = 118  # characters of a table's small print across A4
GAP = 2
LONGEST_WORD = 40  # the style sheet breaks one that is longer
PROSE = 18  # the least that a column of sentences is squeezed to

Style = Literal["figure", "chosen", "rival", "label", "words"]  # only words wrap


class PrintedColumn(NamedTuple):
    title: str
    cells: Sequence[str]
    style: Style = "figure"

    @property
    def width(self) -> int:
        """The least that it can have with no word broken."""
        widest = max(map(len, self.cells), default=0)
        if self.style == "words":
            pieces = ([cell] if stays_whole(cell) else cell.split() for cell in self.cells)
            longest = max((len(word) for words in pieces for word in words), default=0)
            widest = max(min(longest, LONGEST_WORD), min(widest, PROSE))
        return GAP + max([widest, *map(len, self.title.split())])


def stays_whole(cell: str) -> bool:
    """A browser would break a name or a part number at its hyphens."""
    return "-" in cell and len(cell) <= LONGEST_WORD


def fitted(columns: Iterable[PrintedColumn]) -> list[list[PrintedColumn]]:
    """Tables that each fit the paper and start with the first column. Empty columns are dropped."""
    first, *others = columns
    tables, room = [[first]], PAPER - first.width
    for column in (each for each in others if any(each.cells)):
        if column.width > room and len(tables[-1]) > 1:
            tables.append([first])
            room = PAPER - first.width
        tables[-1].append(column)
        room -= column.width
    return tables


def columns_of(table: TextTable) -> list[PrintedColumn]:
    rows = [row for section in table.sections for row in section]
    return [
        PrintedColumn(
            title, [row[place] for row in rows], "words" if place < table.left else "figure"
        )
        for place, title in enumerate(table.header)
    ]
