"""The main job: compile, solve, check again with the models, and report."""

from collections.abc import Callable
from typing import Any

from allocator.results import Result, design_fields, unreliability_of
from allocator.shortfall import explain_infeasible
from problems.assessment import as_typed, assess
from problems.catalog import Builds, Catalog
from problems.compiler import compile_program
from problems.errors import ProblemError, shown
from problems.schema import Problem
from problems.spans import refuse_unbounded
from solvers import solver_named
from solvers.capacity import solve_for_capacity
from solvers.protocol import Outcome
from solvers.watch import Watch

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
    method = solver_named(solver)
    with Watch(checked_time_limit(time_limit), progress) as watch:
        catalog = Catalog(problem)
        refuse_unbounded(catalog)
        program, builds, refusal, hurried = compile_program(catalog, watch.overdue)
        if problem.maximize == "capacity":
            outcome = solve_for_capacity(method, program, catalog.capacity(builds), watch)
        else:
            outcome = method(program, watch)
        if hurried:
            outcome = Outcome("unknown" if outcome.picks is None else "feasible", outcome.picks)
        if refusal and outcome.status == "infeasible":
            raise refusal
        fields = _design(catalog, builds, outcome) | problem.objective
        if outcome.status == "infeasible":
            fields |= explain_infeasible(problem, watch)
        elif outcome.status == "unknown":
            cause = f"before the {watch.reason}" if watch.reason else "though one may exist"
            fields["reason"] = f"{solver} found no design that meets the requirements, {cause}."
        return Result(
            status=outcome.status,
            solver=solver,
            stopped=watch.reason if outcome.status in ("feasible", "unknown") else None,
            seconds=watch.elapsed,
            **fields,
        )


def checked_time_limit(seconds: float | None) -> float | None:
    if seconds is not None and not (isinstance(seconds, int | float) and seconds >= 0):
        raise ProblemError(f"time_limit: must be seconds, 0 or more, not {shown(seconds)}")
    return seconds


def _design(catalog: Catalog, builds: Builds, outcome: Outcome) -> dict[str, Any]:
    problem, bound = catalog.problem, outcome.bound
    in_loss = not problem.minimize and problem.maximize != "capacity"
    fields: dict[str, Any] = {}
    if outcome.picks is not None:
        design = builds[outcome.picks]
        assessment = assess(catalog, design)
        fields = design_fields(catalog, design, assessment)
        value = assessment.used[problem.minimize] if problem.minimize else assessment.loss
        if problem.maximize == "capacity" and bound is not None:
            fields["gap"] = 1 - fields["capacity"] / bound
        elif bound is not None:
            fields["gap"] = 1 - bound / value if value > 1e-190 else 0.0
            bound = min(bound if in_loss else as_typed(bound), value)
        if not assessment.acceptable or fields.get("gap", 0) < -1e-9:
            raise RuntimeError("a solver's answer failed its re-check; please report this problem")
        if fields.get("gap", 1) < 1e-13:
            fields["gap"] = 0.0
    if bound is not None:
        fields["bound"] = unreliability_of(bound) if in_loss else bound
    fields["steps"] = [
        {
            "module": catalog.variants[builds.variant[candidate]].module,
            "units": int(builds.units[candidate]),
            "unreliability": unreliability_of(loss),
        }
        for candidate, loss in outcome.steps
    ]
    return fields
