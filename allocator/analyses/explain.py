"""Why this design: where its risk lies, what holds it back, what comes close, and its margins."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
from pydantic import Field

from allocator.analyses.solve.solve import (
    DEFAULT_TIME_LIMIT,
    deadline_after,
    solve_by_deadline,
    solve_compiled,
)
from allocator.inputs.designs import candidates_of
from allocator.inputs.load import ProblemSource, as_problem
from allocator.results.answer import Answer, FlatRecord, Frozen, about
from allocator.results.measured import Measured
from allocator.results.result import Result
from problems.arrays import Floats
from problems.candidates.catalog import Candidates, Catalog
from problems.candidates.compiler import compile_with_stand_ins
from problems.errors import ProblemError, shown
from problems.recheck import as_typed
from problems.schema.problem import Problem
from problems.tolerances import MARGIN_PRECISION, REAL_GAIN, TOLERANCE
from solvers.deadline import Deadline, StopReason

RAISES = (0.05, 0.2, 1.0)
MOST_ALTERNATIVES = 20
MOST_FACTOR = 1e15


class ModuleRisk(Frozen):
    name: str
    share: float = Field(description="Of the system's −ln R: what a perfect module would remove")
    rate_factor: float | None = Field(
        description="Its failure rate may be this many times higher; none if any will do"
    )


class Raise(Measured):
    """The best design with one budget raised."""

    limit: float
    status: str
    used: dict[str, float]
    capacity: int | None
    better: bool


class BudgetEffect(Frozen):
    resource: str
    limit: float
    used: float
    binds: bool = Field(description="Whether a raise of up to twice the limit buys anything")
    raises: list[Raise]


class Explanation(Answer):
    result: Result
    modules: list[ModuleRisk] = Field(default_factory=list)
    rate_factor: float | None = Field(default=None, description="The same, for all rates at once")
    budgets: list[BudgetEffect] = Field(default_factory=list)
    bind_together: bool = Field(default=False, description="None binds alone, but all at once do")
    alternatives: list[Result] = Field(default_factory=list, description="The next best, in order")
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
    """Solve `problem`, and then variations of it. They share the one `time_limit`."""
    problem = as_problem(problem)
    if not (isinstance(alternatives, int) and 0 <= alternatives <= MOST_ALTERNATIVES):
        raise ProblemError(
            f"alternatives: must be from 0 to {MOST_ALTERNATIVES}, not {shown(alternatives)}"
        )
    deadline = deadline_after(time_limit)
    result = solve_by_deadline(problem, solver, deadline)
    if not result.acceptable:
        return Explanation(**about(problem), result=result, stopped=result.stopped)
    catalog = Catalog(problem)
    design = candidates_of(catalog, result)
    losses = catalog.loss(design)
    *factors, overall = _rate_factors(catalog, design, losses)
    modules = [
        ModuleRisk(name=module.name, share=share, rate_factor=factor)
        for module, share, factor in zip(
            result.modules, shares_of_risk(catalog, losses), factors, strict=True
        )
    ]
    effects = [_effect(catalog, result, name, deadline) for name in problem.budgets]
    doubled = {name: 2 * most for name, most in problem.budgets.items()}
    unexplained = len(effects) > 1 and not any(each.binds for each in effects)
    return Explanation(
        **about(problem),
        result=result,
        bind_together=unexplained and _is_better(_with(problem, doubled, deadline), result),
        modules=modules,
        rate_factor=overall,
        budgets=effects,
        alternatives=_next_best(catalog, result, alternatives, deadline),
        stopped=deadline.reason,
    )


def shares_of_risk(catalog: Catalog, losses: Floats) -> list[float]:
    gains = catalog.gains(losses, np.zeros(len(losses))).clip(0)
    shares: list[float] = (gains / (gains.sum() or 1)).tolist()
    return shares


def _rate_factors(catalog: Catalog, design: Candidates, losses: Floats) -> list[float | None]:
    """For each module alone, and last for all: bisect on the factor that just meets the target."""
    count, limit = len(design), catalog.problem.loss_limit * (1 + TOLERANCE)
    if math.isinf(limit):
        return [None] * (count + 1)
    total = catalog.system_loss(losses[:, None])[0]

    def meets(logs: Floats) -> Any:
        alone = catalog.stressed(np.exp(logs[:-1])).loss(design)
        together = catalog.stressed(np.exp(logs[-1:].repeat(count))).loss(design)
        each = total - catalog.gains(losses, alone)
        return np.append(each, catalog.system_loss(together[:, None])) <= limit

    low, step = np.zeros(count + 1), math.log(MOST_FACTOR)
    unbounded = meets(low + step)
    while (step := step / 2) > MARGIN_PRECISION:
        low += step * meets(low + step)
    return [None if free else math.exp(log) for free, log in zip(unbounded, low, strict=True)]


def _effect(catalog: Catalog, result: Result, resource: str, deadline: Deadline) -> BudgetEffect:
    problem, raises = catalog.problem, []
    limit = problem.budgets[resource]
    base = limit or float(catalog.uses[catalog.resources.index(resource)].max())
    for share in RAISES if resource != problem.minimize else ():
        raised = as_typed(limit + share * base)
        if (found := _with(problem, {resource: raised}, deadline)) is None:
            break
        figures = found.model_dump(include=set(Raise.model_fields))
        raises.append(Raise(limit=raised, better=_is_better(found, result), **figures))
    binds = any(each.better for each in raises)
    return BudgetEffect(
        resource=resource, limit=limit, used=result.used[resource], binds=binds, raises=raises
    )


def _with(problem: Problem, budgets: dict[str, float], deadline: Deadline) -> Result | None:
    """None if so large a budget is past a limit."""
    try:
        looser = problem.model_copy(update={"budgets": problem.budgets | budgets})
        return solve_by_deadline(looser, "auto", deadline)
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


def _next_best(catalog: Catalog, result: Result, count: int, deadline: Deadline) -> list[Result]:
    found: list[Result] = []
    with suppress(ProblemError):  # the designs that would follow are past a size limit
        found.extend(islice(_designs_after(catalog, result, count + 1, deadline), count))
    return found


def _designs_after(
    catalog: Catalog, last: Result, keep: int, deadline: Deadline
) -> Iterator[Result]:
    """Each design found is ruled out by one more budget: fewer than all of its candidates."""
    # The optimum's listing would not do: it leaves out candidates that only one other matches.
    compiled = compile_with_stand_ins(catalog, deadline.overdue, keep)
    candidates = compiled.candidates
    while not deadline.expired():
        program, picked = compiled.program, candidates_of(catalog, last)[compiled.program.module]
        same = np.ones(len(candidates), dtype=bool)
        for mine, its in zip(vars(candidates).values(), vars(picked).values(), strict=True):
            same &= (mine == its).reshape(len(candidates), -1).all(axis=1)
        usage, budgets = (
            np.vstack((program.usage, same)),
            np.append(program.budgets, program.modules - 0.5),
        )
        compiled = compiled._replace(program=replace(program, usage=usage, budgets=budgets))
        following = solve_compiled(catalog, compiled, "auto", deadline)
        if not following.acceptable or following.stopped:  # then it may not be the next
            return
        yield (last := following)
