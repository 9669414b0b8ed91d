"""The numbers of a column, in one unit."""

from collections.abc import Collection, Sequence
from decimal import Decimal
from itertools import islice
from typing import NamedTuple

from problems.errors import shown
from problems.readers.sheets import Cell, Formatted, Row
from problems.readers.tables.account import DECIMAL_COMMA, Account
from problems.readers.tables.cells import (
    is_blank,
    is_number,
    is_plain,
    marks_of,
    number_of,
    text_of,
)
from problems.readers.tables.columns import Column
from problems.readers.tables.layout import Layout
from problems.readers.tables.vocabulary import units
from problems.readers.tables.vocabulary.redundancy import count_in
from problems.readers.tables.vocabulary.titles import RATES, TIMES, scale_of

MOST_ROUNDING = 0.05  # relative: "2" is not taken to stand for 2.4

_NEAR_ONE = ("reliability", "coverage", "switch", "voter")
_MULTIPLES = {"k": Decimal("1e3"), "M": Decimal("1e6")}


class Figure(NamedTuple):
    value: Decimal  # per hour, in hours, or in the resource's unit
    typed: Decimal
    unit: str  # as typed, in the cell or the title

    @property
    def digits(self) -> int:
        return len(self.typed.normalize().as_tuple().digits)

    @property
    def rounding(self) -> float:
        """Relative. Zeros at the end of a whole number may be rounding, past its third digit."""
        if not self.typed:
            return 0.0
        last = int(self.typed.as_tuple().exponent)
        if last >= 0:
            last = max(last, self.typed.adjusted() + 1 - max(self.digits, 3))
        return min(0.5 * 10.0**last / abs(float(self.typed)), MOST_ROUNDING) + 1e-12


class Figures:
    """Reads the cells of one column. `mark` is the decimal mark, as `number_of` takes it."""

    def __init__(self, column: Column, mark: str | None, rows: Sequence[Row]) -> None:
        self.column, self._mark = column, mark
        self._known: dict[tuple[Cell, Cell], Figure] = {}
        self.unit = column.unit
        if column.is_resource and not self.unit:
            self.unit = next(
                (unit for row in rows if (unit := self._own_unit(row)) is not None), ""
            )

    def of(self, row: Row) -> Figure | None:
        """None for an empty cell. Raises a ValueError that says what is wrong with it."""
        place = self.column.unit_place
        cells = row.at(self.column.place), "" if place is None else row.at(place)
        if figure := self._known.get(cells):
            return figure
        if is_blank(cells[0]):
            return None
        figure = self._known[cells] = self._read(*cells)
        return figure

    def if_readable(self, row: Row) -> Figure | None:
        try:
            return self.of(row)
        except ValueError:
            return None

    def _own_unit(self, row: Row) -> str | None:
        """Of a number other than 0, which needs none."""
        cell, place = row.at(self.column.place), self.column.unit_place
        try:
            number, unit = number_of(cell, self._mark or ".")
        except ValueError:
            return None
        return (unit or ("" if place is None else text_of(row.at(place)))) if number else None

    def _read(self, cell: Cell, beside: Cell) -> Figure:
        if self.column.meaning == "test_interval" and isinstance(cell, str):
            cell = units.as_time(cell)
        elif self.column.meaning == "mttr" and isinstance(cell, str) and ":" in cell:
            cell = units.from_clock(cell) if scale_of("mttr", self.unit) == 1 else cell
        elif self.column.meaning == "quantity" and isinstance(cell, str):
            cell = count_in(cell) or cell
        number, unit = number_of(cell, self._mark)
        if isinstance(cell, Formatted) and _is_in_unit_as_shown(cell, self.column):
            number /= cell.shown_in
        elif isinstance(cell, Formatted) and cell.shown_in > 1:
            unit = ""  # such as the k after a number shown in thousands
        unit = unit or ("" if is_blank(beside) else text_of(beside))
        if self.column.is_resource:
            return Figure(number * self._conversion(cell, number, unit), number, unit or self.unit)
        field = self.column.meaning
        if field in TIMES and unit in _MULTIPLES:
            number, unit = number * _MULTIPLES[unit], ""
        if field in RATES and unit == "%" and self.unit:  # of the units, in the title's time
            unit = unit + self.unit.removeprefix("%").removeprefix("1")
        if not unit and self.unit == "%" and field in _NEAR_ONE and number <= 1:
            raise ValueError(
                f"is {shown(cell)} in a column of percentages; write {number * 100:f} or {number}%"
            )
        if (scale := scale_of(field, unit or self.unit)) is None:
            raise ValueError(f"is {shown(text_of(cell))}, and {unit!r} is not a unit of {field}")
        return Figure(number * scale if scale != 1 else number, number, unit or self.unit)

    def _conversion(self, cell: Cell, number: Decimal, unit: str) -> Decimal:
        only_signs = self.unit in units.CURRENCY_SIGNS and unit in units.CURRENCY_SIGNS
        if (
            not number
            or (not unit and self.column.unit)
            or (only_signs and not (unit and self.unit))
        ):
            return Decimal(1)
        if unit in units.CURRENCY_SIGNS and self.column.unit and not units.resource_unit(self.unit):
            return Decimal(1)  # $5 under a title in a currency that has no sign of its own
        if unit and self.unit and (factor := units.conversion(unit, self.unit)):
            return factor
        expected = f"is in {self.unit}" if self.unit else "has no unit"
        if unit and self.unit:
            remedy = f"write it in {self.unit}"
        else:
            remedy = "give the unit of the bare numbers, as in " + self.column.flag(
                f"{self.column.said} (UNIT)"
            )
        text = text_of(cell) if unit in text_of(cell) else f"{text_of(cell)} {unit}"
        raise ValueError(f"is {shown(text)}, but the column {expected}; {remedy}")


def figures_of(
    layout: Layout, columns: Sequence[Column], limited: Collection[str], account: Account
) -> list[Figures]:
    """A number like 1,234 is read as the others in its column, and in those that matter, show."""
    columns = [each for each in columns if each.holds_figures]
    cells = {each: {row.at(each.place) for row in layout.rows} for each in columns}
    shown_by = {column: _marks_shown(cells[column]) for column in columns}
    trusted = [marks for c, marks in shown_by.items() if not c.is_resource or c.resource in limited]
    anywhere: set[str] = set().union(*shown_by.values())
    point_by_default = layout.sheet.delimiter in (",", None)
    if any(marks == {","} for marks in shown_by.values()):
        account.notes.add(DECIMAL_COMMA)

    def mark(column: Column) -> str | None:
        marks = shown_by[column].union(*trusted)
        if point_by_default or "," in anywhere:
            marks = marks or anywhere
        return min(marks) if len(marks) == 1 else "?" if point_by_default and not marks else None

    for column in columns:
        scaled = (
            cell for cell in cells[column] if isinstance(cell, Formatted) and cell.shown_in > 1
        )
        cell = min(scaled, default=None)
        if cell and not column.settled and column.unit and not units.is_unit(cell.unit):
            reading = (
                cell.value / cell.shown_in if _is_in_unit_as_shown(cell, column) else cell.value
            )
            account.warnings.add(
                f"{column}: its format shows numbers divided by {cell.shown_in:,}, and the one "
                f"stored as {cell.value:.6g} was read as {reading:.6g} {column.unit}; confirm "
                f"that with {column.flag(column.said)}"
            )
    with_life = [
        row
        for row in layout.rows[:1000]
        if any(is_number(row.at(c.place)) for c in columns if c.is_life)
    ]
    return [Figures(column, mark(column), with_life + layout.rows) for column in columns]


def _marks_shown(cells: Collection[Cell]) -> set[str]:
    """The decimal marks that some cell cannot be read without."""
    marked = [cell for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell)]
    plain = {cell for cell in marked if is_plain(cell)}  # these can only show a point
    telling = [cell for cell in marked if cell not in plain and is_number(cell)]
    telling += islice((cell for cell in plain if len(marks_of(cell)) == 1), 1)
    return {marks[0] for marks in map(marks_of, telling) if len(marks) == 1}


def _is_in_unit_as_shown(cell: Formatted, column: Column) -> bool:
    """Hours that are shown in thousands under "MTBF (kh)" are not stored in thousands."""
    if cell.shown_in == 1 or units.is_unit(cell.unit):
        return True
    if column.meaning in (*RATES, *TIMES):
        return scale_of(column.meaning, column.unit) == cell.shown_in
    return any(
        letter in column.unit and size == cell.shown_in for letter, size in _MULTIPLES.items()
    )
