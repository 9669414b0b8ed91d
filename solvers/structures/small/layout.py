"""Which tables the search decides, and in what order."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from problems.dominance import TooManyError
from problems.errors import ProblemError
from problems.program import ChoiceProgram
from problems.structure.diagram import DOWN, Diagram, DiagramBuilder
from problems.structure.tree import Gate, Node
from solvers.structures.folding import PartFolder, PartTable

MOST_LEVELS = 600  # building the diagram recurses this deep
MOST_WIDTH = 200


class BranchingOrder(NamedTuple):
    program: ChoiceProgram
    diagram: Diagram[Node]
    tables: list[PartTable]  # one a level


def lay_out(program: ChoiceProgram, part_tables: PartFolder) -> BranchingOrder | None:
    """None if some part has no candidate that fits the budgets."""
    assert program.structure is not None
    split, tables = program.structure.split, {}

    def pieces(node: Node) -> Node:
        """The same tree, regrouped over those of its parts that fold into `tables`."""
        if (table := part_tables.table(node)) is not None:
            tables[node] = table
            return node
        assert isinstance(node, Gate)
        children, needed = node.children, node.needed
        if len(children) > 2 and needed in (1, len(children)):  # each level blurs the bound
            halves = children[: len(children) // 2], children[len(children) // 2 :]
            children = tuple(Gate(min(needed, len(half)), half) for half in halves)
            needed = min(needed, 2)
        return Gate(needed, tuple(map(pieces, children)))

    series = [pieces(Gate(len(split.series), tuple(split.series)))] if split.series else []
    network = replace(split.network, variables=list(map(pieces, split.network.variables)))
    for part in split.idle:
        pieces(part)
    if not all(len(table.loss) for table in tables.values()):
        return None

    if len(tables) > MOST_LEVELS:
        raise TooManyError

    def diagram_in(order: list[Node]) -> Diagram[Node]:
        builder = DiagramBuilder(order)
        function = builder.composed(network)
        for part in series:
            function = builder.choose(builder.of(part), function, DOWN)
        return builder.diagram(function)

    diagram = diagram_in(list(tables))
    order = _by_importance(diagram, tables)
    try:
        if _width(better := diagram_in(order)) <= max(MOST_WIDTH, _width(diagram)):
            diagram = better
    except (ProblemError, RecursionError):  # in that order the diagram is too large
        pass
    return BranchingOrder(program, diagram, [tables[piece] for piece in diagram.variables])


def _by_importance(diagram: Diagram[Node], tables: dict[Node, PartTable]) -> list[Node]:
    """First the tables whose choice matters most, as the bound tightens once they are decided."""
    typical = np.array([np.median(tables[piece].loss) for piece in diagram.variables])
    worst = np.array([tables[piece].loss.max() for piece in diagram.variables])
    effects = diagram.loss(np.where(np.eye(len(worst), dtype=bool), worst, typical[:, None]))
    return [diagram.variables[level] for level in (-effects).argsort(kind="stable")]


def _width(diagram: Diagram[Node]) -> int:
    return max(len(failed) for failed, _ in diagram.branches)
