"""The format's functions of numbers: arithmetic, the means of deviates, and laws of failure."""

import math
import operator
from collections.abc import Callable
from functools import reduce
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from problems.schema.quantities import HOURS_A_YEAR


class ArgumentKind(NamedTuple):
    wording: str
    admits: Callable[[float], bool]
    hourly: dict[str, float] = {}  # noqa: RUF012  (its units, and what turns each into hours')


ANY = ArgumentKind("a number", math.isfinite)
WHOLE = ArgumentKind("a whole number", float.is_integer)
POSITIVE = ArgumentKind("above 0", lambda number: number > 0)
SPREAD = ArgumentKind("0 or more", lambda number: number >= 0)
ERROR_FACTOR = ArgumentKind("an error factor, 1 or more", lambda number: number >= 1)
# A lognormal of a mean and an error factor, without its level, must not pass for one of μ and σ.
MU = ArgumentKind("μ, or a mean with an error factor and a level", lambda mu: not 0 < mu < 1)
CHANCE = ArgumentKind("a probability, from 0 to 1", lambda number: 0 <= number <= 1)
RATE = ArgumentKind(
    "a rate, 0 or more", SPREAD.admits, {"hours-1": 1, "years-1": 1 / HOURS_A_YEAR, "fit": 1e-9}
)
TIME = ArgumentKind("a time, 0 or more", SPREAD.admits, {"hours": 1, "years": HOURS_A_YEAR})
SPAN = ArgumentKind("a time above 0", POSITIVE.admits, TIME.hourly)


def exponential(rate: float, time: float) -> float:
    return -math.expm1(-rate * time)


def weibull(scale: float, shape: float, shift: float, time: float) -> float:
    return -math.expm1(-math.pow(max(time - shift, 0) / scale, shape))


def repairable(at_start: float, rate: float, repair: float, time: float) -> float:
    """The chance of being down at `time`, which moves from `at_start` to its long-run value."""
    pace = rate + repair
    long_run = rate / pace if pace else 0
    return at_start * math.exp(-pace * time) + long_run * exponential(pace, time)


def tested(rate: float, interval: float, first: float, time: float) -> float:
    """Each test leaves it as new. At the very time of one, it has not yet done so."""
    return exponential(rate, time if time <= first else (time - first) % interval or interval)


def tested_and_repaired(
    rate: float, repair: float, interval: float, first: float, time: float
) -> float:
    """Whatever is down at a test is under repair after it."""
    if time <= first or not rate:
        return exponential(rate, time)

    def restored(hours: float) -> float:
        """The chance that a unit under repair is up after so long."""
        gap = abs(repair - rate)
        window = exponential(gap, hours) / gap if gap else hours
        return repair * math.exp(-min(rate, repair) * hours) * window

    # Each interval takes the chance of being down a fixed share of the way to `settled`.
    tests, since = divmod(time - first, interval)
    share = exponential(rate, interval) + restored(interval)
    settled = exponential(rate, interval) / share
    down = settled + (exponential(rate, first) - settled) * (1 - share) ** int(tests)
    return (1 - down) * exponential(rate, since) + down * (1 - restored(since))


def histogram_means(bounds: list[float], heights: list[float]) -> tuple[float, float]:
    """If the heights weigh the values between the bounds; and if the widths weigh the heights."""
    bins = list(pairwise(bounds))
    return fmean(map(fmean, bins), heights), fmean(heights, [high - low for low, high in bins])


Function = Callable[..., float]

OF_ANY_COUNT: dict[str, Function] = {
    "add": lambda *terms: math.fsum(terms),
    "sub": lambda first, *rest: first - math.fsum(rest),
    "mul": lambda *factors: math.prod(factors),
    "div": lambda *numbers: reduce(operator.truediv, numbers),
    "min": lambda *numbers: min(numbers),
    "max": lambda *numbers: max(numbers),
    "mean": lambda *numbers: fmean(numbers),
    "and": lambda *truths: all(truths),
    "or": lambda *truths: any(truths),
}
_AS_IN_MATH = "acos asin atan cos cosh sin sinh tan tanh exp log log10 sqrt ceil floor"
_COMPARISONS = {"eq": "eq", "df": "ne", "lt": "lt", "gt": "gt", "leq": "le", "geq": "ge"}
# The forms of each, by their arguments.
OF_FIXED_COUNT: dict[str, list[tuple[tuple[ArgumentKind, ...], Function]]] = {
    **{tag: [((ANY,), getattr(math, tag))] for tag in _AS_IN_MATH.split()},
    **{tag: [((ANY, ANY), getattr(operator, name))] for tag, name in _COMPARISONS.items()},
    "pi": [((), lambda: math.pi)],
    "neg": [((ANY,), operator.neg)],
    "abs": [((ANY,), abs)],
    "not": [((ANY,), operator.not_)],
    "mod": [((WHOLE, WHOLE), math.fmod)],
    "pow": [((ANY, ANY), math.pow)],
    "uniform-deviate": [((ANY, ANY), lambda low, high: (low + high) / 2)],
    "normal-deviate": [((ANY, SPREAD), lambda mean, _: mean)],
    "lognormal-deviate": [
        ((MU, SPREAD), lambda mu, sigma: math.exp(mu + sigma**2 / 2)),
        ((POSITIVE, ERROR_FACTOR, CHANCE), lambda mean, *_: mean),
    ],
    "gamma-deviate": [((POSITIVE, POSITIVE), operator.mul)],
    "beta-deviate": [((POSITIVE, POSITIVE), lambda alpha, beta: alpha / (alpha + beta))],
    "exponential": [((RATE, TIME), exponential)],
    "Weibull": [((SPAN, POSITIVE, TIME, TIME), weibull)],
    "GLM": [((CHANCE, RATE, RATE, TIME), repairable)],
    "periodic-test": [
        ((RATE, SPAN, TIME, TIME), tested),
        ((RATE, RATE, SPAN, TIME, TIME), tested_and_repaired),
    ],
}
