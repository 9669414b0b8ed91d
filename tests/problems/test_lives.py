"""Uncertain rates, wear-out, unlike units and the user's own models, against other arithmetic."""

import itertools
import math
import random
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

import allocator
from problems.candidates.catalog import Candidates, Catalog
from tests import reference
from tests.helpers import close, problem_of, units_of
from tests.problems.builds import check_tails, hot_mean, loss, spread_out

SEEDS = range(25)

pytestmark = pytest.mark.filterwarnings("error")


def random_pool(rng):
    required = rng.choice([1, 1, 2, 8, 100])
    age = spread_out(rng, *rng.choice([(1e-9, 50), (0.01, 50)]))
    return required, rng.choice([0, 1, 2, 5, 12, 60, 300]), age


@pytest.mark.parametrize("seed", SEEDS)
def test_observed_failures(seed):
    rng = random.Random(seed)
    required, spares, age = random_pool(rng)
    failures, scheme = rng.choice([0, 0, 1, 4, 30, 1000, 100_000]), rng.choice(["hot", "cold"])
    shape, time = failures + mp.mpf("0.5"), (failures + 0.5) / age
    with mp.workdps(400):
        if scheme == "hot":
            up = hot_mean(required, required + spares, lambda j: (1 + j / mp.mpf(time)) ** -shape)
        else:  # a negative binomial count
            share = required / (required + mp.mpf(time))
            terms = itertools.accumulate(
                range(spares), lambda term, j: term * (shape + j) / (j + 1) * share, initial=1
            )
            up = (1 - share) ** shape * mp.fsum(terms)
    module = {"observed": {"failures": failures, "time": time}, "scheme": scheme}
    check_tails(loss(module | {"required": required, "units": required + spares}), 1 - up, 1e-6, up)


@pytest.mark.parametrize("seed", SEEDS)
def test_an_error_factor(seed):
    """Against a plain sum over a very fine grid."""
    rng = random.Random(seed)
    required, spares, age = random_pool(rng)
    factor, kind = rng.choice([1.01, 1.5, 3, 10, 30, 100]), rng.choice(["hot", "cold", "repaired"])
    module = {"failure_rate": age, "error_factor": factor, "required": required}
    units, sigma, places = (
        required + spares,
        math.log(factor) / stats.norm.ppf(0.95),
        np.linspace(-14, 14, 8001),
    )
    ages, setting = age * np.exp(sigma * places - sigma**2 / 2), {}
    if kind == "cold":
        module["scheme"] = "cold"
        up, down = (
            stats.poisson.cdf(spares, required * ages),
            stats.poisson.sf(spares, required * ages),
        )
    else:
        if kind == "repaired":  # with a crew each, the units are independent
            module, setting = module | {"mttr": 1, "crews": "all"}, {"measure": "availability"}
            ages = np.log1p(ages)
        up = stats.binom.sf(required - 1, units, np.exp(-ages.clip(max=600)))
        down = stats.binom.sf(spares, units, -np.expm1(-ages))
    up, down = (np.average(each, weights=stats.norm.pdf(places)) for each in (up, down))
    check_tails(loss(module | {"units": units}, **setting), down, 1e-6, up)


@pytest.mark.parametrize("seed", SEEDS[::5])
def test_field_data_under_tests(seed):
    rng = random.Random(seed)
    failures, units, time = rng.choice([0, 3, 200]), rng.randint(2, 5), spread_out(rng, 0.1, 1e7)
    module = {"observed": {"failures": failures, "time": time}, "units": units, "required": 2}
    power = mp.mpf("0.5") - failures
    up = hot_mean(2, units, lambda j: ((1 + j / mp.mpf(time)) ** power - 1) * time / j / power)
    check_tails(loss(module | {"test_interval": 1}, measure="availability"), 1 - up, 1e-6)


def test_a_spares_kit_past_the_first_listing():
    module = {"observed": {"failures": 1, "time": 0.2}, "scheme": "cold", "uses": {"cost": 1}}
    result = allocator.solve(problem_of(module, mission=1, minimize="cost", target=0.9999))
    spares = stats.nbinom.ppf(0.9999, 1.5, 0.2 / 1.2)
    assert (result.status, units_of(result)) == ("optimal", [spares + 1])


@pytest.mark.parametrize("seed", SEEDS)
def test_wear_out_with_age_random_failures_and_common_cause(seed):
    rng = random.Random(seed)
    shape, beta = rng.choice([0.05, 0.7, 1, 3, 50, 1000]), rng.choice([0, 1e-3])
    scale, rate = spread_out(rng, 0.5, rng.choice([3, 1e9])), rng.choice([0, 1e-9, 0.1])
    age, units = scale * rng.choice([0, 1e-9, 0.47, 0.99, 1.01]), rng.randint(2, 5)
    hazard = ((mp.mpf(age) + 1) / scale) ** shape - (mp.mpf(age) / scale) ** shape + rate
    hazard = min(hazard, mp.mpf(10**6))
    alone = reference.hot_unreliability(-mp.expm1(-hazard * (1 - mp.mpf(beta))), 2, units)
    module = {"weibull": {"shape": shape, "scale": scale}, "failure_rate": rate, "age": age}
    found = loss(module | {"required": 2, "units": units, "common_cause": beta})
    check_tails(found, 1 - (1 - alone) * mp.exp(-beta * hazard), 1e-9)


def test_an_age_whose_own_hazard_underflows():
    module = {"weibull": {"shape": 1000, "scale": 100}, "age": 47.4, "units": 1}
    check_tails(loss(module, mission=47), mp.mpf("0.944") ** 1000, 1e-9)


@pytest.mark.parametrize(("rate", "age"), [(1e-6, 5), (2, 0.1), (3, 40)])
def test_stages_with_an_age(rate, age):
    up = [
        mp.gammainc(4, mp.mpf(rate) * time, regularized=True)
        for time in (mp.mpf(age), mp.mpf(age) + 1)
    ]
    found = loss({"erlang": {"shape": 4, "rate": rate}, "age": age, "units": 1})
    check_tails(found, 1 - up[1] / up[0], 1e-9)


@pytest.mark.parametrize("seed", SEEDS[::4])
def test_a_warm_spare_that_wears_out(seed):
    rng = random.Random(seed)
    shape, ratio = rng.choice([0.2, 0.7, 2, 10]), rng.choice([1e-6, 0.1, 0.5, 0.999, 1])
    last = spread_out(
        rng, max(1e-12, 1e-25**shape), 20
    )  # the hazard of a unit that works throughout

    def both_fail(share):  # of that hazard, at which the first unit does
        spare_age = 1 - (1 - mp.mpf(ratio)) * share ** (1 / mp.mpf(shape))
        return mp.exp(-last * share) * -mp.expm1(-last * spare_age**shape) / last

    with mp.workdps(20):
        down = mp.quad(both_fail, [0, 0.1, 0.5, 0.99, 1]) * last**2
    life = {"shape": shape, "scale": last ** (-1 / shape)}
    found = loss({"weibull": life, "scheme": "warm", "dormant_ratio": ratio, "units": 2})
    check_tails(found, down, 1e-6)


def mixed(options, mix, **fields):
    named = [{"name": f"o{number}", **option} for number, option in enumerate(options)]
    catalog = Catalog(problem_of({"mixing": True, "options": named, **fields}, mission=1))
    return catalog, Candidates(*np.array([[0], [1], [sum(mix)]]), np.array([mix], np.int32))


@pytest.mark.parametrize("seed", SEEDS)
def test_unlike_cold_units(seed):
    rng = random.Random(seed)
    first = spread_out(rng, *rng.choice([(1e-9, 50), (1, 50)]))
    rates = [first, first * rng.choice([1, 1 + 1e-12, 1.001, 3]), spread_out(rng, 1e-6, 1e4)]
    mix = [rng.randint(1, 5), rng.randint(0, 4), rng.randint(0, 2)]
    catalog, build = mixed([{"failure_rate": rate} for rate in rates], mix, scheme="cold")
    down = reference.lives_in_turn(np.repeat(rates, mix).tolist())
    check_tails(catalog.loss(build)[0], down, 1e-9)
    assert catalog.channels_lost(build, np.ones(1))[0, 1] == close(down)


@pytest.mark.parametrize("seed", SEEDS)
def test_unequal_outputs_that_just_meet_a_demand(seed):
    rng = random.Random(seed)
    outputs, mix = rng.sample(["0.1", "0.2", "0.3", "0.7", "1.1"], 3), rng.choices([1, 2, 3], k=3)
    chances = [rng.choice([1e-9, 1e-3, 0.5, 0.999]) for _ in outputs]
    units = [(Fraction(outputs[k]), Fraction(str(chances[k]))) for k in np.repeat(range(3), mix)]
    demand = sum(output for output, _ in rng.sample(units, rng.randint(1, len(units))))
    down = sum(
        math.prod(1 - q if on else q for (_, q), on in zip(units, state, strict=True))
        for state in itertools.product([0, 1], repeat=len(units))
        if sum(output for output, _ in itertools.compress(units, state)) < demand
    )
    options = [
        {"output": float(o), "unreliability": q} for o, q in zip(outputs, chances, strict=True)
    ]
    catalog, build = mixed(options, mix, demand=float(demand))
    check_tails(catalog.loss(build)[0], down, 1e-9)


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_a_stiff_chain(seed):
    rng, states = random.Random(seed), 4
    steps = {(n, n + 1): spread_out(rng, 1e-9, 50) for n in range(states - 1)}
    steps |= {(n, rng.randrange(n)): spread_out(rng, 1e-3, 1e7) for n in range(1, states)}
    generator = mp.zeros(states)
    for (start, end), rate in steps.items():
        generator[start, end] += rate
        generator[start, start] -= rate
    rates = [[f"s{start}", f"s{end}", rate] for (start, end), rate in steps.items()]
    module = {"markov": {"start": "s0", "down": ["s3"], "rates": rates}, "units": 1}
    balance = generator.T
    balance[0, :] = mp.ones(1, states)
    check_tails(
        loss(module, measure="availability"), mp.lu_solve(balance, mp.eye(states)[:, 0])[3], 1e-6
    )
    generator[3, :] = mp.zeros(1, states)
    check_tails(loss(module), mp.expm(generator)[0, 3], 1e-6)


def test_a_chain_that_may_end_in_either_of_two_parts():
    rates = [["new", "good", 3e-9], ["new", "poor", 1e-9], ["poor", "out", 1], ["out", "poor", 9e3]]
    module = {"markov": {"start": "new", "down": ["out"], "rates": rates}, "units": 1}
    check_tails(loss(module, measure="availability"), 0.25 / 9001, 1e-6)


ONE_STEP = {"start": "up", "down": ["out"], "rates": [["up", "out", 0.5]]}


@pytest.mark.parametrize(
    "life",
    [
        {"markov": ONE_STEP},
        {"weibull": {"shape": 1, "scale": 4}, "mtbf": 4},
        {"mtbf": 2, "error_factor": 1},
    ],
)
def test_other_ways_to_give_a_constant_rate_under_tests(life):
    found = loss(life | {"units": 1, "test_interval": 6}, measure="availability")
    check_tails(found, 1 + math.expm1(-3) / 3, 1e-6)


@pytest.mark.parametrize(
    "value", [np.float32(0.25), np.float64(0.25), Fraction(1, 4), mp.mpf(0.25)]
)
def test_a_function_may_give_any_kind_of_number(value):
    check_tails(loss({"model": lambda *_: value, "units": 1}), 0.25, 1e-9)


@pytest.mark.parametrize(
    "function",
    [
        *(lambda *_, bad=bad: bad for bad in (None, "0.1", True, -0.1, 1.1, math.nan, 10**400)),
        lambda: 0,
    ],
)
def test_a_faulty_function_is_named_with_its_module(function):
    with pytest.raises(allocator.ProblemError, match="module 'm0': model: at required=1, units=2"):
        allocator.solve(problem_of({"model": function, "units": 2}, mission=1))


WEIBULL = {"weibull": {"shape": 2, "scale": 9}}


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        (WEIBULL | {"error_factor": 3}, "error_factor together with weibull"),
        (WEIBULL | {"mtbf": 9, "scheme": "cold"}, "weibull with scheme: cold together with mtbf"),
        (WEIBULL | {"age": 1, "scheme": "cold"}, "age together with scheme: cold"),
        (
            WEIBULL | {"scheme": "warm", "dormant_ratio": 0.1, "required": 2},
            "only where one unit is required",
        ),
        ({"mtbf": 9, "error_factor": 0.5}, "error_factor: must be from 1 to 100"),
        ({"mtbf": 9, "error_factor": 3, "units": 400}, "limit of 300"),
        ({"mtbf": 9, "output": 3}, "demand: must be given"),
        ({"mtbf": 9, "output": 3, "demand": 5, "required": 2}, "give only one"),
        ({"markov": ONE_STEP, "mttr": 1}, "markov together with mttr"),
        ({"markov": ONE_STEP | {"down": ["ou"]}}, "no rates lead from the start to 'ou'"),
        ({"model": min}, "needs an upper limit"),
        ({"model": min, "units": 2, "scheme": "cold"}, "make that part of the function"),
        ({"availability": 0.9}, "needs measure: availability"),
    ],
)
def test_what_has_no_model_is_refused_by_name(fields, message):
    with pytest.raises(allocator.ProblemError, match=f"module 'm0': .*{message}"):
        problem_of(fields, mission=1)
