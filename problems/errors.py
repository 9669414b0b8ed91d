"""The error for bad input, and the wording that names its place and cause."""

from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches
from typing import Any

from pydantic import ValidationError

MOST_FAULTS_SHOWN = 10

_NAMED_LISTS = {"modules": "module", "options": "option"}
_CAUSES = {
    "missing": "is missing",
    "dict_type": "must be a mapping of names to values",
    "model_type": "must be a mapping of fields to values",
    "list_type": "must be a list",
    "tuple_type": "must be a list",
    "too_short": "must not be empty",
    "bool_parsing": "must be true or false",
    "bool_type": "must be true or false",
}


class ProblemError(ValueError):
    """Bad input. It is a `ValueError`, and each line of its message names a place and a cause."""

    def within(self, source: object) -> "ProblemError":
        """The same error, said of the file `source`."""
        return ProblemError("\n".join(f"{source}: {line}" for line in str(self).splitlines()))


def cut_short(items: Sequence[str], most: int, rest: str = "more") -> list[str]:
    """The first of them, and then a count of any others."""
    more = len(items) - most
    return [*items[:most], *[f"and {more:,} {rest}"] * (more > 0)]


def at_most_shown(faults: list[str]) -> list[str]:
    return cut_short(faults, MOST_FAULTS_SHOWN, "more faults")


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest known one, or else some of them."""
    by_folded = {each.casefold(): each for each in known}
    if nearest := get_close_matches(name.casefold(), by_folded, n=1):
        return f"; did you mean {by_folded[nearest[0]]!r}?"
    names = list(by_folded.values())
    return f"; known: {', '.join(names[:30])}{', ...' * (len(names) > 30)}" if names else ""


def shown(value: object) -> str:
    """A user's value, short enough for a message."""
    if isinstance(value, Mapping | list | tuple):
        return "a mapping" if isinstance(value, Mapping) else "a list"
    if isinstance(value, int) and abs(value) > 10**40:
        return "a number of over 40 digits"
    text = repr(value) if isinstance(value, str) else str(value)
    return text if len(text) <= 60 else text[:57] + "..."


def place(path: Sequence[str | int], data: Any) -> str:
    """A path into the user's data, in their terms: module 'pump': uses.mass."""
    parts: list[str] = []
    fields: list[str] = []
    for step in path:
        if isinstance(step, str) and step.startswith("["):
            continue  # pydantic's own markers: [key], and the tags of unions
        try:
            data = data[step]
        except (LookupError, TypeError):
            data = None
        if fields == ["defaults"] and step == "options":
            parts.append(fields.pop())
        if fields == ["overrides"] and not parts:
            parts += [fields.pop(), repr(step)]
        elif isinstance(step, int) and len(fields) == 1 and fields[0] in _NAMED_LISTS:
            name = data.get("name") if isinstance(data, Mapping) else None
            label = shown(name) if name and isinstance(name, str | int) else f"number {step + 1}"
            parts.append(f"{_NAMED_LISTS[fields.pop()]} {label}")
        elif isinstance(step, int):
            fields.append(str(step + 1))
        else:
            fields.append(step if step.isprintable() and step else repr(step))
    return ": ".join([*parts, ".".join(fields)] if fields else parts)


def explain(error: ValidationError, data: Any) -> ProblemError:
    """Reword pydantic's findings about `data`."""
    lines = []
    # pydantic also calls a list too short when its only entries were refused.
    faults = [
        f for f in error.errors(include_url=False) if f["type"] != "too_short" or not f["input"]
    ]
    for fault in faults:
        if fault["type"] == "value_error":
            cause = str(fault["ctx"]["error"])
        elif fault["type"] == "literal_error":
            cause = f"must be {fault['ctx']['expected']}, not {shown(fault['input'])}"
        else:
            cause = _CAUSES.get(fault["type"], fault["msg"])
        where = place(fault["loc"], data)
        lines.append(f"{where}: {cause}" if where else cause)
    return ProblemError("\n".join(at_most_shown(lines)))
