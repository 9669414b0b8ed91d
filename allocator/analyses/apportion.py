"""Share the target among the modules and size each alone, as by hand, beside the optimum."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from allocator.analyses.evaluate import verdict_on
from allocator.analyses.solve.solve import answer
from allocator.analyses.study import DEFAULT_TIME_LIMIT, Study
from allocator.inputs.load import ProblemSource, as_problem
from allocator.results.answer import Answer, FlatRecord, Frozen
from allocator.results.measured import Measured, measured
from allocator.results.result import Result
from problems.arrays import Floats, group_starts
from problems.candidates.listing import Listing, list_until
from problems.errors import ProblemError, suggestion
from problems.models.assembly import module_loss
from problems.models.mixed import units_for
from problems.models.model import Pools
from problems.program import sizes
from problems.schema.expansion.variants import Variant
from problems.schema.problem import Problem
from problems.tolerances import TOLERANCE

METHODS = ("equal", "arinc", "rating")


class ModuleTarget(Measured):
    """One module's share of the system's target.

    Attributes:
        name: The module's name.
        weight: Its share of the system's −ln R.
        met: Whether the module can meet its target. If not, the design has the smallest build that
            comes within 1% of its best unreliability.
    """

    name: str
    weight: float
    met: bool


class Apportioned(Frozen):
    """The outcome of one method of apportionment.

    Attributes:
        method: `equal`, `arinc` or `rating`.
        targets: The target of each module.
        design: The smallest that meets each module's target, whatever the budgets.
    """

    method: str
    targets: list[ModuleTarget]
    design: Result


class Apportionment(Answer):
    """What `apportion` returns.

    Attributes:
        methods: One for each method that was used.
        optimum: The best design, to compare them with.
    """

    methods: list[Apportioned]
    optimum: Result

    @property
    def acceptable(self) -> bool:
        return self.optimum.acceptable

    def _records(self) -> Sequence[Frozen | FlatRecord]:
        return [
            {"method": each.method, **dict(module), "target": target}
            for each in self.methods
            for module, target in zip(each.design.modules, each.targets, strict=True)
        ]


def apportion(
    problem: ProblemSource,
    method: str | None = None,
    scores: Mapping[str, Any] | Sequence[Any] | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
) -> Apportionment:
    """Share the target among the modules, size each alone, and set that beside the optimum.

    A module of weight w gets the target R to the power w.

    Args:
        problem: A `Problem`, the path of a problem file, or its fields as a dict. It needs a
            target, and its modules must be in series.
        method: `equal`; `arinc`, which weighs by failure rate; or `rating`, which weighs by score.
            By default, every method that can be used.
        scores: For `rating`, in place of the modules' `score` fields: by name, or in their order.
        time_limit: Seconds for all of the work. None means no limit.

    Returns:
        The targets and the design of each method, and the optimum.

    Raises:
        ProblemError: The input is wrong, or is past a size limit.
    """
    problem = as_problem(problem)
    if math.isinf(problem.loss_limit):
        raise ProblemError("target: apportionment needs a target to share among the modules")
    if problem.structure is not None:
        raise ProblemError("structure: apportionment shares a target among modules in series")
    if problem.maximize == "capacity":
        raise ProblemError("maximize: apportionment sizes for a target, not for capacity")
    if method is not None and (method := method.casefold()) not in METHODS:
        raise ProblemError(f"method: unknown method {method!r}{suggestion(method, METHODS)}")
    if scores is not None:
        problem = _with_scores(problem, scores)
    scored = any(module.score is not None for module in problem.expanded.modules)
    study = Study.of(problem, time_limit)
    weights = {
        name: _weights(study, name) for name in ([method] if method else METHODS[: 2 + scored])
    }
    tightest = problem.loss_limit * np.min(list(weights.values()), axis=0)
    unlimited = study.question.without_budgets()
    listed = list_until(study.catalog, unlimited, study.deadline.overdue, tightest)
    methods = [_sized(study, listed, name, shares) for name, shares in weights.items()]
    return Apportionment(**study.about, methods=methods, optimum=answer(study))


def _with_scores(problem: Problem, scores: Mapping[str, Any] | Sequence[Any]) -> Problem:
    names = [module.name for module in problem.modules]
    if not isinstance(scores, Mapping):
        if len(scores) != len(names):
            raise ProblemError(f"scores: there are {len(scores)} for {len(names)} modules")
        scores = dict(zip(names, scores, strict=True))
    for name in sorted(scores.keys() - set(names)):
        raise ProblemError(f"scores: there is no module {name!r}{suggestion(name, names)}")
    data = problem.spelt_out().model_dump()
    for module in data["modules"]:
        module["score"] = scores.get(module["name"], module["score"])
    return Problem.model_validate(data)


def _weights(study: Study, method: str) -> Floats:
    catalog, modules = study.catalog, study.problem.expanded.modules
    weights: Floats = np.ones(len(modules))
    if method == "arinc":
        # The failure rate of the required units, of the first option where there are several.
        first = catalog.starts
        variants = [catalog.variants[number] for number in first]
        required = [
            units_for(share) if share else variant.required[0]
            for variant, share in zip(variants, catalog.output[first], strict=True)
        ]
        rates = catalog.hazard(first, np.ones(1)) * required
        for number, variant in enumerate(variants):
            scheme = variant.scheme
            if scheme.measure == "availability" or scheme.interval or scheme.life.function:
                rates[number] = _loss_without_spares(variant, required[number])
        weights = rates if rates.any() else weights
    elif method == "rating":
        for number, module in enumerate(modules):
            ratings = module.score if isinstance(module.score, list) else [module.score or 0]
            weights[number] = math.prod(ratings) if ratings else 0
            if not 0 < weights[number] < 1e100:
                raise ProblemError(
                    f"module {module.name!r}: score: the rating method needs a score above 0"
                )
    return weights / math.fsum(weights)


def _loss_without_spares(variant: Variant, required: int) -> float:
    """What a rate stands for in ARINC's weights, where the rate alone does not decide it."""
    units = variant.units[0] if variant.scheme.life.function else required  # it may know no fewer
    pools = Pools(
        age=np.array([variant.age]),
        required=np.array([required]),
        units=np.array([units]),
        elapsed=np.ones(1),
        spread=np.array([variant.spread]),
    )
    return float(module_loss(variant.scheme._replace(reach=None, tolerate=0), pools)[0])


def _sized(study: Study, listed: Listing, method: str, weights: Floats) -> Apportioned:
    """Each module's smallest candidate that meets its target, or else is nearly its best."""
    problem, resources = study.problem, study.catalog.resources
    limits = weights * problem.loss_limit
    meets = listed.loss <= limits[listed.module] * (1 + TOLERANCE)
    minimized = resources.index(problem.minimize) if problem.minimize else None
    size = sizes(listed.usage, study.question.budgets_of(resources), minimized)
    starts = group_starts(listed.module, len(weights))
    nearly_best = listed.loss <= 1.01 * np.minimum.reduceat(listed.loss, starts)[listed.module]
    rank = np.where(meets, 0, 2 - nearly_best)
    design = np.lexsort((listed.loss, listed.candidates.units, size, rank, listed.module))[starts]
    targets = [
        ModuleTarget(
            name=module.name,
            weight=weight,
            **measured(limit, problem.measure),
            met=bool(met),
        )
        for module, weight, limit, met in zip(
            problem.modules, weights, limits, meets[design], strict=True
        )
    ]
    sized = verdict_on(study, listed.candidates[design], method)
    if listed.incomplete:
        reason = "The time limit came before every module was sized."
        sized = sized.model_copy(update={"stopped": study.deadline.reason, "reason": reason})
    return Apportioned(method=method, targets=targets, design=sized)
