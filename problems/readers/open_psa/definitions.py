"""What a model defines, and which definition a name or a dotted path refers to."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from problems.errors import ProblemError
from problems.readers.open_psa.element import Element

EVENTS = ("gate", "basic-event", "house-event")
_KINDS = (*EVENTS, "parameter", "CCF-group")

Scope = tuple[str, ...]  # the names of the fault tree and the components around something


@dataclass(eq=False)
class Definition:
    kind: str
    element: Element
    scope: Scope
    is_private: bool
    name: str  # its path, if it is private and has a namesake
    group: "Definition | None" = None  # of common causes, for a member

    @property
    def path(self) -> str:
        return ".".join((*self.scope, self.element["name"]))


class Namespace:
    def __init__(self, definitions: list[Definition]) -> None:
        self._by_path: dict[str, Definition] = {}
        self.by_name: dict[str, Definition] = {}
        uses = Counter(each.name for each in definitions)
        for each in definitions:
            if each.is_private and uses[each.name] > 1:
                each.name = each.path
            _enter(self.by_name, each.name, each)
            if each.scope:
                _enter(self._by_path, each.path, each)

    def meanings(self, reference: str, scope: Scope) -> list[Definition]:
        """What `reference` may mean when it is written in `scope`, the nearest first."""
        named = self.by_name.get(reference)
        # Released versions ignored roles outside components, so a name that is unique there holds.
        if named and named.is_private and len(named.scope) > 1:
            named = None
        local = self._by_path.get(".".join((*scope, reference)))
        return [each for each in (local, named, self._by_path.get(reference)) if each]


class Definitions:
    """Of all the files of a model. Gates, basic events and house events share their names."""

    def __init__(self, roots: Iterable[Element]) -> None:
        found = [each for root in roots for each in _defined_in(root, (), False)]
        self.events, self.parameters, self.groups = (
            Namespace([each for each in found if each.kind in kinds])
            for kinds in (EVENTS, ("parameter",), ("CCF-group",))
        )


def part_of(group: Element, *tags: str) -> Element:
    """The one child of a group of common causes that has any of these tags."""
    if len(parts := [each for each in group.children if each.tag in tags]) != 1:
        raise group.fault(f"must hold one <{tags[0]}>, not {len(parts)}")
    return parts[0]


def _enter(known: dict[str, Definition], key: str, definition: Definition) -> None:
    if (first := known.setdefault(key, definition)) is not definition:
        raise _defined_twice(first.element, definition.element)


def _defined_twice(first: Element, second: Element) -> ProblemError:
    file = "" if first.file == second.file else f" of {first.file or 'the tree itself'}"
    return second.fault(f"{second['name']!r} is also defined in line {first.line}{file}")


def _defined_in(container: Element, scope: Scope, is_private: bool) -> Iterator[Definition]:
    for each in container.children:
        private = each.attributes["role"] == "private" if "role" in each.attributes else is_private
        kind = each.tag.removeprefix("define-")
        if each.tag == "model-data":
            yield from _defined_in(each, (), False)
        elif each.tag == "define-fault-tree":
            yield from _defined_in(each, (each.attributes.get("name", "").strip(),), False)
        elif each.tag == "define-component" and scope:
            yield from _defined_in(each, (*scope, each["name"]), private)
        elif each.tag.startswith("define-") and kind in _KINDS:
            yield (definition := Definition(kind, each, scope, private, each["name"]))
            if kind == "CCF-group":
                yield from _members(definition)
        else:
            raise each.fault(
                f"<{each.tag}> is not read here; only fault trees are, with their components, "
                "gates, events, parameters and CCF groups"
            )


def _members(group: Definition) -> Iterator[Definition]:
    """A group is what defines its members."""
    element = group.element
    if element["model"] != "beta-factor":
        raise element.fault(f"the model {element['model']!r} is not read; only beta-factor is")
    for each in element.children:
        if each.tag not in ("members", "distribution", "factor", "factors"):
            raise each.fault(f"<{element.tag}> cannot hold <{each.tag}>")
    if len(members := part_of(element, "members").children) < 2:
        raise element.fault("must have two or more members")
    for each in members:
        if each.tag != "basic-event":
            raise each.fault(f"<members> cannot hold <{each.tag}>")
        yield Definition(each.tag, each, group.scope, group.is_private, each["name"], group)
