"""The visible sheets of xlsx and ods files, row by row.

Both are streamed. A reader that lays out a whole sheet at once can be made to take gigabytes by one
far-off cell, and shows a cell that holds an error as an empty one.
"""

import io
import zipfile
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Any
from xml.etree import ElementTree

from problems.errors import ProblemError

Rows = Iterable[tuple[int, Iterable[Any]]]

_WIDEST = 20_000  # beyond any spreadsheet's columns
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"


def xlsx_sheets(content: bytes) -> Iterator[tuple[str, Rows]]:
    from openpyxl import load_workbook

    values, formulas = (
        load_workbook(io.BytesIO(content), read_only=True, data_only=only, keep_links=False)
        for only in (True, False)
    )
    for pair in zip(values.worksheets, formulas.worksheets, strict=True):
        sheet: Any = pair[0]
        if sheet.sheet_state == "visible":
            for each in pair:
                each.reset_dimensions()  # writers often get them wrong
            rows = zip(sheet.iter_rows(), pair[1].iter_rows(values_only=True), strict=True)
            yield sheet.title, enumerate((map(_xlsx_value, *row) for row in rows), start=1)


def _xlsx_value(cell: Any, formula: Any) -> Any:
    if cell.value is None:
        return "a formula with no saved value" if formula and cell.data_type == "n" else None
    if cell.data_type == "n" and "%" in cell.number_format.replace('"%"', "").replace("\\%", ""):
        return _percentage(cell.value)
    return cell.value


def _percentage(share: object) -> str:
    """As it is shown, so that a % in the header is not applied twice. An exponent has no locale."""
    _, digits, exponent = (number := Decimal(str(share))).as_tuple()
    return f"{'-' * (number < 0)}{''.join(map(str, digits))}e{int(exponent) + 2}%"


def ods_sheets(archive: zipfile.ZipFile) -> Iterator[tuple[str, Rows]]:
    with archive.open("content.xml") as file:
        events = ElementTree.iterparse(file, ("start", "end"))
        for event, element in events:
            if event == "start" and element.tag == f"{_TABLE}table":
                yield element.get(f"{_TABLE}name", ""), _ods_rows(events)


def _ods_rows(events: Iterator[tuple[str, Any]]) -> Rows:
    number, empty = 0, 0
    cells: list[Any] = []
    for event, element in events:
        if event == "start":
            continue
        if element.tag in (f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell"):
            value, times = (
                _ods_value(element),
                int(element.get(f"{_TABLE}number-columns-repeated", 1)),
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
            yield from ((number + again, cells) for again in range(1, times + 1 if cells else 0))
            number, cells, empty = number + times, [], 0
            element.clear()
        elif element.tag == f"{_TABLE}table":
            return


def _ods_value(cell: Any) -> Any:
    kind, value = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_OFFICE}value")
    shown = " ".join(map(_ods_text, cell.findall(f"{_TEXT}p")))
    if value is None or shown.startswith(("#", "Err:")):
        return shown
    return _percentage(value) if kind == "percentage" else float(value)


def _ods_text(element: Any) -> str:
    if element.tag == f"{_TEXT}s":
        return " " * min(int(element.get(f"{_TEXT}c", 1)), 100)
    return (element.text or "") + "".join(_ods_text(each) + (each.tail or "") for each in element)
