"""From a file or a table, with any fields overridden, to a problem."""

import os
from collections.abc import Mapping
from typing import Any

from problems.errors import ProblemError
from problems.readers import label, read
from problems.readers.tables.modules import read_table
from problems.readers.tables.sheets import sheet_of_python
from problems.readers.tables.titles import read_title
from problems.readers.text import Note
from problems.schema import Problem

RIVALS = {
    "target": "max_unreliability",
    "max_unreliability": "target",
    "minimize": "maximize",
    "maximize": "minimize",
}


def load(
    source: Any,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    on_note: Note = lambda _: None,
    **overrides: Any,
) -> Problem:
    """Read a problem from a path (`-` is standard input), a mapping, a DataFrame, or rows.

    Other keywords override the top-level fields; `budgets` do so one by one. `on_note` is given
    each line about how a table or its text was read.
    """
    if not isinstance(source, str | os.PathLike):
        data = dict(source) if isinstance(source, Mapping) else (sheet_of_python(source),)
        return problem_from(data, overrides, sheet, on_note)
    data = read(source, encoding, on_note)
    try:
        return problem_from(data, overrides, sheet, on_note)
    except ProblemError as error:
        raise error.within(label(source)) from None


def problem_from(data: Any, overrides: Mapping[str, Any], sheet: str | None, note: Note) -> Problem:
    """`data` is what a reader gives: plain data, or a tuple of sheets."""
    if not isinstance(data, tuple):
        if sheet is not None:
            raise ProblemError("sheet: only a workbook has sheets")
        return Problem.model_validate(overridden(data, overrides))
    # A table's resources are named in lower case and without units, so these are too.
    fields, limited = dict(overrides), []
    if isinstance(budgets := fields.get("budgets"), Mapping):
        fields["budgets"] = {read_title(str(name)).words: most for name, most in budgets.items()}
        if len(fields["budgets"]) < len(budgets):
            raise ProblemError("budgets: a resource is given twice")
        limited += fields["budgets"]
    if isinstance(fields.get("minimize"), str):
        fields["minimize"] = read_title(fields["minimize"]).words
        limited.append(fields["minimize"])
    table = read_table(data, sheet, limited, note)
    units = {column.path[1]: column.unit for column in table.columns if column.is_resource}
    for name in budgets if isinstance(budgets, Mapping) else ():
        _, resource, unit = read_title(str(name))
        if unit not in ("", units.get(resource, unit)):
            raise ProblemError(
                f"budgets: {name!r} is not in the unit of its column; none is converted"
            )
    try:
        return Problem.model_validate({"modules": table.modules, **fields})
    except ProblemError as error:
        raise table.located(error) from None


def overridden(data: Any, overrides: Mapping[str, Any]) -> Any:
    if not isinstance(data, dict):
        raise ProblemError("expected a mapping of fields, with a list of modules among them")
    replaced = {RIVALS.get(field) for field, value in overrides.items() if value is not None}
    merged = {field: value for field, value in data.items() if field not in replaced}
    merged |= overrides
    if isinstance(data.get("budgets"), dict) and isinstance(overrides.get("budgets"), Mapping):
        merged["budgets"] = {**data["budgets"], **overrides["budgets"]}
    return merged
