"""Why a problem has no design, and what would do. Each figure answers a looser question."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR
from typing import Any

from allocator.analyses.study import Study
from allocator.figures import (
    amount_text,
    ceiling_text,
    rate_text,
    reached_text,
)
from allocator.results.measured import measured
from allocator.results.result import Shortfall
from problems.candidates.caps import Cap, cap_below_target
from problems.errors import ProblemError, cut_short
from problems.losses import MOST_EXACT_LOSS, loss_of
from problems.models.scheme import Measure
from problems.question import Budget, Question
from problems.recheck import Recheck
from problems.schema.problem import Problem
from problems.tolerances import SUM_ROUNDING
from solvers import solve as loop

MOST_CAUSES_SHOWN = 5


class _Loosening:
    """Answers looser questions, and notes whether every answer was proven."""

    def __init__(self, study: Study) -> None:
        self._study, self._question, self.proven = study, study.question, True

    def most_reliable(self) -> Recheck | None:
        """Within the budgets."""
        return self._best(self._question.for_most_reliable())

    def least_budgets(self) -> dict[str, float]:
        """For each budget that can do it alone, the least that lets a design meet the target."""
        least = {}
        for name, most in self._question.budgets.items():
            if found := self._best(self._question.without(Budget(name, most).name).for_least(name)):
                least[name] = found.used[name]
        return least

    def joint_budgets(self) -> dict[str, float]:
        """Settle the budgets in turn, each as low as those before it allow. Those that rose."""
        budgets, settled = self._question.budgets, self._question.without_budgets()
        for name, most in budgets.items():
            if not (found := self._best(settled.for_least(name))):
                return {}
            settled = settled.within(Budget(name, max(most, found.used[name])))
        return {name: new for name, new in settled.budgets.items() if new > budgets[name]}

    def _best(self, question: Question) -> Recheck | None:
        study = self._study.asking(question)
        try:
            found = loop.solve(study.catalog, question, "auto", study.deadline)
        except ProblemError:  # without its budget, too large to list
            self.proven = False
            return None
        self.proven &= found.outcome.status in ("optimal", "infeasible")
        return None if found.design is None else study.recheck(found.design)


def explain_infeasible(study: Study) -> tuple[str, Shortfall]:
    """The `reason` and `shortfall` of a Result."""
    problem, looser = study.problem, _Loosening(study)
    cap = cap_below_target(study.catalog, study.question, study.deadline.overdue)
    within = looser.most_reliable()
    none_fits = within is None and looser.proven
    least = {} if cap else looser.least_budgets()
    joint = {} if cap or least or len(problem.budgets) < 2 else looser.joint_budgets()
    shortfall = Shortfall(
        **(_best_figures(within.loss, problem.measure) if within else {}),
        least_budgets=least,
        joint_budgets=joint,
        proven=looser.proven,
    )
    sentences = (
        _what_is_missed(problem, within, none_fits),
        *_what_would_do(problem, shortfall, cap),
    )
    reason = " ".join(sentences)
    if within and within.module_loss.max() > 10:
        weakest = problem.modules[within.module_loss.argmax()].name
        state = "sure to fail" if problem.measure == "reliability" else "always down"
        reason += f" Module {weakest!r} is all but {state}: is its rate in the unit you meant?"
    return reason, shortfall


def _best_figures(loss: float, measure: Measure) -> dict[str, Any]:
    """Where the nearest float would be out of reach as a target, they are the next one to it."""
    figures: dict[str, Any] = dict(measured(loss, measure))
    up, down, least = figures[measure], figures[f"un{measure}"], loss * (1 - SUM_ROUNDING)
    while loss_of(up) < least:
        up = math.nextafter(up, 0)
    while down < 1 and -math.log1p(-down) < least:
        down = math.nextafter(down, 1)
    figures |= {measure: up, f"un{measure}": down}
    return {f"best_{field}": value for field, value in figures.items()}


def _what_is_missed(problem: Problem, best: Recheck | None, none_fits: bool) -> str:
    if none_fits:
        return "No design fits the budgets, even with the fewest units."
    if best is None:
        return "No design meets the requirements."
    limits = "the budgets" if problem.budgets else "the limits on units"
    if problem.max_failure_rate and problem.mission and best.loss <= MOST_EXACT_LOSS:
        target = rate_text(problem.max_failure_rate, ROUND_FLOOR)
        reached = rate_text(best.loss / problem.mission)
        return f"The target is {target}, and the lowest failure rate within {limits} is {reached}."
    target = ceiling_text(problem.loss_limit)
    reached = reached_text(best.loss, measured(best.loss, problem.measure).get("downtime"))
    return f"The target is {target}, and the best {problem.measure} within {limits} is {reached}."


def _what_would_do(problem: Problem, shortfall: Shortfall, cap: Cap | None) -> list[str]:
    def raises(budgets: dict[str, float]) -> list[str]:
        return [
            f"the {name} budget from {amount_text(problem.budgets[name])} to "
            f"{amount_text(amount, ROUND_CEILING)}"
            for name, amount in budgets.items()
        ]

    sentences = []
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
    return sentences


def _cap_in_words(cap: Cap, measure: str) -> str:
    causes = [f"{' and '.join(fields)} in module {name!r}" for name, fields in cap.causes.items()]
    causes, most = cut_short(causes, MOST_CAUSES_SHOWN), reached_text(cap.loss)
    return f"Whatever the spares and budgets, {measure} is capped at {most} by {', '.join(causes)}."
