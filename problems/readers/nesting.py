"""What the JSON and YAML readers share about mappings and depth."""

from typing import Any

from problems.schema.record import first_repeat

MOST_DEPTH = 100


class RepeatedKey(dict[str, Any]):
    """A mapping in which `key` was given more than once."""

    key: str


def mapping_of(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(pairs)
    if len(mapping) == len(pairs):
        return mapping
    marked = RepeatedKey(mapping)
    marked.key = first_repeat(key for key, _ in pairs) or ""
    return marked
