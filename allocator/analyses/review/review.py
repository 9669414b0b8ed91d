"""What a design review needs of a problem, each part worked out when it is first asked for."""

from functools import cached_property

import numpy as np

from allocator.analyses.compare import greedy_baseline
from allocator.analyses.explain import Explanation, explanation_of
from allocator.analyses.lifetime import at_times, system_mttf, system_over_time
from allocator.analyses.review.trade_off import TradeOff, trade_off
from allocator.analyses.review.weak_points import RankedCuts, ranked_cuts, single_causes
from allocator.analyses.solve.baseline import with_baseline
from allocator.analyses.study import Study
from allocator.inputs.designs import Design
from allocator.results.result import ModuleResult, Result
from problems.arrays import Floats
from problems.candidates.catalog import Candidates
from problems.clock import given_up_once
from problems.losses import tails
from problems.schema.expansion.variants import Variant
from problems.schema.problem import Problem

TIMES = np.linspace(0, 1, 101)
SECONDS_FOR_CURVES = 2.0  # at least, even where the search has used up the time


class Review:
    """All its parts share the one `time_limit`."""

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
        self._study, self.own = with_baseline(Study.of(problem, time_limit), baseline, resize)
        self.problem, self.solver, self._alternatives = self._study.problem, solver, alternatives

    @cached_property
    def explanation(self) -> Explanation:
        return explanation_of(self._study, self.solver, self._alternatives)

    @property
    def result(self) -> Result:
        return self.explanation.result

    @cached_property
    def greedy(self) -> Result:
        return greedy_baseline(self._study)

    @cached_property
    def trade_off(self) -> TradeOff | None:
        """Against the resource that matters most."""
        problem = self.problem
        binding = [each.resource for each in self.explanation.budgets if each.binds]
        resources = [problem.minimize, *binding, *problem.budgets, *problem.expanded.resources]
        if not (resource := next(filter(None, resources), None)):
            return None
        return trade_off(self._study, resource, self.result, self.greedy)

    @cached_property
    def over_time(self) -> dict[str, Floats]:
        """The unreliability at TIMES of the best design, of greedy's and of the user's own.

        It holds as many of them as slow models have time for.
        """
        designs = {"best": self.result, "greedy": self.greedy, "own": self.own}
        study, curves = self._study, {}
        with given_up_once(study.deadline.at_least(SECONDS_FOR_CURVES).expired):
            for name, design in designs.items():
                if design and design.modules:
                    system = system_over_time(study.catalog, study.candidates_of(design))
                    curves[name] = tails(at_times(system, 1, TIMES)[0, :])[1]
        return curves

    @cached_property
    def mttf(self) -> float | None:
        with given_up_once(self._study.deadline.at_least(SECONDS_FOR_CURVES).expired):
            return system_mttf(self._study.catalog, self._design)
        return None

    @cached_property
    def usage(self) -> Floats:
        """For each resource, what each module uses."""
        return self._study.catalog.usage(self._design)

    @cached_property
    def _design(self) -> Candidates:
        return self._study.candidates_of(self.result)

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
