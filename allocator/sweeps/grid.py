"""The points of a sweep, and the problem at each."""

import hashlib
import itertools
import json
import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from allocator.inputs.fault_tree import refuse_another_mission
from allocator.sweeps.paths import Path, Paths
from allocator.sweeps.rows import Row, columns_of
from allocator.sweeps.values import MOST_POINTS, values_of
from problems.errors import ProblemError
from problems.models.support import REPAIR, UNCERTAIN
from problems.schema.expansion.expanded import countable
from problems.schema.problem import Problem

# No row depends on these, so they are no part of its key.
_LABELS: Any = {"resource_units": True, "modules": {"__all__": {"subsystem"}}}
_SWEPT_IN_TURN = {"measure": "rows have one measure's columns", "powered": "is a list"}


class SweepGrid:
    def __init__(
        self, problem: Problem, vary: Mapping[str, Any], solver: str, time_limit: float | None
    ) -> None:
        _refuse_what_cannot_vary(problem, vary)
        self._problem, self._data = problem, _data_of(problem)
        self._settings = solver, None if time_limit is None else float(time_limit)
        self._paths = Paths((field for field in vary if field != "depth"), self._data, problem)
        self._axes = {field: values_of(field, values) for field, values in vary.items()}
        if (count := math.prod(map(len, self._axes.values()))) > MOST_POINTS:
            raise ProblemError(f"vary: {count:,} points are over the limit of {MOST_POINTS:,}")
        self.varied = list(vary)
        self._modules_at = _modules_by_depth(problem, self._axes.get("depth", ()))
        lists = self._modules_at.values() or [self._data["modules"]]
        names = dict.fromkeys(module["name"] for modules in lists for module in modules)
        resources = _resources(problem, self._paths.of_fields, self._axes)
        self.columns = [*vary, *columns_of(problem.measure, resources, names), "point"]
        # A point's key stands for all that its answer depends on, so that no stale row is reused.
        seed = _digest([self._with(["varied"] * len(vary)), self._settings, self.varied])
        if problem.overrides:  # whose order counts
            seed = _digest([seed, *problem.overrides])
        self.outdated = set[str]()
        if _has_repair_at_uncertain_rates(problem, self.varied):
            # Release 0.1.0 could misjudge these, so the rows under its keys are solved again.
            self.outdated, seed = set(self._keyed(seed)), _digest([seed, "0.2.0"])
        self.points = self._keyed(seed)

    def _keyed(self, seed: str) -> dict[str, tuple[Any, ...]]:
        texts = {field: list(map(str, axis)) for field, axis in self._axes.items()}
        if self._modules_at:  # a depth stands for the modules that the report has there
            texts["depth"] = [_digest(each) for each in self._modules_at.items()]
        keys = ("p" + _digest([seed, *each]) for each in itertools.product(*texts.values()))
        return dict(zip(keys, itertools.product(*self._axes.values()), strict=True))

    def warnings(self) -> Iterator[str]:
        """Of values that seem to lack their unit, miss an option, or charge spares for power."""
        yield from dict.fromkeys(self._paths.doubts)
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
        for number, (field, axis) in enumerate(self._axes.items()):
            point = [each[0] for each in self._axes.values()]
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
        point, data = dict(zip(self.varied, values, strict=True)), self._data
        if self._modules_at:
            data = data | {"modules": self._modules_at.get(str(point["depth"]))}
        return self._paths.changed(data, point)


def _refuse_what_cannot_vary(problem: Problem, vary: Mapping[str, Any]) -> None:
    if not vary:
        raise ProblemError("vary: name at least one field, such as budgets.area=100:300:10")
    for field in sorted(_SWEPT_IN_TURN.keys() & vary.keys()):
        raise ProblemError(f"vary: {field}: {_SWEPT_IN_TURN[field]}; sweep each in turn")
    if "mission" in vary:
        refuse_another_mission(problem, "vary: mission")
    for field in (field for field in vary if "depth" in vary and field.startswith("modules.")):
        raise ProblemError(f"vary: {field}: each depth has other modules; vary the defaults")
    for variant in (each for each in problem.expanded.variants if each.fields["model"]):
        raise ProblemError(
            f"{variant.place}: model: a sweep cannot send a Python function to its workers; "
            "call solve in a loop, or use markov"
        )


def _modules_by_depth(problem: Problem, depths: Iterable[Any]) -> dict[str, list[dict[str, Any]]]:
    report = problem.origin.modules_at
    if depths and not report:
        raise ProblemError("vary: depth: is for a utilization report, and this problem has none")
    try:
        return {str(depth): report(depth) for depth in depths if report}
    except ProblemError as error:
        raise error.within("vary") from None


def _data_of(problem: Problem) -> dict[str, Any]:
    """All that rows depend on. An empty `powered` only settles a warning."""
    left_out = _LABELS if problem.powered else _LABELS | {"powered": True}
    return problem.model_dump(mode="json", exclude_defaults=True, exclude=left_out)


def _resources(
    problem: Problem, paths: Mapping[str, list[Path]], axes: Mapping[str, Any]
) -> list[str]:
    """The problem's, and the counts that only its points limit."""
    named = {path[1] for path, *_ in paths.values() if path[0] == "budgets"}
    named.update(axes.get("minimize", ()))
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


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]
