"""One design as the page shows it, beside the design that the user starts from."""

from typing import Any

import numpy as np

from allocator.analyses.evaluate import verdict_on
from allocator.analyses.explain import shares_of_risk
from allocator.analyses.lifetime import at_times, system_over_time
from allocator.analyses.study import Study
from allocator.figures import amount_text, rate_text, share_text, titled
from allocator.inputs.designs import Design
from allocator.results.result import ModuleResult, Result
from allocator.service.workbench.advice import changes, headline
from allocator.views.content.design_table import figure_columns
from allocator.views.content.designs import figure_rows
from allocator.views.content.measures import WORDING
from problems.candidates.catalog import Catalog
from problems.errors import ProblemError
from problems.schema.problem import Problem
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
    before = own or assessed(study, _without_spares(catalog, design))
    shares = shares_of_risk(catalog, catalog.loss(study.candidates_of(design)))
    has_spares = any(each.spares for each in before.modules)
    titles = WORDING[problem.measure].brief_titles
    figures = [each.texts for each in figure_columns(design) if each.title in titles]
    return {
        "headline": headline(before, design, own is not None),
        "changes": changes(before, design, own is not None),
        "before": "my design" if own else "fewest units" if has_spares else "no spares",
        "own_fault": own and own.reason,
        "totals": _totals(problem, before, design),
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


def _totals(problem: Problem, before: Result, design: Result) -> list[list[str]]:
    """Each row ends with its limit, if it has one."""
    limits = {
        titled(name, problem.resource_units): f"≤ {amount_text(most)}"
        + (f" ({share_text(design.used[name] / most)} used)" if most else "")
        for name, most in problem.budgets.items()
    }
    rows = [[*row, limits.get(row[0], "")] for row in figure_rows([before, design])]
    if design.mean_failure_rate is None:
        return rows
    rates = (each.mean_failure_rate for each in (before, design))
    most = f"≤ {rate_text(problem.max_failure_rate)}" if problem.max_failure_rate else ""
    return [
        *rows,
        ["mean failure rate", *("-" if r is None else rate_text(r) for r in rates), most],
    ]


def _without_spares(catalog: Catalog, design: Result) -> dict[str, dict[str, Any]]:
    spares: dict[str, dict[str | None, int]] = {name: {} for name in catalog.names}
    for variant in catalog.variants:
        spares[variant.module][variant.option] = variant.units[0] - variant.required[0]
    return {each.name: _bare(each, spares[each.name]) for each in design.modules}


def _bare(module: ModuleResult, spares: dict[str | None, int]) -> dict[str, Any]:
    """The same kind of unit, and as few as allowed. `spares` are the fewest of each option.

    An option that comes with spares, such as TMR, gives way to one that needs none.
    """
    mix = module.mix or {}
    option = max(mix, key=mix.__getitem__) if mix else module.option
    if spares[option] and 0 in spares.values():
        return {"option": min(spares, key=spares.__getitem__)}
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
