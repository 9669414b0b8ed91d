"""A structure as gates and graphs over module numbers. One of them may stand in several places."""

from collections.abc import Callable, Container, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple


@dataclass(frozen=True, eq=False, repr=False)
class Gate:
    """Up while at least `needed` of its children are."""

    needed: int
    children: tuple["Node", ...]


class Link(NamedTuple):
    start: str
    end: str
    block: "Node | None"  # None for a wire


@dataclass(frozen=True, eq=False, repr=False)
class Graph:
    """Up while working links and nodes lead from source to sink. Links come nearest first."""

    source: str
    sink: str
    links: tuple[Link, ...]
    nodes: dict[str, "Node"]  # those that can fail


Node = int | Gate | Graph


def children_of(node: Node) -> tuple[Node, ...]:
    if isinstance(node, Gate):
        return node.children
    if isinstance(node, int):
        return ()
    along = (
        each
        for link in node.links
        for each in (node.nodes.get(link.start), link.block, node.nodes.get(link.end))
    )
    return tuple(dict.fromkeys(each for each in along if each is not None))


def bottom_up(root: Node, leaves: Container[object] = ()) -> list[Node]:
    """Every node once, after its children. What is inside `leaves` is left out."""
    found: dict[Node, None] = {}

    def visit(node: Node) -> None:
        for child in () if node in leaves else children_of(node):
            if child not in found:
                visit(child)
        found[node] = None

    visit(root)
    return list(found)


def mentions(node: Node) -> Iterator[int]:
    """Its modules, each once."""
    return (each for each in bottom_up(node) if isinstance(each, int))


def with_children(graph: Graph, new: Callable[[Node], Node]) -> Graph:
    if all(new(child) == child for child in children_of(graph)):
        return graph
    links = (
        link if link.block is None else link._replace(block=new(link.block)) for link in graph.links
    )
    nodes = {name: new(block) for name, block in graph.nodes.items()}
    return replace(graph, links=tuple(links), nodes=nodes)
