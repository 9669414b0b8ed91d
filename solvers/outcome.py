"""What every solver takes and gives."""

from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

from problems.arrays import Ints
from problems.program import ChoiceProgram
from solvers.deadline import Deadline

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


class Outcome(NamedTuple):
    status: Status
    design: Ints | None = None  # a candidate for each module
    bound: float | None = None  # no design's objective is better than this
    steps: Sequence[tuple[int, float]] = ()  # a heuristic's moves: candidate, loss after it

    def among(self, candidates: Ints) -> "Outcome":
        """The outcome of `program.only(candidates)`, in the numbers of the whole program."""
        steps = [(int(candidates[candidate]), loss) for candidate, loss in self.steps]
        design = None if self.design is None else candidates[self.design]
        return self._replace(design=design, steps=steps)


Solver = Callable[[ChoiceProgram, Deadline], Outcome]
