"""Text over or under the table that changes what its figures mean."""

from collections.abc import Iterator, Sequence

from problems.errors import shown
from problems.readers.tables.account import Account
from problems.readers.tables.cells import is_number, text_of
from problems.readers.tables.columns import Column
from problems.readers.tables.figures import Figures
from problems.readers.tables.layout import Layout
from problems.readers.tables.rows import Line
from problems.readers.tables.vocabulary.remarks import says_line_totals, units_given
from problems.readers.tables.vocabulary.titles import CONSTANT_LIVES, RATES, TIMES, scale_of
from problems.readers.tables.vocabulary.units import is_unit

_MOST_READ = 200  # remarks at either end, as a long table may have thousands of headings

Remark = tuple[str, str]  # its place and its text


def warn_of_remarks(
    layout: Layout,
    columns: Sequence[Column],
    groups: Sequence[Sequence[Figures]],
    lines: Sequence[Line],
    account: Account,
) -> None:
    """`groups` are of columns that say the same, and `lines` are the modules."""
    if len(layout.rows) == len(lines) and not layout.above and not layout.sheet.prose:
        return
    remarks = _remarks(layout, lines)
    for figures in (each for group in groups for each in group if not each.column.settled):
        column, first = figures.column, figures.if_readable(lines[0].row)
        if column.meaning in (*RATES, *TIMES) and first and not first.unit:
            for (place, text), unit in _other_units(column, remarks):
                account.warnings.add(
                    f"{column}: has no unit, and was read in hours, but {place} says "
                    f"{shown(text)}; give its unit, as in "
                    f"{column.flag(f'{column.meaning} ({unit})')}"
                )
                break
    if any(line.count > 1 for line in lines):
        # Beside a column of line totals, a remark on such totals is about that one.
        totalled = {_kind(each) for each in columns if each.scope}
        for column in (group[0].column for group in groups):
            adds_up = column.meaning in CONSTANT_LIVES or column.is_resource
            if adds_up and not column.settled and _kind(column) not in totalled:
                _warn_of_line_totals(column, remarks, account)


def _kind(column: Column) -> str:
    return "life" if column.is_life else column.stem


def _remarks(layout: Layout, lines: Sequence[Line]) -> list[Remark]:
    modules = {line.row.number for line in lines}
    below = [row for row in layout.rows if row.number not in modules]
    if len(below) > 2 * _MOST_READ:
        below = below[:_MOST_READ] + below[-_MOST_READ:]
    # A row with a figure of its own, such as the system's MTBF, gives the unit of that.
    rows = [
        row
        for row in (*layout.above, *below)
        if all(is_unit(text_of(cell)) for cell in filter(is_number, row.cells))
    ]
    return [("text beside the table", text) for text in layout.sheet.prose] + [
        (layout.place(row), " ".join(filter(None, map(text_of, row.cells)))) for row in rows
    ]


def _other_units(column: Column, remarks: list[Remark]) -> Iterator[tuple[Remark, str]]:
    for remark in remarks:
        for unit in units_given(remark[1], column.meaning):
            if scale_of(column.meaning, unit) != 1:
                yield remark, unit


def _warn_of_line_totals(column: Column, remarks: list[Remark], account: Account) -> None:
    subject = "resource" if column.is_resource else column.meaning
    for place, text in remarks:
        if says_line_totals(text, subject):
            account.warnings.add(
                f"{column}: was read as for one unit, but {place} says {shown(text)}; if it is "
                f"for the whole line, give {column.flag(f'{column.said} (total)')}, and if not, "
                f"{column.flag(column.said)}"
            )
            return
