"""Tables that are already in Python."""

from collections.abc import Iterable, Mapping
from typing import Any

from problems.errors import ProblemError
from problems.readers.sheets.grid import Grid
from problems.readers.sheets.sheet import Sheet


def sheet_of_python(table: Any) -> Sheet:
    """From a pandas or polars DataFrame, from mappings, or from lists with the header first."""
    rows = _rows(table)
    if not all(isinstance(row, Iterable) and not isinstance(row, str | Mapping) for row in rows):
        raise ProblemError("expected a path, a mapping, a DataFrame, or rows")
    grid = Grid()
    for number, values in enumerate(rows, start=1):
        grid.add(number, values)
    return Sheet(None, grid.finish())


def _rows(table: Any) -> list[Any]:
    if hasattr(table, "itertuples"):
        return _rows_of_pandas(table)
    if hasattr(table, "iter_rows"):
        return [table.columns, *table.iter_rows()]
    rows: list[Any] = list(table) if isinstance(table, Iterable) else [None]
    if rows and all(isinstance(row, Mapping) for row in rows):
        header = list({key: None for row in rows for key in row})
        return [header, *([row.get(key) for key in header] for row in rows)]
    return rows


def _rows_of_pandas(frame: Any) -> list[Any]:
    header, columns = list(frame.columns), [column for _, column in frame.items()]
    for level, name in enumerate(frame.index.names):
        labels = frame.index.get_level_values(level)
        if name not in header and (name is not None or labels.dtype.kind not in "iu"):
            header, columns = [*header, name or "item"], [*columns, labels]
    missing = [column.isna() for column in columns]
    cells = (
        [None if gone else value for value, gone in zip(column.to_numpy(), absent, strict=True)]
        for column, absent in zip(columns, missing, strict=True)
    )
    return [header, *zip(*cells, strict=True)]
