"""The published systems. Where a paper is wrong, these are the right figures."""

import math

import pytest

import allocator
from tests.helpers import EXACT, example, units_of


def test_spacewire_without_spares():
    result = allocator.evaluate(example("spacewire"))
    assert (result.used["area"], round(result.reliability, 6)) == (87, 0.867446)


@pytest.mark.parametrize("solver", EXACT)
def test_spacewire_optimum_beats_the_papers_rule(solver):
    greedy, best = allocator.compare(example("spacewire"), [solver]).results
    assert (greedy.used["area"], round(greedy.reliability, 6)) == (151, 0.959207)
    assert (best.used["area"], round(best.reliability, 6)) == (145, 0.950439)
    stricter = allocator.compare(example("spacewire", target=0.999), [solver])
    assert [result.used["area"] for result in stricter.results] == [238, 230]


def test_sonar_as_published():
    design = {"power": 3, "energy storage": 85, "power amplifier": 55}
    result = allocator.evaluate(example("sonar"), design)
    assert round(result.reliability, 6) == 0.974710
    assert [round(result.modules[n].reliability, 6) for n in (1, 3)] == [0.994667, 0.999793]


def test_sonar_needs_three_boards_fewer():
    result = allocator.solve(example("sonar"))
    assert (units_of(result), round(result.reliability, 6)) == ([2, 85, 1, 53, 1, 1, 1], 0.963802)


def test_spacewire_reliabilities_follow_from_area():
    for module in example("spacewire").modules:
        assert module.reliability == round(math.exp(-module.uses["area"] / 612), 4)


def test_spacewire_rating_apportionment():
    (rating,) = allocator.apportion(example("spacewire"), "rating").methods
    published = [0.9956, 0.9926, 0.9926, 0.9912, 0.9956, 0.9908, 0.9941, 0.9965]
    assert [round(target.reliability, 4) for target in rating.targets] == published
    assert (rating.design.used["area"], round(rating.design.reliability, 6)) == (163, 0.977816)


def test_sonar_equal_apportionment_picks_80_of_85():
    (equal,) = allocator.apportion(example("sonar"), "equal").methods
    assert (round(equal.targets[1].reliability, 4), equal.design.modules[1].units) == (0.9927, 85)


@pytest.mark.parametrize(
    ("module", "units", "hours"),
    [
        (3, 55, 64313),
        (1, 85, 33739),
        (1, 88, 49731),
        (1, 89, 54941),
        (1, 90, 60093),
        (1, 91, 65189),
    ],
)
def test_sonar_mttf(module, units, hours):
    sonar = example("sonar")
    found = allocator.evaluate(sonar, {sonar.modules[module].name: units})
    assert round(found.modules[module].mttf) == hours


def test_transponder():
    found = allocator.crossovers(example("transponder"))
    reliabilities = [round(option.reliability, 6) for option in found.options]
    assert reliabilities == [0.954231, 0.915390, 0.982666, 0.965693, 0.982076]
    ages = {
        (c.better_before, c.better_after): round(c.hours * 1.25e-6, 6) for c in found.crossovers
    }
    assert ages["6/8 cold", "3 x 2/3 cold"] == 0.75
    assert ages["6/9 voting", "cold ring"] == 0.141553
    assert ages["6/9 voting", "6/8 cold"] == 1.230090
    assert ages["6/9 voting", "3 x 2/3 cold"] == 1.018228
    full = allocator.evaluate(example("transponder"), [{"option": "6/8 cold", "units": 9}])
    assert round(full.reliability, 6) == 0.991358


def changed(name, fields, **overrides):
    """An example of one module, with some of that module's fields changed."""
    data = example(name, **overrides).model_dump()
    return allocator.Problem.model_validate(data | {"modules": [data["modules"][0] | fields]})


def pairs(**fields):
    return allocator.crossovers(changed("optical-terminal", fields)).options


def test_optical_terminal():
    for coverage, published in [(1, [0.986772, 0.993363]), (0.99, [0.508649, 0.705981])]:
        found = pairs(failure_rate=3.9e-4, coverage=coverage)
        assert [round(pair.reliability, 6) for pair in found] == published
    hot, cold = pairs(coverage=1)
    assert cold.unreliability < hot.unreliability
    assert [f"{pair.unreliability:.3e}" for pair in pairs()] == ["1.892e-06", "1.378e-04"]


CASES = {
    "none": {"required": 11, "units": 11},
    "A": {"required": 10, "units": 12},
    "B": {"required": 9, "units": 13},
    "C": {"required": 8, "units": 14},
    "D": {"required": 9, "units": 15, "groups": 3},
}


def satellite(case, fit, **fields):
    fields |= {"failure_rate": f"{fit} FIT", **CASES[case]}
    return allocator.evaluate(changed("spot-beams", fields, maximize="reliability"))


def test_spot_beam_cases():
    found = [satellite(case, 3000) for case in CASES]
    assert [round(each.used["weight"], 1) for each in found] == [11, 10.9, 10.7, 10.5, 11.2]
    reliabilities = [round(each.reliability, 6) for each in found]
    assert reliabilities == [0.132184, 0.719995, 0.973121, 0.999170, 0.945149]
    assert round(satellite("C", 6000).reliability, 6) == 0.969266


@pytest.mark.parametrize(("fit", "beams"), [(1500, 9), (3000, 8), (6000, 7)])
def test_most_spot_beams(fit, beams):
    assert allocator.solve(changed("spot-beams", {"failure_rate": f"{fit} FIT"})).capacity == beams


def test_spot_beam_fleets():
    def fleet(case, fit, policy):
        return satellite(case, fit, fleet={"active": 3, "spare": policy}).modules[0]

    assert round(fleet("A", 3000, "none").reliability ** (1 / 3), 6) == 0.719995
    assert round(fleet("A", 3000, "whole").reliability, 6) == 0.790898
    channel = fleet("A", 3000, "channel")
    assert (round(channel.reliability, 6), round(channel.upper_reliability, 6)) == (
        0.945819,
        0.951008,
    )
    assert round(fleet("A", 3000, "priority").reliability, 6) == 0.992501
    assert round(fleet("B", 6000, "priority").reliability, 6) == 0.996030
