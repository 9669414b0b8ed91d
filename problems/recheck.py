"""What the models say of one design. Every answer passes through here, whoever found it."""

import math
from typing import NamedTuple

from problems.arrays import Floats
from problems.candidates.catalog import Candidates, Catalog
from problems.question import Budget, LeastCapacity, Limit, Question, RuledOut, Target
from problems.tolerances import TOLERANCE


class Recheck(NamedTuple):
    module_loss: Floats
    module_usage: Floats  # a row per resource
    loss: float
    used: dict[str, float]
    capacity: int | None  # None where no module has a range of required units
    broken: list[Limit]


def recheck(catalog: Catalog, question: Question, design: Candidates) -> Recheck:
    """The figures are worked out anew, and each limit is tested apart from the solver's rows."""
    module_loss, usage = catalog.loss(design), catalog.usage(design)
    loss = float(catalog.system_loss(module_loss[:, None])[0])
    totals = dict(zip(catalog.resources, map(math.fsum, usage.tolist()), strict=True))
    capacity = int(catalog.capacity(design).min()) if catalog.ranged.any() else None

    def holds(limit: Limit) -> bool:
        match limit:
            case Budget(resource, most):
                return totals[resource] <= most * (1 + TOLERANCE)
            case Target(most_loss):
                return loss <= most_loss * (1 + TOLERANCE)
            case LeastCapacity(least):
                return capacity is None or capacity >= least
            case RuledOut():
                return bool((design.rows != limit.design).any())

    used = {name: as_typed(total) for name, total in totals.items()}
    broken = [limit for limit in question.limits if not holds(limit)]
    return Recheck(module_loss, usage, loss, used, capacity, broken)


def as_typed(total: float) -> float:
    """Drop the binary noise from a sum of decimals: 0.1 + 0.2 is 0.3."""
    return float(f"{total:.15g}")
