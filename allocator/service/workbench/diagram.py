"""The block diagram of a problem that is still being typed, drawn by the report's code."""

from contextlib import suppress
from functools import cache
from typing import TYPE_CHECKING, Any

from allocator.results.result import ModuleResult, Result
from allocator.service.replies import Reply, data
from allocator.views.report.blocks import blocks_of
from problems.errors import ProblemError
from problems.schema import quantities
from problems.schema.problem import Problem
from problems.schema.record import Record

if TYPE_CHECKING:
    from jinja2 import Environment

_MARKUP = """{% from "blocks.html" import block %}
<svg width="0" height="0" style="position: absolute" aria-hidden="true">
<marker id="arrow" viewBox="0 0 10 10" refX="10" refY="5" markerWidth="6" markerHeight="6"
 orient="auto"><path d="M0 0L10 5L0 10z"/></marker></svg>
<div class="diagram">{{ block(blocks) }}</div>"""


class DiagramRequest(Record):
    draft: dict[str, Any]  # a problem, with any faults
    builds: list[ModuleResult] | None = None  # of a design; without it, the fewest units

    def answer(self, most_seconds: float) -> Reply:
        try:
            problem = Problem.model_validate(self.draft)
            warnings = problem.warnings
        except ProblemError:
            problem, warnings = _outline(self.draft), []
        builds = self.builds or _fewest(problem)
        if [each.name for each in builds] != [each.name for each in problem.modules]:
            raise ProblemError("builds: must be those of the problem's modules, in their order")
        design = Result(status="feasible", solver="given", seconds=0, modules=builds)
        templates = _templates()
        return data(
            markup=templates.from_string(_MARKUP).render(blocks=blocks_of(problem, design)),
            style=templates.get_template("page.css").render(),
            warnings=warnings,
        )


def _outline(draft: dict[str, Any]) -> Problem:
    """Only what the picture shows, so that a missing rate or goal does not stop it."""
    modules = draft.get("modules")
    if isinstance(modules, list):
        modules = [_outlined(each) if isinstance(each, dict) else each for each in modules]
    logic = {field: draft[field] for field in ("structure", "blocks") if field in draft}
    return Problem.model_validate({"modules": modules, **logic})


def _outlined(module: dict[str, Any]) -> dict[str, Any]:
    outlined = {"name": module.get("name"), "reliability": 1}
    with suppress(ValueError):
        outlined["required"] = quantities.whole(1)(module.get("required"))
    return outlined


def _fewest(problem: Problem) -> list[ModuleResult]:
    first_variants = {each.module: each for each in reversed(problem.expanded.variants)}
    return [
        ModuleResult(
            name=variant.module,
            units=variant.units[0],
            required=variant.required[0],
            scheme=variant.scheme.standby,
        )
        for variant in (first_variants[module.name] for module in problem.modules)
    ]


@cache
def _templates() -> "Environment":
    from jinja2 import Environment, PackageLoader, StrictUndefined

    return Environment(
        loader=PackageLoader("allocator.views.report", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
