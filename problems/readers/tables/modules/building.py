"""Gather the rows into modules: one each, several options of one, or the parts of a subsystem."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from problems.readers.tables.account import Account, flag
from problems.readers.tables.cells import is_blank, text_of
from problems.readers.tables.columns import Column
from problems.readers.tables.figures import Figures
from problems.readers.tables.layout import Layout
from problems.readers.tables.modules.fields import TEXT_FIELDS, FieldReader, Fields, as_module
from problems.readers.tables.modules.options import module_of, with_inherited
from problems.readers.tables.modules.subsystems import summed
from problems.readers.tables.rows import Line
from problems.schema.variants import place_of


@dataclass
class ModuleBuilder:
    layout: Layout
    columns: list[Column]
    groups: list[list[Figures]]
    account: Account
    places: dict[str, str] = field(
        default_factory=dict
    )  # of each module and option, by its name in messages
    notes: dict[str, dict[str, str]] = field(default_factory=dict)  # by the same names

    def __post_init__(self) -> None:
        self._by_meaning = {column.meaning: column for column in self.columns}
        self._texts = [column for column in self.columns if column.meaning in TEXT_FIELDS]
        self._reader = FieldReader(self.groups, self._texts)
        self._notes = [column for column in self.columns if column.meaning == "note"]
        self._lives = [
            each.column for group in self.groups for each in group if each.column.is_life
        ]

    def by_row(self, lines: Sequence[Line]) -> list[dict[str, Any]]:
        """Modules with a fault are left out."""
        column, modules = self._by_meaning.get("option"), []
        for name, rows in self._named(lines).items():
            first = rows[0]
            if len(rows) == 1 and not (column and text_of(first.row.at(column.place))):
                fields = self._row(place_of(name, None), first, first)
            else:
                fields = self._with_options(name, rows, column)
            if fields is not None:
                label = {"subsystem": first.subsystem} if first.subsystem else {}
                modules.append({"name": name, **label, **fields})
        return modules

    def by_subsystem(self, lines: Sequence[Line]) -> list[dict[str, Any]]:
        if option := self._by_meaning.get("option"):
            self.account.faults.add(
                f"by: a subsystem cannot be summed over the options in {option}; leave out --by"
            )
            return []
        if not any(line.subsystem for line in lines):
            self.account.faults.add(
                "by: no column or heading gives the subsystems; name one, as in "
                f"{flag('TITLE', 'subsystem')}"
            )
            return []
        subsystems, modules = defaultdict(list), []
        for line in lines:
            if not line.subsystem:
                self.account.warnings.add(
                    f"{self.layout.place(line.row)}: {line.label!r} is in no subsystem, and is a "
                    "module of its own",
                    "rows in no subsystem",
                )
            subsystems[line.subsystem or line.label].append(line)
        for name, parts in subsystems.items():
            place = place_of(name, None)
            self.places[place] = self.layout.places([line.row for line in parts])
            read = [(self._fields(f"part {line.label!r}", line), line.times) for line in parts]
            try:
                if all(fields for fields, _ in read):
                    modules.append(
                        {"name": name, **as_module(summed([(f, n) for f, n in read if f]))}
                    )
            except ValueError as error:
                self.account.faults.add(
                    f"{self.places[place]}: subsystem {name!r}: {error}", "subsystems"
                )
        return modules

    def _named(self, lines: Sequence[Line]) -> dict[str, list[Line]]:
        """A name that several subsystems have is told apart by theirs."""
        option, name = self._by_meaning.get("option"), ""
        named: dict[tuple[str, str], list[Line]] = defaultdict(list)
        for line in lines:
            # Merged cells are saved as empty ones below the first.
            follows = option is not None and line.row.at(option.place) != ""
            name = line.name or (name if follows else line.group)
            if name:
                named[name, line.subsystem].append(line)
            elif column := self._by_meaning.get("name"):
                self.account.faults.add(
                    f"{self.layout.place(line.row)}: {column}: is empty", str(column)
                )
        counts = Counter(name for name, _ in named)
        if (
            sum(
                count > 1 and (len(name) < 3 or name[-1].isdigit())
                for name, count in counts.items()
            )
            > 1
        ):
            column = self._by_meaning["name"]
            if not column.settled and not option and len(counts) * 2 <= len(named):
                self.account.warnings.add(
                    f"{column}: has the same few names in every subsystem, and all were read as "
                    f"needed; confirm that with {column.flag('name')}, or if they are "
                    f"alternatives give {column.flag('option')}"
                )
        modules: dict[str, list[Line]] = defaultdict(list)
        for (name, subsystem), rows in named.items():
            modules[f"{subsystem} / {name}" if subsystem and counts[name] > 1 else name] += rows
        return modules

    def _with_options(
        self, name: str, rows: list[Line], column: Column | None
    ) -> dict[str, Any] | None:
        labels = [text_of(line.row.at(column.place)) if column else "" for line in rows]
        if not all(labels) or len(set(labels)) < len(labels):
            self._refuse_repeat(name, rows)
            return None
        self.places[place_of(name, None)] = self.layout.place(rows[0].row)
        options = [
            {"name": label, **fields}
            for label, line in zip(labels, rows, strict=True)
            if (fields := self._row(place_of(name, label), line, rows[0])) is not None
        ]
        try:
            return module_of(options) if len(options) == len(rows) else None
        except ValueError as error:
            self._refuse(place_of(name, None), rows[0], str(error))
            return None

    def _row(self, place: str, line: Line, first: Line) -> dict[str, Any] | None:
        """`first` is the first row of its module."""
        self.places[place] = self.layout.place(line.row)
        if self._notes:
            self.notes[place] = {c.title: text_of(line.row.at(c.place)) for c in self._notes}
        if line is not first:
            line.row = with_inherited(line.row, first.row, self.columns)
            read = (
                c for c in self.columns if (c.holds_figures or c in self._texts) and not c.is_life
            )
            for column in read:
                if (
                    line.row.at(column.place) == ""
                    and not is_blank(first.row.at(column.place))
                    and not column.is_resource
                ):
                    cause = "is empty, but the first option gives it; repeat that, or write -"
                    self._refuse(place, line, f"{column}: {cause}", str(column))
        fields = self._fields(place, line)
        return None if fields is None else as_module(fields, line.times)

    def _fields(self, place: str, line: Line) -> Fields | None:
        fields, faults = self._reader.read(line)
        if not line.has_life:
            titles = " or ".join(repr(column.title) for column in self._lives)
            remedy = "" if line.has_figures else "; if the row is a remark, begin it with Note:"
            self._refuse(place, line, f"column {titles}: is empty{remedy}", str(self._lives[0]))
        for column, cause in faults if line.has_figures else ():
            self._refuse(place, line, f"{column}: {cause}", str(column))
        quantity = self._by_meaning.get("quantity")
        if quantity and is_blank(line.row.at(quantity.place)) and line.has_life:
            self.account.warnings.add(
                f"{self.layout.place(line.row)}: {place}: {quantity}: is empty, and was read as "
                "1; fill it in",
                str(quantity),
            )
        return fields if line.has_life and not faults else None

    def _refuse_repeat(self, name: str, rows: list[Line]) -> None:
        column = self._by_meaning.get("option") or self._by_meaning["name"]
        self._refuse(
            place_of(name, None),
            rows[-1],
            f"{column}: each row needs a name of its own, and {self.layout.place(rows[0].row)} "
            "has this one; rename one, or if they are alternatives name their column, as in "
            f"{flag('TITLE', 'option')}",
            str(column),
        )

    def _refuse(self, place: str, line: Line, cause: str, kind: str = "") -> None:
        self.account.faults.add(f"{self.layout.place(line.row)}: {place}: {cause}", kind)
