"""Find the points that no other point beats."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from problems.arrays import Floats, Ints
from problems.tolerances import SAME_FIGURE

BLOCK = 256
MOST_GRID_CELLS = 8_000_000


class TooManyError(Exception):
    """More points than the caller is willing to wait for."""


def undominated(points: Floats, most: float = np.inf) -> Ints:
    """The columns that no other is ≤ in every row, in order. Of equal columns, the first.

    Where finding them takes time for every pair, it gives up on finding more than `most`.
    """
    order = np.lexsort(points[::-1])
    # From here on only an earlier point can beat a later one, and the first row says no more.
    rest = points[1:].take(order, axis=1)
    if len(rest) == 0:
        return order[:1]
    if len(rest) == 1:
        lowest = np.minimum.accumulate(rest[0])
        keep: Ints = np.diff(lowest, prepend=np.inf).nonzero()[0]
    else:
        on_grid = _by_grid(rest) if len(order) > BLOCK else None
        keep = _by_blocks(rest, most) if on_grid is None else on_grid
    return np.sort(order[keep])


def undominated_by_module(points: Floats, starts: Ints) -> Iterator[Ints]:
    """For each module in turn, its candidates (columns) that no other of its own beats."""
    for start, end in pairwise([*starts.tolist(), points.shape[1]]):
        yield start + undominated(points[:, start:end])


def front_layers(points: Floats, layers: int, most: float = np.inf) -> Ints:
    """The undominated columns, then those of the rest, and so on, in order.

    A column that is left out is beaten by one in every layer.
    """
    left = np.ones(points.shape[1], dtype=bool)
    for _ in range(layers):
        if len(columns := np.flatnonzero(left)):
            front = undominated(points.take(columns, axis=1), most)
            left[columns[front]], most = False, most - len(front)
    return np.flatnonzero(~left)


def without_rounding(points: Floats) -> Floats:
    """Each row as ranks, in which values that differ only by rounding are equal."""
    ranks = np.empty(points.shape)
    for row, ranked in zip(points, ranks, strict=True):
        order = row.argsort()
        ranked[order] = (np.diff(row[order], prepend=0) > SAME_FIGURE * row[order]).cumsum()
    return ranks


def _by_grid(points: Floats) -> Ints | None:
    """Where rows hold few distinct values: spread the earliest point through a table of them."""
    ranks = [np.unique(row, return_inverse=True)[1] for row in points]
    shape = [int(rank.max()) + 1 for rank in ranks]
    if np.prod(shape, dtype=float) > min(MOST_GRID_CELLS, 100 * points.shape[1]):
        return None
    cells, places = np.ravel_multi_index(ranks, shape), np.arange(points.shape[1], dtype=np.int32)
    earliest = np.full(shape, len(places), dtype=np.int32)
    np.minimum.at(earliest.reshape(-1), cells, places)
    for axis in range(len(shape)):
        np.minimum.accumulate(earliest, axis=axis, out=earliest)
    return np.flatnonzero(earliest.reshape(-1)[cells] == places)


def _by_blocks(points: Floats, most: float) -> Ints:
    """Settle the earliest points among themselves, strike out all that they beat, and repeat."""
    left, kept = np.arange(points.shape[1]), []
    while len(left):
        size = max(8, min(BLOCK, 4_000_000 // len(left)))
        head = points[:, :size]
        unbeaten = ~np.triu((head[:, :, None] <= head[:, None, :]).all(axis=0), 1).any(axis=0)
        kept.append(left[:size][unbeaten])
        if (most := most - len(kept[-1])) < 0:
            raise TooManyError
        head, points, left = head[:, unbeaten], points[:, size:], left[size:]
        beats = head[0, :, None] <= points[0]
        for mine, theirs in zip(head[1:], points[1:], strict=True):
            beats &= mine[:, None] <= theirs
        alive = ~beats.any(axis=0)
        points, left = points.compress(alive, axis=1), left[alive]
    return np.concatenate(kept)
