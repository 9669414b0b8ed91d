"""The first rules on columns: what the user said of them, and which cells they are judged by."""

import re
from collections import Counter
from itertools import filterfalse, islice

from problems.errors import suggestion
from problems.readers.tables.cells import is_blank, is_number
from problems.readers.tables.flags import column_number, names_column
from problems.readers.tables.state import Column, Line, Meaning, Table
from problems.readers.tables.state.column import flag
from problems.readers.tables.vocabulary import titles
from problems.readers.tables.vocabulary.labels import LabelKind, kind_of_label
from problems.readers.tables.vocabulary.redundancy import read_redundancy
from problems.readers.tables.vocabulary.titles import LIVES, read_title, resource_in, scale_of
from problems.readers.tables.vocabulary.words import hints

SAMPLE = 2_000  # cells that a column is judged by
MARKS = {"decimal point": ".", "decimal comma": ","}

_MEANINGS = (*titles.FIELDS, Meaning.QUANTITY, Meaning.LEVEL, Meaning.NOTE)
_MARK = re.compile(rf"(?i),? ?({'|'.join(MARKS)})")


def titles_of_columns(table: Table) -> None:
    """A title gives a unit, and may say each or total. One that repeats goes by its position."""
    counts = Counter(table.titles)
    for place, text in enumerate(table.titles):
        label = text if text and counts[text] == 1 else f"column {place + 1}"
        title = read_title(text)
        table.columns.append(Column(place, label, title, title.unit, title.scope))


def given_columns(table: Table) -> None:
    """What --column says is final."""
    for name, meaning in table.request.columns.items():
        named = _named(table, name)
        if len(named) == 1:
            _settle(table, named[0], meaning)
        elif named:
            numbered = flag("--column", f"column {named[0].place + 1}={meaning}")
            cause = f"columns: {name!r} could be any of {len(named)} columns"
            table.account.faults.add(cause, {"the first is meant": numbered})
        else:
            hint = suggestion(name, filter(None, table.titles))
            table.account.faults.add(f"columns: no column is titled {name!r}{hint}")


def _named(table: Table, name: str) -> list[Column]:
    titled = list(zip(table.columns, table.titles, strict=True))
    return (
        [column for column, title in titled if title.casefold() == name.casefold()]
        or [column for column, title in titled if names_column(name, title)]
        or [column for column in table.columns if column.place + 1 == column_number(name)]
    )


def _settle(table: Table, column: Column, meaning: str) -> None:
    if mark := _MARK.search(meaning):
        column.mark, meaning = MARKS[mark[1].lower()], _MARK.sub("", meaning).replace("()", "")
    said = read_title(meaning)
    field, scope, unit = titles.ALIASES.get(said.meaning, said.meaning), said.scope, said.unit
    if field == "uses":
        name = next((n for n in table.request.limited if n.casefold() == said.words), said.words)
        column.meaning, column.resource = resource_in(name)
        # Only "(total)" after the name marks a line's total: "total mass" is just a name.
        scope = read_title("mass " + "".join(meaning.partition("(")[1:])).scope
        unit = unit or column.unit
    elif said.words == Meaning.UNIT:
        column.meaning = Meaning.UNIT
    elif field in _MEANINGS and not said.guessed:
        column.meaning, column.is_resupply = field, "resupply" in hints(said.words)
        unit = unit or (column.unit if scale_of(field, column.unit) else "")
    else:
        hint = suggestion(said.words, [*_MEANINGS, "resupply", "uses:NAME"])
        table.refuse(column, f"{meaning!r} is no meaning of a column{hint}", {})
        column.meaning = Meaning.NOTE
    stem = said.words if field == "uses" else said.stem
    column.title = said._replace(unit=unit, stem=stem)
    column.unit, column.scope, column.is_settled = unit, scope, True


def likely_parts(table: Table) -> None:
    """Columns are judged by the rows that have a life, and no label such as Total."""
    lives = [column.place for column in table.columns if column.title.meaning in LIVES]
    lines = table.unskipped
    likely = [line for line in lines if line.given or _is_likely(line, lives)] or lines
    table.likely_parts = [line.row for line in likely]
    for column in table.columns:
        cells = (row.at(column.place) for row in table.likely_parts)
        column.cells = list(islice(filterfalse(is_blank, cells), SAMPLE))
        if not column.cells and column.title.meaning in (None, "scheme"):  # parents may have one
            cells = (line.row.at(column.place) for line in lines)
            column.cells = [c for c in cells if c and isinstance(c, str) and read_redundancy(c)]
        column.is_numeric = 0 < len(column.cells) <= 2 * sum(map(is_number, column.cells))


def _is_likely(line: Line, lives: list[int]) -> bool:
    row = line.row
    for cell in filterfalse(is_number, row.cells[:3]):
        kind = kind_of_label(cell) if isinstance(cell, str) and len(cell) > 1 else None
        if kind and kind not in (LabelKind.WHOLE, LabelKind.CLOSING):
            return False
    return any(map(is_number, map(row.at, lives) if lives else row.cells))
