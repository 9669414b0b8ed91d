"""The pieces that a view is made of. All their text is plain, and never markup."""

from collections.abc import Callable, Iterable, Sequence
from itertools import compress
from typing import NamedTuple


class Sentence(NamedTuple):
    """A sentence whose first words stand out."""

    lead: str
    text: str
    tone: str = ""  # a status, or "warning"


class TextTable(NamedTuple):
    header: list[str]
    sections: list[list[list[str]]]  # of rows, with a rule between them
    left: int  # so many columns are words, and the others are figures
    summary: "Callable[[], list[Block]] | None" = None  # to stand for it, where it is too long


Block = str | Sentence | TextTable  # an empty text is a gap


def table(header: Sequence[str], *sections: Iterable[Sequence[str]], left: int = 1) -> TextTable:
    """Without the columns and sections that are empty."""
    parts = [rows for rows in map(list, sections) if rows]
    shown = filled_columns(header, [row for rows in parts for row in rows])
    is_shown = [place in shown for place in range(len(header))]
    return TextTable(
        [header[place] for place in shown],
        [[list(compress(row, is_shown)) for row in rows] for rows in parts],
        sum(place < left for place in shown),
    )


def filled_columns(header: Sequence[str], rows: Sequence[Sequence[str]]) -> list[int]:
    return [place for place in range(len(header)) if any(row[place] for row in rows or [header])]
