"""All that the page shows of a solved problem, in words that are ready to print."""

from collections.abc import Callable

from allocator.analyses.compare import greedy_baseline
from allocator.analyses.review import warnings_of
from allocator.analyses.solve.solve import answer
from allocator.analyses.study import Study
from allocator.figures import duration_text, share_text
from allocator.service.replies import Reply, data
from allocator.service.requests import Design, ProblemRequest, TimedRequest
from allocator.service.workbench.design import assessed, design_view, own_design
from allocator.views.content.baseline import against_uniform
from allocator.views.content.designs import against_greedy, goal_text, verdict_text
from allocator.workers import tell
from problems.schema.problem import Origin

GREEDY_SECONDS = 5.0


class OverviewRequest(TimedRequest):
    baseline: Design = None
    from_report: bool = False

    def answer(self, most_seconds: float) -> Reply:
        problem = self.problem.with_origin(Origin(from_report=self.from_report))
        study = Study.of(problem, self.seconds(0.9 * most_seconds), _gap_teller())
        own = own_design(study, self.baseline)
        tell("Searching")
        result = answer(study)
        tell("Working out the figures")
        greedy = greedy_baseline(study.until(study.deadline.within(GREEDY_SECONDS)))
        mission = problem.mission if problem.measure == "reliability" else None
        return data(
            status=result.status,
            measure=problem.measure,
            goal=goal_text(problem) + (f", over {duration_text(mission)}" if mission else ""),
            warnings=warnings_of(result),
            verdict=verdict_text(result),
            saving=against_greedy(problem, greedy, result) if result.acceptable else "",
            uniform=against_uniform(result),
            design=design_view(study, result, own) if result.modules else None,
            has_trade_off=bool(study.catalog.resources) and not result.stopped,
        )


class PointRequest(ProblemRequest):
    """A point of the frontier, in as much detail as the best design."""

    design: Design
    baseline: Design = None

    def answer(self, most_seconds: float) -> Reply:
        study = Study.of(self.problem)
        design = assessed(study, self.design)
        view = design_view(study, design, own_design(study, self.baseline))
        return data(design=view, verdict=design.reason or "It meets the requirements.")


def _gap_teller() -> Callable[[float], None]:
    told = ""

    def on_gap(gap: float) -> None:
        nonlocal told
        if (text := share_text(max(gap, 0))) != told:
            told = text
            tell(f"Searching: gap {text} between the best design so far and the bound")

    return on_gap
