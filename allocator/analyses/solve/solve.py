"""The main job: find the best design, check it again with the models, and report it."""

from allocator.analyses.solve.baseline import with_baseline
from allocator.analyses.solve.shortfall import explain_infeasible
from allocator.analyses.solve.uniform import uniform_designs
from allocator.analyses.study import DEFAULT_TIME_LIMIT, Progress, Study
from allocator.inputs.designs import Design
from allocator.inputs.load import ProblemSource
from allocator.results.design import DesignFields, design_fields, totals
from allocator.results.measured import measured
from allocator.results.result import Result, Step
from problems.candidates.catalog import Catalog
from problems.candidates.spans import refuse_unbounded
from problems.losses import unreliability_of
from problems.question import Question
from problems.recheck import Recheck, as_typed
from problems.tolerances import BOUND_CONTRADICTED, LEAST_LOSS_WITH_A_GAP, SUM_ROUNDING
from solvers import solve as loop
from solvers.deadline import Deadline
from solvers.solve import Finding


def solve(
    problem: ProblemSource,
    solver: str = "auto",
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    progress: Progress = None,
    *,
    baseline: Design = None,
    resize: bool = False,
) -> Result:
    """Find the best design, and prove that no other is better.

    A Ctrl-C in a search that has run for over a second, and has a design, returns that design. Any
    other Ctrl-C raises KeyboardInterrupt.

    Args:
        problem: A `Problem`, the path of a problem file, or its fields as a dict.
        solver: `auto`, `dp`, `milp` or `cpsat`, which prove their answer; `milp:NAME`, for another
            PuLP engine; or `greedy` or `marginal`, which prove nothing.
        time_limit: Seconds after which the best design so far is given. None means no limit.
        progress: Called now and then with the gap between the best design so far and the bound.
        baseline: A design of your own to set beside the best one, in any form that `evaluate`
            takes.
        resize: Take the problem's fixed `units` as your own design, and let the solver change them.

    Returns:
        The design and how much is proven of it. If none meets the requirements, the result says
            why, and what would do.

    Raises:
        ProblemError: The input is wrong, or is past a size limit.
    """
    study, own = with_baseline(Study.of(problem, time_limit, progress), baseline, resize)
    return interruptible_answer(study, solver).model_copy(update={"own": own})


def interruptible_answer(study: Study, solver: str) -> Result:
    """For a search that is the whole job, so that a Ctrl-C may ask for its best design so far."""
    with study.deadline.stopped_by_interrupt():
        result = answer(study, solver)
    has_design_so_far = result.stopped == "interrupt" and result.acceptable
    if study.deadline.reason == "interrupt" and not has_design_so_far:
        raise KeyboardInterrupt
    return result


def answer(study: Study, solver: str = "auto") -> Result:
    """The best design; or if there is none, why, and what would do."""
    started, result = study.deadline.elapsed, best_design(study, solver)
    if result.status != "infeasible":
        return result
    reason, shortfall = explain_infeasible(study)
    seconds = study.deadline.elapsed - started
    return result.model_copy(update={"reason": reason, "shortfall": shortfall, "seconds": seconds})


def best_design(study: Study, solver: str = "auto", totals_only: bool = False) -> Result:
    """With `totals_only`, the result lists no modules, steps or uniform designs."""
    deadline, started = study.deadline, study.deadline.elapsed
    refuse_unbounded(study.catalog, study.question)
    found = loop.solve(study.catalog, study.question, solver, deadline)
    fields, bound, gap = DesignFields(), found.outcome.bound, None
    uniform = []
    if (design := found.design) is not None:
        checked = study.recheck(design)
        bound, gap = _bound_and_gap(study.question, checked, bound)
        if checked.broken or (gap or 0) < 0:
            raise RuntimeError("a solver's answer failed its re-check; please report this problem")
        if totals_only:
            fields = DesignFields(**totals(study.catalog, checked), modules=[], subsystems=[])
        else:
            fields = design_fields(study.catalog, design, checked)
            uniform = uniform_designs(study, design)
    if bound is not None and not (study.question.minimize or study.question.for_capacity):
        bound = unreliability_of(bound)
    return Result(
        **study.about,
        **study.objective,
        **fields,
        status=found.outcome.status,
        solver=solver,
        bound=bound,
        gap=gap,
        reason=_why_unproven(found, solver, deadline),
        uniform=uniform,
        steps=[] if totals_only else _steps(study.catalog, found),
        stopped=deadline.reason if found.outcome.status in ("feasible", "unknown") else None,
        seconds=deadline.elapsed - started,
    )


def _bound_and_gap(
    question: Question, checked: Recheck, bound: float | None
) -> tuple[float | None, float | None]:
    """Beside the design as the models find it. The gap is negative if that disproves the bound."""
    if bound is None:
        return None, None
    if question.for_capacity:
        gap = 1 - (checked.capacity or 0) / bound
    else:
        value = checked.used[question.minimize] if question.minimize else checked.loss
        gap = 1 - bound / value if value > LEAST_LOSS_WITH_A_GAP else 0.0
        bound = min(as_typed(bound) if question.minimize else bound, value)
    is_rounding = -BOUND_CONTRADICTED <= gap < SUM_ROUNDING
    return bound, 0.0 if is_rounding else gap


def _why_unproven(found: Finding, solver: str, deadline: Deadline) -> str | None:
    if found.outcome.status == "unknown":
        cause = f"before the {deadline.reason}" if deadline.reason else "though one may exist"
        return f"{solver} found no design that meets the requirements, {cause}."
    if found.size_limit:
        return f"A design past a size limit may be better: {found.size_limit}."
    return None


def _steps(catalog: Catalog, found: Finding) -> list[Step]:
    return [
        Step(
            module=catalog.variants[found.candidates.variant[candidate]].module,
            units=int(found.candidates.units[candidate]),
            **measured(loss, catalog.measure),
        )
        for candidate, loss in found.outcome.steps
    ]
