"""What the models say of one design. Every answer passes through here, whoever found it."""

import math
from typing import NamedTuple

from problems.arrays import Floats
from problems.candidates.catalog import Candidates, Catalog
from problems.tolerances import TOLERANCE


class Recheck(NamedTuple):
    module_loss: Floats
    module_usage: Floats  # a row per resource
    loss: float
    used: dict[str, float]
    over_budget: list[str]
    misses_target: bool

    @property
    def acceptable(self) -> bool:
        return not (self.over_budget or self.misses_target)


def recheck(catalog: Catalog, design: Candidates) -> Recheck:
    problem = catalog.problem
    module_loss, usage = catalog.loss(design), catalog.usage(design)
    loss = float(catalog.system_loss(module_loss[:, None])[0])
    totals = dict(zip(catalog.resources, map(math.fsum, usage.tolist()), strict=True))
    over = [name for name, most in problem.budgets.items() if totals[name] > most * (1 + TOLERANCE)]
    used = {name: as_typed(total) for name, total in totals.items()}
    misses = not loss <= problem.loss_limit * (1 + TOLERANCE)
    return Recheck(module_loss, usage, loss, used, over, misses)


def as_typed(total: float) -> float:
    """Drop the binary noise from a sum of decimals: 0.1 + 0.2 is 0.3."""
    return float(f"{total:.15g}")
