"""Find the table in a sheet: its header, its rows of modules, and what each column is."""

import re
from collections.abc import Collection, Sequence
from decimal import Decimal
from itertools import combinations
from typing import NamedTuple

from problems.errors import ProblemError, suggestion
from problems.readers.tables.cells import Column, is_amount, is_numeric
from problems.readers.tables.rows import refuse_split_numbers, rows_of_modules
from problems.readers.tables.sheets import HEADER_WITHIN, Cell, Row, Sheet
from problems.readers.tables.titles import (
    LIFE,
    WORDS,
    header_score,
    near_miss,
    read_title,
    scale_of,
)
from problems.readers.text import Note
from problems.spelling import tidy

_PER = {"active": "uses_per_active", "crosspoint": "uses_per_crosspoint"}


class Layout(NamedTuple):
    columns: list[Column]
    rows: list[Row]


def chosen_sheet(sheets: Sequence[Sheet], name: str | None) -> Sheet:
    names = {(sheet.name or "").casefold(): sheet for sheet in sheets}
    if name is not None:
        if name.casefold() not in names:
            known = [sheet.name for sheet in sheets if sheet.name]
            raise ProblemError(f"sheet: there is none named {name!r}{suggestion(name, known)}")
        return names[name.casefold()]
    scores = [
        max((_rank(cells) for _, cells in each.rows[:HEADER_WITHIN]), default=(False, 0))
        for each in sheets
    ]
    tables = [
        sheet
        for sheet, (has_life, score) in zip(sheets, scores, strict=True)
        if has_life and score > 1
    ]
    if len(tables) > 1:
        listed = ", ".join(repr(sheet.name) for sheet in tables)
        raise ProblemError(f"sheet: {listed} each hold a table of modules; choose one with --sheet")
    if not sheets:
        raise ProblemError("the workbook has no sheet")
    return tables[0] if tables else sheets[scores.index(max(scores))]


def layout_of(sheet: Sheet, limited: Collection[str], note: Note) -> Layout:
    """`limited` are the resources that a budget or the objective names."""
    ranks = [_rank(cells) for _, cells in sheet.rows[:HEADER_WITHIN]]
    if not any(score for _, score in ranks):
        raise ProblemError(
            "no row looks like a header, such as: name, reliability (or failure rate, MTBF), mass"
        )
    start = ranks.index(max(ranks))
    (number, header), rows = sheet.rows[start], sheet.rows[start + 1 :]
    titles = [" ".join(str(cell).split()) for cell in header]
    if start:
        note(f"The header is row {number}; what is above it was passed over.")
    if rows and _holds_units(titles, rows[0][1]):
        titles = _with_units(titles, rows.pop(0)[1])
    elif start and _is_unit_of_a_life(titles, sheet.rows[start - 1][1]):
        titles = _with_units(titles, sheet.rows[start - 1][1])
    rows = [row for row in rows if row[1] != header]
    named = [_field_column(place, title, number) for place, title in enumerate(titles)]
    named = _with_name(named, [row for row in rows if len(row[1]) > 1])
    rows = rows_of_modules(rows, [column for column in named if column and column.path], note)
    refuse_split_numbers(rows, len(titles), sheet.delimiter == ",")
    if not rows:
        raise ProblemError(f"there are no modules under the header in row {number}")
    columns = [
        column or _other_column(Column(place, titles[place], ()), rows, limited, number, note)
        for place, column in enumerate(named)
    ]
    _refuse_repeats(columns, number)
    return Layout(columns, rows)


def _rank(cells: Sequence[Cell]) -> tuple[bool, int]:
    score = header_score(cells)
    titles = (read_title(cell).field for cell in cells if isinstance(cell, str))
    has_life = score > 0 and any(field in LIFE for field in titles)
    return has_life, score * (2 * sum(map(is_numeric, cells)) < len(cells))


def _holds_units(titles: list[str], cells: list[Cell]) -> bool:
    """Whether this is a second header row, such as: (nothing), FIT, kg."""
    fields = [read_title(title).field for title in titles]
    under = zip(fields, (str(cell).strip("()[]-") for cell in cells), strict=False)
    return "name" in fields and not any(
        unit if field in ("name", "option") else re.fullmatch(r"[\d.,eE+-]+", unit)
        for field, unit in under
    )


def _is_unit_of_a_life(titles: list[str], cells: list[Cell]) -> bool:
    """Whether a row above the header gives a unit that a title of a life lacks."""
    for title, cell in zip(map(read_title, titles), cells, strict=False):
        unit = tidy(str(cell)).casefold().strip("()[]")
        if title.field in LIFE and not title.unit and unit and scale_of(title.field, unit):
            return True
    return False


def _with_units(titles: list[str], cells: list[Cell]) -> list[str]:
    units = [str(cell).strip("()[]").removeprefix("-") for cell in cells] + [""] * len(titles)
    return [
        f"{title} ({unit})"
        if title and unit.casefold() not in ("", read_title(title).unit)
        else title
        for title, unit in zip(titles, units, strict=False)
    ]


def _field_column(place: int, title: str, row: int) -> Column | None:
    field, _, unit = read_title(title)
    if field is None or not title:
        return None
    if field == "note":
        return Column(place, title, ())
    scale = Decimal(1) if field in WORDS else scale_of(field, unit)
    if scale is None:
        raise ProblemError(f"row {row}: column {title!r}: {unit!r} is not a unit of {field}")
    return Column(place, title, tuple(field.split(".")), scale, unit)


def _with_name(columns: list[Column | None], rows: list[Row]) -> list[Column | None]:
    """Of several that could be the name, the plainest or a unique one; else the first of text."""
    names = [column for column in columns if column and column.field == "name"]
    plainest = [c for c in names if re.search("name|module|名", c.title.casefold())]
    textual = [c for c in names if not all(is_numeric(c.of(cells)) for _, cells in rows)]
    unique = [c for c in textual if len({c.of(cells) for _, cells in rows}) == len(rows)]
    if name := next(iter(plainest or unique or textual or names), None):
        if len(plainest) > 1 and plainest[0].title.casefold() == plainest[1].title.casefold():
            return columns
        return [c._replace(path=()) if c and c in names and c != name else c for c in columns]
    for place, column in enumerate(columns):
        found = Column(place, column.title if column else "", ("name",))
        if not (column and column.path) and not any(
            is_numeric(found.of(cells)) for _, cells in rows
        ):
            return [*columns[:place], found, *columns[place + 1 :]]
    raise ProblemError("no column gives the modules' names; title one name or module")


def _other_column(
    column: Column, rows: list[Row], limited: Collection[str], header: int, note: Note
) -> Column:
    """A resource if it holds numbers, and else a note."""
    _, words, unit = read_title(column.title)
    filled = [column.of(cells) for _, cells in rows if column.of(cells) != ""]
    numeric = bool(filled) and 2 * sum(map(is_amount, filled)) >= len(filled)
    if not column.title:
        if numeric and column.place:
            raise ProblemError(f"row {header}: column {column.place + 1} has numbers but no title")
        return column
    forced = re.fullmatch(r"uses ?[.:] ?(.+)", words)
    if not forced and filled and (field := _by_content(filled) or near_miss(words, numeric)):
        raise ProblemError(
            f"row {header}: column {column.title!r}: did you mean {field}? Rename it; or title it "
            f"'uses: {words}' if it is a resource, or 'note: {words}' to pass over it"
        )
    per = re.fullmatch(
        r"(.+?)[ _]per[ _](active|crosspoint)", words := forced[1] if forced else words
    )
    path = (_PER[per[2]], per[1]) if per else ("uses", words)
    if path[1] in limited or forced:
        return column._replace(path=path, unit=unit)
    if numeric and limited and (len(filled) < len(rows) or not all(map(is_amount, filled))):
        note(f"Column {column.title!r} is not all numbers and nothing limits it, so it is a note.")
        return column
    return column._replace(path=path, unit=unit) if numeric else column


def _by_content(cells: list[Cell]) -> str | None:
    """Words that would change the answer if they were passed over as a note."""
    words = {str(cell).casefold() for cell in cells}
    if words <= {"hot", "cold", "warm", "active", "standby"} and words & {"cold", "warm"}:
        return "scheme"
    units = (
        word.isascii() and (scale_of("mtbf", word) or scale_of("failure_rate", word))
        for word in words
    )
    if max(map(len, words)) > 2 and all(units):
        return "a unit, which belongs in the title or the cells of its column"
    return None


def _refuse_repeats(columns: list[Column], row: int) -> None:
    used = [column for column in columns if column.path]
    for one, other in combinations(used, 2):
        if all(map(str.__eq__, one.path, other.path)):  # the same field, or one within the other
            titles = f"{one.title!r} and {other.title!r}"
            raise ProblemError(
                f"row {row}: columns {titles} both give {one.field}; start one's title with 'note:'"
            )
