"""Gather the rows into modules: one each, several options of one, or the parts of a subsystem."""

from collections import defaultdict
from typing import Any

from problems.readers.tables.cells import is_blank, text_of
from problems.readers.tables.modules.fields import FieldReader, Fields, as_module
from problems.readers.tables.modules.options import module_of, with_inherited
from problems.readers.tables.modules.subsystems import summed
from problems.readers.tables.state import Column, Line, Meaning, Table
from problems.readers.tables.state.account import advised
from problems.schema.expansion.variants import place_of


class ModuleBuilder:
    """Modules with a fault are left out."""

    def __init__(self, table: Table) -> None:
        self._table, self._reader = table, FieldReader(table.columns)
        self._option, self._notes = table.first(Meaning.OPTION), table.read_as(Meaning.NOTE)
        self._lives = [each for each in table.columns if each.is_life and not each.source][:1]

    def by_row(self) -> list[dict[str, Any]]:
        named, modules = defaultdict(list), []
        for line in self._table.parts:
            named[line.name].append(line)
        for name, lines in named.items():
            first = lines[0]
            if self._option and (len(lines) > 1 or first.row.at(self._option.place) != ""):
                fields = self._with_options(name, lines, self._option)
            else:
                fields = self._row(place_of(name, None), first)
            if fields is not None:
                label = {"subsystem": first.subsystem} if first.subsystem else {}
                modules.append({"name": name, **label, **fields})
        return modules

    def by_subsystem(self) -> list[dict[str, Any]]:
        table, subsystems = self._table, defaultdict(list)
        if self._option:
            cause = f"by: a subsystem cannot be summed over the options in {self._option}"
            table.account.faults.add(f"{cause}; leave out --by")
        elif table.parts and not any(line.subsystem for line in table.parts):
            texts = [each for each in self._notes if each.cells and not each.is_numeric][:3]
            advice = {f"{c} does": c.flag("subsystem") for c in texts}
            table.account.faults.add("by: no column or heading gives the subsystems", advice)
        else:
            for line in table.parts:
                subsystems[line.subsystem or line.label].append(line)
                if not line.subsystem:
                    table.warn_of_row(line, "is in no subsystem")
        return [module for each in subsystems.items() if (module := self._subsystem(*each))]

    def _subsystem(self, name: str, lines: list[Line]) -> dict[str, Any] | None:
        where = self._table.places[place_of(name, None)] = self._table.place(*lines)
        read = [(self._fields(f"part {line.label!r}", line), line.times) for line in lines]
        parts = [(fields, times) for fields, times in read if fields is not None]
        try:
            return {"name": name, **as_module(summed(parts))} if len(parts) == len(read) else None
        except ValueError as error:
            column = self._table.first(str(error).partition(":")[0])
            advice = {"it plays no part": column.flag("note")} if column else {}
            self._table.account.faults.add(f"{where}: subsystem {name!r}: {error}", advice)
            return None

    def _with_options(self, name: str, lines: list[Line], column: Column) -> dict[str, Any] | None:
        place, first, options = place_of(name, None), lines[0], dict[str, Any]()
        self._table.places[place] = self._table.place(first)
        for line in lines:
            label = text_of(line.row.at(column.place))
            if not label or label in options:
                cause = f"{place}: {column}: each of its rows needs an option name of its own"
                self._table.refuse_row(line, cause, str(column))
                return None
            if line is not first:
                line.row = with_inherited(line.row, first.row, self._table.columns)
                self._refuse_gaps(place_of(name, label), line, first)
            options[label] = self._row(place_of(name, label), line)
        if None in options.values():
            return None
        try:
            return module_of([{"name": label, **fields} for label, fields in options.items()])
        except ValueError as error:
            self._table.refuse_row(lines[-1], f"{place}: {error}", "options")
            return None

    def _refuse_gaps(self, place: str, line: Line, first: Line) -> None:
        """An empty cell under an option could mean the same as above, or nothing."""
        for column in (c for c in self._reader.columns if not (c.is_life or c.is_resource)):
            if line.row.at(column.place) == "" and not is_blank(first.row.at(column.place)):
                cause = "is empty, but the first option gives it; repeat that, or write -"
                self._table.refuse_row(line, f"{place}: {column}: {cause}", str(column))

    def _row(self, place: str, line: Line) -> dict[str, Any] | None:
        self._table.places[place] = self._table.place(line)
        if self._notes:
            self._table.notes[place] = {c.label: text_of(line.row.at(c.place)) for c in self._notes}
        fields = self._fields(place, line)
        return None if fields is None else as_module(fields, line.times)

    def _fields(self, place: str, line: Line) -> Fields | None:
        fields, faults = self._reader.read(line)
        if not line.has_life and not self._table.request.inherits_life:
            faults = [(life, "is empty") for life in self._lives] + faults * line.has_figures
        for column, cause in faults:
            if not column.is_life and column.resource not in self._table.request.limited:
                cause = advised(cause, {"the column plays no part": column.flag("note")})
            self._table.refuse_row(line, f"{place}: {column}: {cause}", str(column))
        return None if faults else fields
