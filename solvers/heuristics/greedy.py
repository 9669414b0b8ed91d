"""The rule used by hand (Guan et al., Algorithm 3.1): add a unit to the least reliable module.

Ties go to the first module. It stops at the target or, with no target, when nothing fits.
"""

import heapq

from problems.program import ChoiceProgram
from solvers.deadline import Deadline
from solvers.heuristics.steps import Ladders
from solvers.outcome import Outcome


def solve(program: ChoiceProgram, deadline: Deadline) -> Outcome:
    ladders = Ladders(program)

    def rank(module: int) -> tuple[float, int]:
        # Rounded so that 0.1² ties with 0.01.
        return -float(f"{ladders.loss[ladders.design[module]]:.12e}"), module

    weakest_first = sorted(map(rank, range(program.modules)))
    while weakest_first and not ladders.at_target and not deadline.expired():
        _, module = heapq.heappop(weakest_first)
        rung = next((rung for rung in ladders.above(module) if ladders.fits(module, rung)), None)
        if rung is not None:
            ladders.move(module, rung)
            heapq.heappush(weakest_first, rank(module))
    return ladders.outcome()
