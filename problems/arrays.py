"""Array types, and helpers for ragged tables stored flat."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]


def ranges(first: Ints, count: Ints) -> tuple[Ints, Ints]:
    """Spell out many integer ranges at once: which range each value is from, and the value."""
    origin = np.repeat(np.arange(len(count)), count)
    return origin, np.arange(len(origin)) + (first + count - count.cumsum())[origin]


def first_minima(values: Floats, starts: Ints, owner: Ints) -> Ints:
    """The place of each group's first smallest value; `owner` gives every value's group."""
    hits: Ints = (values == np.minimum.reduceat(values, starts)[owner]).nonzero()[0]
    return hits if len(hits) == len(starts) else hits[hits.searchsorted(starts)]


def group_starts(owner: Ints, groups: int) -> Ints:
    """Where each group begins in the sorted array `owner`."""
    return owner.searchsorted(np.arange(groups))


def rows_by_number(numbers: Ints) -> Iterator[tuple[int, Ints]]:
    """Each number with the rows that have it. A row with -1 has none."""
    order = numbers.argsort(kind="stable")
    for rows in np.split(order, np.diff(numbers[order]).nonzero()[0] + 1):
        if len(rows) and numbers[rows[0]] >= 0:
            yield int(numbers[rows[0]]), rows
