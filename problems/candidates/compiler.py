"""From a problem to its choice program."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from problems.arrays import Ints
from problems.candidates.catalog import Candidates, Catalog
from problems.candidates.listing import list_candidates
from problems.candidates.spans import uses_per_spare
from problems.errors import ProblemError
from problems.program import ChoiceProgram
from problems.tolerances import SOLVER_TOLERANCE


class Compiled(NamedTuple):
    program: ChoiceProgram
    candidates: Candidates  # what each candidate stands for
    stand_ins: dict[int, ProblemError]  # as in Listing; no design may hold one
    incomplete: (
        bool  # if so, candidates are missing, and what is proven of the program proves nothing
    )

    @property
    def real(self) -> Ints:
        """The candidates that are not stand-ins."""
        return np.delete(np.arange(len(self.candidates)), list(self.stand_ins))


def compile_with_stand_ins(
    catalog: Catalog, expired: Callable[[], bool], keep: int = 1, added: Ints | None = None
) -> Compiled:
    """A program whose `keep` best designs are the problem's, unless they hold a stand-in."""
    listed = list_candidates(catalog, expired, keep, added)
    program = ChoiceProgram(
        module=listed.module,
        loss=listed.loss,
        usage=listed.usage,
        budgets=catalog.budgets * (1 + SOLVER_TOLERANCE),
        loss_limit=catalog.problem.loss_limit * (1 + SOLVER_TOLERANCE),
        minimize=catalog.minimize,
        structure=catalog.structure,
    )
    return Compiled(program, listed.candidates, listed.stand_ins, listed.incomplete)


def compile_program(catalog: Catalog, expired: Callable[[], bool] = lambda: False) -> Compiled:
    """A program with no stand-ins, whose optimum, if it has one, is the problem's."""
    compiled = compile_with_stand_ins(catalog, expired)
    program, candidates, stand_ins, incomplete = compiled
    if not stand_ins:
        return compiled
    row, places = catalog.minimize, np.array(list(stand_ins))
    per_spare = uses_per_spare(catalog, candidates.variant[places], candidates.required[places])
    if row is None or not per_spare[row].all():
        raise stand_ins[places[0 if row is None else per_spare[row].argmin()]]
    # Keep the minimised resource half a spare short of what any design with a stand-in uses.
    cheapest = np.minimum.reduceat(program.usage[row], program.starts)
    reach = cheapest.sum() + program.usage[row, places] - cheapest[program.module[places]]
    budgets = program.budgets.copy()
    budgets[row] = min(budgets[row], (reach - per_spare[row] / 2).min())
    program = replace(program.only(compiled.real), budgets=budgets)
    return Compiled(program, candidates[compiled.real], {}, incomplete)
