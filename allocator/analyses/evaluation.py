"""The figures of a design that is given, not searched for."""

import time

from allocator.designs import Design, builds_of, outside_ranges
from allocator.figures import amount_text, reliability_text
from allocator.results import Result, design_fields, unreliability_of
from problems.assessment import assess
from problems.catalog import Catalog
from problems.schema import Problem


def evaluate(problem: Problem, design: Design = None) -> Result:
    """Assess `design`: units by module name, a list of units, a result, or a file of one of them.

    The status is `feasible` if it meets the requirements, and else `infeasible`, with a reason.
    """
    started = time.perf_counter()
    catalog = Catalog(problem)
    builds = builds_of(catalog, design)
    assessment = assess(catalog, builds)
    faults = outside_ranges(catalog, builds) + [
        f"it uses {amount_text(assessment.used[name])} of {name}, "
        f"over the budget of {amount_text(problem.budgets[name])}"
        for name in assessment.over_budget
    ]
    if assessment.misses_target:
        target = reliability_text(unreliability_of(problem.loss_limit))
        faults.append(f"it misses the target of {target}")
    return Result(
        status="infeasible" if faults else "feasible",
        solver="given",
        objective=problem.minimize or problem.maximize or "reliability",
        reason=f"This design falls short: {'; '.join(faults)}." if faults else None,
        seconds=time.perf_counter() - started,
        **design_fields(catalog, builds, assessment),
    )
