"""The tables of a web page, which many programs also export under the name .xls."""

import re
from dataclasses import dataclass, field
from functools import lru_cache, partial
from html.parser import HTMLParser
from typing import NamedTuple

from problems.errors import ProblemError
from problems.readers.sheets.grid import MOST_COLUMNS, MOST_PARAGRAPHS, Grid, Merge, laid_out
from problems.readers.sheets.runs import LOWERED, RAISED, Run, Styled, styled_text
from problems.readers.sheets.sheet import Sheet
from problems.readers.sheets.skimming import distinct, skimmed
from problems.readers.sheets.text.html_numbers import full_value
from problems.readers.sheets.text.tex import without_tex

_VOID = {"area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "wbr"}
_SECTIONS = {"thead", "tbody", "tfoot"}
_PARTS = {"caption", "colgroup", "tr", "td", "th", *_SECTIONS}
_DEEPEST = 500
_PIXELS = {"px": 1, "pt": 4 / 3, "em": 16, "rem": 16}
_PIXELS_PER_INDENT = 8
_BLOCKS = {"table", "p", "div", "br", "li", "h1", "h2", "h3", "h4", "h5", "h6"}
_SHIFTS = {"sup": RAISED, "sub": LOWERED, "super": RAISED}  # by tag or by vertical-align
_RAISED_OR_LOWERED = re.compile("vertical-align:(super|sub)")
_BREAK = "\x1e"


class _HtmlElement(NamedTuple):
    tag: str
    font: Run = Run("")
    hidden: bool = False
    keeps_lines: bool = False

    def child(self, tag: str, given: dict[str, str], style: str) -> "_HtmlElement":
        font = self.font
        if tag in ("s", "del", "strike") or "line-through" in style:
            font = font._replace(struck=True)
        align = tag in ("span", "font") and _RAISED_OR_LOWERED.search(style)
        if shift := _SHIFTS.get(align[1] if align else tag):
            font = font._replace(shift=shift)
        # LibreOffice puts the notes on cells in a tag of its own.
        hidden = self.hidden or "hidden" in given or "display:none" in style or tag == "comment"
        keeps_lines = self.keeps_lines or tag == "pre" or "white-space:pre" in style
        return _HtmlElement(tag, font, hidden, keeps_lines)


@dataclass
class _Cell:
    hidden: bool
    attributes: dict[str, str]
    style: str
    runs: list[Run] = field(default_factory=list)

    def styled(self, keeps_spaces: bool) -> Styled:
        runs = (run for each in self.runs for run in without_tex(each))
        text, _, struck, amended = styled_text(runs)
        shown = re.sub(r"[ \t\f]+", " ", text).strip(" \n")
        margin = len(text) - len(text.lstrip(" ")) if keeps_spaces else 0
        value = full_value(shown.strip(), self.attributes, self.style)
        value = shown if isinstance(value, str) else value
        return Styled(value, _indent(_squeezed(self.style)) + margin, struck, amended)


@dataclass
class _HtmlTable:
    hidden: bool
    sheet_name: str  # if the page is a workbook of LibreOffice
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
    paragraphs = "".join(page.prose).split(_BREAK)
    prose = [" ".join(text.split()) for text in paragraphs if text.strip()][:MOST_PARAGRAPHS]
    names = distinct(" ".join((table.caption or table.sheet_name).split()) for table in tables)
    read = partial(_sheet, prose, page.is_from_libreoffice)
    return skimmed(
        [
            (name if len(tables) > 1 else None, None if table.hidden else partial(read, table))
            for table, name in zip(tables, names, strict=True)
        ]
    )


def _sheet(prose: list[str], keeps_spaces: bool, table: _HtmlTable, grid: Grid) -> Sheet:
    hidden_columns = {place for place, hidden in enumerate(table.hidden_columns) if hidden}
    for number, cells in enumerate(table.rows, start=1):
        hidden = {place for place, cell in cells.items() if cell.hidden}
        if len(hidden) < len(cells):
            hidden_columns |= hidden
        values = laid_out({place: cell.styled(keeps_spaces) for place, cell in cells.items()})
        grid.add(number, values, hidden=len(hidden) == len(cells))
    caption = [" ".join(table.caption.split())] if table.caption else []
    rows = grid.finish(table.merges)
    return Sheet(None, rows, hidden_columns=frozenset(hidden_columns), prose=(*caption, *prose))


class _Page(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tables: list[_HtmlTable] = []
        self.prose: list[str] = []  # the text outside them
        self.is_from_libreoffice = False  # which writes a cell's leading spaces as they are
        self._open_tables: list[_HtmlTable] = []
        self._open = [_HtmlElement("")]
        self._class_styles: dict[str, str] = {}
        self._budget = Grid()

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._close_implied(tag)
        given = {name: value or "" for name, value in attrs}
        styles = [self._class_styles.get(name, "") for name in given.get("class", "").split()]
        style = ";".join([*styles, given.get("style", "")])
        element = self._open[-1].child(tag, given, _squeezed(style))
        if tag == "table":
            self.tables.append(_HtmlTable(element.hidden, self._sheet_name()))
            self._open_tables.append(self.tables[-1])
        elif self._open_tables:
            self._start(self._open_tables[-1], element, given, style)
        elif tag == "meta" and given.get("name", "").lower() == "generator":
            self.is_from_libreoffice = bool(
                re.match("(Libre|Open)Office", given.get("content", ""))
            )
        if not self._open_tables or tag == "table":
            self.prose.append("^" if tag == "sup" else _BREAK * (tag in _BLOCKS))
        if tag not in _VOID:
            self._open.append(element)
        if len(self._open) > _DEEPEST:
            raise ProblemError(f"the web page is nested deeper than the limit of {_DEEPEST} levels")

    def handle_endtag(self, tag: str) -> None:
        if tag in _BLOCKS:
            self._break_line()
        self._close({tag})

    def handle_data(self, data: str) -> None:
        element = self._open[-1]
        if element.tag == "style":
            self._learn_styles(data)
        elif element.tag != "script" and self._open_tables:
            table = self._open_tables[-1]
            if table.cell and (table.cell.hidden or not element.hidden):
                text = data if element.keeps_lines else data.replace("\n", " ")
                table.cell.runs.append(element.font._replace(text=text))
            elif any(each.tag == "caption" for each in self._open):
                table.caption += data
        elif element.tag not in ("script", "title") and not element.hidden:
            self.prose.append(data)

    def _learn_styles(self, css: str) -> None:
        for rule in css.split("}"):
            selectors, _, style = rule.rpartition("{")
            for name in re.findall(r"\.([\w-]+)(?:\s+td)?\s*(?:,|$)", selectors):
                if "@media" not in selectors:
                    self._class_styles[name] = f"{self._class_styles.get(name, '')};{style}"

    def _sheet_name(self) -> str:
        """LibreOffice heads each table "Sheet 2: <em>Parts</em>"."""
        heading = "".join(self.prose[-8:]).rpartition(_BREAK)[2]
        return heading.partition(": ")[2] if self.is_from_libreoffice else ""

    def _break_line(self) -> None:
        if self._open_tables and (cell := self._open_tables[-1].cell):
            cell.runs.append(Run("\n"))
        elif self._open_tables:
            self.handle_data(" ")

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
            table.cell = table.rows[-1][table.place] = _Cell(element.hidden, given, style)
            if down > 1:
                last = number + down - 1
                table.merges.append(Merge(table.place, number, last))
                table.taken_until |= dict.fromkeys(range(table.place, table.place + across), last)
            table.place += across
        elif tag == "col" and len(table.hidden_columns) < MOST_COLUMNS:
            table.hidden_columns += [element.hidden] * _span(given, "span")
        elif tag in _BLOCKS:
            self._break_line()

    def _close_implied(self, tag: str) -> None:
        """The end tags of a table's parts are optional, and so are a few others."""
        if tag in _PARTS:
            self._close({"td", "th", "caption", "colgroup"})
            if tag not in ("td", "th"):
                self._close({"tr"})
            if tag in _SECTIONS:
                self._close(_SECTIONS)
        elif tag in ("p", "li", "option") and self._open[-1].tag == tag:
            self._open.pop()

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


@lru_cache(maxsize=1024)
def _squeezed(style: str) -> str:
    return "".join(style.lower().split())


def _span(given: dict[str, str], name: str) -> int:
    digits = re.match(r"\s*(\d{1,6})", given.get(name, ""))
    return max(1, int(digits[1])) if digits else 1


@lru_cache(maxsize=1024)
def _indent(style: str) -> int:
    found = re.search(r"(?:padding-left|text-indent):(\d{1,4}(?:\.\d+)?)(px|pt|r?em)", style)
    return round(float(found[1]) * _PIXELS[found[2]] / _PIXELS_PER_INDENT) if found else 0
