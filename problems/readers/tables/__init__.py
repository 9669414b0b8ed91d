"""A sheet of cells to modules: `header` finds the table, `rules` judge it, `modules` build it.

`reading` applies them in turn. It is not imported here, as most commands read no table.
"""

from problems.readers.tables.locating import located
from problems.readers.tables.state import Request, Table

__all__ = ["Request", "Table", "located"]
