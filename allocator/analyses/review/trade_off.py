"""The frontier around a design: as a line, or as a few points where a line would take long."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from allocator.analyses.frontier import Point, frontier_of
from allocator.analyses.solve.solve import best_design
from allocator.analyses.study import Study
from allocator.results.result import Result
from problems.errors import ProblemError
from problems.question import Budget, LeastCapacity, Question

REACH = 1.4  # how far a line goes past the designs, as a factor on their resource
FEW_MODULES = 30
SMALL_STRUCTURE = 20  # modules; in a larger one, each point can take as long as the best design
# A line may take this many seconds, or this many times the best design's if that is more; and
# each of the few points that stand in for it may take a quarter as long.
PATIENCE = 5.0


class TradeOff(NamedTuple):
    resource: str
    points: Sequence[Point | Result]  # in order of the resource
    tolerance: float | None  # None for a few points, which say nothing of what lies between them
    stopped: bool = False  # before those few were all proven


def trade_off(study: Study, resource: str, best: Result, greedy: Result) -> TradeOff | None:
    """None if there is one design at most."""
    if study.question.for_capacity and best.capacity:
        study = study.asking(study.question.within(LeastCapacity(best.capacity)))
    seconds = min(PATIENCE * max(1, best.seconds), study.deadline.remaining / 2)
    try:
        line = _line(study, resource, best, greedy, seconds)
        found = line or _few_points(study, resource, best, seconds / 4)
    except ProblemError:  # past a limit that the problem itself is within
        return None
    return found if len(found.points) > 1 else None


def _line(
    study: Study, resource: str, best: Result, greedy: Result, seconds: float
) -> TradeOff | None:
    """None if it takes too long: it is found from the cheap end, so a part would miss the best."""
    structure, question = study.catalog.structure, study.question
    if structure and len(structure.modules) > SMALL_STRUCTURE:
        return None
    if question.minimize and best.acceptable:
        most = max(each.used.get(resource, 0) for each in (best, greedy))
        question = _within(question, resource, REACH * most)
    tolerance = 0.03 if structure or len(study.catalog.names) > FEW_MODULES else 0.002
    study = study.asking(question).until(study.deadline.within(seconds))
    found = frontier_of(study, [resource], tolerance)
    return None if found.stopped else TradeOff(resource, found.points, tolerance)


def _few_points(study: Study, resource: str, best: Result, seconds: float) -> TradeOff:
    """From the cheapest design to the best one, or else to the budget, in thirds; and one more."""
    free = study.question.for_most_reliable()

    def solved(question: Question) -> Result:
        return best_design(study.asking(question).until(study.deadline.within(seconds)))

    found = [solved(free.for_least(resource)), best]
    budget = free.budgets.get(resource, math.inf)
    end = best.used[resource] if best.acceptable else budget
    if found[0].acceptable and math.isfinite(end):
        least = found[0].used[resource]
        step = (end - least) / 3 or least / 10
        amounts = {min(least + n * step, budget) for n in (1, 2, 4)}
        if best.acceptable and not study.question.minimize:  # then it is the best at the budget
            amounts.discard(budget)
        found += [solved(_within(free, resource, amount)) for amount in amounts]
    points: list[Result] = []
    designs = (each for each in found if each.acceptable)
    for design in sorted(designs, key=lambda each: (each.used[resource], each.down)):
        if not points or (design.down or 0) < (points[-1].down or 0):
            points.append(design)
    return TradeOff(resource, points, None, any(each.stopped for each in found))


def _within(question: Question, resource: str, most: float) -> Question:
    return question.within(Budget(resource, min(most, question.budgets.get(resource, math.inf))))
