"""Workbooks, text and Python tables to sheets of cells. Nothing here knows what a cell means."""

from problems.readers.sheets.frames import sheet_of_python
from problems.readers.sheets.sheet import Cell, Formatted, Row, Sheet, Unreadable
from problems.readers.sheets.sources import (
    is_workbook,
    looks_like_table,
    sheets_of_text,
    sheets_of_workbook,
)
from problems.readers.sheets.text.delimited import unguarded

__all__ = [
    "Cell",
    "Formatted",
    "Row",
    "Sheet",
    "Unreadable",
    "is_workbook",
    "looks_like_table",
    "sheet_of_python",
    "sheets_of_text",
    "sheets_of_workbook",
    "unguarded",
]
