"""The reliability that no number of spares can pass, and the fields that set it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from problems.arrays import first_minima, group_starts
from problems.candidates.catalog import Catalog
from problems.candidates.spans import spans_of
from problems.candidates.spares import add_spares
from problems.errors import ProblemError
from problems.models.scheme import Scheme
from problems.question import Question
from problems.schema.expansion.variants import OPEN
from problems.tolerances import NEGLIGIBLE, TOLERANCE


class Cap(NamedTuple):
    loss: float
    causes: dict[str, list[str]]  # the fields of each module, the weightiest module first


def cap_below_target(
    catalog: Catalog, question: Question, expired: Callable[[], bool]
) -> Cap | None:
    """None unless the target is out of reach whatever the budgets and the most units allowed."""
    fields = [_capping_fields(scheme) for scheme in catalog.schemes]
    if not any(fields) or np.isinf(question.loss_limit):
        return None
    # With coverage, the best number of spares has to be found. Otherwise the floor is the cap.
    spans = spans_of(catalog, question.without_budgets(), fewest_required=True)
    searched = np.array(["coverage" in each for each in fields])[catalog.scheme]
    most = np.where(searched, OPEN, spans.smallest.units)
    spans = spans._replace(most=most, may_be_cut=np.ones_like(searched))  # usage plays no part
    negligible = np.full(len(searched), NEGLIGIBLE * question.loss_limit)
    try:
        pure_pools = add_spares(catalog, spans, negligible, 0.0, expired)
    except ProblemError:
        return None
    if pure_pools.incomplete:
        return None
    edges = group_starts(pure_pools.span, len(searched) + 1)
    floor = catalog.loss(pure_pools.candidates[edges[1:] - 1], figure="floor")
    least = np.minimum(np.minimum.reduceat(pure_pools.loss, edges[:-1]), floor)
    best = first_minima(least, catalog.starts, catalog.module)
    loss = float(catalog.system_loss(least[best, None])[0])
    if loss <= question.loss_limit * (1 + TOLERANCE):
        return None
    gains = catalog.gains(least[best], np.zeros(len(best)))
    causes = {
        catalog.names[module]: fields[catalog.scheme[best[module]]]
        for module in (-gains).argsort(kind="stable")
        if gains[module] > 0
    }
    return Cap(loss, causes)


def _capping_fields(scheme: Scheme) -> list[str]:
    given = {
        "common_cause": scheme.common_cause,
        "voter": scheme.voter_loss,
        "coverage": scheme.missed and not scheme.latent,
        "switch": scheme.switch_loss,
        "crews": scheme.question == "long run" and scheme.crews < np.inf,
    }
    return [field for field, caps in given.items() if caps]
