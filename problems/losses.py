"""A loss is −ln R. Losses of things in series add up, and a small one keeps all its digits."""

import math
from decimal import Decimal

import numpy as np

from problems.arrays import Floats

# exp(-WORST_LOSS) is 0.0. A finite stand-in for certain failure keeps sums and prices finite.
WORST_LOSS = 750.0
MOST_EXACT_LOSS = 700.0  # past this, R nears the end of the floats, and a loss may be that stand-in


def loss_from(reliability: Floats, unreliability: Floats) -> Floats:
    """−ln R from whichever tail is the small one, and so the precise one."""
    with np.errstate(divide="ignore", invalid="ignore"):
        loss = np.where(unreliability < 0.5, -np.log1p(-unreliability), -np.log(reliability))
    return np.minimum(loss, WORST_LOSS)


def tails(loss: Floats) -> tuple[Floats, Floats]:
    """R and 1 − R."""
    return np.exp(-loss), -np.expm1(-loss)


def complement(chance: float | Decimal) -> float:
    """1 − chance for the decimal that was typed: 0.999999999 leaves exactly 1e-9."""
    return float(1 - Decimal(str(chance)))


def loss_of(reliability: float | Decimal) -> float:
    """−ln R, precise for R near 1."""
    if reliability > 0.5:
        return -math.log1p(-complement(reliability))
    return -math.log(reliability) if reliability else math.inf


def unreliability_of(loss: float) -> float:
    return 0.0 - math.expm1(-loss)
