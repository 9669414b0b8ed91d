"""The numbers of a column, in one unit."""

import math
import re
from decimal import Decimal
from typing import NamedTuple

from problems.errors import shown
from problems.readers.sheets import Cell, Formatted, Row
from problems.readers.tables.cells import could_be_two, is_blank, number_of, text_of
from problems.readers.tables.state import Column, Meaning
from problems.readers.tables.vocabulary import units
from problems.readers.tables.vocabulary.redundancy import count_in
from problems.readers.tables.vocabulary.titles import RATES, SHARES, TIMES, scale_of

MOST_ROUNDING = 0.05  # relative: "2" is not taken to stand for 2.4
LARGEST_ADDEND = 1e100  # so that no sum overflows

_NEAR_ONE = ("reliability", "coverage", "switch", "voter")
_UP, _DOWN = ("reliability", "availability"), ("unreliability", "unavailability")
_TWICE = re.compile(r"([^()]{1,40}?) ?\(([~≈]? ?\d[\d.,]* ?[^\W\d]+)\)")  # 87,600 h (10 years)
_MULTIPLES = {"k": Decimal("1e3"), "K": Decimal("1e3"), "M": Decimal("1e6")}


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
        return min(0.5 / abs(float(self.typed.scaleb(-last))), MOST_ROUNDING) + 1e-12


def figure_of(column: Column, row: Row) -> Figure | None:
    """None for an empty cell. Raises a ValueError that says what is wrong with it."""
    cells = row.at(column.place), "" if column.unit_place is None else row.at(column.unit_place)
    figure: Figure | None = column.figures.get(cells)
    if not figure and not is_blank(cells[0]):
        figure = column.figures[cells] = _read(column, *cells)
    return figure


def if_readable(column: Column, row: Row) -> Figure | None:
    try:
        return figure_of(column, row)
    except ValueError:
        return None


def addend(column: Column, row: Row) -> float:
    """A cell as a quantity that adds up over parts: a rate, −ln R or an amount. 0 if it is none."""
    figure = if_readable(column, row)
    value, meaning = float(figure.value) if figure else 0.0, column.meaning
    if not 1 / LARGEST_ADDEND < value < LARGEST_ADDEND:
        return 0.0
    if meaning in _UP:
        return -math.log(value) if value < 1 else 0.0
    if meaning in _DOWN:
        return -math.log1p(-value) if value < 1 else 0.0
    return 1 / value if meaning == "mtbf" else value


def rounding_of(column: Column, row: Row) -> float:
    """Of an addend, relative."""
    figure, size = if_readable(column, row), addend(column, row)
    if not figure or not size:
        return 0.0
    if column.meaning in (*_UP, *_DOWN):
        return figure.rounding * (1 if column.meaning in _UP else float(figure.value)) / size
    return figure.rounding


def is_in_unit_as_shown(cell: Formatted, column: Column) -> bool:
    """Hours that are shown in thousands under "MTBF (kh)" are not stored in thousands."""
    if cell.shown_in == 1 or units.is_unit(cell.unit):
        return True
    if column.meaning in (*RATES, *TIMES):
        return scale_of(column.meaning, column.unit) == cell.shown_in
    return any(
        letter in column.title.unit and size == cell.shown_in for letter, size in _MULTIPLES.items()
    )


def _read(column: Column, cell: Cell, beside: Cell) -> Figure:
    if column.meaning in TIMES and isinstance(cell, str) and (twice := _TWICE.fullmatch(cell)):
        first, again = (_read(column, each, beside) for each in twice.groups())
        if not math.isclose(first.value, again.value, rel_tol=first.rounding + again.rounding):
            raise ValueError(f"gives two times that do not agree: {shown(cell)}")
        return first
    number, unit = number_of(_respelt(column, cell) if isinstance(cell, str) else cell, column.mark)
    if column.meaning not in SHARES and could_be_two(cell, column.is_life):
        raise ValueError(f"must be one number, not {shown(cell)}")
    if isinstance(cell, Formatted) and is_in_unit_as_shown(cell, column):
        number /= cell.shown_in
    elif isinstance(cell, Formatted):
        unit = ""  # such as the k after a number shown in thousands
    unit = unit or ("" if is_blank(beside) else text_of(beside))
    if column.is_resource:
        return Figure(number * _conversion(column, cell, number, unit), number, unit or column.unit)
    return _of_a_field(column, cell, number, unit)


def _respelt(column: Column, text: str) -> Cell:
    """Words that are figures in such a column: annual, 1:30, two."""
    if column.meaning == "test_interval":
        return units.as_time(text)
    if column.meaning == "mttr" and ":" in text and scale_of("mttr", column.unit) == 1:
        return units.from_clock(text)
    return (column.meaning in (Meaning.QUANTITY, "required") and count_in(text)) or text


def _of_a_field(column: Column, cell: Cell, number: Decimal, unit: str) -> Figure:
    field = column.meaning
    if field in TIMES and unit in _MULTIPLES:
        number, unit = number * _MULTIPLES[unit], ""
    if field in RATES and unit == "%" and column.unit:  # of the units, in the title's time
        unit += column.unit.removeprefix("%").removeprefix("1")
    if not unit and column.unit == "%" and field in _NEAR_ONE and number <= 1:
        raise ValueError(
            f"is {shown(cell)} in a column of percentages; write {number * 100:f} or {number}%"
        )
    if (scale := scale_of(field, unit or column.unit)) is None:
        raise ValueError(f"is {shown(text_of(cell))}, and {unit!r} is not a unit of {field}")
    return Figure(number * scale if scale != 1 else number, number, unit or column.unit)


def _conversion(column: Column, cell: Cell, number: Decimal, unit: str) -> Decimal:
    """Into the column's unit, which is its title's or else that of its first row."""
    own, is_titled = column.unit, bool(column.title.unit)
    is_a_sign = unit in units.CURRENCY_SIGNS  # or none
    if not number or (is_titled and is_a_sign and not (unit and units.resource_unit(own))):
        return Decimal(1)  # such as $5 under a title in a currency that has no sign of its own
    if is_a_sign and own in units.CURRENCY_SIGNS and not (unit and own):
        return Decimal(1)
    text = shown(text_of(cell) if unit in text_of(cell) else f"{text_of(cell)} {unit}")
    if not (unit and own):
        has = f"is in {own}" if own else "has no unit"
        flag = column.flag(column.said, own or unit)
        raise ValueError(
            f"is {text}, but the column {has}; if its bare numbers are too, give {flag}"
        )
    if factor := units.conversion(unit, own):
        return factor
    raise ValueError(f"is {text}, but the column is in {own}; write it in {own}")
