"""The tables of the design and of where it is weak, and the words for its trade-off."""

from collections.abc import Iterator, Sequence

from allocator.analyses.review import Review, TradeOff
from allocator.figures import amount_text, share_text, titled, unreliability_text
from allocator.results.result import ModuleResult, OwnDesign, Result
from allocator.views.content.design_table import (
    build_columns,
    figure_columns,
    resource_columns,
    resources_beside_units,
)
from allocator.views.content.measures import WORDING, brief_cells
from allocator.views.report.columns import PrintedColumn, Style
from problems.schema.problem import Problem

LEADING_CUT_SETS = 10

_STYLES: dict[str, Style] = {
    "module": "words",
    "option": "words",
    "scheme": "label",
    "required": "figure",
    "units": "chosen",
}


def design_columns(review: Review) -> list[PrintedColumn]:
    """A row for each module, and a last one for the system."""
    result, modules = review.result, review.result.modules
    build, (measure, *others) = build_columns(result), figure_columns(result)
    is_bound = [*(bool(each.upper_reliability) for each in modules), False]
    at_least = [
        text + " or more" * bound for text, bound in zip(measure.texts, is_bound, strict=True)
    ]
    return [
        *(PrintedColumn(name, build[name].texts, style) for name, style in _STYLES.items()),
        PrintedColumn("yours", [*_differences(modules, review.own), ""], "rival"),
        PrintedColumn("greedy's", [*_differences(modules, review.greedy), ""], "rival"),
        *(PrintedColumn(each.title, each.texts) for each in resource_columns(result, review.usage)),
        PrintedColumn(measure.title, at_least),
        *(PrintedColumn(each.title, each.texts) for each in others),
    ]


def _differences(
    modules: Sequence[ModuleResult], rival: Result | OwnDesign | None
) -> Iterator[str]:
    others = rival.modules if rival and rival.modules else modules
    for module, other in zip(modules, others, strict=True):
        same_kind = (other.kind, other.required) == (module.kind, module.required)
        yield "" if other.build == module.build else str(other.units) if same_kind else other.build


def subsystem_columns(result: Result) -> list[PrintedColumn]:
    subtotals = result.subsystems
    figures = (brief_cells(each, result.measure) for each in subtotals)
    return [
        PrintedColumn("subsystem", [each.name for each in subtotals], "words"),
        PrintedColumn("units", [str(each.units) for each in subtotals]),
        *(
            PrintedColumn(
                titled(name, result.resource_units),
                [amount_text(each.used[name]) for each in subtotals],
            )
            for name in resources_beside_units(result)
        ),
        *map(PrintedColumn, WORDING[result.measure].brief_titles, zip(*figures, strict=True)),
    ]


def single_point_columns(review: Review) -> list[PrintedColumn]:
    points = review.single_points
    return [
        PrintedColumn("module", [module.name for module, _ in points], "words"),
        PrintedColumn("why", ["; ".join(causes) for _, causes in points], "words"),
        PrintedColumn("units", [str(module.units) for module, _ in points]),
        PrintedColumn(
            f"module's un{review.problem.measure}",
            [unreliability_text(module.down or 0) for module, _ in points],
        ),
    ]


def cut_set_columns(review: Review) -> list[PrintedColumn]:
    leading, system = review.cut_sets.ranked[:LEADING_CUT_SETS], review.result.down
    return [
        PrintedColumn(
            "modules down together", [" + ".join(names) for names, _ in leading], "words"
        ),
        PrintedColumn("order", [str(len(names)) for names, _ in leading]),
        PrintedColumn("chance", [unreliability_text(chance) for _, chance in leading]),
        PrintedColumn(
            f"of the system's un{review.problem.measure}",
            [share_text(min(chance / system, 1)) if system else "" for _, chance in leading],
        ),
    ]


def trade_off_text(found: TradeOff, problem: Problem, best: Result) -> str:
    """What the picture shows, and how far it can be trusted."""
    where = " within the budgets" * bool(problem.budgets)
    where += " at this capacity" * bool(problem.maximize == "capacity" and best.capacity)
    text = f"The least un{problem.measure} that each amount of {found.resource} can buy{where}"
    if found.tolerance is not None:
        return f"{text}, drawn to within {share_text(found.tolerance)}."
    return (
        f"{text}, at {len(found.points)} points only, as the whole line would take long. "
        "The dotted line just joins them."
        + " Time ran out before all were proven, so better ones may exist."
        * found.stopped
    )
