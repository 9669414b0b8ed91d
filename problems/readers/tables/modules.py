"""From a table's rows to modules, with every fault placed by row, module and column."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from problems.errors import ProblemError
from problems.readers.tables.cells import Column, Reader, marks_of
from problems.readers.tables.layout import Layout, chosen_sheet, layout_of
from problems.readers.tables.sheets import Cell, Sheet
from problems.readers.tables.titles import LIFE, RATES, TIMES, WORDS
from problems.readers.text import Note
from problems.variants import OF_A_UNIT, place_of

_OF_THE_MODULE = ("mixing", "score")
_INHERITED = ("required", "units", *_OF_THE_MODULE)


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
        described = (_described(each) for each in layout.columns if each.title or each.path)
        note(f"Columns: {'; '.join(described)}.")
        return _table(layout, _readers(layout, sheet.delimiter, limited, note))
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


def _readers(
    layout: Layout, delimiter: str | None, limited: Collection[str], note: Note
) -> list[Reader]:
    """A number like 1,234 is read as the others in its column, and in those that matter, show."""
    columns = [
        each for each in layout.columns if each.path and each.field not in ("name", "option")
    ]
    cells = {column: [column.of(row) for _, row in layout.rows] for column in columns}
    shown = {
        column: {marks[0] for marks in map(marks_of, set(cells[column])) if len(marks) == 1}
        for column in columns
        if column.field not in WORDS
    }
    trusted = [marks for c, marks in shown.items() if not c.is_resource or c.path[1] in limited]
    if any(marks == {","} for marks in shown.values()):
        note("Numbers have a decimal comma.")

    def mark(column: Column) -> str | None:
        marks = set().union(shown.get(column, ()), *trusted)
        if delimiter in (",", None) or "," in set().union(*shown.values()):
            marks = marks or set().union(*shown.values())
        if len(marks) == 1:
            return str(marks.pop())
        return "?" if delimiter in (",", None) and not marks else None

    return [Reader(column, mark(column), cells[column]) for column in columns]


def _table(layout: Layout, readers: list[Reader]) -> Table:
    by_field = {column.field: column for column in layout.columns}
    name_column, option_column = by_field["name"], by_field.get("option")
    if not any(field in LIFE for field in by_field):
        raise ProblemError("no column gives a reliability, a failure rate or an MTBF")
    table, name = Table([], {}, layout.columns), ""
    options: dict[str, list[dict[str, Any]]] = {}
    first_rows: dict[str, list[Cell]] = {}
    for number, cells in layout.rows:
        option = " ".join(str(option_column.of(cells)).split()) if option_column else ""
        # Merged cells are saved as empty ones below the first.
        name = " ".join(str(name_column.of(cells)).split()) or (name if option else "")
        if not name:
            raise ProblemError(f"row {number}: column {name_column.title!r}: is empty")
        module, place = place_of(name, None), place_of(name, option)
        try:
            if place in table.rows or (name in options and not options[name][0]["name"]):
                title, other = (option_column or name_column).title, table.rows.get(place)
                raise ValueError(
                    f"column {title!r}: each row needs a name of its own, and "
                    f"{other or table.rows[module]} has this one"
                )
            fields = _fields(readers, cells, first_rows.setdefault(name, cells))
        except ValueError as error:
            raise ProblemError(f"row {number}: {place}: {error}") from None
        options.setdefault(name, []).append(fields | {"name": option})
        table.rows[place] = f"row {number}"
        table.rows.setdefault(module, table.rows[place])
    try:
        table.modules.extend(map(_module, options, options.values()))
    except ProblemError as error:
        raise table.located(error) from None
    return table


def _fields(readers: list[Reader], cells: list[Cell], first: list[Cell]) -> dict[str, Any]:
    """`first` is the first row of the same module."""
    fields: dict[str, Any] = {}
    lives = [reader.column for reader in readers if reader.column.field in LIFE]
    for reader in readers:
        column, cell = reader.column, reader.column.of(cells)
        try:
            if cell == "" != column.of(first) and column.path[0] in _INHERITED:
                cell = column.of(first)
            value = reader.value(cell)
            is_life = any(column.path[0] == life.path[0] for life in lives)
            if cell == "" and not is_life and reader.value(column.of(first)) is not None:
                raise ValueError("is empty, but the first option gives it; repeat that, or write -")
        except ValueError as error:
            raise ValueError(f"column {column.title!r}: {error}") from None
        if value is not None:
            within = fields.setdefault(column.path[0], {}) if column.path[1:] else fields
            within[column.path[-1]] = value
    if not any(column.path[0] in fields for column in lives):
        raise ValueError(f"column {' or '.join(repr(each.title) for each in lives)}: is empty")
    return fields


def _module(name: str, options: list[dict[str, Any]]) -> dict[str, Any]:
    if not options[0]["name"]:
        return options[0] | {"name": name}
    module: dict[str, Any] = {}
    mixing = any(
        str(each.get("mixing")).casefold() in ("true", "yes", "y", "1") for each in options
    )
    for field in dict.fromkeys(field for option in options for field in option):
        values = [option[field] for option in options if field in option]
        alike = all(value == values[0] for value in values)
        if field in _OF_THE_MODULE or (mixing and field not in OF_A_UNIT):
            if not alike:
                raise ProblemError(
                    f"module {name!r}: {field}: must be the same for all its options"
                )
            module[field] = values[0]
        elif field in _INHERITED and alike and len(values) == len(options):
            module[field] = values[0]
    own = [{field: each[field] for field in each if field not in module} for each in options]
    return module | {"name": name, "options": own}
