"""What a design review needs of a problem, each part worked out when it is first asked for."""

from functools import cached_property

import numpy as np

from allocator.analyses.compare import greedy_baseline
from allocator.analyses.explain import Explanation, explain
from allocator.analyses.lifetime import at_times, system_mttf, system_over_time
from allocator.analyses.review.trade_off import TradeOff, trade_off
from allocator.analyses.review.weak_points import RankedCuts, ranked_cuts, single_causes
from allocator.analyses.solve.baseline import with_baseline
from allocator.inputs.designs import Design, candidates_of
from allocator.results.result import ModuleResult, OwnDesign, Result
from problems.arrays import Floats
from problems.candidates.catalog import Catalog
from problems.losses import tails
from problems.recheck import as_typed
from problems.schema.problem import Problem
from problems.schema.variants import Variant

TIMES = np.linspace(0, 1, 101)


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
    def trade_off(self) -> TradeOff | None:
        """Against the resource that matters most."""
        problem = self.problem
        binding = [each.resource for each in self.explanation.budgets if each.binds]
        resources = [problem.minimize, *binding, *problem.budgets, *problem.expanded.resources]
        if not (resource := next(filter(None, resources), None)):
            return None
        return trade_off(problem, resource, self.result, self.greedy, self.time_limit)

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
