"""Block diagrams: how the system's being up follows from its modules'."""

from functools import cached_property

import numpy as np

from problems.arrays import Floats
from problems.structure.blocks import Block, Gate, Graph, Node, parse
from problems.structure.diagram import Builder, Diagram
from problems.structure.splitting import Split, split

__all__ = ["Block", "Gate", "Graph", "Node", "Structure"]


class Structure:
    """A block over some of the modules. All the others are in series with it."""

    def __init__(self, block: str | Block, names: list[str]) -> None:
        self.root, self.modules = parse(block, names)
        self.outside = np.setdiff1d(np.arange(len(names)), self.modules)
        builder = Builder(self.modules)
        self.diagram: Diagram[int] = builder.diagram(builder.of(self.root))

    def loss(self, module_loss: Floats) -> Floats:
        """The system's −ln R, from a row per module and a column per case."""
        inside = self.diagram.loss(module_loss[self.diagram.variables])
        total: Floats = inside + module_loss[self.outside].sum(axis=0)
        return total

    @cached_property
    def split(self) -> Split:
        return split(self.root, self.outside.tolist())
