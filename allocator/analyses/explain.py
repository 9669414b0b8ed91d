"""Why this design: where its risk lies, what holds it back, what comes close, and its margins."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from pydantic import Field

from allocator.analyses.solve.solve import answer, best_design
from allocator.analyses.study import DEFAULT_TIME_LIMIT, Study
from allocator.inputs.load import ProblemSource
from allocator.results.answer import Answer, FlatRecord, Frozen
from allocator.results.measured import Measured, losses_behind
from allocator.results.result import Result
from problems.arrays import Floats
from problems.candidates.catalog import Candidates, Catalog
from problems.clock import given_up_once, heed_time_limit
from problems.errors import ProblemError, shown
from problems.question import Budget, RuledOut
from problems.recheck import as_typed
from problems.tolerances import MARGIN_PRECISION, REAL_GAIN, TOLERANCE
from solvers.deadline import GRACE_SECONDS, StopReason

RAISES = (0.05, 0.2, 1.0)
MOST_ALTERNATIVES = 20
MOST_FACTOR = 1e15


class ModuleRisk(Frozen):
    """One module's part in the system's risk.

    Attributes:
        name: The module's name.
        share: What a perfect module would remove of the system's −ln R. The shares add up to 1.
        rate_factor: How many times higher its failure rate may be before the target is missed. None
            if any rate will do, or there is no target.
    """

    name: str
    share: float
    rate_factor: float | None


class Raise(Measured):
    """The best design with one budget raised.

    Attributes:
        limit: The raised budget.
        status: As in `Result`.
        used: What that design uses of each resource.
        capacity: As in `Result`.
        better: Whether it beats the best design within the present budget.
    """

    limit: float
    status: str
    used: dict[str, float]
    capacity: int | None
    better: bool


class BudgetEffect(Frozen):
    """What more of one budget would buy.

    Attributes:
        resource: The name of the resource.
        limit: The present budget.
        used: What the best design uses of it.
        binds: Whether any of the raises gave a better design.
        raises: By 5%, 20% and 100%, as far as time and the size limits allowed.
    """

    resource: str
    limit: float
    used: float
    binds: bool
    raises: list[Raise]


class Explanation(Answer):
    """What `explain` returns. Without a design, all but the `result` is empty.

    Attributes:
        result: The best design.
        modules: The risk and the margin of each module.
        rate_factor: How many times higher all failure rates at once may be before the target is
            missed.
        budgets: What raising each budget would gain.
        bind_together: True if raising one budget gains nothing, but doubling them all does.
        alternatives: The next best designs, in order.
        stopped: What ended the work early. The margins may then be too small, and the lists
            incomplete.
    """

    result: Result
    modules: list[ModuleRisk] = Field(default_factory=list)
    rate_factor: float | None = None
    budgets: list[BudgetEffect] = Field(default_factory=list)
    bind_together: bool = False
    alternatives: list[Result] = Field(default_factory=list)
    stopped: StopReason | None = None

    @property
    def acceptable(self) -> bool:
        return self.result.acceptable

    def _records(self) -> Sequence[Frozen | FlatRecord]:
        pairs = zip(self.result.modules, self.modules, strict=False)
        return [{**dict(module), **dict(risk)} for module, risk in pairs]


def explain(
    problem: ProblemSource,
    alternatives: int = 3,
    solver: str = "auto",
    time_limit: float | None = DEFAULT_TIME_LIMIT,
) -> Explanation:
    """Find the best design, and say where its risk lies, what limits it and what comes next.

    Args:
        problem: A `Problem`, the path of a problem file, or its fields as a dict.
        alternatives: How many of the next best designs to list, up to 20.
        solver: For the best design, as for `solve`. The other designs are found by `auto`.
        time_limit: Seconds for all of the work. None means no limit.

    Returns:
        The best design with its margins, the worth of each budget, and the next best designs.

    Raises:
        ProblemError: The input is wrong, or is past a size limit.
    """
    study = Study.of(problem, time_limit)
    if not (isinstance(alternatives, int) and 0 <= alternatives <= MOST_ALTERNATIVES):
        raise ProblemError(
            f"alternatives: must be from 0 to {MOST_ALTERNATIVES}, not {shown(alternatives)}"
        )
    return explanation_of(study, solver, alternatives)


def explanation_of(study: Study, solver: str, alternatives: int) -> Explanation:
    result = answer(study, solver)
    if not result.acceptable:
        return Explanation(**study.about, result=result, stopped=result.stopped)
    design = study.candidates_of(result)
    losses = losses_behind(result.modules)
    *factors, overall = _rate_factors(study, design, losses)
    shares = shares_of_risk(study.catalog, losses)
    modules = [
        ModuleRisk(name=module.name, share=share, rate_factor=factor)
        for module, share, factor in zip(result.modules, shares, factors, strict=True)
    ]
    budgets = study.question.budgets
    effects = [_effect(study, result, name) for name in budgets]
    doubled = [Budget(name, 2 * most) for name, most in budgets.items()]
    unexplained = len(effects) > 1 and not any(each.binds for each in effects)
    return Explanation(
        **study.about,
        result=result,
        bind_together=unexplained and _is_better(_with(study, *doubled), result),
        modules=modules,
        rate_factor=overall,
        budgets=effects,
        alternatives=_next_best(study, design, alternatives),
        stopped=study.deadline.reason,
    )


def shares_of_risk(catalog: Catalog, losses: Floats) -> list[float]:
    gains = catalog.gains(losses, np.zeros(len(losses))).clip(0)
    shares: list[float] = (gains / (gains.sum() or 1)).tolist()
    return shares


def _rate_factors(study: Study, design: Candidates, losses: Floats) -> list[float | None]:
    """For each module alone, and last for all: the factor on the rates that just meets the target.

    Its logarithm is doubled until the target is missed, and then bisected. The target is met at
    `low` throughout, so a margin that the time limit cuts short is on the safe side.
    """
    catalog, count = study.catalog, len(design)
    if math.isinf(limit := study.question.loss_limit * (1 + TOLERANCE)):
        return [None] * (count + 1)
    total = catalog.system_loss(losses[:, None])[0]

    def meets(logs: Floats) -> Any:
        alone = catalog.stressed(np.exp(logs[:-1])).loss(design)
        together = catalog.stressed(np.exp(logs[-1:].repeat(count))).loss(design)
        each = total - catalog.gains(losses, alone)
        return np.append(each, catalog.system_loss(together[:, None])) <= limit

    low, high, most = np.zeros(count + 1), np.full(count + 1, np.inf), math.log(MOST_FACTOR)
    grace = study.deadline.at_least(GRACE_SECONDS)
    # The study's own deadline is asked too, as it keeps the reason for stopping.
    with given_up_once(lambda: grace.expired() and study.deadline.expired()):
        while ((high - low > MARGIN_PRECISION) & (low < most)).any():
            heed_time_limit()
            trial = np.where(high < np.inf, (low + high) / 2, np.clip(2 * low, 1, most))
            is_met = meets(trial)
            low, high = np.where(is_met, trial, low), np.where(is_met, high, trial)
    return [math.exp(log) if log < most else None for log in low.tolist()]


def _effect(study: Study, result: Result, resource: str) -> BudgetEffect:
    limit, raises = study.question.budgets[resource], []
    for raised in _raised(study, resource) if resource != study.question.minimize else ():
        if (found := _with(study, Budget(resource, raised))) is None:
            break
        figures = found.model_dump(include=set(Raise.model_fields))
        raises.append(Raise(limit=raised, better=_is_better(found, result), **figures))
    binds = any(each.better for each in raises)
    return BudgetEffect(
        resource=resource, limit=limit, used=result.used[resource], binds=binds, raises=raises
    )


def _raised(study: Study, resource: str) -> list[float]:
    """The budget after each of RAISES. A count rises by whole units, as less would buy nothing."""
    catalog, limit = study.catalog, study.question.budgets[resource]
    if resource in study.problem.expanded.counted:
        steps = (max(least, math.ceil(share * limit)) for least, share in enumerate(RAISES, 1))
        return [limit + step for step in steps]
    of_a_unit = (catalog.uses + catalog.per_active)[catalog.resources.index(resource)]
    base = limit or float(of_a_unit.max()) or 1.0  # a resource may be in overheads alone
    return [as_typed(limit + share * base) for share in RAISES]


def _with(study: Study, *budgets: Budget) -> Result | None:
    """None if time is up, or if so large a budget is past a size limit."""
    if study.deadline.overdue():
        return None
    try:
        return best_design(study.asking(study.question.within(*budgets)), totals_only=True)
    except ProblemError:
        return None


def _is_better(found: Result | None, than: Result) -> bool:
    if not found or not found.acceptable:
        return False
    if than.minimize:
        return found.used[than.minimize] < than.used[than.minimize] * (1 - REAL_GAIN)
    if than.maximize == "capacity":
        return (found.capacity or 0) > (than.capacity or 0)
    fewer_failures = (found.down or 0) < (than.down or 0) * (1 - REAL_GAIN)
    return fewer_failures or (found.up or 0) > (than.up or 0) * (1 + REAL_GAIN)


def _next_best(study: Study, design: Candidates, count: int) -> list[Result]:
    """Each is the best once all the designs before it are ruled out."""
    found: list[Result] = []
    with suppress(ProblemError):  # the designs that would follow are past a size limit
        while len(found) < count and not study.deadline.expired():
            last = RuledOut(f"design {len(found) + 1}", design.rows)
            study = study.asking(study.question.within(last))
            following = best_design(study)
            if not following.acceptable or following.stopped:  # then it may not be the next
                break
            found.append(following)
            design = study.candidates_of(following)
    return found
