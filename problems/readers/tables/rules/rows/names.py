"""Rules on what the modules are called, and on names which say that not all are needed."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection
from itertools import zip_longest

from problems.readers.tables.cells import text_of
from problems.readers.tables.state import Column, Line, Meaning, Role, RowMeaning, Table, row_flag
from problems.readers.tables.vocabulary.labels import alternatives, failure_modes
from problems.readers.tables.vocabulary.titles import is_a_grade
from problems.readers.tables.vocabulary.words import hints

MOST_ANCESTORS = 8  # in a name


def alternatives_by_name(table: Table) -> None:
    """Option A and Option B are alternatives, and "Valve fails open" is one mode of a unit."""
    name, names = table.first(Meaning.NAME), [line.name for line in table.parts]
    above = (Role.HEADING, Role.PARENT, Role.REMARK)
    groups = {e.label if e.role in above else e.group for e in table.lines if not e.given}
    choose = "alternatives; keep the rows of one, or name them in a column titled Option"
    _warn(table, table.first(Meaning.SUBSYSTEM) or name, alternatives(groups), choose)
    if not table.first(Meaning.OPTION):
        _warn(table, name, alternatives(names, are_names=True), choose)
    _warn(table, name, failure_modes(names), "failure modes of one unit; add them up in one row")


def _warn(table: Table, column: Column | None, labels: Collection[str], what: str) -> None:
    if column and labels:
        lines = {
            label: line
            for line in reversed(table.lines)
            for label in (line.label, line.name, line.group)
            if label in labels
        }
        first, second, *_ = sorted(lines, key=lambda label: lines[label].row.number)
        read = f"{table.place(*lines.values())}: {first!r} and {second!r} were read as all needed"
        table.warn(column, f"{read}, in series, but seem to be {what}")


def empty_names(table: Table) -> None:
    """An empty name is that of the option above, or else that of the row's subsystem."""
    option, name = table.first(Meaning.OPTION), ""
    for line in table.parts if not table.request.by else ():
        follows = option is not None and line.row.at(option.place) != ""
        line.name = name = line.name or (name if follows else line.group)
        if not name:
            line.name = table.place(line)
            table.warn_of_row(line, f"has no name in {table.first(Meaning.NAME)}")


def names_in_several_places(table: Table) -> None:
    """A name that repeats is told apart by its subsystem, or else by all that it is under."""
    alike = _namesakes(table.parts)
    if not alike or table.request.by:
        return
    path_of = _paths(table)
    for lines in alike:
        subsystems = Counter(line.subsystem for line in lines)
        are_told_apart = len(subsystems) == len(lines) or table.first(Meaning.OPTION)
        paths = [(line.subsystem,) if are_told_apart else path_of(line) for line in lines]
        for line, path in zip(lines, paths, strict=True) if len(set(paths)) > 1 else ():
            line.name = " / ".join(filter(None, (*path, line.name)))
    name = table.first(Meaning.NAME)
    counted = [a for a, b, *_ in alike if _is_an_ordinal(a.label) and a.name != b.name]
    is_a_grid = len(counted) > 1 and 2 * len({e.label for e in table.parts}) <= len(table.parts)
    if name and is_a_grid and not table.first(Meaning.OPTION):
        doubt = "has the same few names in every subsystem, and all were read as needed"
        table.warn(name, doubt, {"they are alternatives": name.flag("option")})


def _is_an_ordinal(name: str) -> bool:
    return len(name) < 3 or name[-1].isdigit()


def _paths(table: Table) -> Callable[[Line], tuple[str, ...]]:
    """From its parents, or else from an outer heading and every column of groups, filled down."""
    columns = list(filter(_holds_groups, table.columns))
    groups, outer, current = {}, "", [""] * len(columns)
    for line, below in zip_longest(table.lines, table.lines[1:]):
        outer = line.label if below and line.role is below.role is Role.HEADING else outer
        current = [
            text_of(line.row.at(c.place)) or old for c, old in zip(columns, current, strict=True)
        ]
        groups[line] = [outer, *(current or [line.subsystem])]

    def path_of(line: Line) -> tuple[str, ...]:
        path, top = list[str](), line.parent
        while top and len(path) < MOST_ANCESTORS:
            path, top = [top.name or top.label, *path], top.parent
        return tuple(path or groups[line])

    return path_of


def _holds_groups(column: Column) -> bool:
    is_titled = column.title.meaning == "subsystem" or "place" in hints(column.title.words)
    is_a_count = column.holds_figures and not is_a_grade(column.title.words)
    return is_titled and column.meaning != Meaning.NAME and not is_a_count


def repeated_names(table: Table) -> None:
    """Rows that still have one name are numbered. They could be alternatives, or a row twice."""
    name = table.first(Meaning.NAME)
    alike = _namesakes(table.parts)
    if not name or not alike or table.request.by or table.first(Meaning.OPTION):
        return
    if unsure := [line for lines in alike for line in lines[1:] if not line.given]:
        first = next(lines for lines in alike if unsure[0] in lines)
        doubt = f"{table.place(*first)} are each named {first[0].name!r}"
        others = f", one of {len(alike):,} names that repeat" * (len(alike) > 1)
        advice = {
            "that is right": row_flag(unsure, RowMeaning.MODULE),
            "only the first of a name is": row_flag(unsure, RowMeaning.SKIP),
        }
        notes = (c for c in table.read_as(Meaning.NOTE) if c.title.meaning != "note")
        for column in [c for c in notes if len(set(c.cells)) == len(table.parts)][:1]:
            advice[f"the names are in {column}"] = column.flag("name")
        table.account.warnings.add(f"{doubt}{others}; all were read as needed", advice)
    for lines in alike:
        for number, line in enumerate(lines, start=1):
            line.name += f" [{number}]"


def _namesakes(lines: list[Line]) -> list[list[Line]]:
    """The lines of each name that repeats."""
    named = defaultdict(list)
    for line in lines if len({line.name for line in lines}) < len(lines) else ():
        named[line.name].append(line)
    return [alike for alike in named.values() if len(alike) > 1]
