"""The user's own design, to set beside the best one."""

from dataclasses import replace
from typing import TypeVar

from allocator.analyses.evaluate import faults_of
from allocator.analyses.study import Study
from allocator.inputs.designs import Design
from allocator.results.design import design_fields
from allocator.results.result import OwnDesign
from problems.candidates.catalog import Catalog
from problems.errors import ProblemError
from problems.schema.expansion.variants import Variant
from problems.schema.module import Module, Option, Range
from problems.schema.problem import Problem

Part = TypeVar("Part", bound=Option)


def with_baseline(study: Study, baseline: Design, resize: bool) -> tuple[Study, OwnDesign | None]:
    """The study to solve, and the user's own design as that judges it."""
    if baseline is None and not resize:
        return study, None
    try:
        # Read before the units are freed, so that a count which is left out is the fixed one.
        study, design = study.given(
            _fitted_options(study.problem) if baseline is None else baseline
        )
    except ProblemError as error:
        raise error.within("resize" if baseline is None else "baseline") from None
    if resize:  # other things can then be built, so it takes another catalog
        capped, problem = _capped(study.problem), study.problem.spelt_out()
        modules = [_freed(each, each.name in capped) for each in problem.modules]
        freed = problem.model_copy(update={"modules": modules})
        study = replace(study, problem=freed, catalog=Catalog(freed))
    checked = study.recheck(design)
    fields = design_fields(study.catalog, design, checked)
    return study, OwnDesign(**fields, faults=faults_of(study.catalog, design, checked))


def _fitted_options(problem: Problem) -> dict[str, dict[str, str]]:
    """Of several options, the one that is fitted is the one with fixed units."""
    if not any(isinstance(each.fields["units"], int) for each in problem.expanded.variants):
        raise ProblemError(
            "no module has a fixed number of units, so there is no design to start from; give "
            "the units that are fitted, as in units: 2, or a baseline"
        )
    choices = {}
    for module in (each for each in problem.expanded.modules if len(each.options or ()) > 1):
        fixed = [each.name for each in module.options or () if isinstance(each.units, int)]
        if len(fixed) != 1:
            raise ProblemError(
                f"module {module.name!r}: has several options; name the one that is fitted in a "
                "baseline, or give fixed units to that one alone"
            )
        choices[module.name] = {"option": fixed[0]}
    return choices


def _capped(problem: Problem) -> set[str]:
    """The modules that may only lose units.

    A function or a formula of the user's is not known to hold for more. And where other modules'
    spares count against the goal, one whose spares are free would have no best number.
    """
    limited = problem.limited

    def is_free(variant: Variant) -> bool:
        per_unit, _, per_spare, per_crosspoint = variant.uses
        uses = filter(None, (per_unit, per_spare, per_crosspoint))
        return not any(amounts.get(name) for amounts in uses for name in limited)

    return {
        each.module
        for each in problem.expanded.variants
        if each.fields["model"] or each.fields["overhead"] or (limited and is_free(each))
    }


def _freed(module: Module, capped: bool) -> Module:
    options = module.options or ()

    def freed(part: Part) -> Part:
        if not isinstance(part.units, int):
            return part
        return part.model_copy(update={"units": Range(max=part.units) if capped else None})

    return freed(module).model_copy(update={"options": tuple(map(freed, options)) or None})
