"""Choose the columns that give the modules' names, their options and their subsystems."""

import re
from collections import defaultdict
from collections.abc import Sequence

from problems.errors import ProblemError
from problems.readers.sheets import Row
from problems.readers.tables.account import Account, Request, flag
from problems.readers.tables.cells import is_number, text_of
from problems.readers.tables.columns.column import Column
from problems.readers.tables.vocabulary.titles import NAMES

_ORDINAL = re.compile(r"(?i)(?:[^\W\d]+ ?)?\d\d?|(?:\w+ )?[a-h]")
_RANKS = {
    "name": 0,
    "part": 1,
    "subsystem": 1,
    "description": 2,
    "part_type": 3,
    "type": 4,
    "text": 4,
}


def with_names(
    columns: list[Column], parts: list[Row], request: Request, account: Account
) -> list[Column]:
    """Afterwards at most one column has each of the meanings name, option and subsystem."""
    columns = [
        _part_type(each, columns, parts, request, account) if each.meaning == "part_type" else each
        for each in columns
    ]
    name = _settled(columns, "name") or _best_name(columns, parts, request)
    groups = [each for each in columns if each.meaning == "subsystem" and each is not name]
    subsystem = _settled(columns, "subsystem") or max(
        groups, key=lambda each: len(set(each.filled(parts))), default=None
    )
    if name is None and not request.by:
        account.faults.add(
            f"no column gives the modules' names; title one Name, or give {flag('TITLE', 'name')}"
        )
    if name and not subsystem and not any(each.meaning == "option" for each in columns):
        subsystem = _repeating_name(columns, name, parts, account)
    if request.by and subsystem and len(groups) > 1 and not subsystem.settled:
        account.warnings.add(
            f"{subsystem}: was taken for the subsystem, of {len(groups)} columns that could be; "
            f"confirm that with {subsystem.flag('subsystem')}, or name another"
        )
    for modes in (
        each for each in columns if each.meaning == "failure_mode" and each.filled(parts)
    ):
        cause = (
            f"{modes}: the rows seem to be failure modes, but a module needs a unit's whole "
            "failure rate: add up each unit's modes in one row"
        )
        if name is None or not _is_unique(_labels(name, parts, filled_down=True)):
            raise ProblemError(cause)
        account.warnings.add(f"{cause}. If they are whole already, give {modes.flag('note')}")

    def resolved(column: Column) -> Column:
        if column is name or column is subsystem:
            return column._replace(meaning="name" if column is name else "subsystem")
        if column.meaning in (*NAMES, "subsystem") and not column.settled:
            return column._replace(meaning="text" if _is_textual(column, parts) else "number")
        return column

    return list(map(resolved, columns))


def _settled(columns: list[Column], meaning: str) -> Column | None:
    return next((each for each in columns if each.settled and each.meaning == meaning), None)


def _best_name(columns: list[Column], parts: list[Row], request: Request) -> Column | None:
    """The plainest title among those that tell the rows apart."""
    free = [each for each in columns if not each.settled and each.filled(parts, 1)]
    free = [each for each in free if each.meaning != "subsystem" or not request.by]
    ranked = sorted(
        (each for each in free if each.meaning in _RANKS), key=lambda each: _RANKS[each.meaning]
    )
    textual = [each for each in ranked if _is_textual(each, parts)]
    titled = [each for each in textual if each.meaning in (*NAMES, "part_type")]
    groups = [each for each in textual if each.meaning == "subsystem"]
    others = [each for each in ranked if each not in titled and each.meaning != "text"]
    if any(each.meaning == "option" for each in columns):
        return next(
            iter(
                titled
                or [e for e in others if e.meaning != "type"]
                or textual
                or [e for e in free if e.meaning == "number"]
            ),
            None,
        )
    within = [_labels(each, parts, filled_down=True) for each in groups]

    def tells_apart(column: Column) -> bool:
        labels = _labels(column, parts)
        return _is_unique(
            labels if column in groups else list(zip(labels, *within, strict=True))
        ) and all(labels)

    choices = (
        [each for each in textual if (each in titled or each in groups) and tells_apart(each)]
        or [each for each in titled if _is_unique(each.filled(parts))]
        or titled
        or [each for each in ranked if each.meaning == "name" and tells_apart(each)]
        or [each for each in textual if each not in groups and tells_apart(each)]
        or [each for each in ranked if each.meaning in NAMES]
        or textual
        or others
        or [each for each in free if each.meaning == "number"]
    )
    return next(iter(choices), None)


def _repeating_name(
    columns: list[Column], name: Column, parts: list[Row], account: Account
) -> Column | None:
    """In "Module, Component", the first groups the second."""
    for column in columns[: name.place]:
        if column.meaning in NAMES and _is_textual(column, parts):
            if _is_unique(_labels(column, parts, filled_down=True)):
                continue
            is_counted = any(each.meaning == "quantity" for each in columns)
            if name.meaning == "description" and not name.settled and not is_counted:
                account.warnings.add(
                    f"{column}: repeats, so each row was read as a module named by {name}; "
                    f"confirm that with {name.flag('name')}, or if they are alternatives give "
                    f"{name.flag('option')}"
                )
            return column
    return None


def _part_type(
    column: Column, columns: list[Column], parts: list[Row], request: Request, account: Account
) -> Column:
    """Its rows are alternatives for a module, or the parts of a subsystem."""
    owners = [each for each in columns if each.meaning in (*NAMES, "subsystem")]
    owners = [each for each in owners if _is_textual(each, parts)] or owners
    if not owners or request.by or any(each.meaning == "option" for each in columns):
        return column
    owner = min(owners, key=lambda each: (each.meaning == "subsystem", _RANKS[each.meaning]))
    owned = defaultdict(list)
    for module, label in zip(
        _labels(owner, parts, filled_down=True), _labels(column, parts), strict=True
    ):
        owned[module].append(label)
    labels = list(filter(None, _labels(column, parts)))
    as_options = column._replace(meaning="option")
    if len(owned) == len(parts) or all(map(_ORDINAL.fullmatch, labels)):
        return as_options
    if any(each.meaning == "quantity" for each in columns):
        return column
    are_parts = owner.meaning == "subsystem" and _is_unique(labels)
    readings = ["name", "option"] if are_parts else ["option", "name"]
    words = {"name": "parts that are all needed", "option": "alternatives of which one is picked"}
    account.warnings.add(
        f"{column}: was read as {words[readings[0]]}; confirm that with "
        f"{column.flag(readings[0])}, or if they are {words[readings[1]]} give "
        f"{column.flag(readings[1])}"
    )
    return column if are_parts else as_options


def _labels(column: Column, rows: list[Row], filled_down: bool = False) -> list[str]:
    labels = [text_of(row.at(column.place)) for row in rows]
    for place in range(1, len(labels) if filled_down else 0):
        labels[place] = labels[place] or labels[place - 1]
    return labels


def _is_unique(labels: Sequence[object]) -> bool:
    return len(set(labels)) == len(labels)


def _is_textual(column: Column, parts: list[Row]) -> bool:
    return not all(
        is_number(cell) or re.fullmatch(r"[\d.]+", text_of(cell)) for cell in column.filled(parts)
    )
