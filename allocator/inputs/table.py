"""What a problem asks of the table that holds its modules, and that table's part in the problem."""

from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal
from typing import Any, NamedTuple

from allocator.inputs.shared_fields import gives_a_life, resources_read, with_resources_renamed
from problems.errors import ProblemError, shown
from problems.readers.tables import Request, Table
from problems.readers.tables.cells import number_of
from problems.readers.tables.state import Meaning
from problems.readers.tables.vocabulary.titles import read_title
from problems.readers.tables.vocabulary.units import conversion
from problems.readers.text import Note
from problems.schema import quantities
from problems.schema.expansion.expanded import COUNTS, unused_resource

TABLE_FIELDS = ("sheet", "columns", "rows", "by")
MOST_ADVISED = 3  # columns that could give a resource


class Reading(NamedTuple):
    sheet: str | None = None
    encoding: str | None = None
    columns: Mapping[str, str] | None = None
    rows: Mapping[Any, str] | None = None
    by: str | None = None
    depth: int | str | None = None
    note: Note = lambda _: None


def columns_of(data: Mapping[str, Any], reading: Reading) -> dict[str, str]:
    return _meanings("columns", "Qty: required", data.get("columns"), reading.columns)


def request_of(data: dict[str, Any], reading: Reading, stand_ins: Mapping[str, Any]) -> Request:
    """Takes the table's own fields out of `data`."""
    columns = columns_of(data, reading)
    sheet, _, rows, by = (data.pop(field, None) for field in TABLE_FIELDS)
    budgets = data.get("budgets") or {}
    if isinstance(budgets, Mapping):
        known = set(map(_resource_name, budgets))
        missing = {
            n: most
            for n, most in stand_ins.get("budgets", {}).items()
            if _resource_name(n) not in known
        }
        data["budgets"] = budgets = {**missing, **budgets}
    mission = None
    with suppress(ValueError):  # the schema will say what is wrong with it
        mission = quantities.duration(data.get("mission"))
    sheet, by = reading.sheet or sheet, reading.by or by
    named = [*(name for _, name in _named_resources(data)), *resources_read(data)]
    return Request(
        sheet=None if sheet is None else str(sheet),
        columns=columns,
        rows=_meanings("rows", "4-7: skip", rows, reading.rows),
        by=quantities.word(by),
        limited=list(map(_resource_name, named)),
        mission=mission,
        inherits_life=gives_a_life(data),
    )


def _meanings(field: str, example: str, *mappings: Any) -> dict[str, str]:
    """The problem file's, and then those of the flags, which override them."""
    meanings: dict[str, str] = {}
    for given in filter(None, mappings):
        if not isinstance(given, Mapping) or not all(isinstance(m, str) for m in given.values()):
            raise ProblemError(f"{field}: must be a mapping to meanings, such as {example}")
        meanings |= {str(name): meaning for name, meaning in given.items()}
    return meanings


def _named_resources(data: Mapping[str, Any]) -> list[tuple[str, Any]]:
    """Each with its field. The schema will say what is wrong with a field of another shape."""
    budgets, minimize, powered = (data.get(field) for field in ("budgets", "minimize", "powered"))
    names = {
        "budgets": budgets if isinstance(budgets, Mapping) else (),
        "minimize": [minimize] if isinstance(minimize, str) else (),
        "powered": powered if isinstance(powered, list | tuple) else (),
    }
    return [(field, name) for field, given in names.items() for name in given if name]


def _resource_name(name: object) -> str:
    """A table's resources are named in lower case and without units, so the goal's are too."""
    return read_title(str(name)).words


def with_table(data: dict[str, Any], table: Table) -> dict[str, Any]:
    fields = data | {"modules": table.modules} | with_resources_renamed(data, _resource_name)
    own_units = data.get("resource_units")
    if table.resource_units and isinstance(own_units or {}, Mapping):
        fields["resource_units"] = {**(own_units or {}), **table.resource_units}
    if isinstance(data.get("minimize"), str):
        fields["minimize"] = _resource_name(data["minimize"])
    if isinstance(data.get("powered"), list | tuple):
        fields["powered"] = list(map(_resource_name, data["powered"]))
    if isinstance(budgets := data.get("budgets"), Mapping):
        fields["budgets"] = {
            _resource_name(name): _in_the_tables_unit(str(name), most, table)
            for name, most in budgets.items()
        }
        if len(fields["budgets"]) < len(budgets):
            raise ProblemError("budgets: a resource is given twice")
    if table.places:
        _refuse_unused_resources(fields, table)
    return fields


def _refuse_unused_resources(fields: Mapping[str, Any], table: Table) -> None:
    own = dict.fromkeys(column.resource for column in table.columns if column.is_resource)
    free = [c for c in table.read_as("uses", Meaning.NOTE) if c.is_numeric]
    free = [c for c in free if c.resource not in table.request.limited]
    for field, name in _named_resources(fields):
        if name not in own and name not in COUNTS:
            advice = {f"{c} gives it": c.flag(f"uses:{name}") for c in free[:MOST_ADVISED]}
            table.account.faults.add(unused_resource(field, name, own).rstrip("?"), advice)


def _in_the_tables_unit(name: str, most: Any, table: Table) -> Any:
    """From "Mass (kg)": 3, or from mass: "3 kg"."""
    try:
        number, unit = (
            number_of(most, "?") if isinstance(most, str | int | float | Decimal) else (None, "")
        )
    except (ValueError, ArithmeticError):
        return most
    if number is None or not (unit := unit or read_title(name).unit):
        return most
    own = table.resource_units.get(_resource_name(name), "")
    if (factor := conversion(unit, own)) is None:
        has = f"is in {own}" if own else "has no unit"
        raise ProblemError(f"budgets: {name!r}: {shown(most)} is in {unit}, but its column {has}")
    return float(number * factor)
