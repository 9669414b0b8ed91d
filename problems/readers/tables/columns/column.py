"""A column and its meaning."""

import re
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from problems.readers.sheets import Cell, Row
from problems.readers.tables.account import flag
from problems.readers.tables.cells import is_blank
from problems.readers.tables.vocabulary.titles import COUNTS, LIVES, NUMBERS, RATES, SHARES, TIMES
from problems.schema.variants import USES

_NUMERIC = {*RATES, *TIMES, *SHARES, *COUNTS, *NUMBERS, *USES, "quantity"}


class Column(NamedTuple):
    """Besides a module's fields, a meaning can be one of these:

    quantity    parts that are all needed
    redundancy  cells such as 2oo3 or cold standby
    level       a part's depth in a product tree; `outline` is the same as 1, 1.1, 1.2
    unit        the unit of another column's cells
    note        passed over
    """

    place: int
    title: str  # as messages and --column name it: "column 3" if it has none of its own
    meaning: str
    unit: str = ""
    scope: str = ""  # "each" or "total", where its title says so
    resource: str = ""  # its name, for one of USES
    stem: str = ""  # that, without "total" or "each"
    unit_place: int | None = None  # of the column that gives each cell's unit
    settled: bool = False  # by the user, so that nothing is asked about it
    guessed: bool = False

    @property
    def is_life(self) -> bool:
        return self.meaning in LIVES

    @property
    def is_resource(self) -> bool:
        return self.meaning in USES

    @property
    def holds_figures(self) -> bool:
        return self.meaning in _NUMERIC

    @property
    def said(self) -> str:
        """Its meaning as it is written after --column."""
        if self.is_resource:
            return f"uses:{self.resource}{self.meaning.removeprefix('uses').replace('_', ' ')}"
        return "scheme" if self.meaning == "redundancy" else self.meaning

    def filled(self, rows: Sequence[Row], most: int | None = None) -> list[Cell]:
        return list(
            islice((cell for row in rows if not is_blank(cell := row.at(self.place))), most)
        )

    def flag(self, meaning: str) -> str:
        return flag(self.title, meaning)

    def as_note(self) -> "Column":
        return self._replace(meaning="note", guessed=False)

    def as_resource(self, name: str) -> "Column":
        per = re.fullmatch(r"(.+?)[ _]per[ _](active|spare|crosspoint)", name)
        meaning, name = (f"uses_per_{per[2]}", per[1]) if per else ("uses", name)
        return self._replace(meaning=meaning, resource=name, guessed=False)

    def __str__(self) -> str:
        return f"column {self.title!r}"
