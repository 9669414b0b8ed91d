"""List the builds that an optimum could use.

A range of units ends at the first of: its `max`; what the budgets can pay for once every other
module has its cheapest build; and the count after which all further spares together could not
change the system's loss by NEGLIGIBLE of itself, which is less than the rounding forgiven in a
target. A design with more units is matched by one that is listed and uses no more of anything.
"""

from itertools import groupby
from typing import NamedTuple

import numpy as np

from problems.arrays import Bools, Floats, Ints, group_starts, ranges
from problems.catalog import Builds, Catalog
from problems.dominance import TooManyError
from problems.errors import ProblemError
from problems.mixes import MOST_MIXES, Kinds, list_mixes
from problems.schema import TOLERANCE
from problems.spans import Spans, spans_of

MOST_CANDIDATES = 3_000_000
NEGLIGIBLE = 5e-14
SMALLEST_LOSS = 1e-200  # anything less counts as no loss at all
FIRST_BATCH = 12


class Candidates(NamedTuple):
    """Builds in order of module, with their losses and a row of usage per resource."""

    builds: Builds
    module: Ints
    loss: Floats
    usage: Floats
    # Where a module's listing ended at its model's limit: the most of the minimised resource for
    # which the listing is still complete, and the refusal if no design costs that little.
    complete_up_to: tuple[float, ProblemError] | None = None


def list_candidates(catalog: Catalog, least_loss: float | None = None) -> Candidates:
    """`least_loss`, if given, is the least system loss that is of interest."""
    problem, spans = catalog.problem, spans_of(catalog)
    if least_loss is not None:
        return _list(catalog, spans, np.full(len(spans.most), least_loss))[0]
    # What is negligible depends on the optimum's loss. A module that pays in the minimised
    # resource is sized by the target; for the rest, guess the loss, check the guess, go deeper.
    guess = min(1e-6, problem.loss_limit)
    while True:
        listed, cut = _list(catalog, spans, np.where(spans.minimized, problem.loss_limit, guess))
        if not (cut & ~spans.minimized).any() or guess < SMALLEST_LOSS:
            return listed
        if _always_loses(catalog, listed, guess):
            return listed
        guess = max(guess * guess, SMALLEST_LOSS / 2)


def _list(catalog: Catalog, spans: Spans, least_loss: Floats) -> tuple[Candidates, Bools]:
    share = NEGLIGIBLE / len(catalog.problem.modules)
    negligible = np.maximum(np.minimum(least_loss, 1) * share, SMALLEST_LOSS)
    span, builds, loss, cut = _add_spares(catalog, spans, negligible)
    unfinished = np.flatnonzero(~cut & (spans.most > spans.limit))
    if not spans.minimized[unfinished].all():
        raise _too_many(catalog, spans, unfinished[spans.minimized[unfinished].argmin()])
    largest = builds[span.searchsorted(unfinished, side="right") - 1]
    if catalog.mix_width:
        most = np.maximum.reduceat(builds.units, group_starts(span, len(cut)))
        mixes = _mixes(catalog, spans, most, negligible)
        pure = np.flatnonzero(~catalog.mixed[builds.variant])
        builds, loss = (
            Builds.join([builds[pure], mixes]),
            np.append(loss[pure], catalog.loss(mixes)),
        )
        if len(pure):
            order = catalog.module[builds.variant].argsort(kind="stable")
            builds, loss = builds[order], loss[order]
    loss[loss < SMALLEST_LOSS] = 0
    listed = Candidates(builds, catalog.module[builds.variant], loss, catalog.usage(builds))
    if not len(unfinished):
        return listed, cut
    row, starts = (
        catalog.resources.index(catalog.problem.minimize or ""),
        group_starts(listed.module, len(catalog.problem.modules)),
    )
    cheapest = np.minimum.reduceat(listed.usage[row], starts)
    reach = cheapest.sum() + catalog.usage(largest)[row] - cheapest[catalog.module[largest.variant]]
    refusal = _too_many(catalog, spans, unfinished[reach.argmin()])
    return listed._replace(complete_up_to=(float(reach.min()), refusal)), cut


def _too_many(catalog: Catalog, spans: Spans, span: int) -> ProblemError:
    return ProblemError(
        f"{catalog.variants[spans.smallest.variant[span]].place}: units: too many to choose from "
        f"(the limits are {spans.limit[span]:,} units here, and {MOST_CANDIDATES:,} candidates in "
        "all); narrow them with min and max"
    )


def _add_spares(
    catalog: Catalog, spans: Spans, negligible: Floats
) -> tuple[Ints, Builds, Floats, Bools]:
    """Grow each span to its most units, or until what is left to gain is negligible.

    Gives each build's span, the builds, their losses, and which spans ended the second way.
    """
    smallest, batches = spans.smallest, []
    step, last = catalog.groups[smallest.variant], np.minimum(spans.most, spans.limit)
    cut = np.zeros(len(smallest), dtype=bool)
    best = np.full(len(smallest), np.inf)
    growing, first, size, total = np.arange(len(smallest)), smallest.units, FIRST_BATCH, 0
    while len(growing):
        count = np.minimum((last[growing] - first) // step[growing] + 1, size)
        total += int(count.sum())
        if total > MOST_CANDIDATES:
            raise _too_many(catalog, spans, growing[first.argmax()])
        row, added = ranges(np.zeros_like(count), count)
        span = growing[row]
        units = first[row] + added * step[span]
        builds = catalog.pure(smallest.variant[span], smallest.required[span], units)
        loss = catalog.loss(builds)
        batches.append((span, builds, loss))
        ends = count.cumsum()
        best[growing] = np.minimum(best[growing], np.minimum.reduceat(loss, ends - count))
        first = first + count * step[growing]
        if not (more := first <= spans.most[growing]).any():
            break
        growing, first = growing[more], first[more]
        floor = catalog.loss(builds[ends[more] - 1], figure="floor")
        # A floor is known only to its own rounding, and more spares are lost in that too.
        cut[growing] = best[growing] <= floor * (1 + NEGLIGIBLE) + negligible[growing]
        more = ~cut[growing] & (first <= last[growing])
        growing, first = growing[more], first[more]
        size += size // 2
    if len(batches) == 1:
        return *batches[0], cut
    each_span, parts, losses = zip(*batches, strict=True)
    span = np.concatenate(each_span)
    order = span.argsort(kind="stable")
    return span[order], Builds.join(parts)[order], np.concatenate(losses)[order], cut


def _mixes(catalog: Catalog, spans: Spans, most: Ints, negligible: Floats) -> Builds:
    """The mixed pools. None needs more units of a kind than the `most` of its pure pool."""
    smallest, minimize = spans.smallest, catalog.problem.minimize
    counted = np.isfinite(catalog.budgets) | [name == minimize for name in catalog.resources]
    if not counted.any():
        counted[:] = True
    hazard = catalog.hazard(np.arange(len(catalog.variants)), np.ones(1))
    keys = list(
        zip(catalog.module[smallest.variant].tolist(), smallest.required.tolist(), strict=True)
    )
    in_order = sorted(
        np.flatnonzero(catalog.mixed[smallest.variant]).tolist(), key=keys.__getitem__
    )
    parts, total = [], 0
    for (module, required), group in groupby(in_order, key=keys.__getitem__):
        rows = np.array(list(group))
        variants = smallest.variant[rows]
        kinds = Kinds(hazard[variants], catalog.uses[:, variants][counted], most[rows])
        variant = catalog.variants[variants[0]]
        units = max(variant.units[0], required), variant.units[1]
        try:
            mixes = list_mixes(
                kinds, required, units, spans.room[counted, module], negligible[rows].min()
            )
            if (total := total + len(mixes)) > MOST_CANDIDATES:
                raise TooManyError
        except TooManyError:
            raise ProblemError(
                f"module {variant.module!r}: mixing: too many mixes (the limits are {MOST_MIXES:,} "
                f"in a module, and {MOST_CANDIDATES:,} in all); lower units.max, or drop options"
            ) from None
        if not len(mixes):  # none is affordable, which is for the solver to say
            mixes = units[0] * np.eye(1, len(rows), dtype=np.int32)
        padded = np.zeros((len(mixes), catalog.mix_width), dtype=np.int32)
        padded[:, : len(rows)] = mixes
        each = np.ones(len(mixes), dtype=int)
        parts.append(
            Builds(each * variants[0], each * required, mixes @ np.ones_like(rows), padded)
        )
    return Builds.join(parts)


def _always_loses(catalog: Catalog, listed: Candidates, loss: float) -> bool:
    """Whether every design within the budgets has a module that loses more than `loss`."""
    good = listed.loss <= loss
    starts = group_starts(listed.module, len(catalog.problem.modules))
    if not np.logical_or.reduceat(good, starts).all():
        return True
    needed = np.minimum.reduceat(np.where(good, listed.usage, np.inf), starts, axis=1).sum(axis=1)
    return bool((needed > catalog.budgets * (1 + 2 * TOLERANCE)).any())
