"""A structure with the rest of its system."""

from functools import cached_property
from itertools import compress

import numpy as np

from problems.arrays import Floats
from problems.losses import WORST_LOSS
from problems.structure.reduced import reduced
from problems.structure.splitting import Split, split
from problems.structure.tree import Gate, Node, bottom_up, mentions


class Structure:
    """A block over some of the modules. All the others are in series with it."""

    def __init__(self, root: Node, count: int) -> None:
        """`count` is that of all the problem's modules."""
        self.root, self.modules = root, list(mentions(root))
        self.outside = np.setdiff1d(np.arange(count), self.modules)
        self.diagram = reduced(root, self.modules)

    def loss(self, module_loss: Floats) -> Floats:
        """The system's −ln R, from a row per module and a column per case."""
        inside = self.diagram.loss(module_loss[self.diagram.variables])
        total: Floats = inside + module_loss[self.outside].sum(axis=0)
        return total

    @cached_property
    def split(self) -> Split:
        """For the exact search. Raises TangledError if the network is too wide for that."""
        return split(self.root, self.outside.tolist())

    @property
    def coupled(self) -> list[int]:
        """The modules whose loss may not simply add to the system's."""
        in_series = {self.root}
        for node in reversed(bottom_up(self.root)):
            if node in in_series and isinstance(node, Gate) and node.needed == len(node.children):
                in_series.update(node.children)
        return [module for module in self.modules if module not in in_series]

    def dispensable(self, modules: list[int]) -> list[int]:
        """Those of these modules that the system can be up without."""
        if not modules:
            return []
        each_alone = np.equal.outer(self.diagram.variables, modules) * WORST_LOSS
        return list(compress(modules, self.diagram.loss(each_alone) < WORST_LOSS))
