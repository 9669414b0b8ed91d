"""The points of a sweep: which fields vary, over what, and the problem at each."""

import hashlib
import itertools
import json
import math
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal, DecimalException
from typing import Any

from allocator.loading import overridden
from allocator.sweeps.rows import Row, columns_of
from problems.errors import ProblemError, suggestion
from problems.module import Erlang, Fleet, Module, Option, Range, Weibull
from problems.schema import Problem
from problems.variants import LIFE_FIELDS

MOST_POINTS = 1_000_000

Path = tuple[str | int, ...]
Change = tuple[Path, Any]

_PARTS = {"units": Range, "required": Range, "weibull": Weibull, "erlang": Erlang, "fleet": Fleet}
_NOT_VARIED = {"name", "version", "structure", "reach"}


class Grid:
    def __init__(
        self, problem: Problem, vary: Mapping[str, Any], solver: str, time_limit: float | None
    ) -> None:
        if not vary:
            raise ProblemError("vary: name at least one field, such as budgets.area=100:300:10")
        self._data = problem.model_dump(mode="json", exclude_defaults=True)
        self._settings = solver, None if time_limit is None else float(time_limit)
        self._paths = {field: _paths(field, self._data, problem) for field in vary}
        axes = [values_of(field, values) for field, values in vary.items()]
        if (count := math.prod(map(len, axes))) > MOST_POINTS:
            raise ProblemError(f"vary: {count:,} points are over the limit of {MOST_POINTS:,}")
        self.varied = list(vary)
        self.columns = [*vary, *columns_of(problem), "point"]
        # A point's key stands for all that its answer depends on, so that no stale row is reused.
        seed = _digest([self._data, self._settings, self.varied])
        self.points = {
            "p" + _digest([seed, *map(str, each)]): each for each in itertools.product(*axes)
        }

    def labels(self, key: str) -> Row:
        return {**dict(zip(self.varied, self.points[key], strict=True)), "point": key}

    def job(self, key: str) -> tuple[Any, ...]:
        data = self._data
        for paths, value in zip(self._paths.values(), self.points[key], strict=True):
            for path in paths:
                data = (
                    _changed(data, path, value)
                    if path[1:]
                    else overridden(data, {str(path[0]): value})
                )
        return json.dumps(data), *self._settings


def values_of(field: str, values: Any) -> list[Any]:
    """From a list, or from text: values and FIRST:LAST:STEP ranges, with commas between them."""
    if isinstance(values, str):
        values = [value for part in values.split(",") for value in _spelt_out(field, part.strip())]
    elif not isinstance(values, Iterable) or isinstance(values, Mapping):
        values = [values]
    plain = [each.item() if hasattr(each, "item") else each for each in values]
    plain = [str(each) if isinstance(each, Decimal) else each for each in plain]
    if not plain or not all(isinstance(each, str | int | float) for each in plain):
        raise ProblemError(f"vary: {field}: give one or more numbers or texts")
    return list({str(each): each for each in plain}.values())


def _spelt_out(field: str, text: str) -> list[Any]:
    if not text or not text.isprintable():
        raise ProblemError(f"vary: {field}: {text!r} is not a value")
    if ":" not in text:
        return [_as_number(text)]
    number = r"\s*([\d.]+(?:[eE][+-]?\d{1,3})?)\s*"
    found = re.fullmatch(f"{number}:{number}(?::{number})?([^\\d:]*)", text)
    try:
        first, last, step = (
            Decimal(each or 1) for each in (found.groups()[:3] if found else "xxx")
        )
        count = int((last - first) / step) + 1 if last >= first else 0
    except DecimalException:
        count = 0
    if not found or not 1 <= count <= MOST_POINTS:
        raise ProblemError(
            f"vary: {field}: {text!r} must be FIRST:LAST:STEP, rising in up to a million steps"
        )
    return [
        _as_number(f"{(first + n * step).normalize():f} {found[4]}".strip()) for n in range(count)
    ]


def _as_number(text: str) -> Any:
    """A number, unless that would lose any of the digits."""
    try:
        number = int(text) if text.isdigit() else float(text)
        return number if math.isfinite(number) and Decimal(repr(number)) == Decimal(text) else text
    except (ValueError, OverflowError):
        return text


def _paths(field: str, data: dict[str, Any], problem: Problem) -> list[Path]:
    """Where a dotted name leads in the problem's data. `*` is every module, or every option."""

    def refuse(kind: str, name: str, known: Iterable[str]) -> ProblemError:
        return ProblemError(f"vary: {field}: there is no {kind} {name!r}{suggestion(name, known)}")

    def within(text: str, record: Any, model: Any) -> list[Path]:
        head, _, rest = text.partition(".")
        if head not in (known := model.model_fields.keys() - _NOT_VARIED):
            raise refuse("field", head, sorted(known))
        if head in ("modules", "options"):
            names = [entry["name"] for entry in record.get(head, ())]
            name = max(
                (n for n in ["*", *names] if rest.startswith(f"{n}.")), key=len, default=None
            )
            if name is None or not names:
                raise refuse(head[:-1], rest.partition(".")[0], names)
            return [
                (head, place, *path)
                for place, each in enumerate(names)
                if name in ("*", each)
                for path in within(
                    rest[len(name) + 1 :],
                    record[head][place],
                    Module if head == "modules" else Option,
                )
            ]
        if head == "budgets" or head.startswith("uses"):
            if rest not in problem.expanded.resources:
                raise refuse("resource", rest, problem.expanded.resources)
        elif rest and rest not in (parts := _PARTS[head].model_fields if head in _PARTS else ()):  # type: ignore[attr-defined]
            raise refuse("field", rest, parts)
        return [(head, rest) if rest else (head,)]

    return within(field, data, Problem)


def _changed(data: Any, path: Path, value: Any) -> Any:
    """A copy with one value set. A life that is set takes the place of any other."""
    if not path:
        return value
    step, rest = path[0], path[1:]
    if isinstance(step, int):
        return [*data[:step], _changed(data[step], rest, value), *data[step + 1 :]]
    fields = data if isinstance(data, dict) else {}
    if step in LIFE_FIELDS and "name" in fields:
        fields = {
            name: each for name, each in fields.items() if name == step or name not in LIFE_FIELDS
        }
    return fields | {step: _changed(fields.get(step), rest, value)}


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]
