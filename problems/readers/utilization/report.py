"""A report's tree of instances, and the modules that it makes at a depth."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from problems.errors import ProblemError, cut_short
from problems.readers.tables.vocabulary.labels import OWN
from problems.readers.text import Note
from problems.schema import quantities
from problems.schema.warnings import first_few

MOST_NAMED = 5  # in a note
MOST_SHARERS = 2  # of one LUT or ALM
DECIMALS = 6  # that are kept of a difference, as the reports give one

Amounts = dict[str, float]


@dataclass
class Instance:
    name: str
    total: Amounts  # with all that it holds
    own: Amounts  # as far as the report gives it
    children: list["Instance"] = field(default_factory=list)

    @property
    def own_logic(self) -> Amounts:
        """A report may leave small instances out, and children may share a LUT: so the larger."""
        return {
            resource: max(
                self.own.get(resource, 0.0),
                round(total - self._in_children(resource), DECIMALS),
            )
            for resource, total in self.total.items()
        }

    def parts(self, depth: int, path: str = "") -> Iterator[tuple[str, Amounts]]:
        """The paths and amounts of what it is opened into, down to `depth` levels below it."""
        yield path + OWN, self.own_logic
        for child in self.children:
            if depth > 1 and child.children:
                yield from child.parts(depth - 1, f"{path}{child.name}/")
            else:
                yield path + child.name, child.total

    def doubts(self) -> Iterator[str]:
        """Parts share some logic, but no flip-flop. Far more than the whole shows damage."""
        for resource, whole in self.total.items():
            parts = self._in_children(resource)
            if parts > (whole if resource == "ffs" else MOST_SHARERS * whole + len(self.children)):
                yield (
                    f"modules: the instance {self.name!r} has {whole:,.10g} {resource}, but its "
                    f"parts have {parts:,.10g}; if the report was edited, write it again"
                )
        for child in self.children:
            yield from child.doubts()

    @property
    def levels(self) -> int:
        """Below it."""
        return max((1 + child.levels for child in self.children), default=0)

    def _in_children(self, resource: str) -> float:
        return sum(child.total[resource] for child in self.children)


class UtilizationReport(NamedTuple):
    top: Instance
    notes: list[str]  # on how its table was read

    @property
    def warnings(self) -> list[str]:
        return first_few(self.top.doubts())

    def modules(self, depth: Any = None, note: Note = lambda _: None) -> list[dict[str, Any]]:
        try:
            depth = 1 if depth is None else quantities.whole(1)(depth)
        except ValueError as error:
            raise ProblemError(f"depth: {error}") from None
        parts = list(_named_apart(self.top.parts(depth), note))
        used = {name: amounts for name, amounts in parts if any(amounts.values())}
        if not used:
            raise ProblemError("the report's design uses no logic, memory or DSP blocks")
        for line in self.notes:
            note(line)
        count = f"{len(used):,} module{'s' * (len(used) > 1)}"
        note(f"Depth {depth} gives {count}. The deepest level is {max(self.top.levels, 1)}.")
        if unused := [name for name, _ in parts if name not in used]:
            note(f"Left out, as they use nothing: {', '.join(cut_short(unused, MOST_NAMED))}.")
        for resource, total in self.top.total.items():
            if (more := round(sum(each[resource] for each in used.values()) - total, 1)) > 0:
                note(f"The modules use {more:,g} more {resource} than the top, as they share some.")
        return [{"name": name, "uses": dict(amounts)} for name, amounts in used.items()]


def _named_apart(parts: Iterator[tuple[str, Amounts]], note: Note) -> Iterator[tuple[str, Amounts]]:
    seen = Counter[str]()
    for name, amounts in parts:
        seen[name] += 1
        yield (f"{name} ({seen[name]})" if seen[name] > 1 else name), amounts
    if repeated := [name for name, count in seen.items() if count > 1]:
        note(f"Paths that repeat were numbered: {', '.join(cut_short(repeated, MOST_NAMED))}.")
