"""The tables that both vendors print: ruled with +---+, with a row for each instance."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from problems.errors import ProblemError, shown
from problems.readers.nesting import MOST_DEPTH
from problems.readers.utilization.report import Amounts, Instance

_NUMBER = r"-[0-9]\.[0-9]|(?:[0-9]{1,3}(?:,[0-9]{3}){1,4}|[0-9]{1,15})(?:\.[0-9]+)?"
# The total; and in brackets the instance's own part, or else the share of the device.
_CELL = re.compile(rf"\s*({_NUMBER})\s*(?:\(\s*(?:({_NUMBER})|<?[0-9.]+ ?%)\s*\)\s*)?")
_RULE = re.compile(r"\s*\+-[-+]*\s*")
_WORKING = re.compile(r"\s*\[=.*\]")  # ALMs needed [=A-B+C]

# By title: a resource, and how much of it one of the column's is.
Resources = Mapping[str, tuple[str, float]]


class FramedTable(NamedTuple):
    lines: Sequence[str]  # of the whole file
    header: int  # the place of its titles among them
    bar: str  # between its cells

    @property
    def titles(self) -> list[str]:
        return [" ".join(each.split()) for each in self._cells(self.header)]

    @property
    def is_ruled(self) -> bool:
        return self.header + 1 < len(self.lines) and self._is_rule(self.header + 1)

    def tree(self, resources: Resources) -> Instance:
        """Each row is under the last one that is indented less."""
        path: list[tuple[int, Instance]] = []
        for place, indent, instance in self._instances(resources):
            if path and indent <= path[0][0]:
                raise _refusal(place, f"{instance.name!r} is not indented under the top instance")
            while path and indent <= path[-1][0]:
                path.pop()
            if path:
                path[-1][1].children.append(instance)
            path.append((indent, instance))
            if len(path) > MOST_DEPTH:
                raise _refusal(place, f"is nested deeper than the limit of {MOST_DEPTH} levels")
        if not path:
            raise _refusal(self.header, "the table has no instances")
        return path[0][1]

    def note(self, resources: Resources) -> str:
        columns = self._columns(resources)
        read = "; ".join(
            f"{self.titles[place]} = " + f"{size:g} " * (size != 1) + resource
            for place, resource, size in columns
        )
        taken = {0, *(place for place, _, _ in columns)}
        others = ", ".join(title for n, title in enumerate(self.titles) if n not in taken)
        return f"Columns: {read}." + f" Passed over: {others}." * bool(others)

    def _columns(self, resources: Resources) -> list[tuple[int, str, float]]:
        titles = [_WORKING.sub("", title) for title in self.titles]
        for title in (each for each in resources if titles.count(each) > 1):
            raise _refusal(self.header, f"the column {title!r} is there twice")
        columns = [(n, *resources[title]) for n, title in enumerate(titles) if title in resources]
        if not columns:
            raise _refusal(self.header, f"has none of the columns {', '.join(resources)}")
        return columns

    def _instances(self, resources: Resources) -> Iterator[tuple[int, int, Instance]]:
        """Each with the place of its line, and its indent."""
        columns, titles = self._columns(resources), self.titles
        for place in range(self.header + 2, len(self.lines)):
            if self._is_rule(place):
                return self._refuse_rows_after(place)
            cells = self._cells(place)
            if len(cells) != len(titles) or not cells[0].strip():
                cause = f"is not a row of an instance with its {len(titles)} cells"
                raise _refusal(place, f"{cause}; was the report cut short, or edited?")
            total: Amounts = {}
            own: Amounts = {}
            for column, resource, size in columns:
                if not (found := _CELL.fullmatch(cells[column])):
                    cell = shown(cells[column].strip())
                    raise _refusal(place, f"column {titles[column]!r}: {cell} is not a number")
                total[resource] = total.get(resource, 0.0) + size * _amount(found[1])
                if found[2]:
                    own[resource] = own.get(resource, 0.0) + size * _amount(found[2])
            name = cells[0].expandtabs().rstrip()
            yield place, len(name) - len(name.lstrip()), Instance(name.lstrip(), total, own)
        raise _refusal(len(self.lines) - 1, "the table does not end; was the report cut short?")

    def _refuse_rows_after(self, rule: int) -> None:
        if rule + 1 < len(self.lines) and len(self._cells(rule + 1)) == len(self.titles):
            raise _refusal(rule + 1, "is a row under the end of the table; was the report edited?")

    def _cells(self, place: int) -> list[str]:
        return self.lines[place].split(self.bar)[1:-1]

    def _is_rule(self, place: int) -> bool:
        return bool(_RULE.fullmatch(self.lines[place]))


def _amount(text: str) -> float:
    """Quartus's ALMs needed are a difference of estimates, which can fall just under 0."""
    return max(0.0, float(text.replace(",", "")))


def _refusal(place: int, cause: str) -> ProblemError:
    return ProblemError(f"line {place + 1}: {cause}")
