"""A row under the header, and what has been found out about it."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from itertools import groupby

from problems.readers.sheets import Row
from problems.readers.tables.vocabulary.labels import LabelKind

MOST_RANGES = 100  # in one flag


class Role(StrEnum):
    """What a row is. Each value is the word that messages use."""

    MODULE = "module"
    PARENT = "parent"
    HEADING = "heading"
    TOTAL = "total"
    SUBTOTAL = "subtotal"
    MARGIN = "margin"
    FOOTER = "footer"
    REMARK = "remark"
    HEADER = "repeated header"
    OTHER_TABLE = "further table's row"
    WITHDRAWN = "withdrawn part"
    SKIPPED = "skipped row"


class RowMeaning(StrEnum):
    """What --row can say."""

    SKIP = "skip"
    MODULE = "module"


@dataclass(eq=False, slots=True)
class Line:
    row: Row
    given: RowMeaning | None = None  # by the user, so that nothing is asked about it
    role: Role = Role.MODULE
    name: str = ""
    group: str = ""  # its own cell in the subsystem column
    label: str = ""  # the name, or else its first text
    kind: LabelKind | None = None  # what that label says of it
    has_life: bool = False
    has_figures: bool = False
    count: int = 1  # of the units that its figures may be multiplied by, in a total
    times: int = 1  # the quantities of its parents, multiplied
    parent: "Line | None" = None
    subsystem: str = ""
    is_accounted_for: bool = False  # its figures bear its role out, or it has had its warning

    def is_set_off_from(self, other: "Line") -> bool:
        """By an empty row."""
        return abs(self.row.number - other.row.number) > 1


def row_flag(lines: Iterable[Line], meaning: RowMeaning) -> str:
    numbers, ranges = sorted({line.row.number for line in lines}), []
    for _, run in groupby(enumerate(numbers), key=lambda each: each[1] - each[0]):
        first, *others = (number for _, number in run)
        ranges.append(f"{first}-{others[-1]}" if others else str(first))
    return f"--row {','.join(ranges[:MOST_RANGES])}={meaning}"
