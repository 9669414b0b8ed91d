"""The tables of designs."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR
from heapq import nlargest

from allocator.analyses.compare import Comparison, Saving, saving_over
from allocator.figures import (
    amount_text,
    rate_text,
    reliability_text,
    seconds_text,
    share_text,
    titled,
    with_unit,
)
from allocator.results.result import OwnDesign, Result
from allocator.views.content.baseline import against_own, against_uniform, baseline_view
from allocator.views.content.blocks import Block, Sentence, TextTable, table
from allocator.views.content.design_table import (
    build_columns,
    figure_columns,
    resources_beside_units,
)
from allocator.views.content.measures import WORDING, brief_cells, in_words, up_text
from allocator.views.content.summaries import LONG, SHOWN, with_rows
from problems.schema.expansion.expanded import COUNTS
from problems.schema.problem import Problem

MOST_STEPS_SHOWN = 40


def heading(problem: Problem) -> list[Block]:
    return [Sentence(f"{problem.name}: " if problem.name else "", goal_text(problem)), ""]


def goal_text(problem: Problem) -> str:
    wording = WORDING[problem.measure]
    limits = [
        f"{name} <= {with_unit(most, problem.resource_units.get(name))}"
        for name, most in problem.budgets.items()
    ]
    if problem.max_failure_rate is not None:
        limits.insert(0, f"mean failure rate <= {rate_text(problem.max_failure_rate)}")
    elif problem.target_unreliability is not None:
        limits.insert(0, f"{wording.symbol} >= {reliability_text(problem.target_unreliability)}")
    least = "fewest" if problem.minimize in COUNTS else "least"
    goal = f"{least} {problem.minimize}" if problem.minimize else f"most {wording.adjective}"
    goal = "most capacity" if problem.maximize == "capacity" else goal
    goal = f"{goal} with {', '.join(limits)}" if limits else goal
    if problem.rate_factor in (None, 1):
        return goal
    return f"{goal}, at {problem.rate_factor:g} times the failure rates"


def result_view(
    result: Result, problem: Problem | None = None, greedy: Result | None = None
) -> list[Block]:
    parts: list[Block] = heading(problem) if problem else []
    if result.steps:
        parts += [_steps(result), ""]
    if result.down is not None:
        parts += [_design(result), ""]
        parts += [_subtotals(result), ""] if result.subsystems else []
        parts += _totals(result, problem.budgets if problem else {})
    parts.append(_verdict(result))
    if problem and greedy and result.acceptable:
        parts.append(against_greedy(problem, greedy, result))
    return [*parts, *against_uniform(result), *baseline_view(result)]


def _totals(result: Result, budgets: Mapping[str, float]) -> Iterator[str]:
    for name, amount in result.used.items():
        most, unit = budgets.get(name), result.resource_units.get(name)
        if most is None:
            yield f"{name}: {with_unit(amount, unit)}"
        else:
            share = f" ({share_text(amount / most)})" if most else ""
            yield f"{name}: {amount_text(amount)} of {with_unit(most, unit)}{share}"
    if result.capacity:
        yield f"capacity: {result.capacity}"
    if result.mean_failure_rate is not None:
        yield f"mean failure rate: {rate_text(result.mean_failure_rate)}"


def comparison_view(comparison: Comparison, problem: Problem | None = None) -> list[Block]:
    results, own = comparison.results, comparison.own
    parts: list[Block] = heading(problem) if problem else []
    titles = ["units", *["yours"] * bool(own), *(each.solver for each in results)]
    builds = _build_rows([own, *results] if own else results)
    whole = table(titles, builds, [*figure_rows(results, own), *_outcome_rows(comparison)])
    parts.append(whole._replace(summary=lambda: _comparison_summary(whole)))
    best = max(results, key=lambda each: (each.status == "optimal", each.acceptable))
    if own:
        parts += ["", Sentence("Your design ", against_own(own, best))]
    uniform = against_uniform(best)
    return [*parts, *[""] * bool(uniform), *uniform, *_stops_and_reasons(results)]


def _build_rows(designs: Sequence[Result | OwnDesign]) -> list[list[str]]:
    modules = next((each.modules for each in designs if each.modules), [])
    return [
        [module.name, *(each.modules[place].build if each.modules else "-" for each in designs)]
        for place, module in enumerate(modules)
    ]


def _outcome_rows(comparison: Comparison) -> list[list[str]]:
    columns = [["saving", "status", "time"]]
    if own := comparison.own:
        columns.append(["-", "feasible" if own.acceptable else "infeasible", "-"])
    for each in comparison.results:
        saving = _saving(comparison.savings.get(each.solver), each)
        columns.append([saving, each.status, seconds_text(each.seconds)])
    return list(map(list, zip(*columns, strict=True)))


def _stops_and_reasons(results: Sequence[Result]) -> list[Block]:
    stopped = [_verdict(each) for each in results if each.stopped]
    reasons = dict.fromkeys(each.reason for each in results if each.reason and not each.stopped)
    return ["", *stopped, *reasons] if stopped or reasons else []


def _comparison_summary(whole: TextTable) -> list[Block]:
    rows = whole.sections[0]
    differing = [place for place, row in enumerate(rows) if len(set(row[1:]) - {"-"}) > 1]
    text = f"The designs differ in {len(differing):,} of the {len(rows):,} modules."
    if len(differing) > LONG // 2:
        differing, text = differing[:SHOWN], f"{text} The first {SHOWN}:"
    return [text, with_rows(whole, differing)]


def figure_rows(results: Sequence[Result], own: OwnDesign | None = None) -> list[list[str]]:
    """A row for each resource, the capacity and the measure; a column for each result."""
    designs: list[Result | OwnDesign] = [own, *results] if own else [*results]
    rows = [
        [
            titled(name, results[0].resource_units),
            *(amount_text(each.used[name]) if each.used else "-" for each in designs),
        ]
        for name in next((each.used for each in designs if each.used), ())
    ]
    if any(each.capacity for each in designs):
        rows.append(["capacity", *(str(each.capacity or "-") for each in designs)])
    measure = results[0].measure
    figures = (brief_cells(each, measure) for each in designs)
    return [*rows, *map(list, zip(WORDING[measure].brief_titles, *figures, strict=True))]


def _design(result: Result) -> TextTable:
    columns = [*build_columns(result).values(), *figure_columns(result)]
    uppers = [each.upper_reliability for each in result.modules]
    bounds = [reliability_text(1 - upper) if upper else "" for upper in (*uppers, None)]
    *rows, system = zip(*(each.texts for each in columns), bounds, strict=True)
    whole = table([*(each.title for each in columns), "upper bound"], rows, [system], left=4)
    return whole._replace(summary=lambda: _design_summary(result, whole))


def _design_summary(result: Result, whole: TextTable) -> list[Block]:
    modules = result.modules
    spared = [place for place, each in enumerate(modules) if each.spares]
    spares = sum(each.spares for each in modules)
    parts: list[Block] = [
        f"Spares: {spares:,}, in {len(spared):,} of the {len(modules):,} modules."
    ]
    if len(options := Counter(each.option for each in modules if each.option)) in range(1, SHOWN):
        counts = (f"{name} in {count:,}" for name, count in options.most_common())
        parts.append(f"Options: {', '.join(counts)}.")
    if spared:
        # All that changed is listed, if that is a short list.
        if len(spared) > LONG // 2:
            spared = nlargest(
                SHOWN, spared, key=lambda n: (modules[n].spares, modules[n].down or 0)
            )
            parts += ["", f"The {SHOWN} with the most spares:"]
        listed = with_rows(whole, spared)
        parts.append(listed._replace(sections=listed.sections[:1]))
    weakest = nlargest(SHOWN, range(len(modules)), key=lambda place: modules[place].down or 0)
    title = f"The {SHOWN} modules with the most un{result.measure}:"
    return [*parts, "", title, with_rows(whole, weakest)]


def _subtotals(result: Result) -> TextTable:
    names = resources_beside_units(result)
    rows = [
        [
            *(each.name, str(each.units), *(amount_text(each.used[name]) for name in names)),
            *("" if each.down is None else cell for cell in brief_cells(each, result.measure)),
        ]
        for each in result.subsystems
    ]
    resources = (titled(name, result.resource_units) for name in names)
    return table(["subsystem", "units", *resources, *WORDING[result.measure].brief_titles], rows)


def _steps(result: Result) -> TextTable:
    rows = [
        [str(number), step.module, str(step.units), up_text(step)]
        for number, step in enumerate(result.steps, start=1)
    ]
    if len(rows) > MOST_STEPS_SHOWN:
        rows[MOST_STEPS_SHOWN // 2 : -MOST_STEPS_SHOWN // 2] = [["...", "", "", ""]]
    return table(["step", "module", "units", f"system {result.measure}"], rows, left=2)


def _verdict(result: Result) -> Sentence:
    return Sentence(f"{result.status}: ", verdict_text(result), tone=result.status)


def verdict_text(result: Result) -> str:
    adjective = WORDING[result.measure].adjective
    if result.reason:
        detail = result.reason
    elif result.status == "optimal":
        seconds = seconds_text(result.seconds)
        detail = f"no design {_better(result)} (proven by {result.solver} in {seconds})."
    elif result.bound is not None and result.gap is not None:
        best = f"{_better(result)} than {_bound(result, result.bound)}"
        ending = f"stopped at the {result.stopped}" if result.stopped else "could not finish"
        detail = f"{result.solver} {ending}. No design {best} (gap {share_text(result.gap)})."
        if not result.gap and result.maximize != result.measure:
            detail += f" One that ties with this may be more {adjective}."
    else:
        detail = "this design meets the requirements. It is not proven to be the best."
    return detail


def _better(result: Result) -> str:
    if result.minimize:
        return f"uses {'fewer' if result.minimize in COUNTS else 'less'} {result.minimize}"
    if result.maximize == "capacity":
        return "has more capacity"
    return f"is more {WORDING[result.measure].adjective}"


def _bound(result: Result, bound: float) -> str:
    """Rounded outwards, so that it stays true."""
    if result.maximize == result.measure:
        return reliability_text(bound, rounding=ROUND_CEILING)
    return amount_text(bound, ROUND_FLOOR)


def _saving(saving: Saving | None, result: Result) -> str:
    if saving is None:
        return "-"
    if result.maximize == result.measure:
        return share_text(saving.share)
    return (
        f"{with_unit(saving.amount, result.resource_units.get(result.minimize or ''))} "
        f"({share_text(saving.share)})"
    )


def against_greedy(problem: Problem, greedy: Result, result: Result) -> str:
    saving = saving_over(problem, greedy, result)
    if greedy.stopped:
        return (
            f"The greedy rule was stopped at the {greedy.stopped}, so there is no saving to show."
        )
    if saving is None or greedy.down is None:
        return "The greedy rule finds no design that meets the requirements."
    if problem.maximize == "capacity":
        return f"The greedy rule reaches a capacity of {greedy.capacity}."
    if saving.amount <= 0:
        return f"The greedy rule does {'better' if saving.amount else 'as well'}."
    if problem.minimize:
        needed = with_unit(
            greedy.used[problem.minimize], problem.resource_units.get(problem.minimize)
        )
        saved = _saving(saving, result)
        return f"The greedy rule needs {problem.minimize} {needed}: this saves {saved}."
    reached = in_words(greedy)
    ending = "stops at the target, with" if math.isfinite(problem.loss_limit) else "reaches"
    saved = share_text(saving.share)
    return f"The greedy rule {ending} {reached}: this has {saved} less un{problem.measure}."
