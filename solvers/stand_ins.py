"""Solve a compiled problem, and claim no more than its listing bears out."""

import numpy as np

from problems.arrays import Ints
from problems.candidates.catalog import Catalog, RememberingCatalog
from problems.candidates.compiler import Compiled, compile_with_stand_ins
from problems.errors import ProblemError
from problems.models.assembly import most_spares
from problems.models.scheme import Scheme
from problems.program import ChoiceProgram
from problems.schema.variants import OPEN
from problems.tolerances import UNSEEN_GAIN
from solvers.capacity import solve_for_capacity
from solvers.deadline import Deadline
from solvers.heuristics import greedy, marginal
from solvers.outcome import Outcome, Solver, Status

FEW_SPARES = 11
WIDENING = 3


def solve_from_few_spares(
    solver: Solver, catalog: Catalog, deadline: Deadline
) -> tuple[Compiled, Outcome] | None:
    """Where every further spare gains a little, a full listing runs to the model's size limit.

    So few are listed, with a stand-in for the rest, and more only where that is picked. A best
    design that holds no stand-in is the best of all, in ties too. None if it takes a full listing.
    """
    lingering = np.array(list(map(_gains_linger, catalog.schemes)))[catalog.scheme]
    if not lingering.any():
        return None
    catalog = RememberingCatalog(catalog.problem)
    limits = np.array(list(map(most_spares, catalog.schemes)))[catalog.scheme]
    added = np.where(lingering, FEW_SPARES * catalog.groups, OPEN)
    while True:
        compiled = compile_with_stand_ins(catalog, deadline.overdue, added=added)
        if compiled.incomplete:
            return compiled, solve_listed(solver, catalog, compiled, deadline)[0]
        found = _best_of(np.arange(len(compiled.candidates)), solver, catalog, compiled, deadline)
        if found.bound is None and found.status != "infeasible" and not deadline.reason:
            return None  # a heuristic, whose answer is not to depend on stand-ins
        chosen = [] if found.design is None else found.design.tolist()
        picked = [each for each in chosen if each in compiled.stand_ins]
        if not picked:
            return compiled, found
        if found.status != "optimal":
            design = _best_of(compiled.real, solver, catalog, compiled, deadline).design
            status: Status = "unknown" if design is None else "feasible"
            return compiled, Outcome(status, design, bound=found.bound)
        variants = compiled.candidates.variant[picked]
        if (added[variants] >= limits[variants]).all():
            return None
        added[variants] = np.minimum(added[variants] * WIDENING, OPEN)


_HEURISTICS = (greedy.solve, marginal.solve)


def _the_only_design(program: ChoiceProgram, _: Deadline) -> Outcome:
    """With nothing to choose, as in a fault tree, no structure is too wide to be solved."""
    design = np.arange(program.modules)
    loss, used = float(program.system_loss(design)), program.usage.sum(axis=1)
    if loss > program.loss_limit or (used > program.budgets).any():
        return Outcome("infeasible")
    return Outcome("optimal", design, loss if program.minimize is None else used[program.minimize])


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
        return _best_of(allowed, solver, catalog, compiled, deadline)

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


def _gains_linger(scheme: Scheme) -> bool:
    """An uncertain rate has a long tail, and busy crews a floor that spares only come near."""
    return bool(scheme.life.uncertainty) or (
        scheme.question == "long run" and scheme.crews < np.inf
    )


def _best_of(
    allowed: Ints, solver: Solver, catalog: Catalog, compiled: Compiled, deadline: Deadline
) -> Outcome:
    program, candidates = compiled.program, compiled.candidates
    some = program if len(allowed) == len(candidates) else program.only(allowed)
    if catalog.problem.maximize == "capacity":
        found = solve_for_capacity(solver, some, catalog.capacity(candidates)[allowed], deadline)
    else:
        fixed = some.structure and len(allowed) == some.modules and solver not in _HEURISTICS
        found = (_the_only_design if fixed else solver)(some, deadline)
    if some is program:
        return found
    steps = [(int(allowed[candidate]), loss) for candidate, loss in found.steps]
    design = None if found.design is None else allowed[found.design]
    return found._replace(design=design, steps=steps)
