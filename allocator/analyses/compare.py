"""Solvers side by side."""

from collections.abc import Sequence
from decimal import Decimal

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
    """How much better a design is than the greedy rule's.

    Attributes:
        amount: The fall in the minimised resource or in the unreliability, or the rise in capacity.
        share: That amount as a share of the greedy rule's figure.
    """

    amount: float
    share: float


class Comparison(Answer):
    """What `compare` returns.

    Attributes:
        results: One for each solver, with the greedy rule's first.
        savings: By solver, where both it and the greedy rule found a design.
        own: Your own design, if a baseline was given.
    """

    results: list[Result]
    savings: dict[str, Saving]
    own: OwnDesign | None = None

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
    """Run the greedy rule and then other solvers, and give what each saves over it.

    A Ctrl-C skips the solvers that have not yet run.

    Args:
        problem: A `Problem`, the path of a problem file, or its fields as a dict.
        solvers: Their names, as for `solve`. By default, all that suit the problem.
        time_limit: Seconds for each solver. None means no limit.
        progress: Called now and then with the gap of the solver that is running.
        baseline: A design of your own to set beside the best one, in any form that `evaluate`
            takes.
        resize: Take the problem's fixed `units` as your own design, and let the solver change them.

    Returns:
        The results side by side.

    Raises:
        ProblemError: The input is wrong, or is past a size limit.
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
