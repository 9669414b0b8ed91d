"""What every analysis works on: a problem's catalog, one question about it, and a deadline."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from allocator.inputs.designs import Design, candidates_of
from allocator.inputs.load import ProblemSource, as_problem
from allocator.results.answer import About, about
from problems.candidates.catalog import Candidates, Catalog
from problems.errors import ProblemError, shown
from problems.question import Question
from problems.recheck import Recheck, recheck
from problems.schema.problem import Objective, Problem
from problems.schema.warnings import first_few
from solvers.deadline import Deadline

DEFAULT_TIME_LIMIT = 60.0

Progress = Callable[[float], None] | None


@dataclass(frozen=True)
class Study:
    """An analysis makes one. Its variations ask other questions of the same catalog."""

    problem: Problem
    about: About  # what each of its results says of the problem
    catalog: Catalog
    question: Question
    deadline: Deadline

    @staticmethod
    def of(
        source: ProblemSource, time_limit: float | None = None, progress: Progress = None
    ) -> "Study":
        """It asks the problem's own question."""
        problem = as_problem(source)
        deadline = Deadline(checked_time_limit(time_limit), progress)
        return Study(problem, about(problem), Catalog(problem), Question.of(problem), deadline)

    def asking(self, question: Question) -> "Study":
        return replace(self, question=question)

    def until(self, deadline: Deadline) -> "Study":
        return replace(self, deadline=deadline)

    @property
    def objective(self) -> Objective:
        """The question's, as a result gives it."""
        if self.question.minimize:
            return {"minimize": self.question.minimize}
        return {"maximize": "capacity" if self.question.for_capacity else self.catalog.measure}

    def given(self, design: Design) -> tuple["Study", Candidates]:
        """A design of the user's, and the study with any warnings about it."""
        found: list[str] = []
        candidates = candidates_of(self.catalog, design, found.append)
        if found and self.problem.origin.strict:
            raise ProblemError("\n".join(first_few(found)))
        warnings = [*self.about["warnings"], *first_few(found)]
        return replace(self, about=self.about | {"warnings": warnings}), candidates

    def candidates_of(self, design: Design) -> Candidates:
        """Of a design that this study has found or has been given already."""
        return candidates_of(self.catalog, design)

    def recheck(self, design: Candidates) -> Recheck:
        return recheck(self.catalog, self.question, design)


def checked_time_limit(seconds: float | None) -> float | None:
    if seconds is not None and not (isinstance(seconds, int | float) and seconds >= 0):
        raise ProblemError(f"time_limit: must be seconds, 0 or more, not {shown(seconds)}")
    return seconds
