"""Marginal analysis: always take the step that gains the most ln R for the resources it uses.

A step may add several units, because a k-out-of-n module can gain more from its second spare than
from its first. It goes on until nothing fits or, when a resource is minimised, until the target is
met; then it gives back the spares that the target can do without, largest first.
"""

import heapq
import math
from itertools import islice

from problems.program import ChoiceProgram
from solvers.ladder import Ladders
from solvers.protocol import Outcome
from solvers.watch import Watch

LOOK_AHEAD = 16  # rungs


def solve(program: ChoiceProgram, watch: Watch) -> Outcome:
    ladders = Ladders(program)
    steps: list[tuple[float, int, int]] = []

    def queue_best_step(module: int) -> None:
        now, choices = ladders.picks[module], []
        for rung in islice(ladders.above(module), LOOK_AHEAD):
            gain = ladders.loss[now] - ladders.loss[rung]
            growth = ladders.size[rung] - ladders.size[now]
            choices.append((-gain / growth if growth else -math.inf, module, rung))
        if step := next((step for step in sorted(choices) if ladders.fits(*step[1:])), None):
            heapq.heappush(steps, step)

    for module in range(program.modules):
        queue_best_step(module)
    while steps and not watch.expired():
        if program.minimize is not None and ladders.at_target:
            break
        _, module, rung = heapq.heappop(steps)
        if ladders.fits(module, rung):
            ladders.move(module, rung)
        queue_best_step(module)
    if program.minimize is not None and ladders.at_target:
        _give_back(ladders, program.loss_limit * (1 - 1e-13))
    return ladders.outcome()


def _give_back(ladders: Ladders, loss_limit: float) -> None:
    savings = [
        (ladders.size[below] - ladders.size[now], module, below)
        for module, now in enumerate(ladders.picks)
        if (below := ladders.below(module)) is not None
    ]
    for saving, module, rung in sorted(savings):
        loss = ladders.total_loss + ladders.loss[rung] - ladders.loss[ladders.picks[module]]
        if saving and loss <= loss_limit and ladders.fits(module, rung):
            ladders.move(module, rung)
