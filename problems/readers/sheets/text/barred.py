"""Tables that are drawn with bars and rules, as in Markdown."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import groupby, islice

from problems.readers.sheets.grid import HEADER_WITHIN, Grid
from problems.readers.sheets.runs import Styled, is_figure
from problems.readers.sheets.sheet import Sheet
from problems.readers.sheets.text.markdown import unmarked
from problems.readers.sheets.text.pages import PageLine, is_rule, page_lines, sheets_of_page

_BAR = re.compile(r"(?<!\\)[|│┃║]")


def has_bars(text: str) -> bool:
    """Whether there are bars and a rule, as in Markdown or a box; bars alone are a delimiter."""
    if any(bar in text for bar in "│┃║"):
        return True
    return "|" in text and any(map(is_rule, text.split("\n")))


def first_rows(text: str) -> list[list[str]]:
    return list(map(_texts, islice(filter(_is_row, page_lines(text)), HEADER_WITHIN)))


def barred_sheets(text: str) -> list[Sheet]:
    text, commented = _uncommented(text)
    lines = list(page_lines(text))
    return sheets_of_page(lines, _headers(lines), _is_row, partial(_sheet, commented))


def _is_row(line: PageLine) -> bool:
    return bool(_BAR.search(line.text))


def _texts(line: PageLine) -> list[str]:
    cells = _between_bars(_BAR.split(line.text))
    return [" ".join(unmarked(cell).value.split()) for cell in cells]


def _headers(lines: list[PageLine]) -> dict[int, list[str]]:
    """Rows over a rule that follow no row at once."""
    headers, width = {}, 0
    for place, line in enumerate(lines):
        if line.rule and _is_row(line) and (line.is_apart or not _is_row(lines[place - 1])):
            titles = _texts(line)
            if len(titles) != width or _could_be_titles(titles):
                headers[place], width = titles, len(titles)
    return headers


def _could_be_titles(cells: list[str]) -> bool:
    """Markdown needs a header, so a list may go on under a module, a heading or an empty row."""
    return sum(map(bool, cells)) > 1 and not any(map(is_figure, cells))


def _sheet(commented: set[int], lines: list[PageLine], grid: Grid) -> Sheet:
    for is_table, group in groupby(lines, key=_is_row):
        block = list(group)
        rows = _values(block) if is_table else ([unmarked(line.prose)] for line in block)
        for line, values in zip(block, rows, strict=True):
            is_bold = line.text.lstrip("| ").startswith(("**", "__") if is_table else "#")
            grid.add(line.number, values, hidden=line.number in commented, bold=is_bold)
    return Sheet(None, grid.finish(), "|")


def _values(lines: list[PageLine]) -> Iterator[list[Styled]]:
    titles = _BAR.split(lines[0].text)
    rows = [_under(titles, _BAR.split(line.text)) for line in lines]
    margins = _margins(rows)
    for cells in rows:
        yield [
            unmarked(cell.lstrip(" ") if margin is None else cell[margin:])
            for cell, margin in zip(cells, margins, strict=False)
        ]


def _uncommented(text: str) -> tuple[str, set[int]]:
    """Without the marks of <!-- comments --> that start a line, and the lines that they hid."""
    lines, commented, inside = text.split("\n"), set(), False
    for index, line in enumerate(lines):
        if inside or line.lstrip().startswith("<!--"):
            commented.add(index + 1)
            inside = "-->" not in line
            lines[index] = line.replace("<!--", "").replace("-->", "")
    return "\n".join(lines), commented


def _between_bars(cells: list[str]) -> list[str]:
    return cells[not cells[0].strip() : len(cells) - (not cells[-1].strip())]


def _under(titles: list[str], cells: list[str]) -> list[str]:
    """A line's cells. Where the header has no outer bar, one at the start follows an empty cell."""
    return cells if titles[0].strip() and len(cells) == len(titles) else _between_bars(cells)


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
