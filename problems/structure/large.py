"""Diagrams that are too large to build in Python, in OxiDD."""

import os
import threading
from collections.abc import Hashable, Sequence

from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError

from problems.structure.diagram import Logic, TangledError

NODES_PER_CACHED = 4
MOST_COLLECTIONS = 2  # of garbage, each when the nodes run out; this bounds the time
HEADROOM = 1.25  # the manager's capacity, over the nodes that are allowed between two steps
OXIDD_COLLECTS_AT = 95  # percent of the capacity
# OxiDD would reserve 1 GiB, which aborts a process whose address space is limited. It recurses
# once for each variable, for which this is ample.
STACK_BYTES = 32 * 2**20

_one_at_a_time = threading.Lock()  # the environment is shared by all threads


def _manager(capacity: int, cached: int) -> BDDManager:
    """The stack's size can be given only in the environment, which is left as it was found."""
    with _one_at_a_time:
        if "OXIDD_STACK_SIZE" in os.environ:
            return BDDManager(capacity, cached, 1)
        os.environ["OXIDD_STACK_SIZE"] = str(STACK_BYTES)
        try:
            return BDDManager(capacity, cached, 1)
        finally:
            del os.environ["OXIDD_STACK_SIZE"]


class LargeBuilder(Logic[BDDFunction]):
    """It gives up after the same number of `steps` on every run, as orders are ranked by that.

    OxiDD collects garbage on a thread of its own, in a race with the building. So garbage is
    collected here, between steps, and a step that fills the manager far enough for that race fails.
    """

    def __init__(self, variables: Sequence[Hashable], most_nodes: int) -> None:
        super().__init__(variables)
        capacity = int(HEADROOM * most_nodes)
        self._manager = _manager(capacity, most_nodes // NODES_PER_CACHED)
        self._most_nodes, self._race_from = most_nodes, capacity // 100 * OXIDD_COLLECTS_AT
        self.steps = self._collections = 0
        self._manager.add_vars(len(variables))
        self.down, self.up = self._manager.false(), self._manager.true()

    def choose(
        self, condition: BDDFunction, then: BDDFunction, otherwise: BDDFunction
    ) -> BDDFunction:
        self.steps += 1
        try:
            chosen = condition.ite(then, otherwise)
        except DDMemoryError:
            raise TangledError from None
        # In this order: if a race has already lowered the count of nodes, the other count shows it.
        nodes = self._manager.approx_num_inner_nodes()
        if nodes >= self._race_from or self._manager.gc_count() > self._collections:
            raise TangledError
        if nodes > self._most_nodes:
            self._collect()
        return chosen

    def _collect(self) -> None:
        if self._collections == MOST_COLLECTIONS:
            raise TangledError
        self._manager.gc()
        self._collections += 1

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
