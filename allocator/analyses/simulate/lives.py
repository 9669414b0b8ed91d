"""The lives of single units. Time is in spans: missions, or for availability, test intervals."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from allocator.analyses.simulate.chains import Chain
from problems.arrays import Floats
from problems.clock import off_the_clock
from problems.tolerances import SMALLEST_LOSS

Size = int | tuple[int, int]


class RandomLife(NamedTuple):
    """Of a powered unit: exponential, or with a shape, Weibull or Erlang; or as a `chain`."""

    rate: float = 0.0
    weibull: float | None = None
    erlang: int | None = None
    random_rate: float = 0.0  # of failures beside wear-out
    age: float = 0.0  # that it has survived
    chain: Chain | None = None
    availability: float | None = None  # of a unit that is drawn as up or down

    def draw(self, rng: np.random.Generator, size: Size) -> Floats:
        """Times to failure. A unit that is only looked at has 0 if it is down, or else no end."""
        if self.chain:
            return self.chain.draw(rng, int(np.prod(size))).reshape(size)
        if self.availability is not None:
            return np.where(rng.random(size) < self.availability, np.inf, 0.0)
        lives = self._at_unit_rate(rng, size)
        lives = lives / self.rate if self.rate > SMALLEST_LOSS else np.full(size, np.inf)
        if self.random_rate:
            lives = np.minimum(lives, RandomLife(self.random_rate).draw(rng, size))
        return lives

    def _at_unit_rate(self, rng: np.random.Generator, size: Size) -> Floats:
        lived, stages = self.age * self.rate, self.erlang or 1
        if self.constant or not lived:
            if self.weibull:
                return rng.weibull(self.weibull, size)
            return rng.standard_gamma(stages, size)
        # A survivor's whole life is drawn from the part of the distribution past its age.
        if self.weibull:
            powers = np.logaddexp(self.weibull * math.log(lived), -rng.gumbel(size=size))
            return np.asarray(np.exp(powers / self.weibull) - lived)
        with off_the_clock():
            from scipy.special import gammaincc, gammainccinv

        survivors = gammaincc(stages, lived)
        if survivors < SMALLEST_LOSS:
            raise ValueError("age: so few units survive to this age that it cannot be simulated")
        return np.asarray(gammainccinv(stages, survivors * (1 - rng.random(size))) - lived)

    def with_hazard(self, share: float) -> "RandomLife":
        """The life that has this share of the hazard at every age."""
        return self._replace(
            rate=self.rate * share ** (1 / (self.weibull or 1)),
            random_rate=self.random_rate * share,
        )

    def with_rate_factor(self, factor: float) -> "RandomLife":
        """An Erlang life's stages pass so much faster from now on. Others get that much hazard."""
        if factor == 1:
            return self
        if self.chain:
            raise ValueError("rate_factor: cannot be simulated for a markov chain; scale its rates")
        if self.availability is not None:
            return self._replace(availability=self.availability**factor)
        faster = self.with_hazard(factor)
        return faster._replace(age=self.age / factor) if self.erlang and factor else faster

    @property
    def constant(self) -> bool:
        return (self.weibull or self.erlang or 1) == 1


def life_of(fields: Mapping[str, Any], span: float, mission: float, long_run: bool) -> RandomLife:
    """`span` and `mission` are in hours. In the `long_run`, a chain goes on past its failures."""
    if fields["markov"]:
        return RandomLife(chain=Chain(fields["markov"], span, long_run))
    if fields["availability"] is not None:
        return RandomLife(availability=float(fields["availability"]))
    rate, age = _constant_rate(fields, span, mission), (fields["age"] or 0) / span
    if weibull := fields["weibull"]:
        life = RandomLife(span / weibull.scale, weibull=weibull.shape, random_rate=rate, age=age)
        if life.constant:
            life = RandomLife(life.rate + rate)
    elif erlang := fields["erlang"]:
        life = RandomLife(span * erlang.rate, erlang=erlang.shape, age=age)
    else:
        life = RandomLife(rate)
    if fields["duty_cycle"] is None:
        return life
    on, off = float(fields["duty_cycle"]), 1 - float(fields["duty_cycle"])
    return life._replace(
        rate=on * life.rate + off * life.rate * float(fields["dormant_ratio"] or 0)
    )


def _constant_rate(fields: Mapping[str, Any], span: float, mission: float) -> float:
    if fields["mtbf"]:
        return float(span / fields["mtbf"])
    if fields["failure_rate"] is not None:
        return float(span * fields["failure_rate"])
    if (rates := fields["failure_rate_per"]) is not None:
        return float(sum(span * rates.get(name, 0) * used for name, used in fields["uses"].items()))
    if fields["observed"]:
        return float(span / fields["observed"].time)  # each run's pace stands for the failures
    if fields["reliability"] is not None:
        return abs(math.log(fields["reliability"])) * (span / mission)
    if fields["unreliability"] is not None:
        return abs(math.log(1 - fields["unreliability"])) * (span / mission)
    return 0.0
