"""List the builds that an optimum could use.

A range of units ends at the first of: its `max`; what the budgets can pay for once every other
module has its cheapest build; and the count after which all further spares together could not
change the system's loss by NEGLIGIBLE of itself, which is less than the rounding forgiven in a
target. A design with more units is matched by one that is listed and uses no more of anything.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from problems.arrays import Floats, Ints, group_starts
from problems.catalog import Builds, Catalog
from problems.errors import ProblemError
from problems.growth import NEGLIGIBLE, Grown, add_spares, too_many
from problems.mixes import mixed_builds
from problems.schema import TOLERANCE
from problems.spans import Spans, spans_of

SMALLEST_LOSS = 1e-200  # anything less counts as no loss at all


class Candidates(NamedTuple):
    """Builds in order of module, with their losses and a row of usage per resource."""

    builds: Builds
    module: Ints
    loss: Floats
    usage: Floats
    # Where a module's listing ended at its model's limit: the most of the minimised resource for
    # which the listing is still complete, and the refusal if no design costs that little.
    complete_up_to: tuple[float, ProblemError] | None = None
    hurried: bool = False  # if so, time ran out, and good builds may be missing


def list_candidates(catalog: Catalog, expired: Callable[[], bool]) -> Candidates:
    """Once `expired`, what slow models have yet to assess is left out, and the list says so."""
    problem, spans = catalog.problem, spans_of(catalog)
    # What is negligible depends on the optimum's loss. A module that pays in the minimised
    # resource is sized by the target; for the rest, guess the loss, check the guess, go deeper.
    guess = SMALLEST_LOSS if problem.maximize == "capacity" else min(1e-6, problem.loss_limit)
    while True:
        negligible = _negligible(catalog, np.where(spans.minimized, problem.loss_limit, guess))
        grown = add_spares(catalog, spans, negligible, 0.0, expired)
        listed = _with_mixes(catalog, spans, grown)
        if grown.hurried:
            return listed._replace(hurried=True)
        guessed = (grown.cut & ~spans.minimized).any() and guess > SMALLEST_LOSS
        if not guessed or _always_loses(catalog, listed, guess):
            return listed._replace(complete_up_to=_complete_up_to(catalog, spans, grown, listed))
        guess = max(guess * guess, SMALLEST_LOSS)


def list_until(catalog: Catalog, enough: Floats) -> Candidates:
    """Each module's builds with its fewest required, up to those that lose `enough` or less."""
    spans = spans_of(catalog, fewest_required=True)
    enough = enough[catalog.module[spans.smallest.variant]]
    negligible = _negligible(catalog, enough)
    grown = add_spares(catalog, spans, negligible, enough, lambda: False)
    return _with_mixes(catalog, spans, grown)


def _negligible(catalog: Catalog, system_loss: Floats) -> Floats:
    share = NEGLIGIBLE / len(catalog.problem.modules)
    negligible: Floats = np.clip(system_loss * share, SMALLEST_LOSS, share)
    return negligible


def _with_mixes(catalog: Catalog, spans: Spans, grown: Grown) -> Candidates:
    builds, loss = grown.builds, grown.loss
    if catalog.mix_width:
        most = np.maximum.reduceat(builds.units, group_starts(grown.span, len(grown.cut)))
        mixes = mixed_builds(catalog, spans, most)
        pure = np.flatnonzero(~catalog.mixed[builds.variant])
        builds, loss = (
            Builds.join([builds[pure], mixes]),
            np.append(loss[pure], catalog.loss(mixes)),
        )
        if len(pure):
            order = catalog.module[builds.variant].argsort(kind="stable")
            builds, loss = builds[order], loss[order]
    loss[loss < SMALLEST_LOSS] = 0
    return Candidates(builds, catalog.module[builds.variant], loss, catalog.usage(builds))


def _complete_up_to(
    catalog: Catalog, spans: Spans, grown: Grown, listed: Candidates
) -> tuple[float, ProblemError] | None:
    unfinished = np.flatnonzero(~grown.cut & (spans.most > spans.limit))
    if not len(unfinished):
        return None
    if not spans.minimized[unfinished].all():
        raise too_many(catalog, spans, unfinished[spans.minimized[unfinished].argmin()])
    row = catalog.resources.index(catalog.problem.minimize or "")
    starts = group_starts(listed.module, len(catalog.problem.modules))
    cheapest = np.minimum.reduceat(listed.usage[row], starts)
    largest = grown.builds[grown.span.searchsorted(unfinished, side="right") - 1]
    reach = cheapest.sum() + catalog.usage(largest)[row] - cheapest[catalog.module[largest.variant]]
    return float(reach.min()), too_many(catalog, spans, unfinished[reach.argmin()])


def _always_loses(catalog: Catalog, listed: Candidates, loss: float) -> bool:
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
    return bool((needed > catalog.budgets * (1 + 2 * TOLERANCE)).any())
