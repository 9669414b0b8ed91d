"""Text over or under the table, and the rules on figures that may be in another unit."""

from decimal import Decimal

from problems.errors import shown
from problems.readers.tables.cells import is_number, text_of
from problems.readers.tables.figures import Figure, if_readable
from problems.readers.tables.state import Column, Role, Table
from problems.readers.tables.vocabulary.remarks import units_given
from problems.readers.tables.vocabulary.titles import RATES, TIMES, scale_of
from problems.readers.tables.vocabulary.units import is_unit
from problems.readers.tables.vocabulary.words import key, meanings

IMPLAUSIBLY_FEW = 1e-13  # failures an hour: a rate per hour, under a title in FIT
MANY_A_YEAR = 1e-5  # failures an hour, or 9% a year: more likely a percentage with no sign
FEW_HOURS = 72  # as many could have been meant as months or years
SAMPLE = 1_000  # rows
MOST_REMARKS = 200  # at either end, as a long table may have thousands of headings

_LONG_TIMES = {"test_interval": "months", "weibull.scale": "years", "observed.time": "years"}


def remarks_of(table: Table, with_figures: bool = False) -> list[tuple[str, str]]:
    """Each with its place. A row with a figure of its own gives the unit of that alone."""
    others = table.lines_as(*(role for role in Role if role is not Role.MODULE))
    others = [line for line in others if not line.has_figures or line.role is Role.FOOTER]
    del others[MOST_REMARKS:-MOST_REMARKS]
    return [("text beside the table", text) for text in table.sheet.prose] + [
        (table.place(line), " ".join(filter(None, map(text_of, line.row.cells))))
        for line in (*table.above, *others)
        if with_figures or all(is_unit(text_of(c)) for c in filter(is_number, line.row.cells))
    ]


def _sample(table: Table, column: Column) -> tuple[list[Figure], Decimal]:
    """With the largest of them."""
    read = [figure for line in table.parts[:SAMPLE] if (figure := if_readable(column, line.row))]
    return read, max((figure.value for figure in read), default=Decimal(0))


def _warn(table: Table, column: Column, doubt: str, unit: str) -> None:
    table.warn(column, doubt, {f"its unit is {unit}": table.flag(column, column.said, unit)})


def units_in_remarks(table: Table) -> None:
    """A remark that gives a unit is not applied, as it may be about something else."""
    for column in table.read_as(*RATES, *TIMES):
        if any(figure.unit for figure in _sample(table, column)[0]):
            continue
        said = [(*e, unit) for e in remarks_of(table) for unit in units_given(e[1], column.meaning)]
        for place, text, unit in [e for e in said if scale_of(column.meaning, e[2]) != 1][:1]:
            _warn(table, column, f"was read in hours, but {place} says {shown(text)}", unit)


def few_hours(table: Table) -> None:
    """A long time of a few bare hours was likely meant in months or years."""
    for column in table.read_as(*_LONG_TIMES):
        read, most = _sample(table, column)
        if 0 < most <= FEW_HOURS and not any(figure.unit for figure in read):
            doubt = f"was read in hours, of which it has at most {most:g}"
            _warn(table, column, doubt, _LONG_TIMES[column.meaning])


def unlikely_rates(table: Table) -> None:
    """A large AFR may be a percentage, and a tiny FIT a rate per hour."""
    for column in table.read_as("failure_rate"):
        read, most = _sample(table, column)
        is_yearly = meanings("titles").get(key(column.title.stem)) == "yearly_rate"
        if is_yearly and most > MANY_A_YEAR and not any("%" in figure.unit for figure in read):
            _warn(table, column, "was read as failures a year", "%/year")
        elif column.unit and 0 < most < IMPLAUSIBLY_FEW and read[0].value != read[0].typed:
            _warn(table, column, f"in {column.unit}, its rates are nearly 0", "/h")
