"""The inputs: as they were typed, for the reader, and as files, to run them again."""

import base64
import json
from collections.abc import Iterator, Mapping
from typing import Any

from allocator.figures import titled
from allocator.results.result import OwnDesign
from allocator.views.report.columns import PrintedColumn
from problems.schema.expansion.variants import USES, place_of
from problems.schema.module import Module, ModuleFields, OptionFields, Range
from problems.schema.problem import TARGET_FIELDS, Problem
from problems.schema.quantities import Stated
from problems.schema.record import Record, kinds_of

# These have a column each. The rarer fields share one.
_TITLES = {
    "failure_rate": "failure rate",
    "mtbf": "MTBF",
    "reliability": "reliability",
    "unreliability": "unreliability",
    "availability": "availability",
    "mttr": "MTTR",
    "required": "required",
    "units": "units",
}
_NOT_RARE = {*_TITLES, *USES, "name", "subsystem", "scheme", "options"}
_DEFAULT_UNITS = {"rate": "/h", "time": " h"}
_KINDS = kinds_of(Module) | dict.fromkeys(
    ["markov.rates", "failure_rate_per", "max_failure_rate"], "rate"
)


def setting(problem: Problem) -> list[tuple[str, str]]:
    """The top-level fields that were given, but for the modules and their structure."""
    fields = ("measure", "minimize", "maximize", *TARGET_FIELDS, "rate_factor")
    found = [("mission", _typed(problem.mission, "mtbf"))]
    found += [(name.replace("_", " "), _typed(getattr(problem, name), name)) for name in fields]
    found += [
        (f"budget of {name}", f"{_typed(most)} {problem.resource_units.get(name, '')}".rstrip())
        for name, most in problem.budgets.items()
    ]
    if problem.powered is not None:
        found.append(("drawn only by powered units", ", ".join(problem.powered) or "nothing"))
    return [(name, text) for name, text in found if text]


def _rows(problem: Problem) -> Iterator[tuple[str, OptionFields, Mapping[str, str]]]:
    """The label, fields and notes of the defaults, each module and override, and their options."""
    owners: list[tuple[str, ModuleFields]] = [
        *([("(defaults)", problem.defaults)] if problem.defaults else []),
        *((module.name, module) for module in problem.modules),
        *((f"(override) {name}", each) for name, each in (problem.overrides or {}).items()),
    ]
    notes = problem.origin.notes
    for name, owner in owners:
        yield name, owner, notes.get(place_of(name, None), {})
        for option in owner.options or ():
            yield f"↳ {option.name}", option, notes.get(place_of(name, option.name), {})


def module_columns(problem: Problem) -> list[PrintedColumn]:
    """Each row has just the fields that it gives."""
    labels, parts, notes = zip(*_rows(problem), strict=True)

    def cells(field: str) -> list[str]:
        return [_typed(getattr(part, field, None), field) for part in parts]

    return [
        PrintedColumn("module", list(labels), "words"),
        PrintedColumn("subsystem", cells("subsystem"), "words"),
        *(PrintedColumn(title, cells(field)) for field, title in _TITLES.items()),
        PrintedColumn("scheme", cells("scheme"), "label"),
        *(
            PrintedColumn(
                titled(name, problem.resource_units) + field.removeprefix("uses").replace("_", " "),
                [_typed((getattr(part, field) or {}).get(name)) for part in parts],
            )
            for field in USES
            for name in problem.expanded.own_resources
        ),
        PrintedColumn("also", ["; ".join(_rare_fields(part)) for part in parts], "words"),
        *(
            PrintedColumn(title, [each.get(title, "") for each in notes], "words")
            for title in dict.fromkeys(title for each in notes for title in each)
        ),
    ]


def _rare_fields(part: OptionFields) -> Iterator[str]:
    for field, value in part:
        if field not in _NOT_RARE and value is not None and value is not False:
            name = field.replace("_", " ")
            yield name if value is True else f"{name} {_typed(value, field)}"


def _typed(value: Any, path: str = "") -> str:
    """`path` is the field's, which says what unit a bare number was read in."""
    if value is None:
        return ""
    if isinstance(value, Stated):
        return value.text
    if isinstance(value, float):
        return repr(value).removesuffix(".0") + _DEFAULT_UNITS.get(_KINDS.get(path, ""), "")
    if isinstance(value, Range):
        if value.max is None:
            return f"{value.min or 1} or more"
        return f"{value.min} to {value.max}" if value.min else f"up to {value.max}"
    if isinstance(value, Record):
        parts = (f"{name} {_typed(each, f'{path}.{name}')}" for name, each in value)
        return f"({', '.join(parts)})"
    if isinstance(value, dict):
        return f"({', '.join(f'{name}: {_typed(each, path)}' for name, each in value.items())})"
    if isinstance(value, list | tuple):
        return f"[{', '.join(_typed(each, path) for each in value)}]"
    return getattr(value, "__name__", "a Python function") if callable(value) else str(value)


def problem_link(problem: Problem) -> str:
    return _link({"version": 1} | problem.model_dump(mode="json", exclude_defaults=True))


def design_link(own: OwnDesign) -> str:
    fields = {"name", "units", "required", "option", "mix"}
    return _link(
        {"modules": [each.model_dump(include=fields, exclude_none=True) for each in own.modules]}
    )


def _link(data: dict[str, Any]) -> str:
    """A file that the page holds without showing it."""
    content = json.dumps(data, ensure_ascii=False).encode()
    return f"data:application/json;base64,{base64.b64encode(content).decode()}"
