"""The frontier around a solved problem. It can take longer than the solve, so it comes after."""

import math
from typing import Any

from allocator.analyses.explain import Explanation
from allocator.analyses.frontier import Point
from allocator.analyses.review import Review, TradeOff
from allocator.figures import titled, with_unit
from allocator.results.result import Result
from allocator.service.replies import Reply, data
from allocator.service.requests import Design, ProblemRequest
from allocator.service.workbench.design import BUILD_FIELDS, assessed, own_design
from allocator.views.content.measures import in_words
from allocator.views.report.design import trade_off_text
from problems.candidates.catalog import Catalog

SECONDS = 8.0


class TradeOffRequest(ProblemRequest):
    design: Design = None  # the best one, if there is one
    baseline: Design = None

    def answer(self, most_seconds: float) -> Reply:
        problem, catalog = self.problem, Catalog(self.problem)
        best = Result(status="infeasible", solver="given", seconds=0)
        if self.design is not None:
            best = assessed(catalog, self.design)

        def room(name: str) -> float:
            return problem.budgets[name] / best.used[name] if best.used.get(name) else math.inf

        # A review's trade-off is against the objective, or else the first budget: here the fullest.
        budgets = {name: problem.budgets[name] for name in sorted(problem.budgets, key=room)}
        ordered = problem.model_copy(update={"budgets": budgets})
        review = Review(ordered, "auto", min(SECONDS, most_seconds / 2))
        review.explanation = Explanation(result=best)  # so that it is not solved again
        found = review.trade_off
        return data(frontier=found and _view(found, review, own_design(catalog, self.baseline)))


def _view(frontier: TradeOff, review: Review, own: Result | None) -> dict[str, Any]:
    resource, units = frontier.resource, review.problem.resource_units

    def mark(design: Result | Point | None) -> dict[str, Any] | None:
        if not design or not design.modules:
            return None
        amount = with_unit(design.used[resource], units.get(resource))
        return {
            "used": design.used[resource],
            "down": design.down,
            "text": f"{resource} {amount}, {review.problem.measure} {in_words(design)}",
        }

    # Points share most of their builds, so each build is sent once, and points give its number.
    builds = {(each.name, each.build): each for point in frontier.points for each in point.modules}
    numbers = {key: number for number, key in enumerate(builds)}
    return {
        "resource": resource,
        "title": titled(resource, units),
        "about": trade_off_text(frontier, review),
        "is_line": frontier.tolerance is not None,
        "target": review.problem.target_unreliability,
        "best": mark(review.result),
        "greedy": mark(review.greedy),
        "own": mark(own),
        "builds": [each.model_dump(include=BUILD_FIELDS) for each in builds.values()],
        "points": [
            {**(mark(point) or {}), "builds": [numbers[m.name, m.build] for m in point.modules]}
            for point in frontier.points
        ],
    }
