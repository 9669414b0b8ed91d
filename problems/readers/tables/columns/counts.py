"""Whether a column's numbers could count the parts."""

import math
import re
from itertools import pairwise
from statistics import median

from problems.readers.sheets import Cell
from problems.readers.tables.cells import text_of
from problems.readers.tables.vocabulary import units
from problems.readers.tables.vocabulary.titles import is_a_grade

SMALL_COUNT = 12  # a column of whole numbers whose median is at most this could be a quantity


def could_be_counts(title: str, cells: list[Cell]) -> bool:
    """Larger ones too under "Cells per pack", but not under "Samples per second"."""
    thing = title.partition(" per ")[2]
    most = math.inf if thing and not units.hours_in(thing) else SMALL_COUNT
    return not is_a_grade(title) and are_small_counts(cells, most)


def values_of(cells: list[Cell]) -> list[float]:
    texts = (text_of(cell).replace(",", ".") for cell in cells)
    return [float(text) for text in texts if re.fullmatch(r"\d*\.?\d+(?:[eE][+-]?\d+)?", text)]


def is_in_order(cells: list[Cell]) -> bool:
    """As item numbers are, which may start again in each section."""
    steps = list(pairwise(values_of(cells)))
    return all(later >= earlier for earlier, later in steps) or all(
        later in (1, earlier + 1) for earlier, later in steps
    )


def are_small_counts(cells: list[Cell], most: float = SMALL_COUNT) -> bool:
    values = values_of(cells)
    whole = bool(values) and all(value.is_integer() for value in values)
    return whole and set(values) != {1} and median(values) <= most
