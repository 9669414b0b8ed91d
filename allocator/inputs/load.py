"""From a file, a table or a report, with any fields overridden, to a problem."""

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, get_args

from allocator.inputs.fault_tree import model_of, refuse_another_mission, trees_named, with_model
from allocator.inputs.table import TABLE_FIELDS, Reading, columns_of, request_of, with_table
from allocator.inputs.utilization import in_a_reports_terms, with_report
from problems.errors import ProblemError
from problems.models.scheme import Measure
from problems.readers.files import STANDARD_INPUT, Workbook, label, read
from problems.readers.open_psa import FaultTree
from problems.readers.sheets import sheet_of_python
from problems.readers.tables import Table, located
from problems.readers.text import Note
from problems.readers.utilization import UtilizationReport
from problems.schema import quantities
from problems.schema.problem import TARGET_FIELDS, Origin, Problem
from problems.schema.warnings import doubts

_GROUPS = (TARGET_FIELDS, ("minimize", "maximize"))
# The fields that each takes the place of.
RIVALS = {field: set(group) - {field} for group in _GROUPS for field in group}

# Beside `modules: PATH`, a problem file may say how that kind of file is to be read.
_READ_BY = {
    Workbook: (TABLE_FIELDS, "a table"),
    UtilizationReport: (("depth",), "a utilization report"),
}
_NOT_GIVEN: tuple[object, ...] = (None, "", {}, [], ())  # but a depth of 0 is given
_OF_A_TABLE = re.compile(r"(also: )?(rows?|columns?|no column|sheet)\b")


# Wherever a function takes a problem. A table needs `load`, for its goal.
ProblemSource = Problem | str | os.PathLike[str] | Mapping[str, Any]


def as_problem(source: ProblemSource) -> Problem:
    return source if isinstance(source, Problem) else load(source)


def load(
    source: Any,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
    rows: Mapping[Any, str] | None = None,
    by: str | None = None,
    depth: int | None = None,
    strict: bool = False,
    on_note: Note = lambda _: None,
    **overrides: Any,
) -> Problem:
    """Read a problem, and override any of its top-level fields.

    Args:
        source: The path of a problem file, a table, a utilization report or a fault tree (`-` is
            standard input); a dict of fields; a DataFrame or a list of rows; or a `Problem`.
        sheet: The sheet to read, if a workbook has several tables.
        encoding: The encoding of a text file, such as `cp1252`. By default it is detected.
        columns: What a table's titles mean, as in `{"Life": "mtbf (years)"}`.
        rows: Which of a table's rows are modules, by the numbers that messages use, as in
            `{"4,7": "skip", 12: "module"}`.
        by: `subsystem` makes one module of each subsystem of a table.
        depth: The level of a utilization report whose instances are the modules. By default, 1.
        strict: Refuse input that gets a warning. A warning that a figure is cautious still passes.
        on_note: Called with each line that says how a table or its text was read.
        **overrides: Top-level fields, such as `target=0.999`. `budgets` override the file's one by
            one.

    Returns:
        The problem, checked. Its `warnings` say what was read one way and may mean another.

    Raises:
        ProblemError: The input is wrong. Each line names a place and a cause.
    """
    reading = Reading(sheet, encoding, columns, rows, by, depth, on_note)
    if not isinstance(source, Problem):
        return draft_of(source, reading, overrides).problem(strict)
    fields = dict(source)
    if depth is not None and (modules_at := source.origin.modules_at):
        fields["modules"], reading = modules_at(depth), reading._replace(depth=None)
    draft = draft_of(fields, reading, overrides)
    origin = source.origin._replace(warnings=[*source.origin.warnings, *draft.tree_warnings])
    problem = draft.problem(strict, origin)
    if problem.mission != source.mission:
        refuse_another_mission(source, "mission")
    return problem


class Draft(NamedTuple):
    """A problem as plain data that is not yet checked, and where that came from."""

    data: dict[str, Any]
    files: tuple[str, ...] = ()  # all that were read: first the one that was named, last any table
    table: Table | None = None
    tree_warnings: Sequence[str] = ()
    report: UtilizationReport | None = None

    def problem(self, strict: bool = False, origin: Origin | None = None) -> Problem:
        table = self.table
        faults = table.account.faults.lines if table else []
        warnings = table.account.warnings.lines if table else []
        try:
            problem = Problem.model_validate(self.data)
        except ProblemError as error:
            lines = str(error).splitlines()
            # Rows with a fault were left out, which is no reason for more faults.
            faults += [
                self.located(line) for line in lines if not faults or line.startswith("module ")
            ]
        if not faults:
            problem = problem.with_origin((origin or self._origin(problem))._replace(strict=strict))
            faults = doubts(problem.warnings) if strict else []
        else:
            faults += [f"also: {line}" for line in warnings]
        if faults:
            raise self.within(ProblemError("\n".join(faults)))
        return problem

    def _origin(self, problem: Problem) -> Origin:
        if report := self.report:
            warnings = [*self.tree_warnings, *report.warnings]
            return Origin(warnings, from_report=True, modules_at=report.modules)
        if not (table := self.table):
            return Origin(self.tree_warnings)
        placed = {line: located(table, line) for line in doubts(problem.warnings)}
        comma = "the table has decimal commas" if table.account.has_decimal_comma else None
        return Origin(table.account.warnings.lines, placed, table.notes, comma)

    def located(self, line: str) -> str:
        if self.report:
            return in_a_reports_terms(line, self.report)
        return located(self.table, line) if self.table else line

    def within(self, error: ProblemError) -> ProblemError:
        """Lines about rows and columns are said of the table, and others of the problem's file."""
        if not self.files:
            return error
        lines = str(error).splitlines()
        placed = (f"{self.files[-1 if _OF_A_TABLE.match(line) else 0]}: {line}" for line in lines)
        return ProblemError("\n".join(placed))


def draft_of(
    source: Any, reading: Reading, overrides: Mapping[str, Any], stand_ins: Mapping[str, Any] = {}
) -> Draft:
    """`stand_ins` are for a mission, a target or a table's budgets where none is given."""
    is_file = isinstance(source, str | os.PathLike)
    draft = Draft(_fields_of(source, reading), (label(source),) if is_file else ())
    folder = Path(source).parent if is_file and source != STANDARD_INPUT else Path()
    try:
        data = overridden(draft.data, overrides)
        data |= trees_named(data, folder, reading)
        for group in ({"mission"}, set(TARGET_FIELDS)):
            if not group & data.keys():
                data |= {field: stand_ins[field] for field in sorted(group & stand_ins.keys())[:1]}
    except ProblemError as error:
        raise draft.within(error) from None
    draft = _with_link_opened(draft._replace(data=data), folder, reading)
    return _with_trees_read(_with_modules_read(draft, reading, stand_ins))


def _fields_of(source: Any, reading: Reading) -> Any:
    """A table, a report or a fault tree stands in the fields that it is to give."""
    if isinstance(source, Mapping):
        return dict(source)
    if not isinstance(source, str | os.PathLike):
        return {"modules": Workbook([sheet_of_python(source)])}
    content = read(source, reading.encoding, reading.note, reading.columns or {})
    if isinstance(content, FaultTree):
        return {"modules": content, "structure": content}
    return {"modules": content} if isinstance(content, Workbook | UtilizationReport) else content


def _with_link_opened(draft: Draft, folder: Path, reading: Reading) -> Draft:
    """With the table or the report that `modules` names, in place of its path."""
    link = draft.data.get("modules")
    if not isinstance(link, str | os.PathLike) or not link:
        return draft
    path = folder / link
    try:
        content = read(path, reading.encoding, reading.note, columns_of(draft.data, reading))
        if not isinstance(content, Workbook | UtilizationReport):
            raise ProblemError(f"modules: {path} is not a table or a utilization report")
    except ProblemError as error:
        raise draft.within(error) from None
    files = (*draft.files, os.fspath(path))
    return draft._replace(data=draft.data | {"modules": content}, files=files)


def _with_modules_read(draft: Draft, reading: Reading, stand_ins: Mapping[str, Any]) -> Draft:
    data, modules = draft.data, draft.data.get("modules")
    try:
        for kind, (fields, what) in _READ_BY.items():
            for field in (f for f in fields if f in data or getattr(reading, f) not in _NOT_GIVEN):
                if not isinstance(modules, kind):
                    raise ProblemError(f"{field}: is for {what}, and these modules are not in one")
        if isinstance(modules, UtilizationReport):
            return draft._replace(data=with_report(data, modules, reading), report=modules)
        if not isinstance(modules, Workbook):
            return draft
        from problems.readers.tables.reading import read_table  # and with it, all the rules

        table = read_table(modules.sheets, request_of(data, reading, stand_ins))
        for line in table.account.notes.lines:
            reading.note(line)
        return draft._replace(data=with_table(data, table), table=table)
    except ProblemError as error:
        raise draft.within(error) from None


def _with_trees_read(draft: Draft) -> Draft:
    try:
        if not (model := model_of(draft.data)):
            return draft
        data = with_model(draft.data, model)
    except ProblemError as error:
        raise draft.within(error) from None
    # Messages name the first file and the last, so the trees' go between them.
    files = draft.files and (draft.files[0], *map(os.fspath, model.files), draft.files[-1])
    return draft._replace(data=data, files=files, tree_warnings=model.warnings)


def overridden(data: Any, overrides: Mapping[str, Any]) -> dict[str, Any]:
    if not isinstance(data, dict):
        raise ProblemError("expected a mapping of fields, with a list of modules among them")
    given = [field for field, value in overrides.items() if value is not None]
    replaced = {rival for field in given for rival in RIVALS.get(field, ())}
    if "measure" in given and quantities.word(data.get("maximize")) in get_args(Measure):
        replaced.add("maximize")  # which by default is the measure
    merged = {field: value for field, value in data.items() if field not in replaced}
    merged |= overrides
    if isinstance(data.get("budgets"), dict) and isinstance(overrides.get("budgets"), Mapping):
        merged["budgets"] = {**data["budgets"], **overrides["budgets"]}
    return merged
