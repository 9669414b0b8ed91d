"""The one search for rows that add up."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from math import log10
from typing import NamedTuple

from problems.readers.tables.figures import addend, if_readable, rounding_of
from problems.readers.tables.state import Column, Line, Role, Table
from problems.readers.tables.vocabulary.titles import is_a_grade

# Totals are often added up before their parts are rounded for show.
LEAST_ROUNDING, MOST_ROUNDING = 1e-3, 0.02
MOST_MARGIN = 1.5  # a parent may hold this much over its parts, such as for its housing
SEARCHED_ROWS = 2_000  # in a longer table, sums that nothing marks would be lost among chance ones
MOST_COUNT = 10**12  # no larger one is multiplied out: its module is refused anyway


class Compared(NamedTuple):
    """One figure of a row, as a multiple of the sum of some parts' figures."""

    column: Column
    plain: float
    counted: float  # of their sum times their quantities
    off: float  # relative, by the reading of the quantities that comes nearest
    rounding: float
    digits: int  # by chance, one row in ten to this power agrees as well

    @property
    def agrees(self) -> bool:
        return self.off <= self.rounding

    @property
    def is_about_the_sum(self) -> bool:
        return any(1 - self.rounding <= each <= MOST_MARGIN for each in (self.plain, self.counted))


class Sum(NamedTuple):
    """A row beside a run of parts."""

    total: Line
    run: range  # in `parts`
    parts: Sequence[Line]
    figures: list[Compared]

    @property
    def lines(self) -> Sequence[Line]:
        return self.parts[self.run.start : self.run.stop]

    @property
    def agreeing(self) -> list[Compared]:
        """With one life at most, as an MTBF only repeats a rate."""
        found = [each for each in self.figures if each.agrees]
        return [each for each in found if not each.column.is_life or each is found[0]]

    @property
    def digits(self) -> int:
        return sum(each.digits for each in self.agreeing)

    @property
    def is_exact(self) -> bool:
        """Round rates often add up by chance, and then the other figures are only near."""
        return all(each.off <= each.rounding / 2 for each in self.figures)

    @property
    def adds_up(self) -> bool:
        """Its life is the sum, if it has one, and more of its figures are than are far from it."""
        lives = [each.agrees for each in self.figures if each.column.is_life]
        amounts = (each for each in self.figures if not each.column.is_life)
        misses = sum(not (each.agrees or each.is_about_the_sum) for each in amounts)
        return len(self.agreeing) > misses and (any(lives) or not lives)


class Sums:
    """Running sums over a list of parts, which may grow, so that any run adds up in one step."""

    def __init__(self, table: Table, parts: Sequence[Line]) -> None:
        lives = [each for each in table.columns if each.is_life]
        amounts = [c for c in table.columns if c.is_resource and not is_a_grade(c.resource)]
        self.parts = parts
        self._running = {column: ([0.0], [0.0]) for column in lives + amounts}

    def compare(self, total: Line, run: range, share: float = 1) -> Sum:
        """`share` is what the sums are to be multiplied by, as for a margin."""
        figures, count = [], max(total.count, 1)
        for column in self._running:
            value, figure = addend(column, total.row) / share, if_readable(column, total.row)
            sums = [each[run.stop] - each[run.start] for each in self._sums(column)]
            if figure and value and min(sums) > 0:
                plain, counted = value / sums[0], value * total.times * count / sums[1]
                off = min(abs(1 / r - 1) for r in (plain, counted, plain * count, counted / count))
                near = min(max(2 * rounding_of(column, total.row), LEAST_ROUNDING), MOST_ROUNDING)
                own = len(f"{value:.3e}"[:5].replace(".", "").rstrip("0"))  # 1 / MTBF may be round
                digits = min(figure.digits, own, round(-log10(near)))
                figures.append(Compared(column, plain, counted, off, near, digits))
        return Sum(total, run, self.parts, figures)

    def search(self, total: Line, starts: Sequence[int], share: float = 1) -> Sum | None:
        """The run from one of `starts` to the last part with which most of its figures agree."""
        near = set[int]()
        for column, times in product(self._running, {1, total.count}):
            value = addend(column, total.row) * times / share
            for sums in self._sums(column) if value else ():
                place = bisect_left(starts, sums[-1] - value, key=sums.__getitem__)
                for start in starts[max(place - 1, 0) : place + 1]:
                    if abs(sums[-1] - sums[start] - value) <= MOST_ROUNDING * value:
                        near.add(start)
        runs = (range(start, len(self.parts)) for start in sorted(near))
        found = (self.compare(total, run, share) for run in runs)
        return max((each for each in found if each.agreeing), key=_strength, default=None)

    def _sums(self, column: Column) -> tuple[list[float], list[float]]:
        """Up to each part, without and with the quantities."""
        plain, counted = self._running[column]
        for part in self.parts[len(plain) - 1 :]:
            value = addend(column, part.row)
            plain.append(plain[-1] + value)
            counted.append(counted[-1] + value * part.count * part.times)
        return plain, counted


def risk(table: Table, line: Line) -> float:
    """Its failure rate, or what stands for that; 0 if it has none."""
    addends = (addend(column, line.row) for column in table.columns if column.is_life)
    return next(filter(None, addends), 0.0)


def _strength(found: Sum) -> tuple[bool, int, float]:
    return found.adds_up, found.digits, -sum(each.off for each in found.agreeing)


Judge = Callable[[Line, Sums, Sequence[int]], Sum | None]


def sums_among(table: Table, lines: Sequence[Line], judge: Judge) -> Iterator[Sum]:
    """What `judge` finds of each line, from the parts before it and where their sections start.

    A module that it finds to be a sum is no part of later ones.
    """
    parts: list[Line] = []
    sums, starts, group = Sums(table, parts), [0], ""
    for above, line in zip([None, *lines], lines, strict=False):
        found = judge(line, sums, starts) if line.has_figures and parts else None
        if found:
            yield found
        elif line.role is Role.MODULE:
            if above and parts and (above is not parts[-1] or _is_apart(above, line, group)):
                starts.append(len(parts))
            parts.append(line)
            group = line.group or group


def _is_apart(above: Line, line: Line, group: str) -> bool:
    is_in_another = line.group not in ("", group) or line.parent is not above.parent
    return is_in_another or line.is_set_off_from(above)
