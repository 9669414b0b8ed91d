"""Binary decision diagrams: built once, then evaluated on arrays."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from problems.arrays import Floats, Ints
from problems.errors import ProblemError
from problems.losses import loss_from, tails
from problems.structure.tree import Gate, Graph, Node

MOST_STEPS = 400_000
DOWN, UP = 0, 1

V = TypeVar("V", bound=Hashable)


@dataclass(frozen=True)
class Diagram(Generic[V]):
    """A level per variable. On every level, node 0 is "down" and node 1 is "up"."""

    variables: list[V]
    # Per level, where each node leads on the next level if the variable has failed, and if not.
    branches: list[tuple[Ints, Ints]]
    root: int

    def loss(self, losses: Floats) -> Floats:
        """From a row per variable. Each tail is a sum of products, and so keeps its precision."""
        widest = max((len(failed) for failed, _ in self.branches), default=2)
        if losses.shape[1] > max(1, 1_000_000 // widest):
            return np.concatenate([self.loss(half) for half in np.array_split(losses, 2, axis=1)])
        ends: Floats = np.eye(2)[:, :, None].repeat(losses.shape[1], axis=2)
        levels = zip(self.branches, *tails(losses), strict=True)
        for (failed, working), up, down in reversed(list(levels)):
            ends = ends[working] * up + ends[failed] * down
        return loss_from(ends[self.root, UP], ends[self.root, DOWN])


def moved(chances: Floats, to: Ints, nodes: int) -> Floats:
    """Rows of chances over one level's nodes, carried along some branches to the next level."""
    arrived = np.zeros((nodes, len(chances)))
    np.add.at(arrived, to, chances.T)
    return np.ascontiguousarray(arrived.T)


class Builder(Generic[V]):
    """Functions of some variables, as numbers: equal functions have equal numbers."""

    def __init__(self, variables: Sequence[V]) -> None:
        self.variables = list(variables)
        self._level: dict[Hashable, int] = {each: n for n, each in enumerate(variables)}
        self._nodes = [(len(variables), DOWN, DOWN), (len(variables), UP, UP)]
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._choices: dict[tuple[int, int, int], int] = {}

    def __len__(self) -> int:
        return len(self._nodes)

    def of(self, node: Node) -> int:
        """The function of a tree, taken apart as far as the variables."""
        if node in self._level:
            return self._node(self._level[node], DOWN, UP)
        if isinstance(node, Graph):
            return self._graph(node)
        assert isinstance(node, Gate)
        at_least = [UP] + [DOWN] * node.needed
        for seen, child in enumerate(reversed(node.children), start=1):
            function = self.of(child)
            fewest = max(node.needed - (len(node.children) - seen), 1)
            for count in range(min(seen, node.needed), fewest - 1, -1):
                at_least[count] = self.choose(function, at_least[count - 1], at_least[count])
        return at_least[-1]

    def choose(self, condition: int, then: int, otherwise: int) -> int:
        if condition <= UP or then == otherwise:
            return then if condition == UP else otherwise
        if (then, otherwise) == (UP, DOWN):
            return condition
        key = condition, then, otherwise
        if key not in self._choices:
            _check_size(len(self._choices))
            level = min(self._nodes[each][0] for each in key)
            a, b, c = (self._branches(each, level) for each in key)
            failed, working = self.choose(a[0], b[0], c[0]), self.choose(a[1], b[1], c[1])
            self._choices[key] = self._node(level, failed, working)
        return self._choices[key]

    def given(self, function: int, variable: V, value: int) -> int:
        """The function with one variable DOWN or UP."""
        target, done = self._level[variable], {}

        def restricted(node: int) -> int:
            level, failed, working = self._nodes[node]
            if level >= target:
                return self._branches(node, target)[value]
            if node not in done:
                done[node] = self._node(level, restricted(failed), restricted(working))
            return done[node]

        return restricted(function)

    def composed(self, diagram: Diagram[Node]) -> int:
        """The function of a diagram whose variables are trees over this builder's."""
        functions = [DOWN, UP]
        for variable, branches in zip(diagram.variables[::-1], diagram.branches[::-1], strict=True):
            condition, pairs = self.of(variable), zip(*branches, strict=True)
            functions = [
                self.choose(condition, functions[up], functions[down]) for down, up in pairs
            ]
        return functions[diagram.root]

    def diagram(self, function: int, variables: Sequence[V] | None = None) -> Diagram[V]:
        """`variables`, in the builder's order, must hold all that the function depends on."""
        variables = self.variables if variables is None else variables
        places = {DOWN: 0, UP: 1}
        root, branches, size = places.setdefault(function, 2), [], 0
        for variable in variables:
            nodes, places = list(places), {DOWN: 0, UP: 1}
            ends = [self._branches(node, self._level[variable]) for node in nodes]
            table = np.array(
                [[places.setdefault(end, len(places)) for end in each] for each in ends]
            )
            branches.append((table[:, 0], table[:, 1]))
            _check_size(size := size + len(nodes))
        return Diagram(list(variables), branches, root)

    def _graph(self, graph: Graph) -> int:
        def works(module: int | None) -> int:
            return UP if module is None else self.of(module)

        # Backwards, as each step then puts its variable on top of what has been built.
        leads = {graph.sink: works(graph.nodes.get(graph.sink))}
        settled = False
        while not settled:
            settled = True
            for start, end, module in reversed(graph.links):
                onward = self.choose(works(module), leads.get(end, DOWN), DOWN)
                onward = self.choose(works(graph.nodes.get(start)), onward, DOWN)
                before = leads.get(start, DOWN)
                leads[start] = self.choose(onward, UP, before)
                settled &= leads[start] == before
        return leads[graph.source]

    def _branches(self, node: int, level: int) -> tuple[int, int]:
        own, failed, working = self._nodes[node]
        return (failed, working) if own == level else (node, node)

    def _node(self, level: int, failed: int, working: int) -> int:
        if failed == working:
            return failed
        key = level, failed, working
        if key not in self._numbers:
            self._numbers[key] = len(self._nodes)
            self._nodes.append(key)
        return self._numbers[key]


def _check_size(steps: int) -> None:
    if steps > MOST_STEPS:
        raise ProblemError(
            f"structure: is too tangled: its diagram passes the limit of {MOST_STEPS:,} steps"
        )
