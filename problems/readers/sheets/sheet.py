"""What every format is read into: sheets of rows of cells, with the marks that people give them."""

from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple


class Formatted(NamedTuple):
    """A stored number whose format shows a unit, or shows it in thousands or millions."""

    value: Decimal  # as stored; for a percentage, as shown (98.5)
    unit: str = ""  # as the format spells it: kg, years, %, $
    shown_in: int = 1  # 1,000 for a format that ends in a comma


class Unreadable(NamedTuple):
    """A cell that is not empty, but has no value to trust."""

    cause: str  # ends the sentence "the cell is ...": "the error #DIV/0!"


# A number that was stored as one stays a number, so no decimal mark is ever guessed for it.
Cell = str | int | float | Decimal | Formatted | Unreadable


class Row(NamedTuple):
    number: int  # from 1, as the user's program shows it
    cells: list[Cell]  # text is trimmed; an empty cell is ""; there are none at the end
    indents: Mapping[int, int] = {}  # by place: leading spaces, or the format's indent, if any
    outline: int = 0  # its depth in a workbook's row groups
    struck: frozenset[int] = frozenset()  # the places of cells that are struck through
    hidden: bool = False  # by hand or by a filter; not by collapsing its group
    merged: frozenset[int] = frozenset()  # the places of cells that go on from the row above
    amended: frozenset[int] = frozenset()  # the places of cells whose struck part was dropped
    bold: bool = False  # in Markdown, a heading or a row whose first cell is

    def at(self, place: int) -> Cell:
        try:
            return self.cells[place]
        except IndexError:
            return ""

    @property
    def first(self) -> Cell:
        """Of the cells that are not empty."""
        for cell in self.cells:
            if cell != "":
                return cell
        return ""


class Sheet(NamedTuple):
    name: str | None
    rows: list[Row]  # that are not empty; a long sheet beside others has none until `whole`
    delimiter: str | None = None  # if it is from delimited text
    hidden_columns: frozenset[int] = frozenset()
    hidden: bool = False  # such a sheet's rows are not read
    prose: Sequence[str] = ()  # text that is in no row, such as a web page's headings
    top: Sequence[Row] = ()  # the first rows of such a long sheet, without their merges
    read: Callable[[], "Sheet"] | None = None  # reads all of it

    def preview(self) -> "Sheet":
        """With enough of its rows to find a header in."""
        return self._replace(rows=list(self.top)) if self.read else self

    def whole(self) -> "Sheet":
        """With all of its rows. Raises a ProblemError if they are over the limits."""
        return self.read() if self.read else self
