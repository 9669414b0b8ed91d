"""Tables that are drawn in text: with bars and rules, as in Markdown, or by alignment alone."""

import re
from collections.abc import Iterator
from html import unescape
from itertools import groupby, islice
from typing import NamedTuple
from unicodedata import east_asian_width

from problems.readers.sheets.grid import (
    HEADER_WITHIN,
    MOST_COLUMNS,
    Grid,
    Score,
    Styled,
    laid_out,
    leading_spaces,
    too_large,
)
from problems.readers.sheets.sheet import Sheet, Unreadable

_BAR = re.compile(r"(?<!\\)[|│┃║]")
_RULE = re.compile(r"(?=.*(?:[-=_─━═]{2}|\|[ :]*-))[-=_+:|\s\u2500-\u257f]+")
_EMPHASIS = re.compile(r"(?<![\w\\*])(\*{1,3}|_{1,3})(?=[^\s*_])([^*]{1,500}?)(?<=\S)\1(?![\w*])")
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


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines that hold more than a rule or a code fence, with their numbers."""
    for number, line in enumerate(text.split("\n"), start=1):
        if line.strip() and not _RULE.fullmatch(line) and not line.startswith("```"):
            yield number, line


def has_bars(text: str) -> bool:
    """Whether there are bars and a rule, as in Markdown or a box; bars alone are a delimiter."""
    if any(bar in text for bar in "│┃║"):
        return True
    return "|" in text and any(map(_RULE.fullmatch, text.split("\n")))


def first_barred_rows(text: str) -> list[list[str]]:
    lines = islice((line for _, line in _lines(text) if _BAR.search(line)), HEADER_WITHIN)
    return [[_unmarked(cell).value.strip() for cell in _between_bars(line)] for line in lines]


def barred_sheet(text: str) -> Sheet:
    grid = Grid()
    text, commented = _uncommented(text)
    for is_table, group in groupby(_lines(text), key=lambda line: bool(_BAR.search(line[1]))):
        if not is_table:
            for number, line in group:
                prose = _unmarked(re.sub(r"^#{1,6} +", "", line.strip()))
                grid.add(number, [prose], hidden=number in commented)
            continue
        lines = dict(group)
        header = next(iter(lines.values()))
        rows = {number: _under(header, line) for number, line in lines.items()}
        margins = _margins(list(rows.values()))
        for number, cells in rows.items():
            values = [
                _unmarked(cell.lstrip(" ") if margin is None else cell[margin:])
                for cell, margin in zip(cells, margins, strict=False)
            ]
            grid.add(number, values, hidden=number in commented)
    return Sheet(None, grid.finish(), "|")


def _uncommented(text: str) -> tuple[str, set[int]]:
    """Without the marks of <!-- comments --> that start a line, and the lines that they hid."""
    lines, commented, inside = text.split("\n"), set(), False
    for index, line in enumerate(lines):
        if inside or line.lstrip().startswith("<!--"):
            commented.add(index + 1)
            inside = "-->" not in line
            lines[index] = line.replace("<!--", "").replace("-->", "")
    return "\n".join(lines), commented


def _between_bars(line: str) -> list[str]:
    cells = _BAR.split(line)
    return cells[not cells[0].strip() : len(cells) - (not cells[-1].strip())]


def _under(header: str, line: str) -> list[str]:
    """A line's cells. Where the header has no outer bar, one at the start follows an empty cell."""
    titles, cells = _BAR.split(header), _BAR.split(line)
    return cells if titles[0].strip() and len(cells) == len(titles) else _between_bars(line)


def _margins(rows: list[list[str]]) -> list[int | None]:
    """For each column, the spaces that are padding and not indent; None if all of them are."""
    columns: dict[int, list[str]] = {}
    for cells in rows:
        for place, cell in enumerate(cells):
            columns.setdefault(place, []).append(cell)
    margins: list[int | None] = []
    for column in columns.values():
        filled = [cell for cell in column if cell.strip()]
        before = [len(cell) - len(cell.lstrip(" ")) for cell in filled]
        after = [len(cell) - len(cell.rstrip(" ")) for cell in filled]
        centred_or_right = len(set(map(len, filled))) <= 1 and all(
            left >= right - 1 for left, right in zip(before, after, strict=True)
        )
        # One space after a bar is padding, even if other rows go without it.
        margins.append(None if centred_or_right or max(before) <= 1 else min(before))
    return margins


def _unmarked(cell: str) -> Styled:
    """A cell's text without its Markdown."""
    text = cell.lstrip(" ")
    indent = len(cell) - len(text)
    text = unescape(re.sub(r"<br ?/?>", " ", text))
    text = re.sub(r"`([^`]*)`", r"\1", text)
    text = re.sub(r"\[([^\[\]]+)\]\((?:https?:|\.|#)[^()]*\)", r"\1", text)
    text = _EMPHASIS.sub(r"\2", text)
    struck = re.fullmatch(r"(\s*)(?:~~|<s>|<del>)([^~<]+)(?:~~|</s>|</del>)\s*", text)
    if struck:
        text = struck[1] + struck[2]
    return Styled(re.sub(r"\\([|*_`~#\[\]$])", r"\1", text), indent, bool(struck))


def looks_aligned(text: str) -> bool:
    """Whether a line of titles has a line with a number under it, and neither is YAML or TOML."""
    if re.match(r"(?:\s*#.*\n)*\s*(?:---\s+)?[a-z_.]+\s*[:=]", text):
        return False
    for words in (False, True):
        rows = [cells for cells in first_aligned_rows(text, words) if len(cells) > 1]
        if any(re.search(r"\d", "".join(cells)) for cells in rows[1:]):
            return True
    return False


def first_aligned_rows(text: str, words: bool) -> list[list[str]]:
    """Parted by runs of spaces or, with `words`, by single ones."""
    pattern = _WORD if words else _PHRASE
    return [pattern.findall(line) for _, line in islice(_lines(text), HEADER_WITHIN)]


def aligned_sheet(text: str, score: Score, words: bool) -> Sheet | None:
    """None if the text is not aligned after all."""
    first = first_aligned_rows(text, words)
    top = max(range(len(first)), key=lambda index: (score(first[index]), len(first[index]) > 1))
    lines = list(_lines(text))
    delimited = "[,;|\t]" if words else r"\t|[,;|]\s\s|\s\s[,;|]"
    if re.search(delimited, lines[top][1]):
        return None
    pattern = _WORD if words else _PHRASE
    rows = [_pieces(number, line, pattern) for number, line in lines]
    titles, body = rows[top], rows[top + 1 :]
    if words and any(len(row) != len(titles) for row in body):
        return None
    full = [row for row in body if len(row) > len(titles)]
    if full and all(row[0].end < titles[0].start for row in full):  # labels with no title
        titles = [_Piece("", 0, max(row[0].end for row in full)), *titles]
        rows[top] = titles
    columns = _columns(titles, body)
    leading = [row[0] for row in (titles, *body) if len(row) > 1 and row[0].start < columns[0].end]
    right_aligned = len({piece.end for piece in leading}) == 1
    margin = min((piece.start for piece in leading), default=0)

    grid = Grid()
    for index, ((number, line), row) in enumerate(zip(lines, rows, strict=True)):
        values: list[object]
        if words and index < top:
            values = [line.strip()]
        elif len(row) >= len(titles):
            values = [piece.text for piece in row]
        else:
            values = _placed(row, columns)
            if index < top and _ASTRAY in values:
                values = [piece.text for piece in row]
        if not right_aligned:
            values[0] = Styled(values[0], max(0, leading_spaces(line) - margin))
        grid.add(number, values)
    return Sheet(None, grid.finish(), " ")


def _pieces(number: int, line: str, pattern: re.Pattern[str]) -> list[_Piece]:
    line = line.expandtabs()
    pieces: list[_Piece] = []
    done = shown = 0
    for found in pattern.finditer(line):
        start = shown + _width(line[done : found.start()])
        done, shown = found.end(), start + _width(found[0])
        pieces.append(_Piece(found[0], start, shown))
        if len(pieces) > MOST_COLUMNS:
            raise too_large(number)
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
    for piece in (part for whole in row for part in _parted(whole, columns)):
        under = [place for place, column in enumerate(columns) if piece.overlaps(column)]
        before = sum(column.end <= piece.start for column in columns)
        place = under[0] if under else max(0, before - 1)
        in_doubt = len(under) > 1 or (not under and 0 < before < len(columns))
        astray = place in values or (in_doubt and _NUMBER.fullmatch(piece.text))
        values[place] = _ASTRAY if astray else piece.text
    return laid_out(values)


def _parted(piece: _Piece, columns: list[_Piece]) -> list[_Piece]:
    """A long name can come within one space of the number in the next column."""
    name, _, last = piece.text.rpartition(" ")
    if name and _NUMBER.fullmatch(last):
        number = _Piece(last, piece.end - len(last), piece.end)
        for column in columns[1:]:
            lined_up = number.start == column.start or number.end == column.end
            rest = _Piece(name, piece.start, number.start - 1)
            if lined_up and not rest.overlaps(column):
                return [*_parted(rest, columns), number]
    return [piece]
