"""A table as it is being read: what the rules look at, decide, and say of it."""

from problems.readers.tables.state.column import Column, Meaning
from problems.readers.tables.state.line import Line, Role, RowMeaning, row_flag
from problems.readers.tables.state.table import Request, Table

__all__ = ["Column", "Line", "Meaning", "Request", "Role", "RowMeaning", "Table", "row_flag"]
