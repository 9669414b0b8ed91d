"""Rules on what the modules are called, and on names which say that not all are needed."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection

from problems.readers.tables.state import Column, Line, Meaning, Role, RowMeaning, Table, row_flag
from problems.readers.tables.vocabulary.labels import alternatives, failure_modes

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
    alike = [lines for lines in _by_name(table.parts).values() if len(lines) > 1]
    if not alike or table.request.by:
        return
    path_of = _paths(table)
    for lines in alike:
        subsystems = Counter(line.subsystem for line in lines)
        are_told_apart = len(subsystems) == len(lines) or table.first(Meaning.OPTION)
        paths = [(line.subsystem,) if are_told_apart else path_of(line) for line in lines]
        for line, path in zip(lines, paths, strict=True) if len(set(paths)) > 1 else ():
            line.name = " / ".join(filter(None, (*path, line.name)))
    name, counted = (
        table.first(Meaning.NAME),
        [e for e in alike if _is_an_ordinal(e[0].label) and e[0].name != e[1].name],
    )
    is_a_grid = len(counted) > 1 and 2 * len({e.label for e in table.parts}) <= len(table.parts)
    if name and is_a_grid and not table.first(Meaning.OPTION):
        doubt = "has the same few names in every subsystem, and all were read as needed"
        table.warn(name, doubt, {"they are alternatives": name.flag("option")})


def _is_an_ordinal(name: str) -> bool:
    return len(name) < 3 or name[-1].isdigit()


def _paths(table: Table) -> Callable[[Line], tuple[str, ...]]:
    """From its parents, or else from every column of groups, filled down."""
    columns = [each for each in table.columns if each.title.meaning == "subsystem"]
    columns = [each for each in columns if each.meaning != Meaning.NAME]
    groups, current = {}, [""] * len(columns)
    for line in table.lines:
        current = [
            str(line.row.at(c.place)) or old for c, old in zip(columns, current, strict=True)
        ]
        groups[line] = current

    def path_of(line: Line) -> tuple[str, ...]:
        path, top = list[str](), line.parent
        while top and len(path) < MOST_ANCESTORS:
            path, top = [top.name or top.label, *path], top.parent
        return tuple(path or groups[line] or [line.subsystem])

    return path_of


def repeated_names(table: Table) -> None:
    """Rows that still have one name are numbered. They could be alternatives, or a row twice."""
    name = table.first(Meaning.NAME)
    alike = [lines for lines in _by_name(table.parts).values() if len(lines) > 1]
    if not name or not alike or table.request.by or table.first(Meaning.OPTION):
        return
    if unsure := [line for lines in alike for line in lines[1:] if not line.given]:
        first = next(lines for lines in alike if unsure[0] in lines)
        doubt = f"{table.place(*first)} are each named {first[0].name!r}"
        others = f", and so on for {len(alike) - 1:,} more names" * (len(alike) > 1)
        numbers = unsure
        table.account.warnings.add(
            f"{doubt}{others}; all were read as modules that are needed",
            {
                "that is right": row_flag(numbers, RowMeaning.MODULE),
                "only the first of a name is": row_flag(numbers, RowMeaning.SKIP),
            },
        )
    for lines in alike:
        for number, line in enumerate(lines, start=1):
            line.name += f" [{number}]"


def _by_name(lines: list[Line]) -> dict[str, list[Line]]:
    """Empty if no name repeats."""
    named = defaultdict(list)
    for line in lines if len({line.name for line in lines}) < len(lines) else ():
        named[line.name].append(line)
    return named
