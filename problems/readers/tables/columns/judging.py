"""One column's meaning, by its title and its cells."""

import re
from dataclasses import dataclass
from statistics import median

from problems.readers.sheets import Cell, Row
from problems.readers.tables.account import Account, Request
from problems.readers.tables.cells import is_number, is_text, number_of, text_of
from problems.readers.tables.columns.column import Column
from problems.readers.tables.layout import Layout
from problems.readers.tables.vocabulary import units
from problems.readers.tables.vocabulary.redundancy import mentions_redundancy, read_redundancy
from problems.readers.tables.vocabulary.titles import (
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
from problems.readers.tables.vocabulary.words import key, meanings, phrases, section, words_of

SMALL_COUNT = 12  # a column of whole numbers whose median is at most this could be a quantity
SAMPLE = 2_000  # cells that a column is judged by

# Meanings that last only until the names are chosen.
_COULD_NAME = (*NAMES, "subsystem", "part_type", "type", "number", "failure_mode", "text")


@dataclass(frozen=True)
class Judge:
    layout: Layout
    parts: list[Row]
    request: Request
    account: Account

    def judged(self, column: Column, title: Title) -> Column:
        cells = column.filled(self.parts)[:SAMPLE]
        if not cells and title.meaning in (None, "scheme"):  # parents alone may have a redundancy
            cells = list(self._described(column.filled(self.layout.rows)))
        numeric = bool(cells) and 2 * sum(map(is_number, cells)) >= len(cells)
        column = column._replace(unit=title.unit, scope=title.scope, stem=key(title.stem))
        meaning, as_resource = title.meaning, column.as_resource(title.words)
        if title.guessed or meaning not in (*LIVES, *NAMES):
            names = key(as_resource.resource), key(title.stem)
            for name in (name for name in self.request.limited if key(name) in names):
                return as_resource._replace(resource=name)
        if meaning == "uses":
            return as_resource._replace(settled=True)
        if meaning == "resource":
            return as_resource if numeric or self._is_all_faults(cells) else column
        if not cells and meaning not in (*LIVES, *_COULD_NAME):
            return column
        if meaning in (None, "description", "units") and self._holds_units(title, cells):
            return column._replace(meaning="unit")
        if meaning not in (*NAMES, *SHARES, "subsystem", "option", "reach") and (
            found := self._by_redundancy(column, title, cells)
        ):
            return found
        if meaning in (*FIELDS, "quantity", "installed") and meaning not in _COULD_NAME:
            if not numeric and title.guessed and not self._is_all_faults(cells):
                return column._replace(meaning="text")
            return self.as_field(column._replace(meaning=meaning, guessed=title.guessed))
        if meaning in _COULD_NAME or meaning == "note":
            return column._replace(meaning=meaning)
        if not numeric:
            return self._unless_misspelt(column._replace(meaning="text"), title, numeric)
        if meaning == "level":
            return column._replace(meaning="level")
        return self._of_numbers(as_resource, title, cells)

    def as_field(self, column: Column) -> Column:
        """Check its unit, and whether its cells hold more than the field alone."""
        cells = column.filled(self.parts)[:SAMPLE]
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
        if meaning in ("note", "level") or scale_of(meaning, unit) is not None:
            return column
        span = re.fullmatch(r"(?:t ?= ?|@ ?|at )?(\d+(?:\.\d+)?) ?(\D+)", unit)  # R (5 years)
        if meaning in SHARES and span and (hours := units.hours_in(span[2])):
            self._check_span(column, float(span[1]) * float(hours))
            return column._replace(unit="")
        if column.guessed or meaning not in (*RATES, *TIMES, *SHARES):
            return column._replace(unit="", guessed=True)
        example = "FIT" if meaning in RATES else "years" if meaning in TIMES else "%"
        self.account.faults.add(
            f"{column}: {unit!r} is not a unit of {meaning}; say which it is in, as in "
            f"{column.flag(f'{meaning} ({example})')}"
        )
        return column._replace(unit="")

    def as_leftover(self, column: Column) -> Column:
        """A column that was not chosen to name anything is a note, unless its cells say more."""
        is_leftover = column.meaning in _COULD_NAME and column.meaning not in ("name", "subsystem")
        if column.settled or not (is_leftover or column.meaning in ("note", "name")):
            return column
        cells = column.filled(self.parts)
        if column.meaning == "number" and _is_outline(column.filled(self.layout.rows)):
            return column._replace(meaning="outline")
        if column.meaning == "number" and len(set(cells)) < len(cells) and _are_small_counts(cells):
            self._ask_about_counts(column)
        texts = {cell for cell in cells if isinstance(cell, str)}
        said = {text: meanings("cells").get(key(text)) for text in texts if len(text) < 20}
        is_yes_or_no = len(said) == len(texts) and set(said.values()) == {"yes", "no"}
        doubts = {
            "tell of redundancy": set(filter(mentions_redundancy, texts)),
            "may not be fitted": {
                text
                for text, meaning in said.items()
                if meaning == "withdrawn"
                or (meaning == "no" and is_yes_or_no and column.meaning == "text")
            },
        }
        for doubt, found in doubts.items():
            if found and (rows := [row for row in self.parts if row.at(column.place) in found]):
                meaning = "name" if column.meaning == "name" else "note"
                self.account.warnings.add(
                    f"{column}: {self.layout.places(rows)}: the cells ({min(found)!r}) {doubt}, "
                    f"but were read as a {meaning} and no more; if that is right, give "
                    f"{column.flag(meaning)}"
                )
        return column if column.meaning == "name" else column.as_note()

    def with_units(self, columns: list[Column]) -> list[Column]:
        """A column of units serves the nearest column of figures that they fit, looking left."""
        columns = list(columns)
        for source in [each for each in columns if each.meaning == "unit"]:
            cells = set(map(text_of, source.filled(self.parts)))
            nearest = columns[: source.place][::-1] + columns[source.place + 1 :]
            fitting = (
                c for c in nearest if c.unit_place is None and any(_fits(u, c) for u in cells)
            )
            if target := next(fitting, None):
                columns[target.place] = target._replace(unit_place=source.place)
            else:
                columns[source.place] = source.as_note()
        return columns

    def _holds_units(self, title: Title, cells: list[Cell]) -> bool:
        texts = {text_of(cell) for cell in cells}
        known = [text for text in texts if units.is_unit(text) or units.is_pieces(text)]
        if not all(isinstance(cell, str) and not cell.isdigit() for cell in cells) or not known:
            return False
        unit_words = set(map(key, phrases(section("units.words.unit"))))
        if not title.words or unit_words & {key(title.words), *words_of(title.words)}:
            return 2 * len(known) >= len(texts)
        return len(known) == len(texts) and max(map(len, texts)) > 1  # a column of A is no ampere

    def _by_redundancy(self, column: Column, title: Title, cells: list[Cell]) -> Column | None:
        """For a column whose title does not say that it holds redundancy."""
        texts, meaning = self._described(cells), title.meaning
        if meaning in (*RATES, *TIMES, "scheme") or not texts or 2 * len(texts) < len(cells):
            return None
        found = column._replace(meaning="redundancy", unit="")
        read = [each for each in map(read_redundancy, texts) if each]
        if all(re.fullmatch(r"\d+ ?/ ?\d+", text) for text in texts):  # or fractions, or dates
            if title.unit or meaning in ("note", "number", "type"):
                return None
            if meaning not in (*COUNTS, "quantity", "installed"):
                self._confirm(found, "2/3 as 2 required of 3 units", f"uses:{title.words}")
        elif not any(each.units or each.spares for each in read):
            if all(each.scheme != "cold" and each.scheme != "warm" for each in read):
                return column._replace(meaning="text")  # such as a status that is always Active
            if not any(len(words_of(text)) > 1 or "standby" in key(text) for text in texts):
                if meaning in ("type", "part_type", "note"):  # as parts too are active or passive
                    self.account.warnings.add(
                        f"{column}: was passed over; if it says how spares wait, give "
                        f"{column.flag('scheme')}, and if not, {column.flag('note')}"
                    )
                    return column._replace(settled=True)
                self._confirm(found, "it as the way that spares wait", "note")
        return found

    def _of_numbers(self, resource: Column, title: Title, cells: list[Cell]) -> Column:
        """Numbers under a title that means nothing to us: a resource, which nothing limits."""
        if not title.words and not title.unit:
            if not resource.place:
                return resource._replace(meaning="number")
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
        is_share = "%" in its_units or (not its_units and max(_values(cells), default=2) < 1)
        if title.meaning == "unmodelled" or any(of_time) or is_share:
            self.account.warnings.add(
                f"{resource}: plays no part in the answer; if it should, say what it is with "
                f"{resource.flag('FIELD')}, and if not, give {resource.flag('note')}"
            )
        elif all(map(units.is_pieces, its_units)) and _are_small_counts(cells):
            self._ask_about_counts(resource)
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

    def _ask_about_counts(self, column: Column) -> None:
        self.account.warnings.add(
            f"{column}: holds small whole numbers, which play no part in the answer; if they are "
            f"parts that are all needed, give {column.flag('required')}; if not, "
            f"{column.flag('note')}"
        )

    def _confirm(self, column: Column, reading: str, other: str) -> None:
        self.account.warnings.add(
            f"{column}: was read with {reading}; confirm that with {column.flag(column.said)}, or "
            f"else give {column.flag(other)}"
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


def _fits(unit: str, column: Column) -> bool:
    if column.is_resource:
        return units.resource_unit(unit) is not None
    return column.meaning in (*RATES, *TIMES) and scale_of(column.meaning, unit) is not None


def _unit_of(cell: Cell) -> str:
    try:
        return number_of(cell, ".")[1]
    except ValueError:
        return ""


def _values(cells: list[Cell]) -> list[float]:
    texts = (text_of(cell).replace(",", ".") for cell in cells)
    return [float(text) for text in texts if re.fullmatch(r"\d*\.?\d+(?:[eE][+-]?\d+)?", text)]


def _are_small_counts(cells: list[Cell]) -> bool:
    values = _values(cells)
    whole = bool(values) and all(value.is_integer() for value in values)
    return whole and set(values) != {1} and median(values) <= SMALL_COUNT


def _is_outline(cells: list[Cell]) -> bool:
    """Whether some number extends another, as 1.2 does 1."""
    numbers = {re.sub(r"(\.0)*\.?$", "", text_of(cell)) for cell in cells}
    return any(number.rpartition(".")[0] in numbers for number in numbers if "." in number)
