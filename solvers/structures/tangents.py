"""Lower bounds on a structure's ln Q that are linear in the choice of candidates.

Q is a sum, over the states in which the system is down, of products of the modules' q and 1 − q.
So ln Q is convex in their logarithms, and lies above its tangent at any point. The slopes are the
chances that a module has failed, and that it works, given that the system is down. All of these are
ratios and logarithms, which are as well scaled at an unreliability of 1e-15 as at 0.1.
"""

import math

import numpy as np

from problems.arrays import Floats, Ints
from problems.losses import WORST_LOSS, loss_from, tails, unreliability_of
from problems.program import ChoiceProgram
from problems.tolerances import SMALLEST_LOSS, TANGENT_ROUNDING


def tangent(logs: Floats, point: Floats, slopes: Floats, chance: float, module: Ints) -> Floats:
    """A value for each candidate. A design's values add up to no more than its ln Q.

    The arrays have a column for up and one for down: the `logs` of each candidate's chances, those
    of each module at the `point`, and the `slopes` there. `chance` is Q at the point.
    """
    rises: Floats = np.vecdot(slopes[module], logs - point[module])
    return rises + math.log(chance) / len(point)


def tangent_at_design(program: ChoiceProgram, design: Ints) -> Floats | None:
    """None if the design never fails."""
    assert program.structure is not None
    losses = np.maximum(program.loss, SMALLEST_LOSS)  # for a finite ln q
    own = losses[design]
    alone = np.eye(len(own), dtype=bool)
    cases = [np.where(alone, loss, own[:, None]) for loss in (0.0, WORST_LOSS)]
    chances = tails(program.structure.loss(np.column_stack((*cases, own))))[1]
    if (system := chances[-1]) < SMALLEST_LOSS:
        return None
    working, failed = slopes = chances[:-1].reshape(2, -1) / system * tails(own)
    # A module's term peaks where its q equals `failed`. A worse candidate keeps that peak, as the
    # system never gains from it.
    peak = np.maximum(loss_from(working, np.minimum(failed, 1)), own)
    logs = _logs(np.minimum(losses, peak[program.module]))
    return tangent(logs, _logs(own), slopes.T, system, program.module)


def most_at(loss: float, modules: int) -> float:
    """No design with at most this loss has a greater sum of any tangent's values."""
    return math.log(unreliability_of(loss) + modules * SMALLEST_LOSS) + TANGENT_ROUNDING


def least_loss(total: float, modules: int) -> float:
    """No design whose sum of a tangent's values is `total` or more has a smaller loss."""
    chance = math.exp(min(total, 0) - TANGENT_ROUNDING) - modules * SMALLEST_LOSS
    return -math.log1p(-max(chance, 0.0))


def _logs(losses: Floats) -> Floats:
    return np.column_stack((-losses, np.log(tails(losses)[1])))
