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
from solvers.heuristics.steps import Ladders
from solvers.outcome import Outcome

LOOK_AHEAD = 16  # rungs


def solve(program: ChoiceProgram, deadline: Deadline) -> Outcome:
    ladders = Ladders(program)
    steps: list[tuple[float, int, int]] = []

    def queue_best_steps(modules: Iterable[int]) -> None:
        moves = [(m, rung) for m in modules for rung in islice(ladders.above(m), LOOK_AHEAD)]
        choices = []
        for (module, rung), gain in zip(moves, ladders.gains(moves), strict=True):
            growth = ladders.size[rung] - ladders.size[ladders.design[module]]
            choices.append((-gain / growth if growth else -math.inf, module, rung))
        queued = set()
        for step in sorted(choices):
            if step[1] not in queued and ladders.fits(*step[1:]):
                queued.add(step[1])
                heapq.heappush(steps, step)

    queue_best_steps(range(program.modules))
    while steps and not deadline.expired():
        if program.minimize is not None and ladders.at_target:
            break
        _, module, rung = heapq.heappop(steps)
        if ladders.fits(module, rung):
            ladders.move(module, rung)
        if module in ladders.coupled:
            steps[:] = sorted(step for step in steps if step[1] not in ladders.coupled)
        queue_best_steps(ladders.coupled if module in ladders.coupled else [module])
    if program.minimize is not None and ladders.at_target:
        _give_back(ladders, program.loss_limit * (1 - SUM_ROUNDING))
    return ladders.outcome()


def _give_back(ladders: Ladders, loss_limit: float) -> None:
    savings = [
        (ladders.size[below] - ladders.size[now], module, below)
        for module, now in enumerate(ladders.design)
        if (below := ladders.below(module)) is not None
    ]
    for saving, module, rung in sorted(savings):
        loss = ladders.total_loss - ladders.gains([(module, rung)])[0]
        if saving and loss <= loss_limit and ladders.fits(module, rung):
            ladders.move(module, rung)
