"""Excel workbooks, and the number formats and row groups that the older xls shares with them.

Sheets are streamed, once. A reader that lays out a whole sheet can be made to take gigabytes by one
far-off cell, and openpyxl's own streaming reader gives neither the marks of a row nor a formula
together with its saved value.
"""

import operator
import re
from collections.abc import Iterator, Mapping
from datetime import datetime, time
from decimal import Decimal
from functools import lru_cache
from itertools import groupby
from pathlib import PurePosixPath
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from openpyxl.packaging.relationship import get_dependents
from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils.cell import column_index_from_string, coordinate_to_tuple
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

from problems.readers.sheets.grid import (
    NEVER_CALCULATED,
    WIDEST,
    Grid,
    Merge,
    Styled,
    error_cell,
    laid_out,
    too_large,
)
from problems.readers.sheets.sheet import Formatted, Row, Sheet, Unreadable

# openpyxl lacks the East Asian dates, and runs the sections of format 44 together.
_FORMATS = {
    **dict.fromkeys([*range(27, 37), *range(50, 59)], "yyyy-mm-dd"),
    **BUILTIN_FORMATS,
    44: '"$"#,##0.00',
}
_TOKEN = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|General|(?<=[0#?.])E[+-]|.', re.IGNORECASE)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)\s*(-?\d+(?:\.\d+)?)\]")
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    "<>": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}
_DEEPEST_GROUP = 7


class Style(NamedTuple):
    number_format: str = "General"
    indent: int = 0
    struck: bool = False


class RowMarks(NamedTuple):
    outline: int = 0
    hidden: bool = False
    collapsed: bool = False  # it is the summary of a collapsed group


class _Text(NamedTuple):
    text: str
    struck: bool | None  # None if that is up to the cell's font


class _FormatSection(NamedTuple):
    """How a number format shows the numbers that meet its condition."""

    condition: tuple[str, float] | None
    kind: str  # number, percentage, date or elapsed
    unit: str
    shown_in: int


def xlsx_sheets(archive: ZipFile, workbook_part: str) -> list[Sheet]:
    return list(_XlsxBook(archive, workbook_part).sheets())


class _XlsxBook:
    def __init__(self, archive: ZipFile, part: str) -> None:
        self._archive, self._grid = archive, Grid()
        self._root = fromstring(archive.read(part))
        path = PurePosixPath(part)
        self._links = list(get_dependents(archive, f"{path.parent / '_rels' / path.name}.rels"))
        self._from_1904 = _is_set(self._root.find("{*}workbookPr"), "date1904")
        # Programs that cannot calculate ask for this, and store 0 in place of each result.
        self._zero_is_placeholder = _is_set(self._root.find("{*}calcPr"), "fullCalcOnLoad")
        self._styles: list[Style] = []
        self._texts: list[_Text] = []
        for link in self._links:
            if link.Target not in archive.namelist():
                continue
            if link.Type.endswith("/styles"):
                self._styles = _styles(fromstring(archive.read(link.Target)))
            elif link.Type.endswith("/sharedStrings"):
                for tag, element in self._elements(link.Target):
                    if tag == "si":
                        self._texts.append(_text(element))
                        element.clear()

    def sheets(self) -> Iterator[Sheet]:
        links = {link.Id: link for link in self._links}
        for sheet in self._root.iterfind("{*}sheets/{*}sheet"):
            name = _unescaped(sheet.get("name", ""))
            link = next((links.get(v) for k, v in sheet.items() if k.endswith("}id")), None)
            if sheet.get("state", "visible") != "visible":
                yield Sheet(name, [], hidden=True)
            elif link and link.Type.endswith("/worksheet"):
                yield self._sheet(name, link.Target)

    def _elements(self, part: str) -> Iterator[tuple[str, Element]]:
        with self._archive.open(part) as file:
            for _, element in iterparse(file):
                yield _local(element.tag), element

    def _sheet(self, name: str, part: str) -> Sheet:
        number, place, count, filtered = 0, -1, 0, False
        values: dict[int, Any] = {}
        marks: dict[int, RowMarks] = {}
        merges: list[Merge] = []
        hidden_columns: set[int] = set()
        for tag, element in self._elements(part):
            if tag == "c":
                letters = element.get("r", "").rstrip("0123456789")
                place = column_index_from_string(letters) - 1 if letters else place + 1
                if (count := count + 1) > WIDEST:
                    raise too_large(number + 1)
                if len(element) and (value := self._value(element)) != "":
                    values[place] = value
                element.clear()
            elif tag == "row":
                number = int(float(element.get("r", number + 1)))
                outline = int(element.get("outlineLevel", 0))
                mark = RowMarks(outline, _is_hidden(element, "ht"), _is_set(element, "collapsed"))
                if any(mark):
                    marks[number] = mark
                cells = laid_out(values)
                self._grid.spend(number, max(0, count - len(cells)))
                self._grid.add(number, cells, outline, mark.hidden)
                values, place, count = {}, -1, 0
                element.clear()
            elif tag == "col" and _is_hidden(element, "width"):
                first, last = int(element.attrib["min"]), int(element.attrib["max"])
                hidden_columns.update(range(max(first, 1) - 1, min(last, WIDEST)))
            elif tag == "mergeCell" and ":" in element.attrib["ref"]:
                start, end = map(coordinate_to_tuple, element.attrib["ref"].split(":"))
                merges.append(Merge(start[1] - 1, start[0], end[0]))
            elif tag == "filterColumn":
                filtered = True
        rows = with_groups_opened(self._grid.finish(merges), marks, filtered)
        return Sheet(name, rows, hidden_columns=frozenset(hidden_columns))

    def _value(self, cell: Element) -> Any:
        """`Styled`, if it has marks."""
        index, kind = int(cell.get("s") or 0), cell.get("t", "n")
        style = self._styles[index] if index < len(self._styles) else Style()
        parts = {_local(part.tag): part for part in cell}
        saved = parts["v"].text or "" if "v" in parts else ""
        value: Any = ""
        struck = None
        if "is" in parts:
            value, struck = _text(parts["is"])
        elif kind == "str" and "v" in parts:
            value = _unescaped(saved)
        elif "f" in parts and (not saved or (saved == "0" and self._is_placeholder(kind))):
            value = NEVER_CALCULATED
        elif kind == "e":
            value = error_cell(saved)
        elif not saved:
            pass
        elif kind == "s":
            value, struck = self._texts[int(saved)]
        elif kind == "b":
            value = saved in ("1", "true")
        elif kind == "n":
            number = int(saved) if saved.isdigit() else float(saved)
            value = as_shown(number, style.number_format, self._from_1904)
        else:
            value = saved.removesuffix("Z").removesuffix("T00:00:00")
        struck = style.struck if struck is None else struck
        return (
            Styled(value, style.indent, struck)
            if (style.indent or struck) and value != ""
            else value
        )

    def _is_placeholder(self, kind: str) -> bool:
        return self._zero_is_placeholder and kind == "n"


@lru_cache(maxsize=256)
def _local(tag: str) -> str:
    """Without its namespace."""
    return tag.rpartition("}")[2]


def _is_set(element: Element | None, name: str, default: str = "0") -> bool:
    return element is not None and element.get(name, default) in ("1", "true")


def _is_hidden(element: Element, size: str) -> bool:
    return _is_set(element, "hidden") or float(element.get(size, 1)) == 0


def _is_struck(font: Element) -> bool:
    return _is_set(font.find("{*}strike"), "val", default="1")


def _styles(root: Element) -> list[Style]:
    formats = dict(_FORMATS)
    for each in root.iterfind("{*}numFmts/{*}numFmt"):
        formats[int(each.attrib["numFmtId"])] = each.get("formatCode", "")
    struck = {n for n, font in enumerate(root.iterfind("{*}fonts/*")) if _is_struck(font)}
    return [
        Style(
            formats.get(int(style.get("numFmtId", 0)), "General"),
            sum(int(float(each.get("indent", 0))) for each in style.iterfind("{*}alignment")),
            int(style.get("fontId", 0)) in struck,
        )
        for style in root.iterfind("{*}cellXfs/{*}xf")
    ]


def _text(element: Element) -> _Text:
    """Plain or rich text, without its phonetic guide."""
    text, marks = "", set()
    for part in element:
        if part.tag.endswith("}t"):
            run, font = part.text or "", None
        elif part.tag.endswith("}r"):
            run, font = part.findtext("{*}t", ""), part.find("{*}rPr")
        else:
            continue
        text += run
        if run.strip():
            marks.add(None if font is None else _is_struck(font))
    return _Text(_unescaped(text), False if False in marks else True if marks == {True} else None)


def _unescaped(text: str) -> str:
    if "_x" not in text:
        return text
    text = re.sub(r"_x([0-9A-Fa-f]{4})_", lambda code: chr(int(code[1], 16)), text)
    paired = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return paired.replace("\r\n", "\n").replace("\r", "\n")


def with_groups_opened(rows: list[Row], marks: Mapping[int, RowMarks], filtered: bool) -> list[Row]:
    """Rows that are out of sight only because their group is collapsed do not count as hidden.

    Not every program marks such a group, so one whose rows are all hidden is taken as collapsed,
    unless a filter could have hidden them.
    """
    opened: set[int] = set()
    for level in range(1, _DEEPEST_GROUP + 1):
        inside = sorted(number for number, mark in marks.items() if mark.outline >= level)
        for _, run in groupby(enumerate(inside), key=lambda each: each[1] - each[0]):
            group = [number for _, number in run]
            beside = (marks.get(number, RowMarks()) for number in (group[0] - 1, group[-1] + 1))
            if all(marks[number].hidden for number in group) and (
                not filtered or any(mark.collapsed for mark in beside)
            ):
                opened.update(group)
    return [row._replace(hidden=False) if row.number in opened else row for row in rows]


def as_shown(number: float, number_format: str, from_1904: bool) -> Any:
    """A stored number, with what its format adds to its meaning."""
    if number_format == "General":
        return number
    sections = _sections(number_format)
    section = next((each for each in sections if _applies(each, number)), sections[0])
    if section.kind == "date":
        return _date(number, from_1904)
    if section.kind == "elapsed":  # stored in days, to 15 digits
        return Formatted(Decimal(f"{number * 24:.14g}"), "h")
    if section.kind == "number" and not section.unit and section.shown_in == 1:
        return number
    exact = Decimal(str(number).removesuffix(".0"))
    if section.kind == "percentage":
        return Formatted(Decimal(f"{exact.scaleb(2):f}"), "%")
    return Formatted(exact, section.unit, section.shown_in)


def _applies(section: _FormatSection, number: float) -> bool:
    if section.condition is None:
        return True
    comparison, bound = section.condition
    return bool(_COMPARISONS[comparison](number, bound))


def _date(days: float, from_1904: bool) -> str | Unreadable:
    try:
        moment = from_excel(days, MAC_EPOCH if from_1904 else WINDOWS_EPOCH)
    except (OverflowError, ValueError):
        return Unreadable("a number that is formatted as a date; format it as a number")
    assert isinstance(moment, datetime | time)
    return moment.isoformat().removesuffix("T00:00:00")


@lru_cache(maxsize=1024)
def _sections(number_format: str) -> list[_FormatSection]:
    runs = groupby(_TOKEN.findall(number_format), key=lambda token: token == ";")
    return [_section(list(run)) for is_end, run in runs if not is_end] or [_section([])]


def _section(tokens: list[str]) -> _FormatSection:
    condition = None
    code = literal = ""  # what stands for the number, and what is shown as it is
    for token in tokens:
        if found := _CONDITION.fullmatch(token):
            condition = found[1], float(found[2])
        elif token.startswith("[$"):  # a currency, with its locale
            literal += token[2:-1].partition("-")[0]
        elif token[0] in '"\\':
            literal += token[1:].removesuffix('"')
        elif token[0] not in "_*":  # not padding
            code += "0" if token.lower() == "general" else token.lower()
            if len(token) == 1:
                literal += " " if token in "0#?.,@" else token
    elapsed = re.search(r"\[(?:h+|m+|s+)\]", code)
    code = re.sub(r"\[[^\]]*\]|(?<=s)\.0+", "", code)
    if elapsed or (re.search("[dmyhs]", code) and not re.search("[0#?]", code)):
        return _FormatSection(condition, "elapsed" if elapsed else "date", "", 1)
    unit = " ".join(literal.split()).strip("()+- ")
    if re.fullmatch(r"[-\d\s.,:/'()]*", unit):  # as in a fraction or a part number
        unit = ""
    commas = sum(map(len, re.findall(r"(?<=[0#?]),++(?![0#?])", code)))
    return _FormatSection(condition, "percentage" if "%" in code else "number", unit, 1000**commas)
