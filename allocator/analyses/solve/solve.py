"""The main job: compile, solve, check again with the models, and report."""

from collections.abc import Callable
from typing import Any

from allocator.analyses.solve.shortfall import explain_infeasible
from allocator.results.result import Result, about, design_fields
from problems.candidates.catalog import Candidates, Catalog
from problems.candidates.compiler import Compiled, compile_with_stand_ins
from problems.candidates.spans import refuse_unbounded
from problems.errors import ProblemError, shown
from problems.losses import unreliability_of
from problems.recheck import as_typed, recheck
from problems.schema.problem import Problem
from solvers.deadline import Deadline
from solvers.outcome import Outcome
from solvers.registry import solver_named
from solvers.stand_ins import solve_listed

DEFAULT_TIME_LIMIT = 60.0


def solve(
    problem: Problem,
    solver: str = "auto",
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    progress: Callable[[float], None] | None = None,
) -> Result:
    """The best design for `problem`, with its proof status.

    After `time_limit` seconds (None for no limit) or a Ctrl-C, this returns the best design so
    far. `progress` is called with the gap as it narrows.
    """
    solver_named(solver)  # before the clock starts, as it imports the solver
    with Deadline(checked_time_limit(time_limit), progress) as deadline:
        return solve_by_deadline(problem, solver, deadline)


def solve_by_deadline(problem: Problem, solver: str, deadline: Deadline) -> Result:
    started, catalog = deadline.elapsed, Catalog(problem)
    refuse_unbounded(catalog)
    fields = solve_compiled(
        catalog, compile_with_stand_ins(catalog, deadline.overdue), solver, deadline
    )
    if fields["status"] == "infeasible":
        fields |= explain_infeasible(problem, deadline)
    fields["seconds"] = deadline.elapsed - started
    return Result(**fields)


def solve_compiled(
    catalog: Catalog, compiled: Compiled, solver: str, deadline: Deadline
) -> dict[str, Any]:
    """The fields of a Result, but for why it is infeasible."""
    started, method = deadline.elapsed, solver_named(solver)
    outcome, limit = solve_listed(method, catalog, compiled, deadline)
    fields = _design(catalog, compiled.candidates, outcome) | catalog.problem.objective
    fields |= about(catalog.problem)
    if limit:
        fields["reason"] = f"A design past a size limit may be better: {limit}."
    if outcome.status == "unknown":
        cause = f"before the {deadline.reason}" if deadline.reason else "though one may exist"
        fields["reason"] = f"{solver} found no design that meets the requirements, {cause}."
    return fields | {
        "status": outcome.status,
        "solver": solver,
        "stopped": deadline.reason if outcome.status in ("feasible", "unknown") else None,
        "seconds": deadline.elapsed - started,
    }


def checked_time_limit(seconds: float | None) -> float | None:
    if seconds is not None and not (isinstance(seconds, int | float) and seconds >= 0):
        raise ProblemError(f"time_limit: must be seconds, 0 or more, not {shown(seconds)}")
    return seconds


def _design(catalog: Catalog, candidates: Candidates, outcome: Outcome) -> dict[str, Any]:
    problem, bound = catalog.problem, outcome.bound
    in_loss = not problem.minimize and problem.maximize != "capacity"
    fields: dict[str, Any] = {}
    if outcome.design is not None:
        design = candidates[outcome.design]
        checked = recheck(catalog, design)
        fields = design_fields(catalog, design, checked)
        value = checked.used[problem.minimize] if problem.minimize else checked.loss
        if problem.maximize == "capacity" and bound is not None:
            fields["gap"] = 1 - fields["capacity"] / bound
        elif bound is not None:
            fields["gap"] = 1 - bound / value if value > 1e-190 else 0.0
            bound = min(bound if in_loss else as_typed(bound), value)
        if not checked.acceptable or fields.get("gap", 0) < -1e-9:
            raise RuntimeError("a solver's answer failed its re-check; please report this problem")
        if fields.get("gap", 1) < 1e-13:
            fields["gap"] = 0.0
    if bound is not None:
        fields["bound"] = unreliability_of(bound) if in_loss else bound
    fields["steps"] = [
        {
            "module": catalog.variants[candidates.variant[candidate]].module,
            "units": int(candidates.units[candidate]),
            "unreliability": unreliability_of(loss),
        }
        for candidate, loss in outcome.steps
    ]
    return fields
