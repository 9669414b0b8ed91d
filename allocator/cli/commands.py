"""The commands that find designs."""

from typing import Annotated

from typer import Option

import allocator
from allocator import Problem, ProblemError
from allocator.analyses.compare import greedy_baseline
from allocator.analyses.solve.baseline import with_baseline
from allocator.analyses.solve.solve import interruptible_answer
from allocator.analyses.study import DEFAULT_TIME_LIMIT, Study
from allocator.cli.inputs import Baseline, Resize, SolverName, TimeLimit, baseline_of, takes_problem
from allocator.cli.outputs import AllRows, AsJson, SaveAs, finish, progress_line
from allocator.views.content.analyses import frontier_view
from allocator.views.content.designs import comparison_view, result_view


@takes_problem
def solve(
    problem: Problem,
    solver: SolverName = "auto",
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    baseline: Baseline = None,
    resize: Resize = False,
    all_rows: AllRows = False,
    as_json: AsJson = False,
    output: SaveAs = None,
) -> None:
    """Find the best design, and show what it saves over the greedy rule."""
    with progress_line("Solving") as progress:
        study = Study.of(problem, time_limit, progress)
        study, own = with_baseline(study, baseline_of(baseline, problem), resize)
        result = interruptible_answer(study, solver).model_copy(update={"own": own})
        wants_greedy = result.acceptable and not as_json and solver != "greedy"
        greedy = greedy_baseline(study, totals_only=True) if wants_greedy else None
    finish(
        result,
        lambda: result_view(result, study.problem, greedy),
        as_json,
        output,
        problem=study.problem,
        all_rows=all_rows,
    )


@takes_problem
def compare(
    problem: Problem,
    solvers: Annotated[
        str | None,
        Option("--solvers", "--solver", metavar="NAMES", help="With commas between them."),
    ] = None,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    baseline: Baseline = None,
    resize: Resize = False,
    all_rows: AllRows = False,
    as_json: AsJson = False,
    output: SaveAs = None,
) -> None:
    """Run several solvers, and set their designs beside the greedy rule's."""
    names = [name.strip() for name in solvers.split(",")] if solvers else None
    with progress_line("Comparing") as progress:
        found = allocator.compare(
            problem,
            names,
            time_limit,
            progress,
            baseline=baseline_of(baseline, problem),
            resize=resize,
        )
    finish(found, lambda: comparison_view(found, problem), as_json, output, all_rows=all_rows)


@takes_problem
def frontier(
    problem: Problem,
    resources: Annotated[
        list[str] | None,
        Option(
            "--resource",
            metavar="NAME",
            help="One or two resources to trade off; by default, those minimised or budgeted.",
        ),
    ] = None,
    tolerance: Annotated[
        float,
        Option(
            metavar="T", help="List fewer designs: 0.05 leaves out those within 5% of a listed one."
        ),
    ] = 0.0,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    as_json: AsJson = False,
    as_csv: Annotated[bool, Option("--csv", help="Print the points alone, as CSV.")] = False,
    output: SaveAs = None,
) -> None:
    """List the designs that no other beats in reliability and resources."""
    if as_csv and as_json:
        raise ProblemError("give --csv or --json, not both")
    with progress_line("Tracing the frontier"):
        found = allocator.frontier(problem, resources, tolerance, time_limit)
    finish(found, lambda: frontier_view(found), as_json, output, as_csv)
