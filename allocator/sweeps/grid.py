"""The points of a sweep: which fields vary, over what, and the problem at each."""

import hashlib
import itertools
import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from decimal import Decimal, DecimalException
from typing import Any

from allocator.inputs.fault_tree import refuse_another_mission
from allocator.inputs.load import RIVALS, overridden
from allocator.sweeps.rows import Row, columns_of
from problems.errors import ProblemError, suggestion
from problems.models.lives import LIFE_FIELDS, RATE_FIELDS
from problems.models.support import REPAIR, UNCERTAIN
from problems.schema.expanded import countable
from problems.schema.module import Module, Option
from problems.schema.problem import Problem
from problems.schema.record import kinds_of

MOST_POINTS = 1_000_000

Path = tuple[str | int, ...]

_NOT_VARIED = {
    "model",
    "name",
    "version",
    "structure",
    "blocks",
    "reach",
    "subsystem",
    "resource_units",
}
# No row depends on these, so they are no part of its key.
_LABELS: Any = {"resource_units": True, "modules": {"__all__": {"subsystem"}}}
_SWEPT_IN_TURN = {"measure": "rows have one measure's columns", "powered": "is a list"}


class SweepGrid:
    def __init__(
        self, problem: Problem, vary: Mapping[str, Any], solver: str, time_limit: float | None
    ) -> None:
        if not vary:
            raise ProblemError("vary: name at least one field, such as budgets.area=100:300:10")
        for field in sorted(_SWEPT_IN_TURN.keys() & vary.keys()):
            raise ProblemError(f"vary: {field}: {_SWEPT_IN_TURN[field]}; sweep each in turn")
        if "mission" in vary:
            refuse_another_mission(problem, "vary: mission")
        for variant in (each for each in problem.expanded.variants if each.fields["model"]):
            raise ProblemError(
                f"{variant.place}: model: a sweep cannot send a Python function to its workers; "
                "call solve in a loop, or use markov"
            )
        self._problem, self._data = problem, _data_of(problem)
        self._settings = solver, None if time_limit is None else float(time_limit)
        self._paths = {field: _paths(field, self._data, problem) for field in vary}
        _refuse_overlaps(self._paths, self._data)
        axes = [values_of(field, values) for field, values in vary.items()]
        if (count := math.prod(map(len, axes))) > MOST_POINTS:
            raise ProblemError(f"vary: {count:,} points are over the limit of {MOST_POINTS:,}")
        self.varied = list(vary)
        resources = _resources(problem, self._paths, axes)
        self.columns = [*vary, *columns_of(problem, resources), "point"]
        # A point's key stands for all that its answer depends on, so that no stale row is reused.
        seed = _digest([self._with(["varied"] * len(vary)), self._settings, self.varied])
        self._axes, self.outdated = axes, set[str]()
        if _has_repair_at_uncertain_rates(problem, self.varied):
            # Release 0.1.0 could misjudge these, so the rows under its keys are solved again.
            self.outdated, seed = set(self._keyed(seed)), _digest([seed, "0.2.0"])
        self.points = self._keyed(seed)

    def _keyed(self, seed: str) -> dict[str, tuple[Any, ...]]:
        points = itertools.product(*self._axes)
        return {"p" + _digest([seed, *map(str, each)]): each for each in points}

    def warnings(self) -> Iterator[str]:
        """Of varied values that seem to lack their unit, or that charge spares for power."""
        said_of_power = any(line.startswith("powered:") for line in self._problem.warnings)
        for field, value, lines in self._samples():
            if not isinstance(value, str):
                read_as = f"{field.rpartition('.')[2]}: {value:g} was read as"
                yield from [f"vary: {line}" for line in lines if read_as in line][:1]
            for line in lines:
                if line.startswith("powered:") and not said_of_power:
                    said_of_power = True
                    yield f"vary: {line}"

    def _samples(self) -> Iterator[tuple[str, Any, list[str]]]:
        """The warnings at the telling values of each field, with the others at their first."""
        left_out = self._problem.model_dump(include={"resource_units", "powered"})
        for number, (field, axis) in enumerate(zip(self.varied, self._axes, strict=True)):
            point = [each[0] for each in self._axes]
            for value in _telling_values(field, axis):
                point[number] = value
                with suppress(ProblemError):  # its row will say so
                    problem = Problem.model_validate(self._with(point) | left_out)
                    yield field, value, problem.warnings

    def labels(self, key: str) -> Row:
        return {**dict(zip(self.varied, self.points[key], strict=True)), "point": key}

    def job(self, key: str) -> tuple[Any, ...]:
        return json.dumps(self._with(self.points[key])), *self._settings

    def _with(self, values: Iterable[Any]) -> Any:
        data = self._data
        for paths, value in zip(self._paths.values(), values, strict=True):
            for path in paths:
                data = (
                    _changed(data, path, value)
                    if path[1:]
                    else overridden(data, {str(path[0]): value})
                )
        return data


def _data_of(problem: Problem) -> dict[str, Any]:
    """All that rows depend on. An empty `powered` only settles a warning."""
    left_out = _LABELS if problem.powered else _LABELS | {"powered": True}
    return problem.model_dump(mode="json", exclude_defaults=True, exclude=left_out)


def _resources(problem: Problem, paths: Mapping[str, list[Path]], axes: list[Any]) -> list[str]:
    """The problem's, and the counts that only its points limit."""
    named = {path[1] for path, *_ in paths.values() if path[0] == "budgets"}
    named.update(dict(zip(paths, axes, strict=True)).get("minimize", ()))
    resources = problem.expanded.resources
    return [*resources, *(name for name in countable(resources) if name in named)]


def _telling_values(field: str, axis: list[Any]) -> list[Any]:
    """The least and the greatest number; or every word, where that can bring a warning."""
    if bare := [each for each in axis if not isinstance(each, str)]:
        return sorted({min(bare), max(bare)})
    return axis if field.endswith(("scheme", "minimize")) else axis[:1]


def _has_repair_at_uncertain_rates(problem: Problem, varied: list[str]) -> bool:
    named = {part for field in varied for part in field.split(".")}
    return any(
        all(
            any(variant.fields[field] or field in named for field in group)
            for group in (UNCERTAIN, REPAIR)
        )
        for variant in problem.expanded.variants
    )


def values_of(field: str, values: Any) -> list[Any]:
    """From a list, or from text: values and FIRST:LAST:STEP ranges, with commas between them."""
    if isinstance(values, str):
        values = [value for part in values.split(",") for value in _spelt_out(field, part.strip())]
        with_unit = [each for each in values if re.fullmatch(r"[\d.]+ ?[a-zA-Z/%]+", str(each))]
        if with_unit and not all(isinstance(each, str) for each in values):
            raise ProblemError(f"vary: {field}: give every value its unit, as {with_unit[0]} has")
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
    count = 0
    if found:
        with suppress(DecimalException):  # such as 1.2.3, or a step of 0
            first, last, step = (Decimal(each or 1) for each in found.groups()[:3])
            count = int((last - first) / step) + 1 if last >= first else 0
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
    try:
        return _paths_in(data, Problem, field, problem.expanded.own_resources)
    except ProblemError as error:
        raise ProblemError(f"vary: {field}: {error}") from None


def _paths_in(record: Any, model: Any, text: str, resources: list[str]) -> list[Path]:
    head, _, rest = text.partition(".")
    if head not in (known := model.model_fields.keys() - _NOT_VARIED):
        raise _no_such("field", head, sorted(known))
    if head in ("modules", "options"):
        places, rest = _entries_named(rest, record.get(head, ()), head[:-1])
        inner = Module if head == "modules" else Option
        return [
            (head, place, *path)
            for place in places
            for path in _paths_in(record[head][place], inner, rest, resources)
        ]
    if head == "budgets":
        rest = _resource_named(rest, [*resources, *countable(resources)])
    elif head.startswith("uses"):
        rest = _resource_named(rest, resources)
    elif rest and text not in (kinds := kinds_of(model)):
        parts = (path.removeprefix(f"{head}.") for path in kinds if path.startswith(f"{head}."))
        raise _no_such("field", rest, parts)
    _refuse_overridden(record, head, text)
    return [(head, rest) if rest else (head,)]


def _entries_named(text: str, entries: Iterable[Any], kind: str) -> tuple[list[int], str]:
    """The places of those that the text starts with, and its rest. A name may hold a dot."""
    names = [entry["name"] for entry in entries]
    name = max((n for n in ["*", *names] if text.startswith(f"{n}.")), key=len, default=None)
    if name is None or not names:
        raise _no_such(kind, text.partition(".")[0], names)
    return [place for place, each in enumerate(names) if name in ("*", each)], text[len(name) + 1 :]


def _resource_named(name: str, resources: list[str]) -> str:
    for spelling in (name, name.casefold()):
        if spelling in resources:
            return spelling
    raise _no_such("resource", name, resources)


def _refuse_overridden(record: Any, head: str, text: str) -> None:
    rivals = _group_of(head, {})
    if record.get("options") and all(rivals & each.keys() for each in record["options"]):
        raise ProblemError(
            f"every option of module {record['name']!r} overrides this; vary "
            f"modules.NAME.options.*.{text}"
        )


def _no_such(kind: str, name: str, known: Iterable[str]) -> ProblemError:
    return ProblemError(f"there is no {kind} {name!r}{suggestion(name, known)}")


def _refuse_overlaps(paths: Mapping[str, list[Path]], data: dict[str, Any]) -> None:
    """One field would undo another, and rows would carry a value that they were not solved at."""

    def place(path: Path) -> Path:
        start, record = 0, data
        while path[start] in ("modules", "options"):
            start, record = start + 2, record[str(path[start])][path[start + 1]]
        field = str(path[start])
        group = _group_of(field, record) if start else {field, *RIVALS.get(field, ())}
        return (*path[:start], min(group), *path[start + 1 :])

    places = {field: set(map(place, each)) for field, each in paths.items()}
    for (one, whole), (other, parts) in itertools.permutations(places.items(), 2):
        if any(part[:size] in whole for part in parts for size in (len(part), len(part) - 1)):
            raise ProblemError(f"vary: {one} and {other} set the same thing")


def _group_of(field: str, record: Mapping[str, Any]) -> set[str]:
    """The field of a module or an option, with those that it takes the place of."""
    groups: list[tuple[str, ...]]
    if "weibull" in record and not record.keys().isdisjoint(RATE_FIELDS):  # the two stand together
        groups = [RATE_FIELDS, ("weibull",), LIFE_FIELDS, REPAIR]
    else:
        groups = [LIFE_FIELDS, REPAIR]
    return next((set(group) for group in groups if field in group), {field})


def _changed(data: Any, path: Path, value: Any) -> Any:
    """A copy with one value set."""
    if not path:
        return value
    step, rest = path[0], path[1:]
    if isinstance(step, int):
        return [*data[:step], _changed(data[step], rest, value), *data[step + 1 :]]
    fixed = {"min": data, "max": data} if isinstance(data, int) else {}  # one end of it moves
    fields = data if isinstance(data, dict) else fixed
    if "name" in fields:
        rivals = _group_of(step, fields) - {step}
        fields = {name: each for name, each in fields.items() if name not in rivals}
    return fields | {step: _changed(fields.get(step), rest, value)}


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]
