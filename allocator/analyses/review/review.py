"""What a design review needs of a problem, each part worked out when it is first asked for."""

import math
from functools import cached_property

import numpy as np

from allocator.analyses.compare import greedy_baseline
from allocator.analyses.explain import Explanation, explain
from allocator.analyses.frontier import Frontier, frontier
from allocator.analyses.lifetime import at_times, system_mttf, system_over_time
from allocator.analyses.review.weak_points import RankedCuts, ranked_cuts, single_causes
from allocator.analyses.solve.baseline import with_baseline
from allocator.inputs.designs import Design, candidates_of
from allocator.results.result import ModuleResult, OwnDesign, Result
from problems.arrays import Floats
from problems.candidates.catalog import Catalog
from problems.errors import ProblemError
from problems.losses import tails
from problems.recheck import as_typed
from problems.schema.module import Module, Option, Range
from problems.schema.problem import Problem
from problems.schema.variants import Variant

TIMES = np.linspace(0, 1, 101)
FEW_MODULES = 30
SMALL_STRUCTURE = 20  # modules; in a larger one, each point of a frontier can take seconds


class Review:
    def __init__(
        self,
        problem: Problem,
        solver: str,
        time_limit: float | None,
        alternatives: int = 3,
        *,
        baseline: Design = None,
        resize: bool = False,
    ) -> None:
        self.as_given, self.resize = problem, resize
        self.problem, self.own = with_baseline(problem, baseline, resize)
        self.solver, self.time_limit, self.alternatives = solver, time_limit, alternatives

    @cached_property
    def explanation(self) -> Explanation:
        return explain(self.problem, self.alternatives, self.solver, self.time_limit)

    @property
    def result(self) -> Result:
        return self.explanation.result

    @cached_property
    def greedy(self) -> Result:
        return greedy_baseline(self.problem, self.time_limit)

    @cached_property
    def frontier(self) -> Frontier | None:
        """Against the resource that matters most, and no further than is of interest."""
        problem, result = self.problem, self.result
        binding = [each.resource for each in self.explanation.budgets if each.binds]
        resources = [problem.minimize, *binding, *problem.budgets, *problem.expanded.resources]
        if not (resource := next(filter(None, resources), None)):
            return None
        budgets, (reach, tolerance) = dict(problem.budgets), _extent_of_frontier(problem)
        if problem.minimize and result.acceptable:
            most = max(each.used.get(resource, 0) for each in (result, self.greedy))
            budgets[resource] = min(reach * most, budgets.get(resource, math.inf))
        modules = problem.modules
        if problem.maximize == "capacity" and result.capacity:
            modules = [_at_least(module, result.capacity) for module in modules]
        try:
            nearby = problem.model_copy(update={"budgets": budgets, "modules": modules})
            found = frontier(nearby, [resource], tolerance, self.time_limit)
        except ProblemError:  # past a limit that the problem itself is within
            return None
        return found if len(found.points) > 1 else None

    def unreliability_over_time(self, result: Result | OwnDesign) -> Floats:
        catalog = Catalog(self.problem)
        system = system_over_time(catalog, candidates_of(catalog, result))
        return tails(at_times(system, 1, TIMES)[0, :])[1]

    @cached_property
    def mttf(self) -> float | None:
        catalog = Catalog(self.problem)
        return system_mttf(catalog, candidates_of(catalog, self.result))

    @cached_property
    def usage(self) -> list[list[float]]:
        """For each resource, what each module uses."""
        catalog = Catalog(self.problem)
        rows = catalog.usage(candidates_of(catalog, self.result)).tolist()
        return [list(map(as_typed, row)) for row in rows]

    @cached_property
    def cut_sets(self) -> RankedCuts:
        return ranked_cuts(self.problem, self.result)

    @cached_property
    def single_points(self) -> list[tuple[ModuleResult, list[str]]]:
        """The modules in which one failure brings the system down, and why; likeliest first."""
        modules = {module.name: module for module in self.result.modules}
        alone = (modules[cut[0]] for cut, _ in self.cut_sets.ranked if len(cut) == 1)
        found = ((each, list(single_causes(each, self._kinds(each)))) for each in alone)
        return [(module, causes) for module, causes in found if causes]

    @cached_property
    def variants_in_use(self) -> list[Variant]:
        """Those of the design and of the user's own; with no design, all that were tried."""
        if not self.result.modules:
            return self.problem.expanded.variants
        modules = [*self.result.modules, *(self.own.modules if self.own else ())]
        return [kind for module in modules for kind in self._kinds(module)]

    def _kinds(self, module: ModuleResult) -> list[Variant]:
        return [self._variants[module.name, option] for option in module.mix or [module.option]]

    @cached_property
    def _variants(self) -> dict[tuple[str, str | None], Variant]:
        return {(each.module, each.option): each for each in self.problem.expanded.variants}


def _extent_of_frontier(problem: Problem) -> tuple[float, float]:
    """How far past the designs it goes, as a factor on their resource, and its tolerance."""
    structure = problem.expanded.structure
    if structure and len(structure.modules) > SMALL_STRUCTURE:
        return 1.0, 0.25
    return 1.4, 0.03 if structure or len(problem.modules) > FEW_MODULES else 0.002


def _at_least(module: Module, capacity: int) -> Module:
    """The module with only those of its candidates that give the capacity."""

    def raised(required: int | Range | None) -> dict[str, Range]:
        if not isinstance(required, Range):
            return {}
        return {"required": required.model_copy(update={"min": max(required.min or 1, capacity)})}

    def gives_it(option: Option) -> bool:
        required = option.required or module.required or 1
        return (required if isinstance(required, int) else required.max or capacity) >= capacity

    options = module.options or ()
    if not any(isinstance(each.required, Range) for each in (module, *options)):
        return module
    kept = tuple(
        each.model_copy(update=raised(each.required)) for each in options if gives_it(each)
    )
    return module.model_copy(update={**raised(module.required), "options": kept or None})
