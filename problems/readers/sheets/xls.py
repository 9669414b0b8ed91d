"""The binary workbooks of Excel 97 to 2003."""

import io
from typing import Any

import xlrd

from problems.readers.sheets.grid import NEVER_CALCULATED, Grid, Merge, Styled, error_cell
from problems.readers.sheets.sheet import Sheet
from problems.readers.sheets.xlsx import RowMarks, as_shown, with_groups_opened

# The record of the author, as xlwt writes it. That library cannot calculate: it stores empty text
# in place of each formula's result, and in no other cell.
_XLWT_SIGNATURE = b"\x5c\x00\x70\x00None    "


def xls_sheets(content: bytes) -> list[Sheet]:
    grid, sheets = Grid(), []
    from_xlwt = _XLWT_SIGNATURE in content
    with xlrd.open_workbook(
        file_contents=content,
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
        logfile=io.StringIO(),  # or it prints its remarks
    ) as book:
        for index in range(book.nsheets):
            sheet = book.sheet_by_index(index)
            hidden = Sheet(sheet.name, [], hidden=True)
            sheets.append(hidden if sheet.visibility else _sheet(book, sheet, grid, from_xlwt))
            book.unload_sheet(index)
    return sheets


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
    return Sheet(sheet.name, rows, hidden_columns=frozenset(hidden))


def _styled(book: Any, cell: Any, runs: list[tuple[int, int]], from_xlwt: bool) -> Styled | None:
    """`runs` are where in a cell's text each further font starts."""
    if cell.ctype in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
        return None
    style, value = book.xf_list[cell.xf_index], cell.value
    if cell.ctype == xlrd.XL_CELL_ERROR:
        value = error_cell(xlrd.error_text_from_code.get(value, ""))
    elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
        value = bool(value)
    elif cell.ctype != xlrd.XL_CELL_TEXT:
        known = book.format_map.get(style.format_key)
        unspelt = "yyyy-mm-dd" if cell.ctype == xlrd.XL_CELL_DATE else "General"
        value = as_shown(value, (known and known.format_str) or unspelt, bool(book.datemode))
    elif value == "" and from_xlwt:
        value = NEVER_CALCULATED
    fonts = {0: style.font_index, **dict(runs)}.values()
    struck = all(book.font_list[font].struck_out for font in fonts)
    return Styled(value, style.alignment.indent_level, struck)
