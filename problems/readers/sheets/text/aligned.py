"""Tables in text whose columns are told apart by alignment alone."""

import re
from functools import partial
from itertools import islice
from typing import NamedTuple
from unicodedata import east_asian_width

from problems.readers.sheets.grid import (
    HEADER_WITHIN,
    MOST_COLUMNS,
    Grid,
    Score,
    TooLargeError,
    laid_out,
    leading_spaces,
    place_of_header,
)
from problems.readers.sheets.runs import Styled, is_figure
from problems.readers.sheets.sheet import Sheet, Unreadable
from problems.readers.sheets.text.pages import PageLine, page_lines, sheets_of_page

_PHRASE = re.compile(r"\S+(?:\s\S+)*")
_WORD = re.compile(r"\S+(?: [(\[][^()\[\]]*[)\]])?")  # a title keeps its unit
_NUMBER = re.compile(r"[-+]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?")

_ASTRAY = Unreadable("not lined up under one title; line it up, or save the table as CSV")


class _Piece(NamedTuple):
    """Text, and where in its line it is shown."""

    text: str
    start: int
    end: int

    def overlaps(self, other: "_Piece") -> bool:
        return self.start < other.end and other.start < self.end


def looks_aligned(text: str) -> bool:
    """Whether a line of titles has a line with a number under it, and neither is YAML or TOML."""
    if re.match(r"(?:\s*#.*\n)*\s*(?:---\s+)?[a-z_.]+\s*[:=]", text):
        return False
    for words in (False, True):
        rows = [cells for cells in first_rows(text, words) if len(cells) > 1]
        if any(re.search(r"\d", "".join(cells)) for cells in rows[1:]):
            return True
    return False


def parted(line: str, words: bool) -> list[str]:
    """By runs of spaces or, with `words`, by single ones."""
    return (_WORD if words else _PHRASE).findall(line)


def first_rows(text: str, words: bool) -> list[list[str]]:
    return [parted(line.text, words) for line in islice(page_lines(text), HEADER_WITHIN)]


def aligned_sheets(text: str, score: Score, words: bool) -> list[Sheet]:
    """There are none if the text is not aligned after all."""
    lines = list(page_lines(text))
    top = _place_of_header(lines, score, words)
    delimited = "[,;|\t]" if words else r"\t|[,;|]\s\s|\s\s[,;|]"
    if re.search(delimited, lines[top].text):
        return []
    if words and len({len(parted(line.text, words)) for line in lines[top:]}) > 1:
        return []
    headers = {} if words else _headers(lines, top)
    return sheets_of_page(lines, headers, _is_row, partial(_sheet, score, words))


def _place_of_header(lines: list[PageLine], score: Score, words: bool) -> int:
    rows = [parted(line.text, words) for line in lines[:HEADER_WITHIN]]
    return place_of_header(rows, score)


def _is_row(line: PageLine) -> bool:
    return len(parted(line.text, words=False)) > 1


def _headers(lines: list[PageLine], top: int) -> dict[int, list[str]]:
    """The one at `top`, and each row of words below that is set off from the table above it."""
    headers = {top: parted(lines[top].text, words=False)}
    above = lines[top : top + 2]
    for place in range(top + 2, len(lines) - 1):
        line, below = lines[place : place + 2]
        if line.is_apart or not _is_row(lines[place - 1]):
            titles = parted(line.text, words=False)
            if len(titles) > 1 and not any(map(is_figure, titles)) and _heads(line, below, above):
                headers[place], above = titles, [line, below]
    return headers


def _heads(line: PageLine, below: PageLine, above: list[PageLine]) -> bool:
    """A module with no figures is in line with the table above, and a remark has two parts."""
    titles, cells = _pieces(line, _PHRASE), _pieces(below, _PHRASE)
    if len(cells) != len(titles) or not all(map(_Piece.overlaps, titles, cells)):
        return False
    others = [piece for each in above for piece in _pieces(each, _PHRASE)]
    is_in_line = all(
        any(title.start == piece.start or title.end == piece.end for piece in others)
        for title in titles[1:]
    )
    return bool(line.rule) or (len(titles) > 2 and not is_in_line)


def _sheet(score: Score, words: bool, lines: list[PageLine], grid: Grid) -> Sheet:
    top = _place_of_header(lines, score, words)
    rows = [_pieces(line, _WORD if words else _PHRASE) for line in lines]
    rows[top] = titles = _with_untitled_labels(rows[top], rows[top + 1 :])
    columns = _columns(titles, rows[top + 1 :])
    margin = _margin(rows[top:], columns[0])
    for place, (line, row) in enumerate(zip(lines, rows, strict=True)):
        values: list[object] = [piece.text for piece in row]
        if words and place < top:
            values = [line.text.strip()]
        elif len(row) < len(titles):
            placed = _placed(row, columns)
            values = values if place < top and _ASTRAY in placed else placed
        if margin is not None:
            values[0] = Styled(values[0], max(0, leading_spaces(line.text) - margin))
        grid.add(line.number, values)
    return Sheet(None, grid.finish(), " ")


def _with_untitled_labels(titles: list[_Piece], body: list[list[_Piece]]) -> list[_Piece]:
    full = [row for row in body if len(row) > len(titles)]
    if full and all(row[0].end < titles[0].start for row in full):
        return [_Piece("", 0, max(row[0].end for row in full)), *titles]
    return titles


def _margin(rows: list[list[_Piece]], first_column: _Piece) -> int | None:
    """Where the first column starts; None if it is aligned to the right, and so has no indents."""
    leading = [row[0] for row in rows if len(row) > 1 and row[0].start < first_column.end]
    if len({piece.end for piece in leading}) == 1:
        return None
    return min((piece.start for piece in leading), default=0)


def _pieces(page_line: PageLine, pattern: re.Pattern[str]) -> list[_Piece]:
    line = page_line.text.expandtabs()
    pieces: list[_Piece] = []
    done = shown = 0
    for found in pattern.finditer(line):
        start = shown + _width(line[done : found.start()])
        done, shown = found.end(), start + _width(found[0])
        pieces.append(_Piece(found[0], start, shown))
        if len(pieces) > MOST_COLUMNS:
            raise TooLargeError(page_line.number)
    return pieces


def _width(text: str) -> int:
    wide = 0 if text.isascii() else sum(east_asian_width(each) in "WF" for each in text)
    return len(text) + wide


def _columns(titles: list[_Piece], body: list[list[_Piece]]) -> list[_Piece]:
    """Each title, widened to the cells under it in full rows that keep clear of its neighbours."""
    columns = list(titles)
    for row in body:
        for place, piece in enumerate(row if len(row) == len(titles) else ()):
            after = columns[place - 1].end if place else -1
            before = columns[place + 1].start if place + 1 < len(columns) else piece.end + 1
            if after < piece.start and piece.end < before:
                title, start, end = columns[place]
                columns[place] = _Piece(title, min(start, piece.start), max(end, piece.end))
    return columns


def _placed(row: list[_Piece], columns: list[_Piece]) -> list[object]:
    """A row with empty cells. What could be in either of two columns is in neither."""
    values: dict[int, object] = {}
    for piece in (part for whole in row for part in _number_apart(whole, columns)):
        under = [place for place, column in enumerate(columns) if piece.overlaps(column)]
        before = sum(column.end <= piece.start for column in columns)
        place = under[0] if under else max(0, before - 1)
        in_doubt = len(under) > 1 or (not under and 0 < before < len(columns))
        astray = place in values or (in_doubt and _NUMBER.fullmatch(piece.text))
        values[place] = _ASTRAY if astray else piece.text
    return laid_out(values)


def _number_apart(piece: _Piece, columns: list[_Piece]) -> list[_Piece]:
    """A long name can come within one space of the number in the next column."""
    name, _, last = piece.text.rpartition(" ")
    if name and _NUMBER.fullmatch(last):
        number = _Piece(last, piece.end - len(last), piece.end)
        for column in columns[1:]:
            lined_up = number.start == column.start or number.end == column.end
            rest = _Piece(name, piece.start, number.start - 1)
            if lined_up and not rest.overlaps(column):
                return [*_number_apart(rest, columns), number]
    return [piece]
