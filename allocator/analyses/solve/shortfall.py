"""Why a problem has no design, and what would do. Each figure comes from solving a looser one."""

import math
from typing import Any

from allocator.figures import amount_text, downtime_text, reliability_text
from allocator.results.measured import Measured, measured
from allocator.results.result import Shortfall
from problems.candidates.caps import Cap, cap_below_target
from problems.candidates.catalog import Catalog
from problems.candidates.compiler import compile_with_stand_ins
from problems.errors import ProblemError
from problems.losses import unreliability_of
from problems.recheck import Recheck, recheck
from problems.schema.problem import TARGET_FIELDS, Problem
from solvers import auto
from solvers.deadline import Deadline
from solvers.stand_ins import solve_listed

MOST_CAUSES_SHOWN = 5


def explain_infeasible(problem: Problem, deadline: Deadline) -> tuple[str, Shortfall]:
    """The `reason` and `shortfall` of a Result."""
    proven = True

    def best(**changes: Any) -> Recheck | None:
        nonlocal proven
        catalog = Catalog(problem.model_copy(update={"maximize": None, **changes}))
        try:
            compiled = compile_with_stand_ins(catalog, deadline.overdue)
            outcome, _ = solve_listed(auto.solve, catalog, compiled, deadline)
        except ProblemError:  # without its budget, too large to list
            proven = False
            return None
        proven &= outcome.status in ("optimal", "infeasible")
        return (
            None
            if outcome.design is None
            else recheck(catalog, compiled.candidates[outcome.design])
        )

    def without(*lifted: str) -> dict[str, float]:
        return {name: most for name, most in problem.budgets.items() if name not in lifted}

    cap = cap_below_target(problem, deadline.overdue)
    within = best(minimize=None, **dict.fromkeys(TARGET_FIELDS))
    none_fits = within is None and proven
    least = {
        name: found.used[name]
        for name in problem.budgets
        if not cap and (found := best(minimize=name, budgets=without(name)))
    }
    joint: dict[str, float] = {}
    if not cap and not least and len(problem.budgets) > 1:
        # Settle the budgets in turn, each as low as those before it allow.
        settled: dict[str, float] = {}
        for name, most in problem.budgets.items():
            if not (found := best(minimize=name, budgets=dict(settled))):
                break
            settled[name] = max(most, found.used[name])
        else:
            joint = {name: new for name, new in settled.items() if new > problem.budgets[name]}
    reached = measured(within.loss if within else None, problem.measure)
    figures: dict[str, Any] = {f"best_{field}": value for field, value in reached.items()}
    shortfall = Shortfall(
        **figures,
        least_budgets=least,
        joint_budgets=joint,
        proven=proven,
    )
    reason = _in_words(problem, Measured(**reached), shortfall, none_fits, cap)
    if within and within.module_loss.max() > 10:
        weakest = problem.modules[within.module_loss.argmax()].name
        state = "sure to fail" if problem.measure == "reliability" else "always down"
        reason += f" Module {weakest!r} is all but {state}: is its rate in the unit you meant?"
    return reason, shortfall


def _in_words(
    problem: Problem, reached: Measured, shortfall: Shortfall, none_fits: bool, cap: Cap | None
) -> str:
    def raises(budgets: dict[str, float]) -> list[str]:
        return [
            f"the {name} budget from {amount_text(problem.budgets[name])} to {amount:.15g}"
            for name, amount in budgets.items()
        ]

    sentences = ["No design meets the requirements."]
    if none_fits:
        sentences = ["No design fits the budgets, even with the fewest units."]
    elif reached.down is not None:
        target = reliability_text(unreliability_of(problem.loss_limit))
        best = reliability_text(reached.down, reached.up)
        if reached.downtime is not None:
            best += f" (down {downtime_text(reached.downtime)} a year)"
        limits = "the budgets" if problem.budgets else "the limits on units"
        sentences = [
            f"The target is {target}, and the best {problem.measure} within {limits} is {best}."
        ]
    if cap:
        sentences.append(_cap_in_words(cap, problem.measure))
    elif shortfall.least_budgets:
        sentences.append(f"Raise {', or '.join(raises(shortfall.least_budgets))}.")
    elif shortfall.joint_budgets:
        sentences.append(f"Raise {' and '.join(raises(shortfall.joint_budgets))}.")
    elif shortfall.proven:
        sentences.append("No budget is enough: allow more units, or use better ones.")
    if not shortfall.proven:
        sentences.append("These figures are the best that were found, and are not proven.")
    return " ".join(sentences)


def _cap_in_words(cap: Cap, measure: str) -> str:
    causes = [f"{' and '.join(fields)} in module {name!r}" for name, fields in cap.causes.items()]
    if len(causes) > MOST_CAUSES_SHOWN:
        causes[MOST_CAUSES_SHOWN:] = [f"and {len(causes) - MOST_CAUSES_SHOWN:,} more"]
    most = reliability_text(unreliability_of(cap.loss), math.exp(-cap.loss))
    return f"Whatever the spares and budgets, {measure} is capped at {most} by {', '.join(causes)}."
