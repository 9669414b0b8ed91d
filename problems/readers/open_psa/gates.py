"""Gates to blocks.

A gate says when the system fails, and a block when it works: `or` is a series, and `and` a
parallel. Blocks have no constants, so house events are worked into the gates that use them.
"""

import re
from typing import Any

from problems.errors import ProblemError, cut_short, shown, suggestion
from problems.readers.open_psa.definitions import EVENTS, Definition, Namespace, Scope
from problems.readers.open_psa.element import Element
from problems.schema.blocks import MOST_NAMED_DEPTH

MOST_NAMES_SHOWN = 10

_NOT_COHERENT = ("xor", "nand", "nor", "iff", "imply", "cardinality")
_MENTIONS = (*EVENTS, "event")

# A block, a name, or whether something that is constant has failed.
Outcome = dict[str, Any] | str | bool


def listed(names: list[str]) -> str:
    return ", ".join(cut_short(list(map(repr, names)), MOST_NAMES_SHOWN))


def common_event(group: Definition) -> str:
    """The name of the event that fails all its members at once."""
    return f"{group.name} (common cause)"


class TreeLogic:
    """The gates of a model, with their constants worked in.

    Attributes:
        top: The name of the top gate.
        constant: Whether the top event has occurred, if no basic event has a say in that.
        blocks: The gates that have a say.
        events: The basic events that have a say, each with its first mention.
        switched_off: The other basic events that a gate mentions.
    """

    def __init__(self, names: Namespace) -> None:
        self._names = names
        self._outcomes: dict[str, Outcome] = {}
        self._mentions: dict[str, Element] = {}
        self._inside: list[str] = []  # the gates that are being read
        gates = {name: each for name, each in names.by_name.items() if each.kind == "gate"}
        for gate in gates.values():
            self._gate(gate, 0)
        self.top = _only_top([name for name in gates if name not in self._mentions])
        outcome = self._outcomes[self.top]
        self.constant = outcome if isinstance(outcome, bool) else None
        reached = self._reached()
        self.blocks = {name: self._outcomes[name] for name in gates if name in reached}
        mentioned = {name: each for name, each in self._mentions.items() if name not in gates}
        self.events = {name: each for name, each in mentioned.items() if name in reached}
        self.switched_off = [name for name in mentioned if name not in reached]

    def _reached(self) -> set[str]:
        reached: set[str] = set()
        waiting: list[Outcome] = [self.top]
        while waiting:
            if isinstance(each := waiting.pop(), dict):
                waiting += each.get("series") or each.get("parallel") or each["of"]
            elif isinstance(each, str) and each not in reached:
                reached.add(each)
                waiting.append(self._outcomes.get(each, False))
        return reached

    def _gate(self, gate: Definition, depth: int) -> Outcome:
        if gate.name in self._inside:
            circle = " → ".join([*self._inside[self._inside.index(gate.name) :], gate.name])
            raise gate.element.fault(f"a gate cannot contain itself: {circle}")
        if gate.name not in self._outcomes:
            self._inside.append(gate.name)
            formula = gate.element.only_child("formula")
            depth += formula.tag in _MENTIONS  # a gate that only renames another is a level too
            self._outcomes[gate.name] = self._formula(formula, gate.scope, depth)
            self._inside.pop()
        outcome = self._outcomes[gate.name]
        return outcome if isinstance(outcome, bool) else gate.name

    def _formula(self, formula: Element, scope: Scope, depth: int) -> Outcome:
        if depth > MOST_NAMED_DEPTH:
            raise formula.fault(f"is nested deeper than the limit of {MOST_NAMED_DEPTH} gates")
        if formula.tag in _MENTIONS:
            return self._mention(formula, scope, depth)
        if formula.tag == "constant":
            return formula.truth()
        if formula.tag not in ("and", "or", "atleast", "not"):
            raise _unread(formula)
        inputs = [self._formula(each, scope, depth + 1) for each in formula.children]
        if formula.tag == "not":
            if len(inputs) != 1 or not isinstance(inputs[0], bool):
                raise _unread(formula)
            return not inputs[0]
        if formula.tag == "atleast":
            self._refuse_repeats(formula, scope)
        return _block(formula, inputs)

    def _refuse_repeats(self, vote: Element, scope: Scope) -> None:
        mentions = [each for each in vote.children if each.tag in _MENTIONS]
        if len({self._meaning(each, scope) or each["name"] for each in mentions}) < len(mentions):
            raise vote.fault("<atleast> has an input twice")

    def _mention(self, mention: Element, scope: Scope, depth: int) -> Outcome:
        meant = self._meaning(mention, scope)
        if meant and meant.kind == "house-event":
            return _state_of(meant.element)
        name = meant.name if meant else mention["name"]
        self._mentions.setdefault(name, mention)
        if meant and meant.kind == "gate":
            return self._gate(meant, depth)
        if meant and meant.group:
            self._mentions.setdefault(common_event(meant.group), mention)
            return {"series": [name, common_event(meant.group)]}
        return name

    def _meaning(self, mention: Element, scope: Scope) -> Definition | None:
        """None for a basic event that is not defined, as a problem's own module may be."""
        name, known = mention["name"], self._names.by_name
        said = mention.attributes.get("type") if mention.tag == "event" else mention.tag
        meanings = self._names.meanings(name, scope)
        for each in (each for each in meanings if not said or said == each.kind):
            return each
        if meanings:
            raise mention.fault(f"{name!r} is a {meanings[0].kind}, not a {said}")
        if name in known:
            raise mention.fault(f"{name!r} is private; write {known[name].path!r}")
        if said and said != "basic-event":
            raise mention.fault(f"there is no {said} {name!r}{suggestion(name, known)}")
        return None


def _only_top(tops: list[str]) -> str:
    if len(tops) != 1:
        found = f"{len(tops)}: {listed(tops)}" if tops else "none"
        raise ProblemError(f"there must be one top gate, which no other uses; found {found}")
    return tops[0]


def _state_of(house_event: Element) -> bool:
    if not house_event.children:
        return False  # the format's default
    if (value := house_event.only_child("constant")).tag != "constant":
        raise value.fault(f"must hold a <constant>, not <{value.tag}>")
    return value.truth()


def _unread(formula: Element) -> ProblemError:
    cause = "is not coherent" if formula.tag in ("not", *_NOT_COHERENT) else "is not a known gate"
    return formula.fault(
        f"<{formula.tag}> {cause}; only and, or, atleast, and the not of a house event are read"
    )


def _block(formula: Element, inputs: list[Outcome]) -> Outcome:
    uncertain = [each for each in inputs if not isinstance(each, bool)]
    failures = _failures_needed(formula) - inputs.count(True)
    if not 0 < failures <= len(uncertain):
        return failures <= 0
    if formula.tag == "atleast":
        return {"at_least": len(uncertain) - failures + 1, "of": uncertain}
    return {"series" if formula.tag == "or" else "parallel": uncertain}


def _failures_needed(formula: Element) -> int:
    if not (inputs := len(formula.children)):
        raise formula.fault(f"<{formula.tag}> has no inputs")
    if formula.tag != "atleast":
        return 1 if formula.tag == "or" else inputs
    least = formula["min"]
    if not re.fullmatch(r"\+?[0-9]{1,9}", least) or not 1 <= int(least) <= inputs:
        raise formula.fault(f"min: must be from 1 to {inputs}, not {shown(least)}")
    return int(least)
