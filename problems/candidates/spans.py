"""How far the counts can run: by their ranges, by the budgets, and by the models' limits.

A span is one variant with one number of required units, and the range of units that it can have.
"""

from itertools import chain
from typing import NamedTuple

import numpy as np

from problems.arrays import Bools, Floats, Ints, group_starts, ranges
from problems.candidates.catalog import Candidates, Catalog
from problems.errors import ProblemError
from problems.models.assembly import check_size, most_spares
from problems.models.model import MOST_UNITS
from problems.schema.variants import OPEN
from problems.tolerances import LISTING_TOLERANCE

MOST_REQUIRED_CHOICES = 2_000


class Spans(NamedTuple):
    """A row for each variant and number of required units: the units that are left to choose."""

    smallest: Candidates
    most: Ints  # that it may have and can afford
    limit: Ints  # that its model takes
    minimized: Bools  # whether a spare costs some of the minimised resource
    room: Floats  # per resource and module: what is left when all the others are cheapest

    def only(self, rows: Ints) -> "Spans":
        columns = self.most[rows], self.limit[rows], self.minimized[rows]
        return Spans(self.smallest[rows], *columns, self.room)


def spans_of(catalog: Catalog, fewest_required: bool = False) -> Spans:
    counts = chain.from_iterable(each.required + each.units for each in catalog.variants)
    least_required, most_required, least_units, most_units = (
        np.fromiter(counts, int).reshape(-1, 4).T
    )
    variant: Ints = np.arange(len(least_units))
    smallest = catalog.pure(variant, least_required, least_units)
    usage = catalog.usage(smallest)
    ranged = (most_required > least_required) & (not fewest_required)
    if ranged.any():  # with more required, the same units have fewer switch points
        usage[:, ranged] = (catalog.uses * least_units + catalog.per_active * least_required)[
            :, ranged
        ]
    starts = group_starts(catalog.module, len(catalog.problem.modules))
    cheapest = np.minimum.reduceat(usage, starts, axis=1)
    room = cheapest + (catalog.budgets * (1 + LISTING_TOLERANCE) - cheapest.sum(axis=1))[:, None]
    if ranged.any():
        affordable = _affordable(room[:, catalog.module], catalog.uses + catalog.per_active)
        # The kinds of a mixed pool share their `required`, so the cheapest kind has the say.
        for_any = _affordable(
            room, np.minimum.reduceat(catalog.uses + catalog.per_active, starts, axis=1)
        )
        affordable = np.where(catalog.mixed, for_any[catalog.module], affordable)
        highest = np.minimum(most_required, affordable).clip(least_required)
        _check_required(catalog, least_required, highest)
        variant, added = ranges(0 * variant, (highest - least_required) // catalog.groups + 1)
        required = least_required[variant] + added * catalog.groups[variant]
        smallest = catalog.pure(variant, required, np.maximum(least_units[variant], required))
        usage = catalog.usage(smallest)
    per_spare = uses_per_spare(catalog, variant, smallest.required)
    spares = _affordable(room[:, catalog.module[variant]] - usage, per_spare)
    limits = np.array([most_spares(scheme) for scheme in catalog.schemes])[catalog.scheme[variant]]
    minimized = [name == catalog.problem.minimize for name in catalog.resources]
    return Spans(
        smallest=smallest,
        most=np.minimum(most_units[variant], smallest.units + spares),
        limit=np.minimum(smallest.required + limits, MOST_UNITS),
        minimized=np.logical_or.reduce(per_spare[minimized] > 0),
        room=room,
    )


def counted_resources(catalog: Catalog) -> Bools:
    """The resources in which a candidate must be no worse than another, to take its place."""
    problem = catalog.problem
    named = [name in problem.budgets or name == problem.minimize for name in catalog.resources]
    return np.array(named) if any(named) else np.ones(len(named), dtype=bool)


def refuse_unbounded(catalog: Catalog) -> None:
    """Where spares are free and always help, no design is best."""
    problem = catalog.problem
    limited = [name in problem.budgets or name == problem.minimize for name in catalog.resources]
    free = ~((catalog.uses + catalog.per_spare + catalog.per_crosspoint)[limited] > 0).any(axis=0)
    for number in np.flatnonzero(free):
        variant = catalog.variants[number]
        scheme = variant.scheme
        risk_grows = scheme.standby == "hot" and scheme.missed and not scheme.latent
        if variant.units[1] == OPEN and variant.age > 0 and not risk_grows:
            raise ProblemError(
                f"{variant.place}: units: nothing bounds them; give units: {{max: N}}, "
                "or a budget on a resource that the module uses"
            )


def uses_per_spare(catalog: Catalog, variant: Ints, required: Ints) -> Floats:
    crosspoints = required / catalog.groups[variant]
    amounts: Floats = catalog.uses[:, variant] + catalog.per_crosspoint[:, variant] * crosspoints
    return amounts + catalog.per_spare[:, variant]


def _affordable(room: Floats, price: Floats) -> Ints:
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        counts: Floats = np.where(price > 0, room / price, np.inf).min(axis=0, initial=OPEN)
    return counts.clip(0).astype(int)


def _check_required(catalog: Catalog, least: Ints, most: Ints) -> None:
    for number in np.flatnonzero(most > least):
        variant = catalog.variants[number]
        try:
            if most[number] - least[number] >= MOST_REQUIRED_CHOICES:
                raise ValueError(
                    f"required: neither its max nor a budget keeps it to {MOST_REQUIRED_CHOICES:,} "
                    "choices; narrow it with min and max"
                )
            check_size(variant.scheme, int(most[number]), 0)
        except ValueError as error:
            raise ProblemError(f"{variant.place}: {error}") from None
