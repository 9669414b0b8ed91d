"""From a table's rows to modules, with every fault placed by row, module and column."""

import re
from collections.abc import Collection, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from problems import quantities
from problems.errors import ProblemError, shown
from problems.readers.tables.columns import LIFE, RATES, SHARES, TIMES, WORDS
from problems.readers.tables.layout import CURRENCY, Column, Layout, chosen_sheet, layout_of
from problems.readers.tables.sheets import Cell, Sheet
from problems.readers.text import Note
from problems.spelling import decimal_marks, plainly, tidy
from problems.variants import OF_A_UNIT, place_of

_NOTHING = {"", "-", "–", "—", "n/a", "na"}
_OF_THE_MODULE = ("mixing", "score")
_MERGED = ("required", "units")
_NEAR_ONE = ("reliability", "coverage", "switch", "voter")


class Table(NamedTuple):
    modules: list[dict[str, Any]]
    rows: dict[str, str]  # where each module and option stands, by its name in messages
    columns: list[Column]

    def located(self, error: ProblemError) -> ProblemError:
        """A refusal of these modules, with the rows and columns put in."""
        lines = []
        for line in str(error).splitlines():
            place = max(
                (each for each in self.rows if line.startswith(f"{each}: ")), key=len, default=""
            )
            cause = line.removeprefix(f"{place}: ") if place else line
            for column in self.columns if place else ():
                if column.path and cause.startswith((f"{column.field}:", f"{column.path[0]}:")):
                    cause = f"column {column.title!r}:{cause.partition(':')[2]}"
            lines.append(f"{self.rows[place]}: {place}: {cause}" if place else line)
        return ProblemError("\n".join(lines))


def read_table(
    sheets: Sequence[Sheet], name: str | None, limited: Collection[str], note: Note
) -> Table:
    sheet = chosen_sheet(sheets, name)
    if len(sheets) > 1:
        note(f"The table is on sheet {sheet.name!r}.")
    try:
        layout = layout_of(sheet, limited, note)
        mark = _decimal_mark(layout, sheet.decimal_mark)
        note(
            "Columns: "
            + "; ".join(map(_described, (c for c in layout.columns if c.title or c.path)))
            + "."
        )
        if mark == ",":
            note("Numbers have a decimal comma.")
        return _table(layout, mark)
    except ProblemError as error:
        raise error.within(f"sheet {sheet.name!r}") if len(sheets) > 1 else error from None


def _described(column: Column) -> str:
    meaning = column.field or "note"
    if column.is_resource:
        meaning = f"resource {column.path[1]}" + column.path[0].removeprefix("uses").replace(
            "_", " "
        )
    elif column.field in (*RATES, *TIMES) or column.unit == "%":
        default = "per hour" if column.field in RATES else "hours"
        meaning += f" ({column.unit or f'{default}, unless the cell has a unit'})"
    return f"{column.title or f'column {column.place + 1}'} = {meaning}"


def _decimal_mark(layout: Layout, default: str | None) -> str | None:
    """What the table's other numbers show, for those like 1,234 that could be read either way."""
    shown_marks = set()
    for column in (c for c in layout.columns if c.path and c.field not in WORDS):
        for cell in {column.of(cells) for _, cells in layout.rows}:
            marks = decimal_marks(tidy(cell).lstrip(CURRENCY)) if isinstance(cell, str) else []
            shown_marks |= set(marks) if len(marks) == 1 else set()
    if len(shown_marks) == 1:
        return shown_marks.pop()
    return "?" if default == "." and not shown_marks else None


def _table(layout: Layout, mark: str | None) -> Table:
    by_field = {column.field: column for column in layout.columns if column.path}
    name_column, option_column = by_field.pop("name"), by_field.pop("option", None)
    lives = [column for column in by_field.values() if column.field in LIFE]
    if not lives:
        raise ProblemError(
            "no column gives a reliability, an unreliability, a failure rate or an MTBF"
        )
    suffixes: dict[int, str] = {}
    entries: dict[str, list[tuple[bool, dict[str, Any]]]] = {}
    rows: dict[str, str] = {}
    name = ""
    for number, cells in layout.rows:
        own_name = " ".join(str(name_column.of(cells)).split())
        option = " ".join(str(option_column.of(cells)).split()) if option_column else ""
        name = own_name or (name if option else "")  # merged cells are empty below the first
        if not name:
            raise ProblemError(f"row {number}: column {name_column.title!r}: is empty")
        module, place = place_of(name, None), place_of(name, option)
        if place in rows or (name in entries and not (option and entries[name][0][1]["name"])):
            raise ProblemError(
                f"row {number}: {place}: column {(option_column or name_column).title!r}: each row "
                f"needs a name of its own, and {rows.get(place, rows[module])} has this one"
            )
        rows[place] = f"row {number}"
        rows.setdefault(module, rows[place])
        fields: dict[str, Any] = {"name": option}
        for column in by_field.values():
            try:
                value = _value(column, column.of(cells), mark, suffixes)
            except ValueError as error:
                raise ProblemError(
                    f"row {number}: {place}: column {column.title!r}: {error}"
                ) from None
            if value is not None:
                (fields.setdefault(column.path[0], {}) if column.path[1:] else fields)[
                    column.path[-1]
                ] = value
        if not any(column.path[0] in fields for column in lives):
            titles = " or ".join(repr(column.title) for column in lives)
            raise ProblemError(f"row {number}: {place}: column {titles}: is empty")
        entries.setdefault(name, []).append((not own_name, fields))
    table = Table([], rows, layout.columns)
    try:
        table.modules.extend(_module(name, each) for name, each in entries.items())
    except ProblemError as error:
        raise table.located(error) from None
    return table


def _module(name: str, entries: list[tuple[bool, dict[str, Any]]]) -> dict[str, Any]:
    options = [fields for _, fields in entries]
    if not options[0]["name"]:
        return options[0] | {"name": name}
    module: dict[str, Any] = {"name": name}
    mixing = any(
        str(option.get("mixing")).casefold() in ("true", "yes", "y", "1") for option in options
    )
    for field in dict.fromkeys(field for option in options for field in option):
        values = [option[field] for option in options if field in option]
        merged = field in _MERGED and all(
            below and field not in each for below, each in entries[1:]
        )
        if merged or field in _OF_THE_MODULE or (mixing and field not in OF_A_UNIT):
            if any(value != values[0] for value in values):
                raise ProblemError(
                    f"module {name!r}: {field}: must be the same for all its options"
                )
            module[field] = values[0]
    kept = [
        {f: value for f, value in each.items() if f == "name" or f not in module}
        for each in options
    ]
    return module | {"options": kept}


def _value(column: Column, cell: Cell, mark: str | None, suffixes: dict[int, str]) -> Any:
    """What a cell gives its field; None for an empty one that may be."""
    field = column.field
    if isinstance(cell, str):
        if cell.casefold() in _NOTHING:
            if column.is_resource:
                raise ValueError(f"is {shown(cell) if cell else 'empty'}; write 0 if none is used")
            return None
        if field not in WORDS:
            text = tidy(cell).strip(CURRENCY) if column.is_resource else tidy(cell)
            cell = plainly(text, "." if mark == "?" else mark, comma_is_unsure=mark == "?")
    if field == "reach":
        return [re.split(r"[\s,]+", spare.strip()) for spare in re.split("[;|]", str(cell))]
    if field in WORDS:
        return cell
    if column.is_resource:
        found = re.fullmatch(r"(.*\d) ?([^\W\d]+)", cell) if isinstance(cell, str) else None
        if found:  # a unit in the cell must be the title's, or else that of the cells above
            expected = suffixes.setdefault(column.place, column.unit or found[2].casefold())
            if found[2].casefold() != expected:
                raise ValueError(f"is {shown(cell)}, but the column is in {expected}")
        return quantities.amount(found[1] if found else cell)
    if column.scale != 1 and re.fullmatch(r"[\d.]+(e[+-]?\d+)?(/\d+)?", str(cell).casefold()):
        quantities.amount(cell)
        top, _, bottom = str(cell).partition("/")
        number = Decimal(top) / Decimal(bottom or 1)
        if field in _NEAR_ONE and number <= 1:
            raise ValueError(
                f"is {shown(cell)} in a column of percentages; write {number * 100:f} or {number}%"
            )
        cell = number * column.scale
    parse = (
        quantities.rate
        if field in RATES
        else quantities.duration
        if field in TIMES
        else quantities.amount
    )
    return quantities.probability(cell) if field in SHARES else parse(cell)
