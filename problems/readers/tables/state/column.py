"""A column, and what has been found out about it."""

import shlex
import sys
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from problems.readers.sheets import Cell
from problems.readers.tables.vocabulary import titles
from problems.readers.tables.vocabulary.titles import COUNTS, RATES, SHARES, TIMES, Scope, Title
from problems.readers.tables.vocabulary.words import hints
from problems.schema.expansion.variants import USES


class Meaning(StrEnum):
    """What a column can be, besides a module's figure, which goes by the field's dotted path."""

    UNDECIDED = "undecided"
    NAME = "name"
    SUBSYSTEM = "subsystem"
    OPTION = "option"
    QUANTITY = "quantity"  # of parts that are all needed
    REDUNDANCY = "scheme"  # cells such as 2oo3 or cold standby
    LEVEL = "level"  # a part's depth in a product tree
    OUTLINE = "outline"  # the same, as 1, 1.1, 1.2
    UNIT = "unit"  # of another column's cells
    NOTE = "note"


_FIGURES = {*RATES, *TIMES, *SHARES, *COUNTS, *titles.NUMBERS, *USES, Meaning.QUANTITY}


@dataclass(eq=False)
class Column:
    place: int
    label: str  # as messages and --column name it: "column 3" if it has no title of its own
    title: Title
    unit: str
    scope: Scope
    cells: list[Cell] = field(default_factory=list)  # a sample, from the rows that look like parts
    is_numeric: bool = False  # most of those are numbers
    meaning: str = Meaning.UNDECIDED
    resource: str = ""  # its name, for one of USES
    is_resupply: bool = False  # a repair time that waits for no crew
    unit_place: int | None = None  # of the column that gives each cell's unit
    mark: str | None = None  # the decimal mark, as `number_of` takes it
    source: "Column | None" = None  # one that says the same, and is used in its place
    is_settled: bool = False  # by the user, so that nothing is asked about it
    is_guessed: bool = False
    figures: dict[tuple[Cell, Cell], Any] = field(default_factory=dict)  # kept by `figure_of`

    @property
    def is_life(self) -> bool:
        return self.meaning in titles.LIVES

    @property
    def is_resource(self) -> bool:
        return self.meaning in USES

    @property
    def is_base_rate(self) -> bool:
        """Before the factors of a prediction."""
        return self.meaning == "failure_rate" and "base" in hints(self.title.words)

    @property
    def holds_figures(self) -> bool:
        return self.meaning in _FIGURES

    @property
    def adds_up(self) -> bool:
        """Whether it could hold the figure of all a line's units together."""
        return self.meaning in titles.CONSTANT_LIVES or self.is_resource

    @property
    def said(self) -> str:
        """Its meaning as it is written after --column."""
        if self.is_resource:
            return f"uses:{self.resource}{self.meaning.removeprefix('uses').replace('_', ' ')}"
        return "resupply" if self.is_resupply and self.meaning == "mttr" else str(self.meaning)

    @property
    def flag_unit(self) -> str:
        """The unit that a flag repeats, which is that of a rate or a time."""
        return self.unit if self.meaning in (*RATES, *TIMES) else ""

    def flag(self, meaning: str, *asides: str) -> str:
        """`asides`, such as a unit, go in brackets."""
        within = ", ".join(filter(None, asides))
        return flag("--column", f"{self.label}={meaning}" + f" ({within})" * bool(within))

    def flags(self, meanings: dict[str, str]) -> dict[str, str]:
        """By the conditions on which they are advised."""
        return {when: self.flag(meaning) for when, meaning in meanings.items()}

    def __str__(self) -> str:
        is_numbered = self.label == f"column {self.place + 1}"
        return self.label if is_numbered else f"column {self.label!r}"


def flag(name: str, value: str) -> str:
    """To paste into a command line."""
    if sys.platform == "win32":  # cmd.exe knows no single quotes
        return '{} "{}"'.format(name, value.replace('"', '""'))
    return f"{name} {shlex.quote(value)}"
