"""The cheapest blend of designs within a single limit, which needs no simplex method."""

from typing import NamedTuple

import numpy as np

from problems.arrays import Floats, Ints
from problems.tolerances import LEAST_SIMPLEX_GAIN


class _End(NamedTuple):
    cost: float
    weight: float  # as a share of the limit
    design: Ints | None


class Bracket:
    """A design within the limit and one past it. The price is the slope between them.

    Until a real one is known, the first is an artificial design that weighs nothing at a penalty.
    """

    def __init__(self, penalty: float) -> None:
        self._light = _End(penalty, 0.0, None)
        self._heavy: _End | None = None
        self._settle()

    def add(self, cost: float, weights: Floats, design: Ints) -> bool:
        """Take in the best design at the present price. Says whether it changed the blend."""
        end = _End(float(cost), float(weights[0]), design)
        gain = self.value - end.cost - self._price * (end.weight - 1)
        if gain <= LEAST_SIMPLEX_GAIN * (self.value + self._price):
            return False
        if end.weight <= 1:
            self._light = end
        else:
            self._heavy = end
        self._settle()
        return True

    def raise_penalty(self, most: float) -> bool:
        """Make the artificial design dearer if the blend still has it. Says whether it did."""
        if self._light.design is not None or self._light.cost >= most:
            return False
        self._light = self._light._replace(cost=1e3 * self._light.cost)
        self._settle()
        return True

    def blend(self) -> list[tuple[float, Ints]]:
        ends = (1 - self._heavy_share, self._light), (self._heavy_share, self._heavy)
        return [
            (share, end.design) for share, end in ends if share and end and end.design is not None
        ]

    def _settle(self) -> None:
        light, heavy = self._light, self._heavy
        self._price = self._heavy_share = 0.0
        self.value = light.cost
        if heavy is not None and heavy.cost < light.cost:
            span = heavy.weight - light.weight
            self._price = (light.cost - heavy.cost) / span
            self._heavy_share = (1 - light.weight) / span
            self.value = heavy.cost + self._price * (heavy.weight - 1)
        self.prices: Floats = np.array([self._price])
