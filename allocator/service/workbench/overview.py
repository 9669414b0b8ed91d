"""All that the page shows of a solved problem, in words that are ready to print."""

import math
from collections.abc import Callable
from typing import Any

import allocator
from allocator.analyses.frontier import Point
from allocator.analyses.review import Review
from allocator.figures import duration_text, share_text, titled, with_unit
from allocator.results.result import Result
from allocator.service.replies import Reply, data
from allocator.service.requests import Design, Request, Search
from allocator.service.workbench.design import BUILD_FIELDS, assessed, design_view, own_design
from allocator.views.content.designs import against_greedy, goal_text, verdict_text
from allocator.views.content.measures import in_words, up_text
from allocator.workers import tell
from problems.candidates.catalog import Catalog
from problems.schema.problem import Problem

SIDE_SECONDS = 5.0  # each, for the greedy rule and the frontier
HOPELESS = 0.01  # a best design that is up with a smaller chance is more likely a slip


class OverviewRequest(Search):
    baseline: Design = None

    def answer(self, most_seconds: float) -> Reply:
        problem, catalog = self.problem, Catalog(self.problem)
        own = own_design(catalog, self.baseline)
        tell("Searching")
        result = allocator.solve(problem, "auto", self.seconds(0.8 * most_seconds), _gap_teller())
        tell("Working out the figures and the trade-off")
        review = _review(problem, result, min(SIDE_SECONDS, 0.1 * most_seconds))
        mission = problem.mission if problem.measure == "reliability" else None
        return data(
            status=result.status,
            measure=problem.measure,
            goal=goal_text(problem) + (f", over {duration_text(mission)}" if mission else ""),
            warnings=problem.warnings or _hopeless(result),
            verdict=verdict_text(result),
            saving=against_greedy(problem, review.greedy, result) if result.acceptable else "",
            design=design_view(catalog, result, own) if result.modules else None,
            frontier=None if result.stopped else _frontier(review, own),
        )


class PointRequest(Request):
    """A point of the frontier, in as much detail as the best design."""

    design: Design
    baseline: Design = None

    def answer(self, most_seconds: float) -> Reply:
        catalog = Catalog(self.problem)
        design = assessed(catalog, self.design)
        view = design_view(catalog, design, own_design(catalog, self.baseline))
        return data(design=view, verdict=design.reason or "It meets the requirements.")


def _gap_teller() -> Callable[[float], None]:
    told = ""

    def on_gap(gap: float) -> None:
        nonlocal told
        if (text := share_text(max(gap, 0))) != told:
            told = text
            tell(f"Searching: gap {text} between the best design so far and the bound")

    return on_gap


def _hopeless(result: Result) -> list[str]:
    if result.up is None or result.up >= HOPELESS:
        return []
    return [
        f"the {result.measure} of even the best design is {up_text(result)}; check the rates, "
        "the times and their units"
    ]


def _review(problem: Problem, result: Result, seconds: float) -> Review:
    """Of a result that is known. Its frontier is against the first budget: the fullest one."""

    def room(name: str) -> float:
        used = result.used.get(name)
        return problem.budgets[name] / used if used else math.inf

    budgets = {name: problem.budgets[name] for name in sorted(problem.budgets, key=room)}
    review = Review(problem.model_copy(update={"budgets": budgets}), "auto", seconds)
    review.explanation = allocator.Explanation(result=result)
    return review


def _frontier(review: Review, own: Result | None) -> dict[str, Any] | None:
    if not (frontier := review.frontier):
        return None
    resource, units = frontier.resources[0], review.problem.resource_units

    def mark(design: Result | Point | None) -> dict[str, Any] | None:
        if not design or not design.modules:
            return None
        amount = with_unit(design.used[resource], units.get(resource))
        return {
            "used": design.used[resource],
            "down": design.down,
            "text": f"{resource} {amount}, {frontier.measure} {in_words(design)}",
        }

    # Points share most of their builds, so each build is sent once, and points give its number.
    builds = {(each.name, each.build): each for point in frontier.points for each in point.modules}
    numbers = {key: number for number, key in enumerate(builds)}
    return {
        "resource": resource,
        "title": titled(resource, units),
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
