"""A sheet of cells to modules: `header` finds the table, `rules` judge it, `modules` build it."""

from problems.readers.tables.locating import located
from problems.readers.tables.reading import read_table
from problems.readers.tables.state import Request, Table

__all__ = ["Request", "Table", "located", "read_table"]
