"""OpenDocument spreadsheets. They are streamed: one row may stand for a million like it."""

import math
import re
from collections.abc import Iterator
from decimal import Decimal
from functools import cache, partial
from typing import Any
from xml.etree.ElementTree import Element, fromstring
from zipfile import ZipFile

from problems.errors import ProblemError
from problems.readers.sheets.grid import (
    MOST_SHEETS,
    NEVER_CALCULATED,
    WIDEST,
    Grid,
    Merge,
    TooLargeError,
    error_cell,
    is_error,
    laid_out,
)
from problems.readers.sheets.number_formats import as_shown, code_that_shows, literal_code
from problems.readers.sheets.runs import LOWERED, RAISED, Run, Styled, styled_text
from problems.readers.sheets.sheet import Formatted, Sheet
from problems.readers.sheets.skimming import NamedReader
from problems.readers.sheets.workbooks.xml_index import Events, XmlIndex

_TABLE, _OFFICE, _TEXT, _STYLE, _NUMBER, _FO = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("table", "office", "text", "style", "datastyle", "xsl-fo-compatible")
)
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_POINTS = {"pt": 1, "cm": 72 / 2.54, "mm": 72 / 25.4, "in": 72}
_POINTS_PER_INDENT = 10
_FIGURES = {f"{_NUMBER}{name}" for name in ("number", "scientific-number", "fraction")}
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


class _Styles:
    def __init__(self) -> None:
        self._properties: dict[str, dict[str, str]] = {}
        self._number_styles: dict[str, Element] = {}
        self.number_format = cache(self._number_format)

    def learn(self, holder: Element) -> None:
        for style in holder:
            name = style.get(f"{_STYLE}name", "")
            self._properties[name] = {k: v for part in style.iter() for k, v in part.items()}
            if style.tag.startswith(_NUMBER):
                self._number_styles[name] = style

    def get(self, name: str | None, key: str) -> str:
        """A style's own property, or else the one that it inherits."""
        seen = set()
        while name and name in self._properties and name not in seen:
            seen.add(name)
            if key in self._properties[name]:
                return self._properties[name][key]
            name = self._properties[name].get(f"{_STYLE}parent-style-name")
        return ""

    def is_struck(self, name: str | None, otherwise: bool = False) -> bool:
        """LibreOffice gives part of a cell's text only the type of its line, and no style."""
        lines = {self.get(name, f"{_STYLE}text-line-through-{key}") for key in ("style", "type")}
        return "none" not in lines if any(lines) else otherwise

    def font(self, name: str | None, around: Run) -> Run:
        if name is None:
            return around
        # Such as "super 58%", or a height: "33% 58%".
        height = self.get(name, f"{_STYLE}text-position").partition(" ")[0].rstrip("%")
        shift = LOWERED if height.startswith(("sub", "-")) else RAISED * bool(height.strip("0."))
        return Run("", self.is_struck(name, around.struck), shift if height else around.shift)

    def indent(self, name: str | None) -> int:
        margin = re.fullmatch(r"([\d.]+)(pt|cm|mm|in)", self.get(name, f"{_FO}margin-left"))
        return round(float(margin[1]) * _POINTS[margin[2]] / _POINTS_PER_INDENT) if margin else 0

    def _number_format(self, name: str) -> str:
        """A number style as a code, with a section for each style that a condition leads to."""
        if (style := self._number_styles.get(name)) is None:
            return ""
        sections = []
        for case in style.iterfind(f"{_STYLE}map"):
            condition = case.get(f"{_STYLE}condition", "").replace("value()", "").strip()
            applied = self._number_styles.get(case.get(f"{_STYLE}apply-style-name", ""), style)
            sections.append(f"[{condition.replace('!=', '<>')}]{_section_code(applied)}")
        return ";".join([*sections, _section_code(style)])


def _section_code(style: Element) -> str:
    code = ""
    for part in style:
        if part.tag in _FIGURES:
            factor = float(part.get(f"{_NUMBER}display-factor", 1))
            code += "0" + "," * round(math.log(factor, 1000))
        elif part.tag in (f"{_NUMBER}text", f"{_NUMBER}currency-symbol"):
            code += literal_code(part.text or "", style.tag == f"{_NUMBER}percentage-style")
    return code


def ods_readers(archive: ZipFile) -> list[NamedReader]:
    styles, content = _Styles(), XmlIndex(archive.read("content.xml"), "table")
    if "styles.xml" in archive.namelist():
        for holder in fromstring(archive.read("styles.xml")).iterfind(f"{_OFFICE}styles"):
            styles.learn(holder)
    for event, element in content.events(0):
        if element.tag == f"{_TABLE}table":
            break
        if event == "end" and element.tag == f"{_OFFICE}automatic-styles":
            styles.learn(element)
    if len(content.starts) > MOST_SHEETS:
        raise ProblemError(f"it has over the limit of {MOST_SHEETS:,} sheets")
    readers: list[NamedReader] = []
    for start in content.starts:
        _, table = next(content.events(start))
        is_hidden = styles.get(table.get(f"{_TABLE}style-name"), f"{_TABLE}display") == "false"
        read = None if is_hidden else partial(_sheet, content, start, styles)
        readers.append((table.get(f"{_TABLE}name", ""), read))
    return readers


def _within(parent: Element, events: Events) -> Events:
    for event, element in events:
        if element is parent:
            return
        yield event, element


def _sheet(content: XmlIndex, start: int, styles: _Styles, grid: Grid) -> Sheet:
    events = content.events(start)
    _, table = next(events)
    number = 1
    collapsed: list[bool] = []  # for each group that the row is in
    column_styles: list[str | None] = []
    hidden_columns: set[int] = set()
    merges: list[Merge] = []
    for event, element in _within(table, events):
        visibility = element.get(f"{_TABLE}visibility", "visible")
        if element.tag == f"{_TABLE}table-row-group":
            if event == "start":
                collapsed.append(element.get(f"{_TABLE}display") == "false")
            else:
                collapsed.pop()
        elif event == "start" and element.tag == f"{_TABLE}table-column":
            first = len(column_styles)
            times = min(_count(element, "columns-repeated"), WIDEST - first)
            column_styles += [element.get(f"{_TABLE}default-cell-style-name")] * times
            if visibility != "visible":
                hidden_columns.update(range(first, first + times))
        elif event == "start" and element.tag == f"{_TABLE}table-row":
            values = _row(number, element, events, styles, column_styles, merges)
            hidden = visibility == "filter" or (visibility == "collapse" and not any(collapsed))
            times = _count(element, "rows-repeated")
            for again in range(times if values else 0):
                grid.add(number + again, values, len(collapsed), hidden)
            number += times
            element.clear()
    return Sheet(None, grid.finish(merges), hidden_columns=frozenset(hidden_columns))


def _row(
    number: int,
    row: Element,
    events: Events,
    styles: _Styles,
    column_styles: list[str | None],
    merges: list[Merge],
) -> list[Any]:
    values: dict[int, Styled] = {}
    place = 0
    for event, cell in _within(row, events):
        if event == "end" and cell.tag in (f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell"):
            times = _count(cell, "columns-repeated")
            if (down := _count(cell, "rows-spanned")) > 1:
                merges.append(Merge(place, number, number + down - 1))
            own = cell.get(f"{_TABLE}style-name") or row.get(f"{_TABLE}default-cell-style-name")
            if _is_filled(cell):
                if place + times > WIDEST:
                    raise TooLargeError(number)
                for each in range(place, place + times):
                    inherited = column_styles[each] if each < len(column_styles) else None
                    values[each] = _styled(cell, own or inherited, styles)
            place += times
            cell.clear()
    return laid_out(values)


def _count(element: Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _is_filled(cell: Element) -> bool:
    if any(key.endswith(("value", "formula")) and value for key, value in cell.items()):
        return True
    return any(len(each) or each.text for each in cell.iterfind(f"{_TEXT}p"))


def _styled(cell: Element, style: str | None, styles: _Styles) -> Styled:
    font = Run("", styles.is_struck(style))
    lines = [[Run("\n"), *_runs(each, font, styles)] for each in cell.iterfind(f"{_TEXT}p")]
    text = styled_text([run for line in lines for run in line][1:], styles.indent(style))
    value = _value(cell, text.value, styles.get(style, f"{_STYLE}data-style-name"), styles)
    return text._replace(value=value, struck=text.struck if text.value else font.struck)


def _runs(element: Element, around: Run, styles: _Styles) -> Iterator[Run]:
    font = styles.font(element.get(f"{_TEXT}style-name"), around)
    if element.tag == f"{_TEXT}line-break":
        yield Run("\n")
    elif element.tag in (f"{_TEXT}s", f"{_TEXT}tab"):
        yield font._replace(text=" " * min(int(element.get(f"{_TEXT}c", 1)), 100))
    if element.text:
        yield font._replace(text=element.text)
    for part in element:
        yield from _runs(part, font, styles)
        if part.tail:
            yield font._replace(text=part.tail)


def _value(cell: Element, shown: str, data_style: str, styles: _Styles) -> Any:
    kind, stored = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_OFFICE}value")
    if cell.get(f"{_CALC}value-type") == "error" or is_error(shown):
        return error_cell(shown)
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value", "").lower() == "true"
    if kind == "date":
        return cell.get(f"{_OFFICE}date-value", shown).removesuffix("T00:00:00")
    if kind == "time" and (parts := _DURATION.fullmatch(cell.get(f"{_OFFICE}time-value", ""))):
        return _time(parts, styles.get(data_style, f"{_NUMBER}truncate-on-overflow") == "false")
    if kind == "string":
        return shown or cell.get(f"{_OFFICE}string-value", "")
    if _was_never_calculated(cell):
        return NEVER_CALCULATED
    return (
        _number(cell, float(stored), shown, styles.number_format(data_style)) if stored else shown
    )


def _was_never_calculated(cell: Element) -> bool:
    """A script stores nothing or 0 for a formula, and neither shows it nor says what it is."""
    if not cell.get(f"{_TABLE}formula") or cell.find(f"{_TEXT}p") is not None:
        return False
    return not cell.get(f"{_CALC}value-type") and float(cell.get(f"{_OFFICE}value") or 0) == 0


def _number(cell: Element, stored: float, shown: str, code: str) -> Any:
    kind = cell.get(f"{_OFFICE}value-type")
    if not code:
        code = "0%" if kind == "percentage" else code_that_shows(shown, scales_percent=False)
    value = as_shown(stored, code)
    if kind == "currency" and not isinstance(value, Formatted):  # the style has left out its sign
        shown = shown or "0" + cell.get(f"{_OFFICE}currency", "")
        return as_shown(stored, code_that_shows(shown, scales_percent=False))
    return value


def _time(parts: re.Match[str], elapsed: bool) -> str | Formatted:
    days, hours, minutes, seconds = (Decimal(part or 0) for part in parts.groups()[1:])
    total = 24 * days + hours + minutes / 60 + seconds / 3600
    if elapsed or total >= 24 or parts[1]:
        return Formatted(-total if parts[1] else total, "h")
    return f"{int(hours):02}:{int(minutes):02}:{int(seconds):02}"
