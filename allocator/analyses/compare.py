"""Solvers side by side."""

from collections.abc import Sequence
from decimal import Decimal

from pydantic import Field

from allocator.analyses.solve.baseline import with_baseline
from allocator.analyses.solve.solve import best_design, interruptible_answer
from allocator.analyses.study import DEFAULT_TIME_LIMIT, Progress, Study
from allocator.inputs.designs import Design
from allocator.inputs.load import ProblemSource
from allocator.results.answer import Answer, FlatRecord, Frozen
from allocator.results.result import OwnDesign, Result
from problems.schema.problem import Problem
from problems.structure.diagram import TangledError
from solvers.deadline import Deadline
from solvers.registry import installed, solver_named

DEFAULT_SOLVERS = ("greedy", "marginal", "dp", "cpsat", "milp")
FOR_NETWORKS = ("greedy", "marginal", "auto")


class Saving(Frozen):
    """How much better than greedy's a design is: less resource or unreliability, more capacity."""

    amount: float
    share: float = Field(description="Of greedy's figure")


class Comparison(Answer):
    results: list[Result]
    savings: dict[str, Saving] = Field(description="By solver, where it and greedy found a design")
    own: OwnDesign | None = Field(default=None, description="The baseline, if one was given")

    @property
    def acceptable(self) -> bool:
        return any(result.acceptable for result in self.results)

    def _records(self) -> Sequence[Frozen | FlatRecord]:
        return [
            {**dict(each), "saving": self.savings.get(each.solver, {})} for each in self.results
        ]


def compare(
    problem: ProblemSource,
    solvers: Sequence[str] | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    progress: Progress = None,
    *,
    baseline: Design = None,
    resize: bool = False,
) -> Comparison:
    """Run greedy and then each solver, each with its own `time_limit`. A Ctrl-C skips the rest.

    `baseline` and `resize` are as for `solve`.
    """
    study, own = with_baseline(Study.of(problem, time_limit), baseline, resize)
    problem = study.problem
    if solvers is None:
        structure = problem.expanded.structure
        try:
            is_network = bool(structure and structure.split.network.variables)
        except TangledError:
            is_network = True
        solvers = FOR_NETWORKS if is_network else DEFAULT_SOLVERS
        solvers = list(filter(installed, solvers))
    names = list(dict.fromkeys(["greedy", *([solvers] if isinstance(solvers, str) else solvers)]))
    for name in names:
        solver_named(name)  # a misspelt name should not wait its turn to be refused
    results = []
    for name in names:
        results.append(interruptible_answer(study.until(Deadline(time_limit, progress)), name))
        if results[-1].stopped == "interrupt":
            break
    savings = {each.solver: saving_over(problem, results[0], each) for each in results[1:]}
    return Comparison(
        **study.about,
        results=results,
        savings={name: saving for name, saving in savings.items() if saving},
        own=own,
    )


def greedy_baseline(study: Study, totals_only: bool = False) -> Result:
    """To set beside another design. It gets a second at least, as a stopped one shows nothing."""
    return best_design(study.until(study.deadline.at_least(1)), "greedy", totals_only)


def saving_over(problem: Problem, baseline: Result, result: Result) -> Saving | None:
    if baseline.stopped or baseline.down is None or result.down is None:
        return None
    if problem.minimize:
        before, after = baseline.used[problem.minimize], result.used[problem.minimize]
        amount = float(Decimal(repr(before)) - Decimal(repr(after)))
    elif problem.maximize == "capacity":
        before = baseline.capacity or 0
        amount = (result.capacity or 0) - before
    else:
        before, amount = baseline.down, baseline.down - result.down
    return Saving(amount=amount, share=amount / before if before else 0.0)
