"""Make a general integer solver, an engine, trustworthy at high reliability.

Engines work to absolute tolerances, so on raw losses they call poor designs optimal. Here they see
the knapsack on the scale of the best design known, and an answer far below that scale is solved
again on its own.

No optimum is lost. Costs are ≥ 0, so a candidate dearer than the best design is in no better one.
An engine's rounding only relaxes the knapsack, so its bound holds, and its design is checked here.
A design that exceeds a limit within the engine's tolerance, or is no better than the best, is
excluded by a cover cut. That excludes only designs that are at least as heavy, or as dear, in the
modules of the cover.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from problems.arrays import Floats, Ints
from problems.dominance import undominated_by_module
from problems.program import ChoiceProgram
from solvers.deadline import Deadline
from solvers.engines.networks import solve_network
from solvers.heuristics import marginal
from solvers.outcome import Outcome
from solvers.series.knapsack import Knapsack
from solvers.series.objectives import solve_series
from solvers.series.search import Search
from solvers.structures.folded import MOST_WORK, as_tables, solve_folded
from solvers.structures.folding import PartFolder

RESCALE_BELOW = 0.1
LISTING_WORK = 3e6  # a network with few enough designs is listed as one table


class EngineTask(NamedTuple):
    """A knapsack for an engine, which may relax its limits but must never tighten them."""

    knapsack: Knapsack
    scale: float  # about the cost of the answer
    cuts: Sequence[tuple[Ints, int]]  # candidates, and how many of them may be chosen
    hint: Ints | None


class EngineReply(NamedTuple):
    design: Ints | None
    bound: float  # infinite if there is no design
    finished: bool


Engine = Callable[[EngineTask, Deadline], EngineReply]


def solve_with(engine: Engine, program: ChoiceProgram, deadline: Deadline) -> Outcome:
    method = partial(search_with, engine)
    if program.structure is None:
        return solve_series(program, deadline, method, marginal.solve(program, deadline).design)
    work = LISTING_WORK if program.structure.split.network.variables else MOST_WORK
    if (folded := as_tables(program, PartFolder(program, work, deadline.overdue))) is not None:
        return solve_folded(folded, deadline, method)
    return solve_network(program, deadline, method)


def search_with(engine: Engine, search: Search) -> None:
    """Run the engine until the search is closed, cutting off each design that it hands back."""
    _drop_dominated(search)
    cuts: list[tuple[Ints, int]] = []  # in the program's numbers, which outlast narrowing
    while not search.closed() and not search.deadline.expired():
        knapsack = search.knapsack
        if knapsack.cost.max() > search.wanted:
            search.narrow(knapsack.cost <= search.wanted)
            continue
        scale = min(search.wanted, knapsack.worst_cost) or 1.0
        local_cuts = [(np.isin(knapsack.source, cut).nonzero()[0], most) for cut, most in cuts]
        task = EngineTask(knapsack, scale, local_cuts, search.renumbered(search.design))
        reply = engine(task, search.deadline)
        if reply.design is not None:
            search.offer(reply.design)
        if 0 < search.best < RESCALE_BELOW * scale and search.design is not None:
            continue  # on the scale of this better design
        if reply.bound >= RESCALE_BELOW * scale / 2:  # lower down, it is mostly tolerance
            search.prove(reply.bound)
        if reply.design is None or not reply.finished:
            search.deadline.expired()  # which notes the reason for stopping
            return
        cuts.append(_cut_against(reply.design, knapsack, search.wanted))


def _drop_dominated(search: Search) -> None:
    knapsack = search.knapsack
    keep = np.zeros(len(knapsack.cost), dtype=bool)
    for candidates in undominated_by_module(knapsack.rows, knapsack.starts):
        if search.deadline.expired():
            return
        keep[candidates] = True
    search.narrow(keep)


def _cut_against(design: Ints, knapsack: Knapsack, wanted: float) -> tuple[Ints, int]:
    """A cover of the first limit that the design passes; if there is none, of its cost."""
    for row in np.flatnonzero(knapsack.totals(design)[1:] > knapsack.limits):
        return _cover(knapsack, knapsack.weights[row], knapsack.limits[row], design)
    return _cover(knapsack, knapsack.cost, np.nextafter(wanted, 0), design)


def _cover(knapsack: Knapsack, row: Floats, limit: float, design: Ints) -> tuple[Ints, int]:
    """A design's fewest candidates that pass `limit`, with all as heavy in their modules."""
    heaviest = (-row[design]).argsort(kind="stable")
    modules = heaviest[: row[design[heaviest]].cumsum().searchsorted(limit, side="right") + 1]
    as_heavy = np.isin(knapsack.module, modules) & (row >= row[design][knapsack.module])
    return knapsack.source[as_heavy], len(modules) - 1
