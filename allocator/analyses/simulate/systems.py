"""Whether the system is up, from the blocks as they were given and not from their diagram."""

import numpy as np

from problems.arrays import Bools
from problems.structure.system import Structure
from problems.structure.tree import Gate, Graph, Node


def system_up(structure: Structure | None, up: Bools) -> Bools:
    """`up` has a row per module and a column per run."""
    if structure is None:
        return np.asarray(up.all(axis=0))
    return np.asarray(_up(structure.root, up) & up[structure.outside].all(axis=0))


def _up(node: Node, up: Bools) -> Bools:
    if isinstance(node, Gate):
        return np.asarray(
            np.sum([_up(child, up) for child in node.children], axis=0) >= node.needed
        )
    return _connected(node, up) if isinstance(node, Graph) else up[node, :]


def _connected(graph: Graph, up: Bools) -> Bools:
    always = np.ones(up.shape[1], dtype=bool)

    def works(module: int | None) -> Bools:
        return always if module is None else up[module, :]

    reached = {name: ~always for link in graph.links for name in link[:2]}
    reached[graph.source] = works(graph.nodes.get(graph.source))
    spreading = True
    while spreading:
        spreading = False
        for start, end, module in graph.links:
            new = reached[start] & works(module) & works(graph.nodes.get(end)) & ~reached[end]
            reached[end] = reached[end] | new
            spreading |= bool(new.any())
    return reached[graph.sink]
