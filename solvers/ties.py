"""Among the designs that use least of the minimised resource, the most reliable wins."""

import math
from collections.abc import Callable
from dataclasses import replace

from problems.arrays import Ints
from problems.program import ChoiceProgram
from problems.tolerances import BUDGET_ROUNDING
from solvers.outcome import Outcome

# A search for a program's objective alone, from a design that meets its limits if one is known.
SearchFrom = Callable[[ChoiceProgram, Ints | None], Outcome]


def with_ties_broken(search: SearchFrom, program: ChoiceProgram, start: Ints | None) -> Outcome:
    """Once the least amount is proven, it becomes the budget of a search for reliability.

    The bound stays that of the first search. The status is that of the second, so `optimal` says
    that both were finished.
    """
    cheapest = search(program, start)
    if program.minimize is None or cheapest.status != "optimal":
        return cheapest
    spent = math.fsum(program.usage[program.minimize, cheapest.design].tolist())
    budgets = program.budgets.copy()
    budgets[program.minimize] = min(spent * (1 + BUDGET_ROUNDING), budgets[program.minimize])
    best = search(replace(program, budgets=budgets, minimize=None), cheapest.design)
    return cheapest if best.design is None else best._replace(bound=cheapest.bound)
