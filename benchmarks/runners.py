"""Each way of solving a problem, timed."""

import math
import time
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import allocator
from problems.candidates.catalog import Catalog
from problems.candidates.compiler import whole_program
from problems.question import Question


class Run(NamedTuple):
    seconds: float
    value: float | None  # of the objective: −ln R, or the minimised resource
    proven: bool


def ours(solver: str, problem: allocator.Problem, time_limit: float) -> Run:
    """The whole of `solve`: candidates, search, re-check and result."""
    started = time.perf_counter()
    result = allocator.solve(problem, solver, time_limit)
    return Run(time.perf_counter() - started, _value(problem, result), result.status == "optimal")


def _value(problem: allocator.Problem, result: allocator.Result) -> float | None:
    if result.reliability is None or result.unreliability is None:
        return None
    if problem.minimize:
        return result.used[problem.minimize]
    small = result.unreliability < 0.5
    return -math.log1p(-result.unreliability) if small else -math.log(result.reliability)


def highs(problem: allocator.Problem, time_limit: float) -> Run:
    """A plain one-hot model, scaled by a heuristic's design. Only the search is timed."""
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import csr_array

    program, _ = whole_program(Catalog(problem), Question.of(problem))
    scale = program.loss_limit
    if not problem.minimize:
        scale = _value(problem, allocator.solve(problem, "marginal")) or 1
    program = program.only(np.flatnonzero(program.loss <= scale * (1 + 1e-9)))
    ones, loss = np.ones(len(program.loss)), program.loss * 1e4 / scale
    limited = np.isfinite(program.budgets)
    constraints = [
        LinearConstraint(csr_array((ones, (program.module, np.arange(len(ones))))), 1, 1),
        LinearConstraint(program.usage[limited], ub=program.budgets[limited]),
        *([LinearConstraint(loss, ub=1e4)] if problem.minimize else []),
    ]
    cost = program.loss if program.minimize is None else program.usage[program.minimize]
    options = {"mip_rel_gap": 1e-6, "time_limit": time_limit}
    started = time.perf_counter()
    found = milp(
        cost if problem.minimize else loss,
        constraints=constraints,
        integrality=ones,
        bounds=Bounds(0, 1),
        options=options,
    )
    seconds = time.perf_counter() - started
    return Run(seconds, None if found.x is None else cost @ found.x.round(), found.status == 0)


def repyability_model(problem: allocator.Problem) -> tuple[Any, dict[str, Any], int]:
    """The block diagram, costs and unit limit of a series system of mixed pools."""
    from repyability import ComponentOption, NonRepairableRBD
    from surpyval import FixedEventProbability

    names = [module.name for module in problem.modules]
    edges = list(zip(["in", *names], [*names, "out"], strict=True))
    # The nodes' own models go unused where they have options.
    diagram = NonRepairableRBD(edges, dict.fromkeys(names, FixedEventProbability.from_params(0.1)))
    costs = {
        module.name: [ComponentOption(o.name, o.reliability, o.uses) for o in module.options]
        for module in problem.modules
    }
    return diagram, costs, problem.modules[0].units.max


def repyability(problem: allocator.Problem, time_limit: float) -> Run:
    diagram, costs, most = repyability_model(problem)
    started = time.perf_counter()
    found = diagram.allocate_redundancy(costs, budget=problem.budgets, max_units=most)
    return Run(time.perf_counter() - started, -math.log(found.reliability), True)


RUNNERS: dict[str, Callable[[allocator.Problem, float], Run]] = {
    "highs": highs,
    "repyability": repyability,
    **{name: partial(ours, name) for name in ("auto", "dp", "milp", "cpsat", "greedy", "marginal")},
}
