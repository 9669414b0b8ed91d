"""From a question and its listing to the choice program."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from problems.candidates.catalog import Candidates, Catalog
from problems.candidates.listing import Listing, list_candidates
from problems.candidates.spans import uses_per_spare
from problems.program import ChoiceProgram
from problems.question import Question
from problems.tolerances import SOLVER_TOLERANCE


def program_of(catalog: Catalog, question: Question, listing: Listing) -> ChoiceProgram:
    """A design that is ruled out becomes one more budget: fewer than all of its candidates."""
    resources, usage = catalog.resources, listing.usage
    budgets = question.budgets_of(resources) * (1 + SOLVER_TOLERANCE)
    for design in question.ruled_out:
        is_its = (listing.candidates.rows == design[listing.module]).all(axis=1)
        is_its[list(listing.stand_ins)] = False  # each stands for other candidates too
        usage, budgets = np.vstack((usage, is_its)), np.append(budgets, len(design) - 0.5)
    return ChoiceProgram(
        module=listing.module,
        loss=listing.loss,
        usage=usage,
        budgets=budgets,
        loss_limit=question.loss_limit * (1 + SOLVER_TOLERANCE),
        minimize=resources.index(question.minimize) if question.minimize else None,
        structure=catalog.structure,
    )


def whole_program(
    catalog: Catalog, question: Question, expired: Callable[[], bool] = lambda: False
) -> tuple[ChoiceProgram, Candidates]:
    """For use outside the loop that widens stand-ins: a program that has none, and its candidates.

    Its optimum, if it has one, answers the question. Where that is not sure, this raises.
    """
    listing = list_candidates(catalog, question, expired)
    program, candidates = program_of(catalog, question, listing), listing.candidates
    if not (stand_ins := listing.stand_ins):
        return program, candidates
    row, places = program.minimize, np.array(list(stand_ins))
    per_spare = uses_per_spare(catalog, candidates.variant[places], candidates.required[places])
    if row is None or not per_spare[row].all():
        raise stand_ins[places[0 if row is None else per_spare[row].argmin()]]
    # Keep the minimised resource half a spare short of what any design with a stand-in uses.
    cheapest = np.minimum.reduceat(program.usage[row], program.starts)
    reach = cheapest.sum() + program.usage[row, places] - cheapest[program.module[places]]
    budgets = program.budgets.copy()
    budgets[row] = min(budgets[row], (reach - per_spare[row] / 2).min())
    return replace(program.only(listing.real), budgets=budgets), candidates[listing.real]
