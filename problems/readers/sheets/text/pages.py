"""A page of text with several tables, as a sheet for each."""

import re
from bisect import bisect
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from problems.readers.sheets.grid import MOST_PARAGRAPHS, Grid
from problems.readers.sheets.sheet import Sheet
from problems.readers.sheets.skimming import distinct, skimmed
from problems.readers.sheets.text.markdown import unmarked

_RULE = re.compile(r"(?=.*(?:[-=_─━═]{2}|\|[ :]*-))[-=_+:|\s\u2500-\u257f]+")
_HEADING = re.compile(r"^#{1,6} +")


class PageLine(NamedTuple):
    number: int
    text: str
    is_apart: bool  # a blank line is between it and the one before
    rule: str  # the rule that is drawn under it, if any

    @property
    def prose(self) -> str:
        return _HEADING.sub("", self.text.strip())

    @property
    def is_heading(self) -> bool:
        """Of a line that is no row of a table."""
        return bool(_HEADING.match(self.text.lstrip()) or re.fullmatch("=+|-+", self.rule))


def is_rule(line: str) -> bool:
    return bool(_RULE.fullmatch(line))


def page_lines(text: str) -> Iterator[PageLine]:
    """The lines that hold more than a rule or a code fence."""
    is_apart = True
    for number, (line, below) in enumerate(pairwise([*text.split("\n"), ""]), start=1):
        if not line.strip() or line.startswith("```"):
            is_apart = True
        elif not is_rule(line):
            yield PageLine(number, line, is_apart, below.strip() if is_rule(below) else "")
            is_apart = False


def sheets_of_page(
    lines: list[PageLine],
    headers: Mapping[int, Sequence[str]],
    is_row: Callable[[PageLine], bool],
    read: Callable[[list[PageLine], Grid], Sheet],
) -> list[Sheet]:
    """`headers` are each table's titles, by place in `lines`. The same titles go on with a list."""
    titles = {place: [title.casefold() for title in each] for place, each in headers.items()}
    starts = [*titles][:1] + [new for old, new in pairwise(titles) if titles[new] != titles[old]]
    if len(starts) < 2:
        return [read(lines, Grid())]
    prose = [place for place, line in enumerate(lines) if not is_row(line)]
    headings = [place for place in prose if lines[place].is_heading]
    between = [_boundary(lines, start, is_row) for start in starts[1:]]
    firsts, ends = [0, *(first for first, _ in between)], [*(end for _, end in between), len(lines)]
    remarks = {place: _plain(lines[place]) for place in prose[:MOST_PARAGRAPHS]}

    def read_span(first: int, end: int, grid: Grid) -> Sheet:
        elsewhere = [text for place, text in remarks.items() if not first <= place < end]
        return read(lines[first:end], grid)._replace(prose=elsewhere)

    above = (bisect(headings, start) for start in starts)
    names = distinct(_plain(lines[headings[count - 1]]) if count else "" for count in above)
    readers = (partial(read_span, first, end) for first, end in zip(firsts, ends, strict=True))
    return skimmed(list(zip(names, readers, strict=True)))


def _boundary(
    lines: list[PageLine], header: int, is_row: Callable[[PageLine], bool]
) -> tuple[int, int]:
    """Where this header's sheet starts, and where the one before it ends.

    A heading parts them. With none, the prose between them could be about either.
    """
    first = header
    while not is_row(lines[first - 1]):
        first -= 1
    heading = next((place for place in range(first, header) if lines[place].is_heading), None)
    return (first, header) if heading is None else (heading, heading)


def _plain(line: PageLine) -> str:
    return " ".join(unmarked(line.prose).value.split()).rstrip("# ")
