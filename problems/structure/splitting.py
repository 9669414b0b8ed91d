"""Find the parts of a structure that share no module with the rest. Each can be one table."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from random import Random
from typing import NamedTuple

from problems.structure.diagram import DOWN, MOST_STEPS, UP, Diagram, DiagramBuilder, TangledError
from problems.structure.ordering import orders
from problems.structure.parts import parents_in, parts_of
from problems.structure.tree import Gate, Node, bottom_up, mentions

# Two different polynomials of n variables agree at a random point, modulo this prime, with a
# chance of at most n in 1e38.
PRIME = 2**127 - 1
FEW_PARTS = 8  # any order of so few is narrow
NARROWER = 0.6  # a later order must shrink the diagram to this share, as the first suits the search
QUICK_STEPS = 20_000


class Split(NamedTuple):
    """The system is `series` in series with `network`. Each part is a module or a tree of gates."""

    series: list[Node]
    network: Diagram[Node]  # with no variables, if nothing is left of it
    idle: list[int]  # modules that make no difference, but must still be built


def split(root: Node, outside: list[int]) -> Split:
    builder, function = _smallest(root, _trees(root))
    trees = {part: part for part in builder.variables}  # what each variable has come to stand for
    series: list[Node] = [*outside]
    idle: list[Node] = []
    while trees:
        value, slopes = _at_random(builder, function)
        fixed: dict[Node, int] = {}
        # The function sees some variables only as a series if x ∂f/∂x is the same for them all,
        # and only as a parallel if (1 − x) ∂f/∂x is.
        alike: dict[tuple[int, int], list[Node]] = defaultdict(list)
        for part in list(trees):
            x, slope = slopes[part]
            if not slope or x * slope % PRIME == value:
                (series if slope else idle).append(trees.pop(part))
                fixed[part] = UP
            else:
                alike[UP, x * slope % PRIME].append(part)
                alike[DOWN, (1 - x) * slope % PRIME].append(part)
        for (neutral, _), (first, *others) in alike.items():
            if others:
                children = trees[first], *map(trees.pop, others)
                trees[first] = Gate(len(children) if neutral == UP else 1, children)
                fixed |= dict.fromkeys(others, neutral)
        if not fixed:
            break
        function = builder.given(function, fixed)
    try:
        left = builder.diagram(function, list(trees))
    except TangledError:
        raise _too_wide() from None
    network = Diagram(list(trees.values()), left.branches, left.root)
    series = [each for part in series for each in _in_series(part)]
    return Split(series, network, [module for part in idle for module in mentions(part)])


def _too_wide() -> TangledError:
    return TangledError(
        "structure: is too tangled for an exact search: its diagram passes the limit of "
        f"{MOST_STEPS:,} steps. The solvers marginal and greedy take it, and so does evaluate"
    )


def _trees(root: Node) -> set[Node]:
    """The modules, and the parts that are gates in which nothing recurs."""
    nodes, parts, trees = bottom_up(root), parts_of(root), set[Node]()
    parents = parents_in(nodes)
    for node in nodes:
        if isinstance(node, int) or (
            isinstance(node, Gate)
            and node in parts
            and all(child in trees and len(parents[child]) == 1 for child in node.children)
        ):
            trees.add(node)
    return trees


def _smallest(root: Node, trees: set[Node]) -> tuple[DiagramBuilder[Node], int]:
    """The function over the largest of `trees`, in the order that suits it best."""
    for most_steps in (QUICK_STEPS, MOST_STEPS):
        best: tuple[int, DiagramBuilder[Node], int] | None = None
        tried = []
        for order in orders(root, trees):
            if (variables := [node for node in order if node in trees]) in tried:
                continue
            tried.append(variables)
            with suppress(TangledError, RecursionError):
                builder = DiagramBuilder(variables, most_steps)
                function = builder.of(root)
                size = len(builder.under(function))
                if best is None or size < NARROWER * best[0]:
                    best = size, builder, function
            if best and (len(variables) <= FEW_PARTS or most_steps == MOST_STEPS):
                break
        if best:
            return best[1:]
    raise _too_wide()


def _at_random(
    builder: DiagramBuilder[Node], function: int
) -> tuple[int, dict[Node, tuple[int, int]]]:
    """The reliability polynomial at a random point, with each variable's value and slope there."""
    random, nodes = Random(function), builder.under(function)
    point = [random.randrange(2, PRIME) for _ in builder.variables]
    values = {DOWN: 0, UP: 1}
    for node in nodes:
        level, failed, working = builder.top(node)
        values[node] = (values[failed] + point[level] * (values[working] - values[failed])) % PRIME
    chances, slopes = defaultdict(int, {function: 1}), [0] * len(point)
    for node in reversed(nodes):
        level, failed, working = builder.top(node)
        chance = chances[node] % PRIME
        slopes[level] = (slopes[level] + chance * (values[working] - values[failed])) % PRIME
        chances[working] += chance * point[level]
        chances[failed] += chance * (1 - point[level])
    return values[function], dict(
        zip(builder.variables, zip(point, slopes, strict=True), strict=True)
    )


def _in_series(node: Node) -> Iterator[Node]:
    if isinstance(node, Gate) and node.needed == len(node.children):
        for child in node.children:
            yield from _in_series(child)
    else:
        yield node
