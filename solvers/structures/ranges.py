"""The ranges that each place's chances and risks stay in, whichever candidates are chosen.

Both are monotone in the unreliability of a module or a block, and so are extreme at its two ends.
"""

from typing import NamedTuple

import numpy as np

from problems.arrays import Floats
from problems.tolerances import BOUND_ROUNDING
from solvers.structures.joins import ROOT_RISKS, Joins, risk_of

OUTWARD = np.array([[1 - BOUND_ROUNDING], [1 + BOUND_ROUNDING]])


class Ranges(NamedTuple):
    """At each place, a row of the least figures and one of the most, with a column per state."""

    chances: list[Floats]
    risks: list[Floats]

    @staticmethod
    def of(joins: Joins, ends: Floats) -> "Ranges":
        """From the chances of each module at its best and at its worst."""
        at_ends = joins.chances(ends)
        chances = _chance_ranges(joins, at_ends)
        return Ranges(chances, _risk_ranges(joins, at_ends, chances))


def _chance_ranges(joins: Joins, at_ends: list[Floats]) -> list[Floats]:
    """Up from the modules. A chance of one of many states need not be extreme at the ends."""
    chances = [_widened(np.sort(each, axis=0)) for each in at_ends]
    for join in joins.all:
        if join.states > 2:
            joined = join.chances(chances[join.left], at_ends[join.right])
            chances[join.place] = _widened(_extremes(joined.reshape(2, 2, -1)))
    return chances


def _risk_ranges(joins: Joins, at_ends: list[Floats], chances: list[Floats]) -> list[Floats]:
    """Down from the root. A side's risks follow from the join's, and the other side's chances."""
    risks = [ROOT_RISKS.repeat(2, axis=0)] * len(chances)
    for join in reversed(joins.all):
        for side, other in join.sides:
            state, whole = join.seen_from(side), risks[join.place]
            lost = np.maximum(whole[:, state] - whole[::-1, state[:1]], 0) * (state != state[0])
            lost, left = lost * OUTWARD[:, None], 1 - whole[:, state]
            if state.shape[1] == 2:
                ends = at_ends[other]
                risks[side] = _extremes(risk_of(ends @ lost.mT, ends @ left.mT))
            else:
                ends = chances[other][:, None]
                risks[side] = risk_of(np.vecdot(ends, lost), np.vecdot(ends[::-1], left))
    return risks


def _extremes(by_end: Floats) -> Floats:
    """From the least and the most figures at each of two ends."""
    return np.array([by_end[0].min(axis=0), by_end[1].max(axis=0)])


def _widened(extremes: Floats) -> Floats:
    widened: Floats = np.minimum(extremes * OUTWARD, 1)
    return widened
