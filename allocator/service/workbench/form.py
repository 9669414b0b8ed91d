"""The schema as the page draws it: each field with the shape of its control."""

from typing import Any

from allocator.inputs.utilization import WHERE_RATES_COME_FROM
from allocator.version import __version__
from problems.models.lives import LIFE_FIELDS
from problems.models.support import REPAIR
from problems.readers.tables.vocabulary.titles import FIELDS
from problems.schema.expansion.expanded import COUNTS
from problems.schema.expansion.variants import BY_RESOURCE
from problems.schema.module import Module, Option
from problems.schema.problem import Problem

Schema = dict[str, Any]

COMMON = ("name", "reliability", "failure_rate", "mtbf", "uses", "required", "units", "scheme")
# Where the page holds a table's other cells in a module or option, so that they follow its edits.
NOTES = "table notes"
# These have editors of their own.
_APART = ("version", "modules", "options", "defaults", "overrides", "structure", "blocks")


def form() -> dict[str, Any]:
    schema = Problem.model_json_schema()
    definitions = schema["$defs"]
    network = {
        name: field
        for name, field in definitions["Block"]["properties"].items()
        if name not in ("series", "parallel", "at_least", "of")
    }
    module = _fields(definitions["Module"]["properties"], definitions)
    drawn = {field["name"] for field in module}
    return {
        "problem": _fields(schema["properties"], definitions),
        "module": module,
        "network": _fields(network, definitions),
        "known": {
            "problem": list(Problem.model_fields),
            "module": list(Module.model_fields),
            "option": list(Option.model_fields),
        },
        "version": __version__,
        "notes": NOTES,
        "common": COMMON,
        "lives": [name for name in LIFE_FIELDS if name in drawn],
        "repair": REPAIR,
        "by_resource": BY_RESOURCE,
        "rates_advice": f"Give the upset rates in the defaults. {WHERE_RATES_COME_FROM}",
        "counts": COUNTS,
        "meanings": list(FIELDS),
    }


def _fields(properties: dict[str, Schema], definitions: dict[str, Schema]) -> list[Schema]:
    """Those that only Python can give, whose one JSON value is null, are left out."""
    return [
        {
            "name": name,
            "help": field.get("description", ""),
            "default": field.get("default"),
            **_shape(field, definitions),
        }
        for name, field in properties.items()
        if name not in _APART and field.get("type") != "null"
    ]


def _shape(schema: Schema, definitions: dict[str, Schema]) -> Schema:
    ways = _alternatives(schema, definitions)
    for way in ways:
        if way.get("title") == "Range":
            return {"shape": "range"}
        if "enum" in way:
            return {"shape": "choice", "choices": way["enum"]}
        if "properties" in way:
            return {"shape": "record", "fields": _fields(way["properties"], definitions)}
        if way.get("type") == "object":
            return {"shape": "by resource"}
        if way.get("type") == "boolean":
            return {"shape": "flag"}
        if "prefixItems" in way:
            return {"shape": "row", "length": len(way["prefixItems"])}
        if way.get("type") == "array":
            return {"shape": "list", "entry": _shape(way["items"], definitions)}
    return {"shape": "text"}


def _alternatives(schema: Schema, definitions: dict[str, Schema]) -> list[Schema]:
    if "$ref" in schema:
        return [definitions[schema["$ref"].rpartition("/")[2]]]
    if either := schema.get("anyOf") or schema.get("oneOf"):
        return [way for each in either for way in _alternatives(each, definitions)]
    return [schema]
