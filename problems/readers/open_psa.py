"""Fault trees in the Open-PSA Model Exchange Format, as a problem's plain data.

A fault tree says when the system fails, and a block when it works: `or` is a series, and `and` a
parallel. Every element is read or refused, but for labels and attributes, which only describe.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.parsers import expat

from problems.errors import ProblemError, shown, suggestion
from problems.readers.nesting import MOST_DEPTH
from problems.readers.text import Note, decode

MOST_ELEMENTS = 500_000

_DEFINED = ("gate", "basic-event", "house-event", "parameter")
_NOT_COHERENT = ("not", "xor", "nand", "nor", "iff", "imply", "cardinality")
_ATTRIBUTES = {
    "define-gate": {"name", "role"},
    "define-basic-event": {"name", "role"},
    "define-house-event": {"name", "role"},
    "define-parameter": {"name", "role", "unit"},
    "gate": {"name"},
    "basic-event": {"name"},
    "event": {"name", "type"},
    "parameter": {"name", "unit"},
    "system-mission-time": {"unit"},
    "and": set(),
    "or": set(),
    "atleast": {"min"},
    "float": {"value"},
    "int": {"value"},
    "exponential": set(),
}
_NUMBER = re.compile(r"\+?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")


@dataclass
class Element:
    tag: str
    attributes: dict[str, str]
    line: int
    owner: str  # the definition that it is in, as messages call it
    children: list["Element"] = field(default_factory=list)

    def fault(self, cause: str) -> ProblemError:
        return ProblemError(": ".join(filter(None, (f"line {self.line}", self.owner, cause))))

    def __getitem__(self, attribute: str) -> str:
        if not (value := self.attributes.get(attribute, "").strip()):
            raise self.fault(f"<{self.tag}> has no {attribute}")
        return value

    def only_child(self, what: str) -> "Element":
        if len(self.children) != 1:
            raise self.fault(f"must hold one {what}, not {len(self.children)}")
        return self.children[0]


def is_fault_tree(content: bytes) -> bool:
    plain = content.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")  # any Unicode form
    return plain.startswith(b"<") and b"<opsa-mef" in plain


class FaultTree:
    def __init__(self, content: bytes, encoding: str | None, note: Note) -> None:
        if not encoding and (declared := _DECLARED.match(content)):
            named = declared[1].decode()
            encoding = None if named.lower().startswith("utf") else named
        root = _elements(decode(content, encoding, note).lstrip())
        if root.tag != "opsa-mef":
            raise root.fault(f"a fault tree starts with <opsa-mef>, not <{root.tag}>")
        self._note = note
        self._events: dict[str, Element] = {}  # gates too: they share their names' space
        self._parameters: dict[str, Element] = {}
        for each in _definitions(root):
            known = self._parameters if each.tag == "define-parameter" else self._events
            if known.setdefault(each["name"], each) is not each:
                raise each.fault(f"this name is also defined in line {known[each['name']].line}")
        self._used: dict[str, Element] = {}  # the first mention of each gate and event
        gates = {name: each for name, each in self._events.items() if each.tag == "define-gate"}
        blocks = {name: self._block(gate.only_child("formula")) for name, gate in gates.items()}
        tops = [name for name in gates if name not in self._used]
        if len(tops) != 1:
            found = f"{len(tops)}: {', '.join(map(repr, tops[:10]))}" if tops else "none"
            raise ProblemError(f"there must be one top gate, which no other uses; found {found}")
        self.logic: dict[str, Any] = {"structure": tops[0], "blocks": blocks}

    def problem(self) -> dict[str, Any]:
        """With a module of one unit for each basic event."""
        for name, mention in self._used.items():
            if name not in self._events:
                raise mention.fault(f"basic event {name!r} is not defined")
        events = {n: each for n, each in self._events.items() if each.tag == "define-basic-event"}
        if unused := [name for name in events if name not in self._used]:
            listed = ", ".join(map(repr, unused[:10])) + ", ..." * (len(unused) > 10)
            self._note(f"Left out, as no gate uses them: the basic events {listed}.")
        modules = [
            {"name": name, **self._life(each.only_child("probability")), "units": 1}
            for name, each in events.items()
            if name in self._used
        ]
        return {"modules": modules, **self.logic}

    def _block(self, formula: Element) -> Any:
        if formula.tag in ("gate", "basic-event", "house-event", "event"):
            return self._mention(formula)
        if formula.tag in _NOT_COHERENT:
            raise formula.fault(
                f"<{formula.tag}> is not coherent; only and, or and atleast are read"
            )
        if formula.tag not in ("and", "or", "atleast"):
            raise formula.fault(f"<{formula.tag}> is not read; only and, or and atleast are")
        if not (inputs := [self._block(each) for each in formula.children]):
            raise formula.fault(f"<{formula.tag}> has no inputs")
        if formula.tag != "atleast":
            return {"series" if formula.tag == "or" else "parallel": inputs}
        names = [each for each in inputs if isinstance(each, str)]
        if len(set(names)) < len(names):
            raise formula.fault("<atleast> has an input twice")
        failures = formula["min"]
        if not re.fullmatch(r"\+?[0-9]{1,9}", failures) or not 1 <= int(failures) <= len(inputs):
            raise formula.fault(f"min: must be from 1 to {len(inputs)}, not {shown(failures)}")
        return {"at_least": len(inputs) - int(failures) + 1, "of": inputs}

    def _mention(self, mention: Element) -> str:
        name = mention["name"]
        said = mention.attributes.get("type") if mention.tag == "event" else mention.tag
        kind = self._events[name].tag.removeprefix("define-") if name in self._events else None
        if "house-event" in (said, kind):
            raise mention.fault(f"house event {name!r} is not read; write its value into the gates")
        if kind is None and said == "gate":
            raise mention.fault(f"there is no gate {name!r}{suggestion(name, self._events)}")
        if said and said != (kind or "basic-event"):
            raise mention.fault(f"{name!r} is a {kind or 'basic-event'}, not a {said}")
        self._used.setdefault(name, mention)
        return name

    def _life(self, expression: Element) -> dict[str, Any]:
        expression = self._resolved(expression, ("float",))
        if expression.tag != "exponential":
            return {"unreliability": self._number(expression, ("float",))}
        if len(expression.children) != 2:
            raise expression.fault("<exponential> takes a rate and a time")
        rate = self._number(expression.children[0], ("float", "hours-1"))
        time = self._resolved(expression.children[1], ("float", "hours"))
        if time.tag == "system-mission-time":
            return {"failure_rate": rate}
        return {"unreliability": -math.expm1(-float(rate) * float(self._number(time, ("hours",))))}

    def _number(self, expression: Element, units: tuple[str, ...]) -> str:
        expression = self._resolved(expression, units)
        if expression.tag not in ("float", "int"):
            raise expression.fault(
                f"<{expression.tag}> is not read here; give a float, a parameter, or an "
                "exponential of those"
            )
        if not _NUMBER.fullmatch(value := expression["value"]) or math.isinf(float(value)):
            raise expression.fault(f"value: must be a number, 0 or more, not {shown(value)}")
        return value

    def _resolved(self, expression: Element, units: tuple[str, ...]) -> Element:
        """What a parameter stands for. A unit on the way must be one of `units`."""
        for _ in range(MOST_DEPTH):
            if (unit := expression.attributes.get("unit", units[0])) not in units:
                raise expression.fault(f"unit: must be {units[-1]} here, not {shown(unit)}")
            if expression.tag == "define-parameter":
                expression = expression.only_child("value")
            elif expression.tag != "parameter":
                return expression
            elif (name := expression["name"]) in self._parameters:
                expression = self._parameters[name]
            else:
                raise expression.fault(f"there is no parameter {name!r}")
        raise expression.fault("parameters refer to each other in a circle, or too deeply")


def _definitions(container: Element) -> Iterator[Element]:
    for each in container.children:
        if container.tag == "opsa-mef" and each.tag in ("define-fault-tree", "model-data"):
            yield from _definitions(each)
        elif each.tag in (f"define-{kind}" for kind in _DEFINED):
            yield each
        else:
            raise each.fault(
                f"<{each.tag}> is not read; only gates, basic events and parameters are"
            )


def _elements(text: str) -> Element:
    parser, count = expat.ParserCreate(), 0
    path = [Element("", {}, 0, "")]

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal count
        parent, owner = path[-1], path[-1].owner
        if tag.startswith("define-") and tag != "define-fault-tree":
            kind = tag.removeprefix("define-").replace("-", " ")
            owner = f"{kind} {shown(attributes.get('name', '').strip())}"
        path.append(element := Element(tag, attributes, parser.CurrentLineNumber, owner))
        if len(path) > MOST_DEPTH:
            raise element.fault(f"nested deeper than the limit of {MOST_DEPTH} levels")
        if (count := count + 1) > MOST_ELEMENTS:
            raise element.fault(f"there are over the limit of {MOST_ELEMENTS:,} elements")
        for name in sorted(attributes.keys() - _ATTRIBUTES.get(tag, attributes.keys())):
            raise element.fault(f"<{tag}> has the unknown attribute {name!r}")
        holds_nothing = ("gate", "basic-event", "event", "parameter", "float", "int", "label")
        if parent.tag in (*holds_nothing, "system-mission-time") or (
            parent.tag in ("attributes", "attribute") and tag != "attribute"
        ):
            raise element.fault(f"<{parent.tag}> cannot hold <{tag}>")
        if tag not in ("label", "attributes"):
            parent.children.append(element)

    def words(text: str) -> None:
        if text.strip() and path[-1].tag != "label":
            raise path[-1].fault(f"<{path[-1].tag}> cannot hold the text {shown(text.strip())}")

    def doctype(*_: object) -> None:
        """Entities, and all references to other files, can be declared only there."""
        raise ProblemError(
            f"line {parser.CurrentLineNumber}: a DOCTYPE, with any entities or outside references, "
            "is not read; remove it"
        )

    parser.StartElementHandler, parser.EndElementHandler = start, lambda _: path.pop()
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = words, doctype
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        where = f"line {error.lineno}, column {error.offset + 1}"
        raise ProblemError(f"{where}: not valid XML: {expat.ErrorString(error.code)}") from None
    return path[0].children[0]
