"""Rules on the columns that play no part, unless their cells say something that could."""

import math
import re

from problems.readers.sheets import Cell
from problems.readers.tables.cells import are_small_counts, is_in_order, text_of, unit_of, values_of
from problems.readers.tables.rules.columns.given import SAMPLE
from problems.readers.tables.state import Column, Meaning, Table
from problems.readers.tables.vocabulary import redundancy, units
from problems.readers.tables.vocabulary.labels import is_withdrawn
from problems.readers.tables.vocabulary.titles import LABELS, NAMES, is_a_grade, resource_in
from problems.readers.tables.vocabulary.words import hints, key, meanings, translated

FEW_KINDS = 20  # different texts, in a column that sorts the parts into kinds

_DESIGNATORS = re.compile(r"([A-Z]{1,3})\d+ ?[-–,] ?\1\d+")  # R1-R4, or C1, C2
# Two counts, or the date that a spreadsheet makes of 2/3.
_PAIR = re.compile(r"\d\D{1,9}\d\D{0,3}|0?\d[-. ]+[A-Z]\w\w|[A-Z]\w\w[- ]0?\d|\d{4}-0\d-0\d.*")
_SPARED = {"standby", "duplex", "tmr", "redundancy"}
_TICKS = "✓✔☑✅●✗✘☐❌"


def _numbers(table: Table) -> list[Column]:
    """The undecided columns of numbers whose titles are not those of labels."""
    return [c for c in table.undecided() if c.is_numeric and c.title.meaning not in LABELS]


def index_column(table: Table) -> None:
    """Whole numbers in the first column, under one letter or none, number the rows."""
    for column in _numbers(table):
        is_whole = all(text_of(cell).isdigit() for cell in column.cells)
        if not column.place and len(column.title.words) < 2 and is_whole:
            column.title = column.title._replace(meaning="number")


def untitled_numbers(table: Table) -> None:
    """Numbers with no title could be anything."""
    for column in (c for c in _numbers(table) if not c.title.words and not c.unit):
        column.meaning = Meaning.NOTE
        advice = {"they are all needed": column.flag("required")}
        if all(units.is_unit(text_of(cell)) for cell in column.cells):
            advice["they multiply the rates or times beside them"] = column.flag("unit")
        table.refuse(column, "has numbers but no title", advice | {"not": column.flag("note")})


def other_numbers(table: Table) -> None:
    """Any other numbers are a resource, which nothing limits."""
    for column in _numbers(table):
        column.meaning, column.resource = resource_in(column.title.words)


def unused_numbers(table: Table) -> None:
    """Such a resource plays no part, though it may look like a module's field or a count."""
    for column in table.columns:
        is_known = column.title.meaning == "resource" or column.is_settled or column.source
        if not column.is_resource or is_known or column.resource in table.request.limited:
            continue
        own = {column.unit} if column.unit else set(map(unit_of, column.cells)) - {""}
        if _could_be_a_field(column, own) or _could_be_the_life(table, column):
            doubt = f"{column}: plays no part in the answer, though it could bear on reliability"
            table.account.warnings.add(doubt, {"it does not": column.flag("note")})
        elif all(map(units.is_pieces, own)) and _could_be_counts(column):
            _ask_about_counts(table, column)


def _could_be_the_life(table: Table, column: Column) -> bool:
    """Where the problem's defaults give the life, because no column was found to."""
    words = column.title.words
    speaks_of_it = "upset" in hints(words) or "failure_rate" in translated(words, "subjects")
    return speaks_of_it and not any(each.is_life for each in table.columns)


def _could_be_a_field(column: Column, own: set[str]) -> bool:
    """A time, a rate or a share. Shares of a whole, which add up to it, are worked out."""
    values = values_of(column.cells)
    is_share = "%" in own or (not own and max(values, default=1) < 1)
    whole = 100 if "%" in own else 1
    if is_share and len(values) > 2 and math.isclose(sum(values), whole, rel_tol=0.02):
        return False
    of_time = (units.hours_in(u) or units.per_hour(u) for u in own if not units.resource_unit(u))
    return column.title.meaning == "unmodelled" or is_share or any(of_time)


def _could_be_counts(column: Column) -> bool:
    """Larger ones too under "Cells per pack", but not under "Samples per second"."""
    thing = column.title.words.partition(" per ")[2]
    may_be_large = bool(thing) and not units.hours_in(thing)
    return not is_a_grade(column.title.words) and are_small_counts(column.cells, may_be_large)


def _ask_about_counts(table: Table, column: Column) -> None:
    advice = {"they are parts that are all needed": column.flag("required")}
    doubt = f"{column}: holds small whole numbers, which play no part in the answer"
    table.account.warnings.add(doubt, advice | {"not": column.flag("note")})


def outlines(table: Table) -> None:
    """Numbers that extend one another, as 1.2 does 1, are those of a product tree."""
    for column in table.undecided("number", "subsystem", *NAMES):
        if column.title.meaning == "number" or column.is_numeric:
            texts = (text_of(line.row.at(column.place)) for line in table.parts)
            numbers = {re.sub(r"(\.0)*\.?$", "", text).replace("-", ".") for text in texts} - {""}
            if any(number.rpartition(".")[0] in numbers for number in numbers):
                column.meaning = Meaning.OUTLINE


def item_numbers(table: Table) -> None:
    """Item numbers that repeat, or are out of order under No., may count the parts."""
    for column in table.undecided("number", *NAMES):
        cells = column.cells
        could_count = column.place and hints(column.label) == {"count"} and not is_in_order(cells)
        if (could_count or len(set(cells)) < len(cells)) and are_small_counts(cells):
            _ask_about_counts(table, column)


def notes(table: Table) -> None:
    """All other columns are notes."""
    for column in table.undecided():
        column.meaning = Meaning.NOTE


def words_of_counts(table: Table) -> None:
    """A name or a note may tell of a count or of redundancy."""
    has_counts = table.first(Meaning.QUANTITY, "required", Meaning.REDUNDANCY)
    for column, texts in _texts(table):
        if column.meaning == Meaning.NOTE and "feature" in hints(column.label):
            continue
        found = set(filter(redundancy.mentions_counts, texts))
        if not has_counts:
            found.update(filter(_DESIGNATORS.match, texts))
        if column.meaning == Meaning.NOTE and len(texts) <= SAMPLE:
            found.update(filter(redundancy.mentions_standby, texts))
        found = found or {text for text in _kinds(column) if _is_of_redundancy(text, column.label)}
        _warn(table, column, found, "tell of a count or of redundancy")


def _is_of_redundancy(text: str, title: str) -> bool:
    """A cell that was not understood, but that its words or its title show to be about it."""
    titled, hinted = translated(title, "titles"), hints(title)
    is_about_it = ("scheme" in titled or "sparing" in hinted) and "note" not in titled
    words = set(translated(text, "cells"))
    return bool(
        (text.isalpha() and redundancy.count_in(text) > 1)
        or ("standby" in words and None not in words)
        or (is_about_it and not (words and words <= {"hot", "simplex", "no", "redundancy"}))
        or ("arrangement" in hinted and (_PAIR.fullmatch(text) or words & _SPARED))
    )


def words_of_withdrawal(table: Table) -> None:
    """A name or a note may say that a part is not fitted, and so may a column of ticks."""
    for column, texts in _texts(table):
        _warn(table, column, set(filter(is_withdrawn, texts)), "say that a part is not fitted")
        kinds = _kinds(column)
        differ = len(kinds) == 2 or len(column.cells) < min(len(table.likely_parts), SAMPLE)
        if differ and len(kinds) < 3 and all(map(_is_tick, kinds)):
            _warn(table, column, kinds, "could say which parts are fitted")


def _is_tick(text: str) -> bool:
    return text in _TICKS or meanings("cells").get(key(text)) in ("yes", "no")


def _texts(table: Table) -> list[tuple[Column, set[str]]]:
    """Of each column of words that the user has not settled. Headings are names too."""
    found = []
    for column in table.read_as(Meaning.NAME, Meaning.SUBSYSTEM, Meaning.NOTE):
        if not column.is_settled:
            is_a_note = column.meaning == Meaning.NOTE
            rows = table.likely_parts if is_a_note else [line.row for line in table.unskipped]
            cells: set[Cell] = {row.at(column.place) for row in rows}
            found.append((column, {cell for cell in cells if isinstance(cell, str)}))
    return found


def _kinds(column: Column) -> set[str]:
    """The few texts of a note whose title does not say that it is one."""
    is_unknown = column.meaning == Meaning.NOTE and column.title.meaning not in ("note", "model")
    texts = {cell for cell in column.cells if isinstance(cell, str)}
    return texts if is_unknown and not column.is_numeric and len(texts) <= FEW_KINDS else set()


def _warn(table: Table, column: Column, texts: set[str], doubt: str) -> None:
    if texts:
        rows = table.place(*(line for line in table.parts if line.row.at(column.place) in texts))
        read = f"but were read as a {column.meaning} and no more"
        table.warn(column, f"{rows}: cells such as {min(texts)!r} {doubt}, {read}")
