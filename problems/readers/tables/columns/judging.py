"""One column's meaning, by its title and its cells."""

import re
from dataclasses import dataclass

from problems.readers.sheets import Cell, Row
from problems.readers.tables.account import Account, Request
from problems.readers.tables.cells import is_number, is_text, number_of, text_of
from problems.readers.tables.columns.column import Column
from problems.readers.tables.columns.counts import (
    are_small_counts,
    could_be_counts,
    is_in_order,
    values_of,
)
from problems.readers.tables.layout import Layout
from problems.readers.tables.vocabulary import units
from problems.readers.tables.vocabulary.redundancy import count_in, read_redundancy
from problems.readers.tables.vocabulary.titles import (
    ALIASES,
    COUNTS,
    FIELDS,
    LIVES,
    NAMES,
    RATES,
    SHARES,
    TIMES,
    Title,
    misspelt,
    scale_of,
)
from problems.readers.tables.vocabulary.words import (
    hints,
    key,
    meanings,
    words_of,
)

SAMPLE = 2_000  # cells that a column is judged by

_LEVEL = re.compile(r"\D{0,6}\d\d?|[A-H]")

_COUNTING = (
    "quantity",
    "population",
    "required",
    "units",
    "installed",
    "scheme",
    "option",
    "part_type",
)
_WEIBULL = {"weibull.shape", "weibull.scale"}
# Everyday words, which are these fields only beside one of the others.
_NEEDS = {
    "output": ["demand"],
    "demand": ["output"],
    "age": ["weibull.scale", "erlang.rate"],
    "crews": ["mttr", "repair_rate"],
    "observed.failures": ["observed.time"],
    "observed.time": ["observed.failures"],
}
# Meanings that last only until the names are chosen.
COULD_NAME = (*NAMES, "subsystem", "part_type", "type", "number", "failure_mode", "text")


@dataclass(frozen=True)
class Judge:
    layout: Layout
    parts: list[Row]
    request: Request
    account: Account
    titles: dict[str | None, Title]  # all the table's, by meaning

    def judged(self, column: Column, title: Title) -> Column:
        cells = column.filled(self.parts, SAMPLE)
        if not cells and title.meaning in (None, "scheme"):  # parents alone may have a redundancy
            cells = list(self._described(column.filled(self.layout.rows)))
        numeric = bool(cells) and 2 * sum(map(is_number, cells)) >= len(cells)
        column = column._replace(unit=title.unit, scope=title.scope, stem=key(title.stem))
        meaning, as_resource = title.meaning, column.as_resource(title.words)
        if meaning in _NEEDS and self.titles.keys().isdisjoint(_NEEDS[meaning]):
            meaning = "resource" if meaning in ("output", "demand") else "unmodelled"
            title = title._replace(meaning=meaning)
        meaning = ALIASES.get(meaning, meaning)
        if title.meaning == "population" and "observed.failures" in self.titles:
            self.account.warnings.add(
                f"{column}: was taken for the units that were watched, and passed over; confirm "
                f"that with {column.flag('note')}, or if they are all needed give "
                f"{column.flag('required')}"
            )
            return column
        if meaning == "observed.time":
            self._check_pooled(column, title)
            column = column._replace(scope="")
        if meaning not in (*NAMES[:2], "note") and cells and self._holds_units(title, cells):
            return column._replace(meaning="unit")
        if meaning == "availability" and not self.titles.keys().isdisjoint(set(LIVES) - {meaning}):
            return column  # it was worked out from those
        if (
            meaning == "common_cause"
            and len(title.stem) < 5
            and self.titles.keys() & _WEIBULL == {"weibull.scale"}
        ):
            meaning = "weibull.shape"
        if title.guessed or meaning not in (*LIVES, *NAMES):
            names = key(as_resource.resource), key(title.stem)
            for name in (name for name in self.request.limited if key(name) in names):
                is_whole_title = key(name) == key(title.words)  # even if that ends in "per spare"
                return as_resource._replace(
                    resource=name, meaning="uses" if is_whole_title else as_resource.meaning
                )
        if numeric and (told := self._by_cells(column, title, cells)):
            return told
        if meaning == "uses":
            return as_resource._replace(settled=True)
        if meaning == "resource":
            return as_resource if numeric or self._is_all_faults(cells) else column
        if not cells and meaning not in (*LIVES, *COULD_NAME):
            return column
        if meaning not in (*NAMES, *SHARES, "subsystem", "option", "reach") and (
            found := self._by_redundancy(column, title, cells)
        ):
            return found
        # Nombre is a count in French, and a name in Spanish.
        if meaning == "quantity" and all(is_text(c) and not count_in(str(c)) for c in cells):
            return column._replace(meaning="text" if title.guessed else "description")
        if meaning == "level" and all(_LEVEL.fullmatch(text_of(cell)) for cell in cells):
            return column._replace(meaning="level")
        if meaning in (*FIELDS, "quantity", "installed") and meaning not in COULD_NAME:
            if not numeric and title.guessed and not self._is_all_faults(cells):
                return column._replace(meaning="text")
            return self.as_field(column._replace(meaning=meaning, guessed=title.guessed))
        if meaning in COULD_NAME or meaning == "note":
            return column._replace(meaning=meaning)
        if not numeric:
            return self._unless_misspelt(column._replace(meaning="text"), title, numeric)
        return self._of_numbers(as_resource, title, cells)

    def as_field(self, column: Column) -> Column:
        """Check its unit, and whether its cells hold more than the field alone."""
        cells = column.filled(self.parts, SAMPLE)
        meaning, unit = column.meaning, column.unit
        if (
            meaning == "scheme"
            and cells
            and all(map(is_number, cells))
            and not self._described(cells)
        ):
            self.account.faults.add(
                f"{column}: holds plain numbers; if they are the units fitted, give "
                f"{column.flag('units')}; if the spares, {column.flag('spares')}; or pass over it "
                f"with {column.flag('note')}"
            )
            return column.as_note()
        if meaning == "scheme" or (meaning in (*COUNTS, "quantity") and self._all_described(cells)):
            return column._replace(meaning="redundancy", unit="")
        if meaning in ("output", "demand"):  # only their ratio counts
            if (
                len(
                    {
                        self.titles.get(each, Title(None, "", "", unit)).unit
                        for each in ("output", "demand")
                    }
                )
                > 1
                and not column.settled
            ):
                self.account.faults.add(
                    f"{column}: output and demand must be in one unit; convert one of them"
                )
            return column._replace(unit="")
        if meaning in ("note", "level") or scale_of(meaning, unit) is not None:
            return column
        span = re.fullmatch(r"(?:t ?= ?|@ ?|at )?(\d+(?:\.\d+)?) ?(\D+)", unit)  # R (5 years)
        if meaning in SHARES and span and (hours := units.hours_in(span[2])):
            self._check_span(column, float(span[1]) * float(hours))
            return column._replace(unit="")
        if column.guessed or meaning not in (*RATES, *TIMES, *SHARES):
            return column._replace(unit="", guessed=True)
        example = "1e-6/h" if meaning in RATES else "years" if meaning in TIMES else "%"
        self.account.faults.add(
            f"{column}: {unit!r} is not a unit of {meaning}; say which it is in, in the form "
            f"{column.flag(f'{meaning} ({example})')}"
        )
        return column._replace(unit="")

    def with_units(self, columns: list[Column]) -> list[Column]:
        """A column of units serves the nearest column of figures that they fit, looking left."""
        columns = list(columns)
        for source in [each for each in columns if each.meaning == "unit"]:
            cells = set(map(text_of, source.filled(self.parts)))
            nearest = columns[: source.place][::-1] + columns[source.place + 1 :]
            fitting = (
                c for c in nearest if c.unit_place is None and any(fits(u, c) for u in cells)
            )
            if target := next(fitting, None):
                columns[target.place] = target._replace(unit_place=source.place)
            else:
                columns[source.place] = source.as_note()
        return columns

    def _holds_units(self, title: Title, cells: list[Cell]) -> bool:
        if not all(isinstance(cell, str) and not cell.isdigit() for cell in cells):
            return False
        says_so = not title.words or units.is_named_in(title.words)
        if title.meaning not in (None, "description", "units") and not (
            says_so
            and not any(is_number(cell) and not units.is_unit(text_of(cell)) for cell in cells)
        ):
            return False
        texts = {text_of(cell) for cell in cells}
        known = [text for text in texts if units.is_unit(text) or units.is_pieces(text)]
        if says_so:
            return 2 * len(known) >= len(texts)
        return len(known) == len(texts) and max(map(len, texts)) > 1  # a column of A is no ampere

    def _by_cells(self, column: Column, title: Title, cells: list[Cell]) -> Column | None:
        """For a vague title: rates under Reliability data, or counts under Number."""
        if title.meaning in (None, "reliability") and all(
            key(_unit_of(cell)) in meanings("units.rates") for cell in cells
        ):
            return column._replace(meaning="failure_rate", unit="")
        if hints(title.words) != {"count"} or not self.titles.keys().isdisjoint(_COUNTING):
            return None
        repeats = column.place > 0 and len(set(cells)) < len(cells)
        if repeats and are_small_counts(cells) and not is_in_order(cells):
            return column._replace(meaning="quantity", guessed=True)
        return None

    def _check_pooled(self, column: Column, title: Title) -> None:
        has_sample = any("sample" in hints(each) for each in self.layout.titles)
        if title.scope == "each" or (has_sample and "pooled" not in hints(title.words)):
            self.account.warnings.add(
                f"{column}: was read as the time of all the units together; confirm that with "
                f"{column.flag('observed.time')}, or if it is for each, multiply it by their number"
            )

    def _by_redundancy(self, column: Column, title: Title, cells: list[Cell]) -> Column | None:
        """For a column whose title does not say that it holds redundancy."""
        texts, meaning = self._described(cells), title.meaning
        if meaning in (*RATES, *TIMES, "scheme") or not texts or 2 * len(texts) < len(cells):
            return None
        found = column._replace(meaning="redundancy", unit="")
        read = [each for each in map(read_redundancy, texts) if each]
        if meaning in ("note", "number") and all(
            re.fullmatch(r"\d+ ?(\+|of) ?\d+", t) for t in texts
        ):
            return None  # such as sheet 1 of 3
        if all(re.fullmatch(r"\d+ ?/ ?\d+", text) for text in texts):  # or fractions, or dates
            if title.unit or meaning in ("note", "number", "type"):
                return None
            if meaning not in (*COUNTS, "quantity", "installed"):
                self._confirm(found, "k of n, so that 2/3 is 2 required of 3 units")
        elif not any(each.units or each.spares for each in read):
            if all(each.scheme != "cold" and each.scheme != "warm" for each in read):
                return column._replace(meaning="text")  # such as a status that is always Active
            if not any(len(words_of(text)) > 1 or "standby" in key(text) for text in texts):
                if "sparing" in hints(title.words):
                    return found
                if meaning == "type" and len(texts) < len(cells):  # Passive, Mechanical
                    return None
                if meaning in ("type", "part_type", "note"):  # as parts too are active or passive
                    self.account.warnings.add(
                        f"{column}: was passed over; if it says how spares wait, give "
                        f"{column.flag('scheme')}, and if not, {column.flag('note')}"
                    )
                    return column._replace(settled=True)
                self._confirm(found, "the way that spares wait")
        return found

    def _of_numbers(self, resource: Column, title: Title, cells: list[Cell]) -> Column:
        """Numbers under a title that means nothing to us: a resource, which nothing limits."""
        if (
            not resource.place
            and len(title.words) < 2
            and len(set(cells)) * 9 > len(cells)
            and all(text_of(cell).isdigit() for cell in cells)
        ):
            return resource._replace(meaning="number")  # an index, such as i
        if not title.words and not title.unit:
            self.account.faults.add(
                f"column {resource.place + 1} has numbers but no title; give it one, or pass over "
                f"it with {resource.flag('note')}"
            )
            return resource.as_note()
        cell_units = {_unit_of(cell) for cell in cells} - {""}
        if cell_units and all(map(units.is_pieces, cell_units)):
            return resource._replace(meaning="quantity")
        found = self._unless_misspelt(resource, title, True) if not title.meaning else resource
        if not found.is_resource:
            return found
        its_units = [title.unit] if title.unit else cell_units
        of_time = (
            units.hours_in(u) or units.per_hour(u) for u in its_units if not units.resource_unit(u)
        )
        is_share = "%" in its_units or (not its_units and max(values_of(cells), default=2) < 1)
        if title.meaning == "unmodelled" or any(of_time) or is_share:
            self.account.warnings.add(
                f"{resource}: plays no part in the answer; if it should, say what it is with "
                f"{resource.flag('FIELD')}, and if not, give {resource.flag('note')}"
            )
        elif all(map(units.is_pieces, its_units)) and could_be_counts(title.words, cells):
            self.ask_about_counts(resource)
        return resource

    def _unless_misspelt(self, column: Column, title: Title, numeric: bool) -> Column:
        if title.meaning or not title.words or not (field := misspelt(title.words, numeric)):
            return column
        other = f"uses:{title.words}" if numeric else "note"
        self.account.faults.add(
            f"{column}: did you mean {field}? If so, give {column.flag(field)}; if not, "
            f"{column.flag(other)}"
        )
        return self.as_field(column._replace(meaning=field, settled=True))

    def ask_about_counts(self, column: Column) -> None:
        self.account.warnings.add(
            f"{column}: holds small whole numbers, which play no part in the answer; if they are "
            f"parts that are all needed, give {column.flag('required')}; if not, "
            f"{column.flag('note')}"
        )

    def _confirm(self, column: Column, reading: str) -> None:
        self.account.warnings.add(
            f"{column}: was read as {reading}; confirm that with {column.flag(column.said)}, or "
            f"else give {column.flag('note')}"
        )

    def _check_span(self, column: Column, hours: float) -> None:
        mission = self.request.mission
        if mission and abs(hours / mission - 1) > 0.01:
            self.account.warnings.add(
                f"{column}: was read as over the whole mission, which is {mission:,g} h and not "
                f"{hours:,g} h; if that is right, give {column.flag(column.meaning)}"
            )

    def _all_described(self, cells: list[Cell]) -> bool:
        return bool(cells) and len(self._described(cells)) == len(cells)

    @staticmethod
    def _described(cells: list[Cell]) -> list[str]:
        return [cell for cell in cells if isinstance(cell, str) and read_redundancy(cell)]

    @staticmethod
    def _is_all_faults(cells: list[Cell]) -> bool:
        return bool(cells) and not any(map(is_text, cells))


def fits(unit: str, column: Column) -> bool:
    if column.is_resource:
        return units.resource_unit(unit) is not None
    return column.meaning in (*RATES, *TIMES) and scale_of(column.meaning, unit) is not None


def _unit_of(cell: Cell) -> str:
    try:
        return number_of(cell, ".")[1]
    except ValueError:
        return ""
