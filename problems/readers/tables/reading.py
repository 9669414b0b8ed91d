"""From sheets to modules: find the table, apply the rules, and build what they leave."""

from collections.abc import Sequence

from problems.errors import ProblemError, shown
from problems.readers.sheets import Sheet
from problems.readers.tables.header import table_in
from problems.readers.tables.modules.building import ModuleBuilder
from problems.readers.tables.rules import RULES
from problems.readers.tables.state import Column, Meaning, Request, Role, Table
from problems.readers.tables.vocabulary.titles import RATES, TIMES, Scope

_IN_WORDS: dict[str, str] = {Meaning.QUANTITY: "required", Meaning.REDUNDANCY: "redundancy"}


def read_table(sheets: Sequence[Sheet], request: Request) -> Table:
    """Raises only where no table is found. Its other faults are in the account, all together."""
    if request.by not in (None, "subsystem"):
        raise ProblemError(f"by: must be subsystem, not {shown(request.by)}")
    table = table_in(sheets, request)
    for rule in RULES:
        table.rule = rule.__name__.replace("_", " ")
        rule(table)
    if not table.parts and not table.account.faults.lines:
        table.account.faults.add("there are no modules under the header")
    _note_the_reading(table)
    builder = ModuleBuilder(table)
    table.modules = builder.by_subsystem() if request.by else builder.by_row()
    _release_rows(table)
    return table


def _note_the_reading(table: Table) -> None:
    for role in Role:
        if role is not Role.MODULE and (lines := table.lines_as(role)):
            what = f"{role}s" if len(lines) > 1 else f"a {role}"
            table.account.notes.add(f"Passed over as {what}: {table.place(*lines)}.")
    titled = [c for c in table.columns if table.titles[c.place] or c.meaning != Meaning.NOTE]
    described = (f"{column.label} = {_described(column)}" for column in titled)
    table.account.notes.add(f"Columns: {'; '.join(described)}.")


def _described(column: Column) -> str:
    said = _IN_WORDS.get(column.meaning, column.said.replace("uses:", "resource "))
    default = "per hour" if column.meaning in RATES else "hours" if column.meaning in TIMES else ""
    if column.holds_figures and column.unit_place is None and (unit := column.unit or default):
        said += f" ({unit})"
    said += ", for the whole line" if column.adds_up and column.scope is Scope.TOTAL else ""
    said += ", as mttr with crews: all" if column.said == "resupply" else ""
    return f"{said}, as a check" if column.source else said


def _release_rows(table: Table) -> None:
    """The table outlives the reading, and then needs only the columns that were used."""
    table.keep([])
    table.sheet, table.likely_parts = table.sheet._replace(rows=[]), []
    for column in table.columns:
        column.figures.clear()
        column.meaning = Meaning.NOTE if column.source else column.meaning
