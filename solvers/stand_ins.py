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
    program, candidates, stand_ins, hurried = compiled
    capacity = catalog.capacity(candidates) if catalog.problem.maximize == "capacity" else None

    def best_of(allowed: Ints) -> Outcome:
        some = program if len(allowed) == len(candidates) else program.only(allowed)
        if capacity is None:
            found = solver(some, deadline)
        else:
            found = solve_for_capacity(solver, some, capacity[allowed], deadline)
        steps = [(int(allowed[candidate]), loss) for candidate, loss in found.steps]
        picks = None if found.design is None else allowed[found.design]
        return found._replace(design=picks, steps=steps)

    def cost(picks: Ints) -> float:
        if capacity is not None:
            return 1 / float(capacity[picks].min())
        if program.minimize is not None:
            return float(program.usage[program.minimize, picks].sum())
        return float(program.system_loss(picks))

    real = best_of(compiled.real)
    if hurried:
        return Outcome("unknown" if real.design is None else "feasible", real.design), None
    claims_nothing = real.bound is None and real.status != "infeasible"
    if not stand_ins or claims_nothing:
        return real, None
    hoped = best_of(np.arange(len(candidates)))
    if hoped.status == "infeasible":
        return hoped, None
    picked = [] if hoped.design is None else hoped.design.tolist()
    limit = next((stand_ins[pick] for pick in picked if pick in stand_ins), None)
    if picked and not limit and hoped.status == "optimal":
        return hoped, None
    if real.design is None:
        if limit and real.status == "infeasible":
            raise limit
        return Outcome("unknown", bound=hoped.bound), None
    if hoped.status == real.status == "optimal":
        assert hoped.design is not None
        if cost(hoped.design) >= cost(real.design) * (1 - UNSEEN_GAIN):
            return real._replace(bound=hoped.bound), None
    if limit and catalog.mixed[candidates.variant[np.intersect1d(picked, list(stand_ins))]].any():
        raise limit  # the mixes that were listed may be far from the best
    return real._replace(status="feasible", bound=hoped.bound), limit
