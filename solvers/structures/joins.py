"""Any structure as a tree of joins, each of which puts two sets of modules together.

All that the rest of the system can tell of such a set is its state: for a module or a block, up or
down; part way through a gate, how many have failed; part way through a network, the node of its
diagram. State 0 is that with every module up, and no other state is better.

A set's `chances` are those of its states. Its `risks` say what share of the system's reliability is
lost with each state in place of state 0; they follow from the modules outside the set. So the set
adds −ln(1 − risks · chances) to the loss that the system has with it in state 0.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from problems.arrays import Floats, Ints, group_starts
from problems.structure.diagram import Diagram
from problems.structure.tree import Gate, Node, mentions
from problems.tolerances import BOUND_ROUNDING, FEW_ROUNDINGS, LEAST_FLOAT

ROOT_RISKS = np.array([[0.0, 1.0]])


def added_loss(share: Floats) -> Floats:
    """Where this share of the reliability is lost. It errs low, the more so as digits run out."""
    return -np.log1p(np.minimum(share, 1) * (BOUND_ROUNDING - 1))


def risk_of(lost: Floats, left: Floats) -> Floats:
    """From the reliability that a state loses and leaves. It errs low, or is 1 if none is left."""
    whole = np.maximum(np.minimum(lost + left, 1), lost) * (1 + FEW_ROUNDINGS)
    risk: Floats = np.divide(lost, whole, out=np.ones(lost.shape), where=left > 0)
    return risk


class Join(NamedTuple):
    """Places are numbered: first the modules, then the joins, each after its two sides."""

    place: int
    left: int
    right: int
    state: Ints  # by the left's state and the right's
    spread: Floats  # the same as ones, with the joined state in a third axis
    sources: tuple[Ints, Ints, Ints]  # and the two sides' states by joined state, with each start

    @property
    def states(self) -> int:
        return int(self.spread.shape[2])

    def chances(self, left: Floats, right: Floats) -> Floats:
        """Of every pair of rows, with the right's running fastest."""
        by_right = (right @ self.spread).reshape(len(self.spread), -1)
        return np.reshape(left @ by_right, (-1, self.states))

    def paired(self, left: Floats, right: Floats) -> Floats:
        """The chances of each row of the left with the same row of the right."""
        of_left, of_right, starts = self.sources
        return np.add.reduceat(left.take(of_left, 1) * right.take(of_right, 1), starts, axis=1)

    def risks(self, side: int, risks: Floats, other: Floats) -> tuple[Floats, Floats]:
        """A side's risks, for each row of the join's with each of the other side's chances.

        With them comes the loss that the other side adds while this one is in state 0.
        """
        joined = risks[:, self.seen_from(side).T]
        lost, left = ((other @ each).reshape(-1, joined.shape[2]) for each in (joined, 1 - joined))
        return risk_of(np.maximum(lost - lost[:, :1], 0), left), added_loss(lost[:, 0])

    def seen_from(self, side: int) -> Ints:
        return self.state if side == self.left else self.state.T

    @property
    def sides(self) -> tuple[tuple[int, int], tuple[int, int]]:
        """Each side, with the other."""
        return (self.right, self.left), (self.left, self.right)


class Joins:
    """Of a network and some blocks in series. The `root` is all of it, and is up or down."""

    def __init__(self, network: Diagram[Node], series: list[Node], modules: list[Node]) -> None:
        """`modules` are those of the joins, in order. A block may be one, and is kept whole."""
        self.modules, self.all = len(modules), list[Join]()
        self._places = {module: place for place, module in enumerate(modules)}
        first = [self._network(network)] if network.variables else []
        self.root = self._gate(1, first + self._parts(series))
        self.wide = [join.place for join in self.all if join.states > 2]

    def chances(self, of_modules: Floats) -> list[Floats]:
        """At every place, from an array by module, design and state."""
        chances = list(of_modules[: self.modules])
        for join in self.all:
            chances.append(join.paired(chances[join.left], chances[join.right]))
        return chances

    def risks(self, of_modules: Floats, places: Iterable[int]) -> dict[int, Floats]:
        """For one design: at these places, and on the way down to them from the root."""
        wanted, risks = set(places), {self.root: ROOT_RISKS}
        for join in self.all:
            if join.left in wanted or join.right in wanted:
                wanted.add(join.place)
        chances = self.chances(of_modules) if wanted else []
        for join in reversed(self.all):
            for side, other in join.sides:
                if side in wanted:
                    risks[side] = join.risks(side, risks[join.place], chances[other])[0]
        return risks

    def failure_shares(self, of_modules: Floats) -> tuple[float, Floats]:
        """Q, and for each module and state the share of Q that comes with it.

        Modules past those of the joins are in series. Their two chances need not add up to 1.
        """
        chances = list(of_modules[: self.modules])
        for join in self.all:
            pairs = chances[join.left][:, None] * chances[join.right]
            chances.append(np.bincount(join.state.ravel(), pairs.ravel()))
        up, down = np.vstack((chances[self.root], of_modules[self.modules :])).T
        first_down = down * np.append(1, up[:-1]).cumprod()
        from_here = first_down[::-1].cumsum()[::-1]
        in_series = np.column_stack((np.append(from_here[1:], 0), first_down))
        slopes = {self.root: np.array([in_series[0, 0] / max(up[0], LEAST_FLOAT), 1])}
        for join in reversed(self.all):
            by_pair = slopes[join.place][join.state]
            slopes[join.left] = by_pair @ chances[join.right]
            slopes[join.right] = chances[join.left] @ by_pair
        joined = of_modules[: self.modules] * [slopes[module] for module in range(self.modules)]
        return from_here[0], np.vstack((joined, in_series[1:])) / max(from_here[0], LEAST_FLOAT)

    def traced(self, origins: list[Ints], rows: Ints) -> Ints:
        """The designs behind some rows of the root.

        `origins` has, by place and row, a module's candidate, or the two rows that were joined.
        """
        at = {self.root: rows}
        for join in reversed(self.all):
            at[join.left], at[join.right] = origins[join.place][:, at.pop(join.place)]
        return np.column_stack([origins[module][at[module]] for module in range(self.modules)])

    def _parts(self, parts: "list[Node] | tuple[Node, ...]") -> list[int]:
        """The largest first, so that few joins have two large sides."""
        return list(map(self._part, sorted(parts, key=lambda part: -len(list(mentions(part))))))

    def _part(self, part: Node) -> int:
        if part in self._places:
            return self._places[part]
        assert isinstance(part, Gate)
        return self._gate(len(part.children) - part.needed + 1, self._parts(part.children))

    def _gate(self, fatal: int, children: list[int]) -> int:
        """Down once `fatal` children are. Counts too low ever to get there are one state."""
        whole, failed = children[0], np.arange(2)
        for seen, child in enumerate(children[1:], start=2):
            harmless = max(fatal - 1 - (len(children) - seen), 0)
            counts = np.add.outer(failed, [0, 1]).clip(harmless, fatal)
            whole, failed = self._join(whole, child, counts - harmless), np.unique(counts)
        return whole

    def _network(self, diagram: Diagram[Node]) -> int:
        (failed, working), *later = diagram.branches
        whole = self._part(diagram.variables[0])
        nodes = np.array([working[diagram.root], failed[diagram.root]])
        for part, (failed, working) in zip(diagram.variables[1:], later, strict=True):
            reached = np.column_stack((working[nodes], failed[nodes]))
            states = {node: n for n, node in enumerate(dict.fromkeys(reached.ravel().tolist()))}
            nodes = np.array(list(states))
            whole = self._join(whole, self._part(part), np.vectorize(states.get)(reached))
        return whole

    def _join(self, left: int, right: int, state: Ints) -> int:
        place = self.modules + len(self.all)
        order, states = state.argsort(axis=None), state.max() + 1
        sources = *np.divmod(order, state.shape[1]), group_starts(state.flat[order], states)
        self.all.append(Join(place, left, right, state, np.eye(states)[state], sources))
        return place
