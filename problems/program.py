"""The choice program: all that a solver knows of a problem."""

from dataclasses import dataclass, replace

import numpy as np

from problems.arrays import Floats, Ints, group_starts
from problems.structure.system import Structure
from problems.tolerances import LEAST_DIVISOR


@dataclass(frozen=True)
class ChoiceProgram:
    """Choose one candidate of each module. Losses add up, and so does the use of each resource.

    The limits already hold the rounding that is forgiven, and are infinite where none is set.
    """

    module: Ints  # of each candidate, ascending
    loss: Floats  # of each candidate: −ln R
    usage: Floats  # a row per resource, a column per candidate
    budgets: Floats
    loss_limit: float
    minimize: int | None  # the row of `usage` to minimise; None minimises the loss
    structure: Structure | None = None  # with one, losses no longer simply add up

    def system_loss(self, design: Ints) -> Floats:
        """Of the designs whose candidates run along the last axis."""
        losses = self.loss[design]
        if self.structure is None:
            return np.asarray(losses.sum(axis=-1))
        return self.structure.loss(losses.reshape(-1, design.shape[-1]).T).reshape(
            design.shape[:-1]
        )

    @property
    def modules(self) -> int:
        return int(self.module[-1]) + 1

    @property
    def starts(self) -> Ints:
        """Each module's first candidate."""
        return group_starts(self.module, self.modules)

    def only(self, candidates: Ints) -> "ChoiceProgram":
        """The same with these candidates alone, among which every module must have one."""
        usage = self.usage.take(candidates, axis=1)
        return replace(
            self, module=self.module[candidates], loss=self.loss[candidates], usage=usage
        )


def sizes(usage: Floats, budgets: Floats, minimize: int | None) -> Floats:
    """One number for what a candidate uses: the minimised resource, or its shares of budgets."""
    if minimize is not None:
        return usage[minimize, :]
    return 1 / np.maximum(budgets, LEAST_DIVISOR) @ usage
