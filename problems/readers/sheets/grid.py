"""Values to cells and rows, within the limits of size. Every format is read through this."""

import math
import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

from problems.errors import ProblemError
from problems.readers.sheets.runs import Styled, on_one_line
from problems.readers.sheets.sheet import Cell, Formatted, Row, Unreadable
from problems.schema.quantities import as_printed

MOST_CELLS = 2_000_000
MOST_COLUMNS = 1_000
MOST_SHEETS = 10_000
MOST_ROWS = 110_000
LONGEST_LINE = 1_000_000
MOST_UNPACKED = 200 * 2**20
WIDEST = 20_000  # beyond any spreadsheet's columns
MOST_PARAGRAPHS = 200  # of a page's prose
HEADER_WITHIN = 100  # rows that are not empty

NEVER_CALCULATED = Unreadable(
    "a formula that was never calculated; recalculate the whole workbook (Ctrl+Alt+F9 in Excel, "
    "Ctrl+Shift+F9 in LibreOffice) and save it"
)

Score = Callable[[Sequence[str]], int]  # how much a row looks like a header

# As spreadsheets write errors in any language: #DIV/0!, #NAME?, #WERT!, #N/A, Err:502.
_ERROR = re.compile(r"#[¡¿]?[A-ZÀ-ÞА-Я][A-ZÀ-ÞА-Я/0_]+[!?]|#(?:N/[AD]|NV|Н/Д)|Err:\d{3}")


class TooLargeError(ProblemError):
    def __init__(self, row: int) -> None:
        super().__init__(
            f"row {row}: over the limit of {MOST_CELLS:,} cells, {MOST_COLUMNS:,} columns "
            f"or {MOST_ROWS:,} rows"
        )


class Merge(NamedTuple):
    """A cell that is merged downwards."""

    place: int
    first: int  # row number
    last: int


class Grid:
    """Gathers the rows of a sheet. In skimming, its limits leave room only to find a header."""

    def __init__(self, is_skimming: bool = False) -> None:
        self.is_skimming = is_skimming
        self.spent = 0  # cells
        self._rows: list[Row] = []
        self.most_rows = HEADER_WITHIN + 1 if is_skimming else MOST_ROWS
        self._most_cells = self.most_rows * MOST_COLUMNS if is_skimming else MOST_CELLS

    def add(
        self,
        number: int,
        values: Iterable[Any],
        outline: int = 0,
        hidden: bool = False,
        bold: bool = False,
    ) -> None:
        """A row of values of any kind, which may be `Styled`."""
        cells: list[Cell] = []
        indents, struck, amended = {}, set(), set()
        for place, value in enumerate(values):
            indent, is_struck, is_amended = 0, False, False
            if isinstance(value, Styled):
                value, indent, is_struck, is_amended = value
            cells.append(cell := _cell(value))
            if is_amended:
                amended.add(place)
            if cell == "":
                continue
            if isinstance(value, str):
                indent += leading_spaces(value)
            if indent:
                indents[place] = indent
            if is_struck:
                struck.add(place)
        row = Row(number, cells, indents, outline, frozenset(struck), hidden, bold=bold)
        self.keep(row._replace(amended=frozenset(amended)) if amended else row)

    def keep(self, row: Row) -> None:
        """A row of finished cells. Its empty end is dropped, and so is an empty row."""
        cells = row.cells
        self.spent += len(cells) or 1
        while cells and cells[-1] == "":
            cells.pop()
        is_full = self.spent > self._most_cells or len(self._rows) >= self.most_rows
        if is_full or len(cells) > MOST_COLUMNS:
            raise TooLargeError(row.number)
        if cells:
            self._rows.append(row)

    def spend(self, number: int, cells: int) -> None:
        """Count cells that take work to read, though no row will hold them."""
        self.spent += cells
        if self.spent > self._most_cells:
            raise TooLargeError(number)

    def finish(self, merges: Iterable[Merge] = ()) -> list[Row]:
        """The sheet's rows. A cell that is merged downwards stands for each of its rows."""
        rows = self._rows
        numbers = [row.number for row in rows]
        for place, first, last in merges:
            top = bisect_left(numbers, first)
            if top == len(rows) or numbers[top] != first or rows[top].at(place) == "":
                continue
            for below in range(top + 1, bisect_right(numbers, last)):
                self.spend(numbers[below], max(1, place + 1 - len(rows[below].cells)))
                rows[below] = _with_cell_of(rows[top], rows[below], place)
        return rows


def place_of_header(rows: Sequence[Sequence[str]], score: Score) -> int:
    return max(range(len(rows)), key=lambda place: (score(rows[place]), len(rows[place]) > 1))


def laid_out(values: Mapping[int, Any]) -> list[Any]:
    """Values by place, as a row."""
    return [values.get(place) for place in range(max(values, default=-1) + 1)]


def leading_spaces(text: str) -> int:
    line = text.lstrip("\r\n")
    return len(line) - len(line.lstrip())


def error_cell(code: str) -> Unreadable:
    return Unreadable(f"the error {code}".strip())


def is_error(text: str) -> bool:
    return bool(_ERROR.fullmatch(text))


def _with_cell_of(top: Row, row: Row, place: int) -> Row:
    row.cells.extend([""] * (place + 1 - len(row.cells)))
    row.cells[place] = top.cells[place]
    row = row._replace(merged=row.merged | {place})
    if place in top.indents:
        row = row._replace(indents={**row.indents, place: top.indents[place]})
    if place in top.amended:
        row = row._replace(amended=row.amended | {place})
    return row._replace(struck=row.struck | {place}) if place in top.struck else row


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        text = value.strip().strip("\u200b\ufeff")
        if "\n" in text or "\r" in text:
            return on_one_line(text)
        return error_cell(text) if is_error(text) else text
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value)
    if isinstance(value, (int, Decimal, Formatted, Unreadable)):
        return value
    if isinstance(value, (float, Real)):  # asking for a Real alone is slow
        number = as_printed(value)
        return "" if math.isnan(number) else int(number) if number.is_integer() else number
    return str(value)
