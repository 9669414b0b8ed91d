"""Which rows and columns --row and --column name."""

import re
from collections.abc import Callable, Mapping

from problems.errors import ProblemError, shown
from problems.readers.sheets import Sheet
from problems.readers.tables.state import RowMeaning
from problems.readers.tables.vocabulary.titles import read_title
from problems.readers.tables.vocabulary.words import key


def names_column(given: str, title: str) -> bool:
    """Whether `given`, as typed after --column, is this title, with or without its unit."""
    return bool(key(given)) and key(given) in (key(title), key(read_title(title).words))


def column_number(given: str) -> int:
    """As in "column 3"; 0 for anything else."""
    found = re.fullmatch(r"(?i)column (\d{1,4})", given)
    return int(found[1]) if found else 0


def given_rows(rows: Mapping[str, str], sheet: Sheet) -> Callable[[int], RowMeaning | None]:
    """What was said of each row, by its number. A later entry overrides an earlier one."""
    if not rows:
        return lambda _: None
    # A sheet that has a column for each part is numbered by its columns.
    widest = max((len(row.cells) for row in sheet.rows), default=0)
    numbers = {*range(1, widest + 1), *(row.number for row in sheet.rows)}
    given: dict[int, RowMeaning] = {}
    for text, meaning in rows.items():
        if (word := meaning.strip().casefold()) not in tuple(RowMeaning):
            raise ProblemError(f"rows: {text}: must be skip or module, not {shown(meaning)}")
        for span in map(_span, text.split(",")):
            named = numbers.intersection(span) if len(span) < len(numbers) else numbers
            if not (found := [number for number in named if number in span]):
                raise ProblemError(f"rows: {text}: the table has nothing in row {span.start}")
            given |= dict.fromkeys(found, RowMeaning(word))
    return given.get


def _span(text: str) -> range:
    found = re.fullmatch(r"\s*(\d{1,9})(?:\s*[-–]\s*(\d{1,9}))?\s*", text)
    if not found or int(found[2] or found[1]) < int(found[1]):
        raise ProblemError(f"rows: must be numbers, as in 4, 4,7 or 9-12, not {shown(text)}")
    return range(int(found[1]), int(found[2] or found[1]) + 1)
