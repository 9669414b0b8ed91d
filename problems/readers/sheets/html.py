"""The tables of a web page, which many programs also export under the name .xls."""

import re
from dataclasses import dataclass, field
from html.parser import HTMLParser
from typing import NamedTuple

from problems.errors import ProblemError
from problems.readers.sheets.grid import MOST_COLUMNS, Grid, Merge, Styled, laid_out
from problems.readers.sheets.sheet import Sheet

_VOID = {"area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "wbr"}
_SECTIONS = {"thead", "tbody", "tfoot"}
_PARTS = {"caption", "colgroup", "tr", "td", "th", *_SECTIONS}
_DEEPEST = 500
_PIXELS = {"px": 1, "pt": 4 / 3, "em": 16, "rem": 16}
_PIXELS_PER_INDENT = 8
_BLOCKS = {"table", "p", "div", "br", "li", "h1", "h2", "h3", "h4", "h5", "h6"}
_MOST_PARAGRAPHS = 200
_BREAK = "\x1e"


class _HtmlElement(NamedTuple):
    tag: str
    struck: bool = False
    hidden: bool = False


@dataclass
class _Cell:
    hidden: bool
    indent: int
    texts: list[str] = field(default_factory=list)
    struck: bool = True  # until it has text that is not

    def styled(self) -> Styled:
        text = re.sub(r"[ \t\n\f]+", " ", "".join(self.texts)).strip(" ")
        return Styled(text, self.indent, self.struck)


@dataclass
class _HtmlTable:
    hidden: bool
    caption: str = ""
    rows: list[dict[int, _Cell]] = field(default_factory=list)
    hidden_columns: list[bool] = field(default_factory=list)  # as <col> declares them
    merges: list[Merge] = field(default_factory=list)
    taken_until: dict[int, int] = field(default_factory=dict)  # place → the last row of a span
    place: int = 0
    cell: _Cell | None = None


def html_sheets(text: str) -> list[Sheet]:
    page = _Page()
    try:
        page.feed(text)
        page.close()
    except AssertionError:  # how the parser refuses a malformed declaration
        raise ProblemError("the web page is damaged; save its table as xlsx or CSV") from None
    tables = [table for table in page.tables if table.rows]
    if not tables:
        raise ProblemError("this web page holds no table; save the table as xlsx or CSV")
    names = [" ".join(t.caption.split()) or f"table {n}" for n, t in enumerate(tables, start=1)]
    grid, paragraphs = Grid(), "".join(page.prose).split(_BREAK)
    prose = [" ".join(text.split()) for text in paragraphs if text.strip()][:_MOST_PARAGRAPHS]
    return [
        _sheet(table, name if len(tables) > 1 else None, grid)._replace(
            prose=(name, *prose) if table.caption else tuple(prose)
        )
        for table, name in zip(tables, names, strict=True)
    ]


def _sheet(table: _HtmlTable, name: str | None, grid: Grid) -> Sheet:
    if table.hidden:
        return Sheet(name, [], hidden=True)
    hidden_columns = {place for place, hidden in enumerate(table.hidden_columns) if hidden}
    for number, cells in enumerate(table.rows, start=1):
        hidden = {place for place, cell in cells.items() if cell.hidden}
        if len(hidden) < len(cells):
            hidden_columns |= hidden
        values = laid_out({place: cell.styled() for place, cell in cells.items()})
        grid.add(number, values, hidden=len(hidden) == len(cells))
    return Sheet(name, grid.finish(table.merges), hidden_columns=frozenset(hidden_columns))


class _Page(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tables: list[_HtmlTable] = []
        self.prose: list[str] = []  # the text outside them
        self._open_tables: list[_HtmlTable] = []
        self._open = [_HtmlElement("")]
        self._class_styles: dict[str, str] = {}
        self._budget = Grid()

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        # The end tags of a table's parts are optional.
        if tag in _PARTS:
            self._close({"td", "th", "caption", "colgroup"})
            if tag not in ("td", "th"):
                self._close({"tr"})
            if tag in _SECTIONS:
                self._close(_SECTIONS)
        elif tag in ("p", "li", "option") and self._open[-1].tag == tag:
            self._open.pop()
        given = {name: value or "" for name, value in attrs}
        styles = [self._class_styles.get(name, "") for name in given.get("class", "").split()]
        style = "".join(";".join([*styles, given.get("style", "")]).lower().split())
        parent = self._open[-1]
        element = _HtmlElement(
            tag,
            parent.struck or tag in ("s", "del", "strike") or "line-through" in style,
            parent.hidden or "hidden" in given or "display:none" in style,
        )
        if tag == "table":
            self.tables.append(_HtmlTable(element.hidden))
            self._open_tables.append(self.tables[-1])
        elif self._open_tables:
            self._start(self._open_tables[-1], element, given, style)
        if not self._open_tables or tag == "table":
            self.prose.append("^" if tag == "sup" else _BREAK * (tag in _BLOCKS))
        if tag not in _VOID:
            self._open.append(element)
        if len(self._open) > _DEEPEST:
            raise ProblemError(f"the web page is nested deeper than the limit of {_DEEPEST} levels")

    def handle_endtag(self, tag: str) -> None:
        self._close({tag})

    def handle_data(self, data: str) -> None:
        element = self._open[-1]
        if element.tag == "style":
            for rule in data.split("}"):
                selectors, _, style = rule.rpartition("{")
                for name in re.findall(r"\.([\w-]+)(?:\s+td)?\s*(?:,|$)", selectors):
                    if "@media" not in selectors:
                        self._class_styles[name] = f"{self._class_styles.get(name, '')};{style}"
        elif element.tag != "script" and self._open_tables:
            table = self._open_tables[-1]
            if table.cell and (table.cell.hidden or not element.hidden):
                table.cell.texts.append(data)
                table.cell.struck &= element.struck or not data.strip()
            elif any(each.tag == "caption" for each in self._open):
                table.caption += data
        elif element.tag not in ("script", "title") and not element.hidden:
            self.prose.append(data)

    def _start(
        self, table: _HtmlTable, element: _HtmlElement, given: dict[str, str], style: str
    ) -> None:
        tag = element.tag
        if tag == "tr" or (tag in ("td", "th") and not table.rows):
            table.rows.append({})
            table.place = 0
        number = len(table.rows)
        if tag in ("td", "th"):
            while table.taken_until.get(table.place, 0) >= number:
                table.place += 1
            across, down = _span(given, "colspan"), _span(given, "rowspan")
            self._budget.spend(number, across)
            table.cell = table.rows[-1][table.place] = _Cell(element.hidden, _indent(style))
            if down > 1:
                last = number + down - 1
                table.merges.append(Merge(table.place, number, last))
                table.taken_until |= dict.fromkeys(range(table.place, table.place + across), last)
            table.place += across
        elif tag == "col" and len(table.hidden_columns) < MOST_COLUMNS:
            table.hidden_columns += [element.hidden] * _span(given, "span")
        elif tag in ("br", "p", "div", "li"):
            self.handle_data(" ")
        elif tag == "sup" and not element.hidden and table.cell:
            table.cell.texts.append("^")  # or 10⁶ would be 106

    def _close(self, tags: set[str]) -> None:
        """Close the innermost of `tags` and all within it, but nothing outside the open table."""
        for depth in range(len(self._open) - 1, 0, -1):
            tag = self._open[depth].tag
            if tag in tags:
                if tag == "table":
                    self._open_tables.pop()
                elif self._open_tables and tag in _PARTS:
                    self._open_tables[-1].cell = None
                del self._open[depth:]
                return
            if tag == "table" or (tag in ("td", "th") and not tags & {"table", *_PARTS}):
                return


def _span(given: dict[str, str], name: str) -> int:
    digits = re.match(r"\s*(\d{1,6})", given.get(name, ""))
    return max(1, int(digits[1])) if digits else 1


def _indent(style: str) -> int:
    found = re.search(r"(?:padding-left|text-indent):(\d{1,4}(?:\.\d+)?)(px|pt|r?em)", style)
    return round(float(found[1]) * _PIXELS[found[2]] / _PIXELS_PER_INDENT) if found else 0
