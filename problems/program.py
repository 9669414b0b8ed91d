"""The choice program: all that a solver knows of a problem."""

from dataclasses import dataclass, replace

from problems.arrays import Floats, Ints, group_starts


@dataclass(frozen=True)
class ChoiceProgram:
    """Pick one candidate of each module. Losses add up, and so does the use of each resource.

    The limits already hold the rounding that is forgiven, and are infinite where none is set.
    """

    module: Ints  # of each candidate, ascending
    loss: Floats  # of each candidate: −ln R
    usage: Floats  # a row per resource, a column per candidate
    budgets: Floats
    loss_limit: float
    minimize: int | None  # the row of `usage` to minimise; None minimises the loss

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
