"""Orders of the variables. The size of a decision diagram depends on little else."""

from collections.abc import Callable, Container, Iterable, Iterator
from statistics import median

from problems.structure.graphs import steps_of
from problems.structure.parts import parents_in
from problems.structure.tree import Graph, Node, bottom_up, children_of

MOST_HUBS = 6
HUB_PARENTS = 3  # times as many as most variables have
MOST_COMPARED = 1000  # children of a gate; choosing each next one takes their number squared


def orders(root: Node, leaves: Container[object] = ()) -> Iterator[list[Node]]:
    """Different orders of all the nodes down to `leaves`, each before what is inside it.

    All are depth first, which keeps a block's modules together. No one rule suits every structure.
    """
    nodes = bottom_up(root, leaves)
    below: dict[Node, int] = {}  # the variables under each node, as bits
    variables: list[Node] = []
    for node in nodes:
        if isinstance(node, int) or node in leaves:
            below[node] = 1 << len(variables)
            variables.append(node)
        else:
            below[node] = 0
            for child in children_of(node):
                below[node] |= below[child]
    parents = parents_in(nodes)
    placed = 0

    def walk(arranged: Callable[[Node], Iterable[Node]], first: Iterable[Node] = ()) -> list[Node]:
        nonlocal placed
        order: dict[Node, None] = {}
        placed = 0

        def visit(node: Node) -> None:
            nonlocal placed
            if node not in order:
                order[node] = None
                for child in () if isinstance(node, int) or node in leaves else arranged(node):
                    visit(child)
                placed |= below[node]

        for node in (*first, root):
            visit(node)
        return list(order)

    def along_the_frontier(graph: Graph) -> list[Node]:
        return [step.block for step in steps_of(graph) if step.block is not None]

    def nearest_first(node: Node) -> Iterator[Node]:
        """Next is a child that has been begun, and of those the one with least left to do."""
        if isinstance(node, Graph):
            yield from along_the_frontier(node)
            return
        left = sorted(children_of(node), key=lambda child: below[child].bit_count())
        while 1 < len(left) <= MOST_COMPARED:
            child = min(
                left, key=lambda c: (not below[c] & placed, (below[c] & ~placed).bit_count())
            )
            left.remove(child)
            yield child
        yield from left

    def largest_first(node: Node) -> list[Node]:
        if isinstance(node, Graph):
            return along_the_frontier(node)
        return sorted(children_of(node), key=lambda child: -below[child].bit_count())

    def most_shared_first(node: Node) -> list[Node]:
        if isinstance(node, Graph):
            return along_the_frontier(node)
        return sorted(children_of(node), key=lambda c: (-len(parents[c]), -below[c].bit_count()))

    usual = median(len(parents[variable]) for variable in variables)
    hubs = [each for each in variables if len(parents[each]) >= HUB_PARENTS * max(usual, 1)]
    if 0 < len(hubs) <= MOST_HUBS:
        yield walk(nearest_first, hubs)
    for arranged in (nearest_first, largest_first, most_shared_first, children_of):
        yield walk(arranged)
