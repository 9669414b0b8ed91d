"""The rule used by hand (Guan et al., Algorithm 3.1): add a unit to the least reliable module.

Ties go to the first module. It stops at the target or, with no target, when nothing fits.
"""

import heapq

from problems.program import ChoiceProgram
from solvers.deadline import Deadline
from solvers.heuristics.steps import WorkingDesign
from solvers.outcome import Outcome


def solve(program: ChoiceProgram, deadline: Deadline) -> Outcome:
    working = WorkingDesign(program)

    def rank(module: int) -> tuple[float, int]:
        # Rounded so that 0.1² ties with 0.01.
        return -float(f"{working.loss[working.design[module]]:.12e}"), module

    weakest_first = sorted(map(rank, range(program.modules)))
    while weakest_first and not working.at_target and not deadline.expired():
        _, module = heapq.heappop(weakest_first)
        for candidate in working.above(module):
            if working.fits(module, candidate):
                working.move(module, candidate)
                heapq.heappush(weakest_first, rank(module))
                break
    return working.outcome()
