"""A row under the header, and what has been found out about it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from problems.readers.sheets import Row
from problems.readers.tables.figures import Figures
from problems.readers.tables.vocabulary.titles import is_a_grade

# Totals are often added up before their parts are rounded for show.
LEAST_ROUNDING, MOST_ROUNDING = 1e-3, 0.02
MOST_MARGIN = 1.5  # a parent may hold this much over its parts, such as for its housing
FAR_MORE = 2  # a row is no total of parts that come to so many times its figure

_UP, _DOWN = ("reliability", "availability"), ("unreliability", "unavailability")


@dataclass(eq=False, slots=True)
class Line:
    row: Row
    name: str
    group: str  # its own cell in the subsystem column
    label: str  # the name, or else its first text
    has_life: bool
    has_figures: bool
    count: int = 1  # of the units that its figures may be multiplied by, in a total
    role: str = ""  # empty for a module
    subsystem: str = ""
    times: int = 1  # the quantities of its parents, multiplied


class Match(NamedTuple):
    """How well a row's figures are the sums of other rows'."""

    columns: int = 0  # that add up
    misses: int = 0
    digits: int = 0  # that agree: by chance, one row in ten to this power does as well
    life_differs: bool = False
    is_loose: bool = False  # some figure is further off than its own rounding
    padded: int = 0  # resources that are over their sums, but within a margin

    @property
    def adds_up(self) -> bool:
        return self.columns > self.misses and not self.life_differs


class Sums:
    """Rates and resources as things that add up, with and without the quantities."""

    def __init__(self, figures: Sequence[Figures]) -> None:
        summed = (
            each
            for each in figures
            if each.column.is_life
            or (each.column.is_resource and not is_a_grade(each.column.resource))
        )
        self._figures = sorted(summed, key=lambda each: not each.column.is_life)
        # With a quantity and no line totals, a plain sum of the rows is in doubt.
        self.has_quantities = (
            any(each.column.meaning == "quantity" for each in figures)
            and not any(
                each.column.scope == "total" or each.column.settled for each in self._figures
            )
            and len({each.column.stem for each in self._figures}) == len(self._figures)
        )

    def match(self, total: Line, parts: Sequence[Line], lives: bool = True) -> Match:
        columns = misses = digits = padded = 0
        agreeing_lives, is_loose = list[bool](), False
        for figures in self._figures:
            is_life, value = figures.column.is_life, _addend(figures, total)
            if not value or (
                is_life and not lives and figures.column.meaning.endswith("liability")
            ):
                continue
            rounding, its_digits = _precision(figures, total)
            sums = _sums(figures, parts, FAR_MORE * value * total.count)
            off = min(
                abs(each / (value * times) - 1) for each in sums for times in (1, total.count)
            )
            agrees = off <= rounding
            is_loose |= agrees and off > rounding / 2
            if agrees and not (is_life and any(agreeing_lives)):  # an MTBF only repeats a rate
                columns, digits = columns + 1, digits + its_digits
            if not (agrees or is_life):
                is_padded = any(each <= value <= MOST_MARGIN * each for each in sums)
                misses, padded = misses + (not is_padded), padded + is_padded
            agreeing_lives += [agrees] * is_life
        life_differs = bool(agreeing_lives) and not any(agreeing_lives)
        return Match(columns, misses, digits, life_differs, is_loose, padded)

    def ratios(self, total: Line, parts: Sequence[Line], far: float = FAR_MORE) -> list[float]:
        """Of each of its figures to the parts' plain sum; below 1 / `far`, only a bound."""
        values = ((each, _addend(each, total)) for each in self._figures)
        pairs = ((value, _sums(each, parts, far * value)[0]) for each, value in values if value)
        return [value / whole for value, whole in pairs if whole]

    def risk(self, line: Line) -> float:
        """Its rate, or what stands for that; 0 if it has none."""
        lives = (each for each in self._figures if each.column.is_life)
        return next((value for each in lives if (value := _addend(each, line))), 0.0)


def _sums(figures: Figures, parts: Sequence[Line], enough: float) -> tuple[float, float]:
    """Without and with the quantities. No addend is negative, so it stops once past `enough`."""
    plain = counted = 0.0
    for part in parts:
        addend = _addend(figures, part)
        plain, counted = plain + addend, counted + addend * (part.count * part.times)
        if min(plain, counted) > enough:
            break
    return plain, counted


def _addend(figures: Figures, line: Line) -> float:
    """A cell as a quantity that adds up; 0 if it is none."""
    figure, meaning = figures.if_readable(line.row), figures.column.meaning
    if figure is None or (value := float(figure.value)) <= 0:
        return 0.0
    if meaning in _UP:
        return -math.log(value) if value < 1 else 0.0
    if meaning in _DOWN:
        return -math.log1p(-value) if value < 1 else 0.0
    return 1 / value if meaning == "mtbf" else value


def _precision(figures: Figures, line: Line) -> tuple[float, int]:
    """Of an addend that is not 0: its relative rounding, and its telling digits."""
    figure, meaning = figures.of(line.row), figures.column.meaning
    assert figure
    rounding = figure.rounding
    if meaning in (*_UP, *_DOWN):
        rounding = (
            rounding * (1 if meaning in _UP else float(figure.value)) / _addend(figures, line)
        )
    rounding = min(max(2 * rounding, LEAST_ROUNDING), MOST_ROUNDING)
    return rounding, min(figure.digits, round(-math.log10(rounding)))
