"""Formulas, and the search where an overhead does not rise with the units."""

import math

import pytest

import allocator
from allocator import ProblemError
from tests.helpers import EXACT, close, problem_of, units_of

UNIT = {"reliability": 0.9, "required": 2, "units": 5, "uses": {"ffs": 8, "logic cells": 3}}


def overhead(formula, **fields):
    problem = problem_of(UNIT | {"overhead": {"extra": formula}} | fields)
    return allocator.evaluate(problem, points=2).used["extra"]


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        (7, 7),
        ("1.5e1", 15),
        ("3 * ffs / 4", 6),
        ("units * 100 + required * 10 + spares", 523),
        ("logic_cells * FFs", 24),
        ("20 - 4 - 3", 13),
        ("24 / 4 / 3", 2),
        ("2 + 3 * 4", 14),
        ("2^3^2", 512),
        ("10 + -2^2", 6),
        ("2^-1", 0.5),
        ("2 ** 3 × 2 − 1", 15),
        ("sqrt(ffs + 1) + exp(1) + ln(10)", 3 + math.e + math.log(10)),
        ("ceil(units / 2)", 3),
        ("ceil(0.1 * 3 / 0.3)", 1),
        ("ceil(1e-9)", 1),
        ("0.3 - 0.1 * spares", 0),
    ],
)
def test_a_formula_has_its_usual_value(formula, value):
    assert overhead(formula) == close(value)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("unit * 2", "names 'unit', which is no count or resource; did you mean 'units'"),
        ("3 ffs", "has 'ffs' where one of"),
        ("1,5", "has ',' where"),
        ("(1 + 2", "ends where one of"),
        ("", "ends where a number"),
        ("log(2)", "has no function 'log'"),
        ("units.real", "has '.' where"),
        ("__import__('os')", "has no function"),
        ("9^9^9^9", "is not finite"),
        ("1e999 - 1e999", "is not finite"),
        ("sqrt(2 - spares)", "is not finite with units = 5 and required = 2"),
        ("2 - units", "is -3 with units = 5"),
        (-1, "must not be negative"),
        (True, "must be a number"),
        ("(" * 30 + "1" + ")" * 30, "nested deeper than"),
        ("1+" * 200 + "1", "over the limit of 300 characters"),
    ],
)
def test_a_bad_formula_is_refused_by_its_place(formula, message):
    with pytest.raises(ProblemError, match=f"^module 'm0': overhead.extra: .*{message}"):
        overhead(formula)


def test_a_formula_is_checked_over_the_whole_range_and_at_a_design_outside_it():
    ranges = {"required": {"max": 3}, "units": {"min": 2, "max": 6}}
    with pytest.raises(ProblemError, match="not finite with units = 2 and required = 2"):
        overhead("1 / spares", **ranges)
    problem = problem_of(UNIT | ranges | {"overhead": {"extra": "6 - units"}})
    with pytest.raises(ProblemError, match="is -1 with units = 7"):
        allocator.evaluate(problem, {"m0": 7})


def test_what_has_no_one_value_is_refused():
    with pytest.raises(ProblemError, match="units: an overhead needs an upper limit"):
        overhead("2", units={"min": 3})
    with pytest.raises(ProblemError, match="could be two things; rename 'spares'"):
        overhead("spares", uses={"spares": 4})
    with pytest.raises(ProblemError, match="units are counted, and take no overhead"):
        problem_of(UNIT | {"overhead": {"units": 1}})
    with pytest.raises(ProblemError, match="narrow them with min and max"):
        overhead("2", required={"max": 1999}, units={"max": 9999})
    kinds = [{"name": "a"}, {"name": "b", "uses": {"ffs": 9}}]
    with pytest.raises(ProblemError, match="names ffs, of which the units of a mix have no one"):
        overhead("ffs", mixing=True, options=kinds)


def test_a_resource_that_a_module_lacks_counts_as_none():
    defaults = {"reliability": 0.9, "units": 1, "overhead": {"luts": "2 * ffs + 1"}}
    problem = problem_of({"uses": {"ffs": 4}}, {"uses": {"luts": 5}}, defaults=defaults)
    assert allocator.evaluate(problem).used == {"ffs": 4, "luts": 9 + 5 + 1}


# The reliability has long stopped rising at 40 units, where alone the overhead is gone.
LATE_DIP = {"units": {"max": 45}, "overhead": {"mass": "100 * (units - 40)^2"}}
LIVES = [
    {"reliability": 0.999, "uses": {"mass": 1}},
    {"reliability": 0.999, "error_factor": 2, "uses": {"mass": 1}},
    {
        "mixing": True,
        "options": [
            {"name": name, "reliability": 0.999, "uses": {"mass": mass}}
            for name, mass in {"a": 1, "b": 2, "c": 3}.items()
        ],
    },
]


@pytest.mark.parametrize("solver", EXACT)
@pytest.mark.parametrize("life", LIVES)
def test_the_lightest_design_may_have_many_needless_units(life, solver):
    found = allocator.solve(problem_of(life | LATE_DIP, minimize="mass", target=0.99), solver)
    assert (found.status, units_of(found), found.used) == ("optimal", [40], {"mass": 40})


@pytest.mark.parametrize("life", LIVES)
def test_only_many_units_may_fit_the_budget(life):
    problem = problem_of(life | LATE_DIP, budgets={"mass": 41})
    assert units_of(allocator.solve(problem)) == [40]
    assert allocator.frontier(problem).points[0].used == {"mass": 40}


def test_resizing_keeps_a_formula_within_the_units_that_it_was_given_for():
    unit = {"reliability": 0.9, "units": 4, "uses": {"mass": 1}, "overhead": {"mass": "4 - units"}}
    problem = problem_of({}, defaults=unit, minimize="mass", target=0.9)
    found = allocator.solve(problem, resize=True)
    assert (units_of(found), found.used, found.own.used) == ([4], {"mass": 4}, {"mass": 4})
