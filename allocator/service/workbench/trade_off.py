"""The frontier around a solved problem. It can take longer than the solve, so it comes after."""

import math
from typing import Any

from allocator.analyses.compare import greedy_baseline
from allocator.analyses.frontier import Point
from allocator.analyses.review.trade_off import TradeOff, trade_off
from allocator.analyses.study import Study
from allocator.figures import titled, with_unit
from allocator.results.result import Result
from allocator.service.replies import Reply, data
from allocator.service.requests import Design, ProblemRequest
from allocator.service.workbench.design import BUILD_FIELDS, assessed, own_design
from allocator.views.content.measures import in_words
from allocator.views.report.design import trade_off_text
from problems.schema.problem import Problem

SECONDS = 8.0


class TradeOffRequest(ProblemRequest):
    design: Design = None  # the best one, if there is one
    baseline: Design = None

    def answer(self, most_seconds: float) -> Reply:
        study = Study.of(self.problem, min(SECONDS, most_seconds / 2))
        best = Result(status="infeasible", solver="given", seconds=0)
        if self.design is not None:
            best = assessed(study, self.design)
        if not (resource := _resource(self.problem, best)):
            return data(frontier=None)
        greedy, own = greedy_baseline(study), own_design(study, self.baseline)
        found = trade_off(study, resource, best, greedy)
        return data(frontier=found and _view(found, self.problem, best, greedy, own))


def _resource(problem: Problem, best: Result) -> str | None:
    """The minimised one, or else that of the fullest budget."""

    def room(name: str) -> float:
        return problem.budgets[name] / best.used[name] if best.used.get(name) else math.inf

    resources = [*sorted(problem.budgets, key=room), *problem.expanded.resources]
    return problem.minimize or next(iter(resources), None)


def _view(
    frontier: TradeOff, problem: Problem, best: Result, greedy: Result, own: Result | None
) -> dict[str, Any]:
    resource, units = frontier.resource, problem.resource_units

    def mark(design: Result | Point | None) -> dict[str, Any] | None:
        if not design or not design.modules:
            return None
        amount = with_unit(design.used[resource], units.get(resource))
        return {
            "used": design.used[resource],
            "down": design.down,
            "text": f"{resource} {amount}, {problem.measure} {in_words(design)}",
        }

    # Points share most of their builds, so each build is sent once, and points give its number.
    builds = {(each.name, each.build): each for point in frontier.points for each in point.modules}
    numbers = {key: number for number, key in enumerate(builds)}
    return {
        "resource": resource,
        "title": titled(resource, units),
        "about": trade_off_text(frontier, problem, best),
        "is_line": frontier.tolerance is not None,
        "target": problem.target_unreliability,
        "best": mark(best),
        "greedy": mark(greedy),
        "own": mark(own),
        "builds": [each.model_dump(include=BUILD_FIELDS) for each in builds.values()],
        "points": [
            {**(mark(point) or {}), "builds": [numbers[m.name, m.build] for m in point.modules]}
            for point in frontier.points
        ],
    }
