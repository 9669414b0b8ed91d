"""Availability and periodic tests, against high-precision arithmetic."""

import math
import random

import mpmath as mp
import numpy as np
import pytest

import allocator
from tests import reference
from tests.helpers import close, down_of, problem_of, units_of
from tests.problems.builds import check_tails, hot_mean, loss, losses, spread_out

SEEDS = range(25)
LONG_RUN = {"measure": "availability"}
SCHEMES = [{}, {"scheme": "cold"}, {"scheme": "warm", "dormant_ratio": 0.1}]

pytestmark = pytest.mark.filterwarnings("error")


def pool_unavailability(module, rate):
    """From the balance of each pair of neighbouring states. The mean repair time is 1."""
    required, units, beta = module["required"], module["units"], module.get("common_cause", 0)
    dormant = {"cold": 0, "warm": mp.mpf("0.1")}.get(module.get("scheme"), 1)
    crews = units if module["crews"] == "all" else module["crews"]
    shares = [mp.mpf(1)]
    for left in range(units, 0, -1):
        failing = min(left, required) + dormant * max(left - required, 0)
        shares.append(shares[-1] * failing * rate * (1 - mp.mpf(beta)) / min(len(shares), crews))
    up = mp.fsum(shares[: units - required + module.get("tolerate", 0) + 1]) / mp.fsum(shares)
    return 1 - up / (1 + beta * mp.mpf(rate))


def repaired_pool(rng):
    required = rng.choice([1, 1, 2, 5, 40, 600])
    module = {"required": required, "units": required + rng.choice([0, 1, 2, 5, 30, 300])}
    module |= {
        "failure_rate": spread_out(rng, 1e-9, 50) if rng.random() < 0.5 else rng.random() / required
    }
    module |= {"mttr": 1, "crews": rng.choice([1, 2, 7, "all"]), **rng.choice(SCHEMES)}
    return module | rng.choice([{}, {}, {"common_cause": 0.01}, {"tolerate": min(required - 1, 2)}])


@pytest.mark.parametrize("seed", SEEDS)
def test_a_repaired_pool(seed):
    module = repaired_pool(random.Random(seed))
    check_tails(loss(module, **LONG_RUN), pool_unavailability(module, module["failure_rate"]), 1e-9)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_more_spares_go_below_a_floor(seed):
    rng = random.Random(seed)
    module = repaired_pool(rng) | {"units": None}
    module |= rng.choice([{}, {"groups": 2, "required": 4, "tolerate": 0}])
    if not module.get("tolerate") and rng.random() < 0.4:
        module["error_factor"] = 3
    setting, precision = LONG_RUN, 1e-7 if "error_factor" in module else 1e-12
    if rng.random() < 0.3:
        module |= {
            "mttr": None,
            "crews": None,
            "test_interval": 0.3,
            "coverage": 0.9,
            "tolerate": 0,
        }
        setting = {}
    counts = module["required"] + np.array([0, 2, 4, 10, 40, 120])
    floors, found = (losses(module, counts, figure, **setting) for figure in ("floor", "loss"))
    assert all(floors <= np.minimum.accumulate(found[::-1])[::-1] * (1 + precision) + 1e-200)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_mean_over_a_test_interval(seed):
    rng = random.Random(seed)
    shape, required = rng.choice([0.05, 0.5, 1, 1, 3, 20, 200, 1000]), rng.choice([1, 1, 2, 10])
    units = required + rng.choice([0, 1, 2, 6, 30])
    age = spread_out(rng, *rng.choice([(1e-9, 50), (0.5, 50), (0.9, 3)]))
    module = {"weibull": {"shape": shape, "scale": 1 / age}, "test_interval": 1}

    def mean_of_power(power):
        hazard, inverse = power * mp.mpf(age) ** shape, 1 / mp.mpf(shape)
        if hazard > 1000:
            return mp.gamma(1 + inverse) / hazard**inverse
        return mp.exp(-hazard) * mp.hyp1f1(1, 1 + inverse, hazard)

    found = loss(module | {"required": required, "units": units}, **LONG_RUN)
    check_tails(found, 1 - hot_mean(required, units, mean_of_power), 1e-6)


@pytest.mark.parametrize("seed", SEEDS)
def test_cold_spares_over_a_test_interval(seed):
    rng = random.Random(seed)
    required, spares = rng.choice([1, 3, 200]), rng.choice([0, 1, 4, 30, 300])
    rate = spread_out(rng, *rng.choice([(1e-9, 50), (0.5, 50)]))
    module = {"failure_rate": rate, "scheme": "cold", "required": required, "test_interval": 1}
    mean = required * mp.mpf(rate)
    # The time up is the lesser of the interval and the time of the last failure.
    up = mp.gammainc(spares + 1, mean, regularized=True)
    up += (spares + 1) / mean * (1 - mp.gammainc(spares + 2, mean, regularized=True))
    check_tails(loss(module | {"units": required + spares}, **LONG_RUN), 1 - up, 1e-6)


@pytest.mark.parametrize(("interval", "whole", "rest"), [(0.3, 3, "0.1"), (0.1, 10, 0), (4, 0, 1)])
def test_scrubbing_renews_the_module(interval, whole, rest):
    def up(time):
        return 1 - reference.hot_unreliability(-mp.expm1(-mp.mpf(time) / 10**6), 2, 3)

    found = loss({"failure_rate": 1e-6, "required": 2, "units": 3, "test_interval": interval})
    check_tails(found, 1 - up(interval) ** whole * up(rest), 1e-9)


@pytest.mark.parametrize(
    ("fields", "down"),
    [
        ({"required": 2, "units": 4, "groups": 2}, 1 - 0.99**2),
        ({"required": 2, "reach": [[1]]}, 1 - 0.99 * 0.9),
        ({"demand": 0.3, "output": 0.1, "units": 3}, 1 - 0.9**3),
        ({"units": 2, "fleet": {"active": 3}}, 1 - 0.99**3),
        ({"required": 3, "units": 3, "tolerate": 1}, 0.028),
    ],
)
def test_units_of_a_given_availability(fields, down):
    result = allocator.solve(problem_of({"availability": 0.9, **fields}, **LONG_RUN))
    assert down_of(result) == close(down)


def test_a_reliability_and_a_duty_cycle_give_the_rate_for_availability():
    module = {"reliability": 0.9, "duty_cycle": 0.5, "mttr": 2, "units": 1}
    odds = -math.log(0.9) / 100 * 0.5 * 2
    check_tails(loss(module, mission=100, **LONG_RUN), odds / (1 + odds), 1e-9)


def test_spares_past_the_first_listing_are_found():
    module = {"failure_rate": 0.7, "mttr": 1, "crews": 1, "scheme": "cold", "uses": {"cost": 1}}
    goal = {"minimize": "cost", "max_unavailability": 1e-9}
    result = allocator.solve(problem_of(module, **goal, **LONG_RUN))
    down = (pool_unavailability(module | {"required": 1, "units": n}, 0.7) for n in range(1, 99))
    fewest = next(units for units, each in enumerate(down, start=1) if each <= 1e-9)
    assert (result.status, units_of(result)) == ("optimal", [fewest])


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"mtbf": 9}, "mttr: is needed"),
        ({"mtbf": 9, "mttr": 1, "repair_rate": 1}, "give only one"),
        ({"mtbf": 9, "mttr": 1, "test_interval": 5}, "test_interval together with mttr"),
        ({"mtbf": 9, "mttr": 1, "coverage": 0.9}, "together with coverage"),
        ({"mtbf": 9, "mttr": 1, "fleet": {"active": 2, "spare": "whole"}}, "has no model"),
        ({"mtbf": 9, "mttr": 1, "units": 2000}, "limit of 1000"),
        ({"mtbf": 9, "test_interval": 1, "crews": 2}, "crews: has no effect"),
        ({"availability": 0.9, "scheme": "cold"}, "give mtbf and mttr"),
        ({"availability": 0.9, "age": 5}, "age together with availability"),
        ({"weibull": {"shape": 2, "scale": 9}, "mttr": 1}, "weibull together with mttr"),
        (
            {
                "mtbf": 9,
                "options": [
                    {"name": "a", "mttr": 1},
                    {"name": "b", "test_interval": 1, "crews": 2},
                ],
            },
            "option 'b': crews: has no effect",
        ),
    ],
)
def test_what_availability_has_no_model_for(fields, message):
    with pytest.raises(allocator.ProblemError, match=f"module 'm0': .*{message}"):
        problem_of(fields, **LONG_RUN)
