"""The models' figure for one build, with no solver, and how to compare it."""

import math

import mpmath as mp
import numpy as np
import pytest

from problems.candidates.catalog import Catalog
from tests.helpers import problem_of

LEAST_PROMISED = 1e-30


def losses(module, counts, figure="loss", **setting):
    catalog = Catalog(problem_of(module, **({"mission": 1} | setting)))
    units = np.array(counts)
    builds = catalog.pure(0 * units, 0 * units + module.get("required", 1), units)
    return catalog.loss(builds, figure=figure)


def loss(module, **setting):
    return float(losses(module, [module["units"]], **setting)[0])


def check_tails(found, down, rel, up=None):
    """A loss against both the chance of being down and that of being up."""
    up = 1 - down if up is None else up
    for ours, expected in (-math.expm1(-found), down), (math.exp(-found), up):
        assert ours == pytest.approx(float(expected), rel=rel, abs=rel * LEAST_PROMISED)


def spread_out(rng, low, high):
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def hot_mean(required, units, mean_of_power):
    """The mean reliability of k of n, from the means of the powers of one unit's."""
    return mp.fsum(
        (-1) ** (j - required)
        * math.comb(j - 1, required - 1)
        * math.comb(units, j)
        * mean_of_power(j)
        for j in range(required, units + 1)
    )
