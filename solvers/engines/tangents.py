"""Lower bounds on a structure's ln Q that are linear in the choice of candidates.

Q is a sum, over the states in which the system is down, of products of the modules' q and 1 − q.
So ln Q is convex in their logarithms, and lies above its tangent at any design. The slopes are the
chances that a module has failed, and that it works, given that the system is down. All of these are
ratios and logarithms, which are as well scaled at an unreliability of 1e-15 as at 0.1.
"""

import math

import numpy as np

from problems.arrays import Floats, Ints
from problems.losses import WORST_LOSS, loss_from, tails, unreliability_of
from problems.program import ChoiceProgram
from problems.tolerances import SMALLEST_LOSS, TANGENT_ROUNDING


def tangent(program: ChoiceProgram, design: Ints) -> Floats | None:
    """A value for each candidate: see `most_at` for their sum. None if the design never fails."""
    assert program.structure is not None
    losses = np.maximum(program.loss, SMALLEST_LOSS)  # for a finite ln q
    own, module = losses[design], program.module
    alone = np.eye(len(own), dtype=bool)
    cases = [np.where(alone, loss, own[:, None]) for loss in (WORST_LOSS, 0.0)]
    chances = tails(program.structure.loss(np.column_stack((*cases, own))))[1]
    if (system := chances[-1]) < SMALLEST_LOSS:
        return None
    up, down = tails(own)
    failed, working = chances[:-1].reshape(2, -1) / system * (down, up)
    # A module's term peaks where its q equals `failed`. A worse candidate keeps that peak, as the
    # system never gains from it.
    peak = np.maximum(loss_from(working, np.minimum(failed, 1)), own)
    losses = np.minimum(losses, peak[module])
    values: Floats = (
        failed[module] * np.log(tails(losses)[1] / down[module])
        - working[module] * (losses - own[module])
        + math.log(system) / len(own)
    )
    return values


def most_at(program: ChoiceProgram, loss: float) -> float:
    """No design with at most this loss has a greater sum of any tangent's values."""
    return math.log(unreliability_of(loss) + program.modules * SMALLEST_LOSS) + TANGENT_ROUNDING


def least_loss(program: ChoiceProgram, total: float) -> float:
    """No design whose sum of a tangent's values is `total` or more has a smaller loss."""
    chance = math.exp(min(total, 0) - TANGENT_ROUNDING) - program.modules * SMALLEST_LOSS
    return -math.log1p(-max(chance, 0.0))
