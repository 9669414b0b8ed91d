"""What was asked of a reading, and the account that it gives of every row and column."""

import shlex
import sys
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

MOST_OF_A_KIND = 5
MOST_LISTED = 8
DECIMAL_COMMA = "Numbers have a decimal comma."


class Request(NamedTuple):
    sheet: str | None = None
    columns: Mapping[str, str] = {}  # title → meaning
    by: str | None = None
    limited: Collection[str] = ()  # the resources that a budget or the objective names
    mission: float | None = None
    rows: Mapping[str, str] = {}  # numbers, as in 4,7 or 9-12 → skip or module


class Remarks:
    """Lines for the user. Of one kind, such as those on one column, only the first are kept."""

    def __init__(self) -> None:
        self._lines: list[str] = []
        self._kinds: Counter[str] = Counter()

    def add(self, line: str, kind: str = "") -> None:
        self._kinds[kind] += 1
        if not kind or self._kinds[kind] <= MOST_OF_A_KIND:
            self._lines.append(line)

    @property
    def lines(self) -> list[str]:
        more = ((kind, count - MOST_OF_A_KIND) for kind, count in self._kinds.items() if kind)
        return self._lines + [
            f"and {count:,} more like that: {kind}" for kind, count in more if count > 0
        ]


@dataclass(frozen=True)
class Account:
    notes: Remarks = field(default_factory=Remarks)  # cannot change the answer
    warnings: Remarks = field(default_factory=Remarks)  # it was read one way, and has another
    faults: Remarks = field(default_factory=Remarks)  # there is no safe reading

    @property
    def has_decimal_comma(self) -> bool:
        return DECIMAL_COMMA in self.notes.lines


def flag(title: str, meaning: str) -> str:
    """To paste into a command line."""
    text = f"{title}={meaning}"
    if sys.platform == "win32":  # cmd.exe knows no single quotes
        return '--column "{}"'.format(text.replace('"', '""'))
    return f"--column {shlex.quote(text)}"


def listed(items: Sequence[object]) -> str:
    more = f" and {len(items) - MOST_LISTED:,} more" if len(items) > MOST_LISTED else ""
    return ", ".join(map(str, items[:MOST_LISTED])) + more
