"""From a problem to its choice program."""

from problems.candidates import list_candidates
from problems.catalog import Builds, Catalog
from problems.program import ChoiceProgram
from problems.schema import TOLERANCE

# Solvers get a little less than the re-check allows, as they add up in another order.
SOLVER_TOLERANCE = 0.9 * TOLERANCE


def compile_program(catalog: Catalog) -> tuple[ChoiceProgram, Builds]:
    """The program, and the build that each of its candidates stands for."""
    problem = catalog.problem
    listed = list_candidates(catalog)
    program = ChoiceProgram(
        module=listed.module,
        loss=listed.loss,
        usage=listed.usage,
        budgets=catalog.budgets * (1 + SOLVER_TOLERANCE),
        loss_limit=problem.loss_limit * (1 + SOLVER_TOLERANCE),
        minimize=catalog.resources.index(problem.minimize) if problem.minimize else None,
    )
    return program, listed.builds
