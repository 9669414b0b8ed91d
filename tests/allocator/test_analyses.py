import json
import math

import mpmath as mp
import pytest

import allocator
from tests.helpers import EXAMPLES, close, example, problem_of, units_of


@pytest.mark.parametrize(
    ("module", "hours"),
    [
        ({"mtbf": 1e9, "required": 950, "units": 1000}, sum(1e9 / i for i in range(950, 1001))),
        ({"mtbf": 0.01, "scheme": "cold", "required": 2, "units": 900}, 899 * 0.01 / 2),
        ({"failure_rate": 1e-7, "units": 2, "repair_rate": 2}, (3e-7 + 2) / 2e-14),
        ({"weibull": {"shape": 0.3, "scale": 50}, "units": 1}, 50 * math.gamma(1 + 1 / 0.3)),
        (
            {"weibull": {"shape": 4, "scale": 5}, "units": 9, "scheme": "cold"},
            45 * math.gamma(1.25),
        ),
        ({"weibull": {"shape": 0.5, "scale": 5}, "units": 30, "scheme": "cold"}, 300),
        (
            {"weibull": {"shape": 10, "scale": 1}, "units": 60, "scheme": "cold"},
            60 * math.gamma(1.1),
        ),
        ({"weibull": {"shape": 0.05, "scale": 50}, "units": 1}, 50 * math.gamma(21)),
        ({"erlang": {"shape": 3, "rate": 0.1}, "units": 2, "scheme": "cold"}, 60),
        ({"reliability": 1, "units": 1, "voter": 0.5}, 100 / math.log(2)),
        ({"mtbf": 7, "scheme": "cold", "units": 2, "fleet": {"active": 1, "spare": "whole"}}, 28),
    ],
)
def test_mttf_agrees_with_its_closed_form(module, hours):
    found = allocator.evaluate(problem_of(module, mission=100))
    assert (found.mttf, found.modules[0].mttf) == (close(hours, 1e-6), close(hours, 1e-6))


def test_a_system_over_time():
    parts = [{"failure_rate": rate, "units": 1} for rate in (1e-3, 3e-3, 0)]
    found = allocator.evaluate(problem_of(*parts, mission=100), points=3)
    assert (found.mttf, found.modules[2].mttf) == (close(250, 1e-6), None)
    assert found.curve.hours == [0, 50, 100]
    assert found.curve.reliability == [1, close(math.exp(-0.2)), close(math.exp(-0.4))]


def test_without_a_mission_no_hours_are_made_up():
    found = allocator.evaluate(example("spacewire"))
    assert (found.mttf, found.curve.hours, found.curve.elapsed[-1]) == (None, None, 1)


@pytest.mark.parametrize("scheme", ["hot", "cold"])
def test_channels_without_spares_are_binomial(scheme):
    module = {"mtbf": "2 years", "required": 3, "units": 3, "scheme": scheme}
    channels = allocator.evaluate(problem_of(module, mission="4 years")).modules[0].channels
    p = math.exp(-2)
    assert channels.distribution == [
        close(math.comb(3, j) * p**j * (1 - p) ** (3 - j)) for j in range(4)
    ]
    assert (channels.mean, channels.channel_years) == (close(3 * p), close(6 * (1 - p)))


def test_channels_with_cold_spares_agree_with_the_papers_closed_form():
    # Acampora's Eq. 33, which is sound in high precision.
    found = allocator.evaluate(example("spot-beams"), [{"required": 10, "units": 12}])
    age = mp.mpf("3e-6") * 61320
    for working in range(10):
        terms = (
            (mp.exp(i * age) - sum((i * age) ** n / mp.factorial(n) for n in range(3)))
            / (i**3 * mp.fprod(i - k for k in range(1, 11 - working) if k != i))
            for i in range(1, 11 - working)
        )
        expected = mp.factorial(10) * 100 / mp.factorial(working) * mp.exp(-10 * age) * sum(terms)
        assert found.modules[0].channels.distribution[working] == close(expected)


def test_channel_years_of_units_that_wear_out_suddenly():
    module = {"weibull": {"shape": 100, "scale": "0.7 years"}, "required": 4, "units": 4}
    channels = allocator.evaluate(problem_of(module, mission="1 year")).modules[0].channels
    assert channels.channel_years == close(2.8 * math.gamma(1.01), 1e-6)


def test_apportionment_adds_no_spares_for_nothing():
    module = {"reliability": 0.9, "required": {"min": 1}, "uses": {"w": 1}}
    problem = problem_of(module | {"voter": 0.993}, module, target=0.99, budgets={"w": 20})
    assert units_of(allocator.apportion(problem, "equal").methods[0].design) == [5, 3]


def test_a_voter_and_a_mix_count_in_the_channels():
    options = [{"name": "a", "reliability": 0.9}, {"name": "b", "reliability": 0.5}]
    problem = problem_of({"mixing": True, "required": 2, "voter": 0.8, "options": options})
    found = allocator.evaluate(problem, [{"mix": {"a": 1, "b": 1}}]).modules[0]
    assert found.channels.distribution == [close(0.24), close(0.4), close(0.36)]


def test_voting_and_a_single_unit_cross_at_ln_2_and_equal_curves_never():
    options = [
        {"name": "one", "units": 1},
        {"name": "TMR", "required": 2, "units": 3},
        {"name": "same", "units": 1, "scheme": "cold"},
    ]
    found = allocator.crossovers(problem_of({"mtbf": 1e6, "options": options}, mission=10))
    assert {(c.better_before, c.better_after) for c in found.crossovers} == {
        ("TMR", "one"),
        ("TMR", "same"),
    }
    assert [c.hours for c in found.crossovers] == [close(1e6 * math.log(2))] * 2


def test_two_options_can_cross_twice():
    def gap(t):
        return mp.exp(-(t**0.5)) - (1 - (1 - mp.exp(-4 * t)) ** 6) * mp.exp(-0.1 * t)

    options = [
        {"name": "wears in", "weibull": {"shape": 0.5, "scale": 1}, "units": 1},
        {"name": "pool", "failure_rate": 4, "units": 6, "voter": math.exp(-0.1)},
        {"name": "wears out", "weibull": {"shape": 4, "scale": 0.9}, "voter": 0.5, "units": 1},
    ]
    found = allocator.crossovers(problem_of({"options": options}, mission=1)).crossovers
    pairs = [{each.better_before, each.better_after} for each in found]
    assert found[pairs.index({"wears in", "pool"})].hours == close(mp.findroot(gap, 0.5), 1e-8)
    assert pairs.count({"pool", "wears out"}) == 2


def test_arinc_shares_by_failure_rate_and_says_what_cannot_be_met():
    modules = {"mtbf": 10, "uses": {"c": 1}}, {"mtbf": 60, "required": 2, "units": 2}
    problem = problem_of(*modules, mission=1, minimize="c", target=0.9)
    (arinc,) = allocator.apportion(problem, "ARINC").methods
    assert [each.reliability for each in arinc.targets] == [close(0.9**0.75), close(0.9**0.25)]
    assert ([each.met for each in arinc.targets], units_of(arinc.design)) == ([True, False], [2, 2])


def test_a_score_is_the_product_of_its_ratings():
    problem = problem_of(*[{"reliability": 0.9, "units": 2}] * 2, target=0.9)
    (rating,) = allocator.apportion(problem, "rating", scores=[[2, 3], 4]).methods
    assert [each.weight for each in rating.targets] == [close(0.6), close(0.4)]
    with pytest.raises(allocator.ProblemError, match="module 'm0': score"):
        allocator.apportion(problem, "rating")


@pytest.mark.parametrize(
    ("command", "name", "flags"),
    [
        ("evaluate", "transponder", ["--option", "amplifiers=hot ring"]),
        ("simulate", "sonar", ["--runs", "1e3"]),
        ("crossovers", "optical-terminal", []),
        ("apportion", "sonar", []),
    ],
)
def test_each_analysis_is_a_command(cli, command, name, flags):
    arguments = command, EXAMPLES / f"{name}.yaml", *flags
    assert cli(*arguments).code == 0
    assert json.loads(cli(*arguments, "--json").out)
