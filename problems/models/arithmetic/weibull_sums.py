"""The sum of several Weibull lives, which has no closed form.

Each further life is one convolution, by quadrature. What is kept of it is ln(−ln R) against ln t:
that is smooth, and straight at both ends, so a spline holds both tails to their relative precision.

A warm spare ages at r times the clock and keeps that age. Called at time T, a unit of life L then
ends at the later of T and (1 − r)T + L. So either L is under rt and the unit adds nothing, or it is
rt + (1 − r)ut and the earlier units must be gone by (1 − u)t. With r = 0 that is the plain sum.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from problems.arrays import Floats
from problems.clock import off_the_clock
from problems.losses import WORST_LOSS
from problems.tolerances import ABOVE_ZERO

SHAPES = 0.2, 10
MOST_LIVES = 64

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
    if lives == 1:
        return lambda log_age: shape * log_age
    with off_the_clock():
        from scipy.interpolate import PPoly, make_interp_spline
        from scipy.special import log_expit

    fineness = max(1.0, shape / 2)
    first, last = -26 / shape, max(np.log(900) / shape, np.log(2 * MOST_LIVES * 14 ** (1 / shape)))
    log_age, _ = _nodes(first, last, centre=1.5, step=0.014 / fineness**0.6)
    # The first life takes a share u of the time; the nodes are in logit u.
    power = min(shape, 1) if dormant else shape  # of u, by which the chance of less falls off
    logit, weights = _nodes(-last - 28 / power, 28, centre=-1, step=0.04 / fineness)
    with np.errstate(divide="ignore"):
        log_waited, log_awake = np.log(dormant), np.log1p(-dormant) + log_expit(logit)
    log_share = np.logaddexp(log_waited, log_awake)
    log_first = shape * (log_age[:, None] + log_share)
    log_density = np.log(shape * weights) + log_first - np.exp(log_first) + log_expit(-logit)
    log_density += log_awake - log_share
    earlier = _curve(shape, lives - 1, dormant)
    log_rest = earlier(log_age[:, None] + log_expit(-logit))
    if dormant:  # one more term: it failed while it waited
        log_density = np.column_stack((log_density, _log_failed(shape * (log_age + log_waited))))
        log_rest = np.column_stack((log_rest, earlier(log_age)))
    rest = np.exp(log_rest)
    with np.errstate(divide="ignore", invalid="ignore"):
        log_down = _log_sum(log_density + _log_failed(log_rest))
        log_up = np.logaddexp(-np.exp(shape * log_age), _log_sum(log_density - rest))
        early = np.where(log_down < -40, log_down, np.log(-np.log1p(-np.exp(log_down))))
        values = np.where(log_up > np.log(0.5), early, np.log(-log_up))
    values = np.where(log_down < -3, early, values)
    spline = PPoly.from_spline(make_interp_spline(log_age, values, k=5).tck)

    def curve(at: Floats) -> Floats:
        beyond = lives * np.minimum(at - first, 0) + np.maximum(at - last, 0)
        result: Floats = spline(at.clip(first, last)) + shape * beyond
        return result

    return curve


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
