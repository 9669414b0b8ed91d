"""What each column means, from its title, its cells, and what the user has said of it."""

from problems.readers.tables.columns.column import Column
from problems.readers.tables.columns.meanings import columns_of

__all__ = ["Column", "columns_of"]
