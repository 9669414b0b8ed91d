"""Find the table in a sheet: its header, its rows of modules, and what each column is."""

import math
import re
from collections.abc import Collection, Sequence
from decimal import Decimal
from itertools import combinations
from typing import NamedTuple

from problems.errors import ProblemError, shown, suggestion
from problems.readers.tables.columns import (
    LIFE,
    WORDS,
    header_score,
    near_miss,
    read_title,
    scale_of,
)
from problems.readers.tables.sheets import HEADER_WITHIN, Cell, Row, Sheet
from problems.readers.text import Note
from problems.spelling import decimal_marks, plainly, tidy

_TOTAL = re.compile(r"((grand|sub|system)[ -]?)?totals?( .*)?|合计|总计|合計|gesamt(summe)?")
_PERHAPS_TOTAL = re.compile(r"sum|summe|system|overall|all|σ|")
_REMARK = re.compile(r"[#*]|(notes?|source|remarks?)\b", re.IGNORECASE)
_PER = {"active": "uses_per_active", "crosspoint": "uses_per_crosspoint"}
CURRENCY = "$€£¥ "


class Column(NamedTuple):
    place: int
    title: str
    path: tuple[str, ...]  # to the module's field; empty for a note
    scale: Decimal = Decimal(1)
    unit: str = ""

    @property
    def field(self) -> str:
        return ".".join(self.path)

    @property
    def is_resource(self) -> bool:
        return self.field.startswith("uses")

    def of(self, cells: Sequence[Cell]) -> Cell:
        return cells[self.place] if self.place < len(cells) else ""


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
        units = [str(cell).strip("()[]").removeprefix("-") for cell in rows.pop(0)[1]] + [""] * len(
            titles
        )
        titles = [
            f"{title} ({unit})"
            if title and unit.casefold() not in ("", read_title(title).unit)
            else title
            for title, unit in zip(titles, units, strict=False)
        ]
    rows = _without_remarks([row for row in rows if row[1] != header], note)
    for row, cells in rows:
        if len(cells) > len(titles):
            raise ProblemError(
                f"row {row}: has more cells than the header has titles; if a comma is part of a "
                "number or a name, put that cell in quotes"
            )
    named = _with_name(
        [_field_column(place, title, number) for place, title in enumerate(titles)], rows
    )
    rows = _without_totals(rows, [column for column in named if column], note)
    if not rows:
        raise ProblemError(f"there are no modules under the header in row {number}")
    columns = [
        column or _other_column(Column(place, titles[place], ()), rows, limited, number, note)
        for place, column in enumerate(named)
    ]
    _refuse_repeats(columns, number)
    return Layout(columns, rows)


def is_numeric(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(decimal_marks(tidy(cell).lstrip(CURRENCY)))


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


def _without_remarks(rows: list[Row], note: Note) -> list[Row]:
    """Drop lines of lone text: comments anywhere, and footnotes set off below the table."""
    lone = [len(cells) == 1 and isinstance(cells[0], str) for _, cells in rows]
    end = len(rows) - [*lone[::-1], False].index(False)
    while 0 < end < len(rows) and rows[end][0] == rows[end - 1][0] + 1:
        end += 1
    kept = []
    for place, (number, cells) in enumerate(rows):
        wordy = not any(map(is_numeric, cells))
        if place >= end > 0 or (wordy and _REMARK.match(str(cells[0]))):
            note(f"Row {number} was passed over as a remark: {shown(cells[0])}.")
        else:
            kept.append((number, cells))
    return kept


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
    """Of several columns that could be the name, the plainest is; with none, the first of text."""
    names = [column for column in columns if column and column.field == "name"]
    plainest = [c for c in names if re.search("name|module|名", c.title.casefold())]
    textual = [c for c in names if not all(is_numeric(c.of(cells)) for _, cells in rows)]
    if name := next(iter(plainest or textual or names), None):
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


def _without_totals(rows: list[Row], fields: list[Column], note: Note) -> list[Row]:
    name = next(column for column in fields if column.field == "name")
    lives = [column for column in fields if column.field in LIFE]
    has_options = any(column.field == "option" for column in fields)
    kept: list[Row] = []
    for number, cells in rows:
        label = (
            str(name.of(cells) or (cells[0] if isinstance(cells[0], str) else ""))
            .casefold()
            .strip(":： ")
        )
        lifeless = all(column.of(cells) == "" for column in lives)
        if _TOTAL.fullmatch(label):
            is_total = (
                " " not in label or label.endswith("total") or lifeless or _adds_up(cells, kept)
            )
        else:
            last = number == rows[-1][0] and not (has_options and not label)
            perhaps = last and bool(_PERHAPS_TOTAL.fullmatch(label))
            is_total = perhaps and ((lifeless and bool(label)) or _adds_up(cells, kept))
        if is_total:
            note(f"Row {number} was passed over as totals.")
        else:
            kept.append((number, cells))
    return kept


def _adds_up(cells: list[Cell], above: list[Row]) -> bool:
    """Whether the last number of a row is the sum of those above it."""

    def value(row: list[Cell], place: int, mark: str) -> float:
        try:
            return float(
                plainly(tidy(str(row[place])), mark if isinstance(row[place], str) else ".")
            )
        except (ValueError, IndexError):
            return math.nan

    places = [place for place, cell in enumerate(cells) if is_numeric(cell)]
    return len(above) > 1 and any(
        value(cells, place, mark) > 0
        and math.isclose(
            value(cells, place, mark),
            sum(value(row, place, mark) for _, row in above),
            rel_tol=1e-6,
        )
        for place in places[-1:]
        for mark in ".,"
    )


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
    if not forced and filled and (field := near_miss(words, numeric)):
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


def is_amount(cell: Cell) -> bool:
    """A number with at most a short unit: not a date, a part number or a sentence."""
    pattern = r"[\d.,'’ ]+(e[+-]?\d+)?(/\d+)? ?[^\W\d]{0,5}"
    return not isinstance(cell, str) or bool(
        re.fullmatch(pattern, tidy(cell).strip(CURRENCY).casefold())
    )


def _refuse_repeats(columns: list[Column], row: int) -> None:
    used = [column for column in columns if column.path]
    for one, other in combinations(used, 2):
        if all(map(str.__eq__, one.path, other.path)):  # the same field, or one within the other
            titles = f"{one.title!r} and {other.title!r}"
            raise ProblemError(f"row {row}: columns {titles} both give {one.field}")
