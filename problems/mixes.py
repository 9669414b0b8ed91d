"""List the mixes of a pool whose units may be of several kinds."""

import math
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

import numpy as np

from problems.arrays import Floats, Ints, ranges
from problems.catalog import Builds, Catalog
from problems.dominance import TooManyError, undominated
from problems.errors import ProblemError
from problems.growth import MOST_CANDIDATES
from problems.models.counts import threshold_losses
from problems.models.mixed import working
from problems.spans import Spans

FEW_MIXES = 4_000
PRUNE_ABOVE = 200
MOST_MIXES = 400_000  # at any one stage
MOST_COMPARISONS = 1e9  # for pruning one stage: about half a second


class Kinds(NamedTuple):
    hazard: Floats
    uses: Floats  # a row per resource that counts
    most: Ints  # units of each kind


def mixed_builds(catalog: Catalog, spans: Spans, most: Ints) -> Builds:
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
            mixes = _list_mixes(kinds, required, units, spans.room[counted, module])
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


def _list_mixes(kinds: Kinds, required: int, units: tuple[int, int], room: Floats) -> Ints:
    """A row per mix, a column per kind. Mixes that another one beats may be left out."""
    fewest, most = units[0], min(units[1], int(kinds.most.sum()))
    count = len(kinds.most)
    if math.comb(most + count, count) <= FEW_MIXES:
        return _every_mix(count, fewest, most)
    mixes: Ints = np.zeros((1, 0), dtype=np.int32)
    for kind in range(count):
        left = room[:, None] - kinds.uses[:, :kind] @ mixes.T
        price = kinds.uses[:, kind, None]
        affordable = np.where(price > 0, left / np.maximum(price, 1e-100), np.inf)
        more = np.minimum(
            affordable.min(axis=0, initial=kinds.most[kind]), most - mixes.sum(axis=1)
        )
        mixes = _with_kind(mixes, more.clip(0).astype(int))
        if len(mixes) > PRUNE_ABOVE:
            mixes = _pruned(mixes, kinds, required, (fewest, units[1]), kind == count - 1)
    return mixes.compress(mixes.sum(axis=1) >= fewest, axis=0)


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


def _pruned(mixes: Ints, kinds: Kinds, required: int, units: tuple[int, int], last: bool) -> Ints:
    """A partial mix beats another if it uses no more, and is no likelier to have few units up."""
    so_far, fitted = mixes.shape[1], mixes.sum(axis=1)
    if len(mixes) * required**2 * so_far > MOST_COMPARISONS / 20:
        return mixes
    up = working(kinds.hazard[None, :so_far], mixes, required)
    rows = [*threshold_losses(up, False, last), *kinds.uses[:, :so_far] @ mixes.T]
    if units[0] > 1:
        rows.append(-np.minimum(fitted, units[0]))
    if not last and units[1] < kinds.most.sum():
        rows.append(fitted)
    try:
        return mixes[undominated(np.array(rows), MOST_COMPARISONS / len(mixes) / len(rows))]
    except TooManyError:
        return mixes
