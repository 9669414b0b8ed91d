"""Designs over time, which is counted in missions."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache

import numpy as np

from problems.arrays import Floats, Ints
from problems.candidates.catalog import Candidates, Catalog
from problems.errors import ProblemError
from problems.models.assembly import is_batched
from problems.models.scheme import Scheme
from problems.tolerances import AMPLE_MARGIN, INTEGRAL_PRECISION, NO_LOSS_YET

# The loss of some cases (rows) at a row of times each.
LossAt = Callable[[Ints, Floats], Floats]

LOG_TIMES = -80.0, 300.0  # what outlasts e³⁰⁰ missions is taken never to fail
GONE = 200  # the loss at which a mean life's integral ends
CHUNK = 500_000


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
    return lambda _, times: catalog.system_loss(at_times(modules, len(design), times[0]))[None]


def log_time_of(loss_at: LossAt, cases: int, loss: float) -> tuple[Floats, Floats]:
    """ln t just before and just after each case reaches `loss`."""
    low, width = np.full(cases, LOG_TIMES[0]), LOG_TIMES[1] - LOG_TIMES[0]
    for _ in range(4):
        width /= 8
        times = np.exp(low[:, None] + width * np.arange(1, 8))
        low = low + width * (loss_at(np.arange(cases), times) < loss).sum(axis=1)
    return low, low + width


def gauss_rule(edges: Floats) -> tuple[Floats, Floats]:
    """Nodes and weights to integrate over the panels between `edges`."""
    nodes, weights = _legendre()
    halves = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + halves * (nodes + 1)).ravel(), (halves * weights).ravel()


@cache
def _legendre() -> tuple[Floats, Floats]:
    return np.polynomial.legendre.leggauss(16)


def mean_lives(loss_at: LossAt, cases: int) -> Floats:
    """∫ R dt of each case, by Gauss's rule in ln t on ever more panels; infinite if R stays up."""
    first, last = log_time_of(loss_at, cases, NO_LOSS_YET)[0], log_time_of(loss_at, cases, GONE)[1]
    means = np.full(cases, np.inf)
    rows, panels = np.flatnonzero(last < LOG_TIMES[1] - AMPLE_MARGIN), 4
    while len(rows) and panels <= 4096:
        shares, weights = gauss_rule(np.linspace(0, 1, panels + 1))
        width = (last - first)[rows, None]
        times = np.exp(first[rows, None] + width * shares)
        area = (np.exp(-loss_at(rows, times)) * times * width) @ weights
        area += np.exp(first[rows])
        settled = np.abs(area - means[rows]) <= INTEGRAL_PRECISION * area
        means[rows] = area
        rows, panels = rows[~settled], 2 * panels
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
    return _in_hours(catalog, _mean_life_if_known(system_over_time(catalog, design)))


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


def _mean_life_if_known(loss_at: LossAt) -> float:
    with suppress(ProblemError):  # the user's function need not hold long after the mission
        return float(mean_lives(loss_at, 1)[0])
    return np.inf


def _mean_life_with_tests(loss_at: LossAt, interval: float) -> float:
    """Each test renews it: the time up in one interval, over the chance of failing in one."""
    edges, area = np.append(0, 0.25 ** np.arange(20, -1, -1)) * interval, -1.0
    while len(edges) < 2000:
        times, weights = gauss_rule(edges)
        before, area = area, float(np.exp(-at_times(loss_at, 1, times)[0]) @ weights)
        if abs(area - before) <= INTEGRAL_PRECISION * area:
            break
        edges = np.union1d(edges, (edges[1:] + edges[:-1]) / 2)
    fails = -float(np.expm1(-at_times(loss_at, 1, edges[-1:])[0, 0]))
    return area / fails if fails else np.inf
