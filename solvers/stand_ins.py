"""Solve a compiled problem, and claim no more than its listing bears out."""

import numpy as np

from problems.arrays import Ints
from problems.candidates.catalog import Catalog
from problems.candidates.compiler import Compiled
from problems.errors import ProblemError
from problems.tolerances import UNSEEN_GAIN
from solvers.capacity import solve_for_capacity
from solvers.deadline import Deadline
from solvers.outcome import Outcome, Solver


def solve_listed(
    solver: Solver, catalog: Catalog, compiled: Compiled, deadline: Deadline
) -> tuple[Outcome, ProblemError | None]:
    """The best design of real candidates, and the size limit, if any, that leaves it unproven.

    No design past a limit is better than the best one with stand-ins. So if that is no better than
    the best real one, the limit has cost nothing. Ties in capacity or in the minimised resource go
    to the most reliable design within the limits.
    """
    program, candidates, stand_ins, incomplete = compiled
    capacity = catalog.capacity(candidates) if catalog.problem.maximize == "capacity" else None

    def best_of(allowed: Ints) -> Outcome:
        some = program if len(allowed) == len(candidates) else program.only(allowed)
        if capacity is None:
            found = solver(some, deadline)
        else:
            found = solve_for_capacity(solver, some, capacity[allowed], deadline)
        steps = [(int(allowed[candidate]), loss) for candidate, loss in found.steps]
        design = None if found.design is None else allowed[found.design]
        return found._replace(design=design, steps=steps)

    def cost(design: Ints) -> float:
        if capacity is not None:
            return 1 / float(capacity[design].min())
        if program.minimize is not None:
            return float(program.usage[program.minimize, design].sum())
        return float(program.system_loss(design))

    real = best_of(compiled.real)
    if incomplete:
        return Outcome("unknown" if real.design is None else "feasible", real.design), None
    claims_nothing = real.bound is None and real.status != "infeasible"
    if not stand_ins or claims_nothing:
        return real, None
    optimistic = best_of(np.arange(len(candidates)))
    if optimistic.status == "infeasible":
        return optimistic, None
    chosen = [] if optimistic.design is None else optimistic.design.tolist()
    limit = next((stand_ins[each] for each in chosen if each in stand_ins), None)
    if chosen and not limit and optimistic.status == "optimal":
        return optimistic, None
    if real.design is None:
        if limit and real.status == "infeasible":
            raise limit
        return Outcome("unknown", bound=optimistic.bound), None
    if optimistic.status == real.status == "optimal":
        assert optimistic.design is not None
        if cost(optimistic.design) >= cost(real.design) * (1 - UNSEEN_GAIN):
            return real._replace(bound=optimistic.bound), None
    if limit and catalog.mixed[candidates.variant[np.intersect1d(chosen, list(stand_ins))]].any():
        raise limit  # the mixes that were listed may be far from the best
    return real._replace(status="feasible", bound=optimistic.bound), limit
