"""What a reliability model is given, and what it must answer."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from problems.arrays import Floats, Ints
from problems.losses import loss_from
from problems.models.scheme import Scheme

MOST_UNITS = 100_000


class Pool(NamedTuple):
    age: float
    required: int
    units: int

    @property
    def spares(self) -> int:
        return self.units - self.required


class Pools(NamedTuple):
    """A batch of pools of one scheme, as arrays of equal length."""

    age: Floats  # of a unit at the mission's end
    required: Ints
    units: Ints
    elapsed: Floats  # the time of interest, in missions
    spread: Floats | None = None  # of the rate, if it is uncertain
    stress: Floats | None = None  # on the hazard, to find a margin

    def only(self, rows: Ints) -> "Pools":
        return Pools._make(None if column is None else column[rows] for column in self)

    @property
    def aged(self) -> Floats:
        return self.age * self.elapsed

    def each(self) -> Iterator[tuple[Pool, list[int]]]:
        """Every distinct pool with its rows, for models that take one pool at many times."""
        rows: dict[tuple[float, int, int], list[int]] = {}
        columns = self.age.tolist(), self.required.tolist(), self.units.tolist()
        for row, pool in enumerate(zip(*columns, strict=True)):
            rows.setdefault(pool, []).append(row)
        return ((Pool(*pool), its) for pool, its in rows.items())


PoolLoss = Callable[[Pools], Floats]


class Model(ABC):
    """One pool of units. What is built around pools (groups, switch, voter...) is `assembly`'s."""

    question = "first failure"  # the one that it answers, of `Scheme.question`
    batched = False  # whether `loss` takes a whole batch at about the cost of one pool

    @abstractmethod
    def handles(self, scheme: Scheme) -> bool:
        """Whether this is the model for `scheme`. No two models may claim one scheme."""

    @abstractmethod
    def lost(self, scheme: Scheme, pool: Pool, elapsed: Floats, most: int) -> Floats:
        """A row per time: the chances that 0, 1, ... and `most` or more channels are lost.

        A failure that is fatal to the whole module counts as `most`.
        """

    def loss(self, scheme: Scheme, pools: Pools) -> Floats:
        """−ln R of each pool, with no channel lost. Override it where there is a closed form."""
        loss = np.empty(len(pools.age))
        for pool, rows in pools.each():
            loss[rows] = loss_from(*self.lost(scheme, pool, pools.elapsed[rows], 1).T)
        return loss

    def floor(self, scheme: Scheme, pools: Pools) -> Floats:
        """A loss that no pool with these or more units goes below."""
        return np.zeros(len(pools.age))

    def most_spares(self, scheme: Scheme) -> int:
        return MOST_UNITS

    def check(self, scheme: Scheme, required: int) -> None:  # noqa: B027
        """Raise a ValueError, naming the field, for anything else that is past the model."""

    def counts_channels(self, scheme: Scheme) -> bool:
        """Whether `lost` can go past the first channel."""
        return True
