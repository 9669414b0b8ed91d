"""Diagrams that are too large to build in Python, in OxiDD."""

from collections.abc import Hashable, Sequence

from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError

from problems.structure.diagram import Logic, TangledError

NODES_PER_CACHED = 4
MOST_COLLECTIONS = 2  # of garbage, each when the nodes run out; this bounds the time


class LargeBuilder(Logic[BDDFunction]):
    def __init__(self, variables: Sequence[Hashable], most_nodes: int) -> None:
        super().__init__(variables)
        self._manager = BDDManager(most_nodes, most_nodes // NODES_PER_CACHED, 1)
        self.steps = 0
        self._manager.add_vars(len(variables))
        self.down, self.up = self._manager.false(), self._manager.true()

    def choose(
        self, condition: BDDFunction, then: BDDFunction, otherwise: BDDFunction
    ) -> BDDFunction:
        self.steps += 1
        if self._manager.gc_count() > MOST_COLLECTIONS:
            raise TangledError
        try:
            return condition.ite(then, otherwise)
        except DDMemoryError:
            raise TangledError from None

    def top(self, function: BDDFunction) -> tuple[int, BDDFunction, BDDFunction]:
        if (branches := function.cofactors()) is None:
            return len(self._level), function, function
        return function.node_level() or 0, branches[1], branches[0]

    def _variable(self, level: int) -> BDDFunction:
        try:
            return self._manager.var(level)
        except DDMemoryError:
            raise TangledError from None

    def is_larger(self, function: BDDFunction, nodes: int) -> bool:
        return self._manager.approx_num_inner_nodes() > nodes and function.node_count() > nodes
