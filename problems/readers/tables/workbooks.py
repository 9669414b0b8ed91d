"""The visible sheets of xlsx and ods files, row by row.

Both are streamed. A reader that lays out a whole sheet at once can be made to take gigabytes by one
far-off cell, and shows a cell that holds an error as an empty one.
"""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Any
from xml.etree import ElementTree

from problems.errors import ProblemError
from problems.quantities import HOURS, PER_HOUR

Rows = Iterable[tuple[int, Iterable[Any]]]

_WIDEST = 20_000  # beyond any spreadsheet's columns
_NARROW = 200
_MOST_PADDING = 30_000_000
_MERGE = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d+):[A-Z]+(\d+)"')
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"


class _Merges:
    """Cells that are merged downwards stand for each of their rows."""

    def __init__(self) -> None:
        self.starts: dict[int, list[tuple[int, int]]] = {}  # row → (column, last row)
        self._open: dict[int, tuple[int, Any]] = {}

    def filled(self, number: int, cells: list[Any]) -> list[Any]:
        self._open = {place: each for place, each in self._open.items() if each[0] >= number}
        for place, (_, value) in self._open.items() if any(cells) else ():
            cells = cells + [None] * (place + 1 - len(cells))
            cells[place] = value
        for place, last in self.starts.pop(number, ()):
            if place < len(cells):
                self._open[place] = last, cells[place]
        return cells


def xlsx_sheets(content: bytes, most_cells: int) -> Iterator[tuple[str, Rows]]:
    from openpyxl import load_workbook

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = [name for name in archive.namelist() if re.search(r"worksheets/[^/]*$", name)]
        merges = {name: _scanned(archive, name, most_cells) for name in parts}
    values, formulas = (
        load_workbook(io.BytesIO(content), read_only=True, data_only=only, keep_links=False)
        for only in (True, False)
    )
    pairs: Any = zip(values.worksheets, formulas.worksheets, strict=True)
    for sheet, as_typed in pairs:
        if sheet.sheet_state == "visible":
            yield (
                sheet.title,
                _xlsx_rows(sheet, as_typed, merges.get(sheet._worksheet_path, _Merges())),
            )


def _scanned(archive: zipfile.ZipFile, part: str, most_cells: int) -> _Merges:
    """A quick pass for the merged cells, which also refuses what is too large to parse."""
    from openpyxl.utils import column_index_from_string

    merges, cells, in_row, tail = _Merges(), 0, 0, b""
    with archive.open(part) as file:
        while chunk := file.read(1 << 18):
            count = len(re.findall(rb"<(?:\w+:)?c[ />]", chunk))
            cells, in_row = cells + count, 0 if b"row" in chunk else in_row + count
            if cells > most_cells or in_row > _WIDEST:
                raise ProblemError(
                    f"a sheet is over the limit of {most_cells:,} cells, or too wide"
                )
            for column, first, last in _MERGE.findall(tail + chunk):
                place = column_index_from_string(column.decode()) - 1
                merges.starts.setdefault(int(first), []).append((place, int(last)))
            tail = chunk[-80:]
    return merges


def _xlsx_rows(sheet: Any, as_typed: Any, merges: _Merges) -> Rows:
    for each in (sheet, as_typed):
        each.reset_dimensions()  # writers often get them wrong
    rows, padding = zip(sheet.iter_rows(), as_typed.iter_rows(values_only=True), strict=True), 0
    for number, (cells, formulas) in enumerate(rows, start=1):
        if formulas[_NARROW:].count(None) == len(formulas) - _NARROW:  # formatted, but empty
            if (padding := padding + len(formulas)) > _MOST_PADDING:
                raise ProblemError(f"row {number}: over the limit of formatted empty cells")
            cells = cells[:_NARROW]
        yield number, merges.filled(number, list(map(_xlsx_value, cells, formulas)))


def _xlsx_value(cell: Any, formula: Any) -> Any:
    if cell.value is None:
        return "a formula with no saved value" if formula and cell.data_type == "n" else None
    if cell.data_type != "n":
        return cell.value
    literal = r'"([^"]*)"|\\(.)'
    if "%" in re.sub(literal, "", cell.number_format):
        return _with_unit(Decimal(str(cell.value)).scaleb(2), "%")
    shown = re.findall(literal, cell.number_format.split(";")[0])
    return _with_shown_unit(cell.value, "".join(map("".join, shown)))


def _with_shown_unit(value: Any, unit: str) -> Any:
    """A number whose format shows it as, say, years is not a number of hours."""
    unit = unit.strip().casefold()
    known = unit and (unit in HOURS or unit in PER_HOUR or unit == "%")
    return _with_unit(Decimal(str(value)), unit) if known else value


def _with_unit(number: Decimal, unit: str) -> str:
    """As text that no decimal mark can be misread in: never with exactly three decimals."""
    return f"{number:f}{'0' * (number.as_tuple().exponent == -3)} {unit}"


def ods_sheets(archive: zipfile.ZipFile) -> Iterator[tuple[str, Rows]]:
    with archive.open("content.xml") as file:
        events = ElementTree.iterparse(file, ("start", "end"))
        for event, element in events:
            if event == "start" and element.tag == f"{_TABLE}table":
                yield element.get(f"{_TABLE}name", ""), _ods_rows(events)


def _ods_rows(events: Iterator[tuple[str, Any]]) -> Rows:
    number, empty, merges = 0, 0, _Merges()
    cells: list[Any] = []
    for event, element in events:
        if event == "start":
            continue
        if element.tag in (f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell"):
            value, times = (
                _ods_value(element),
                int(element.get(f"{_TABLE}number-columns-repeated", 1)),
            )
            if (spanned := int(element.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
                merges.starts.setdefault(number + 1, []).append(
                    (len(cells) + empty, number + spanned)
                )
            if value == "":
                empty += times
            elif len(cells) + empty + times > _WIDEST:
                raise ProblemError(f"row {number + 1}: over the limit of columns")
            else:
                cells, empty = [*cells, *[""] * empty, *[value] * times], 0
            element.clear()
        elif element.tag == f"{_TABLE}table-row":
            times = int(element.get(f"{_TABLE}number-rows-repeated", 1))
            yield from (
                (number + again, merges.filled(number + again, cells))
                for again in range(1, times + 1 if cells else 0)
            )
            number, cells, empty = number + times, [], 0
            element.clear()
        elif element.tag == f"{_TABLE}table":
            return


def _ods_value(cell: Any) -> Any:
    kind, value = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_OFFICE}value")
    shown = " ".join(map(_ods_text, cell.findall(f"{_TEXT}p")))
    if value is None or shown.startswith(("#", "Err:")):
        return shown
    if kind == "percentage":
        return _with_unit(Decimal(value).scaleb(2), "%")
    return _with_shown_unit(float(value), re.sub(r"^[\d\s.,+-]+(?:[eE][+-]?\d+)?", "", shown))


def _ods_text(element: Any) -> str:
    if element.tag == f"{_TEXT}s":
        return " " * min(int(element.get(f"{_TEXT}c", 1)), 100)
    return (element.text or "") + "".join(_ods_text(each) + (each.tail or "") for each in element)
