"""The sum of several Weibull lives, which has no closed form.

Each further life is one convolution, by quadrature. What is kept of it is ln(−ln R) against ln t:
that is smooth, and straight at both ends, so a spline holds both tails to their relative precision.

A warm spare ages at r times the clock and keeps that age. Called at time T, a unit of life L then
ends at the later of T and (1 − r)T + L. So either L is under rt and the unit adds nothing, or it is
rt + (1 − r)ut and the earlier units must be gone by (1 − u)t. With r = 0 that is the plain sum.
"""

import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from problems.arrays import Floats
from problems.clock import off_the_clock
from problems.losses import WORST_LOSS
from problems.models.arithmetic.quadrature import UnsettledError
from problems.tolerances import (
    ABOVE_ZERO,
    CONVOLUTION_CHECK,
    LEAST_CHECKED_CHANCE,
    SMALLEST_LOSS,
    SPLINE_CHECK,
)

SHAPES = 0.2, 10
MOST_LIVES = 64
MOST_REFINEMENTS = 8

Curve = Callable[[Floats], Floats]


def loss_of_lives(shape: float, lives: int, ages: Floats, dormant: float = 0.0) -> Floats:
    """−ln of the chance that 1, 2, ... `lives` lives in a row outlast each age (t / scale)."""
    log_ages = np.log(np.maximum(ages, ABOVE_ZERO))
    logs = np.column_stack(
        [_curve(shape, count, dormant)(log_ages) for count in range(1, lives + 1)]
    )
    return np.where(ages[:, None] > 0, np.exp(np.minimum(logs, np.log(WORST_LOSS))), 0)


@lru_cache(maxsize=4096)
def _curve(shape: float, lives: int, dormant: float) -> Curve:
    """ln(−ln R) against ln t. Past the ends of its spline, it goes on as a straight line."""
    if lives == 1:
        return lambda log_age: shape * log_age
    first, last = -26 / shape, max(np.log(900) / shape, np.log(2 * MOST_LIVES * 14 ** (1 / shape)))
    fineness = max(1.0, shape / 2)
    one_more_life = _Convolution(shape, dormant, _curve(shape, lives - 1, dormant), last)
    knots, _ = _nodes(first, last, centre=1.5, step=0.028 / fineness**0.6)
    spline = _fitted(partial(one_more_life.at, step=0.04 / fineness), knots)

    def curve(at: Floats) -> Floats:
        beyond = lives * np.minimum(at - first, 0) + np.maximum(at - last, 0)
        result: Floats = spline(at.clip(first, last)) + shape * beyond
        return result

    return curve


def _fitted(log_loss_at: Curve, knots: Floats) -> Curve:
    """A spline that gains a knot half way between two, until it foretells the value there.

    The sum of many lives ends within a narrow span of time, where the curve turns sharply.
    """
    with off_the_clock():
        from scipy.interpolate import PPoly, make_interp_spline

    values, doubted = log_loss_at(knots), np.arange(len(knots) - 1)
    for _ in range(MOST_REFINEMENTS):
        middles = (knots[doubted] + knots[doubted + 1]) / 2
        found = log_loss_at(middles)
        missed = _error(make_interp_spline(knots, values, k=5)(middles), found) > SPLINE_CHECK
        knots, values = (
            np.insert(knots, doubted + 1, middles),
            np.insert(values, doubted + 1, found),
        )
        places = knots.searchsorted(middles[missed])
        if not len(doubted := np.union1d(places - 1, places)):
            spline: Curve = PPoly.from_spline(make_interp_spline(knots, values, k=5).tck)
            return spline
    raise UnsettledError


def _error(log_loss: Floats, better: Floats) -> Floats:
    """Relative, in the smaller of R and 1 − R. It is 0 where that is too small to matter."""
    loss = np.exp(better)
    matters = (loss > SMALLEST_LOSS) & (loss < -np.log(LEAST_CHECKED_CHANCE))
    return np.where(matters, np.abs(log_loss - better) * np.maximum(loss, 1), 0)


class _Convolution(NamedTuple):
    """One life, which takes a share u of the time, beside the `earlier` ones."""

    shape: float
    dormant: float
    earlier: Curve
    last: float  # the highest ln t

    def at(self, log_age: Floats, step: float, refinements: int = 0) -> Floats:
        """ln(−ln R), by the trapezoid rule in logit u. Every other point alone must agree."""
        # The power of u by which the chance of a smaller share falls off.
        power = min(self.shape, 1) if self.dormant else self.shape
        logit, weights = _nodes(-self.last - 28 / power, 28, centre=-1, step=step)
        down, up = self._terms(log_age, logit, weights)
        values = self._log_loss(log_age, down, up)
        rough = self._log_loss(log_age, down[:, ::2] + np.log(2), up[:, ::2] + np.log(2))
        if (missed := _error(rough, values) > CONVOLUTION_CHECK).any():
            if refinements == MOST_REFINEMENTS:
                raise UnsettledError
            values[missed] = self.at(log_age[missed], step / 2, refinements + 1)
        return values

    def _terms(self, log_age: Floats, logit: Floats, weights: Floats) -> tuple[Floats, Floats]:
        """The logarithms of the chances that the life takes each share, and all are over or not."""
        with off_the_clock():
            from scipy.special import log_expit

        log_awake = self._log_of(1 - self.dormant) + log_expit(logit)
        log_share = np.logaddexp(self._log_of(self.dormant), log_awake)
        log_hazard = self.shape * (log_age[:, None] + log_share)
        log_density = log_hazard - np.exp(log_hazard)
        log_density += np.log(self.shape * weights) + log_expit(-logit) + log_awake - log_share
        log_rest = self.earlier(log_age[:, None] + log_expit(-logit))
        return log_density + _log_failed(log_rest), log_density - np.exp(log_rest)

    def _log_loss(self, log_age: Floats, down: Floats, up: Floats) -> Floats:
        """From those terms, and the two cases that they leave out."""
        failed_waiting = _log_failed(self.shape * (log_age + self._log_of(self.dormant)))
        log_rest, outlasts_alone = self.earlier(log_age), -np.exp(self.shape * log_age)
        log_down = _log_sum(np.column_stack((down, failed_waiting + _log_failed(log_rest))))
        log_up = _log_sum(np.column_stack((up, failed_waiting - np.exp(log_rest), outlasts_alone)))
        with np.errstate(divide="ignore", invalid="ignore"):
            early = np.where(log_down < -40, log_down, np.log(-np.log1p(-np.exp(log_down))))
            return np.where((log_up > np.log(0.5)) | (log_down < -3), early, np.log(-log_up))

    @staticmethod
    def _log_of(share: float) -> float:
        return math.log(share) if share else -math.inf


def _log_failed(log_loss: Floats) -> Floats:
    """ln(1 − R), from ln(−ln R)."""
    with np.errstate(divide="ignore"):
        return np.where(log_loss < -40, log_loss, np.log(-np.expm1(-np.exp(log_loss))))


def _nodes(low: float, high: float, centre: float, step: float) -> tuple[Floats, Floats]:
    """Points that crowd around `centre`, and their weights in a trapezoid rule."""
    ends = np.arcsinh((np.array([low, high]) - centre) / 2)
    even, spacing = np.linspace(ends[0], ends[1], int((ends[1] - ends[0]) / step), retstep=True)
    return centre + 2 * np.sinh(even), 2 * np.cosh(even) * spacing


def _log_sum(logs: Floats) -> Floats:
    largest = logs.max(axis=1)
    total: Floats = largest + np.log(np.exp(logs - largest[:, None]).sum(axis=1))
    return total
