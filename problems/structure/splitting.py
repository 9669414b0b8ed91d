"""Find the parts of a structure that share no module with the rest. Each can be one table."""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from problems.structure.diagram import DOWN, UP, Builder, Diagram
from problems.structure.tree import Gate, Graph, Node, mentions

MOST_WORK = 3_000_000  # for finding pairs: parts² × nodes


class Split(NamedTuple):
    """The system is `series` in series with `network`. Each part is a module or a tree of gates."""

    series: list[Node]
    network: Diagram[Node]  # with no variables, if nothing is left of it
    idle: list[Node]  # parts that make no difference, but must still be built


def split(root: Node, outside: list[int]) -> Split:
    parts = list(dict.fromkeys(_separate(root, Counter(mentions(root)))))
    builder = Builder(parts)
    function = builder.of(root)
    trees = {part: part for part in parts}  # what each variable has come to stand for
    series: list[Node] = [*outside]
    idle: list[Node] = []
    while trees and len(trees) * len(builder) < MOST_WORK:
        count = len(trees)
        for part in list(trees):
            without, working = (builder.given(function, part, value) for value in (DOWN, UP))
            if without in (DOWN, working):
                (idle if without == working else series).append(trees.pop(part))
                function = working
        for one, other in (
            combinations(list(trees), 2) if count**2 * len(builder) < MOST_WORK else ()
        ):
            if (
                one in trees
                and other in trees
                and (needed := _needed(builder, function, one, other))
            ):
                trees[one] = Gate(needed, (trees[one], trees.pop(other)))
                function = builder.given(function, other, UP if needed == 2 else DOWN)
        if len(trees) == count:
            break
    left = builder.diagram(function, list(trees))
    network = Diagram(list(trees.values()), left.branches, left.root)
    return Split([each for part in series for each in _in_series(part)], network, idle)


def _separate(node: Node, mentioned: Counter[int]) -> Iterator[Node]:
    """The largest trees whose modules are each mentioned once, and the modules that recur."""
    if isinstance(node, Graph):
        yield from mentions(node)
    elif isinstance(node, int) or (
        _only_gates(node) and all(mentioned[m] == 1 for m in mentions(node))
    ):
        yield node
    else:
        for child in node.children:
            yield from _separate(child, mentioned)


def _only_gates(node: Node) -> bool:
    return isinstance(node, int) or (
        isinstance(node, Gate) and all(map(_only_gates, node.children))
    )


def _needed(builder: Builder[Node], function: int, one: Node, other: Node) -> int | None:
    """2 if the function sees the two only as a series pair, and 1 if only as a parallel pair."""
    without, working = (builder.given(function, one, value) for value in (DOWN, UP))
    only_one = builder.given(working, other, DOWN)
    if only_one != builder.given(without, other, UP):
        return None
    if only_one == builder.given(without, other, DOWN):
        return 2
    return 1 if only_one == builder.given(working, other, UP) else None


def _in_series(node: Node) -> Iterator[Node]:
    if isinstance(node, Gate) and node.needed == len(node.children):
        for child in node.children:
            yield from _in_series(child)
    else:
        yield node
