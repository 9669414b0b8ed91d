"""Rules on the units of a column, and on how its numbers are written."""

import re
from collections.abc import Iterable
from itertools import islice

from problems.readers.sheets import Cell, Formatted
from problems.readers.tables import cells
from problems.readers.tables.cells import is_number, marks_of, text_of, unit_of
from problems.readers.tables.figures import is_in_unit_as_shown
from problems.readers.tables.rules.columns.given import MARKS
from problems.readers.tables.state import Column, Meaning, Table
from problems.readers.tables.vocabulary import units
from problems.readers.tables.vocabulary.titles import NAMES, RATES, SHARES, TIMES, scale_of

MOST_UNITS = 50  # different ones, in a column of them

_EITHER = re.compile(r"(?<![\d.,])[1-9]\d{0,2}([.,])\d{3}(?![\d.,]|[eE][-+\d])")  # such as 1,234


def columns_of_units(table: Table) -> None:
    """Cells such as kg and years are units. A bare power of ten is one only under Unit."""
    for column in table.undecided():
        title, texts = column.title, set(map(text_of, column.cells))
        if title.meaning in NAMES[:2] or len(texts) > MOST_UNITS:
            continue
        known = {text for text in texts if _is_a_unit(text, title.words in ("unit", "units"))}
        if 2 * len(known) < max(len(texts), 1) or any(map(is_number, texts - known)):
            continue
        is_titled = not title.words or units.is_named_in(title.words)
        # A column of A is no ampere. Beside "per hour", "per cycle" is a unit too, to be refused.
        is_plain = any(map(units.per_hour, known)) or (known == texts and max(map(len, texts)) > 1)
        if is_titled or (is_plain and title.meaning in (None, "description")):
            column.meaning = Meaning.UNIT


def _is_a_unit(text: str, may_be_bare: bool) -> bool:
    is_bare = is_number(text) and not unit_of(text)
    is_known = units.is_unit(text) or units.is_pieces(text)
    return is_known and not text.isdigit() and (may_be_bare or not is_bare)


def units_beside_figures(table: Table) -> None:
    """A column of units serves the nearest column of figures that they fit, looking left first."""
    for source in table.read_as(Meaning.UNIT):
        texts = set(map(text_of, source.cells))
        for column in table.columns[: source.place][::-1] + table.columns[source.place + 1 :]:
            if column.unit_place is None and any(_fits(text, column) for text in texts):
                column.unit_place = source.place
                break
        else:
            source.meaning = Meaning.NOTE


def _fits(unit: str, column: Column) -> bool:
    if column.is_resource:
        return units.resource_unit(unit) is not None
    return column.meaning in (*RATES, *TIMES) and scale_of(column.meaning, unit) is not None


def unit_of_the_first_row(table: Table) -> None:
    """A resource with no unit in its title is in that of its first amount. A 0 needs none."""
    for column in (each for each in table.columns if each.is_resource and not each.unit):
        for row in table.likely_parts:
            if is_number(cell := row.at(column.place)) and re.search("[1-9]", text_of(cell)):
                beside = "" if column.unit_place is None else text_of(row.at(column.unit_place))
                column.unit = unit_of(cell) or beside
                break


def output_and_demand(table: Table) -> None:
    """Only their ratio counts, so they must be in one unit."""
    pair = table.read_as("output", "demand")
    if len({column.unit for column in pair}) > 1 and not any(each.is_settled for each in pair):
        advice = {"both play no part": " ".join(column.flag("note") for column in pair)}
        table.refuse(pair[0], "output and demand must be in one unit; convert one of them", advice)
    for column in pair:
        column.unit = ""


def reliability_over_a_time(table: Table) -> None:
    """A reliability is taken to be over the mission, whatever time its title gives."""
    for column in table.read_as(*SHARES):
        span = re.fullmatch(r"(?:t ?= ?|@ ?|at )?(\d+(?:\.\d+)?) ?(\D+)", column.unit)
        if span and (unit := units.hours_in(span[2])):
            column.unit, hours, mission = "", float(span[1]) * float(unit), table.request.mission
            if mission and abs(hours / mission - 1) > 0.01:
                whole = f"the whole mission, which is {mission:,g} h and not {hours:,g} h"
                table.warn(column, f"was read as over {whole}")


def unknown_units(table: Table) -> None:
    """A rate, time or share in an unknown unit is refused. For any other field it is a guess."""
    for column in table.columns:
        meaning, unit = column.meaning, column.unit
        if column.is_resource or not column.holds_figures or scale_of(meaning, unit):
            continue
        if column.is_guessed or meaning not in (*RATES, *TIMES, *SHARES):
            column.is_guessed = not column.is_settled
        else:
            known = ["FIT", "/h", "/year"] if meaning in RATES else ["h", "years"]
            known = ["%"] if meaning in SHARES else known
            advice = {f"it is {each}": table.flag(column, column.said, each) for each in known}
            table.refuse(column, f"{unit!r} is not a unit of {meaning}", advice)
        column.unit = ""


def decimal_marks(table: Table) -> None:
    """A number like 1,234 is read as the others in its column, and in those that matter, show."""
    shown_by = {c: _marks_shown(_cells(table, c)) for c in table.columns if c.holds_figures}
    limited = table.request.limited
    trusted = [marks for c, marks in shown_by.items() if not c.is_resource or c.resource in limited]
    anywhere: set[str] = set().union(*shown_by.values())
    point_by_default = table.sheet.delimiter in (",", None)
    for column, own in shown_by.items():
        marks = own.union(*trusted) or (anywhere if point_by_default or "," in anywhere else set())
        default = "?" if point_by_default and not marks else None
        column.mark = column.mark or (min(marks) if len(marks) == 1 else default)
        column.figures.clear()
    if {","} in shown_by.values():
        table.account.has_decimal_comma = True
        table.account.notes.add("Numbers have a decimal comma.")


def _cells(table: Table, column: Column) -> set[Cell]:
    return {line.row.at(column.place) for line in table.unskipped}


def _marks_shown(column: Iterable[Cell]) -> set[str]:
    """The decimal marks that some cell cannot be read without."""
    marked = [cell for cell in column if isinstance(cell, str) and ("." in cell or "," in cell)]
    plain = {cell for cell in marked if cells.is_plain(cell)}  # these can only show a point
    telling = [cell for cell in marked if cell not in plain and is_number(cell)]
    telling += islice((cell for cell in plain if len(marks_of(cell)) == 1), 1)
    return {marks[0] for marks in map(marks_of, telling) if len(marks) == 1}


def thousands_or_decimals(table: Table) -> None:
    """Where no other number tells, 45,000 is in thousands by its last zero. 1,234 is refused."""
    for column in (c for c in table.columns if c.holds_figures and c.mark in (None, "?")):
        found = (_EITHER.search(cell) for cell in column.cells if isinstance(cell, str))
        unsure = [each[0] for each in found if each and (each[1] == "," or not column.mark)]
        if not unsure or not table.matters(column):
            continue
        text, column.mark = unsure[0], "."
        whole, fraction = re.sub("[.,]", "", text), text.replace(",", ".")
        advice = {
            f"it is {fraction if mark in text else whole}": table.flag(column, column.said, name)
            for name, mark in MARKS.items()
        }
        if table.sheet.delimiter == ";" or not any(re.search(r",\d\d0", t) for t in unsure):
            table.refuse(column, f"{text!r} could be {whole} or {fraction}", advice)
        elif not (_is_in_hours(column) or any(text_of(c).isdigit() for c in column.cells)):
            table.account.warnings.add(f"{column}: {text!r} was read as {whole}", advice)


def _is_in_hours(column: Column) -> bool:
    """Nobody gives a life to the thousandth of an hour."""
    return column.is_life and column.meaning in TIMES and scale_of("mtbf", column.unit) == 1


def bounds_as_figures(table: Table) -> None:
    """A figure such as 100,000+ or <5 is read as its bound."""
    for column in filter(table.matters, table.columns):
        if bounds := list(filter(cells.is_bound, _cells(table, column))):
            table.warn(column, f"a bound such as {min(bounds)!r} was read as the figure itself")


def shown_in_thousands(table: Table) -> None:
    """A format that divides by 1,000 leaves in doubt which figure the title's unit is for."""
    for column in (each for each in table.columns if each.holds_figures and each.title.unit):
        scaled = [
            each for each in column.cells if isinstance(each, Formatted) and each.shown_in > 1
        ]
        if scaled and not units.is_unit((cell := min(scaled)).unit):
            read = cell.value / cell.shown_in if is_in_unit_as_shown(cell, column) else cell.value
            table.warn(
                column,
                f"its format shows numbers divided by {cell.shown_in:,}, and the one stored as "
                f"{cell.value:.6g} was read as {read:.6g} {column.unit}",
            )
