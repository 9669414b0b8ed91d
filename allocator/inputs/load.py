"""From a file or a table, with any fields overridden, to a problem."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple, get_args

from allocator.inputs.table import TABLE_FIELDS, Reading, request_of, with_table
from problems.errors import ProblemError
from problems.models.scheme import Measure
from problems.readers.files import STANDARD_INPUT, Workbook, label, read
from problems.readers.open_psa import FaultTree
from problems.readers.sheets import sheet_of_python
from problems.readers.tables import Table, read_table
from problems.readers.text import Note
from problems.schema import quantities
from problems.schema.problem import TARGET_FIELDS, Origin, Problem
from problems.schema.warnings import doubts

_GROUPS = (TARGET_FIELDS, ("minimize", "maximize"))
# The fields that each takes the place of.
RIVALS = {field: set(group) - {field} for group in _GROUPS for field in group}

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
    strict: bool = False,
    on_note: Note = lambda _: None,
    **overrides: Any,
) -> Problem:
    """Read a problem, and override any of its top-level fields.

    Args:
        source: The path of a problem file, a table or a fault tree (`-` is standard input); a dict
            of fields; a DataFrame or a list of rows; or a `Problem`.
        sheet: The sheet to read, if a workbook has several tables.
        encoding: The encoding of a text file, such as `cp1252`. By default it is detected.
        columns: What a table's titles mean, as in `{"Life": "mtbf (years)"}`.
        rows: Which of a table's rows are modules, by the numbers that messages use, as in
            `{"4,7": "skip", 12: "module"}`.
        by: `subsystem` makes one module of each subsystem of a table.
        strict: Refuse input that gets a warning. A warning that a figure is cautious still passes.
        on_note: Called with each line that says how a table or its text was read.
        **overrides: Top-level fields, such as `target=0.999`. `budgets` override the file's one by
            one.

    Returns:
        The problem, checked. Its `warnings` say what was read one way and may mean another.

    Raises:
        ProblemError: The input is wrong. Each line names a place and a cause.
    """
    reading = Reading(sheet, encoding, columns, rows, by, on_note)
    if isinstance(source, Problem):
        return draft_of(dict(source), reading, overrides).problem(strict, source.origin)
    return draft_of(source, reading, overrides).problem(strict)


class Draft(NamedTuple):
    """A problem as plain data that is not yet checked, and where that came from."""

    data: dict[str, Any]
    files: tuple[str, ...] = ()  # the one that was named, and then any table that it names
    table: Table | None = None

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
        if not (table := self.table):
            return Origin()
        placed = {line: table.located(line) for line in doubts(problem.warnings)}
        comma = "the table has decimal commas" if table.account.has_decimal_comma else None
        return Origin(table.account.warnings.lines, placed, table.notes, comma)

    def located(self, line: str) -> str:
        return self.table.located(line) if self.table else line

    def within(self, error: ProblemError) -> ProblemError:
        """Lines about rows and columns are said of the table, and others of the problem's file."""
        if not self.files:
            return error
        lines = str(error).splitlines()
        placed = (f"{self.files[-1 if _OF_A_TABLE.match(line) else 0]}: {line}" for line in lines)
        return ProblemError("\n".join(placed))


def draft_of(
    source: Any, reading: Reading, overrides: Mapping[str, Any], defaults: Mapping[str, Any] = {}
) -> Draft:
    """`defaults` stand in for a mission, a target or a table's budgets where none is given."""
    files: list[str] = []
    if isinstance(source, str | os.PathLike):
        content = read(source, reading.encoding, reading.note, reading.columns or {})
        files.append(label(source))
    else:
        content = (
            dict(source) if isinstance(source, Mapping) else Workbook([sheet_of_python(source)])
        )
    folder = Path(source).parent if files and source != STANDARD_INPUT else Path()
    try:
        if isinstance(content, FaultTree):
            content = content.problem()
        data = overridden(
            {"modules": content} if isinstance(content, Workbook) else content, overrides
        )
        data |= _logic_of_fault_tree(data, folder, reading)
        for group in ({"mission"}, set(TARGET_FIELDS)):
            if not group & data.keys():
                data |= {field: defaults[field] for field in sorted(group & defaults.keys())[:1]}
        if (
            not isinstance(modules := data.get("modules"), str | os.PathLike | Workbook)
            or not modules
        ):
            for field in (
                field for field in TABLE_FIELDS if getattr(reading, field) or field in data
            ):
                raise ProblemError(f"{field}: is for a table, and these modules are not in one")
            return Draft(data, tuple(files))
        request = request_of(data, reading, defaults)
        if not isinstance(modules, Workbook):
            path = folder / modules
            modules = read(path, reading.encoding, reading.note, request.columns)
            if not isinstance(modules, Workbook):
                raise ProblemError(f"modules: {path} is not a table")
            files.append(os.fspath(path))
        table = read_table(modules.sheets, request)
        for line in table.account.notes.lines:
            reading.note(line)
        return Draft(with_table(data, table), tuple(files), table)
    except ProblemError as error:
        raise Draft({}, tuple(files)).within(error) from None


def _logic_of_fault_tree(data: dict[str, Any], folder: Path, reading: Reading) -> dict[str, Any]:
    """The fields that `structure: tree.xml` stands for, unless a module or block has that name."""
    name, modules, blocks = (data.get(field) for field in ("structure", "modules", "blocks"))
    if not isinstance(name, str | os.PathLike) or Path(name).suffix.lower() != ".xml":
        return {}
    if (isinstance(blocks, Mapping) and name in blocks) or any(
        name == (each.get("name") if isinstance(each, Mapping) else getattr(each, "name", None))
        for each in (modules if isinstance(modules, list | tuple) else ())
    ):
        return {}
    if blocks:
        raise ProblemError("blocks: cannot stand beside a fault tree, whose gates are the blocks")
    tree = read(folder / name, reading.encoding, reading.note)
    if not isinstance(tree, FaultTree):
        raise ProblemError(f"structure: {folder / name} is not an Open-PSA fault tree")
    return tree.logic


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
