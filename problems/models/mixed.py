"""A hot pool of units of several kinds: up while at least k work, whatever their kind."""

import numpy as np

from problems.arrays import Floats, Ints
from problems.losses import loss_from, tails
from problems.models.arithmetic.counts import add, at_least, binomial
from problems.models.model import Refusals

REFUSES: Refusals = {
    ("mixing",): (
        *("scheme: cold", "scheme: warm", "coverage", "repair_rate", "switch", "common_cause"),
        *("groups", "reach", "tolerate", "fleet"),
    )
}


def mixed_loss(hazard: Floats, mix: Ints, required: Ints) -> Floats:
    """`hazard` and `mix` have a row per pool and a column per kind of unit."""
    loss = np.empty(len(mix))
    for needed in range(required.min(), required.max() + 1):
        rows = required == needed
        counts = working(hazard[rows], mix[rows], needed)
        loss[rows] = loss_from(counts[:, -1], counts[:, :-1].sum(axis=1))
    return loss


def working(hazard: Floats, mix: Ints, most: int) -> Floats:
    """The chances that 0, 1, ... and `most` or more units work."""
    up, down = tails(hazard)
    if most == 1:
        return np.column_stack(tails((loss_from(down, up) * mix).sum(axis=1)))
    total: Floats = np.eye(1, most + 1)
    for kind in range(mix.shape[1]):
        column = slice(kind, kind + 1)
        counts = binomial(mix[:, column], up[:, column], down[:, column], np.arange(most + 1))
        counts[:, most] = at_least(most, mix[:, kind], up[:, kind])
        total = add(total, counts)
    return total
