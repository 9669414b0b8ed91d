"""Results as tables for a terminal. Users' names go in as Text, so they are never markup."""

import io
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console, Group, RenderableType
from rich.table import Table
from rich.text import Text

from allocator.comparison import Comparison, Saving, saving_over
from allocator.figures import (
    amount_text,
    reliability_text,
    seconds_text,
    share_text,
    unreliability_text,
)
from allocator.results import ModuleResult, Result, unreliability_of
from problems.schema import Problem

MOST_STEPS_SHOWN = 40

_COLOURS = {"optimal": "green", "feasible": "yellow", "infeasible": "red", "unknown": "red"}


def as_text(view: RenderableType) -> str:
    page = io.StringIO()
    Console(file=page, width=1000, force_jupyter=False, color_system=None).print(view)
    return "\n".join(line.rstrip() for line in page.getvalue().splitlines())


def table(header: Sequence[str], *sections: Iterable[Sequence[str]], left: int = 1) -> Table:
    """The first `left` columns are words; the others are figures."""
    grid = Table(box=box.HORIZONTALS, show_edge=False, pad_edge=False, collapse_padding=True)
    for place, title in enumerate(header):
        grid.add_column(Text(title), justify="left" if place < left else "right", overflow="fold")
    for rows in sections:
        for row in rows:
            grid.add_row(*map(Text, row))
        grid.add_section()
    return grid


def heading(problem: Problem) -> Text:
    limits = [f"{name} <= {amount_text(most)}" for name, most in problem.budgets.items()]
    if problem.target or problem.max_unreliability:
        limits.insert(0, f"R >= {reliability_text(unreliability_of(problem.loss_limit))}")
    goal = f"least {problem.minimize}" if problem.minimize else "most reliable"
    goal += f" with {', '.join(limits)}" if limits else ""
    return Text.assemble((f"{problem.name}: " if problem.name else "", "bold"), goal, "\n")


def result_view(
    result: Result, problem: Problem | None = None, greedy: Result | None = None
) -> RenderableType:
    parts: list[RenderableType] = [heading(problem)] if problem else []
    if result.steps:
        parts += [_steps(result), ""]
    if result.unreliability is not None:
        parts += [_design(result, result.unreliability), ""]
        budgets = problem.budgets if problem else {}
        for name, amount in result.used.items():
            limit = f" of {amount_text(budgets[name])}" if name in budgets else ""
            parts.append(Text(f"{name}: {amount_text(amount)}{limit}"))
    parts.append(_verdict(result))
    if problem and greedy and result.acceptable:
        parts.append(Text(_against_greedy(problem, greedy, result)))
    return Group(*parts)


def comparison_view(comparison: Comparison, problem: Problem | None = None) -> RenderableType:
    results = comparison.results
    designed = next((result for result in results if result.modules), results[0])
    units = [
        [module.name, *(_units(each.modules[place]) if each.modules else "-" for each in results)]
        for place, module in enumerate(designed.modules)
    ]
    figures = [
        [name, *(amount_text(each.used[name]) if each.used else "-" for each in results)]
        for name in designed.used
    ]
    chances = [each.unreliability for each in results]
    figures += [
        ["reliability", *("-" if q is None else reliability_text(q) for q in chances)],
        ["saving", *(_saving(comparison.savings.get(each.solver), each) for each in results)],
        ["status", *(each.status for each in results)],
        ["time", *(seconds_text(each.seconds) for each in results)],
    ]
    parts: list[RenderableType] = [heading(problem)] if problem else []
    parts.append(table(["units", *(each.solver for each in results)], units, figures))
    stopped = [_verdict(each) for each in results if each.stopped]
    reasons = dict.fromkeys(each.reason for each in results if each.reason and not each.stopped)
    if notes := [*stopped, *map(Text, reasons)]:
        parts += ["", *notes]
    return Group(*parts)


def _units(module: ModuleResult) -> str:
    return str(module.units)


def _design(result: Result, unreliability: float) -> Table:
    def chances(unreliability: float) -> list[str]:
        return [reliability_text(unreliability), unreliability_text(unreliability)]

    rows = [
        [each.name, each.scheme, str(each.required), str(each.units), *chances(each.unreliability)]
        for each in result.modules
    ]
    header = ["module", "scheme", "required", "units", "reliability", "unreliability"]
    return table(header, rows, [["system", "", "", "", *chances(unreliability)]], left=2)


def _steps(result: Result) -> Table:
    rows = [
        [str(number), step.module, str(step.units), reliability_text(step.unreliability)]
        for number, step in enumerate(result.steps, start=1)
    ]
    if len(rows) > MOST_STEPS_SHOWN:
        rows[MOST_STEPS_SHOWN // 2 : -MOST_STEPS_SHOWN // 2] = [["...", "", "", ""]]
    return table(["step", "module", "units", "system reliability"], rows, left=2)


def _verdict(result: Result) -> Text:
    if result.reason:
        detail = result.reason
    elif result.status == "optimal":
        detail = f"proven by {result.solver} in {seconds_text(result.seconds)}."
    elif result.bound is not None and result.gap is not None:
        best = (
            f"is more reliable than {reliability_text(result.bound)}"
            if result.objective == "reliability"
            else f"uses less {result.objective} than {amount_text(result.bound)}"
        )
        ending = f"stopped at the {result.stopped}" if result.stopped else "could not finish"
        detail = f"{result.solver} {ending}. No design {best} (gap {share_text(result.gap)})."
    else:
        detail = "this design meets the requirements. It is not proven to be the best."
    return Text.assemble((result.status, f"bold {_COLOURS[result.status]}"), ": ", detail)


def _saving(saving: Saving | None, result: Result) -> str:
    if saving is None:
        return "-"
    if result.objective == "reliability":
        return share_text(saving.share)
    return f"{amount_text(saving.amount)} ({share_text(saving.share)})"


def _against_greedy(problem: Problem, greedy: Result, result: Result) -> str:
    saving = saving_over(problem, greedy, result)
    if saving is None or greedy.unreliability is None:
        return "The greedy rule finds no design that meets the requirements."
    if saving.amount <= 0:
        return f"The greedy rule does {'better' if saving.amount else 'as well'}."
    if problem.minimize:
        needed = amount_text(greedy.used[problem.minimize])
        saved = _saving(saving, result)
        return f"The greedy rule needs {problem.minimize} {needed}: this saves {saved}."
    reached = reliability_text(greedy.unreliability)
    return (
        f"The greedy rule reaches {reached}: this has {_saving(saving, result)} less unreliability."
    )
