"""List the builds that an optimum could use.

A range of units ends at the first of: its `max`; what the budgets can pay for once every other
module has its cheapest build; and the count after which all further spares together could not
change the system's loss by NEGLIGIBLE of itself, which is less than the rounding forgiven in a
target. A design with more units is matched by one that is listed and uses no more of anything.
"""

from typing import NamedTuple

import numpy as np

from problems.arrays import Bools, Floats, Ints, group_starts, ranges
from problems.catalog import Builds, Catalog
from problems.errors import ProblemError
from problems.quantities import MOST_UNITS
from problems.schema import TOLERANCE
from problems.variants import OPEN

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


def refuse_unbounded(catalog: Catalog) -> None:
    """Where spares are free, no design is best."""
    free = ~(catalog.uses[np.isfinite(catalog.budgets)] > 0).any(axis=0) & ~_minimized(catalog)
    for number in free.nonzero()[0]:
        variant = catalog.variants[number]
        if variant.units[1] == OPEN and variant.age > 0:
            raise ProblemError(
                f"{variant.place}: units: nothing bounds them; give units: {{max: N}}, "
                "or a budget on a resource that the module uses"
            )


def list_candidates(catalog: Catalog) -> Candidates:
    problem = catalog.problem
    smallest, most = _ranges(catalog)
    # What is negligible depends on the optimum's loss. A module that pays in the minimised
    # resource is sized by the target; for the rest, guess the loss, check the guess, go deeper.
    by_target = _minimized(catalog)[smallest.variant]
    guess = min(1e-6, problem.loss_limit)
    while True:
        scale = np.where(by_target, problem.loss_limit, guess)
        negligible = np.maximum(
            np.minimum(scale, 1) * NEGLIGIBLE / len(problem.modules), SMALLEST_LOSS
        )
        builds, loss, cut = _add_spares(catalog, smallest, most, negligible)
        loss[loss < SMALLEST_LOSS] = 0
        listed = Candidates(builds, catalog.module[builds.variant], loss, catalog.usage(builds))
        if not (cut & ~by_target).any() or guess < SMALLEST_LOSS or _loses(catalog, listed, guess):
            return listed
        guess = max(guess * guess, SMALLEST_LOSS / 2)


def _minimized(catalog: Catalog) -> Bools:
    """Which variants pay for a spare in the minimised resource."""
    if catalog.problem.minimize is None:
        return np.zeros(len(catalog.variants), dtype=bool)
    paying: Bools = catalog.uses[catalog.resources.index(catalog.problem.minimize)] > 0
    return paying


def _ranges(catalog: Catalog) -> tuple[Builds, Ints]:
    """Each variant's smallest build, and the most units that it may have and can afford."""
    counts = np.array([(each.required, *each.units) for each in catalog.variants])
    smallest = Builds(np.arange(len(counts)), counts[:, 0], counts[:, 1])
    usage = catalog.usage(smallest)
    cheapest = np.minimum.reduceat(
        usage, group_starts(catalog.module, len(catalog.problem.modules)), axis=1
    )
    spare_room = catalog.budgets * (1 + 2 * TOLERANCE) - cheapest.sum(axis=1)
    room = spare_room[:, None] + cheapest[:, catalog.module] - usage
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        spares = np.where(catalog.uses > 0, room / catalog.uses, np.inf).min(axis=0, initial=OPEN)
    return smallest, np.minimum(counts[:, 2], smallest.units + spares.clip(0).astype(int))


def _add_spares(
    catalog: Catalog, smallest: Builds, most: Ints, negligible: Floats
) -> tuple[Builds, Floats, Bools]:
    """Grow each build up to `most` units, or until what is left to gain is negligible.

    Also says which of them were cut short for that second reason.
    """
    batches = []
    cut = np.zeros(len(smallest), dtype=bool)
    best = np.full(len(smallest), np.inf)
    growing, first, size, total = np.arange(len(smallest)), smallest.units, FIRST_BATCH, 0
    while len(growing):
        count = np.minimum(most[growing] - first + 1, size)
        total += int(count.sum())
        if total > MOST_CANDIDATES or first.max() > MOST_UNITS:
            place = catalog.variants[smallest.variant[growing[first.argmax()]]].place
            raise ProblemError(
                f"{place}: units: too many to choose from (the limits are {MOST_UNITS:,} units "
                f"and {MOST_CANDIDATES:,} candidates in all); narrow them with min and max"
            )
        row, units = ranges(first, count)
        origin = growing[row]
        builds = Builds(smallest.variant[origin], smallest.required[origin], units)
        loss = catalog.loss(builds)
        batches.append((origin, builds, loss))
        ends = count.cumsum()
        best[growing] = np.minimum(best[growing], np.minimum.reduceat(loss, ends - count))
        more = first + count <= most[growing]
        growing, last = growing[more], builds[ends[more] - 1]
        cut[growing] = best[growing] - catalog.loss(last, floor=True) <= negligible[growing]
        growing, first = growing[~cut[growing]], last.units[~cut[growing]] + 1
        size += size // 2
    origins, parts, losses = zip(*batches, strict=True)
    order = np.concatenate(origins).argsort(kind="stable")
    return Builds.join(parts)[order], np.concatenate(losses)[order], cut


def _loses(catalog: Catalog, listed: Candidates, loss: float) -> bool:
    """Whether every design within the budgets has a module that loses more than `loss`."""
    good = listed.loss <= loss
    starts = group_starts(listed.module, len(catalog.problem.modules))
    if not np.logical_or.reduceat(good, starts).all():
        return True
    needed = np.minimum.reduceat(np.where(good, listed.usage, np.inf), starts, axis=1).sum(axis=1)
    return bool((needed > catalog.budgets * (1 + 2 * TOLERANCE)).any())
