"""Rules on the columns that give the modules' names, their options and their subsystems."""

import re
from collections.abc import Sequence

from problems.readers.tables.cells import is_number, text_of
from problems.readers.tables.state import Column, Meaning, Table
from problems.readers.tables.vocabulary.titles import NAMES
from problems.readers.tables.vocabulary.words import hints

_ORDINAL = re.compile(r"(?i)(?:[^\W\d]+ ?)?\d\d?|(?:\w+ )?[a-h]")
_GROUPS = ("subsystem", "parent")
# Titles of columns that could hold the names, the plainest first.
_RANKS = {"name": 0, "part": 1, "subsystem": 1, "description": 2, "part_type": 3, "type": 4}


def titled_options(table: Table) -> None:
    """Rows with one name are that module's options, if a column names them."""
    for column in table.undecided("option"):
        column.meaning = Meaning.OPTION if column.cells else Meaning.NOTE


def part_types(table: Table) -> None:
    """Under Part type stand a module's alternatives, or else the parts of a subsystem."""
    owners = table.read_as(Meaning.NAME) + table.undecided(*NAMES) + table.undecided(*_GROUPS)
    if not owners or table.request.by or table.first(Meaning.OPTION):
        return
    owner = min(owners, key=lambda c: (not _is_textual(c), c.title.meaning in _GROUPS, _rank(c)))
    for column in table.undecided("part_type"):
        is_one_each = _is_unique(_labels(table, owner, filled_down=True))
        if is_one_each or all(_ORDINAL.fullmatch(text_of(cell)) for cell in column.cells):
            column.meaning = Meaning.OPTION
        elif table.first(Meaning.QUANTITY):
            continue
        elif owner.title.meaning in _GROUPS and _is_unique(column.cells):
            column.meaning, advice = Meaning.NAME, {"one is to be picked": column.flag("option")}
            table.warn(column, "was read as parts that are all needed", advice)
        else:
            column.meaning, advice = Meaning.OPTION, {"all are needed": column.flag("name")}
            table.warn(column, "was read as alternatives of which one is picked", advice)


def instances(table: Table) -> None:
    """Indented instances are the names. A Module column beside them says what each is made from."""
    for column in (c for c in table.undecided(*NAMES) if "instance" in hints(c.title.words)):
        indents = {row.indents.get(column.place, 0) for row in table.likely_parts}
        if len(indents) > 1 and not table.first(Meaning.NAME):
            column.meaning = Meaning.NAME
            for other in table.undecided(*NAMES):
                other.meaning = Meaning.NOTE


def names(table: Table) -> None:
    """The names are under the plainest title among those that tell the rows apart."""
    barred = ("failure_mode", "unmodelled", *(_GROUPS if table.request.by else ()))
    free = [c for c in table.undecided() if c.cells and c.title.meaning not in barred]
    free = [c for c in free if c.title.meaning != "note" or (not c.place and _is_textual(c))]
    groups = [c for c in free if c.title.meaning in _GROUPS and _is_textual(c)]
    within = [_labels(table, column, filled_down=True) for column in groups]
    if free and not table.first(Meaning.NAME):
        max(free, key=lambda column: _fitness(table, column, within)).meaning = Meaning.NAME


def _fitness(table: Table, column: Column, within: list[list[str]]) -> tuple[int, ...]:
    """To hold the names. `within` are the labels of the groups, in which a name must be unique."""
    titled, is_textual = column.title.meaning, _is_textual(column)
    is_titled, is_a_group = titled in (*NAMES, "part_type"), titled in _GROUPS
    if table.first(Meaning.OPTION):  # their rows repeat the name
        return is_titled and is_textual, is_titled or is_a_group, is_textual, -_rank(column)
    labels = _labels(table, column)
    keys = labels if is_a_group or not within else list(zip(labels, *within, strict=True))
    tells_apart = all(labels) and _is_unique(keys)
    if is_textual and (is_titled or (is_a_group and tells_apart)):
        return True, tells_apart, tells_apart or _is_unique(column.cells), -_rank(column)
    is_apt = tells_apart and (titled == "name" or is_textual)
    return False, is_apt, is_titled and not is_apt, is_textual or titled == "name", -_rank(column)


def subsystems(table: Table) -> None:
    """Of several columns of groups, the finest gives the subsystems."""
    groups = table.undecided(*_GROUPS)
    if groups and not table.first(Meaning.SUBSYSTEM):
        finest = max(groups, key=lambda column: len(set(column.cells)))
        finest.meaning = Meaning.SUBSYSTEM
        if table.request.by and len(groups) > 1:
            other = next(column for column in groups if column is not finest)
            doubt = f"was taken for the subsystem, of {len(groups)} columns that could be"
            table.warn(finest, doubt, {f"it is {other}": other.flag("subsystem")})


def repeating_names(table: Table) -> None:
    """In "Module, Component", the first groups the second."""
    name = table.first(Meaning.NAME)
    if not name or table.first(Meaning.SUBSYSTEM, Meaning.OPTION):
        return
    for column in (c for c in table.undecided(*NAMES) if c.place < name.place and _is_textual(c)):
        if not _is_unique(_labels(table, column, filled_down=True)):
            column.meaning = Meaning.SUBSYSTEM
            if name.title.meaning == "description" and not table.first(Meaning.QUANTITY):
                doubt = f"was read as the modules' names, as {column} repeats"
                table.warn(name, doubt, {"they are alternatives": name.flag("option")})
            return


def failure_modes(table: Table) -> None:
    """A module needs a unit's whole failure rate, and not that of one mode."""
    named = [c for c in table.columns if c.title.meaning in NAMES or c.meaning == Meaning.NAME]
    for column in (each for each in table.undecided("failure_mode") if each.cells):
        if not named or not all(_is_unique(_labels(table, c, filled_down=True)) for c in named):
            cause = "the rows seem to be failure modes; add up each unit's modes in one row"
            table.refuse(column, cause, {"each row is a whole unit": column.flag("note")})


def _rank(column: Column) -> int:
    return _RANKS.get(column.title.meaning or "type", len(_RANKS))


def _labels(table: Table, column: Column, filled_down: bool = False) -> list[str]:
    labels = [text_of(row.at(column.place)) for row in table.likely_parts]
    for place in range(1, len(labels) if filled_down else 0):
        labels[place] = labels[place] or labels[place - 1]
    return labels


def _is_unique(labels: Sequence[object]) -> bool:
    return len(set(labels)) == len(labels)


def _is_textual(column: Column) -> bool:
    return not all(is_number(c) or re.fullmatch(r"[\d.]+", text_of(c)) for c in column.cells)
