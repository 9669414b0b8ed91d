"""The distributions of x, an uncertain rate over its mean.

A `place` is so many of a distribution's `width`s along ln x, from the peak of its density.
"""

from dataclasses import dataclass

import numpy as np

from problems.arrays import Floats, Ints

UNDERFLOW = 700  # a density is followed until it has fallen by e to this power


@dataclass(frozen=True)
class Lognormal:
    width: Floats

    reach = 1.5  # below the knee, within which stretched points take in the whole lower tail

    def only(self, rows: Ints) -> "Lognormal":
        return Lognormal(self.width[rows])

    def rate(self, place: Floats) -> Floats:
        return np.exp(self.width * (place - self.width / 2))

    def log_density(self, place: Floats) -> Floats:
        return -(place**2) / 2

    def place_above(self, fall: Floats | float) -> Floats:
        """Where the density has fallen by at least e to this power."""
        return np.broadcast_to(np.sqrt(2 * fall), self.width.shape)

    def place_below(self, fall: float) -> Floats:
        return -self.place_above(fall)

    def peak_with(self, power: Ints, saturated: Floats) -> Floats:
        """Where the density times a power of x peaks, if that levels off at ln x = `saturated`."""
        return np.minimum(power * self.width, saturated / self.width + self.width / 2)


@dataclass(frozen=True)
class Gamma:
    shape: Floats
    width: Floats

    reach = 3.7

    def only(self, rows: Ints) -> "Gamma":
        return Gamma(self.shape[rows], self.width[rows])

    def rate(self, place: Floats) -> Floats:
        return np.exp(self.width * place)

    def log_density(self, place: Floats) -> Floats:
        return self.shape * (self.width * place - np.expm1(self.width * place))

    def place_above(self, fall: Floats | float) -> Floats:
        return np.log1p(self._spread(fall)) / self.width

    def place_below(self, fall: float) -> Floats:
        return -self._spread(fall) / self.width

    def peak_with(self, power: Ints, saturated: Floats) -> Floats:
        return np.minimum(np.log1p(power / self.shape), saturated) / self.width

    def _spread(self, fall: Floats | float) -> Floats:
        """The density has fallen so far once x is this much over 1, or ln x this much under 0."""
        return np.sqrt(2 * fall / self.shape) + fall / self.shape
