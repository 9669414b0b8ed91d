"""Which rows are modules, and which are parents, headings, totals or remarks."""

from problems.readers.tables.rows.line import Line
from problems.readers.tables.rows.roles import module_lines

__all__ = ["Line", "module_lines"]
