"""The published systems. Where a paper is wrong, these are the right figures."""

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
