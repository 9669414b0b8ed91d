"""The tables of the analyses."""

from collections import Counter

from allocator.analyses.apportion import Apportionment
from allocator.analyses.crossovers import Crossovers
from allocator.analyses.cut_sets import CutSets
from allocator.analyses.evaluate import Channels, Curve, Evaluation
from allocator.analyses.frontier import Frontier
from allocator.analyses.simulate.simulate import Estimate, Simulation
from allocator.figures import (
    amount_text,
    hours_text,
    reliability_text,
    seconds_text,
    titled,
    unreliability_text,
)
from allocator.views.content.blocks import Block, table
from allocator.views.content.designs import figure_rows, heading, result_view
from allocator.views.content.measures import WORDING, cells, in_words
from problems.schema.problem import Problem

MOST_CHANNEL_ROWS = 8
MOST_POINT_ROWS = 40
MOST_MODULES_IN_A_ROW = 20


def evaluation_view(evaluation: Evaluation, problem: Problem | None = None) -> list[Block]:
    curve, parts = evaluation.curve, result_view(evaluation, problem)
    parts += ["", _curve(curve)] if curve else []
    lives = [[each.name, hours_text(each.mttf)] for each in evaluation.modules]
    if curve and curve.hours:
        parts += [
            "",
            table(["module", "MTTF (h)"], lives, [["system", hours_text(evaluation.mttf)]]),
        ]
    fleets = {v.module for v in problem.expanded.variants if v.fields["fleet"]} if problem else ()
    for module in evaluation.modules:
        if module.channels:
            parts += ["", *_channels(module.name, module.channels, module.name in fleets)]
    return parts


def _curve(curve: Curve) -> Block:
    times = map(hours_text, curve.hours) if curve.hours else (f"{t:.0%}" for t in curve.elapsed)
    rows = [
        [time, reliability_text(q, r), unreliability_text(q)]
        for time, q, r in zip(times, curve.unreliability, curve.reliability, strict=True)
    ]
    header = ["hours" if curve.hours else "mission", "reliability", "unreliability"]
    return table(header, rows, left=0)


def _channels(name: str, channels: Channels, in_fleet: bool) -> list[Block]:
    most_first = list(enumerate(channels.distribution))[::-1]
    rows = [[str(count), f"{chance:.6g}"] for count, chance in most_first[:MOST_CHANNEL_ROWS]]
    if rest := channels.distribution[:-MOST_CHANNEL_ROWS]:
        rows.append([f"{len(rest) - 1} or fewer" if rest[1:] else "0", f"{sum(rest):.6g}"])
    where = " on one satellite" if in_fleet else ""
    when = "at the end" if channels.mean_over_time else "in the long run"
    summary = f"{name}: {channels.mean:.6g} channels work{where} {when}, on average"
    if channels.channel_years is not None:
        summary += f"; {channels.channel_years:.6g} channel-years"
    return [(summary), table(["channels", "chance"], rows, left=0)]


def frontier_view(found: Frontier) -> list[Block]:
    points, count = found.points, len(found.points)
    if not points:
        return [
            f"Stopped at the {found.stopped}." if found.stopped else "No design fits the budgets."
        ]
    places = {round(n * (count - 1) / (MOST_POINT_ROWS - 1)) for n in range(MOST_POINT_ROWS)}
    with_designs = len(points[0].modules) <= MOST_MODULES_IN_A_ROW
    rows = [
        [
            *(amount_text(point.used[name]) for name in found.resources),
            *cells(point, found.measure),
            ", ".join(module.build for module in point.modules) if with_designs else "",
        ]
        for point in map(points.__getitem__, sorted(places))
    ]
    kind = f"thinned to a tolerance of {100 * found.tolerance:g}%" if found.tolerance else "exact"
    kind += f", and incomplete: stopped at the {found.stopped}" if found.stopped else ""
    summary = f"{count:,} point{'s' * (count > 1)}, {kind}, in {seconds_text(found.seconds)}."
    if len(rows) < count or not with_designs:
        summary += f" {len(rows)} are shown; --csv or --json gives all, with their designs."
    header = [
        *(titled(name, found.resource_units) for name in found.resources),
        *WORDING[found.measure].titles,
        "units, module by module",
    ]
    return [table(header, rows, left=0), "", (summary)]


def crossovers_view(found: Crossovers) -> list[Block]:
    options = [
        [
            each.name,
            *(reliability_text(each.over_time[tenth]) for tenth in (1, 5, 10)),
            hours_text(each.mttf) if each.mttf else "",
        ]
        for each in found.options
    ]
    header = [found.module, "R at 10%", "R at 50%", "R at the end", "MTTF (h)"]
    crossings = [
        [
            each.better_before,
            each.better_after,
            hours_text(each.hours) if each.hours else "",
            f"{each.elapsed:.6g}",
            reliability_text(each.unreliability, each.reliability),
        ]
        for each in found.crossovers
    ]
    crossed = table(["better before", "better after", "hours", "missions", "R"], crossings, left=2)
    return [table(header, options), "", crossed if crossings else "No two of them cross."]


def apportionment_view(shared: Apportionment, problem: Problem | None = None) -> list[Block]:
    designs = [*(each.design for each in shared.methods), shared.optimum]
    names = [each.method for each in shared.methods]
    by_module = list(zip(*(each.targets for each in shared.methods), strict=True))
    targets = [
        [row[0].name, *(in_words(t) + " (missed)" * (not t.met) for t in row)] for row in by_module
    ]
    units = [
        [row[0].name, *(each.modules[n].build if each.modules else "-" for each in designs)]
        for n, row in enumerate(by_module)
    ]
    status = ["status", *(each.status for each in designs)]
    reasons = [(f"{each.solver}: {each.reason}") for each in designs if each.reason]
    return [
        *(heading(problem) if problem else []),
        table(["targets", *names], targets),
        "",
        table(["units", *names, "optimum"], units, [*figure_rows(designs), status]),
        *(["", *reasons] if reasons else []),
    ]


def simulation_view(simulated: Simulation) -> list[Block]:
    of_availability = simulated.availability is not None

    def figures(estimate: Estimate) -> list[str]:
        chance = estimate.analytic_unavailability or estimate.analytic_unreliability or 0.0
        analytic = reliability_text(chance)
        if estimate.analytic_upper is not None:
            analytic += f" to {reliability_text(1 - estimate.analytic_upper)}"
        interval = " to ".join(reliability_text(1 - end) for end in estimate.interval)
        return [
            f"{estimate.failures:,}",
            reliability_text(estimate.failures / simulated.runs),
            interval,
            analytic,
            *([] if estimate.downtime is None else [f"{estimate.downtime:,.4g}"]),
            "*" * (not estimate.agrees),
        ]

    rows = [[each.name, str(each.units), *figures(each)] for each in simulated.modules]
    interval = f"{100 * simulated.confidence:g}% interval"
    header = ["module", "units", "failures", "simulated", interval, "analytic", ""]
    if of_availability:
        header[2:] = ["found down", "availability", interval, "analytic", "downtime (h/year)", ""]
    ending = f", stopped at the {simulated.stopped}" if simulated.stopped else ""
    notes = [
        f"{simulated.runs:,} runs with seed {simulated.seed} in "
        f"{seconds_text(simulated.seconds)}{ending}."
    ]
    if not all(each.agrees for each in (simulated, *simulated.modules)):
        share = f"{100 * (1 - simulated.confidence):.3g}%"
        notes.append(
            "* The analytic value is outside the confidence interval. By chance that happens, "
            f"narrowly, to {share} of rows. If the same row is outside with another seed too, do "
            "not rely on its analytic value."
        )
    elif not simulated.warning:
        notes.append("The analytic values agree with the simulation.")
    notes += [simulated.warning] if simulated.warning else []
    return [table(header, rows, [["system", "", *figures(simulated)]]), "", *notes]


def cut_sets_view(found: CutSets) -> list[Block]:
    """Lines and not a table, which is slow to lay out with thousands of rows."""
    counts = Counter(map(len, found.cut_sets))
    blocks: list[Block] = [f"minimal cut sets up to order {found.order}: {counts.total():,}"]
    for order, count in counts.items():
        lines = (f"  {', '.join(cut)}" for cut in found.cut_sets if len(cut) == order)
        blocks += [f"order {order}: {count:,}", *lines]
    return blocks
