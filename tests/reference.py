"""Expected values from high-precision arithmetic and enumeration. Nothing here uses the product."""

import itertools
from fractions import Fraction
from functools import reduce

import mpmath as mp
import numpy as np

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


def is_up(block, up):
    if isinstance(block, str):
        return up[block]
    if "paths" in block:
        return any(all(up[name] for name in path) for path in block["paths"])
    if "edges" in block:
        live = [edge[:2] for edge in block["edges"] if all(up.get(name, True) for name in edge)]
        live += [] if block.get("directed", True) else [edge[::-1] for edge in live]
        reached = {"source"}
        for _ in live:
            reached |= {end for start, end in live if start in reached}
        return "sink" in reached
    children = block.get("series") or block.get("parallel") or block["of"]
    needed = len(children) if "series" in block else block.get("at_least", 1)
    return sum(is_up(child, up) for child in children) >= needed


def loss_of(up, down):
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(down < 0.5, -np.log1p(-down), -np.log(up))[()]


def system_losses(problem, losses):
    """Of every design, with an axis per module. `losses` has those of each module's builds.

    With a structure, every state of the modules is tried.
    """
    if "structure" not in problem:
        return reduce(np.add.outer, map(np.array, losses))
    names, structure = [module["name"] for module in problem["modules"]], problem["structure"]
    whole = {"series": [structure, *(name for name in names if repr(name) not in repr(structure))]}
    states = itertools.product([True, False], repeat=len(names))
    works = [is_up(whole, dict(zip(names, state, strict=True))) for state in states]
    chances = np.reshape([works, np.logical_not(works)], [2] * (len(names) + 1))
    for each in losses:
        loss = np.array(each, dtype=float)
        chances = np.tensordot(chances, [np.exp(-loss), -np.expm1(-loss)], axes=(1, 0))
    return loss_of(*chances)


def combined(problem, tables):
    """Every design as (builds, loss, used), from each module's table of (build, loss, used)."""
    losses = system_losses(problem, [[loss for _, loss, _ in table] for table in tables])
    for picks, loss in zip(itertools.product(*tables), losses.flat, strict=True):
        builds, _, uses = zip(*picks, strict=True)
        yield list(builds), loss, {name: sum(use[name] for use in uses) for name in uses[0]}


def designs(problem, open_limit=0):
    """Every design of plain modules, each of whose builds is its count of units."""
    modules = problem["modules"]
    resources = {name for module in modules for name in module["uses"]}
    tables = [
        [
            (n, module_loss(module, n), {r: n * exact(module["uses"].get(r, 0)) for r in resources})
            for n in unit_counts(module, open_limit)
        ]
        for module in modules
    ]
    return combined(problem, tables)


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
