"""A sheet of cells to modules, in stages: layout, column meanings, row roles, modules."""

from problems.readers.tables.account import Request
from problems.readers.tables.reading import Table, read_table

__all__ = ["Request", "Table", "read_table"]
