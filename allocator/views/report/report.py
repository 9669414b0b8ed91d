"""The design-review page."""

import datetime
import json
from typing import Any

from allocator import figures
from allocator.analyses.review import Review
from allocator.analyses.solve.solve import DEFAULT_TIME_LIMIT
from allocator.inputs.designs import Design
from allocator.inputs.load import ProblemSource, as_problem
from allocator.views.report.plot import PLOTS
from problems.schema.problem import Problem


def report(
    problem: ProblemSource,
    solver: str = "auto",
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    *,
    baseline: Design = None,
    resize: bool = False,
) -> str:
    """One self-contained HTML page. `baseline` and `resize` are as for `solve`."""
    return page(Review(as_problem(problem), solver, time_limit, baseline=baseline, resize=resize))


def page(review: Review) -> str:
    from jinja2 import Environment, PackageLoader, StrictUndefined
    from markupsafe import Markup

    from allocator.version import __version__
    from allocator.views.content import baseline, designs, explanation, measures
    from allocator.views.content.blocks import filled_columns
    from allocator.views.report.blocks import blocks_of
    from allocator.views.report.drawing import has_plot, inline, picture

    problem, result = review.problem, review.result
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
        figures=figures,
        baseline=baseline,
        measures=measures,
        wording=measures.WORDING[problem.measure],
        has_functions=any(each.fields["model"] for each in problem.expanded.variants),
        filled_columns=filled_columns,
        goal=designs.goal_text(problem),
        verdict=designs.verdict_text(result),
        saving=designs.against_greedy(problem, review.greedy, result) if result.acceptable else "",
        target=problem.target_unreliability,
        sections=explanation.sections(review.explanation) if result.acceptable else [],
        blocks=blocks_of(problem, result) if result.acceptable else None,
        plots={kind: Markup(inline(svg, kind)) for kind, svg in pictures.items()},
        inputs=problem_text(problem),
        version=__version__,
        today=datetime.date.today().isoformat(),
    )


def problem_text(problem: Problem) -> str:
    """As a JSON file, with a line for each module."""

    def text(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False)

    data: dict[str, Any] = {"version": 1} | problem.model_dump(mode="json", exclude_defaults=True)
    modules = ",\n    ".join(map(text, data.pop("modules")))
    fields = "".join(f"  {text(field)}: {text(value)},\n" for field, value in data.items())
    return f'{{\n{fields}  "modules": [\n    {modules}\n  ]\n}}\n'
