"""List the candidates that an optimum could use.

A range of units ends at the first of: its `max`; what the budgets can pay for once every other
module has its cheapest candidate; and the count after which all further spares together could not
change the system's loss by NEGLIGIBLE of itself, which is less than the rounding forgiven in a
target. A design with more units is matched by one that is listed and uses no more of anything.
Where an overhead may fall as the units rise, that is not so, and the last of these does not apply.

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
from problems.candidates.spans import Spans, spans_of
from problems.candidates.spares import PurePools, add_spares, too_many
from problems.errors import ProblemError
from problems.models.assembly import always_gains, is_batched
from problems.question import Question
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

    @property
    def real(self) -> Ints:
        """The candidates that are not stand-ins."""
        return np.delete(np.arange(len(self.loss)), list(self.stand_ins))

    def without_stand_ins(self) -> "Listing":
        real = self.real
        columns = self.candidates[real], self.module[real], self.loss[real], self.usage[:, real]
        return Listing(*columns, {}, self.incomplete)


def list_candidates(
    catalog: Catalog, question: Question, expired: Callable[[], bool], added: Ints | None = None
) -> Listing:
    """Enough for the best design that answers the question, or for a stand-in that bounds it.

    Once `expired`, what slow models have yet to assess is left out, and the listing says so.
    `added` is a further size limit: for each variant, the most units past its fewest.
    """
    spans, keep = spans_of(catalog, question), question.matches_needed
    if added is not None:
        sooner = spans.smallest.units + added[spans.smallest.variant]
        spans = spans._replace(limit=np.minimum(spans.limit, sooner))
    if question.for_capacity and not all(map(is_batched, catalog.schemes)):
        # Slow models are spared the capacities under one that enough designs are known to reach.
        reached = capacity_reached(catalog, question, spans, expired, keep)
        spans = spans.only(np.flatnonzero(catalog.capacity(spans.smallest) >= reached))
    # What is negligible depends on the optimum's loss. A module that pays in the minimised
    # resource is sized by the target; for the rest, guess the loss, check the guess, go deeper.
    guess = SMALLEST_LOSS if question.for_capacity else min(FIRST_LOSS_GUESS, question.loss_limit)
    while True:
        negligible = _negligible(catalog, np.where(spans.minimized, question.loss_limit, guess))
        pure_pools = add_spares(catalog, spans, negligible, 0.0, expired, keep)
        listed = _candidates(catalog, question, spans, pure_pools, 0.0)
        guessed = (pure_pools.cut & ~spans.minimized).any() and guess > SMALLEST_LOSS
        if listed.incomplete or not guessed or _always_loses(catalog, question, listed, guess):
            return listed
        guess = max(guess * guess, SMALLEST_LOSS)


def list_until(
    catalog: Catalog, question: Question, expired: Callable[[], bool], enough: Floats
) -> Listing:
    """To size each module alone: with its fewest required, until it loses `enough` or less."""
    spans = spans_of(catalog, question, fewest_required=True)
    enough = enough[catalog.module[spans.smallest.variant]]
    pure_pools = add_spares(catalog, spans, _negligible(catalog, enough), enough, expired)
    listed = _candidates(catalog, question, spans, pure_pools, enough)
    for candidate, refusal in listed.stand_ins.items():
        if catalog.mixed[listed.candidates.variant[candidate]]:
            raise refusal
    return listed.without_stand_ins()


def _negligible(catalog: Catalog, system_loss: Floats) -> Floats:
    share = NEGLIGIBLE / len(catalog.names)
    negligible: Floats = np.clip(system_loss * share, SMALLEST_LOSS, share)
    return negligible


def _candidates(
    catalog: Catalog,
    question: Question,
    spans: Spans,
    pure_pools: PurePools,
    enough: Floats | float,
) -> Listing:
    """The pure pools and the mixes, with a stand-in for each span that they leave unfinished."""
    smallest = spans.smallest
    most = np.maximum.reduceat(
        pure_pools.candidates.units, group_starts(pure_pools.span, len(smallest))
    )
    listed, covered = _with_mixes(catalog, spans, pure_pools, most, question.matches_needed)
    following = covered + catalog.groups[smallest.variant]
    unfinished = np.flatnonzero((covered < most) | (~pure_pools.cut & (following <= spans.most)))
    if listed.incomplete or not len(unfinished):
        return listed
    past = catalog.pure(smallest.variant, smallest.required, following)[unfinished]
    least = _least_loss(catalog, past, spans.most[unfinished])
    as_good = np.maximum(least * (1 + NEGLIGIBLE), np.broadcast_to(enough, len(most))[unfinished])
    needed = np.flatnonzero(~_matched(catalog, question, spans.counted, listed, past, as_good))
    refusals = [
        too_many_mixes(catalog.variants[smallest.variant[span]].module)
        if covered[span] < most[span]
        else too_many(catalog, spans, span)
        for span in unfinished[needed]
    ]
    return _with_stand_ins(catalog, listed, past[needed], least[needed], refusals)


def _with_mixes(
    catalog: Catalog, spans: Spans, pure_pools: PurePools, most: Ints, keep: int
) -> tuple[Listing, Ints]:
    """Mixes replace a mixed module's pure pools. With the most units that each span then covers."""
    candidates, loss, covered = pure_pools.candidates, pure_pools.loss, most
    if catalog.mix_width:
        mixes, covered = mixed_candidates(catalog, spans, most, keep)
        pure = np.flatnonzero(~catalog.mixed[candidates.variant])
        candidates = Candidates.join([candidates[pure], mixes])
        loss = np.append(loss[pure], catalog.loss(mixes))
        if len(pure):
            order = catalog.module[candidates.variant].argsort(kind="stable")
            candidates, loss = candidates[order], loss[order]
    loss[loss < SMALLEST_LOSS] = 0
    module, usage = catalog.module[candidates.variant], catalog.usage(candidates)
    return Listing(candidates, module, loss, usage, {}, pure_pools.incomplete), covered


def _least_loss(catalog: Catalog, first: Candidates, most: Ints) -> Floats:
    """A loss that no candidate with from `first` to `most` units goes below."""
    least = catalog.loss(first, figure="floor")
    gains = np.array(list(map(always_gains, catalog.schemes)))[catalog.scheme[first.variant]]
    if len(rows := np.flatnonzero(gains)):
        least[rows] = catalog.loss(catalog.pure(first.variant, first.required, most)[rows])
    least[least < SMALLEST_LOSS] = 0
    return least


def _matched(
    catalog: Catalog,
    question: Question,
    counted: Bools,
    listed: Listing,
    past: Candidates,
    loss: Floats,
) -> Bools:
    """Where enough listed ones lose at most `loss`, use no more, and have no less capacity."""
    module = catalog.module[past.variant]
    edges = group_starts(listed.module, len(catalog.names) + 1)
    least = np.minimum.reduceat(listed.loss, edges[:-1])
    usage, matched = catalog.least_usage(past)[counted], np.zeros(len(past), dtype=bool)
    for row in np.flatnonzero(least[module] <= loss):
        own = slice(*edges[module[row] : module[row] + 2])
        matches = (listed.usage[counted, own] <= usage[:, [row]]).all(axis=0)
        matches &= listed.loss[own] <= loss[row]
        if question.for_capacity:
            matches &= listed.candidates.required[own] >= past.required[row]
        matched[row] = matches.sum() >= question.matches_needed
    return matched


def _with_stand_ins(
    catalog: Catalog, listed: Listing, past: Candidates, loss: Floats, refusals: list[ProblemError]
) -> Listing:
    candidates = Candidates.join([listed.candidates, past])
    order = catalog.module[candidates.variant].argsort(kind="stable")
    places = order.argsort()[len(listed.loss) :].tolist()
    candidates, loss = candidates[order], np.append(listed.loss, loss)[order]
    usage = np.hstack((listed.usage, catalog.least_usage(past))).take(order, axis=1)
    stand_ins = dict(zip(places, refusals, strict=True))
    return Listing(candidates, catalog.module[candidates.variant], loss, usage, stand_ins)


def _always_loses(catalog: Catalog, question: Question, listed: Listing, loss: float) -> bool:
    """Whether every design within the budgets loses more than `loss`."""
    good = listed.loss <= loss
    starts = group_starts(listed.module, len(catalog.names))
    if catalog.structure is not None:
        if catalog.system_loss(np.minimum.reduceat(listed.loss, starts)[:, None]) > loss:
            return True
        good |= np.isin(listed.module, catalog.structure.modules)  # others may make up for these
    if not np.logical_or.reduceat(good, starts).all():
        return True
    needed = np.minimum.reduceat(np.where(good, listed.usage, np.inf), starts, axis=1).sum(axis=1)
    return bool((needed > question.budgets_of(catalog.resources) * (1 + LISTING_TOLERANCE)).any())
