"""Marginal analysis: always take the step that gains the most ln R for the resources it uses.

A step may add several units, because a k-out-of-n module can gain more from its second spare than
from its first. It goes on until nothing fits or, when a resource is minimised, until the target is
met; then it gives back the spares that the target can do without, largest first.
"""

import heapq
import math
from collections.abc import Iterable
from itertools import islice

from problems.program import ChoiceProgram
from problems.tolerances import SUM_ROUNDING
from solvers.deadline import Deadline
from solvers.heuristics.steps import WorkingDesign
from solvers.outcome import Outcome

LOOK_AHEAD = 16  # candidates


def solve(program: ChoiceProgram, deadline: Deadline) -> Outcome:
    working = WorkingDesign(program)
    steps: list[tuple[float, int, int]] = []

    def queue_best_steps(modules: Iterable[int]) -> None:
        moves = [
            (m, candidate) for m in modules for candidate in islice(working.above(m), LOOK_AHEAD)
        ]
        choices = []
        for (module, candidate), gain in zip(moves, working.gains(moves), strict=True):
            growth = working.size[candidate] - working.size[working.design[module]]
            choices.append((-gain / growth if growth else -math.inf, module, candidate))
        queued = set()
        for step in sorted(choices):
            if step[1] not in queued and working.fits(*step[1:]):
                queued.add(step[1])
                heapq.heappush(steps, step)

    queue_best_steps(range(program.modules))
    while steps and not deadline.expired():
        if program.minimize is not None and working.at_target:
            break
        _, module, candidate = heapq.heappop(steps)
        if working.fits(module, candidate):
            working.move(module, candidate)
        if module in working.coupled:
            steps[:] = sorted(step for step in steps if step[1] not in working.coupled)
        queue_best_steps(working.coupled if module in working.coupled else [module])
    if program.minimize is not None and working.at_target:
        _give_back(working, program.loss_limit * (1 - SUM_ROUNDING))
    return working.outcome()


def _give_back(working: WorkingDesign, loss_limit: float) -> None:
    savings = [
        (working.size[below] - working.size[now], module, below)
        for module, now in enumerate(working.design)
        if (below := working.below(module)) is not None
    ]
    for saving, module, candidate in sorted(savings):
        loss = working.total_loss - working.gains([(module, candidate)])[0]
        if saving and loss <= loss_limit and working.fits(module, candidate):
            working.move(module, candidate)
