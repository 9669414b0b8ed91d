"""OpenDocument spreadsheets. They are streamed: one row may stand for a million like it."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from problems.readers.sheets.grid import (
    NEVER_CALCULATED,
    WIDEST,
    Grid,
    Merge,
    Styled,
    error_cell,
    is_error,
    laid_out,
    too_large,
)
from problems.readers.sheets.sheet import Formatted, Sheet

_TABLE, _OFFICE, _TEXT, _STYLE, _NUMBER, _FO = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("table", "office", "text", "style", "datastyle", "xsl-fo-compatible")
)
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_POINTS = {"pt": 1, "cm": 72 / 2.54, "mm": 72 / 25.4, "in": 72}
_POINTS_PER_INDENT = 10
_DIGITS = re.compile(r"\d(?:[\d\s.,'’/]*\d)?(?:[eE][+-]?\d+)?|^[.,](?=\d)")
_DURATION = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")

Events = Iterator[tuple[str, Element]]


class _Styles:
    def __init__(self) -> None:
        self._properties: dict[str, dict[str, str]] = {}

    def learn(self, holder: Element) -> None:
        for style in holder:
            own = {key: value for part in style.iter() for key, value in part.items()}
            literals = (f"{_NUMBER}text", f"{_NUMBER}currency-symbol")
            if style.tag.startswith(_NUMBER):
                own = {
                    **own,
                    "literal": "".join(part.text or "" for part in style if part.tag in literals),
                }
                # The first of a number style's conditions is for positive numbers.
                for first in style.findall(f"{_STYLE}map")[:1]:
                    own = self._properties.get(first.get(f"{_STYLE}apply-style-name", ""), own)
            self._properties[style.get(f"{_STYLE}name", "")] = own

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
        line = self.get(name, f"{_STYLE}text-line-through-style")
        return line != "none" if line else otherwise

    def indent(self, name: str | None) -> int:
        margin = re.fullmatch(r"([\d.]+)(pt|cm|mm|in)", self.get(name, f"{_FO}margin-left"))
        return round(float(margin[1]) * _POINTS[margin[2]] / _POINTS_PER_INDENT) if margin else 0


def ods_sheets(archive: ZipFile) -> list[Sheet]:
    styles, grid, sheets = _Styles(), Grid(), []
    if "styles.xml" in archive.namelist():
        for holder in fromstring(archive.read("styles.xml")).iterfind(f"{_OFFICE}styles"):
            styles.learn(holder)
    with archive.open("content.xml") as file:
        events = iterparse(file, ("start", "end"))
        for event, element in events:
            if event == "end" and element.tag == f"{_OFFICE}automatic-styles":
                styles.learn(element)
            elif event == "start" and element.tag == f"{_TABLE}table":
                name = element.get(f"{_TABLE}name", "")
                inside = _within(element, events)
                if styles.get(element.get(f"{_TABLE}style-name"), f"{_TABLE}display") == "false":
                    for _, part in inside:
                        part.clear()
                    sheets.append(Sheet(name, [], hidden=True))
                else:
                    sheets.append(_sheet(name, inside, styles, grid))
    return sheets


def _within(parent: Element, events: Events) -> Events:
    for event, element in events:
        if element is parent:
            return
        yield event, element


def _sheet(name: str, events: Events, styles: _Styles, grid: Grid) -> Sheet:
    number = 1
    collapsed: list[bool] = []  # for each group that the row is in
    column_styles: list[str | None] = []
    hidden_columns: set[int] = set()
    merges: list[Merge] = []
    for event, element in events:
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
    return Sheet(name, grid.finish(merges), hidden_columns=frozenset(hidden_columns))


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
            if _styled(cell, own, styles).value != "":
                if place + times > WIDEST:
                    raise too_large(number)
                for each in range(place, place + times):
                    inherited = column_styles[each] if each < len(column_styles) else None
                    values[each] = _styled(cell, own or inherited, styles)
            place += times
            cell.clear()
    return laid_out(values)


def _count(element: Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _styled(cell: Element, style: str | None, styles: _Styles) -> Styled:
    struck = styles.is_struck(style)
    paragraphs = [list(_runs(each, struck, styles)) for each in cell.findall(f"{_TEXT}p")]
    shown = " ".join("".join(text for text, _ in runs) for runs in paragraphs)
    marks = [is_struck for runs in paragraphs for text, is_struck in runs if text.strip()]
    value = _value(cell, shown, styles.get(style, f"{_STYLE}data-style-name"), styles)
    return Styled(value, styles.indent(style), all(marks) if marks else struck)


def _runs(element: Element, struck: bool, styles: _Styles) -> Iterator[tuple[str, bool]]:
    """The pieces of a paragraph's text, and whether each is struck through."""
    struck = styles.is_struck(element.get(f"{_TEXT}style-name"), struck)
    if element.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break"):
        yield " " * min(int(element.get(f"{_TEXT}c", 1)), 100), struck
    yield element.text or "", struck
    for part in element:
        yield from _runs(part, struck, styles)
        yield part.tail or "", struck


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
    if not stored:
        unsaved = cell.get(f"{_TABLE}formula") and cell.find(f"{_TEXT}p") is None
        return NEVER_CALCULATED if unsaved else shown
    if kind == "percentage":
        return Formatted(Decimal(f"{Decimal(stored).scaleb(2):f}"), "%")
    literal = _DIGITS.sub(" ", shown) if re.search(r"\d", shown) else ""
    unit = _unit(literal) or _unit(styles.get(data_style, "literal"))
    unit = unit or cell.get(f"{_OFFICE}currency", "")
    shown_in = int(float(styles.get(data_style, f"{_NUMBER}display-factor") or 1))
    return Formatted(Decimal(stored), unit, shown_in) if unit or shown_in != 1 else float(stored)


def _unit(literal: str) -> str:
    unit = " ".join(literal.split()).strip("()+-− ")
    return unit if unit.strip(".,:/ ") else ""


def _time(parts: re.Match[str], elapsed: bool) -> str | Formatted:
    days, hours, minutes, seconds = (Decimal(part or 0) for part in parts.groups()[1:])
    total = 24 * days + hours + minutes / 60 + seconds / 3600
    if elapsed or total >= 24 or parts[1]:
        return Formatted(-total if parts[1] else total, "h")
    return f"{int(hours):02}:{int(minutes):02}:{int(seconds):02}"
