"""Results as spreadsheet rows."""

import csv
import io
import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from allocator.analyses.frontier import Frontier
from allocator.files import write_atomically
from allocator.inputs.designs import candidates_of
from allocator.inputs.load import ProblemSource, as_problem
from allocator.results.answer import Answer, Frozen
from allocator.results.measured import FIELDS_OF, values_under
from allocator.results.result import ModuleResult, Result
from allocator.views.content.design_table import (
    Cell,
    build_columns,
    figure_columns,
    resource_columns,
)
from problems.candidates.catalog import Catalog
from problems.errors import ProblemError
from problems.schema.problem import Problem

Rows = Iterable[Sequence[Cell]]


def save(
    result: Frozen, path: str | os.PathLike[str], problem: ProblemSource | None = None
) -> None:
    """Write a result to a file. If that fails, any file of that name is left as it was.

    Args:
        result: Any result. Only a design or a frontier can be saved as a table.
        path: One that ends in `.csv` or `.xlsx` gets a table, and others get JSON.
        problem: That of the result. With it, the table of a design also has what each module uses.

    Raises:
        ProblemError: The file cannot be written, or the result has no table.
    """
    problem = None if problem is None else as_problem(problem)
    suffix = Path(path).suffix.lower()
    if suffix == ".csv":
        # Without the byte-order mark, Excel reads a legacy code page.
        write_atomically(path, csv_text(rows_of(result, problem)).encode("utf-8-sig"))
    elif suffix == ".xlsx":
        write_atomically(path, _workbook(rows_of(result, problem)))
    elif suffix in (".ods", ".xls", ".tsv", ".pdf", ".html"):
        raise ProblemError(f"{os.fspath(path)}: a result is saved as .json, .csv or .xlsx")
    else:
        write_atomically(path, result.model_dump_json(indent=2) + "\n")


def rows_of(answer: Frozen, problem: Problem | None = None) -> Rows:
    if isinstance(answer, Frontier):
        return _with_context(list(_frontier_rows(answer)), answer, row=1)
    if isinstance(answer, Result):
        rows = _design_rows(answer, problem)
        return _with_context(rows, answer, row=len(rows) - 1)
    raise ProblemError("only a design or a frontier can be saved as a table; save this as JSON")


def _with_context(rows: list[Sequence[Cell]], answer: Answer, row: int) -> Rows:
    """The units and warnings, where there are any, in last columns that only `row` fills."""
    units = ", ".join(f"{name} in {unit}" for name, unit in answer.resource_units.items())
    cells = {"resource units": units, "warnings": " | ".join(answer.warnings)}
    cells = {title: cell for title, cell in cells.items() if cell}
    more = {0: list(cells), row: list(cells.values())} if row < len(rows) else {}
    return ([*each, *more.get(place, [None] * len(cells))] for place, each in enumerate(rows))


def _design_rows(result: Result, problem: Problem | None) -> list[Sequence[Cell]]:
    usage = None
    if problem and result.modules:
        catalog = Catalog(problem)
        usage = catalog.usage(candidates_of(catalog, result))
    build = build_columns(result)
    subsystem = build.pop("subsystem")  # it comes last, so that the others keep their places
    columns = [*build.values(), *figure_columns(result), *resource_columns(result, usage)]
    cells = [[each.name, *each.values] for each in columns]
    cells.append(["status", *[None] * len(result.modules), result.status])
    cells += [[subsystem.name, *subsystem.values]] if result.subsystems else []
    return list(zip(*cells, strict=True))


def _workbook(rows: Rows) -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import Font

    book = Workbook()
    sheet = book.worksheets[0]
    for row in rows:
        if len(row) > 16_384:
            raise ProblemError("a workbook holds at most 16,384 columns; save this as CSV")
        sheet.append(list(row))
    for column in sheet.columns:
        for cell in column:
            if isinstance(cell.value, str):
                cell.data_type = "s"  # even if it starts like a formula
        column[0].font = Font(bold=True)
        widest = max(len(str(cell.value or "")) for cell in column)
        sheet.column_dimensions[column[0].coordinate[:-1]].width = min(widest + 2, 40)
    sheet.freeze_panes = "A2"
    book.save(content := io.BytesIO())
    return content.getvalue()


def _frontier_rows(frontier: Frontier) -> Rows:
    sample = frontier.points[:1]
    resources = list(
        dict.fromkeys(frontier.resources + [n for point in sample for n in point.used])
    )
    modules = [module.name for point in sample for module in point.modules]
    yield [*resources, *FIELDS_OF[frontier.measure], *modules]
    for point in frontier.points:
        amounts = (point.used[name] for name in resources)
        yield [*amounts, *values_under(frontier.measure, point), *map(_build, point.modules)]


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
