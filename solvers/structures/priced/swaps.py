"""Bring a design within the limits and improve it, by changing one or two modules at a time."""

import numpy as np

from problems.arrays import Floats, Ints
from problems.tolerances import AMPLE_MARGIN
from solvers.deadline import Deadline
from solvers.heuristics.pairs import after_moves, pairs_of
from solvers.structures.joins import added_loss
from solvers.structures.priced.task import Prices

MOVES = 120  # the most promising, of which all pairs are estimated
CHECKED = 24  # the best of those, which are worked out exactly
MOST_STEPS = 100  # at each penalty
PENALTIES = 1.5, 4.0, 1e3  # for passing a limit, as multiples of its price


def improve(prices: Prices, design: Ints, deadline: Deadline) -> None:
    """Offers what it finds to the task."""
    task = prices.task
    totals = task.totals(design[None])
    for penalty in PENALTIES:
        for _ in range(MOST_STEPS):
            if deadline.overdue():
                return
            designs = _neighbours(prices, design, totals, penalty)
            theirs = task.totals(designs)
            task.offer(designs, theirs)
            scores = _scores(prices, np.hstack((totals, theirs)), penalty)
            best = int(scores.argmin())
            if scores[0] - scores[best] <= AMPLE_MARGIN * abs(scores[0]):
                break
            design, totals = designs[best - 1], theirs[:, [best - 1]]


def _scores(prices: Prices, totals: Floats, penalty: float) -> Floats:
    """The objective and the penalties. What is left of a limit counts for a little."""
    task, weights = prices.task, prices.of_totals
    over = totals - task.limits[:, None]
    charged = np.maximum(penalty * over, over / (2 * penalty))
    charged[task.objective] = totals[task.objective]
    scores: Floats = weights @ charged
    return scores


def _neighbours(prices: Prices, design: Ints, totals: Floats, penalty: float) -> Ints:
    """The most promising ones, by an estimate in which the effects of two moves simply add up."""
    task, joins = prices.task, prices.task.joins
    risks = joins.risks(task.chances[design, None], range(joins.modules))
    own, added = ~task.plain, task.loss.copy()
    of_modules = np.array([risks[module][0, 1] for module in range(joins.modules)])
    added[own] = added_loss(of_modules[task.module[own]] * task.chances[own, 1])
    rows = np.vstack((added, task.usage))
    changes = rows - rows[:, design[task.module]]
    values = prices.of_totals @ changes
    values[design] = np.inf
    alone = _scores(prices, totals + changes, penalty)
    moves = np.union1d(values.argsort()[:MOVES], alone.argsort()[: MOVES // 4])
    one, other = pairs_of(moves, task.module)
    together = _scores(prices, totals + changes[:, one] + changes[:, other], penalty)
    pairs, singles = together.argsort()[:CHECKED], alone.argsort()[:2]
    one, other = np.append(one[pairs], singles), np.append(other[pairs], singles)
    return after_moves(design, task.module, one, other)
