"""Solve a compiled problem, and claim no more than its listing bears out."""

import numpy as np

from problems.arrays import Ints
from problems.candidates.catalog import Catalog
from problems.candidates.compiler import Compiled
from problems.errors import ProblemError
from solvers.capacity import solve_for_capacity
from solvers.deadline import Watch
from solvers.outcome import Outcome, Solver

UNSEEN_GAIN = 9e-8  # with the searches' own GAP, still within the 1e-6 that `optimal` promises


def solve_listed(
    solver: Solver, catalog: Catalog, compiled: Compiled, watch: Watch
) -> tuple[Outcome, ProblemError | None]:
    """The best design of real builds, and the size limit, if any, that leaves it unproven.

    No design past a limit is better than the best one with stand-ins. So if that is no better than
    the best real one, the limit has cost nothing. Ties in capacity or in the minimised resource go
    to the most reliable design within the limits.
    """
    program, builds, stand_ins, hurried = compiled
    capacity = catalog.capacity(builds) if catalog.problem.maximize == "capacity" else None

    def best_of(allowed: Ints) -> Outcome:
        some = program if len(allowed) == len(builds) else program.only(allowed)
        if capacity is None:
            found = solver(some, watch)
        else:
            found = solve_for_capacity(solver, some, capacity[allowed], watch)
        steps = [(int(allowed[candidate]), loss) for candidate, loss in found.steps]
        picks = None if found.picks is None else allowed[found.picks]
        return found._replace(picks=picks, steps=steps)

    def cost(picks: Ints) -> float:
        if capacity is not None:
            return 1 / float(capacity[picks].min())
        if program.minimize is not None:
            return float(program.usage[program.minimize, picks].sum())
        return float(program.system_loss(picks))

    real = best_of(compiled.real)
    if hurried:
        return Outcome("unknown" if real.picks is None else "feasible", real.picks), None
    claims_nothing = real.bound is None and real.status != "infeasible"
    if not stand_ins or claims_nothing:
        return real, None
    hoped = best_of(np.arange(len(builds)))
    if hoped.status == "infeasible":
        return hoped, None
    picked = [] if hoped.picks is None else hoped.picks.tolist()
    limit = next((stand_ins[pick] for pick in picked if pick in stand_ins), None)
    if picked and not limit and hoped.status == "optimal":
        return hoped, None
    if real.picks is None:
        if limit and real.status == "infeasible":
            raise limit
        return Outcome("unknown", bound=hoped.bound), None
    if hoped.status == real.status == "optimal":
        assert hoped.picks is not None
        if cost(hoped.picks) >= cost(real.picks) * (1 - UNSEEN_GAIN):
            return real._replace(bound=hoped.bound), None
    if limit and catalog.mixed[builds.variant[np.intersect1d(picked, list(stand_ins))]].any():
        raise limit  # the mixes that were listed may be far from the best
    return real._replace(status="feasible", bound=hoped.bound), limit
