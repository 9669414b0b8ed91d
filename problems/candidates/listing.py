"""List the candidates that an optimum could use.

A range of units ends at the first of: its `max`; what the budgets can pay for once every other
module has its cheapest candidate; and the count after which all further spares together could not
change the system's loss by NEGLIGIBLE of itself, which is less than the rounding forgiven in a
target. A design with more units is matched by one that is listed and uses no more of anything.

A size limit may end a range sooner. Then a stand-in takes the place of the candidates past it: it
loses and uses no more than any of them, so what is proven with it holds for them all.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from problems.arrays import Bools, Floats, Ints, group_starts
from problems.candidates.capacity import capacity_reached
from problems.candidates.catalog import Candidates, Catalog
from problems.candidates.mixes import mixed_candidates, too_many_mixes
from problems.candidates.spans import Spans, counted_resources, spans_of
from problems.candidates.spares import PurePools, add_spares, too_many
from problems.errors import ProblemError
from problems.models.assembly import always_gains, is_batched
from problems.tolerances import (
    FIRST_LOSS_GUESS,
    LISTING_TOLERANCE,
    NEGLIGIBLE,
    SMALLEST_LOSS,
)


class Listing(NamedTuple):
    """Candidates in order of module, with their losses and a row of usage per resource."""

    candidates: Candidates
    module: Ints
    loss: Floats
    usage: Floats
    stand_ins: dict[int, ProblemError]  # by candidate, each with the limit that it stands past
    incomplete: bool = False  # if so, time ran out, and good candidates may be missing


def list_candidates(
    catalog: Catalog, expired: Callable[[], bool], keep: int = 1, added: Ints | None = None
) -> Listing:
    """Enough for the `keep` best designs: a candidate is left out only if so many others match it.

    Once `expired`, what slow models have yet to assess is left out, and the list says so.
    `added` is a further size limit: for each variant, the most units past its fewest.
    """
    problem, spans = catalog.problem, spans_of(catalog)
    if added is not None:
        sooner = spans.smallest.units + added[spans.smallest.variant]
        spans = spans._replace(limit=np.minimum(spans.limit, sooner))
    if problem.maximize == "capacity" and not all(map(is_batched, catalog.schemes)):
        # Slow models are spared the capacities under one that enough designs are known to reach.
        reached = capacity_reached(catalog, spans, expired, keep)
        spans = spans.only(np.flatnonzero(catalog.capacity(spans.smallest) >= reached))
    # What is negligible depends on the optimum's loss. A module that pays in the minimised
    # resource is sized by the target; for the rest, guess the loss, check the guess, go deeper.
    guess = (
        SMALLEST_LOSS
        if problem.maximize == "capacity"
        else min(FIRST_LOSS_GUESS, problem.loss_limit)
    )
    while True:
        negligible = _negligible(catalog, np.where(spans.minimized, problem.loss_limit, guess))
        pure_pools = add_spares(catalog, spans, negligible, 0.0, expired, keep)
        listed = _candidates(catalog, spans, pure_pools, 0.0, keep)
        if pure_pools.incomplete:
            return listed._replace(incomplete=True)
        guessed = (pure_pools.cut & ~spans.minimized).any() and guess > SMALLEST_LOSS
        if not guessed or _always_loses(catalog, listed, guess):
            return listed
        guess = max(guess * guess, SMALLEST_LOSS)


def list_until(catalog: Catalog, enough: Floats) -> Listing:
    """Each module's candidates with its fewest required, up to those that lose `enough` or less."""
    spans = spans_of(catalog, fewest_required=True)
    enough = enough[catalog.module[spans.smallest.variant]]
    negligible = _negligible(catalog, enough)
    pure_pools = add_spares(catalog, spans, negligible, enough, lambda: False)
    listed = _candidates(catalog, spans, pure_pools, enough, 1)
    for candidate, refusal in listed.stand_ins.items():
        if catalog.mixed[listed.candidates.variant[candidate]]:
            raise refusal
    real = np.delete(np.arange(len(listed.loss)), list(listed.stand_ins))
    return Listing(
        listed.candidates[real], listed.module[real], listed.loss[real], listed.usage[:, real], {}
    )


def _negligible(catalog: Catalog, system_loss: Floats) -> Floats:
    share = NEGLIGIBLE / len(catalog.problem.modules)
    negligible: Floats = np.clip(system_loss * share, SMALLEST_LOSS, share)
    return negligible


def _candidates(
    catalog: Catalog, spans: Spans, pure_pools: PurePools, enough: Floats | float, keep: int
) -> Listing:
    candidates, loss, smallest = pure_pools.candidates, pure_pools.loss, spans.smallest
    covered = most = np.maximum.reduceat(
        candidates.units, group_starts(pure_pools.span, len(smallest))
    )
    if catalog.mix_width:
        mixes, covered = mixed_candidates(catalog, spans, most, keep)
        pure = np.flatnonzero(~catalog.mixed[candidates.variant])
        candidates, loss = (
            Candidates.join([candidates[pure], mixes]),
            np.append(loss[pure], catalog.loss(mixes)),
        )
        if len(pure):
            order = catalog.module[candidates.variant].argsort(kind="stable")
            candidates, loss = candidates[order], loss[order]
    loss[loss < SMALLEST_LOSS] = 0
    listed = Listing(
        candidates, catalog.module[candidates.variant], loss, catalog.usage(candidates), {}
    )
    following = covered + catalog.groups[smallest.variant]
    unfinished = np.flatnonzero((covered < most) | (~pure_pools.cut & (following <= spans.most)))
    if pure_pools.incomplete or not len(unfinished):
        return listed
    past = catalog.pure(smallest.variant, smallest.required, following)[unfinished]
    least = _least_loss(catalog, past, spans.most[unfinished])
    as_good = np.maximum(least * (1 + NEGLIGIBLE), np.broadcast_to(enough, len(most))[unfinished])
    needed = np.flatnonzero(~_matched(catalog, listed, past, as_good, keep))
    refusals = [
        too_many_mixes(catalog.variants[smallest.variant[span]].module)
        if covered[span] < most[span]
        else too_many(catalog, spans, span)
        for span in unfinished[needed]
    ]
    return _with_stand_ins(catalog, listed, past[needed], least[needed], refusals)


def _least_loss(catalog: Catalog, first: Candidates, most: Ints) -> Floats:
    """A loss that no candidate with from `first` to `most` units goes below."""
    least = catalog.loss(first, figure="floor")
    gains = np.array(list(map(always_gains, catalog.schemes)))[catalog.scheme[first.variant]]
    if len(rows := np.flatnonzero(gains)):
        least[rows] = catalog.loss(catalog.pure(first.variant, first.required, most)[rows])
    least[least < SMALLEST_LOSS] = 0
    return least


def _matched(catalog: Catalog, listed: Listing, past: Candidates, loss: Floats, keep: int) -> Bools:
    """Where `keep` listed ones lose at most `loss`, use no more, and have no less capacity."""
    counted, module = counted_resources(catalog), catalog.module[past.variant]
    edges = group_starts(listed.module, len(catalog.problem.modules) + 1)
    least = np.minimum.reduceat(listed.loss, edges[:-1])
    usage, matched = catalog.usage(past)[counted], np.zeros(len(past), dtype=bool)
    for row in np.flatnonzero(least[module] <= loss):
        own = slice(*edges[module[row] : module[row] + 2])
        matches = (listed.usage[counted, own] <= usage[:, [row]]).all(axis=0)
        matches &= listed.loss[own] <= loss[row]
        if catalog.problem.maximize == "capacity":
            matches &= listed.candidates.required[own] >= past.required[row]
        matched[row] = matches.sum() >= keep
    return matched


def _with_stand_ins(
    catalog: Catalog, listed: Listing, past: Candidates, loss: Floats, refusals: list[ProblemError]
) -> Listing:
    candidates = Candidates.join([listed.candidates, past])
    order = catalog.module[candidates.variant].argsort(kind="stable")
    places = order.argsort()[len(listed.loss) :].tolist()
    candidates, loss = candidates[order], np.append(listed.loss, loss)[order]
    stand_ins = dict(zip(places, refusals, strict=True))
    return Listing(
        candidates, catalog.module[candidates.variant], loss, catalog.usage(candidates), stand_ins
    )


def _always_loses(catalog: Catalog, listed: Listing, loss: float) -> bool:
    """Whether every design within the budgets loses more than `loss`."""
    good = listed.loss <= loss
    starts = group_starts(listed.module, len(catalog.problem.modules))
    if catalog.structure is not None:
        if catalog.system_loss(np.minimum.reduceat(listed.loss, starts)[:, None]) > loss:
            return True
        good |= np.isin(listed.module, catalog.structure.modules)  # others may make up for these
    if not np.logical_or.reduceat(good, starts).all():
        return True
    needed = np.minimum.reduceat(np.where(good, listed.usage, np.inf), starts, axis=1).sum(axis=1)
    return bool((needed > catalog.budgets * (1 + LISTING_TOLERANCE)).any())
