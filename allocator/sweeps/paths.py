"""Where a dotted name, such as `defaults.options.TMR.voter`, leads in a problem's data."""

import itertools
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from allocator.inputs.load import RIVALS, overridden
from problems.errors import ProblemError, suggestion
from problems.models.lives import LIFE_FIELDS
from problems.models.support import RATE_FIELDS, REPAIR
from problems.schema.expansion.expanded import countable
from problems.schema.expansion.variants import BY_RESOURCE
from problems.schema.module import Module, Option
from problems.schema.problem import Problem
from problems.schema.record import Record, kinds_of

Path = tuple[str | int, ...]
Data = dict[str, Any]

_NOT_VARIED = {
    *("model", "name", "version", "structure", "blocks"),
    *("reach", "subsystem", "resource_units"),
}
# The steps of a path that lead to a module's fields, by its first.
_TO_FIELDS = {"defaults": 1, "modules": 2, "overrides": 2}


class Paths:
    """Those of each field that varies. `*` is every module, or every option."""

    def __init__(self, fields: Iterable[str], data: Data, problem: Problem) -> None:
        self._data, self._problem = data, problem
        self.doubts: list[str] = []
        self.of_fields: dict[str, list[Path]] = {}
        for field in fields:
            try:
                self.of_fields[field] = self._in_problem(field)
            except ProblemError as error:
                raise ProblemError(f"vary: {field}: {error}") from None
        self._refuse_overlaps()

    def changed(self, data: Data, values: Mapping[str, Any]) -> Data:
        """A copy with a value for each field. Defaults go first, as a module may draw on them."""
        for field in sorted(self.of_fields, key=lambda each: not each.startswith("defaults.")):
            for path in self.of_fields[field]:
                if path[1:]:
                    data = _set(_with_default_copied(data, path), path, values[field], _start(path))
                else:
                    data = overridden(data, {str(path[0]): values[field]})
        return data

    def _in_problem(self, text: str) -> list[Path]:
        head, _, rest = text.partition(".")
        defaults = self._data.get("defaults", {})
        owners: list[tuple[Path, Data]]
        if head == "defaults":
            owners = [((head,), defaults)]
        elif head == "modules":
            modules = self._data["modules"]
            places, rest = _named(rest, [each["name"] for each in modules], "module")
            owners = [((head, place), defaults | modules[place]) for place in places]
        elif head == "overrides":
            overrides = self._data.get("overrides", {})
            patterns = list(overrides)
            places, rest = _named(rest, patterns, "override")
            owners = [((head, patterns[n]), overrides[patterns[n]]) for n in places]
        else:
            return [self._of_a_field(Problem, text)]
        paths = [(*at, *path) for at, fields in owners for path in self._in_module(fields, rest)]
        for owner, fields in owners:
            self._check_effect(owner, fields, rest)
        return paths

    def _in_module(self, fields: Data, text: str) -> list[Path]:
        head, _, rest = text.partition(".")
        if head != "options":
            return [self._of_a_field(Module, text)]
        places, rest = _named(rest, [each["name"] for each in fields.get(head, ())], "option")
        return [(head, place, *self._of_a_field(Option, rest)) for place in places]

    def _of_a_field(self, model: type[Record], text: str) -> Path:
        head, _, rest = text.partition(".")
        resources = self._problem.expanded.own_resources
        if head not in (known := model.model_fields.keys() - _NOT_VARIED):
            raise _no_such("field", head, sorted(known | {"depth"} if model is Problem else known))
        if head == "budgets":
            rest = _resource_named(rest, [*resources, *countable(resources)])
        elif head in BY_RESOURCE:
            rest = _resource_named(rest, resources)
        elif rest and text not in (kinds := kinds_of(model)):
            parts = (path.removeprefix(f"{head}.") for path in kinds if path.startswith(f"{head}."))
            raise _no_such("field", rest, parts)
        return (head, rest) if rest else (head,)

    def _check_effect(self, owner: Path, fields: Data, text: str) -> None:
        """Rows must not carry a value that something else has taken the place of."""
        head, _, part = text.partition(".")
        if owner[0] == "overrides" and part and head not in fields:
            raise ProblemError(f"an override replaces {head} whole, so it must give that first")
        replaced_by = list(self._replacements(owner, head, text))
        if all(replaced_by):
            where = f" on module {fields['name']!r}" if owner[0] == "modules" else ""
            raise ProblemError(f"this has no effect{where}, as {replaced_by[0]}")
        for cause in filter(None, replaced_by if owner[0] != "modules" else ()):
            if cause.startswith("option"):
                self.doubts.append(f"vary: {text}: does not reach every option, as {cause}")
                return

    def _replacements(self, owner: Path, head: str, text: str) -> Iterator[str]:
        """For each variant that the owner's field is for: what replaces it there, if anything."""
        inheritance, rivals = self._problem.expanded.inheritance, _group_of(head, {})
        for number in inheritance.modules_under(owner):
            layers = inheritance.layers_of(number)
            later = layers[[each.path for each in layers].index(owner) + 1 :]
            if winner := next((each for each in later if rivals & each.fields.keys()), None):
                yield f"{winner.place} gives its own"
                continue
            source = next((each for each in reversed(layers) if "options" in each.fields), None)
            if source is None:
                yield ""
                continue
            for option in source.fields["options"]:
                is_replaced = any(getattr(option, field, None) is not None for field in rivals)
                advised = f"{source.dotted}.options.{option.name}.{text}"
                yield f"option {option.name!r} overrides this; vary {advised}" * is_replaced

    def _refuse_overlaps(self) -> None:
        """One field would undo another, and rows would carry a value they were not solved at."""

        def place(path: Path) -> Path:
            start, record = _start(path), _with_default_copied(self._data, path)
            for step in path[:start]:
                record = record.get(step, {}) if isinstance(step, str) else record[step]
            field = str(path[start])
            group = _group_of(field, record) if start else {field, *RIVALS.get(field, ())}
            return (*path[:start], min(group), *path[start + 1 :])

        places = {field: set(map(place, each)) for field, each in self.of_fields.items()}
        for (one, whole), (other, parts) in itertools.permutations(places.items(), 2):
            if any(part[:size] in whole for part in parts for size in (len(part), len(part) - 1)):
                raise ProblemError(f"vary: {one} and {other} set the same thing")


def _named(text: str, names: list[str], kind: str) -> tuple[list[int], str]:
    """The places of those that the text starts with, and its rest. A name may hold a dot."""
    name = max((n for n in ["*", *names] if text.startswith(f"{n}.")), key=len, default=None)
    if name is None or not names:
        raise _no_such(kind, text.partition(".")[0], names)
    is_every = name == "*" and not (kind == "override" and name in names)
    return [n for n, each in enumerate(names) if is_every or each == name], text[len(name) + 1 :]


def _resource_named(name: str, resources: list[str]) -> str:
    for spelling in (name, name.casefold()):
        if spelling in resources:
            return spelling
    raise _no_such("resource", name, resources)


def _no_such(kind: str, name: str, known: Iterable[str]) -> ProblemError:
    return ProblemError(f"there is no {kind} {name!r}{suggestion(name, known)}")


def _group_of(field: str, record: Mapping[str, Any]) -> set[str]:
    """The field of a module or an option, with those that it takes the place of."""
    groups: list[tuple[str, ...]]
    if "weibull" in record and not record.keys().isdisjoint(RATE_FIELDS):  # the two stand together
        groups = [RATE_FIELDS, ("weibull",), LIFE_FIELDS, REPAIR]
    else:
        groups = [LIFE_FIELDS, REPAIR]
    return next((set(group) for group in groups if field in group), {field})


def _start(path: Path) -> int:
    """Where its field is named, after the steps to a module or an option."""
    start = _TO_FIELDS.get(str(path[0]), 0)
    return start + 2 if path[start] == "options" else start


def _with_default_copied(data: Data, path: Path) -> Any:
    """A field is replaced whole, so a module that changes part of a default needs the rest."""
    if path[0] != "modules" or "defaults" not in data or len(path) < 4:
        return data
    module, defaults = data["modules"][path[1]], data["defaults"]
    group = _group_of(str(path[2]), {})
    if path[2] not in defaults or group & module.keys():
        return data
    return _set(data, path[:2], module | {f: defaults[f] for f in group & defaults.keys()}, -1)


def _set(data: Any, path: Path, value: Any, start: int) -> Any:
    """A copy with one value set. The field at `start` takes the place of its rivals."""
    if not path:
        return value
    step, rest = path[0], path[1:]
    if isinstance(step, int):
        return [*data[:step], _set(data[step], rest, value, start - 1), *data[step + 1 :]]
    fixed = {"min": data, "max": data} if isinstance(data, int) else {}  # one end of it moves
    fields = data if isinstance(data, dict) else fixed
    if start == 0:
        rivals = _group_of(step, fields) - {step}
        fields = {name: each for name, each in fields.items() if name not in rivals}
    return fields | {step: _set(fields.get(step), rest, value, start - 1)}
