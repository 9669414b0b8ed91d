"""The binary workbooks of Excel 97 to 2003."""

import io
import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import pairwise
from typing import Any

import xlrd
from xlrd.biffh import XL_EOF, is_cell_opcode

from problems.readers.sheets.grid import (
    NEVER_CALCULATED,
    Grid,
    Merge,
    TooLargeError,
    error_cell,
)
from problems.readers.sheets.number_formats import GENERAL, as_shown
from problems.readers.sheets.runs import LOWERED, RAISED, Run, Styled, styled_text
from problems.readers.sheets.sheet import Sheet
from problems.readers.sheets.skimming import NamedReader
from problems.readers.sheets.workbooks.row_groups import RowMarks, with_groups_opened

# The record of the author, as xlwt writes it. That library cannot calculate: it stores empty text
# in place of each formula's result, and in no other cell.
_XLWT_SIGNATURE = b"\x5c\x00\x70\x00None    "
_SHIFTS = {1: RAISED, 2: LOWERED}  # by a font's escapement


def xls_readers(content: bytes) -> list[NamedReader]:
    book = xlrd.open_workbook(
        file_contents=content,
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
        logfile=io.StringIO(),  # or it prints its remarks
    )
    read = partial(_read, book, _XLWT_SIGNATURE in content)
    return [
        (name, None if book._sheet_visibility[index] else partial(read, index))
        for index, name in enumerate(book.sheet_names())
    ]


def _read(book: Any, from_xlwt: bool, index: int, grid: Grid) -> Sheet:
    most_rows = grid.most_rows if grid.is_skimming else math.inf
    with _ending_after(most_rows, book) as rows_seen:
        loaded = book.sheet_by_index(index)
    if book.on_demand:  # which the oldest versions of the format do not allow
        book.unload_sheet(index)
    sheet = _sheet(book, loaded, grid, from_xlwt)
    if len(rows_seen) > most_rows:
        raise TooLargeError(loaded.nrows)
    return sheet


@contextmanager
def _ending_after(most_rows: float, book: Any) -> Iterator[set[bytes]]:
    """xlrd loads a sheet whole, so it is told that the sheet ends there."""
    rows_seen: set[bytes] = set()
    next_record = book.get_record_parts

    def next_record_or_end() -> Any:
        code, _, data = record = next_record()
        if is_cell_opcode(code):
            rows_seen.add(data[:2])
        return (XL_EOF, 0, b"") if len(rows_seen) > most_rows else record

    book.get_record_parts = next_record_or_end if most_rows < math.inf else next_record
    try:
        yield rows_seen
    finally:
        book.get_record_parts = next_record


def _sheet(book: Any, sheet: Any, grid: Grid, from_xlwt: bool) -> Sheet:
    marks = {
        index + 1: RowMarks(row.outline_level, bool(row.hidden), row.outline_group_starts_ends)
        for index, row in sheet.rowinfo_map.items()
    }
    for index in range(sheet.nrows):
        mark = marks.get(index + 1, RowMarks())
        runs = sheet.rich_text_runlist_map
        values = [
            _styled(book, cell, runs.get((index, place), []), from_xlwt)
            for place, cell in enumerate(sheet.row(index))
        ]
        grid.add(index + 1, values, mark.outline, mark.hidden)
    merges = [Merge(left, top + 1, bottom) for top, bottom, left, _ in sheet.merged_cells]
    # xlrd does not tell whether a filter is in use, only that the sheet has one.
    filtered = any(
        name.name == "_FilterDatabase" and name.scope == sheet.number for name in book.name_obj_list
    )
    rows = with_groups_opened(grid.finish(merges), marks, filtered)
    hidden = (place for place, each in sheet.colinfo_map.items() if each.hidden or not each.width)
    return Sheet(None, rows, hidden_columns=frozenset(hidden))


def _styled(book: Any, cell: Any, runs: list[tuple[int, int]], from_xlwt: bool) -> Styled | None:
    """`runs` are where in a cell's text each further font starts."""
    if cell.ctype in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
        return None
    style, value = book.xf_list[cell.xf_index], cell.value
    indent = style.alignment.indent_level
    if cell.ctype == xlrd.XL_CELL_ERROR:
        value = error_cell(xlrd.error_text_from_code.get(value, ""))
    elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
        value = bool(value)
    elif cell.ctype != xlrd.XL_CELL_TEXT:
        known = book.format_map.get(style.format_key)
        unspelt = "yyyy-mm-dd" if cell.ctype == xlrd.XL_CELL_DATE else GENERAL
        value = as_shown(value, (known and known.format_str) or unspelt, bool(book.datemode))
    elif value == "" and from_xlwt:
        value = NEVER_CALCULATED
    elif runs:
        return styled_text(_runs(book, value, {0: style.font_index, **dict(runs)}), indent)
    return Styled(value, indent, bool(book.font_list[style.font_index].struck_out))


def _runs(book: Any, text: str, fonts: dict[int, int]) -> Iterator[Run]:
    """`fonts` are by where they start, counted in the units of UTF-16."""
    units = text.encode("utf-16-le", "surrogatepass")
    for start, end in pairwise([*fonts, len(units)]):
        font = book.font_list[fonts[start]]
        part = units[2 * start : 2 * end].decode("utf-16-le", "replace")
        yield Run(part, bool(font.struck_out), _SHIFTS.get(font.escapement, 0))
