"""The frontier around a design: as a line, or as a few points where a line would take long."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from allocator.analyses.frontier import Point, frontier
from allocator.analyses.solve.solve import deadline_after, solve_by_deadline
from allocator.results.result import Result
from problems.errors import ProblemError
from problems.schema.module import Module, Option, Range
from problems.schema.problem import TARGET_FIELDS, Problem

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


def trade_off(
    problem: Problem, resource: str, best: Result, greedy: Result, time_limit: float | None
) -> TradeOff | None:
    """None if there is one design at most."""
    if problem.maximize == "capacity" and best.capacity:
        modules = [_at_least(module, best.capacity) for module in problem.modules]
        problem = problem.model_copy(update={"modules": modules})
    seconds = PATIENCE * max(1, best.seconds)
    seconds = seconds if time_limit is None else min(seconds, time_limit / 2)
    try:
        line = _line(problem, resource, best, greedy, seconds)
        found = line or _few_points(problem, resource, best, seconds / 4)
    except ProblemError:  # past a limit that the problem itself is within
        return None
    return found if len(found.points) > 1 else None


def _line(
    problem: Problem, resource: str, best: Result, greedy: Result, seconds: float
) -> TradeOff | None:
    """None if it takes too long: it is found from the cheap end, so a part would miss the best."""
    structure = problem.expanded.structure
    if structure and len(structure.modules) > SMALL_STRUCTURE:
        return None
    if problem.minimize and best.acceptable:
        most = max(each.used.get(resource, 0) for each in (best, greedy))
        problem = _within(problem, resource, REACH * most)
    tolerance = 0.03 if structure or len(problem.modules) > FEW_MODULES else 0.002
    found = frontier(problem, [resource], tolerance, seconds)
    return None if found.stopped else TradeOff(resource, found.points, tolerance)


def _few_points(problem: Problem, resource: str, best: Result, seconds: float) -> TradeOff:
    """From the cheapest design to the best one, or else to the budget, in thirds; and one more."""
    free = problem.model_copy(update=dict.fromkeys(["minimize", "maximize", *TARGET_FIELDS]))

    def solved(asked: Problem) -> Result:
        return solve_by_deadline(asked, "auto", deadline_after(seconds))

    found = [solved(free.model_copy(update={"minimize": resource})), best]
    budget = problem.budgets.get(resource, math.inf)
    end = best.used[resource] if best.acceptable else budget
    if found[0].acceptable and math.isfinite(end):
        least = found[0].used[resource]
        step = (end - least) / 3 or least / 10
        amounts = {min(least + n * step, budget) for n in (1, 2, 4)}
        if best.acceptable and not problem.minimize:  # then it is the best at the budget
            amounts.discard(budget)
        found += [solved(_within(free, resource, amount)) for amount in amounts]
    points: list[Result] = []
    designs = (each for each in found if each.acceptable)
    for design in sorted(designs, key=lambda each: (each.used[resource], each.down)):
        if not points or (design.down or 0) < (points[-1].down or 0):
            points.append(design)
    return TradeOff(resource, points, None, any(each.stopped for each in found))


def _within(problem: Problem, resource: str, most: float) -> Problem:
    most = min(most, problem.budgets.get(resource, math.inf))
    return problem.model_copy(update={"budgets": problem.budgets | {resource: most}})


def _at_least(module: Module, capacity: int) -> Module:
    """The module with only those of its candidates that give the capacity."""

    def raised(required: int | Range | None) -> dict[str, Range]:
        if not isinstance(required, Range):
            return {}
        return {"required": required.model_copy(update={"min": max(required.min or 1, capacity)})}

    def gives_it(option: Option) -> bool:
        required = option.required or module.required or 1
        return (required if isinstance(required, int) else required.max or capacity) >= capacity

    options = module.options or ()
    if not any(isinstance(each.required, Range) for each in (module, *options)):
        return module
    kept = tuple(
        each.model_copy(update=raised(each.required)) for each in options if gives_it(each)
    )
    return module.model_copy(update={**raised(module.required), "options": kept or None})
