"""Each model against arithmetic of its own: high precision, enumeration, or a limit."""

import itertools
import random

import mpmath as mp
import pytest

import allocator
from tests import reference
from tests.helpers import close, problem_of

RING = [[1, 2, 3], [1, 2, 3, 4, 5, 6], [4, 5, 6]]


def assessed(**module):
    return allocator.solve(problem_of(module, mission=1)).modules[0]


def q(**module):
    return assessed(**module).unreliability


def chain_unreliability(rate, required, units, dormant, coverage, repair, latent=False, tolerate=0):
    """By the matrix exponential, over (found, hidden) failures."""
    most = units - required + tolerate
    states = [(f, h) for f in range(most + 1) for h in range(most + 1 - f if latent else 1)]
    rates = mp.zeros(len(states) + 1)
    for row, (found, hidden) in enumerate(states):
        left = units - found - hidden
        powered = left if dormant is None else min(left, required)
        moves = {
            (found + 1, hidden): rate * (powered * coverage + (left - powered) * (dormant or 0)),
            (found, hidden + 1): rate * powered * (1 - coverage),
            (found - 1, hidden): repair if found else 0,
        }
        for state, speed in moves.items():
            rates[row, states.index(state) if state in states else len(states)] += speed
            rates[row, row] -= speed
    return mp.expm(rates)[0, len(states)]


@pytest.mark.parametrize("rate", ["1e-8", "0.02", "3"])
@pytest.mark.parametrize(("coverage", "repair"), [(1, 0), ("0.99", 0), (1, 2e5), ("0.999999", 30)])
@pytest.mark.parametrize(
    ("fields", "dormant"),
    [
        ({}, None),
        ({"uncovered": "latent"}, None),
        ({"tolerate": 1}, None),
        ({"scheme": "cold"}, 0),
        ({"scheme": "cold", "tolerate": 1}, 0),
        ({"scheme": "warm", "dormant_ratio": 0.25}, 0.25),
        ({"scheme": "warm", "dormant_ratio": 2**-40}, 2**-40),
    ],
)
def test_pools_agree_with_the_matrix_exponential(rate, coverage, repair, fields, dormant):
    latent, tolerate = "uncovered" in fields, fields.get("tolerate", 0)
    expected = chain_unreliability(
        mp.mpf(rate), 3, 5, dormant, mp.mpf(coverage), repair, latent, tolerate
    )
    found = assessed(
        failure_rate=rate, required=3, units=5, coverage=coverage, repair_rate=repair, **fields
    )
    assert (found.unreliability, found.reliability) == (close(expected), close(1 - expected))


@pytest.mark.parametrize("rate", [1e-7, 0.3, 9])
@pytest.mark.parametrize("more", [{}, {"tolerate": 2}, {"switch": 0.9, "common_cause": 0.1}])
def test_limits_agree(rate, more):
    pool = {"failure_rate": rate, "required": 6, "units": 9, **more}
    for scheme, ratio in [("cold", 0), ("hot", 1)]:
        plain = assessed(scheme=scheme, **pool)
        for limit in (
            {"scheme": "warm", "dormant_ratio": ratio},
            {"scheme": scheme, "reach": [[1, 2, 3, 4, 5, 6]] * 3},
            {"scheme": scheme, "repair_rate": 1e-13},
        ):
            same = assessed(**limit, **pool)
            assert same.unreliability == close(plain.unreliability)
            assert same.reliability == close(plain.reliability)


@pytest.mark.parametrize("scheme", ["hot", "cold"])
@pytest.mark.parametrize("tolerate", [0, 3])
def test_a_large_ring_of_separate_parts_is_its_groups(scheme, tolerate):
    pool = {"failure_rate": 0.1, "required": 16, "scheme": scheme, "tolerate": tolerate}
    reach = [list(range(1, 9))] * 3 + [list(range(9, 17))] * 3
    assert q(reach=reach, **pool) == close(q(groups=2, units=22, **pool))


@pytest.mark.parametrize("seed", range(8))
def test_any_ring_agrees_with_enumeration(seed):
    rng = random.Random(seed)
    reach = [rng.sample(range(1, 5), rng.randint(1, 4)) for _ in range(3)]
    rate = mp.mpf(rng.choice(["1e-9", "0.4"]))
    down, hot = -mp.expm1(-rate), 0
    for pattern in itertools.product([False, True], repeat=7):
        failed = [channel for channel in range(1, 5) if pattern[channel - 1]]
        working = [each for each, dead in zip(reach, pattern[4:], strict=True) if not dead]
        ways = itertools.permutations(working, len(failed))
        if not any(all(map(list.__contains__, way, failed)) for way in ways):
            hot += down ** sum(pattern) * (1 - down) ** (7 - sum(pattern))
    assert q(failure_rate=str(rate), required=4, reach=reach) == close(hot)

    cold = 0
    for count in range(4):
        for channels in itertools.product(range(1, 5), repeat=count):
            free = sorted(reach, key=len)
            for channel in channels:
                if (spare := next((each for each in free if channel in each), None)) is None:
                    break
                free.remove(spare)
            else:
                cold += mp.exp(-4 * rate) * rate**count / mp.factorial(count)
    assert q(failure_rate=str(rate), required=4, reach=reach, scheme="cold") == close(1 - cold)


def weibull_lives_ended(shape, age, lives):
    """That so many lives end within the age: a power series in age^shape, by Laplace transform."""
    shape, terms = mp.mpf(shape), 150
    one = [0] + [
        (-1) ** (j + 1) * mp.gamma(shape * j + 1) / mp.factorial(j) for j in range(1, terms)
    ]
    series = one
    for _ in range(lives - 1):
        series = [mp.fdot(series[: j + 1], one[j::-1]) for j in range(terms)]
    return mp.fsum(
        c * mp.mpf(age) ** (shape * j) / mp.gamma(shape * j + 1) for j, c in enumerate(series)
    )


@pytest.mark.parametrize(
    ("shape", "age"),
    [(0.2, 1e-9), (0.2, 500), (0.5, 20), (0.8, 0.01), (1.5, 1e-4), (1.5, 5), (3, 2.5), (10, 1.3)],
)
@pytest.mark.parametrize("units", [2, 3, 12])
def test_cold_weibull_units_agree_with_their_series(shape, age, units):
    life = {"weibull": {"shape": shape, "scale": 1 / age}}
    expected = weibull_lives_ended(shape, age, units)
    found = assessed(scheme="cold", units=units, **life)
    assert (found.unreliability, found.reliability) == (
        close(expected, 1e-6),
        close(1 - expected, 1e-6),
    )


@pytest.mark.parametrize("rate", ["1e-4", "2"])
def test_ageing_units_in_several_channels(rate):
    # Two channels and one spare: down if one has two failures, or both have one.
    once, twice = (mp.gammainc(3 * n, 0, mp.mpf(rate), regularized=True) for n in (1, 2))
    pool = {"erlang": {"shape": 3, "rate": rate}, "required": 2, "units": 3}
    assert q(scheme="cold", **pool) == close(2 * twice * (1 - once) + once**2)
    assert q(**pool) == close(reference.hot_unreliability(once, 2, 3))


@pytest.mark.parametrize("rate", ["1e-7", "0.2"])
def test_fleets_keep_their_tails(rate):
    pool = {"failure_rate": rate, "scheme": "cold", "required": 2, "units": 3}
    age = mp.mpf(rate)

    def fleet(policy, active=24):
        return q(fleet={"active": active, "spare": policy}, **pool)

    up, two_lives = (1 - reference.cold_unreliability(age, 2, units) for units in (3, 5))
    assert fleet("none") == close(1 - up**24)
    assert fleet("whole") == close(1 - up**24 - 24 * up**23 * (two_lives - up))
    one_lost = mp.quad(lambda t: 4 * age**2 * t * mp.exp(-2 * age * t - age * (1 - t)), [0, 1])
    spare = [1, *(1 - reference.cold_unreliability(age, k, k + 1) for k in (1, 2))]
    for policy, apart in [("priority", 1), ("channel", mp.mpf(1) / 2)]:
        two = 24 * up**23 * (1 - up - one_lost) + 276 * up**22 * one_lost**2 * apart
        assert fleet(policy) == close(1 - mp.fdot([up**24, 24 * up**23 * one_lost, two], spare))


def test_a_duty_cycle_does_not_spare_the_warm_spares():
    fields = {"failure_rate": 1, "duty_cycle": 0.1, "scheme": "warm", "dormant_ratio": 0.1}
    working = mp.mpf("0.19")
    assert q(units=3, **fields) == close(chain_unreliability(working, 1, 3, 0.1 / working, 1, 0))


def test_what_stands_around_a_pool():
    rate = mp.mpf("1e-5") * (mp.mpf("0.3") + mp.mpf("0.7") * mp.mpf("0.1"))
    alone = -mp.expm1(-rate * mp.mpf("0.999999"))
    bare, spared = ((1 - reference.hot_unreliability(alone, 2, n)) ** 2 for n in (2, 4))
    expected = (bare + mp.mpf("0.999999") * (spared - bare)) * mp.exp(-rate / 10**6)
    fields = {"duty_cycle": 0.3, "dormant_ratio": 0.1, "common_cause": 1e-6, "switch": 0.999999}
    found = q(failure_rate=1e-5, required=4, units=8, groups=2, voter="0.99999999999", **fields)
    assert found == close(1 - expected * mp.mpf("0.99999999999"))


WEIBULL = {"failure_rate": None, "weibull": {"shape": 2, "scale": 9}}
PARTS = [{"name": "a"}, {"name": "b"}]


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"scheme": "warm"}, "dormant_ratio: is needed for scheme: warm"),
        ({"dormant_ratio": 0.1}, "dormant_ratio: has no effect"),
        ({"uncovered": "latent"}, "uncovered: has no effect"),
        (
            {"scheme": "cold", "coverage": 0.9, "uncovered": "latent"},
            "cold together with uncovered",
        ),
        ({**WEIBULL, "repair_rate": 1}, "weibull together with repair_rate has no model"),
        ({**WEIBULL, "scheme": "cold", "reach": RING}, "with scheme: cold together with reach"),
        ({**WEIBULL, "scheme": "cold", "units": 99}, "units: 93 spares are over"),
        ({"reach": RING, "groups": 3}, "reach together with groups"),
        ({"reach": RING, "units": 8}, "units: reach fixes them at 9"),
        ({"reach": [[7]]}, "reach: spare 1 must list channels from 1 to 6"),
        ({"reach": [[1]] * 11}, "reach: 6 channels and 11 spares are over the limit"),
        ({"reach": RING, "required": 40}, "reach: 40 channels and 3 spares are over the limit"),
        ({"groups": 4}, "required: 6 cannot be split evenly into 4 groups"),
        ({"groups": 3, "units": 8}, "units: 8 cannot be split evenly"),
        ({"tolerate": 6}, "tolerate: must be less than required"),
        (
            {"repair_rate": 1, "units": 5000},
            "units: 4994 spares are over this model's limit of 200",
        ),
        ({"fleet": {"active": 3, "spare": "whole"}, "voter": 0.9}, "spare together with voter"),
        ({"fleet": {"active": 101}}, "fleet.active: is over the limit"),
        ({"mixing": True}, "mixing: needs options"),
        (
            {"mixing": True, "options": PARTS, "scheme": "cold"},
            "required: a cold pool can mix options only if one",
        ),
        (
            {"mixing": True, "options": [{"name": "a", "units": 7}]},
            "option 'a': units: with mixing",
        ),
        ({"options": PARTS[:1] * 2}, "option 'a': name: two options"),
        ({"options": [{"name": "a", "voter": 2}]}, "option 'a': voter: must be between"),
    ],
)
def test_what_has_no_model_is_refused_by_name(fields, message):
    with pytest.raises(allocator.ProblemError, match="module 'm0': ") as refusal:
        problem_of({"failure_rate": 0.1, "required": 6, **fields}, mission=1)
    assert message in str(refusal.value)
