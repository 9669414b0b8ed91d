"""What a problem's defaults and overrides need of a table, before the schema has checked them."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from problems.errors import ProblemError
from problems.models.lives import LIFE_FIELDS
from problems.schema.expansion.variants import BY_RESOURCE
from problems.schema.formulas import COUNT_NAMES, parsed


def _parts(data: Mapping[str, Any]) -> Iterator[Mapping[str, Any]]:
    """The defaults, each override, and their options. The schema will refuse any other shape."""
    overrides = data.get("overrides")
    for part in (
        data.get("defaults"),
        *(overrides.values() if isinstance(overrides, Mapping) else ()),
    ):
        if isinstance(part, Mapping):
            yield part
            options = part.get("options")
            options = options if isinstance(options, list | tuple) else ()
            yield from (each for each in options if isinstance(each, Mapping))


def gives_a_life(data: Mapping[str, Any]) -> bool:
    return any(part.get(field) is not None for part in _parts(data) for field in LIFE_FIELDS)


def resources_read(data: Mapping[str, Any]) -> Iterator[str]:
    """Those whose amounts set a failure rate or an overhead."""
    for part in _parts(data):
        rates, overhead = part.get("failure_rate_per"), part.get("overhead")
        yield from map(str, rates if isinstance(rates, Mapping) else ())
        for formula in overhead.values() if isinstance(overhead, Mapping) else ():
            with suppress(ValueError):
                names = parsed(str(formula)).names
                yield from (name.replace("_", " ") for name in names if name not in COUNT_NAMES)


def with_resources_renamed(data: Mapping[str, Any], rename: Callable[[Any], str]) -> dict[str, Any]:
    """The defaults and the overrides that `data` has."""

    def renamed(part: Any) -> Any:
        if not isinstance(part, Mapping):
            return part
        fields = dict(part)
        for field in (each for each in BY_RESOURCE if isinstance(part.get(each), Mapping)):
            fields[field] = {rename(name): value for name, value in part[field].items()}
            if len(fields[field]) < len(part[field]):
                raise ProblemError(f"{field}: a resource is given twice")
        if isinstance(part.get("options"), list | tuple):
            fields["options"] = list(map(renamed, part["options"]))
        return fields

    shared = {"defaults": renamed(data["defaults"])} if "defaults" in data else {}
    if isinstance(overrides := data.get("overrides"), Mapping):
        shared["overrides"] = {pattern: renamed(part) for pattern, part in overrides.items()}
    return shared
