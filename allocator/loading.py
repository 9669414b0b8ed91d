"""From a file, with any fields overridden, to a problem."""

from collections.abc import Mapping
from typing import Any

from problems.errors import ProblemError
from problems.readers import Source, label, read
from problems.schema import Problem

_RIVALS = {
    "target": "max_unreliability",
    "max_unreliability": "target",
    "minimize": "maximize",
    "maximize": "minimize",
}


def load(source: Source, **overrides: Any) -> Problem:
    """Read a problem from a YAML, JSON or TOML file; `-` is standard input.

    Keywords override the file's top-level fields. `budgets` are overridden one by one.
    """
    data = read(source)
    try:
        return Problem.model_validate(overridden(data, overrides))
    except ProblemError as error:
        raise error.within(label(source)) from None


def overridden(data: Any, overrides: Mapping[str, Any]) -> Any:
    if not isinstance(data, dict):
        raise ProblemError("expected a mapping of fields, with a list of modules among them")
    replaced = {_RIVALS.get(field) for field, value in overrides.items() if value is not None}
    merged = {field: value for field, value in data.items() if field not in replaced} | {
        **overrides
    }
    if isinstance(data.get("budgets"), dict) and isinstance(overrides.get("budgets"), Mapping):
        merged["budgets"] = {**data["budgets"], **overrides["budgets"]}
    return merged
