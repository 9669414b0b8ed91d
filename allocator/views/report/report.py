"""The design-review page."""

import datetime

from allocator import figures
from allocator.analyses.review import Review, warnings_of
from allocator.analyses.study import DEFAULT_TIME_LIMIT
from allocator.inputs.designs import Design
from allocator.inputs.load import ProblemSource, as_problem
from allocator.views.report.plot import PLOTS


def report(
    problem: ProblemSource,
    solver: str = "auto",
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    *,
    baseline: Design = None,
    resize: bool = False,
) -> str:
    """Write a design review as one HTML page that works offline.

    Args:
        problem: A `Problem`, the path of a problem file, or its fields as a dict.
        solver: For the best design, as for `solve`.
        time_limit: Seconds for all of the work. None means no limit.
        baseline: A design of your own to set beside the best one, in any form that `evaluate`
            takes.
        resize: Take the problem's fixed `units` as your own design, and let the solver change them.

    Returns:
        The text of the page.

    Raises:
        ProblemError: The input is wrong, or is past a size limit.
    """
    return page(Review(as_problem(problem), solver, time_limit, baseline=baseline, resize=resize))


def page(review: Review) -> str:
    from jinja2 import Environment, PackageLoader, StrictUndefined
    from markupsafe import Markup

    from allocator.version import __version__
    from allocator.views.content import baseline, designs, explanation, measures
    from allocator.views.content.blocks import TextTable
    from allocator.views.report import assumptions, columns, design, inputs
    from allocator.views.report.blocks import blocks_of
    from allocator.views.report.drawing import has_plot, inline, picture

    problem, result = review.problem, review.result
    title = problem.name or "Redundancy allocation"
    pictures = {kind: picture(review, kind, "svg") for kind in PLOTS if has_plot(review, kind)}
    templates = Environment(
        loader=PackageLoader("allocator.views.report", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return templates.get_template("page.html").render(
        review=review,
        problem=problem,
        result=result,
        warnings=warnings_of(result),
        figures=figures,
        baseline=baseline,
        measures=measures,
        has_functions=any(each.fields["model"] for each in problem.expanded.variants),
        TextTable=TextTable,
        stays_whole=columns.stays_whole,
        fitted=columns.fitted,
        columns_of=columns.columns_of,
        design=design,
        assumptions=assumptions.assumption_columns(review),
        goal=designs.goal_text(problem),
        verdict=designs.verdict_text(result),
        saving=designs.against_greedy(problem, review.greedy, result) if result.acceptable else "",
        target=problem.target_unreliability,
        sections=explanation.sections(review.explanation) if result.acceptable else [],
        blocks=blocks_of(problem, result) if result.acceptable else None,
        plots={kind: Markup(inline(svg, kind)) for kind, svg in pictures.items()},
        inputs=inputs,
        title=title,
        # Every character is escaped, so that no name can end the style sheet's string.
        footer="".join(f"\\{ord(each):06x}" for each in title[:80]),
        version=__version__,
        today=datetime.date.today().isoformat(),
    )
