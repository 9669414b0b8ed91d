"""Binary decision diagrams: built once, then evaluated on arrays."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from problems.arrays import Floats, Ints
from problems.errors import ProblemError
from problems.losses import loss_from, tails
from problems.structure.graphs import branches_of, links_downstream, steps_of
from problems.structure.tree import Gate, Graph, Link, Node

MOST_STEPS = 400_000
DOWN, UP = 0, 1

V = TypeVar("V", bound=Hashable)
F = TypeVar("F", bound=Hashable)


class TangledError(ProblemError):
    """A diagram has outgrown its limit."""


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


class Logic(ABC, Generic[F]):
    """The functions of blocks, in whichever diagram a subclass keeps them."""

    down: F
    up: F

    def __init__(self, variables: Sequence[Hashable]) -> None:
        self._level = {each: level for level, each in enumerate(variables)}
        self._functions: dict[Node, F] = {}

    @abstractmethod
    def choose(self, condition: F, then: F, otherwise: F) -> F: ...

    @abstractmethod
    def top(self, function: F) -> tuple[int, F, F]:
        """The level of its first variable, and what is left if that has failed, and if not."""

    @abstractmethod
    def _variable(self, level: int) -> F: ...

    def is_larger(self, function: F, nodes: int) -> bool:
        """Whether that is known without going through the nodes."""
        return False

    def of(self, node: Node | None) -> F:
        """The function of a block, taken apart as far as the variables. None cannot fail."""
        if node is None:
            return self.up
        return self._variable(self._level[node]) if node in self._level else self.inside(node)

    def inside(self, node: Node) -> F:
        """The same, even for a block that is itself a variable."""
        if isinstance(node, int):
            return self.of(node)
        if node not in self._functions:
            self._functions[node] = (
                self._gate(node) if isinstance(node, Gate) else self._graph(node)
            )
        return self._functions[node]

    def _gate(self, gate: Gate) -> F:
        # From the last level up, as each step then puts its child on top of what has been built.
        children = sorted(map(self.of, gate.children), key=lambda each: self.top(each)[0])
        at_least = [self.up] + [self.down] * gate.needed
        for seen, child in enumerate(reversed(children), start=1):
            fewest = max(gate.needed - (len(children) - seen), 1)
            for count in range(min(seen, gate.needed), fewest - 1, -1):
                at_least[count] = self.choose(child, at_least[count - 1], at_least[count])
            if fewest > 1:
                at_least[fewest - 1] = self.down  # no longer needed, so it can be freed
        return at_least[-1]

    def _graph(self, graph: Graph) -> F:
        if (links := links_downstream(graph)) is not None:
            leads = {graph.sink: self.of(graph.nodes.get(graph.sink))}
            self._spread(graph, links, leads)
            return leads[graph.source]
        if (branches := branches_of(graph)) is None:
            return self._wide_graph(graph)
        functions = [self.down, self.up]
        for step, level in zip(steps_of(graph)[::-1], branches[::-1], strict=True):
            works = self.of(step.block)
            functions = [self.choose(works, functions[up], functions[down]) for down, up in level]
        return functions[2]

    def _spread(self, graph: Graph, links: Sequence[Link], leads: dict[str, F]) -> None:
        """One pass back along the links, adding to when each node `leads` to the sink."""
        for start, end, block in reversed(links):
            onward = self.choose(self.of(block), leads.get(end, self.down), self.down)
            onward = self.choose(self.of(graph.nodes.get(start)), onward, self.down)
            leads[start] = self.choose(onward, self.up, leads.get(start, self.down))

    def _wide_graph(self, graph: Graph) -> F:
        """One with loops and too long a frontier. Only a builder that counts its steps may try."""
        raise TangledError


class DiagramBuilder(Logic[int], Generic[V]):
    """Functions of some variables, as numbers: equal functions have equal numbers."""

    down, up = DOWN, UP

    def __init__(self, variables: Sequence[V], most_steps: int = MOST_STEPS) -> None:
        super().__init__(variables)
        self.variables, self._most_steps = list(variables), most_steps
        self._nodes = [(len(variables), DOWN, DOWN), (len(variables), UP, UP)]
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._choices: dict[tuple[int, int, int], int] = {}

    def __len__(self) -> int:
        return len(self._nodes)

    def top(self, function: int) -> tuple[int, int, int]:
        return self._nodes[function]

    def _variable(self, level: int) -> int:
        return self._node(level, DOWN, UP)

    def choose(self, condition: int, then: int, otherwise: int) -> int:
        if condition <= UP or then == otherwise:
            return then if condition == UP else otherwise
        if (then, otherwise) == (UP, DOWN):
            return condition
        key = condition, then, otherwise
        if key not in self._choices:
            _check_size(len(self._choices), self._most_steps)
            nodes = self._nodes
            level = min(nodes[condition][0], nodes[then][0], nodes[otherwise][0])
            a, b = self._branches(condition, level), self._branches(then, level)
            c = self._branches(otherwise, level)
            failed, working = self.choose(a[0], b[0], c[0]), self.choose(a[1], b[1], c[1])
            self._choices[key] = self._node(level, failed, working)
        return self._choices[key]

    def under(self, function: int) -> list[int]:
        """The nodes of a function but DOWN and UP, each after those that it leads to."""
        reached = {function}
        for node in range(function, UP, -1):
            if node in reached:
                reached.update(self._nodes[node][1:])
        return sorted(reached - {DOWN, UP})

    def given(self, function: int, values: Mapping[V, int]) -> int:
        """The function with some variables DOWN or UP."""
        fixed = {self._level[variable]: value for variable, value in values.items()}
        new = {DOWN: DOWN, UP: UP}
        for node in self.under(function):
            level, failed, working = self._nodes[node]
            ends = new[failed], new[working]
            new[node] = ends[fixed[level]] if level in fixed else self._node(level, *ends)
        return new[function]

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

    def _wide_graph(self, graph: Graph) -> int:
        leads, before = {graph.sink: self.of(graph.nodes.get(graph.sink))}, None
        while leads != before:
            before = dict(leads)
            self._spread(graph, graph.links, leads)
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


def _check_size(steps: int, most: int = MOST_STEPS) -> None:
    if steps > most:
        raise TangledError(
            f"structure: is too tangled: its diagram passes the limit of {most:,} steps"
        )
