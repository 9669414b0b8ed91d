"""Fields that are said once: a module over the defaults, and the overrides over the module."""

import fnmatch
import glob
import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from problems.errors import ProblemError, suggestion
from problems.models.lives import LIFE_FIELDS
from problems.models.support import REPAIR
from problems.schema.module import Module, ModuleFields
from problems.schema.record import Record

# To give one field of a group replaces the whole group.
_RIVALS = {field: group for group in (LIFE_FIELDS, REPAIR) for field in group}


class Layer(NamedTuple):
    """The defaults, a module's own fields, or one override."""

    path: tuple[str | int, ...]  # to it in the problem: ("modules", 3) or ("overrides", "cpu/*")
    name: str  # the module's, or the pattern
    fields: dict[str, Any]  # those that it gives
    part: Record | None  # as it was typed

    @staticmethod
    def of(path: tuple[str | int, ...], name: str, part: Record | None) -> "Layer":
        return Layer(path, name, given_by(part) if part else {}, part)

    @property
    def nulls(self) -> list[str]:
        """None are taken as typed where two lives are among them, as in a dump of all fields."""
        nulls = self.part.model_fields_set - self.fields.keys() if self.part else set()
        return sorted(nulls) if len(nulls.intersection(LIFE_FIELDS)) < 2 else []

    @property
    def place(self) -> str:
        """As messages name it."""
        kind = {"modules": "module", "overrides": "overrides:"}.get(str(self.path[0]))
        return f"{kind} {self.name!r}" if kind else "defaults"

    @property
    def dotted(self) -> str:
        """As a sweep names it."""
        return ".".join(filter(None, (str(self.path[0]), self.name)))


def given_by(part: Record) -> dict[str, Any]:
    values = part.__dict__
    return {field: values[field] for field in part.model_fields_set if values[field] is not None}


def replacing(given: Mapping[str, Any]) -> dict[str, Any]:
    """The fields, with None for each that they take the place of."""
    return {rival: None for field in given for rival in _RIVALS.get(field, ())} | dict(given)


def matching(pattern: str, names: Sequence[str]) -> list[int]:
    """`*` matches any text, and nothing else is special."""
    is_match = re.compile(fnmatch.translate("*".join(map(glob.escape, pattern.split("*"))))).match
    return [number for number, name in enumerate(names) if is_match(name)]


class Inheritance:
    """A problem's modules with all the fields that hold for them."""

    def __init__(
        self,
        typed: Sequence[Module],
        defaults: ModuleFields | None,
        overrides: Mapping[str, ModuleFields],
    ) -> None:
        self.typed = typed
        self._defaults = Layer.of(("defaults",), "", defaults)
        self.shared = [self._defaults] if self._defaults.fields else []  # and then the overrides
        self._matches = dict(_matches_of(overrides, [module.name for module in typed]))
        self._overrides: defaultdict[int, list[Layer]] = defaultdict(list)  # by module
        for pattern, fields in overrides.items():
            self.shared.append(Layer.of(("overrides", pattern), pattern, fields))
            for number in self._matches[pattern]:
                self._overrides[number].append(self.shared[-1])
        self.modules = list(map(self._completed, range(len(typed)))) if self.shared else typed

    def layers_of(self, number: int) -> list[Layer]:
        """All that hold for a module. Each wins over those before it."""
        module = self.typed[number]
        own = Layer.of(("modules", number), module.name, module)
        return [self._defaults, own, *self._overrides.get(number, ())]

    def modules_under(self, path: tuple[str | int, ...]) -> Sequence[int]:
        """Those that the layer with this path holds for."""
        if path[0] == "defaults":
            return range(len(self.typed))
        return [path[1]] if isinstance(path[1], int) else self._matches[path[1]]

    def hidden_fields(self) -> Iterator[tuple[str, str, str]]:
        """The place, field and option where an option from an earlier layer replaces a field."""
        replaced: dict[int, dict[str, str]] = {}  # by a list of options, which modules share
        for number, module in enumerate(self.modules if self.shared else ()):
            options = module.options or ()
            if id(options) not in replaced:
                replaced[id(options)] = {
                    field: each.name for each in options for field in replacing(given_by(each))
                }
            for layer in reversed(self.layers_of(number)) if options else ():
                if "options" in layer.fields:
                    break
                for field in sorted(layer.fields.keys() & replaced[id(options)].keys() - {"name"}):
                    yield layer.place, field, replaced[id(options)][field]

    def idle_nulls(self) -> Iterator[tuple[str, str]]:
        """The place and field where a null was typed, and a shared value holds all the same."""
        for number, module in enumerate(self.modules if self.shared else ()):
            for layer in self.layers_of(number)[1:]:
                for field in layer.nulls:
                    if getattr(module, field) is not None:
                        yield layer.place, field

    def _completed(self, number: int) -> Module:
        fields: dict[str, Any] = {}
        for layer in self.layers_of(number):
            fields |= replacing(layer.fields)
        module = self.typed[number]
        if not fields.get("options"):  # what is said of many is then not meant for this one
            fields["mixing"] = module.mixing
        return module.model_copy(update=fields)


def _matches_of(patterns: Collection[str], names: list[str]) -> Iterator[tuple[str, list[int]]]:
    numbers = {name: [number] for number, name in enumerate(names)} if patterns else {}
    for pattern in patterns:
        found = matching(pattern, names) if "*" in pattern else numbers.get(pattern)
        if not found:
            hint = _nearest(pattern, names)
            raise ProblemError(f"overrides: {pattern!r}: matches no module{hint}")
        yield pattern, found


def _nearest(pattern: str, names: Sequence[str]) -> str:
    """An instance that is opened into its parts is no module itself."""
    parts = f"{pattern}/*"
    return f"; did you mean {parts!r}?" if matching(parts, names) else suggestion(pattern, names)
