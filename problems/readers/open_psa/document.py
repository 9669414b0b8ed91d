"""Bytes to elements, with what they include in its place, and without labels and attributes."""

import re
from functools import partial
from typing import NoReturn
from xml.parsers import expat

from problems.errors import ProblemError, shown
from problems.readers.nesting import MOST_DEPTH
from problems.readers.open_psa.element import Element
from problems.readers.open_psa.includes import IncludedFiles, is_include, taken_by
from problems.readers.text import Note, decode

MOST_ELEMENTS = 500_000

_LEAVES = {
    **dict.fromkeys(["gate", "basic-event", "house-event"], ("name",)),
    **dict.fromkeys(["constant", "bool", "int", "float"], ("value",)),
    "event": ("name", "type"),
    "parameter": ("name", "unit"),
    "system-mission-time": ("unit",),
}
_ATTRIBUTES = {
    **_LEAVES,
    **dict.fromkeys(["and", "or", "not", "members", "distribution", "factors"], ()),
    **dict.fromkeys(
        ["define-gate", "define-basic-event", "define-house-event", "define-component"],
        ("name", "role"),
    ),
    "define-parameter": ("name", "role", "unit"),
    "define-CCF-group": ("name", "role", "model"),
    "atleast": ("min",),
    "factor": ("level",),
}
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")


class DocumentParser:
    """An included file is parsed inside its `include`, so the limits hold for all together."""

    def __init__(self, encoding: str | None, note: Note, files: IncludedFiles) -> None:
        self._encoding, self._note, self._files = encoding, note, files
        self._path = [Element("", {}, "", 0, "")]
        self._count = 0

    def root(self, content: bytes, file: str) -> Element:
        self._parse(content, file)
        return self._path[0].children[0]

    def _parse(self, content: bytes, file: str) -> None:
        def refuse(cause: str) -> NoReturn:
            raise ProblemError(f"{file}: {cause}" if file else cause) from None

        def doctype(_: str, system: str | None, public: str | None, has_subset: bool) -> None:
            """Entities can be declared only in its subset, or in the file that it refers to."""
            if system is not None or public is not None or has_subset:
                refuse(
                    f"line {parser.CurrentLineNumber}: a DOCTYPE with entities, other declarations "
                    'or an outside reference is not read; remove it, and use <include file="..."/> '
                    "for other files"
                )

        parser = expat.ParserCreate()
        parser.StartElementHandler = partial(self._start, parser, file)
        parser.EndElementHandler, parser.CharacterDataHandler = self._end, self._words
        parser.StartDoctypeDeclHandler = doctype
        try:
            text = decode(content, self._encoding or _declared_encoding(content), self._note)
        except ProblemError as error:
            refuse(str(error))
        try:
            parser.Parse(text.lstrip(), True)
        except expat.ExpatError as error:
            where = f"line {error.lineno}, column {error.offset + 1}"
            refuse(f"{where}: not valid XML: {expat.ErrorString(error.code)}")

    def _start(
        self, parser: expat.XMLParserType, file: str, tag: str, attributes: dict[str, str]
    ) -> None:
        parent, owner = self._path[-1], self._path[-1].owner
        if tag.startswith("define-") and tag != "define-fault-tree":
            kind = tag.removeprefix("define-").replace("-", " ")
            owner = f"{kind} {shown(attributes.get('name', '').strip())}"
        element = Element(tag, attributes, file, parser.CurrentLineNumber, owner)
        self._path.append(element)
        self._count += 1
        if len(self._path) > MOST_DEPTH:
            raise element.fault(f"nested deeper than the limit of {MOST_DEPTH} levels")
        if self._count > MOST_ELEMENTS:
            raise element.fault(f"there are over the limit of {MOST_ELEMENTS:,} elements")
        _check_form(element, parent)
        if tag not in ("label", "attributes"):
            parent.children.append(element)

    def _end(self, _: str) -> None:
        if is_include(element := self._path[-1]):
            self._include(element, self._path[-2])
        self._path.pop()

    def _include(self, include: Element, parent: Element) -> None:
        for each in (each for each in self._path if "xml:base" in each.attributes):
            raise each.fault("xml:base is not read; give each include its whole path")
        with self._files.reading(include) as (content, path):
            self._parse(content, str(path))
        parent.children[-1:] = taken_by(include) if include.children else []

    def _words(self, text: str) -> None:
        if text.strip() and (element := self._path[-1]).tag != "label":
            raise element.fault(f"<{element.tag}> cannot hold the text {shown(text.strip())}")


def _declared_encoding(content: bytes) -> str | None:
    """Unless it is a form of Unicode, which the first bytes tell more surely."""
    named = declared[1].decode() if (declared := _DECLARED.match(content)) else "utf"
    return None if named.lower().startswith("utf") else named


def _check_form(element: Element, parent: Element) -> None:
    if not parent.tag and element.tag != "opsa-mef":
        raise element.fault(f"a fault tree starts with <opsa-mef>, not <{element.tag}>")
    if element.tag in _ATTRIBUTES:
        element.allow(*_ATTRIBUTES[element.tag])
    if (
        parent.tag in _LEAVES
        or parent.tag == "label"
        or (parent.tag in ("attributes", "attribute") and element.tag != "attribute")
    ):
        raise element.fault(f"<{parent.tag}> cannot hold <{element.tag}>")
