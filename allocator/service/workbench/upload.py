"""The import step: a file or pasted cells as data to edit, and how each column was read."""

import base64
from contextlib import suppress
from decimal import Decimal
from pathlib import PurePath
from typing import Any

from allocator.inputs.shared_fields import gives_a_life, resources_read
from allocator.inputs.utilization import fpga_fields
from allocator.service.replies import Reply, data
from allocator.service.workbench.form import NOTES
from problems.errors import ProblemError
from problems.readers.files import Workbook, read_content
from problems.readers.open_psa import FaultTree
from problems.readers.tables import Request, Table
from problems.readers.tables.cells import text_of
from problems.readers.tables.reading import read_table
from problems.readers.tables.vocabulary.titles import read_title
from problems.readers.tables.vocabulary.units import conversion
from problems.readers.utilization import UtilizationReport
from problems.schema import quantities
from problems.schema.expansion.variants import USES, place_of
from problems.schema.quantities import Count
from problems.schema.record import Record

SAMPLES = 3  # cells of each column that are shown


class UploadRequest(Record):
    name: str
    content: str  # base64
    sheet: str | None = None
    columns: dict[str, str] = {}  # noqa: RUF012  (pydantic copies defaults)
    rows: dict[str, str] = {}  # noqa: RUF012
    by: str | None = None
    depth: Count | None = None
    # Of the problem that a table is to join:
    resources: dict[str, str] = {}  # noqa: RUF012  (name → its unit, or "")
    limited: tuple[str, ...] = ()
    mission: str | None = None
    shared: dict[str, Any] = {}  # noqa: RUF012  (its defaults and overrides, as they are typed)

    def answer(self, most_seconds: float) -> Reply:
        """It need not be a whole problem yet: a table has no goal."""
        notes: list[str] = []
        try:
            content = base64.b64decode(self.content, validate=True)
        except ValueError:
            raise ProblemError("content: must be base64") from None
        found = read_content(content, PurePath(self.name).suffix, None, notes.append, self.columns)
        if isinstance(found, FaultTree):
            found = found.problem()
        if isinstance(found, UtilizationReport):
            return data(report=self._report(found, notes))
        if _links_to_a_report(found):
            awaited = {"depth": found.pop("depth", None)}
            notes.append(f"Now open its report, {found['modules']}, for the modules.")
            return data(problem=_editable(found | {"modules": []}), notes=notes, awaited=awaited)
        if not isinstance(found, Workbook):
            return data(problem=_editable(found), notes=notes)
        sheets = [sheet.name for sheet in found.sheets if sheet.name and not sheet.hidden]
        try:
            return data(table={"sheets": sheets, **self._table(found, notes)})
        except ProblemError as error:  # another sheet may do
            return data(table={"sheets": sheets, "faults": str(error).splitlines()})

    def _report(self, report: UtilizationReport, notes: list[str]) -> dict[str, Any]:
        return {
            "modules": report.modules(self.depth, notes.append),
            "depth": self.depth or 1,
            "levels": report.top.levels,
            "fields": fpga_fields(report),
            "notes": notes,
            "warnings": report.warnings,
        }

    def _table(self, workbook: Workbook, notes: list[str]) -> dict[str, Any]:
        mission = None
        with suppress(ValueError):  # solving will say what is wrong with it
            mission = quantities.duration(self.mission)
        limited = [read_title(name).words for name in (*self.limited, *resources_read(self.shared))]
        inherits_life = gives_a_life(self.shared)
        request = Request(
            self.sheet, self.columns, self.by, limited, mission, self.rows, inherits_life
        )
        table = read_table(workbook.sheets, request)
        units = self._adopt_resources(table)
        return {
            "sheet": table.sheet.name,
            "columns": [
                {
                    "title": column.label,
                    "meaning": column.said,
                    "unit": column.unit,
                    "scope": column.scope,
                    "samples": list(map(text_of, column.cells[:SAMPLES])),
                }
                for column in table.columns
            ],
            "modules": [_with_notes(each, table) for each in table.modules],
            "resource_units": units,
            "notes": notes + table.account.notes.lines,
            "warnings": table.account.warnings.lines,
            "faults": table.account.faults.lines,
        }

    def _adopt_resources(self, table: Table) -> dict[str, str]:
        """Put the table's amounts in the problem's names and units, as its budgets are in those."""
        known = {read_title(name).words: name for name in self.resources}
        units = {}
        for resource in dict.fromkeys(each.resource for each in table.columns if each.is_resource):
            name = resource if resource in self.resources else known.get(resource, resource)
            given, kept = table.resource_units.get(resource), self.resources.get(name)
            factor = conversion(given, kept) if given and kept and given != kept else Decimal(1)
            if factor is None:
                table.account.faults.add(
                    f"{name}: is in {given} here and in {kept} in the problem; change one of them"
                )
                continue
            if factor != 1:
                table.account.notes.add(f"{name} was converted from {given} to {kept}.")
            if unit := kept or given:
                units[name] = unit
            for amounts in _amounts(table.modules):
                if resource in amounts:
                    amounts[name] = float(Decimal(str(amounts.pop(resource))) * factor)
        return units


def _with_notes(module: dict[str, Any], table: Table) -> dict[str, Any]:
    def noted(entry: dict[str, Any], option: str | None) -> dict[str, Any]:
        cells = table.notes.get(place_of(module["name"], option))
        return entry | {NOTES: cells} if cells else entry

    options = [noted(each, each.get("name")) for each in module.get("options", ())]
    return noted(module, None) | ({"options": options} if options else {})


def _amounts(modules: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Each mapping once, though options may share one."""
    entries = (each for module in modules for each in (module, *module.get("options", ())))
    found = (entry[field] for entry in entries for field in USES if field in entry)
    return list({id(amounts): amounts for amounts in found}.values())


def _links_to_a_report(problem: Any) -> bool:
    link = problem.get("modules") if isinstance(problem, dict) else None
    return isinstance(link, str) and ("depth" in problem or link.lower().endswith(".rpt"))


def _editable(problem: Any) -> Any:
    """The page needs rows to show. All else is checked when the problem is solved."""

    def is_rows(value: Any) -> bool:
        return isinstance(value, list) and all(isinstance(each, dict) for each in value)

    modules = problem.get("modules") if isinstance(problem, dict) else None
    if isinstance(modules, str):
        raise ProblemError(
            "modules: names another file, which the page cannot open; open that table here"
        )
    if not is_rows(modules):
        raise ProblemError("expected a table, or a problem with a list of modules")
    owners = {f"module number {n}": each for n, each in enumerate(problem["modules"], start=1)}
    defaults, overrides = problem.get("defaults") or {}, problem.get("overrides") or {}
    if not (isinstance(overrides, dict) and is_rows([defaults, *overrides.values()])):
        raise ProblemError("defaults and overrides: must be mappings of fields")
    owners |= {"defaults": defaults} | {f"overrides: {p!r}": each for p, each in overrides.items()}
    for place, owner in owners.items():
        if not is_rows(owner.get("options") or []):
            raise ProblemError(f"{place}: options: must be a list of mappings")
    # JavaScript would move a key of digits alone to the front. A space after it is not read.
    in_order = {f"{p} " if str(p).isdigit() else p: each for p, each in overrides.items()}
    return problem | {"overrides": in_order} if overrides else problem
