"""Whether the system is up, from the blocks as they were given and not from their diagram."""

import numpy as np

from problems.arrays import Bools
from problems.structure.system import Structure
from problems.structure.tree import Gate, Graph, Node, bottom_up


def system_up(structure: Structure | None, up: Bools) -> Bools:
    """`up` has a row per module and a column per run."""
    if structure is None:
        return np.asarray(up.all(axis=0))
    works: dict[Node, Bools] = {}
    for node in bottom_up(structure.root):
        if isinstance(node, Gate):
            works[node] = np.sum([works[child] for child in node.children], axis=0) >= node.needed
        else:
            works[node] = (
                _connected(node, works, up.shape[1]) if isinstance(node, Graph) else up[node]
            )
    return np.asarray(works[structure.root] & up[structure.outside].all(axis=0))


def _connected(graph: Graph, up: dict[Node, Bools], runs: int) -> Bools:
    always = np.ones(runs, dtype=bool)

    def works(block: Node | None) -> Bools:
        return always if block is None else up[block]

    reached = {name: ~always for link in graph.links for name in link[:2]}
    reached[graph.source] = works(graph.nodes.get(graph.source))
    spreading = True
    while spreading:
        spreading = False
        for start, end, block in graph.links:
            new = reached[start] & works(block) & works(graph.nodes.get(end)) & ~reached[end]
            reached[end] = reached[end] | new
            spreading |= bool(new.any())
    return reached[graph.sink]
