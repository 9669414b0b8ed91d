"""A structure as a tree of gates and graphs over module numbers."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple


@dataclass(frozen=True, eq=False)
class Gate:
    """Up while at least `needed` of its children are."""

    needed: int
    children: tuple["Node", ...]


class Link(NamedTuple):
    start: str
    end: str
    module: int | None


@dataclass(frozen=True, eq=False)
class Graph:
    """Up while working links and nodes lead from source to sink. Links come nearest first."""

    source: str
    sink: str
    links: tuple[Link, ...]
    nodes: dict[str, int]  # those that are modules


Node = int | Gate | Graph


def mentions(node: Node) -> Iterator[int]:
    if isinstance(node, int):
        yield node
    elif isinstance(node, Gate):
        for child in node.children:
            yield from mentions(child)
    else:
        for link in node.links:
            along = node.nodes.get(link.start), link.module, node.nodes.get(link.end)
            yield from (module for module in along if module is not None)
