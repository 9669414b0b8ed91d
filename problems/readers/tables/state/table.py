"""The table that every rule is given."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from problems.readers.sheets import Row, Sheet
from problems.readers.tables.state.account import Account, Advice, listed
from problems.readers.tables.state.column import Column, Meaning
from problems.readers.tables.state.line import Line, Role, RowMeaning
from problems.readers.tables.vocabulary.titles import CONSTANT_LIVES, Scope


class Request(NamedTuple):
    sheet: str | None = None
    columns: Mapping[str, str] = {}  # title → meaning
    by: str | None = None
    limited: Collection[str] = ()  # the resources that the goal, a rate or an overhead names
    mission: float | None = None
    rows: Mapping[str, str] = {}  # numbers, as in 4,7 or 9-12 → skip or module
    inherits_life: bool = False  # whether the problem gives a life for rows that have none


@dataclass
class Table:
    request: Request
    account: Account
    sheet: Sheet
    titles: list[str]
    above: Sequence[Line]  # what stands over the header
    head: Sequence[Line]
    lines: list[Line]
    across: bool  # whether the sheet has a column for each part, and not a row
    columns: list[Column] = field(default_factory=list)
    likely_parts: list[Row] = field(default_factory=list)  # to judge columns by
    rule: str = ""  # the name of the one that is being applied, in words
    modules: list[dict[str, Any]] = field(default_factory=list)  # those with no fault
    # By the name that messages give each module and option: where it stands, and its notes.
    places: dict[str, str] = field(default_factory=dict)
    notes: dict[str, dict[str, str]] = field(default_factory=dict)

    @cached_property
    def parts(self) -> list[Line]:
        """The lines that no rule has passed over yet."""
        module = Role.MODULE
        return [line for line in self.lines if line.role is module]

    @property
    def unskipped(self) -> list[Line]:
        """The parts that the user has not asked to skip."""
        return [line for line in self.parts if line.given is not RowMeaning.SKIP]

    @property
    def resource_units(self) -> dict[str, str]:
        return {c.resource: c.unit for c in self.columns if c.is_resource and c.unit}

    def lines_as(self, *roles: Role) -> list[Line]:
        """Of those that were passed over."""
        has_any = len(self.parts) < len(self.lines)
        return [line for line in self.lines if line.role in roles] if has_any else []

    def undecided(self, *titled: str | None) -> list[Column]:
        """The columns that no rule has decided yet, or those of them that are `titled` so."""
        found = self.read_as(Meaning.UNDECIDED)
        return [column for column in found if not titled or column.title.meaning in titled]

    def read_as(self, *meanings: str) -> list[Column]:
        return [column for column in self.columns if column.meaning in meanings]

    def first(self, *meanings: str) -> Column | None:
        return next(iter(self.read_as(*meanings)), None)

    def has_title(self, *meanings: str) -> bool:
        return any(column.title.meaning in meanings for column in self.columns)

    def matters(self, column: Column) -> bool:
        """Whether its figures could bear on the answer. With no goal yet, any resource could."""
        limited = self.request.limited
        is_free = column.is_resource and bool(limited) and column.resource not in limited
        return column.holds_figures and not is_free

    def pass_over(self, line: Line, role: Role, doubt: str = "") -> None:
        if line.given is not RowMeaning.MODULE:
            line.role = role
            self.keep(self.lines)
        if doubt:
            self.warn_of_row(line, doubt)

    def keep(self, lines: list[Line]) -> None:
        self.lines = lines
        self.__dict__.pop("parts", None)

    def place(self, *lines: Line) -> str:
        word = "column" if self.across else "row"
        if len(lines) == 1 or len(numbers := sorted({e.row.number for e in lines})) == 1:
            return f"{word} {lines[0].row.number}"
        return f"{word}s {listed(numbers)}"

    def flag(self, column: Column, meaning: str, unit: str = "") -> str:
        """It ends all questions on the column, so for a life it must settle each or all as well."""
        each, whole = column.flag(meaning, unit), column.flag(meaning, unit, Scope.TOTAL)
        if meaning in CONSTANT_LIVES and self.first(Meaning.QUANTITY, "required"):
            return f"{each} for one unit, or for the whole line {whole}"
        return whole if column.scope is Scope.TOTAL and column.adds_up else each

    def warn(self, column: Column, doubt: str, otherwise: Advice | None = None) -> None:
        """Of a column, once it is decided. The flag that confirms the reading comes first."""
        if not column.is_settled:
            confirm = {"that is right": self.flag(column, column.said, column.flag_unit)}
            self.account.warnings.add(f"{column}: {doubt}", {**confirm, **(otherwise or {})})

    def refuse(self, column: Column, cause: str, advice: Advice) -> None:
        self.account.faults.add(f"{column}: {cause}", advice)

    def warn_of_row(self, line: Line, doubt: str) -> None:
        """Once its role is decided. The message offers that role, and the other if it could do."""
        if line.role is Role.MODULE:
            outcome = "read as a module"
            ways = {"that is right": RowMeaning.MODULE, "it is none": RowMeaning.SKIP}
        else:
            outcome = f"passed over as a {line.role}"
            ways = {"that is right": RowMeaning.SKIP}
            if (line.has_life or self.request.inherits_life) and line.count:
                ways["it is a module"] = RowMeaning.MODULE
        line.is_accounted_for = True
        if not line.given:
            text = f"{self.place(line)}: {line.label!r} {doubt}, and was {outcome}"
            self.account.warnings.add_of_row(text, line, ways, self.rule)

    def refuse_row(self, line: Line, cause: str, kind: str) -> None:
        ways = {"the row is to be left out": RowMeaning.SKIP}
        self.account.faults.add_of_row(f"{self.place(line)}: {cause}", line, ways, kind)
