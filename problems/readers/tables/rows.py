"""Tell a table's modules from its remarks and totals."""

import math
import re
from collections.abc import Sequence

from problems.errors import ProblemError, shown
from problems.readers.tables.cells import Column, is_amount, is_numeric, split_unit
from problems.readers.tables.sheets import Cell, Row
from problems.readers.tables.titles import LIFE
from problems.readers.text import Note
from problems.spelling import plainly

_WORD = r"(?:(?:grand|sub)[ -]?)?total[se]?|gesamt(?:summe)?|итого|合计|总计|小计|合計"
_TOTAL = re.compile(rf"(?:.* )?(?:{_WORD}) ?(?:[(\[].*)?")
_MENTIONS_TOTAL = re.compile(rf"\b(?:{_WORD})\b|计$")
_PERHAPS_TOTAL = re.compile(r"sum|summe|system|overall|all|σ|")
_REMARK = re.compile(r"[#*]|(?:notes?|source|remarks?)\s*\d*\s*[:：]", re.IGNORECASE)
_ROUNDING = 0.02


def rows_of_modules(rows: list[Row], fields: Sequence[Column], note: Note) -> list[Row]:
    """`fields` are the columns that are known to be fields."""
    name = next(column for column in fields if column.field == "name")
    lives = [column for column in fields if column.field in LIFE]
    has_options = any(column.field == "option" for column in fields)
    not_summed = {column.place for column in fields if column not in lives}
    last = max((number for number, cells in rows if not _is_lone_text(cells)), default=0)
    kept: list[Row] = []
    section = 0  # where the rows since the last totals begin
    for number, cells in rows:
        first = str(next(cell for cell in cells if cell != ""))
        label = str(name.of(cells)) or ("" if is_numeric(first) else first)
        label = label.casefold().strip(":： ")
        set_off = not kept or number > kept[-1][0] + 1
        if (_is_lone_text(cells) and number > last and kept and set_off) or (
            _REMARK.match(first) and not any(map(is_numeric, cells))
        ):
            kind = f"a remark: {shown(first)}"
        elif _TOTAL.fullmatch(label):
            kind = "totals"
        elif _MENTIONS_TOTAL.search(label):
            adds_up = any(_adds_up(cells, part, not_summed) for part in (kept, kept[section:]))
            kind = "totals" * adds_up
        elif number == last and _PERHAPS_TOTAL.fullmatch(label) and (label or not has_options):
            lifeless = bool(label) and all(column.of(cells) == "" for column in lives)
            kind = "totals" * (lifeless or (len(kept) > 1 and _adds_up(cells, kept, not_summed)))
        else:
            kind = ""
        if kind:
            note(f"Row {number} was passed over as {kind}.")
            section = len(kept) if kind == "totals" else section
        else:
            kept.append((number, cells))
    return kept


def refuse_split_numbers(rows: list[Row], width: int, by_commas: bool) -> None:
    """A comma in a number that is not quoted moves the rest of its row one column on."""
    ends = [cells for _, cells in rows if len(cells) >= width and is_amount(cells[width - 1])]
    for number, cells in rows:
        spills = any(map(is_amount, cells[width:])) or (by_commas and len(cells) > width)
        if by_commas and len(rows) > 1 and ends == [cells]:  # a lone number in the last column
            spills |= bool(re.search(r"(^|,)[1-9]\d?\d?,\d{3}(\.\d+)?,", ",".join(map(str, cells))))
        if spills:
            raise ProblemError(
                f"row {number}: has more cells than the header has titles for"
                + "; if a comma is part of a number or a name, put that cell in quotes" * by_commas
            )


def _is_lone_text(cells: list[Cell]) -> bool:
    filled = [cell for cell in cells if cell != ""]
    return len(filled) == 1 and not is_amount(filled[0])


def _adds_up(cells: list[Cell], above: list[Row], not_summed: set[int]) -> bool:
    """Whether some number of a row is about the sum of those above it."""

    def value(row: list[Cell], place: int, mark: str) -> float:
        try:
            number = split_unit(row[place])[0]
            return float(plainly(number, mark) if isinstance(number, str) else number)
        except (ValueError, IndexError):
            return math.nan

    return any(
        math.isclose(total, sum(value(row, place, mark) for _, row in above), rel_tol=_ROUNDING)
        for place in set(range(len(cells))) - not_summed
        for mark in ".,"
        if (total := value(cells, place, mark)) > 0
    )
