"""Rows that are the options of one module."""

from collections.abc import Sequence
from typing import Any

from problems.readers.sheets import Row
from problems.readers.tables.state import Column
from problems.schema.expansion.variants import OF_A_UNIT

_OF_THE_MODULE = ("mixing", "score", "subsystem")
_INHERITED = ("required", "quantity", "units", "spares", *_OF_THE_MODULE)


def with_inherited(row: Row, first: Row, columns: Sequence[Column]) -> Row:
    """Below a module's first row, an empty count is the same as in that row."""
    cells = [row.at(column.place) for column in columns]
    for column in columns:
        if cells[column.place] == "" and column.meaning.partition(".")[0] in _INHERITED:
            cells[column.place] = first.at(column.place)
    return row._replace(cells=cells)


def module_of(options: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """What all the options share goes to the module. Raises a ValueError by field."""
    module: dict[str, Any] = {}
    mixing = any(str(each.get("mixing")) in ("True", "1") for each in options)
    for field in dict.fromkeys(field for option in options for field in option):
        values = [option[field] for option in options if field in option]
        alike = all(value == values[0] for value in values)
        if field in _OF_THE_MODULE or (mixing and field not in OF_A_UNIT):
            if not alike:
                raise ValueError(f"{field}: must be the same for all its options")
            module[field] = values[0]
        elif field in _INHERITED and alike and len(values) == len(options):
            module[field] = values[0]
    own = [{field: each[field] for field in each if field not in module} for each in options]
    return module | {"options": own}
