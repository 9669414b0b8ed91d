"""Sheets of cells, from text, a workbook or Python."""

import csv
import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from itertools import islice
from numbers import Real
from typing import Any, NamedTuple

from problems.errors import ProblemError
from problems.quantities import as_printed
from problems.readers.tables.titles import header_score

MOST_CELLS = 2_000_000
MOST_COLUMNS = 1_000
MOST_ROWS = 110_000
LONGEST_LINE = 1_000_000
MOST_UNPACKED = 200 * 2**20
HEADER_WITHIN = 100  # rows that are not empty

# A number that was stored as one stays a number, so no decimal mark is ever guessed for it.
Cell = str | int | float | Decimal
Row = tuple[int, list[Cell]]  # with its number, from 1


class Sheet(NamedTuple):
    name: str | None
    rows: list[Row]  # that are not empty
    delimiter: str | None = None  # if it is from text


def is_workbook(content: bytes) -> bool:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ProblemError("this is an old or a password-protected workbook; save it as plain xlsx")
    return content.startswith(b"PK\x03\x04")


def sheets_of_workbook(content: bytes) -> list[Sheet]:
    from problems.readers.tables.workbooks import ods_sheets, xlsx_sheets

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions that are of no concern
            if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED:
                raise ProblemError(f"it unpacks to over the limit of {MOST_UNPACKED // 2**20} MB")
            is_ods = "content.xml" in archive.namelist()
            room = [MOST_CELLS]
            return [
                Sheet(name, _kept(rows, room))
                for name, rows in (
                    ods_sheets(archive) if is_ods else xlsx_sheets(content, MOST_CELLS)
                )
            ]
    except ProblemError:
        raise
    except Exception as error:  # damaged files fail in every way that the parsers can
        raise ProblemError(f"not a readable xlsx or ods workbook: {str(error)[:100]}") from None


def sheet_of_text(text: str) -> Sheet:
    if re.search(f"^.{{{LONGEST_LINE}}}", text, re.MULTILINE):
        raise ProblemError(f"a row is over the limit of {LONGEST_LINE:,} characters")
    declared = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)

    def rows(delimiter: str, strict: bool) -> Iterator[Row]:
        lines = io.StringIO(text)
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
        number = 0
        try:
            for number, cells in enumerate(reader, start=1):
                if not (declared and number == 1):
                    yield number, [unguarded(cell) for cell in cells]
        except csv.Error as error:
            if strict:
                raise ProblemError(f"row {number + 1}: not valid CSV: {error}") from None

    def score(delimiter: str) -> int:
        filled = (cells for _, cells in rows(delimiter, strict=False) if any(cells))
        return max(map(header_score, islice(filled, HEADER_WITHIN)), default=0)

    delimiter = declared[1] if declared else max(",;\t|", key=score)
    # Spaces after a closing quote are padding, which the strict reader would refuse.
    text = re.sub(rf'" +(?=[{re.escape(delimiter)}\n]|$)', '"', text)
    return Sheet(None, _kept(rows(delimiter, strict=True), [MOST_CELLS]), delimiter)


def sheet_of_python(table: Any) -> Sheet:
    """From a pandas or polars DataFrame, from mappings, or from lists with the header first."""
    rows: list[Any]
    if hasattr(table, "itertuples"):
        header, columns = list(table.columns), [column for _, column in table.items()]
        for level, name in enumerate(table.index.names):
            labels = table.index.get_level_values(level)
            if name not in header and (name is not None or labels.dtype.kind not in "iu"):
                header, columns = [*header, name or "item"], [*columns, labels]
        missing = [column.isna() for column in columns]
        cells = (
            [None if gone else value for value, gone in zip(column.to_numpy(), absent, strict=True)]
            for column, absent in zip(columns, missing, strict=True)
        )
        rows = [header, *zip(*cells, strict=True)]
    elif hasattr(table, "iter_rows"):
        rows = [table.columns, *table.iter_rows()]
    else:
        rows = list(table) if isinstance(table, Iterable) else [None]
        if rows and all(isinstance(row, Mapping) for row in rows):
            header = list({key: None for row in rows for key in row})
            rows = [header, *([row.get(key) for key in header] for row in rows)]
    if not all(isinstance(row, Iterable) and not isinstance(row, str | Mapping) for row in rows):
        raise ProblemError("expected a path, a mapping, a DataFrame, or rows")
    return Sheet(None, _kept(enumerate(rows, start=1), [MOST_CELLS]))


def _kept(rows: Iterable[tuple[int, Iterable[Any]]], room: list[int]) -> list[Row]:
    """The rows that are not empty, without their empty ends. `room` is the cells still allowed."""
    kept: list[Row] = []
    for number, values in rows:
        cells = list(map(_cell, values))
        room[0] -= len(cells) or 1
        while cells and cells[-1] == "":
            cells.pop()
        if room[0] < 0 or len(cells) > MOST_COLUMNS or len(kept) >= MOST_ROWS:
            raise ProblemError(
                f"row {number}: over the limit of {MOST_CELLS:,} cells, {MOST_COLUMNS:,} columns "
                f"or {MOST_ROWS:,} rows"
            )
        if cells:
            kept.append((number, cells))
    return kept


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return value.strip().strip("\u200b\ufeff")
    if isinstance(value, int | Decimal) and not isinstance(value, bool):
        return value
    if isinstance(value, Real) and not isinstance(value, bool):
        number = as_printed(value)
        return "" if math.isnan(number) else int(number) if number.is_integer() else number
    return "" if value is None else str(value)


def unguarded(cell: str) -> str:
    """Without what keeps a spreadsheet from converting text: ="007", or an apostrophe before =."""
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    return cell[1:] if cell.startswith(("'=", "'+", "'-", "'@")) else cell
