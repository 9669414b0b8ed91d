"""The stages in turn, and the table that comes of them."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from problems.errors import ProblemError, shown
from problems.readers.sheets import Sheet
from problems.readers.tables.account import Account, Request, flag
from problems.readers.tables.columns import Column, columns_of
from problems.readers.tables.doubts import (
    warn_of_merged_figures,
    warn_of_redundancy,
    warn_of_unlikely_units,
)
from problems.readers.tables.figures import Figures, figures_of
from problems.readers.tables.layout import chosen_sheet, layout_of
from problems.readers.tables.modules.building import ModuleBuilder
from problems.readers.tables.modules.derived import sources
from problems.readers.tables.remarks import warn_of_remarks
from problems.readers.tables.rows import Line, module_lines
from problems.readers.tables.vocabulary.titles import RATES, TIMES, read_title

_UNIT_ADVISED = re.compile(r"give its unit, as in '[\d.e+-]+ ([^']+)'.*")
_MODULE = re.compile(r"""module (['"]).*?\1(?:: option (['"]).*?\2)?(?=: )""")


class Table(NamedTuple):
    modules: list[dict[str, Any]]  # those with no fault
    resource_units: dict[str, str]
    columns: list[Column]
    places: dict[str, str]  # where each module and option stands, by its name in messages
    account: Account
    notes: Mapping[str, Mapping[str, str]] = {}  # by the same names: a note's title → its cell

    def located(self, line: str) -> str:
        """A message about one of these modules, with its row and column put in."""
        found = _MODULE.match(line)
        if not found or found[0] not in self.places:
            return line
        field, _, cause = line[found.end() + 2 :].partition(": ")
        for column in self.columns:
            gives = {"quantity": "required", "redundancy": "units"}.get(
                column.meaning, column.meaning
            )
            if cause and field in (gives, gives.partition(".")[0], f"{gives}.{column.resource}"):
                if example := _UNIT_ADVISED.search(cause):
                    others = "FPMH, /year or /h" if field in RATES else "kh, days or h"
                    cause = (
                        f"{cause[: example.start()]}give its unit, as in "
                        f"{column.flag(f'{field} ({example[1]})')}, or {others}"
                    )
                return f"{self.places[found[0]]}: {found[0]}: {column}: {cause}"
        return f"{self.places[found[0]]}: {line}"


def read_table(sheets: Sequence[Sheet], request: Request) -> Table:
    """Raises only where no table is found. Its other faults are in the account, all together."""
    if request.by not in (None, "subsystem"):
        raise ProblemError(f"by: must be subsystem, not {shown(request.by)}")
    account = Account()
    layout = layout_of(chosen_sheet(sheets, request, account), request, account)
    columns = columns_of(layout, request, account)
    if not any(column.is_life for column in columns):
        account.faults.add(
            "no column gives a reliability, a failure rate or an MTBF; if one does, say so, as in "
            + flag("TITLE", "failure_rate (FIT)")
        )
        return Table([], {}, columns, {}, account)
    figures = figures_of(layout, columns, request.limited, account)
    lines = module_lines(layout, columns, figures, account)
    if not lines:
        raise ProblemError("there are no modules under the header")
    groups = sources(layout, figures, lines, request.limited, account)
    groups = [group for group in groups if not _is_only_a_note(group[0], lines, request, account)]
    used = {each.column.place: each for group in groups for each in group}
    columns = [used[c.place].column if c.place in used else c for c in columns]
    titled = (each for each in columns if layout.titles[each.place] or each.meaning != "note")
    described = (f"{each.title} = {_described(each, groups, figures)}" for each in titled)
    account.notes.add(f"Columns: {'; '.join(described)}.")
    warn_of_unlikely_units(list(used.values()), lines, account)
    warn_of_merged_figures(layout, columns, list(used.values()), lines, request.limited, account)
    warn_of_redundancy(layout, columns, lines, request.by, account)
    warn_of_remarks(layout, columns, groups, lines, account)
    builder = ModuleBuilder(
        layout,
        [c if c.place in used or not c.holds_figures else c.as_note() for c in columns],
        groups,
        account,
    )
    modules = builder.by_subsystem(lines) if request.by else builder.by_row(lines)
    units = {
        each.column.resource: each.unit
        for each in used.values()
        if each.column.is_resource and each.unit
    }
    return Table(modules, units, builder.columns, builder.places, account, builder.notes)


def _is_only_a_note(
    figures: Figures, lines: Sequence[Line], request: Request, account: Account
) -> bool:
    """A resource that nothing limits cannot change the answer, so gaps in it are no fault."""
    column = figures.column
    if not column.is_resource or column.settled or column.resource in request.limited:
        return False
    if not request.limited and read_title(column.title).meaning == "resource":
        return False  # it is what a frontier, or a later budget, would be about
    if all(
        figure and figure.value >= 0 for figure in (figures.if_readable(line.row) for line in lines)
    ):
        return False
    account.notes.add(
        f"Column {column.title!r} is not all numbers and nothing limits it, so it is a note."
    )
    figures.column = column.as_note()
    return True


def _described(column: Column, groups: list[list[Figures]], figures: Sequence[Figures]) -> str:
    own = next((each for each in figures if each.column.place == column.place), None)
    if own is None or own.column.meaning == "note":
        return own.column.meaning if own else column.meaning
    meaning = column.said.replace("uses:", "resource ").replace("quantity", "required")
    unit = own.unit or ("per hour" if meaning in RATES else "hours" if meaning in TIMES else "")
    meaning += f" ({unit})" if unit and column.unit_place is None else ""
    return meaning if any(own is group[0] for group in groups) else f"{meaning}, as a check"
