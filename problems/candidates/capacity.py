"""A capacity that is sure to be reached, found from a short listing and no search."""

from collections.abc import Callable

import numpy as np

from problems.arrays import first_minima, group_starts
from problems.candidates.catalog import Catalog
from problems.candidates.spans import Spans
from problems.candidates.spares import add_spares
from problems.program import sizes
from problems.question import Question


def capacity_reached(
    catalog: Catalog, question: Question, spans: Spans, expired: Callable[[], bool], keep: int
) -> int:
    """At least `keep` designs with this capacity or more meet the requirements; or else it is 0.

    Each module is held to an equal share of the target. That is enough in any structure, as one
    that is up with all its modules up loses no more than their sum.
    """
    modules = len(catalog.names)
    share, budgets = question.loss_limit / modules, question.budgets_of(catalog.resources)
    pure_pools = add_spares(catalog, spans, np.zeros(len(spans.most)), share, expired, keep)
    candidates = pure_pools.candidates[np.flatnonzero(pure_pools.loss <= share)]
    module, capacity = catalog.module[candidates.variant], catalog.capacity(candidates)
    usage = catalog.usage(candidates)

    def is_reached(level: int) -> bool:
        owner, uses = module[capacity >= level], usage[:, capacity >= level]
        if len(np.unique(owner)) < modules:
            return False
        size = sizes(uses, budgets, None)
        smallest = uses[:, first_minima(size, group_starts(owner, modules), owner)]
        # The design of the smallest candidates, and those that differ from it in one module.
        swapped = smallest.sum(axis=1, keepdims=True) + (uses - smallest[:, owner])
        fitting = (swapped <= budgets[:, None]).all(axis=0)
        return bool(fitting.sum() - (modules - 1) >= keep)

    levels, reached = np.unique(capacity).tolist(), 0
    while levels:
        middle = len(levels) // 2
        if is_reached(levels[middle]):
            reached, levels = levels[middle], levels[middle + 1 :]
        else:
            levels = levels[:middle]
    return reached
