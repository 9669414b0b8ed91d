"""How far the counts can run: by their ranges, by the budgets, and by the models' limits.

A span is one variant with one number of required units, and the range of units that it can have.
"""

from itertools import chain
from typing import NamedTuple

import numpy as np

from problems.arrays import Bools, Floats, Ints, ranges
from problems.candidates.catalog import Candidates, Catalog
from problems.errors import ProblemError
from problems.models.assembly import check_size, most_spares
from problems.models.model import MOST_UNITS
from problems.question import Question
from problems.schema.expansion.expanded import countable
from problems.schema.expansion.variants import OPEN
from problems.tolerances import LISTING_TOLERANCE

MOST_REQUIRED_CHOICES = 2_000


class Spans(NamedTuple):
    """A row for each variant and number of required units: the units that are left to choose."""

    smallest: Candidates
    most: Ints  # that it may have and can afford
    limit: Ints  # that its model takes
    minimized: Bools  # whether a spare costs some of the minimised resource
    may_be_cut: Bools  # not where an overhead may make more units the cheaper ones
    room: Floats  # per resource and module: what is left when all the others are cheapest
    counted: Bools  # the resources in which a candidate must be no worse, to replace another

    def only(self, rows: Ints) -> "Spans":
        columns = self.most[rows], self.limit[rows], self.minimized[rows], self.may_be_cut[rows]
        return Spans(self.smallest[rows], *columns, self.room, self.counted)


def spans_of(catalog: Catalog, question: Question, fewest_required: bool = False) -> Spans:
    counts = chain.from_iterable(each.required + each.units for each in catalog.variants)
    least_required, most_required, least_units, most_units = (
        np.fromiter(counts, int).reshape(-1, 4).T
    )
    smallest = catalog.pure(np.arange(len(least_units)), least_required, least_units)
    usage = catalog.least_usage(smallest)
    ranged = (most_required > least_required) & (not fewest_required)
    if ranged.any():  # with more required, the same units have fewer switch points
        without_switch = catalog.uses * least_units + catalog.per_active * least_required
        usage[:, ranged] = without_switch[:, ranged]
    cheapest = np.minimum.reduceat(usage, catalog.starts, axis=1)
    budgets = question.budgets_of(catalog.resources) * (1 + LISTING_TOLERANCE)
    room = cheapest + (budgets - cheapest.sum(axis=1))[:, None]
    if ranged.any() or question.least_capacity:
        smallest = _with_each_required(catalog, smallest, most_required, room, question)
        usage = catalog.least_usage(smallest)
    variant = smallest.variant
    per_spare = uses_per_spare(catalog, variant, smallest.required)
    spares = _affordable(room[:, catalog.module[variant]] - usage, per_spare)
    limits = np.array([most_spares(scheme) for scheme in catalog.schemes])[catalog.scheme[variant]]
    minimized = [name == question.minimize for name in catalog.resources]
    limited = question.limited(catalog.resources)
    every = np.ones(len(variant), dtype=bool)
    return Spans(
        smallest=smallest,
        most=np.minimum(most_units[variant], smallest.units + spares),
        limit=np.minimum(smallest.required + limits, MOST_UNITS),
        minimized=np.logical_or.reduce(per_spare[minimized] > 0),
        may_be_cut=~catalog.overheads.may_fall[variant] if catalog.overheads else every,
        room=room,
        counted=limited if limited.any() else ~limited,
    )


def _with_each_required(
    catalog: Catalog, smallest: Candidates, most_required: Ints, room: Floats, question: Question
) -> Candidates:
    """Each variant with each number of required units that is wanted, and that can be paid for.

    A module always keeps one. If that is too dear, it is for the solver to say so.
    """
    least, step, per_required = smallest.required, catalog.groups, catalog.uses + catalog.per_active
    affordable = _affordable(room[:, catalog.module], per_required)
    # The kinds of a mixed pool share their `required`, so the cheapest kind has the say.
    for_any = _affordable(room, np.minimum.reduceat(per_required, catalog.starts, axis=1))
    affordable = np.where(catalog.mixed, for_any[catalog.module], affordable)
    wanted = np.maximum(least, -(-question.least_capacity // step) * step)
    highest = np.minimum(most_required, np.maximum(affordable, wanted))
    _check_required(catalog, least, highest)
    variant, added = ranges(0 * least, (highest - least) // step + 1)
    required = least[variant] + added * step[variant]
    every = catalog.pure(variant, required, np.maximum(smallest.units[variant], required))
    return every[np.flatnonzero(catalog.capacity(every) >= question.least_capacity)]


def refuse_unbounded(catalog: Catalog, question: Question) -> None:
    """Where spares are free and always help, no design is best."""
    limited = question.limited(catalog.resources)
    free = ~((catalog.uses + catalog.per_spare + catalog.per_crosspoint)[limited] > 0).any(axis=0)
    for number in np.flatnonzero(free):
        variant = catalog.variants[number]
        scheme = variant.scheme
        risk_grows = scheme.standby == "hot" and scheme.missed and not scheme.latent
        if variant.units[1] == OPEN and variant.age > 0 and not risk_grows:
            raise ProblemError(
                f"{variant.place}: units: nothing bounds them; give units: {{max: N}}, "
                f"or a budget on a resource that the module uses{_by_counting(catalog, limited)}"
            )


def _by_counting(catalog: Catalog, limited: Bools) -> str:
    """The advice for a module that uses nothing. An objective is advised only for want of any."""
    for name in countable(catalog.resources):
        objective = "" if limited.any() else f", or --minimize {name} with a target"
        return f"; or count the {name}, with --budget {name}=N{objective}"
    return ""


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
                    f"required: there are over {MOST_REQUIRED_CHOICES:,} values to choose from; "
                    "narrow it with min and max"
                )
            check_size(variant.scheme, int(most[number]), 0)
        except ValueError as error:
            raise ProblemError(f"{variant.place}: {error}") from None
