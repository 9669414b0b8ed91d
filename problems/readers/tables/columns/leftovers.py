"""Columns that play no part: notes, unless their cells say something that could."""

import re

from problems.readers.sheets import Cell
from problems.readers.tables.cells import text_of
from problems.readers.tables.columns.column import Column
from problems.readers.tables.columns.counts import are_small_counts, is_in_order
from problems.readers.tables.columns.judging import COULD_NAME, SAMPLE, Judge, fits
from problems.readers.tables.vocabulary import units
from problems.readers.tables.vocabulary.labels import is_withdrawn
from problems.readers.tables.vocabulary.redundancy import (
    count_in,
    mentions_counts,
    mentions_standby,
)
from problems.readers.tables.vocabulary.titles import RATES, TIMES
from problems.readers.tables.vocabulary.words import hints, key, meanings, translated

FEW_KINDS = 20  # different texts, in a column that sorts the parts into kinds

_DESIGNATORS = re.compile(r"([A-Z]{1,3})\d+ ?[-–,] ?\1\d+")  # R1-R4, or C1, C2
# Two counts, or the date that a spreadsheet makes of 2/3.
_PAIR = re.compile(r"\d\D{1,9}\d\D{0,3}|0?\d[-. ]+[A-Z]\w\w|[A-Z]\w\w[- ]0?\d|\d{4}-0\d-0\d.*")
_SPARED = {"standby", "duplex", "tmr", "redundancy"}
_TICKS = "✓✔☑✅●✗✘☐❌"


def with_leftovers(columns: list[Column], judge: Judge) -> list[Column]:
    has_counts = any(each.meaning in ("quantity", "required", "redundancy") for each in columns)
    return [
        column if column.settled else _as_leftover(column, before, has_counts, judge)
        for before, column in zip([None, *columns], columns, strict=False)
    ]


def _as_leftover(column: Column, before: Column | None, has_counts: bool, judge: Judge) -> Column:
    """Names and subsystems stay what they are, but their cells too may say more."""
    names = column.meaning in ("name", "subsystem")
    if column.meaning not in (*COULD_NAME, "note"):
        return column
    layout, cells = judge.layout, column.filled(judge.parts)
    if column.meaning == "number":
        if _is_outline(column.filled(layout.rows)):
            return column._replace(meaning="outline")
        is_index = len(set(cells)) == len(cells) and (
            hints(column.title) != {"count"} or not column.place or is_in_order(cells)
        )
        if not is_index and are_small_counts(cells):
            judge.ask_about_counts(column)
    rows = layout.rows if names else judge.parts
    texts = {cell for cell in column.filled(rows) if isinstance(cell, str)}
    kinds = texts if column.meaning == "text" and len(texts) <= FEW_KINDS else set()
    counts = {
        text
        for text in texts
        if mentions_counts(text) or (not has_counts and _DESIGNATORS.match(text))
    }
    if not names and len(texts) <= SAMPLE:
        counts.update(filter(mentions_standby, texts))
    if counts and not names and "feature" in hints(column.title):
        counts.clear()
    is_ticked = len(kinds) < 3 and all(map(_is_tick, kinds))
    doubts = {
        "tell of a count or of redundancy": counts or _of_redundancy(column, kinds),
        "say that a part is not fitted": set(filter(is_withdrawn, texts)),
        "mark some parts out": is_ticked and (len(kinds) > 1 or len(cells) < len(rows)) and kinds,
        f"may give the unit of {before}": _are_units(column, before, kinds) and kinds,
    }
    meaning = column.meaning if names else "note"
    for doubt, found in doubts.items():
        if found:
            marked = [row for row in rows if row.at(column.place) in found]
            judge.account.warnings.add(
                f"{column}: {layout.places(marked)}: cells such as {min(found)!r} {doubt}, but "
                f"were read as a {meaning} and no more; if that is right, give "
                f"{column.flag(meaning)}"
            )
    return column._replace(meaning=meaning)


def _of_redundancy(column: Column, kinds: set[str]) -> set[str]:
    """Those that were not understood, but that their words or their title show to be about it."""
    titled, hinted = translated(column.title, "titles"), hints(column.title)
    is_about_it = ("scheme" in titled or "sparing" in hinted) and "note" not in titled
    found = set()
    for text in kinds:
        words = set(translated(text, "cells"))
        if (
            (text.isalpha() and count_in(text) > 1)
            or ("standby" in words and None not in words)
            or (is_about_it and not (words and words <= {"hot", "simplex", "no", "redundancy"}))
            or ("arrangement" in hinted and (_PAIR.fullmatch(text) or words & _SPARED))
        ):
            found.add(text)
    return found


def _is_tick(text: str) -> bool:
    return text in _TICKS or meanings("cells").get(key(text)) in ("yes", "no")


def _are_units(column: Column, before: Column | None, kinds: set[str]) -> bool:
    """Units that differ and are not all known, beside figures that have none."""
    if len(kinds) < 2 or not before or before.unit:
        return False
    if not (before.is_resource or before.meaning in (*RATES, *TIMES)):
        return False
    return units.is_named_in(column.title) or any(len(k) > 1 and fits(k, before) for k in kinds)


def _is_outline(cells: list[Cell]) -> bool:
    """Whether some number extends another, as 1.2 does 1."""
    numbers = {re.sub(r"(\.0)*\.?$", "", text_of(cell)).replace("-", ".") for cell in cells}
    return any(number.rpartition(".")[0] in numbers for number in numbers if "." in number)
