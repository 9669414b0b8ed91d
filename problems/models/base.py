"""What a reliability model is given, and what it must answer."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from problems.arrays import Floats, Ints

# exp(-WORST_LOSS) is 0.0. A finite stand-in for certain failure keeps sums and prices finite.
WORST_LOSS = 750.0


class Scheme(NamedTuple):
    """How a module's spares work. Modules with equal schemes are computed in one batch."""

    standby: str


class Pools(NamedTuple):
    """A batch of pools of one scheme, as arrays of equal length."""

    age: Floats
    required: Ints
    units: Ints


class Model(ABC):
    @abstractmethod
    def handles(self, scheme: Scheme) -> bool:
        """Whether this is the model for `scheme`. No two models may claim one scheme."""

    @abstractmethod
    def loss(self, scheme: Scheme, pools: Pools) -> Floats:
        """−ln R of each pool."""

    def floor(self, scheme: Scheme, pools: Pools) -> Floats:
        """A loss that no pool with these or more units goes below."""
        return np.zeros(len(pools.age))


def loss_from(reliability: Floats, unreliability: Floats) -> Floats:
    """−ln R from whichever tail is the small one, and so the precise one."""
    with np.errstate(divide="ignore", invalid="ignore"):
        loss = np.where(unreliability < 0.5, -np.log1p(-unreliability), -np.log(reliability))
    return np.minimum(loss, WORST_LOSS)
