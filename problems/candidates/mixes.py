"""List the mixes of a pool whose units may be of several kinds.

Kinds are added one at a time. A partial mix is dropped only if it passes the budgets, or if another
uses no more, is no likelier to have few units working, and leaves the same counts of units open.
Whatever completes the first then completes the second at least as well, so no optimum is lost.
Where a size limit cuts the list short, the caller is told how far it reaches.
"""

import math
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

import numpy as np

from problems.arrays import Floats, Ints, ranges
from problems.candidates.catalog import Candidates, Catalog
from problems.candidates.spans import Spans, uses_per_spare
from problems.candidates.spares import MOST_CANDIDATES
from problems.dominance import TooManyError, front_layers
from problems.errors import ProblemError
from problems.models.arithmetic.counts import threshold_losses
from problems.models.mixed import working
from problems.tolerances import LEAST_DIVISOR, TOLERANCE

FEW_MIXES = 4_000
PRUNE_ABOVE = 200
MOST_MIXES = 400_000  # at any one stage
NARROWING = 4
MOST_COMPARISONS = 1e9  # for pruning one stage: about half a second


class Kinds(NamedTuple):
    hazard: Floats
    uses: Floats  # of one more unit, switch points included; a row per resource that counts
    most: Ints  # units of each kind
    are_counted: bool  # whether the pool is up by its count of working units, so that mixes compare
    has_overhead: bool  # if so, what it uses follows from its count of units in no known way


def mixed_candidates(
    catalog: Catalog, spans: Spans, most: Ints, keep: int
) -> tuple[Candidates, Ints]:
    """The mixed pools, and the most units of each span's kind that they cover.

    None needs more units of a kind than the `most` of its pure pool. They cover fewer where there
    would be too many. A mix is left out only if `keep` others beat it.
    """
    smallest, counted, covered = spans.smallest, spans.counted, most.copy()
    hazard = catalog.hazard(np.arange(len(catalog.variants)), np.ones(1))
    keys = list(
        zip(catalog.module[smallest.variant].tolist(), smallest.required.tolist(), strict=True)
    )
    in_order = sorted(
        np.flatnonzero(catalog.mixed[smallest.variant]).tolist(), key=keys.__getitem__
    )
    batches, total = [], 0
    for (module, required), group in groupby(in_order, key=keys.__getitem__):
        rows = np.array(list(group))
        variants = smallest.variant[rows]
        uses = uses_per_spare(catalog, variants, smallest.required[rows])
        variant, output = catalog.variants[variants[0]], catalog.output[variants]
        are_counted = variant.scheme.standby == "hot" and not output.any()
        has_overhead = bool(variant.fields["overhead"])
        kinds = Kinds(hazard[variants], uses[counted], most[rows], are_counted, has_overhead)
        units = max(variant.units[0], required), variant.units[1]
        # Every unit was charged as a spare, which the required ones are not.
        refund = (
            catalog.per_crosspoint[:, variants[0]] * required + catalog.per_spare[:, variants[0]]
        )
        refund *= required * (1 + TOLERANCE)
        least_active = catalog.per_active[:, variants].min(axis=1) * required
        room = spans.room[:, module] + refund - least_active
        try:
            mixes, covered[rows] = _as_many_as_fit(kinds, required, units, room[counted], keep)
            if (total := total + len(mixes)) > MOST_CANDIDATES:
                raise TooManyError
        except TooManyError:
            raise too_many_mixes(variant.module) from None
        if output.any():
            mixes = mixes[mixes @ output >= 1 - TOLERANCE]
        if not len(mixes):  # none is affordable, which is for the solver to say
            mixes = units[0] * np.eye(1, len(rows), int(output.argmax()), dtype=np.int32)
        padded = np.zeros((len(mixes), catalog.mix_width), dtype=np.int32)
        padded[:, : len(rows)] = mixes
        each = np.ones(len(mixes), dtype=int)
        batches.append(
            Candidates(each * variants[0], each * required, mixes @ np.ones_like(rows), padded)
        )
    return Candidates.join(batches), covered


def too_many_mixes(module: str) -> ProblemError:
    return ProblemError(
        f"module {module!r}: mixing: too many mixes (the limits are {MOST_MIXES:,} in a module, "
        f"and {MOST_CANDIDATES:,} in all); lower units.max, or drop options"
    )


def _as_many_as_fit(
    kinds: Kinds, required: int, units: tuple[int, int], room: Floats, keep: int
) -> tuple[Ints, Ints]:
    """The mixes, and the most of each kind in them: the most numerous kinds give way first."""
    while True:
        try:
            return _list_mixes(kinds, required, units, room, keep), kinds.most
        except TooManyError:
            fewer = int(kinds.most.max()) // NARROWING
            if fewer < units[0]:
                raise
            kinds = kinds._replace(most=np.minimum(kinds.most, fewer))


def _list_mixes(
    kinds: Kinds, required: int, units: tuple[int, int], room: Floats, keep: int
) -> Ints:
    """A row per mix, a column per kind."""
    fewest, most = units[0], min(units[1], int(kinds.most.sum()))
    count = len(kinds.most)
    if math.comb(most + count, count) <= FEW_MIXES:
        return _every_mix(count, fewest, most)
    mixes: Ints = np.zeros((1, 0), dtype=np.int32)
    for kind in range(count):
        left = room[:, None] - kinds.uses[:, :kind] @ mixes.T
        price = kinds.uses[:, kind, None]
        affordable = np.where(price > 0, left / np.maximum(price, LEAST_DIVISOR), np.inf)
        more = np.minimum(
            affordable.min(axis=0, initial=kinds.most[kind]), most - mixes.sum(axis=1)
        )
        mixes = _with_kind(mixes, more.clip(0).astype(int))
        if kind == count - 1:
            mixes = mixes.compress(mixes.sum(axis=1) >= fewest, axis=0)
        if kinds.are_counted and len(mixes) > PRUNE_ABOVE:
            mixes = _pruned(mixes, kinds, required, units, keep)
    return mixes


@lru_cache(maxsize=64)
def _every_mix(kinds: int, fewest: int, most: int) -> Ints:
    mixes: Ints = np.zeros((1, 0), dtype=np.int32)
    for _ in range(kinds):
        mixes = _with_kind(mixes, most - mixes.sum(axis=1))
    return mixes.compress(mixes.sum(axis=1) >= fewest, axis=0)


def _with_kind(mixes: Ints, most: Ints) -> Ints:
    if (most + 1).sum() > MOST_MIXES:
        raise TooManyError
    parent, units = ranges(np.zeros_like(most), most + 1)
    return np.column_stack((mixes[parent], units.astype(np.int32)))


def _pruned(mixes: Ints, kinds: Kinds, required: int, units: tuple[int, int], keep: int) -> Ints:
    """A partial mix beats another if it uses no more, and is no likelier to have few units up."""
    so_far, fitted = mixes.shape[1], mixes.sum(axis=1)
    last = so_far == len(kinds.most)
    if len(mixes) * required**2 * so_far > MOST_COMPARISONS / 20:
        return mixes
    up = working(kinds.hazard[None, :so_far], mixes, required)
    rows = [*threshold_losses(up, False, last), *kinds.uses[:, :so_far] @ mixes.T]
    if not last and units[0] > 1:
        rows.append(-np.minimum(fitted, units[0]))
    if not last and units[1] < kinds.most.sum():
        rows.append(fitted)
    if kinds.has_overhead:  # only mixes of equally many units compare
        rows += [fitted, -fitted]
    try:
        return mixes[front_layers(np.array(rows), keep, MOST_COMPARISONS / len(mixes) / len(rows))]
    except TooManyError:
        return mixes
