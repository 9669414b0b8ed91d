"""YAML to data, built from the parser's events.

Scalars stay text and the schema gives them their type, so `1e-6` is a number and `no` is a name,
as in YAML 1.2. Working from events also lets depth and aliases be limited before they cost memory.
"""

from collections.abc import Iterator
from typing import Any

import yaml

from problems.errors import ProblemError
from problems.readers.nesting import MOST_DEPTH, RepeatedKey, mapping_of

MOST_ALIASED_VALUES = 1_000_000

_NULLS = {"~", "null", "Null", "NULL"}
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


def parse_yaml(text: str) -> Any:
    try:
        return _YamlReader(yaml.parse(text, Loader=_LOADER)).document()
    except yaml.MarkedYAMLError as error:
        begun = f" ({error.context}, from {_at(error.context_mark)})" if error.context_mark else ""
        raise ProblemError(
            f"{_at(error.problem_mark)}: not valid YAML: {error.problem}{begun}"
        ) from None
    except yaml.YAMLError as error:
        raise ProblemError(f"not valid YAML: {str(error).splitlines()[0]}") from None


def _at(mark: Any) -> str:
    return f"line {mark.line + 1}, column {mark.column + 1}"


class _YamlReader:
    def __init__(self, events: Iterator[Any]) -> None:
        self.events = events
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.values = 0
        self.aliased = 0

    def document(self) -> Any:
        documents = []
        for event in self.events:
            if isinstance(event, yaml.DocumentStartEvent):
                value = self.value(next(self.events), 0)
                documents += [value] if value != "" else []
                if len(documents) > 1:
                    raise ProblemError(f"{_at(event.start_mark)}: a file holds one document")
        if not documents:
            raise ProblemError("the file is empty")
        return documents[0]

    def value(self, event: Any, depth: int) -> Any:
        if isinstance(event, yaml.AliasEvent):
            return self.alias(event)
        if depth > MOST_DEPTH:
            raise RecursionError
        if event.tag and not event.tag.startswith("tag:yaml.org,2002:"):
            raise ProblemError(f"{_at(event.start_mark)}: the tag {event.tag} has no meaning here")
        before = self.values
        self.values += 1
        value: Any
        if isinstance(event, yaml.ScalarEvent):
            value = None if not event.style and event.value in _NULLS else event.value
        else:
            value = []
            while not isinstance(child := next(self.events), yaml.CollectionEndEvent):
                value.append(self.value(child, depth + 1))
            if isinstance(event, yaml.MappingStartEvent):
                value = _mapping(value, event)
        if event.anchor:
            self.anchors[event.anchor] = value, self.values - before
        return value

    def alias(self, event: Any) -> Any:
        if event.anchor not in self.anchors:
            raise ProblemError(f"{_at(event.start_mark)}: unknown alias *{event.anchor}")
        value, size = self.anchors[event.anchor]
        self.values += size
        self.aliased += size
        if self.aliased > MOST_ALIASED_VALUES:
            raise ProblemError(f"aliases repeat over the limit of {MOST_ALIASED_VALUES:,} values")
        return value


def _mapping(items: list[Any], start: Any) -> dict[str, Any]:
    if not all(isinstance(key, str) for key in items[::2]):
        raise ProblemError(f"{_at(start.start_mark)}: a key in this mapping is not a name")
    for before, key, value in zip(items[1::2], items[2::2], items[3::2], strict=False):
        if value == "" and key[:1].isdigit() and isinstance(before, str):
            raise ProblemError(
                f"{_at(start.start_mark)}: a comma splits {before},{key} in two; write numbers "
                "with a decimal point and no thousands separator"
            )
    mapping = mapping_of(list(zip(items[::2], items[1::2], strict=True)))
    if "<<" in mapping and not isinstance(mapping, RepeatedKey):
        merged = mapping.pop("<<")
        for other in merged if isinstance(merged, list) else [merged]:
            if not isinstance(other, dict):
                raise ProblemError(f"{_at(start.start_mark)}: << takes a mapping or a list of them")
            if isinstance(other, RepeatedKey):
                return other
            mapping = other | mapping
    return mapping
