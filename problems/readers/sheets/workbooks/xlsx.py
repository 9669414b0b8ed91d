"""Excel workbooks.

Sheets are streamed, once. A reader that lays out a whole sheet can be made to take gigabytes by one
far-off cell, and openpyxl's own streaming reader gives neither the marks of a row nor a formula
together with its saved value.
"""

import re
from collections.abc import Iterator
from functools import lru_cache, partial
from itertools import islice
from pathlib import PurePosixPath
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from openpyxl.packaging.relationship import get_dependents
from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils.cell import column_index_from_string, coordinate_to_tuple

from problems.readers.sheets.grid import (
    NEVER_CALCULATED,
    WIDEST,
    Grid,
    Merge,
    TooLargeError,
    error_cell,
    laid_out,
)
from problems.readers.sheets.number_formats import GENERAL, as_shown
from problems.readers.sheets.runs import LOWERED, RAISED, Run, Styled, styled_text
from problems.readers.sheets.sheet import Sheet
from problems.readers.sheets.skimming import NamedReader
from problems.readers.sheets.workbooks.row_groups import RowMarks, with_groups_opened
from problems.readers.sheets.workbooks.xml_index import XmlIndex

# openpyxl lacks the East Asian dates, and runs the sections of format 44 together.
_FORMATS = {
    **dict.fromkeys([*range(27, 37), *range(50, 59)], "yyyy-mm-dd"),
    **BUILTIN_FORMATS,
    44: '"$"#,##0.00',
}
_SHIFTS = {"superscript": RAISED, "subscript": LOWERED}
_CALC_ID_OF_SCRIPTS = "124519"  # XlsxWriter and openpyxl both give that of Excel 2007
_TEXTS_AT_ONCE = 500

_Text = str | list[tuple[str, Run | None]]  # plain, or in parts that may have their own fonts


class Style(NamedTuple):
    number_format: str = GENERAL
    indent: int = 0
    struck: bool = False


def xlsx_readers(archive: ZipFile, workbook_part: str) -> list[NamedReader]:
    return list(_XlsxBook(archive, workbook_part).readers())


class _SharedTexts:
    """The texts of all sheets. They are parsed on demand, as most may be those of a long log."""

    def __init__(self, content: bytes) -> None:
        self._index = XmlIndex(content, "si")
        self._batches: dict[int, list[_Text]] = {}

    def __getitem__(self, number: int) -> _Text:
        batch, place = divmod(number, _TEXTS_AT_ONCE)
        if batch not in self._batches:
            events = self._index.events(self._index.starts[number - place], ("end",))
            items = (element for _, element in events if _local(element.tag) == "si")
            self._batches[batch] = list(map(_text, islice(items, _TEXTS_AT_ONCE)))
        return self._batches[batch][place]


class _XlsxBook:
    def __init__(self, archive: ZipFile, part: str) -> None:
        self._archive = archive
        self._root = fromstring(archive.read(part))
        path = PurePosixPath(part)
        self._links = list(get_dependents(archive, f"{path.parent / '_rels' / path.name}.rels"))
        self._from_1904 = _is_set(self._root.find("{*}workbookPr"), "date1904")
        self._zero_is_placeholder = self._was_never_calculated()
        self._styles = _styles(fromstring(self._part("styles") or "<none/>"))
        self._texts = _SharedTexts(self._part("sharedStrings"))

    def readers(self) -> Iterator[NamedReader]:
        links = {link.Id: link for link in self._links}
        for sheet in self._root.iterfind("{*}sheets/{*}sheet"):
            name = _unescaped(sheet.get("name", ""))
            link = next((links.get(v) for k, v in sheet.items() if k.endswith("}id")), None)
            if sheet.get("state", "visible") != "visible":
                yield name, None
            elif link and link.Type.endswith("/worksheet"):
                yield name, partial(self._sheet, link.Target)

    def _part(self, kind: str) -> bytes:
        for link in self._links:
            if link.Type.endswith(f"/{kind}") and link.Target in self._archive.namelist():
                return self._archive.read(link.Target)
        return b""

    def _was_never_calculated(self) -> bool:
        """A script stores 0 in place of each result, and asks for calculation on loading.

        With calculation set to manual it does not ask. It is then told from Excel by having no
        chain of calculations, and from other programs by what it says of itself.
        """
        settings = self._root.find("{*}calcPr")
        if settings is None or settings.get("calcMode") != "manual":
            return _is_set(settings, "fullCalcOnLoad")
        is_unsigned = self._root.find("{*}fileVersion") is None
        by_script = is_unsigned or settings.get("calcId") == _CALC_ID_OF_SCRIPTS
        has_chain = any(link.Type.endswith("/calcChain") for link in self._links)
        return _is_set(settings, "fullCalcOnLoad") or (by_script and not has_chain)

    def _elements(self, part: str) -> Iterator[tuple[str, Element]]:
        with self._archive.open(part) as file:
            for _, element in iterparse(file):
                yield _local(element.tag), element

    def _sheet(self, part: str, grid: Grid) -> Sheet:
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
                    raise TooLargeError(number + 1)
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
                grid.spend(number, max(0, count - len(cells)))
                grid.add(number, cells, outline, mark.hidden)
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
        rows = with_groups_opened(grid.finish(merges), marks, filtered)
        return Sheet(None, rows, hidden_columns=frozenset(hidden_columns))

    def _value(self, cell: Element) -> Any:
        """`Styled`, if it has marks."""
        index = int(cell.get("s") or 0)
        style = self._styles[index] if index < len(self._styles) else Style()
        value = self._content(cell, style.number_format)
        if isinstance(value, list):
            plain = Run("", style.struck)
            runs = ((font or plain)._replace(text=text) for text, font in value)
            return styled_text(runs, style.indent)
        if (style.indent or style.struck) and value != "":
            return Styled(value, style.indent, style.struck)
        return value

    def _content(self, cell: Element, number_format: str) -> Any:
        kind, parts = cell.get("t", "n"), {_local(part.tag): part for part in cell}
        saved = parts["v"].text or "" if "v" in parts else ""
        if "is" in parts:
            return _text(parts["is"])
        if kind == "str" and "v" in parts:
            return _unescaped(saved)
        if "f" in parts and (not saved or (kind == "n" and self._is_placeholder(saved))):
            return NEVER_CALCULATED
        if kind == "e":
            return error_cell(saved)
        return saved and self._saved(saved, kind, number_format)

    def _saved(self, saved: str, kind: str, number_format: str) -> Any:
        if kind == "s":
            return self._texts[int(saved)]
        if kind == "n":
            number = int(saved) if saved.isdigit() else float(saved)
            return as_shown(number, number_format, self._from_1904)
        if kind == "b":
            return saved in ("1", "true")
        return saved.removesuffix("Z").removesuffix("T00:00:00")

    def _is_placeholder(self, saved: str) -> bool:
        return self._zero_is_placeholder and float(saved) == 0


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
            formats.get(int(style.get("numFmtId", 0)), GENERAL),
            sum(int(float(each.get("indent", 0))) for each in style.iterfind("{*}alignment")),
            int(style.get("fontId", 0)) in struck,
        )
        for style in root.iterfind("{*}cellXfs/{*}xf")
    ]


def _text(element: Element) -> _Text:
    """Without its phonetic guide."""
    if len(element) == 1 and _local(element[0].tag) == "t":
        return _unescaped(element[0].text or "")
    parts = [(element.findtext("{*}t", ""), None)] + [
        (run.findtext("{*}t", ""), _font(run.find("{*}rPr"))) for run in element.iterfind("{*}r")
    ]
    return [(_unescaped(text), font) for text, font in parts if text] or ""


def _font(font: Element | None) -> Run | None:
    if font is None:
        return None
    shift = sum(_SHIFTS.get(each.get("val", ""), 0) for each in font.iterfind("{*}vertAlign"))
    return Run("", _is_struck(font), shift)


def _unescaped(text: str) -> str:
    if "_x" not in text:
        return text
    text = re.sub(r"_x([0-9A-Fa-f]{4})_", lambda code: chr(int(code[1], 16)), text)
    paired = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return paired.replace("\r\n", "\n").replace("\r", "\n")
