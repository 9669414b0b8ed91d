"""Add spares to each span, batch by batch, until more would be of no use."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from problems.arrays import Bools, Floats, Ints, group_starts, ranges
from problems.candidates.catalog import Candidates, Catalog
from problems.candidates.spans import Spans
from problems.errors import ProblemError
from problems.losses import WORST_LOSS
from problems.models.assembly import is_batched
from problems.tolerances import NEGLIGIBLE

MOST_CANDIDATES = 3_000_000
FIRST_BATCH = 12
SLOW_BATCH = 16


class PurePools(NamedTuple):
    """The candidates whose units are all of one variant."""

    span: Ints  # of each candidate, ascending
    candidates: Candidates
    loss: Floats
    cut: Bools  # which spans ended before their most units, with nothing left to gain
    incomplete: bool  # time ran out


def add_spares(
    catalog: Catalog,
    spans: Spans,
    negligible: Floats,
    enough: Floats | float,
    expired: Callable[[], bool],
    keep: int = 1,
) -> PurePools:
    """A span is cut once `keep` of its candidates are as good as any with more spares could be."""
    smallest, batches = spans.smallest, []
    step, last = catalog.groups[smallest.variant], np.minimum(spans.most, spans.limit)
    cut, incomplete = np.zeros(len(smallest), dtype=bool), False
    best, enough = np.full((len(smallest), keep), np.inf), np.broadcast_to(enough, len(smallest))
    growing, first, size, total = np.arange(len(smallest)), smallest.units, FIRST_BATCH, 0
    while len(growing):
        count = np.minimum((last[growing] - first) // step[growing] + 1, size)
        total += int(count.sum())
        if total > MOST_CANDIDATES:
            raise too_many(catalog, spans, growing[first.argmax()])
        row, added = ranges(np.zeros_like(count), count)
        span = growing[row]
        units = first[row] + added * step[span]
        candidates = catalog.pure(smallest.variant[span], smallest.required[span], units)
        loss, incomplete = _losses(catalog, candidates, expired)
        batches.append((span, candidates, loss))
        ends = count.cumsum()
        first = first + count * step[growing]
        if incomplete or not (more := first <= spans.most[growing]).any():
            break
        best[growing] = _lowest(best[growing], row, loss)
        growing, first = growing[more], first[more]
        floor = catalog.loss(candidates[ends[more] - 1], figure="floor")
        # A floor is known only to its own rounding, and more spares are lost in that too.
        done = np.maximum(floor * (1 + NEGLIGIBLE) + negligible[growing], enough[growing])
        cut[growing] = best[growing, -1] <= done
        more = ~cut[growing] & (first <= last[growing])
        growing, first = growing[more], first[more]
        size += size // 2
    if len(batches) == 1:
        return PurePools(*batches[0], cut, incomplete)
    each_span, each_batch, losses = zip(*batches, strict=True)
    span = np.concatenate(each_span)
    order = span.argsort(kind="stable")
    return PurePools(
        span[order],
        Candidates.join(each_batch)[order],
        np.concatenate(losses)[order],
        cut,
        incomplete,
    )


def too_many(catalog: Catalog, spans: Spans, span: int) -> ProblemError:
    return ProblemError(
        f"{catalog.variants[spans.smallest.variant[span]].place}: units: too many to choose from "
        f"(the limits are {spans.limit[span]:,} units here, and {MOST_CANDIDATES:,} candidates in "
        "all); narrow them with min and max"
    )


def _lowest(so_far: Floats, row: Ints, loss: Floats) -> Floats:
    """Each row's lowest losses, ascending, once it has these too."""
    rows, keep = so_far.shape
    if keep == 1:  # no need to sort
        least = np.minimum.reduceat(loss, group_starts(row, rows))
        return so_far.clip(max=least[:, None])
    row, loss = np.append(np.arange(rows).repeat(keep), row), np.append(so_far, loss)
    order = np.lexsort((loss, row))
    lowest: Floats = loss[order][group_starts(row[order], rows)[:, None] + np.arange(keep)]
    return lowest


def _losses(
    catalog: Catalog, candidates: Candidates, expired: Callable[[], bool]
) -> tuple[Floats, bool]:
    """Slow models go last, fewest spares first. What there is no time for is taken to fail."""
    batched = list(map(is_batched, catalog.schemes))
    if all(batched):
        return catalog.loss(candidates), False
    loss, quick = (
        np.full(len(candidates), WORST_LOSS),
        np.array(batched)[catalog.scheme[candidates.variant]],
    )
    loss[quick] = catalog.loss(candidates[np.flatnonzero(quick)])
    slow = np.flatnonzero(~quick)
    slow = slow[(candidates.units - candidates.required)[slow].argsort(kind="stable")]
    for start in range(0, len(slow), SLOW_BATCH):
        if expired():
            return loss, True
        rows = slow[start : start + SLOW_BATCH]
        loss[rows] = catalog.loss(candidates[rows])
    return loss, False
