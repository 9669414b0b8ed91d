"""Many integrals at once, each refined until its own estimated error is small."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from problems.arrays import Bools, Floats, Ints
from problems.errors import ProblemError
from problems.tolerances import INTEGRAL_PRECISION, SMALLEST_LOSS

DEGREE = 32  # of the polynomial on each panel
TOP_TERMS = 4  # of that polynomial, whose size is taken for the error
MOST_HALVINGS = 60
MOST_PANELS = 4_000  # of one integral
CHUNK = 1_000_000  # points

# For some of the integrals, each at a point: a row for each part of the integrand. All are ≥ 0.
Integrand = Callable[[Ints, Floats], Floats]


class UnsettledError(ProblemError):
    """An integral has not come within its precision, so there is no figure to give."""

    def __init__(self) -> None:
        super().__init__(
            "a reliability changes too abruptly to be integrated; check the rates and times"
        )


def integrals(at: Integrand, edges: Floats, precision: float = INTEGRAL_PRECISION) -> Floats:
    """A row per part and a column per integral. `edges` has a row of first panels for each.

    It is Clenshaw and Curtis's rule, whose points include a panel's ends: a step cannot hide
    between two panels, or before the first point. A panel is halved while its integral's error is
    too large, and it has more than an equal share of what is allowed.
    """
    count = len(edges)
    panels = _panels(
        at, np.arange(count).repeat(edges.shape[1] - 1), edges[:, :-1].ravel(), edges[:, 1:].ravel()
    )
    for _ in range(MOST_HALVINGS):
        owner, how_many = panels.owner, np.bincount(panels.owner)
        total = _by_owner(panels.area, owner, count)
        allowed = precision * total + SMALLEST_LOSS
        is_open = _by_owner(panels.error, owner, count) > allowed
        rough = np.logical_or.reduce(
            is_open[:, owner] & (panels.error > (allowed / how_many)[:, owner])
        )
        if not rough.any():
            return total
        if how_many.max() > MOST_PANELS:
            break
        panels = _halved(at, panels, rough)
    raise UnsettledError


class _Panels(NamedTuple):
    """They run along the last axis. The area and its estimated error have a row per part."""

    owner: Ints  # the integral that each belongs to
    low: Floats
    high: Floats
    area: Floats
    error: Floats


def _panels(at: Integrand, owner: Ints, low: Floats, high: Floats) -> _Panels:
    shares, weights, to_top_terms = _rule()
    width, step = high - low, CHUNK // len(shares) + 1
    areas, errors = [], []
    for some in (slice(start, start + step) for start in range(0, len(owner), step)):
        points = low[some, None] + width[some, None] * shares
        values = at(owner[some].repeat(len(shares)), points.ravel()).reshape(-1, *points.shape)
        areas.append(values @ weights)
        errors.append(np.abs(values @ to_top_terms).max(axis=-1))
    return _Panels(owner, low, high, np.hstack(areas) * width, np.hstack(errors) * width)


def _halved(at: Integrand, panels: _Panels, rough: Bools) -> _Panels:
    owner, low, high = panels.owner[rough], panels.low[rough], panels.high[rough]
    middle = (low + high) / 2
    halves = _panels(at, np.tile(owner, 2), np.append(low, middle), np.append(middle, high))
    columns = zip(panels, halves, strict=True)
    return _Panels._make(np.concatenate((old[..., ~rough], new), axis=-1) for old, new in columns)


@cache
def _rule() -> tuple[Floats, Floats, Floats]:
    """The points from 0 to 1, their weights, and what takes values to the top Chebyshev terms."""
    points = np.polynomial.chebyshev.chebpts2(DEGREE + 1)
    to_terms = np.linalg.inv(np.polynomial.chebyshev.chebvander(points, DEGREE))
    means = 1 / (1 - np.arange(0, DEGREE + 1, 2) ** 2)  # of the even terms; the odd ones have none
    return (points + 1) / 2, means @ to_terms[::2], to_terms[-TOP_TERMS:].T


def _by_owner(values: Floats, owner: Ints, count: int) -> Floats:
    return np.array([np.bincount(owner, part, count) for part in values])
