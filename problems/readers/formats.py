"""Text to data, in the format that the file's name or first line shows."""

import json
import re
import tomllib
from typing import Any

from problems.errors import ProblemError, place
from problems.readers.nesting import MOST_DEPTH, RepeatedKey, mapping_of
from problems.readers.sheets import looks_like_table

DATA_SUFFIXES = (".json", ".toml", ".yaml", ".yml")
_TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".md", ".xls", ".htm", ".html")
_TOML_START = re.compile(r"(?:\s*#.*\n)*\s*(?:\[\[?\w+\]\]?\s*\n|[\w.]+\s*=)")


def is_table(text: str, suffix: str) -> bool:
    if suffix in (*_TABLE_SUFFIXES, *DATA_SUFFIXES):
        return suffix in _TABLE_SUFFIXES
    return not re.search(r"""modules["']?\s*[:=\]]""", text) and looks_like_table(text)


def parse(text: str, suffix: str) -> Any:
    if suffix not in DATA_SUFFIXES:
        suffix = ".toml" if _TOML_START.match(text) else ".json" if _is_json(text) else ".yaml"
    try:
        if suffix == ".toml":
            return _toml(text)
        if suffix == ".json":
            data = _json(text)
        else:
            from problems.readers.yaml_events import parse_yaml

            data = parse_yaml(text)
    except RecursionError:
        raise ProblemError(f"nested deeper than the limit of {MOST_DEPTH} levels") from None
    _check(data, [], data)
    return data


def _is_json(text: str) -> bool:
    try:
        json.loads(text)
    except (ValueError, RecursionError):
        return False
    return True


def _json(text: str) -> Any:
    try:
        return json.loads(
            text, parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=mapping_of
        )
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise ProblemError(f"{where}: not valid JSON: {error.msg}") from None


def _toml(text: str) -> Any:
    try:
        return tomllib.loads(text, parse_float=lambda digits: digits.replace("_", ""))
    except ValueError as error:
        # tomllib names neither the key nor the table, so show the line and the name above it.
        found = re.search(r"at line (\d+)", str(error))
        lines = text.split("\n")[: int(found[1])] if found else text.rstrip().split("\n")
        table = re.split(r"\[\[\s*modules\s*\]\]", "\n".join(lines))[1:]
        name = re.search(r"""^\s*name\s*=\s*(["'])(.*?)\1""", table[-1], re.M) if table else None
        module = f"module {name[2]!r}: " if name else ""
        raise ProblemError(f"{module}not valid TOML: {error}: {lines[-1].strip()[:60]!r}") from None


def _check(value: Any, path: list[str | int], data: Any) -> None:
    """Refuse repeated keys, now that the module around them is known, and deep nesting."""
    if len(path) > MOST_DEPTH:
        raise ProblemError(f"nested deeper than the limit of {MOST_DEPTH} levels")
    if isinstance(value, RepeatedKey):
        raise ProblemError(f"{place([*path, value.key], data)}: is given twice")
    if isinstance(value, dict | list):
        for step, child in value.items() if isinstance(value, dict) else enumerate(value):
            if not isinstance(child, str):
                _check(child, [*path, step], data)
