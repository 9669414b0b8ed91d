"""Minimal cut sets: the smallest groups of modules whose failure brings the system down."""

from collections.abc import Sequence

import numpy as np

from allocator.inputs.load import ProblemSource, as_problem
from allocator.results.answer import Answer, FlatRecord, about
from problems.arrays import Ints
from problems.errors import ProblemError, shown
from problems.schema.problem import Problem
from problems.structure.diagram import DOWN, UP
from problems.structure.reduced import Reduced

DEFAULT_ORDER = 2
MOST_CUT_SETS = 500_000
MOST_KEPT = 10_000_000  # at a time, over all the nodes of the diagram
MOST_WORK = 200_000_000

Cuts = frozenset[tuple[int, ...]]


class CutSets(Answer):
    """The minimal cut sets, as the command line and the service give them.

    Attributes:
        order: The most modules in a set.
        cut_sets: The names in each, the smallest set first.
    """

    order: int
    cut_sets: list[list[str]]

    def _records(self) -> Sequence[FlatRecord]:
        return [{"order": len(each), "modules": ", ".join(each)} for each in self.cut_sets]


def cut_sets(problem: ProblemSource, order: int = DEFAULT_ORDER) -> list[tuple[str, ...]]:
    """List the smallest groups of modules whose failure brings the system down.

    A module counts as one, however many units it has.

    Args:
        problem: A `Problem`, the path of a problem file, or its fields as a dict.
        order: The most modules in a group.

    Returns:
        The minimal cut sets as names: the smallest first, and then in the order of the modules.

    Raises:
        ProblemError: The input is wrong, or is past a size limit.
    """
    problem = as_problem(problem)
    if isinstance(order, bool) or not isinstance(order, int | np.integer) or order < 1:
        raise ProblemError(f"order: must be a whole number, 1 or more, not {shown(order)}")
    names, structure = [module.name for module in problem.modules], problem.expanded.structure
    if structure is None:
        return [(name,) for name in names]
    inside = _minimal_cuts(structure.diagram, min(int(order), len(names)))
    found = [*map(sorted, inside), *([module] for module in structure.outside.tolist())]
    found.sort(key=lambda cut: (len(cut), cut))
    return [tuple(names[module] for module in cut) for cut in found]


def cut_sets_answer(problem: Problem, order: int) -> CutSets:
    return CutSets(
        **about(problem), cut_sets=list(map(list, cut_sets(problem, order))), order=order
    )


def _minimal_cuts(diagram: Reduced, order: int) -> Cuts:
    """A node's cuts are those where its variable works, and the others with the variable added."""
    wanted = _wanted(diagram, order)
    cuts: dict[int, Cuts] = {DOWN: frozenset({()}), UP: frozenset()}
    cuts |= {2 + row: frozenset({(module,)}) for row, module in enumerate(diagram.variables)}
    last_use = np.zeros(diagram.size, dtype=int)
    for number, (asks, _, failed, working) in enumerate(diagram.levels):
        last_use[asks] = last_use[failed] = last_use[working] = number
    last_use[diagram.root] = len(diagram.levels)
    spent: list[list[int]] = [[] for _ in range(len(diagram.levels) + 1)]
    kept = work = 0
    for number, (asks, nodes, failed, working) in enumerate(diagram.levels):
        own = sorted(cuts.get(asks, ()), key=len)
        for place in np.flatnonzero(wanted[nodes] > 0).tolist():
            node = nodes.start + place
            most = int(wanted[node])
            if_up, if_down = (cuts.get(int(end[place]), cuts[UP]) for end in (working, failed))
            found = [cut for cut in if_up if len(cut) <= most]
            for rest in if_down - if_up:
                for cut in own:
                    if len(cut) + len(rest) > most or len(found) > MOST_CUT_SETS:
                        break
                    found.append(cut + rest)
            cuts[node] = frozenset(found)
            spent[last_use[node]].append(node)
            kept, work = kept + len(found), work + len(found) + len(if_up) + len(if_down)
            if len(found) > MOST_CUT_SETS or kept > MOST_KEPT or work > MOST_WORK:
                raise ProblemError(
                    f"order: there are too many cut sets of up to {order} modules to list; "
                    "give a lower order"
                )
        kept -= sum(len(cuts.pop(node)) for node in spent[number])
    return cuts.get(diagram.root, cuts[UP])


def _wanted(diagram: Reduced, order: int) -> Ints:
    """The largest cuts of each node that can be part of an answer; 0 or less if none can."""
    fewest = np.ones(diagram.size, dtype=int)
    fewest[DOWN], fewest[UP] = 0, order + 1
    for asks, nodes, failed, working in diagram.levels:
        fewest[nodes] = np.minimum(fewest[working], fewest[failed] + fewest[asks])
    wanted = np.zeros(diagram.size, dtype=int)
    wanted[diagram.root] = order
    for asks, nodes, failed, working in reversed(diagram.levels):
        wanted[nodes] *= wanted[nodes] >= fewest[nodes]
        np.maximum.at(wanted, working, wanted[nodes])
        np.maximum.at(wanted, failed, wanted[nodes] - fewest[asks])
        wanted[asks] = max(wanted[asks], (wanted[nodes] - fewest[failed]).max())
    return wanted
