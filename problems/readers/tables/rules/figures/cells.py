"""Rules on cells that were read without fault, but may well mean something else."""

from itertools import pairwise

from problems.readers.tables.cells import is_blank, text_of
from problems.readers.tables.figures import addend
from problems.readers.tables.state import Column, Line, Meaning, Table
from problems.readers.tables.vocabulary.redundancy import read_redundancy


def merged_cells(table: Table) -> None:
    """One figure for several modules may be their sum, and one 1oo2 a chain that is duplicated."""
    pairs = [(a, b) for a, b in pairwise(table.parts) if b.row.merged and a.name != b.name]
    for column in table.columns:
        merged = [line for pair in pairs if column.place in pair[1].row.merged for line in pair]
        if lines := [line for line in merged if _could_be_for_all(table, column, line)]:
            doubt = "a cell is merged over several modules, and was read as for each on its own"
            table.warn(column, f"{table.place(*lines)}: {doubt}")


def _could_be_for_all(table: Table, column: Column, line: Line) -> bool:
    if column.meaning == Meaning.REDUNDANCY and not table.request.by:
        read = read_redundancy(text_of(line.row.at(column.place)))
        return bool(read and read.has_spares)
    is_used = column.adds_up and table.matters(column) and not column.source
    return is_used and addend(column, line.row) > 0


def dashes_among_counts(table: Table) -> None:
    """Among cells such as 2oo3, a dash may mean no spare."""
    for column in table.read_as(Meaning.REDUNDANCY):
        read = (read_redundancy(text_of(cell)) for cell in set(column.cells))
        dashes = [e for e in table.parts if (cell := e.row.at(column.place)) and is_blank(cell)]
        if dashes and any(each and (each.units or each.spares) for each in read):
            doubt = "a dash was read as any number of spares; for none, write none"
            table.warn(column, f"{table.place(*dashes)}: {doubt}")
