"""What is asked of a catalog: an objective, and some named limits.

A problem asks one question. Shortfalls, the worth of a budget, next best designs and the points of
a trade-off are other questions, made from it by changing the objective or a limit.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from problems.arrays import Bools, Floats, Ints
from problems.schema.problem import Problem


class Budget(NamedTuple):
    resource: str
    most: float

    @property
    def name(self) -> str:
        return f"{self.resource} budget"


class Target(NamedTuple):
    most_loss: float

    @property
    def name(self) -> str:
        return "target"


class LeastCapacity(NamedTuple):
    capacity: int

    @property
    def name(self) -> str:
        return "least capacity"


class RuledOut(NamedTuple):
    """The design must differ from this one, which has a row for each module's candidate."""

    name: str
    design: Ints


Limit = Budget | Target | LeastCapacity | RuledOut


@dataclass(frozen=True)
class Question:
    """With neither `minimize` nor `for_capacity`, it asks for the most reliable design."""

    limits: tuple[Limit, ...] = ()
    minimize: str | None = None
    for_capacity: bool = False

    @staticmethod
    def of(problem: Problem) -> "Question":
        budgets = [Budget(*each) for each in problem.budgets.items()]
        target = [Target(problem.loss_limit)] if problem.loss_limit < math.inf else []
        return Question((*budgets, *target), problem.minimize, problem.maximize == "capacity")

    def within(self, *limits: Limit) -> "Question":
        """With these limits too. Each takes the place of any that has its name."""
        by_name = {limit.name: limit for limit in (*self.limits, *limits)}
        return replace(self, limits=tuple(by_name.values()))

    def without(self, *names: str) -> "Question":
        return replace(self, limits=tuple(each for each in self.limits if each.name not in names))

    def without_budgets(self) -> "Question":
        return self.without(*(each.name for each in self.limits if isinstance(each, Budget)))

    def for_least(self, resource: str) -> "Question":
        return Question(self.limits, minimize=resource)

    def for_most_reliable(self) -> "Question":
        """Whether or not that meets the target."""
        return Question(self.without("target").limits)

    @cached_property
    def budgets(self) -> dict[str, float]:
        return {each.resource: each.most for each in self.limits if isinstance(each, Budget)}

    @cached_property
    def loss_limit(self) -> float:
        """Infinite where there is no target."""
        targets = (each.most_loss for each in self.limits if isinstance(each, Target))
        return min(targets, default=math.inf)

    @property
    def least_capacity(self) -> int:
        floors = (each.capacity for each in self.limits if isinstance(each, LeastCapacity))
        return max(floors, default=0)

    @property
    def ruled_out(self) -> list[Ints]:
        return [each.design for each in self.limits if isinstance(each, RuledOut)]

    @property
    def matches_needed(self) -> int:
        """How many candidates must match another, for that one to be left out of a listing.

        Each design that is ruled out may hold one of them.
        """
        return len(self.ruled_out) + 1

    def budgets_of(self, resources: Sequence[str]) -> Floats:
        """Infinite for a resource that has none."""
        return np.array([self.budgets.get(name, np.inf) for name in resources])

    def limited(self, resources: Sequence[str]) -> Bools:
        """Which of the resources have a budget, or are minimised."""
        return np.array([name in self.budgets or name == self.minimize for name in resources], bool)
