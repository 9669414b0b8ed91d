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


Solver = Callable[[ChoiceProgram, Deadline], Outcome]
