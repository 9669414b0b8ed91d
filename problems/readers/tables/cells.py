"""A column, and what its cells give."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from problems import quantities
from problems.errors import shown
from problems.readers.tables.sheets import Cell
from problems.readers.tables.titles import RATES, SHARES, TIMES, WORDS
from problems.spelling import decimal_marks, plainly, tidy

_CURRENCY = "$€£¥"
_NONE = {"", "-", "–", "—", "n/a", "na"}
_NEAR_ONE = ("reliability", "coverage", "switch", "voter")
_BARE = re.compile(r"([\d.]+(?:[eE][+-]?\d+)?)(?:/(\d+))?")
_UNIT = rf"[%{_CURRENCY}]|[^\W\d]{{1,5}}(?:\^?[23])?|"
_AMOUNT = re.compile(rf"([{_CURRENCY}]?) ?([\d.,'’ ]*\d\.?(?:e[+-]?\d+)?(?:/\d+)?) ?({_UNIT})")


class Column(NamedTuple):
    place: int
    title: str
    path: tuple[str, ...]  # to the module's field; empty for a note
    scale: Decimal = Decimal(1)
    unit: str = ""

    @property
    def field(self) -> str:
        return ".".join(self.path)

    @property
    def is_resource(self) -> bool:
        return self.field.startswith("uses")

    def of(self, cells: Sequence[Cell]) -> Cell:
        return cells[self.place] if self.place < len(cells) else ""


def is_numeric(cell: Cell) -> bool:
    """Whether it starts with a number."""
    return not isinstance(cell, str) or bool(marks_of(cell))


def is_amount(cell: Cell) -> bool:
    """A number with at most a short unit: not a date, a part number or a sentence."""
    return not isinstance(cell, str) or bool(_AMOUNT.fullmatch(tidy(cell).casefold()))


def marks_of(cell: Cell) -> list[str]:
    return decimal_marks(tidy(cell).lstrip(f"{_CURRENCY} ")) if isinstance(cell, str) else []


def split_unit(cell: Cell) -> tuple[Cell, str]:
    found = _AMOUNT.fullmatch(tidy(cell).casefold()) if isinstance(cell, str) else None
    return (found[2], found[1] + found[3]) if found else (cell, "")


class Reader:
    """Reads the cells of one column. `mark` is the decimal mark; "?" is a point unless in doubt."""

    def __init__(self, column: Column, mark: str | None, cells: Iterable[Cell]) -> None:
        self.column, self._mark = column, mark
        units = [split_unit(cell)[1] for cell in cells] if column.is_resource else []
        first = next(filter(None, units), "")
        # Units are not converted, so those in cells must be the title's, or else all the same.
        self._units = {"", first if first in _CURRENCY else column.unit}
        if not column.unit and first not in _CURRENCY:
            self._units = {units[0]}

    def value(self, cell: Cell) -> Any:
        """None for an empty cell that may be so."""
        column, field = self.column, self.column.field
        if isinstance(cell, str) and cell.casefold() in _NONE:
            if column.is_resource:
                raise ValueError(f"is {shown(cell) if cell else 'empty'}; write 0 if none is used")
            return None
        if field == "reach":
            return [re.split(r"[\s,]+", spare.strip()) for spare in re.split("[;|]", str(cell))]
        if field in WORDS:
            return cell
        if column.is_resource:
            number, unit = split_unit(cell)
            amount = quantities.amount(self._plain(number))
            if unit not in self._units and amount:
                expected = f"is in {max(self._units)}" if any(self._units) else "has no unit"
                raise ValueError(f"is {shown(cell)}, but the column {expected}")
            return amount
        cell = self._plain(cell)
        if field not in (*RATES, *TIMES):
            return (quantities.probability if field in SHARES else quantities.amount)(
                self._scaled(cell)
            )
        number = (quantities.rate if field in RATES else quantities.duration)(self._scaled(cell))
        # Where it can, a value keeps its unit, so that it can be checked against the sheet.
        if not _BARE.fullmatch(str(cell)):
            return cell
        known = column.unit in (quantities.PER_HOUR if field in RATES else quantities.HOURS)
        unit = column.unit.upper() if column.unit in ("fit", "fpmh") else column.unit
        return f"{cell} {unit}" if known and unit and "/" not in str(cell) else number

    def _plain(self, cell: Cell) -> Cell:
        if not isinstance(cell, str):
            return cell
        unsure = self._mark == "?"
        return plainly(tidy(cell), "." if unsure else self._mark, comma_is_unsure=unsure)

    def _scaled(self, cell: Cell) -> Cell:
        """By the title's unit, unless the cell has one of its own."""
        bare = _BARE.fullmatch(str(cell))
        if self.column.scale == 1 or not bare:
            return cell
        quantities.amount(cell)
        number = Decimal(bare[1]) / Decimal(bare[2] or 1)
        if self.column.field in _NEAR_ONE and number <= 1:
            raise ValueError(
                f"is {shown(cell)} in a column of percentages; write {number * 100:f} or {number}%"
            )
        return number * self.column.scale
