"""A row under the header, and what has been found out about it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from problems.readers.sheets import Row
from problems.readers.tables.figures import Figures

# Totals are often added up before their parts are rounded for show.
LEAST_ROUNDING, MOST_ROUNDING = 1e-3, 0.02
MOST_MARGIN = 1.5  # a parent may hold this much over its parts, such as for its housing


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

    @property
    def adds_up(self) -> bool:
        return self.columns > self.misses and not self.life_differs


class Sums:
    """Rates and resources as things that add up, with and without the quantities."""

    def __init__(self, figures: Sequence[Figures]) -> None:
        summed = (each for each in figures if each.column.is_life or each.column.is_resource)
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
        columns = misses = digits = 0
        agreeing_lives, is_loose = list[bool](), False
        for figures in self._figures:
            is_life = figures.column.is_life
            value, rounding, its_digits = _addend(figures, total)
            if not value or (
                is_life and not lives and figures.column.meaning.endswith("liability")
            ):
                continue
            addends = [(_addend(figures, part)[0], part.count * part.times) for part in parts]
            sums = sum(each for each, _ in addends), sum(each * count for each, count in addends)
            off = min(
                abs(each / (value * times) - 1) for each in sums for times in (1, total.count)
            )
            agrees = off <= rounding
            is_loose |= agrees and off > rounding / 2
            if agrees and not (is_life and any(agreeing_lives)):  # an MTBF only repeats a rate
                columns, digits = columns + 1, digits + its_digits
            misses += not (
                agrees or is_life or any(each <= value <= MOST_MARGIN * each for each in sums)
            )
            agreeing_lives += [agrees] * is_life
        return Match(
            columns, misses, digits, bool(agreeing_lives) and not any(agreeing_lives), is_loose
        )

    def ratios(self, total: Line, parts: Sequence[Line]) -> list[float]:
        """Of each of its figures to the parts' plain sum."""
        pairs = (
            (_addend(f, total)[0], sum(_addend(f, part)[0] for part in parts))
            for f in self._figures
        )
        return [value / whole for value, whole in pairs if value and whole]

    def risk(self, line: Line) -> float:
        """Its rate, or what stands for that; 0 if it has none."""
        lives = (each for each in self._figures if each.column.is_life)
        return next((value for each in lives if (value := _addend(each, line)[0])), 0.0)


def _addend(figures: Figures, line: Line) -> tuple[float, float, int]:
    """A cell as a quantity that adds up, its relative rounding, and its telling digits."""
    figure, meaning = figures.if_readable(line.row), figures.column.meaning
    meaning = meaning.replace("availability", "reliability")  # they multiply alike
    if figure is None or (value := float(figure.value)) <= 0:
        return 0.0, 0.0, 0
    rounding = figure.rounding
    if meaning == "mtbf":
        value = 1 / value
    elif meaning.endswith("reliability"):
        if value >= 1:
            return 0.0, 0.0, 0
        loss = -math.log(value) if meaning == "reliability" else -math.log1p(-value)
        value, rounding = loss, rounding * (1 if meaning == "reliability" else value) / loss
    rounding = min(max(2 * rounding, LEAST_ROUNDING), MOST_ROUNDING)
    return value, rounding, min(figure.digits, round(-math.log10(rounding)))
