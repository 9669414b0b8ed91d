"""The explanation in words and rows, for the terminal and for the report."""

from decimal import ROUND_CEILING
from typing import NamedTuple

from allocator.analyses.explain import RAISES, BudgetEffect, Explanation, Raise
from allocator.figures import (
    amount_text,
    factor_text,
    reached_text,
    share_text,
    titled,
)
from allocator.results.measured import losses_behind
from allocator.results.result import Result
from allocator.views.content.blocks import Block, Sentence, table
from allocator.views.content.designs import result_view
from allocator.views.content.measures import WORDING, brief_cells
from problems.schema.problem import Problem

MOST_CHANGES_SHOWN = 6


class Section(NamedTuple):
    title: str
    text: str
    header: list[str]
    rows: list[list[str]]
    left: int = 1  # columns of words


def explanation_view(found: Explanation, problem: Problem | None = None) -> list[Block]:
    parts = result_view(found.result, problem)
    for section in sections(found) if found.modules else ():
        parts += ["", Sentence(f"{section.title}. ", section.text)]
        parts += [table(section.header, section.rows, left=section.left)] * bool(section.rows)
    if found.stopped and found.modules:
        parts += [
            "",
            f"Stopped at the {found.stopped}: margins may be too small, and lists incomplete.",
        ]
    return parts


def sections(found: Explanation) -> list[Section]:
    return [_risks(found), *([_budgets(found)] if found.budgets else []), _alternatives(found)]


def _risks(found: Explanation) -> Section:
    text, overall = f"Each module's share of the un{found.measure}.", found.rate_factor
    if overall:
        text += (
            " The margin is how many times higher its failure rate could be before the target is "
            f"missed; for all rates at once, it is {factor_text(overall)}."
        )
    rows = [
        [each.name, share_text(each.share), factor_text(each.rate_factor) if overall else ""]
        for each in sorted(found.modules, key=lambda each: -each.share)
    ]
    return Section("Where the risk lies", text, ["module", "share", "margin"], rows)


def _budgets(found: Explanation) -> Section:
    binding = [each.resource for each in found.budgets if each.binds]
    text = "No budget binds: doubling any one of them gives no better design."
    unsettled = [each.resource for each in found.budgets if not _is_settled(each, found.result)]
    if unsettled:
        text = f"It is not known whether more {' or '.join(unsettled)} would give a better design."
    if found.bind_together:
        text = (
            "The budgets bind together: raising any one alone gives no better design, but raising "
            "them all does."
        )
    elif binding:
        text = (
            f"Binding: {', '.join(binding)}. The problem was solved again "
            "with each budget raised alone."
        )
    rows = [
        [
            titled(each.resource, found.resource_units),
            amount_text(each.limit),
            amount_text(more.limit, ROUND_CEILING),
            _bought(more, found.result),
        ]
        for each in found.budgets
        for more in each.raises
        if each.binds
    ]
    return Section("What more would buy", text, ["budget", "now", "raised to", "buys"], rows)


def _is_settled(effect: BudgetEffect, result: Result) -> bool:
    """A time limit or a size limit may have left a larger budget unsolved."""
    proven = sum(each.status == "optimal" for each in effect.raises)
    return effect.resource == result.minimize or proven == len(RAISES)


def _bought(more: Raise, result: Result) -> str:
    if not more.better or more.down is None:
        return "nothing" if more.status == "optimal" else "nothing found"
    if result.minimize:
        return f"{result.minimize} {amount_text(more.used[result.minimize], ROUND_CEILING)}"
    if result.maximize == "capacity":
        return f"capacity {more.capacity}"
    reached = reached_text(losses_behind([more]).item(), more.downtime)
    return f"{WORDING[result.measure].symbol} = {reached}"


def _alternatives(found: Explanation) -> Section:
    best, rows = found.result, []
    for other in found.alternatives:
        pairs = zip(best.modules, other.modules, strict=True)
        changes = [
            f"{new.name}: {old.build} → {new.build}" for old, new in pairs if old.build != new.build
        ]
        if len(changes) > MOST_CHANGES_SHOWN:
            changes[MOST_CHANGES_SHOWN:] = [f"and {len(changes) - MOST_CHANGES_SHOWN} more"]
        figures = brief_cells(other, found.measure)
        rows.append(["; ".join(changes), *map(amount_text, other.used.values()), *figures])
    text = (
        "Each is given as its changes to this one, best first."
        if rows
        else "No other design was found that meets the requirements."
    )
    return Section(
        "The next best designs",
        text,
        [
            "changes",
            *(titled(name, best.resource_units) for name in best.used),
            *WORDING[found.measure].brief_titles,
        ],
        rows,
    )
