"""The commands that look into a design or a module."""

from typing import Annotated, Any

from typer import Argument, Option

import allocator
from allocator import Problem, ProblemError
from allocator.analyses.apportion import METHODS
from allocator.analyses.cut_sets import DEFAULT_ORDER, cut_sets_answer
from allocator.analyses.simulate.simulate import DEFAULT_RUNS
from allocator.analyses.study import DEFAULT_TIME_LIMIT
from allocator.cli.inputs import SolverName, TimeLimit, pairs, takes_problem
from allocator.cli.outputs import AllRows, AsJson, SaveAs, finish, progress_line
from allocator.inputs.designs import Design
from allocator.views.content import analyses as views
from allocator.views.content.explanation import explanation_view

DesignFile = Annotated[
    str | None, Argument(metavar="[DESIGN]", help="A saved result, or a file of units by module.")
]
Units = Annotated[
    list[str] | None,
    Option(
        metavar="MODULE=N",
        help="A module's units; repeat it. Those left out get those of *, or their fewest.",
    ),
]
Options = Annotated[
    list[str] | None,
    Option("--option", metavar="MODULE=NAME", help="A module's option; repeat it, or give *."),
]


@takes_problem
def evaluate(
    problem: Problem,
    design: DesignFile = None,
    units: Units = None,
    options: Options = None,
    points: Annotated[int, Option(metavar="N", help="The number of points of R(t).")] = 11,
    all_rows: AllRows = False,
    as_json: AsJson = False,
    output: SaveAs = None,
) -> None:
    """Give the figures of a design of your own or a saved one: R(t), MTTF, channels."""
    with progress_line("Evaluating"):
        found = allocator.evaluate(problem, _given(design, units, options), points)
    finish(
        found,
        lambda: views.evaluation_view(found, problem),
        as_json,
        output,
        problem=problem,
        all_rows=all_rows,
    )


@takes_problem
def explain(
    problem: Problem,
    alternatives: Annotated[int, Option(metavar="N", help="Next best designs to list.")] = 3,
    solver: SolverName = "auto",
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    all_rows: AllRows = False,
    as_json: AsJson = False,
    output: SaveAs = None,
) -> None:
    """Say why the best design is what it is: risks, margins, budgets, and the next best."""
    with progress_line("Explaining"):
        found = allocator.explain(problem, alternatives, solver, time_limit)
    finish(found, lambda: explanation_view(found, problem), as_json, output, all_rows=all_rows)


@takes_problem
def simulate(
    problem: Problem,
    design: DesignFile = None,
    units: Units = None,
    options: Options = None,
    runs: Annotated[
        float, Option(metavar="N", help="Runs to simulate, such as 1e6.")
    ] = DEFAULT_RUNS,
    seed: Annotated[int, Option(metavar="N")] = 0,
    confidence: Annotated[float, Option(metavar="P", help="Of the interval.")] = 0.99,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    as_json: AsJson = False,
    output: SaveAs = None,
) -> None:
    """Check a design, by default the best one, with a Monte Carlo simulation."""
    given = _given(design, units, options)
    with progress_line("Simulating", "{} done") as progress:
        simulated = allocator.simulate(problem, given, runs, seed, confidence, time_limit, progress)
    finish(simulated, lambda: views.simulation_view(simulated), as_json, output)


@takes_problem
def crossovers(
    problem: Problem,
    module: Annotated[str | None, Option(metavar="NAME", help="If several have options.")] = None,
    as_json: AsJson = False,
    output: SaveAs = None,
) -> None:
    """Compare one module's options over time, and find when they change places."""
    with progress_line("Comparing"):
        found = allocator.crossovers(problem, module)
    finish(found, lambda: views.crossovers_view(found), as_json, output)


@takes_problem
def apportion(
    problem: Problem,
    method: Annotated[str | None, Option(metavar="NAME", help=", ".join(METHODS) + ".")] = None,
    scores: Annotated[
        list[str] | None, Option("--score", metavar="MODULE=N", help="For rating; repeat for each.")
    ] = None,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    all_rows: AllRows = False,
    as_json: AsJson = False,
    output: SaveAs = None,
) -> None:
    """Share the target among the modules and size each alone, beside the optimum."""
    with progress_line("Apportioning"):
        shared = allocator.apportion(problem, method, pairs("--score", scores) or None, time_limit)
    finish(
        shared,
        lambda: views.apportionment_view(shared, problem),
        as_json,
        output,
        all_rows=all_rows,
    )


@takes_problem
def cut_sets(
    problem: Problem,
    order: Annotated[int, Option(metavar="N", help="The most modules in a set.")] = DEFAULT_ORDER,
    as_json: AsJson = False,
    output: SaveAs = None,
) -> None:
    """List the smallest sets of modules whose failure brings the system down."""
    with progress_line("Listing cut sets"):
        found = cut_sets_answer(problem, order)
    finish(found, lambda: views.cut_sets_view(found), as_json, output)


def _given(file: str | None, units: list[str] | None, options: list[str] | None) -> Design:
    choices: dict[str, dict[str, Any]] = {}
    for field, values in (("units", units), ("option", options)):
        for module, value in pairs(f"--{field}", values).items():
            choices.setdefault(module, {})[field] = value
    if file and choices:
        raise ProblemError("give a DESIGN file, or --units and --option, not both")
    return file or choices or None
