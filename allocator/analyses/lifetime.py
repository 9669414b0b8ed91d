"""Designs over time, which is counted in missions."""

from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from problems.arrays import Floats, Ints
from problems.candidates.catalog import Candidates, Catalog
from problems.errors import ProblemError
from problems.models.arithmetic.quadrature import integrals
from problems.models.assembly import is_batched
from problems.models.scheme import Scheme
from problems.tolerances import (
    AMPLE_MARGIN,
    INTEGRAL_PRECISION,
    KINKED_INTEGRAL_PRECISION,
    NO_LOSS_YET,
)

# The loss of some cases (rows) at a row of times each.
LossAt = Callable[[Ints, Floats], Floats]

LOG_TIMES = -80.0, 300.0  # what outlasts e³⁰⁰ missions is taken never to fail
GONE = 200  # the loss at which a mean life's integral ends
CHUNK = 500_000
FIRST_PANELS = 2


def losses_over_time(catalog: Catalog, candidates: Candidates) -> LossAt:
    def loss_at(rows: Ints, times: Floats) -> Floats:
        each, flat = rows.repeat(times.shape[1]), times.ravel()
        parts = [
            catalog.loss(candidates[each[start : start + CHUNK]], flat[start : start + CHUNK])
            for start in range(0, len(each), CHUNK)
        ]
        return np.concatenate(parts).reshape(times.shape)

    return loss_at


def at_times(loss_at: LossAt, cases: int, times: Floats) -> Floats:
    """Every case at the same times."""
    return loss_at(np.arange(cases), np.tile(times, (cases, 1)))


def system_over_time(catalog: Catalog, design: Candidates) -> LossAt:
    modules = losses_over_time(catalog, design)

    def loss_at(_: Ints, times: Floats) -> Floats:
        each = at_times(modules, len(design), times.ravel())
        return catalog.system_loss(each).reshape(times.shape)

    return loss_at


def log_time_of(loss_at: LossAt, cases: int, loss: float) -> tuple[Floats, Floats]:
    """ln t just before and just after each case reaches `loss`."""
    low, width = np.full(cases, LOG_TIMES[0]), LOG_TIMES[1] - LOG_TIMES[0]
    for _ in range(4):
        width /= 8
        times = np.exp(low[:, None] + width * np.arange(1, 8))
        low = low + width * (loss_at(np.arange(cases), times) < loss).sum(axis=1)
    return low, low + width


def area_under(curve: Callable[[Floats], Floats], end: float) -> float:
    """The integral over time from 0 to `end`."""
    return float(integrals(lambda _, times: curve(times)[None], np.array([[0.0, end]]))[0, 0])


def mean_lives(loss_at: LossAt, cases: int, precision: float = INTEGRAL_PRECISION) -> Floats:
    """∫ R dt of each case, taken in ln t; infinite if R stays up."""
    first, last = log_time_of(loss_at, cases, NO_LOSS_YET)[0], log_time_of(loss_at, cases, GONE)[1]
    means, mortal = np.full(cases, np.inf), np.flatnonzero(last < LOG_TIMES[1] - AMPLE_MARGIN)

    def at(rows: Ints, log_times: Floats) -> Floats:
        return np.exp(log_times - loss_at(mortal[rows], np.exp(log_times)[:, None]).T)

    if len(mortal):
        edges = np.linspace(first[mortal], last[mortal], FIRST_PANELS + 1, axis=1)
        means[mortal] = np.exp(first[mortal]) + integrals(at, edges, precision)[0]
    # With an uncertain rate R falls like a power of t, which may be too slowly to have a mean.
    return np.where(np.exp(last - GONE) > INTEGRAL_PRECISION * means, np.inf, means)


def module_mttfs(catalog: Catalog, candidates: Candidates) -> list[float | None]:
    """Of each candidate, in hours."""
    lives = np.full(len(candidates), np.inf)
    if not _has_timeline(catalog):
        return [None] * len(candidates)
    plain = []
    for row, scheme in enumerate(_schemes(catalog, candidates)):
        if _too_slow([scheme]):
            continue
        loss_at = losses_over_time(catalog, candidates[np.array([row])])
        if scheme.life.function:
            lives[row] = _mean_life_if_known(loss_at)
        elif scheme.interval:
            lives[row] = _mean_life_with_tests(loss_at, scheme.interval)
        else:
            plain.append(row)
    if plain:
        lives[plain] = mean_lives(
            losses_over_time(catalog, candidates[np.array(plain)]), len(plain)
        )
    return [_in_hours(catalog, life) for life in lives]


def system_mttf(catalog: Catalog, design: Candidates) -> float | None:
    if not _has_timeline(catalog) or _too_slow(_schemes(catalog, design)):
        return None
    if len(design) == 1:
        return module_mttfs(catalog, design)[0]
    has_kinks = any(scheme.interval for scheme in _schemes(catalog, design))
    precision = KINKED_INTEGRAL_PRECISION if has_kinks else INTEGRAL_PRECISION
    return _in_hours(catalog, _mean_life_if_known(system_over_time(catalog, design), precision))


def _schemes(catalog: Catalog, candidates: Candidates) -> list[Scheme]:
    return [catalog.variants[number].scheme for number in candidates.variant]


def _too_slow(schemes: Sequence[Scheme]) -> bool:
    """An uncertain rate takes an integral at every time.

    That is too much with a chain to solve at each rate, or with the many times that the kinks of
    tests take.
    """
    uncertain = [scheme for scheme in schemes if scheme.life.uncertainty]
    has_kinks = any(scheme.interval for scheme in schemes)
    return bool(uncertain) and (has_kinks or not all(map(is_batched, uncertain)))


def _has_timeline(catalog: Catalog) -> bool:
    return catalog.measure == "reliability" and catalog.mission is not None


def _in_hours(catalog: Catalog, life: float) -> float | None:
    return float(life * (catalog.mission or 0)) if life < np.inf else None


def _mean_life_if_known(loss_at: LossAt, precision: float = INTEGRAL_PRECISION) -> float:
    # The user's function need not hold long after the mission, nor be smooth enough to integrate.
    with suppress(ProblemError):
        return float(mean_lives(loss_at, 1, precision)[0])
    return np.inf


def _mean_life_with_tests(loss_at: LossAt, interval: float) -> float:
    """Each test renews it: the time up in one interval, over the chance of failing in one."""
    time_up = area_under(lambda times: np.exp(-at_times(loss_at, 1, times)[0]), interval)
    fails = -float(np.expm1(-at_times(loss_at, 1, np.array([interval]))[0, 0]))
    return time_up / fails if fails else np.inf
