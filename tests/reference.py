"""Expected values from high-precision arithmetic and enumeration. Nothing here uses the product."""

import itertools
from fractions import Fraction

import mpmath as mp

mp.mp.dps = 120


def exact(number):
    """The decimal or fraction that was typed."""
    return Fraction(str(number))


def precise(number):
    fraction = exact(number)
    return mp.mpf(fraction.numerator) / fraction.denominator


def hot_unreliability(q, required, units):
    return mp.fsum(
        mp.binomial(units, up) * (1 - q) ** up * q ** (units - up) for up in range(required)
    )


def cold_unreliability(age, required, units):
    return mp.gammainc(units - required + 1, 0, required * age, regularized=True)


def lives_in_turn(hazards):
    """That exponential lives in a row are all over. Equal rates are moved a hair apart."""
    with mp.workdps(60 + 40 * len(hazards)):
        rates = [mp.mpf(each) * (1 + mp.mpf(n) / 10**20) for n, each in enumerate(hazards)]
        if not all(rates):
            return mp.mpf(0)
        return 1 - mp.fsum(
            mp.exp(-rate) * mp.fprod(other / (other - rate) for other in rates if other != rate)
            for rate in rates
        )


def module_loss(module, units):
    q, required = precise(module["unreliability"]), module.get("required", 1)
    if module.get("scheme") == "cold":
        return -mp.log1p(-cold_unreliability(-mp.log1p(-q), required, units))
    return -mp.log1p(-hot_unreliability(q, required, units))


def unit_counts(module, open_limit):
    units, required = module.get("units", {}), module.get("required", 1)
    if isinstance(units, int):
        return [units]
    return range(units.get("min", required), units.get("max", required + open_limit) + 1)


def designs(problem, open_limit=0):
    """Every design of a series system of plain modules, as (units, loss, used)."""
    modules = problem["modules"]
    resources = {name for module in modules for name in module["uses"]}
    tables = [
        [
            (n, module_loss(module, n), {r: n * exact(module["uses"].get(r, 0)) for r in resources})
            for n in unit_counts(module, open_limit)
        ]
        for module in modules
    ]
    for picks in itertools.product(*tables):
        units, losses, uses = zip(*picks, strict=True)
        yield list(units), mp.fsum(losses), {r: sum(use[r] for use in uses) for r in resources}


def best_of(problem, all_designs):
    """The best design that meets the requirements, or None."""
    limit = mp.inf
    if "max_unreliability" in problem:
        limit = -mp.log1p(-precise(problem["max_unreliability"])) * (1 + mp.mpf("1e-12"))
    budgets = {name: exact(most) for name, most in problem.get("budgets", {}).items()}
    allowed = [
        (units, loss, used)
        for units, loss, used in all_designs
        if loss <= limit
        and all(used[name] <= most + most / 10**12 for name, most in budgets.items())
    ]
    resource = problem.get("minimize")
    return min(allowed, key=lambda design: (design[2].get(resource, 0), design[1]), default=None)
