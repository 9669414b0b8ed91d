"""Add spares to each span, batch by batch, until more would be of no use."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from problems.arrays import Bools, Floats, Ints, group_starts, ranges
from problems.candidates.catalog import Candidates, Catalog
from problems.candidates.spans import Spans
from problems.errors import ProblemError
from problems.losses import WORST_LOSS
from problems.models.assembly import effort
from problems.tolerances import NEGLIGIBLE

MOST_CANDIDATES = 3_000_000
FIRST_BATCH = 12
EFFORT_AT_A_TIME = 320_000  # between two looks at the clock: some hundredths of a second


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
    """A span is cut once `keep` of its candidates are as good as any with more spares could be.

    That is, within `negligible` of its floor; or else once they lose no more than `enough`.
    """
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
        cut[growing] = (best[growing, -1] <= done) & spans.may_be_cut[growing]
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
    """With whether time ran out, in which case what was not assessed is taken to fail.

    Slow models go last, fewest spares first, and each of their pools is assessed only once.
    """
    efforts = np.array(list(map(effort, catalog.schemes)))
    if efforts.max() == 1:
        return catalog.loss(candidates), False
    efforts, loss = efforts[catalog.scheme[candidates.variant]], np.empty(len(candidates))
    quick, slow = np.flatnonzero(efforts == 1), np.flatnonzero(efforts > 1)
    loss[quick] = catalog.loss(candidates[quick])
    slow = slow[(candidates.units - candidates.required)[slow].argsort(kind="stable")]
    known, pools = catalog.listed_losses, list(map(tuple, candidates[slow].rows[:, :3].tolist()))
    new = np.flatnonzero([pool not in known for pool in pools])
    ends = np.flatnonzero(np.diff(efforts[slow[new]].cumsum() // EFFORT_AT_A_TIME)) + 1
    out_of_time = False
    for batch in filter(len, np.split(new, ends)):
        if out_of_time := expired():
            break
        losses = catalog.loss(candidates[slow[batch]]).tolist()
        known.update(zip(map(pools.__getitem__, batch), losses, strict=True))
    loss[slow] = [known.get(pool, WORST_LOSS) for pool in pools]
    return loss, out_of_time
