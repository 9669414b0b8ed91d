"""Averages and integrals whose integrand turns sharply, against QUADPACK and plain sums."""

import itertools
import math
import random

import numpy as np
import pytest
from scipy import integrate, signal, special, stats

import allocator
from problems.models.arithmetic.averages import averaged_loss
from problems.models.arithmetic.quadrature import UnsettledError, integrals
from tests.helpers import close, problem_of, units_of
from tests.problems.builds import check_tails, loss, spread_out

SEEDS = range(16)
LONG_RUN = {"measure": "availability"}


def adaptive(function, points):
    pieces = itertools.pairwise(sorted(points))
    return math.fsum(
        integrate.quad(function, *piece, epsabs=1e-45, epsrel=1e-9, limit=200)[0]
        for piece in pieces
    )


def uncertain(rng, mean):
    """The fields of a rate with this mean; and the mean over it of a function that may turn."""
    if rng.random() < 0.5:
        failures = rng.choice([0, 1, 3, 20])
        fields = {"observed": {"failures": failures, "time": (failures + 0.5) / mean}}
        rates = stats.gamma(failures + 0.5, scale=mean / (failures + 0.5))

        def density(log):  # of ln rate
            x = (failures + 0.5) * math.exp(log) / mean
            return math.exp((failures + 0.5) * math.log(x) - x - math.lgamma(failures + 0.5))
    else:
        factor = rng.choice([1.5, 3, 10])
        fields = {"failure_rate": mean, "error_factor": factor}
        sigma = math.log(factor) / stats.norm.ppf(0.95)
        rates = stats.lognorm(sigma, scale=mean * math.exp(-(sigma**2) / 2))

        def density(log):
            z = (log - math.log(mean)) / sigma + sigma / 2
            return math.exp(-(z**2) / 2) / sigma / math.sqrt(2 * math.pi)

    def mean_of(function, turn):
        ends = np.log([rates.ppf(1e-14), rates.isf(1e-45)])
        near = math.log(turn) + np.array([-0.5, -0.1, 0, 0.1, 0.5])
        points = {*np.linspace(*ends, 12), *near.clip(*ends)}
        return adaptive(lambda log: function(math.exp(log)) * density(log), points)

    return fields, mean_of


def share_of_time_down(rate, required, units, crews, dormant):
    """Of the birth–death chain, with a repair time of 1."""
    failed = np.arange(units)
    powered = np.minimum(units - failed, required)
    odds = (powered + dormant * (units - failed - powered)) * rate / np.minimum(failed + 1, crews)
    return special.softmax(np.append(0, np.log(odds).cumsum()))[units - required + 1 :].sum()


@pytest.mark.parametrize("seed", SEEDS)
def test_an_uncertain_rate_whose_tail_swamps_the_crews(seed):
    rng = random.Random(seed)
    required, spares = rng.choice([1, 20, 200, 1000]), rng.choice([0, 2, 10, 40, 200])
    crews, scheme = rng.choice([1, 2, 5]), rng.choice(["hot", "cold"])
    fields, mean_of = uncertain(rng, spread_out(rng, 0.003, 1) * crews / required)
    pool = {"required": required, "units": required + spares, "crews": crews}
    down = mean_of(
        lambda rate: share_of_time_down(rate, **pool, dormant=scheme == "hot"), crews / required
    )
    found = loss(fields | pool | {"mttr": 1, "scheme": scheme}, **LONG_RUN)
    assert -math.expm1(-found) == pytest.approx(down, rel=1e-6, abs=1e-36)


@pytest.mark.parametrize("seed", SEEDS)
def test_an_uncertain_rate_in_a_large_pool_with_tests(seed):
    rng = random.Random(seed)
    required, spares = rng.choice([1, 50, 2000]), rng.choice([1, 20, 250])
    turn = (spares + 1) / required
    fields, mean_of = uncertain(rng, spread_out(rng, 0.01, 3) * turn)

    def mean_down(rate):
        """The time past the last failure is a sum over the Poisson count of failures."""
        mean = required * rate
        if mean > spares:
            return special.gammainc(spares + 1, mean) - turn / rate * special.gammainc(
                spares + 2, mean
            )
        counts = np.arange(spares + 2, 3 * spares + 60)
        chances = np.exp(counts * math.log(mean) - mean - special.gammaln(counts + 1))
        return chances @ (counts - spares - 1) / mean

    pool = {"required": required, "units": required + spares, "scheme": "cold", "test_interval": 1}
    found = loss(fields | pool, **LONG_RUN)
    assert -math.expm1(-found) == pytest.approx(mean_of(mean_down, turn), rel=1e-6, abs=1e-36)


def test_a_design_that_misses_its_target_in_that_tail_is_not_chosen():
    pool = {"required": 200, "crews": 2}
    sigma = math.log(3) / stats.norm.ppf(0.95)

    def down(units):
        def at(z):
            rate = 0.00186 * math.exp(sigma * z - sigma**2 / 2)
            return share_of_time_down(rate, **pool, units=units, dormant=0) * stats.norm.pdf(z)

        return adaptive(at, [-9, 0, 2, 3, 4, 9])

    assert down(211) < 0.00323 < down(210)
    module = pool | {"failure_rate": 0.000186, "error_factor": 3, "mttr": 10, "scheme": "cold"}
    goal = {"minimize": "cost", "max_unavailability": 0.00323}
    problem = problem_of(module | {"uses_per_spare": {"cost": 1}}, **goal, **LONG_RUN)
    assert units_of(allocator.solve(problem)) == [211]


@pytest.mark.parametrize("scale", [1e-4, 0.37, 0.9999])
def test_sudden_wear_out_of_a_large_pool_between_tests(scale):
    module = {"weibull": {"shape": 1000, "scale": scale}, "required": 150, "units": 300}

    def up(time):
        return stats.binom.sf(149, 300, math.exp(-((time / scale) ** 1000)))

    mean_up = 0.99 * scale + adaptive(up, np.linspace(0.99 * scale, min(1.01 * scale, 1), 9))
    check_tails(loss(module | {"test_interval": 1}, **LONG_RUN), 1 - mean_up, 1e-6, mean_up)


@pytest.mark.parametrize("shape", [3, 8])
def test_the_sum_of_many_weibull_lives(shape):
    """Its density is found by convolving on a fine grid, and is then as smooth as a bell."""
    lives, step = 60, 1e-3
    density = stats.weibull_min.pdf(np.arange(0, 4, step), shape) * step
    total = np.ones(1)
    for _ in range(lives):
        total = signal.fftconvolve(total, density)
    for cell in total.argmax() + (np.arange(-2, 2, 0.3) * 8 / shape / step).astype(int):
        down = integrate.simpson(total[: cell + 1])
        module = {"weibull": {"shape": shape, "scale": 1}, "scheme": "cold", "units": lives}
        check_tails(loss(module, mission=float(cell * step)), down, 1e-6)


@pytest.mark.parametrize("interval", [300, 30, 12, 0.5])
def test_the_mean_life_of_a_system_with_a_kink_at_every_test(interval):
    tested = {"failure_rate": 1e-3, "units": 2, "test_interval": interval}

    def up(time):
        return (1 - math.expm1(-1e-3 * time) ** 2) * math.exp(-1e-6 * time)

    found = allocator.evaluate(problem_of(tested, {"failure_rate": 1e-6, "units": 1}, mission=1e3))
    assert found.mttf == close(adaptive(up, [0, interval]) / (1 - up(interval)), 2e-6)


def test_a_step_cannot_hide_wherever_it_falls_on_the_grid():
    """A small one, with the right mean known from the normal distribution."""
    steps = np.linspace(1, 1.2, 41)

    def at(rows, points):
        down = 0.1 + 1e-5 * (1 + np.tanh(1e4 * (points - steps[rows])))
        return -np.log1p(-down), np.exp(-(points**2) / 2)

    each = np.ones(len(steps))
    found = -np.expm1(-averaged_loss(at, -8 * each, 8 * each, 0.2 * each))
    assert found == pytest.approx(0.1 + 2e-5 * stats.norm.sf(steps), rel=1e-6, abs=0)


def test_an_integral_that_does_not_settle_gives_no_figure():
    rng = np.random.default_rng(0)
    with pytest.raises(UnsettledError):
        integrals(lambda _, points: rng.random((1, len(points))), np.array([[0.0, 1.0]]))
