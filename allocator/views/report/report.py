"""The design-review page, and its plots alone."""

import datetime
import json
from typing import Any

from allocator.analyses.review import Review
from allocator.analyses.solve.solve import DEFAULT_TIME_LIMIT
from problems.errors import ProblemError, suggestion
from problems.schema.problem import Problem

PLOTS = ("frontier", "reliability", "shares")
FORMATS = ("svg", "png")


def report(
    problem: Problem, solver: str = "auto", time_limit: float | None = DEFAULT_TIME_LIMIT
) -> str:
    """One self-contained HTML page."""
    return page(Review(problem, solver, time_limit))


def plot(
    problem: Problem,
    kind: str = "frontier",
    format: str = "svg",
    time_limit: float | None = DEFAULT_TIME_LIMIT,
) -> bytes:
    """The `frontier`, the `reliability` over time, or the modules' `shares` of the risk."""
    from allocator.views.report.plot import drawn

    for field, value, known in (("kind", kind, PLOTS), ("format", format.casefold(), FORMATS)):
        if value not in known:
            raise ProblemError(f"{field}: unknown {field} {value!r}{suggestion(value, known)}")
    picture = drawn(Review(problem, "auto", time_limit, alternatives=0), kind, format.casefold())
    if picture is None:
        raise ProblemError(f"kind: this problem has no {kind} to plot")
    return picture


def page(review: Review) -> str:
    from jinja2 import Environment, PackageLoader, StrictUndefined
    from markupsafe import Markup

    from allocator import __version__, figures
    from allocator.views.report.blocks import blocks_of
    from allocator.views.report.plot import drawn, inline
    from allocator.views.terminal import designs, explanation
    from allocator.views.terminal.printing import filled_columns

    problem, result = review.problem, review.result
    pictures = {kind: drawn(review, kind, "svg") for kind in PLOTS}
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
        filled_columns=filled_columns,
        goal=designs.goal_text(problem),
        verdict=designs.verdict_text(result),
        saving=designs.against_greedy(problem, review.greedy, result) if result.acceptable else "",
        target=problem.target_unreliability,
        sections=explanation.sections(review.explanation) if result.acceptable else [],
        blocks=blocks_of(problem, result) if result.acceptable else None,
        plots={kind: Markup(inline(svg, kind)) for kind, svg in pictures.items() if svg},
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
