"""The rule used by hand (Guan et al., Algorithm 3.1): add a unit to the least reliable module.

Ties go to the first module. It stops at the target or, with no target, when nothing fits.
"""

import numpy as np

from problems.arrays import Ints
from problems.program import ChoiceProgram
from problems.tolerances import SAME_FIGURE
from solvers.deadline import Deadline
from solvers.heuristics.steps import WorkingDesign
from solvers.outcome import Outcome


def solve(program: ChoiceProgram, deadline: Deadline) -> Outcome:
    working = WorkingDesign(program)
    # An upgrade only lowers a module's loss, so one pass meets each module whenever it is weakest.
    turns = _weakest_first(program, working.upgradable)
    for candidate, module in zip(turns.data, program.module[turns].data, strict=True):
        if working.design[module] != candidate:
            continue
        if working.at_target or working.is_full or deadline.expired():
            break
        for upgrade in working.above(module):
            if working.fits(module, upgrade):
                working.move(module, upgrade)
                break
    return working.outcome()


def _weakest_first(program: ChoiceProgram, candidates: Ints) -> Ints:
    """Those that tie, as 0.1² does with 0.01, keep their order."""
    order = np.argsort(-program.loss[candidates])
    losses = program.loss[candidates[order]]
    rank = np.zeros(len(order), int)
    rank[order[1:]] = np.cumsum(losses[1:] < losses[:-1] * (1 - SAME_FIGURE))
    return candidates[rank.argsort(kind="stable")]
