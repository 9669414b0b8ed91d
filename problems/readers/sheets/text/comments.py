"""Titles that stand in a comment above the data, as in "# Columns: name, mtbf, mass"."""

import csv
import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import takewhile
from statistics import mode
from typing import NamedTuple

from problems.readers.sheets.grid import HEADER_WITHIN, Score
from problems.readers.sheets.runs import is_figure
from problems.readers.sheets.sheet import Row, Sheet
from problems.readers.sheets.text.aligned import parted

_MARK = re.compile(r"\s*(?:#+|//|%+)\s*")
_LABEL = re.compile(r"(?!uses)[^,;|\t:=]{1,40}[:=]\s*")
_MOST_WORDS_OF_A_UNIT = 3  # per million hours

Split = Callable[[str], list[str]]


class Uncommented(NamedTuple):
    text: str  # with the titles bare, and the lines of the other comments empty
    comments: list[Row]
    label: str

    def restored(self, sheet: Sheet) -> Sheet:
        """The sheet that was read from the text, with what was taken out of that."""
        rows = sorted([*self.comments, *sheet.rows], key=lambda row: row.number)
        return sheet._replace(rows=rows, prose=[self.label] if self.label else ())


def with_titles_uncommented(text: str, score: Score) -> Uncommented | None:
    """None if the data have titles of their own, or no comment holds any."""
    if not _MARK.match(text):
        return None
    lines = text.split("\n", HEADER_WITHIN)
    head = list(takewhile(_is_no_data, lines[:HEADER_WITHIN]))
    data = [line for line in lines[len(head) : HEADER_WITHIN] if not _is_no_data(line)]
    for split in _splits():
        rows = list(map(split, data))
        if (place := _place_of_titles(head, rows, split, score)) is not None:
            return _uncommented(head, place, split, rows[0], lines[len(head) :])
    return None


def _is_no_data(line: str) -> bool:
    return not line.strip() or bool(_MARK.match(line))


def _splits() -> Iterator[Split]:
    yield from (partial(_fields, delimiter=each) for each in "\t;|,")
    yield from (partial(parted, words=words) for words in (False, True))


def _fields(line: str, delimiter: str) -> list[str]:
    try:
        fields = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []
    return [field.strip() for field in fields]


def _bare(comment: str) -> str:
    """Without its mark and its label."""
    text = _MARK.sub("", comment, count=1)
    label = _LABEL.match(text)
    return text[label.end() :] if label else text


def _place_of_titles(
    head: list[str], rows: list[list[str]], split: Split, score: Score
) -> int | None:
    if not rows or not any(map(is_figure, rows[0])):
        return None
    scores, width = {}, mode(map(len, rows))
    for place, comment in enumerate(head):
        titles = split(_bare(comment))
        if len(titles) == width > 1 and not _starts_with_a_number_sign(
            comment, split, rows[0], score
        ):
            scores[place] = score(titles)
    best = max(reversed(scores), key=scores.__getitem__, default=None)
    return best if best is not None and scores[best] > max(map(score, rows)) else None


def _starts_with_a_number_sign(line: str, split: Split, row: list[str], score: Score) -> bool:
    """As a header does whose first title is "#" or "# of units"."""
    titles, bare = split(line), split(_bare(line))
    is_labelled = _bare(line) != _MARK.sub("", line, count=1)
    is_as_good = len(titles) == len(bare) and score(titles) >= score(bare)
    return is_figure(row[0]) and is_as_good and not is_labelled


def _uncommented(
    head: list[str], header: int, split: Split, row: list[str], rest: list[str]
) -> Uncommented:
    """`row` is the first of the data, and `rest` the lines from there on."""
    width = len(split(_bare(head[header])))
    kept, comments = [], []
    for place, line in enumerate(head):
        fields = split(_bare(line))
        if place > header and _is_like(row, fields):  # a module that is commented out
            kept.append(line)
        elif place == header or (len(fields) == width and _are_units(fields)):
            kept.append(_bare(line).rjust(len(line)))  # each stays above its column
        else:
            kept.append("")
            if line.strip(" \t#/%"):
                comments.append(Row(place + 1, [line.strip()]))
    label = _MARK.sub("", head[header], count=1).removesuffix(_bare(head[header])).strip()
    return Uncommented("\n".join(kept + rest), comments, label)


def _is_like(row: list[str], fields: list[str]) -> bool:
    """Whether it has figures in most of the places where the row has them."""
    both = [is_figure(field) for cell, field in zip(row, fields, strict=False) if is_figure(cell)]
    return len(fields) == len(row) and 2 * sum(both) > len(both)


def _are_units(fields: list[str]) -> bool:
    """As in "# -, years, kg", and not a sentence."""
    is_short = all(len(field.split()) <= _MOST_WORDS_OF_A_UNIT for field in fields)
    return is_short and len(fields[0].split()) < 2
