"""One design as the page shows it, beside the design that the user starts from."""

from typing import Any

import numpy as np

from allocator.analyses.evaluate import verdict_on
from allocator.analyses.explain import shares_of_risk
from allocator.analyses.lifetime import at_times, system_over_time
from allocator.analyses.study import Study
from allocator.figures import amount_text, share_text, titled
from allocator.inputs.designs import Design
from allocator.results.result import ModuleResult, Result
from allocator.service.workbench.advice import changes, headline
from allocator.views.content.design_table import figure_columns
from allocator.views.content.designs import figure_rows
from allocator.views.content.measures import WORDING
from problems.errors import ProblemError
from problems.schema.quantities import HOURS_A_YEAR

BUILD_FIELDS = {"name", "units", "required", "scheme", "option", "mix"}
TIMES = np.linspace(0, 1, 41)  # shares of the mission


def assessed(study: Study, design: Design) -> Result:
    return verdict_on(study, study.candidates_of(design))


def own_design(study: Study, baseline: Design) -> Result | None:
    try:
        return None if baseline is None else assessed(study, baseline)
    except ProblemError as error:
        raise error.within("my design") from None


def design_view(study: Study, design: Result, own: Result | None) -> dict[str, Any]:
    problem, catalog = study.problem, study.catalog
    before = own or assessed(study, {each.name: _bare(each) for each in design.modules})
    shares = shares_of_risk(catalog, catalog.loss(study.candidates_of(design)))
    has_spares = any(each.spares for each in before.modules)
    limits = {
        titled(name, problem.resource_units): f"≤ {amount_text(most)}"
        for name, most in problem.budgets.items()
    }
    titles = WORDING[problem.measure].brief_titles
    figures = [each.texts for each in figure_columns(design) if each.title in titles]
    return {
        "headline": headline(before, design, own is not None),
        "changes": changes(before, design, own is not None),
        "before": "my design" if own else "fewest units" if has_spares else "no spares",
        "own_fault": own and own.reason,
        "totals": [[*row, limits.get(row[0], "")] for row in figure_rows([before, design])],
        "titles": titles,
        "modules": [
            {
                "build": module.model_dump(include=BUILD_FIELDS),
                "text": module.build,
                "cells": cells,
                "share": share,
                "share_text": share_text(share),
            }
            for module, share, *cells in zip(design.modules, shares, *figures, strict=False)
        ],
        "curves": _curves(study, before, design) if problem.measure == "reliability" else None,
    }


def _bare(module: ModuleResult) -> dict[str, Any]:
    """The same kind of unit, and as few as the problem allows."""
    mix = module.mix or {}
    option = max(mix, key=mix.__getitem__) if mix else module.option
    return {"option": option, "required": module.required}


def _curves(study: Study, before: Result, after: Result) -> dict[str, Any]:
    def over_time(design: Result) -> Any:
        system = system_over_time(study.catalog, study.candidates_of(design))
        return np.exp(-at_times(system, 1, TIMES)[0]).tolist()

    mission = study.problem.mission
    unit, end = ("hours", mission) if mission else ("share of the mission", 1.0)
    if end >= HOURS_A_YEAR:
        unit, end = "years", end / HOURS_A_YEAR
    return {
        "unit": unit,
        "times": (TIMES * end).tolist(),
        "before": over_time(before),
        "after": over_time(after),
    }
