"""The frontier: reliability against one or two resources."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from allocator.analyses.study import DEFAULT_TIME_LIMIT, Study
from allocator.inputs.load import ProblemSource, as_problem
from allocator.results.answer import Answer, FlatRecord, Frozen
from allocator.results.design import module_results
from allocator.results.measured import Measured, measured
from allocator.results.result import ModuleResult
from problems.arrays import Ints
from problems.candidates.catalog import Candidates
from problems.candidates.compiler import whole_program
from problems.candidates.spans import refuse_unbounded
from problems.dominance import TooManyError
from problems.errors import ProblemError, shown
from problems.question import Budget
from problems.recheck import as_typed
from problems.schema.expansion.expanded import countable, unused_resource
from problems.schema.problem import Problem
from problems.schema.warnings import doubts
from problems.tolerances import TOLERANCE
from solvers.deadline import StopReason

NO_LIMIT = 1e100  # as a budget, it makes a resource count without bounding it
LEAST_TOLERANCE = 1e-5


class Point(Measured):
    """One design on a frontier.

    Attributes:
        used: What it uses of each resource.
        modules: How each module is built.
    """

    used: dict[str, float]
    modules: list[ModuleResult]


class Frontier(Answer):
    """What `frontier` returns.

    Attributes:
        resources: Those that reliability was traded against.
        tolerance: How far the frontier was thinned; 0 if it is exact.
        points: The designs, in order of the resources that they use.
        stopped: What ended the search early. A thinned frontier is then incomplete.
        seconds: How long it took.
    """

    resources: list[str]
    tolerance: float
    points: list[Point]
    stopped: StopReason | None
    seconds: float

    @property
    def acceptable(self) -> bool:
        return bool(self.points)

    def _records(self) -> Sequence[Frozen | FlatRecord]:
        return [
            {**dict(each), "units": {m.name: m.build if m.kind else m.units for m in each.modules}}
            for each in self.points
        ]


def frontier(
    problem: ProblemSource,
    resources: Sequence[str] | None = None,
    tolerance: float = 0.0,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
) -> Frontier:
    """List the designs within the budgets that no other beats in both reliability and resources.

    The target plays no part.

    Args:
        problem: A `Problem`, the path of a problem file, or its fields as a dict.
        resources: One or two, which may be `units` or `spares`. By default, the minimised one, or
            else those that have budgets.
        tolerance: 0 for the exact frontier. Otherwise it is thinned: for any design, a listed one
            uses no more of the first resource, and has at most 1 + tolerance times its
            unreliability and its second resource.
        time_limit: Seconds for all of the work. None means no limit.

    Returns:
        The Pareto-optimal designs.

    Raises:
        ProblemError: The input is wrong, or the exact frontier is too large or is not done in time.
    """
    problem = as_problem(problem)
    if not (
        isinstance(tolerance, int | float)
        and (tolerance == 0 or LEAST_TOLERANCE <= tolerance <= 100)
    ):
        raise ProblemError(f"tolerance: must be 0, or from 1e-5 to 100, not {shown(tolerance)}")
    names = _resources(problem, resources)
    return frontier_of(Study.of(_limiting(problem, names), time_limit), names, tolerance)


def frontier_of(study: Study, names: list[str], tolerance: float) -> Frontier:
    from solvers.frontier.points import frontier as search

    catalog, deadline, question = study.catalog, study.deadline, study.question.for_most_reliable()
    question = question.within(
        *(Budget(name, question.budgets.get(name, NO_LIMIT)) for name in names)
    )
    refuse_unbounded(catalog, question)
    program, candidates = whole_program(catalog, question, deadline.overdue)
    try:
        designs = search(program, list(map(catalog.resources.index, names)), tolerance, deadline)
    except TooManyError:
        cause = f"was not done at the {deadline.reason}" if deadline.reason else "is too large"
        raise ProblemError(
            f"tolerance: the exact frontier {cause}; ask for a thinned one, with a tolerance "
            "such as 0.05, or narrow it with a budget"
        ) from None
    return Frontier(
        **study.about,
        resources=names,
        tolerance=tolerance,
        points=_points(study, candidates, designs) if len(designs) else [],
        stopped=deadline.reason,
        seconds=deadline.elapsed,
    )


def _resources(problem: Problem, given: Sequence[str] | None) -> list[str]:
    own = problem.expanded.own_resources
    known = [*own, *countable(own)]
    default = [problem.minimize] if problem.minimize else list(problem.budgets) or own
    names = list(dict.fromkeys([given] if isinstance(given, str) else given or default))
    for name in names:
        if name not in known:
            raise ProblemError(unused_resource("resources", name, own))
    if not 1 <= len(names) <= 2:
        raise ProblemError(f"resources: name one or two of {', '.join(known)}, with --resource")
    return names


def _limiting(problem: Problem, names: list[str]) -> Problem:
    """An axis is limited as by a budget: it may be a count, and it gets a budget's warnings."""
    budgets = {name: NO_LIMIT for name in names if name not in problem.limited}
    problem = problem.model_copy(update={"budgets": problem.budgets | budgets})
    if problem.origin.strict and (refused := doubts(problem.warnings)):
        raise ProblemError("\n".join(refused))
    return problem


def _points(study: Study, candidates: Candidates, designs: Ints) -> list[Any]:
    """The models work the figures out anew, once for each candidate that some point has."""
    catalog, numbers = study.catalog, np.unique(designs)
    places: Ints = numbers.searchsorted(designs)
    used = candidates[numbers]
    losses = catalog.loss(used)
    modules = module_results(catalog, used, losses)
    loss = catalog.system_loss(losses[places].T)
    totals = np.array([row[places].sum(axis=1) for row in catalog.usage(used)])
    if (totals > study.question.budgets_of(catalog.resources)[:, None] * (1 + TOLERANCE)).any():
        raise RuntimeError("a point failed its re-check; please report this problem")
    columns = loss.tolist(), totals.T.tolist(), places.tolist()
    return [
        {
            **measured(its_loss, catalog.measure),
            "used": dict(zip(catalog.resources, map(as_typed, amounts), strict=True)),
            "modules": [modules[place] for place in row],
        }
        for its_loss, amounts, row in zip(*columns, strict=True)
    ]
