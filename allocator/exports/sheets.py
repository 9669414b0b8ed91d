"""Results as spreadsheet rows."""

import csv
import io
import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from allocator.analyses.tradeoff import Frontier
from allocator.files import write_atomically
from allocator.results import ModuleResult, Report
from problems.errors import ProblemError

Cell = str | float | None
Rows = Iterable[Sequence[Cell]]


def save(report: Report, path: str | os.PathLike[str]) -> None:
    """Write a result as JSON or, if the file's name ends in .csv, as a table."""
    if Path(path).suffix.lower() == ".csv":
        # Without the byte-order mark, Excel reads a legacy code page.
        write_atomically(path, csv_text(rows_of(report)).encode("utf-8-sig"))
    else:
        write_atomically(path, report.model_dump_json(indent=2) + "\n")


def rows_of(report: Report) -> Rows:
    if isinstance(report, Frontier):
        return _frontier_rows(report)
    raise ProblemError("only a frontier can be saved as a table; save this as JSON")


def _frontier_rows(frontier: Frontier) -> Rows:
    sample = frontier.points[:1]
    resources = list(
        dict.fromkeys(frontier.resources + [n for point in sample for n in point.used])
    )
    modules = [module.name for point in sample for module in point.modules]
    yield [*resources, "reliability", "unreliability", *modules]
    for point in frontier.points:
        amounts = (point.used[name] for name in resources)
        yield [*amounts, point.reliability, point.unreliability, *map(_build, point.modules)]


def _build(module: ModuleResult) -> Cell:
    return module.units if module.build == str(module.units) else module.build


def csv_text(rows: Rows) -> str:
    page = io.StringIO()
    csv.writer(page, lineterminator="\n").writerows(map(csv_cell, row) for row in rows)
    return page.getvalue()


def csv_cell(cell: Cell) -> Cell:
    """A spreadsheet would run text that starts like a formula, unless an apostrophe leads it."""
    if isinstance(cell, str):
        return f"'{cell}" if cell.startswith(("=", "+", "-", "@")) else cell
    return int(cell) if isinstance(cell, float) and cell.is_integer() and cell < 1e15 else cell
