"""From a problem to its choice program."""

from collections.abc import Callable
from typing import NamedTuple

from problems.candidates import list_candidates
from problems.catalog import Builds, Catalog
from problems.errors import ProblemError
from problems.program import ChoiceProgram
from problems.schema import TOLERANCE

# Solvers get a little less than the re-check allows, as they add up in another order.
SOLVER_TOLERANCE = 0.9 * TOLERANCE


class Compiled(NamedTuple):
    program: ChoiceProgram
    builds: Builds  # what each candidate stands for
    refusal: ProblemError | None  # if the program has no design, as the problem may still have one
    hurried: bool  # if so, candidates are missing, and what is proven of the program proves nothing


def compile_program(catalog: Catalog, expired: Callable[[], bool] = lambda: False) -> Compiled:
    problem = catalog.problem
    listed = list_candidates(catalog, expired)
    minimize = catalog.minimize
    budgets, refusal = catalog.budgets.copy(), None
    if listed.complete_up_to and listed.complete_up_to[0] < budgets[minimize]:
        budgets[minimize], refusal = listed.complete_up_to
    program = ChoiceProgram(
        module=listed.module,
        loss=listed.loss,
        usage=listed.usage,
        budgets=budgets * (1 + SOLVER_TOLERANCE),
        loss_limit=problem.loss_limit * (1 + SOLVER_TOLERANCE),
        minimize=minimize,
        structure=catalog.structure,
    )
    return Compiled(program, listed.builds, refusal, listed.hurried)
