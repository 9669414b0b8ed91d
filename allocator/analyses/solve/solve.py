"""The main job: compile, solve, check again with the models, and report."""

from collections.abc import Callable

from allocator.analyses.solve.baseline import with_baseline
from allocator.analyses.solve.shortfall import explain_infeasible
from allocator.inputs.designs import Design
from allocator.inputs.load import ProblemSource, as_problem
from allocator.results.answer import about
from allocator.results.design import DesignFields, design_fields, totals
from allocator.results.measured import measured
from allocator.results.result import Result, Step
from problems.candidates.catalog import Candidates, Catalog
from problems.candidates.compiler import Compiled, compile_with_stand_ins
from problems.candidates.spans import refuse_unbounded
from problems.errors import ProblemError, shown
from problems.losses import unreliability_of
from problems.recheck import as_typed, recheck
from problems.schema.problem import Problem
from problems.tolerances import BOUND_CONTRADICTED, LEAST_LOSS_WITH_A_GAP, SUM_ROUNDING
from solvers.deadline import Deadline
from solvers.outcome import Outcome
from solvers.registry import solver_named
from solvers.stand_ins import solve_from_few_spares, solve_listed

DEFAULT_TIME_LIMIT = 60.0


def solve(
    problem: ProblemSource,
    solver: str = "auto",
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    progress: Callable[[float], None] | None = None,
    *,
    baseline: Design = None,
    resize: bool = False,
) -> Result:
    """The best design for `problem`, with its proof status.

    After `time_limit` seconds (None for no limit), this returns the best design so far. So it does
    at a Ctrl-C, if the search has run for over a second and has a design; any other Ctrl-C raises
    KeyboardInterrupt. `progress` is called with the gap as it narrows.

    `baseline` is a design of your own, in any form that `evaluate` takes, which comes back as the
    result's `own`. `resize` makes the problem's fixed `units` that baseline, and frees them.
    """
    problem, own = with_baseline(as_problem(problem), baseline, resize)
    solver_named(solver)  # before the clock starts, as it imports the solver
    deadline = deadline_after(time_limit, progress)
    with deadline.stopped_by_interrupt():
        result = solve_by_deadline(problem, solver, deadline)
    if deadline.reason == "interrupt" and not (result.stopped == "interrupt" and result.acceptable):
        raise KeyboardInterrupt
    return result.model_copy(update={"own": own})


def solve_by_deadline(
    problem: Problem, solver: str, deadline: Deadline, totals_only: bool = False
) -> Result:
    """For a solve that is one step of a larger job, which a Ctrl-C must end.

    With `totals_only`, the result lists no modules and no steps.
    """
    started, catalog = deadline.elapsed, Catalog(problem)
    refuse_unbounded(catalog)
    solved = solve_from_few_spares(solver_named(solver), catalog, deadline)
    compiled, outcome = solved or (compile_with_stand_ins(catalog, deadline.overdue), None)
    result = solve_compiled(catalog, compiled, solver, deadline, outcome, totals_only)
    if result.status == "infeasible":
        reason, shortfall = explain_infeasible(problem, deadline)
        result = result.model_copy(update={"reason": reason, "shortfall": shortfall})
    return result.model_copy(update={"seconds": deadline.elapsed - started})


def solve_compiled(
    catalog: Catalog,
    compiled: Compiled,
    solver: str,
    deadline: Deadline,
    outcome: Outcome | None = None,
    totals_only: bool = False,
) -> Result:
    """This does not say why a problem is infeasible. `outcome` is given if it is known already."""
    started, problem = deadline.elapsed, catalog.problem
    limit = None
    if outcome is None:
        outcome, limit = solve_listed(solver_named(solver), catalog, compiled, deadline)
    design, bound, gap = _rechecked(catalog, compiled.candidates, outcome, totals_only)
    if bound is not None and problem.objective.get("maximize") == problem.measure:
        bound = unreliability_of(bound)
    reason = f"A design past a size limit may be better: {limit}." if limit else None
    if outcome.status == "unknown":
        cause = f"before the {deadline.reason}" if deadline.reason else "though one may exist"
        reason = f"{solver} found no design that meets the requirements, {cause}."
    return Result(
        **about(problem),
        **problem.objective,
        **design,
        status=outcome.status,
        solver=solver,
        bound=bound,
        gap=gap,
        reason=reason,
        steps=[] if totals_only else _steps(catalog, compiled.candidates, outcome),
        stopped=deadline.reason if outcome.status in ("feasible", "unknown") else None,
        seconds=deadline.elapsed - started,
    )


def deadline_after(
    seconds: float | None, on_gap: Callable[[float], None] | None = None
) -> Deadline:
    return Deadline(checked_time_limit(seconds), on_gap)


def checked_time_limit(seconds: float | None) -> float | None:
    if seconds is not None and not (isinstance(seconds, int | float) and seconds >= 0):
        raise ProblemError(f"time_limit: must be seconds, 0 or more, not {shown(seconds)}")
    return seconds


def _rechecked(
    catalog: Catalog, candidates: Candidates, outcome: Outcome, totals_only: bool
) -> tuple[DesignFields, float | None, float | None]:
    """The design as the models find it, the bound, and the gap between the two."""
    problem, bound, gap = catalog.problem, outcome.bound, None
    if outcome.design is None:
        return DesignFields(), bound, gap
    design = candidates[outcome.design]
    checked = recheck(catalog, design)
    if bound is not None and problem.maximize == "capacity":
        gap = 1 - int(catalog.capacity(design).min()) / bound
    elif bound is not None:
        value = checked.used[problem.minimize] if problem.minimize else checked.loss
        gap = 1 - bound / value if value > LEAST_LOSS_WITH_A_GAP else 0.0
        bound = min(as_typed(bound) if problem.minimize else bound, value)
    if not checked.acceptable or (gap or 0) < -BOUND_CONTRADICTED:
        raise RuntimeError("a solver's answer failed its re-check; please report this problem")
    if gap is not None and gap < SUM_ROUNDING:
        gap = 0.0
    return (totals if totals_only else design_fields)(catalog, design, checked), bound, gap


def _steps(catalog: Catalog, candidates: Candidates, outcome: Outcome) -> list[Step]:
    return [
        Step(
            module=catalog.variants[candidates.variant[candidate]].module,
            units=int(candidates.units[candidate]),
            **measured(loss, catalog.problem.measure),
        )
        for candidate, loss in outcome.steps
    ]
