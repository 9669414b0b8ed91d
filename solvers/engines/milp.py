"""PuLP, on HiGHS or another installed engine. Only what PuLP 3.3 and 4 share is used."""

import inspect
import math
import tempfile
import threading
from contextlib import suppress
from functools import partial
from itertools import pairwise
from typing import Any

import highspy
import numpy as np
import psutil
import pulp

from problems.arrays import Floats, first_minima
from problems.errors import ProblemError, suggestion
from problems.program import ChoiceProgram
from problems.tolerances import (
    ENGINE_BOUND_SLACK,
    ENGINE_GAP,
    ENGINE_LIMIT_SLACK,
    ENGINE_SCALE,
    ENGINE_STEPS,
    LEAST_COEFFICIENT,
)
from solvers.deadline import Deadline
from solvers.engines.scaling import EngineReply, EngineTask, solve_with
from solvers.outcome import Outcome

HIGHS = "HiGHS"
GLPK = "GLPK_CMD"  # takes no gap, and always closes it
SECONDS_TO_WIND_UP = 2  # for an engine to hand in its design at the time limit

# Far quicker than lpSum. PuLP 3 takes the terms in the constructor, and PuLP 4 by this name.
_sum_of = getattr(pulp.LpAffineExpression, "from_dict", pulp.LpAffineExpression)


def solve(program: ChoiceProgram, deadline: Deadline, engine: str = HIGHS) -> Outcome:
    return solve_with(partial(run_engine, engine=engine), program, deadline)


def installed_engine(name: str) -> str:
    # PuLP's CPSAT takes whole numbers only, and the other two take no integer variables.
    unfit = ("CPSAT", "GLOP", "CLARABEL")
    installed = [each for each in pulp.listSolvers(onlyAvailable=True) if each not in unfit]
    if name not in installed:
        raise ProblemError(f"solver: PuLP has no MILP engine {name!r}{suggestion(name, installed)}")
    if name != GLPK and "gapRel" not in inspect.signature(type(pulp.getSolver(name))).parameters:
        raise ProblemError(
            f"solver: PuLP cannot ask {name} for a proven optimum; use milp, which runs HiGHS"
        )
    return name


def run_engine(task: EngineTask, deadline: Deadline, engine: str = HIGHS) -> EngineReply:
    knapsack, model = task.knapsack, pulp.LpProblem("allocation", pulp.LpMinimize)
    # Padded names, as PuLP 3 orders the columns by name.
    chosen = [model.add_variable(f"x{n:07}", cat=pulp.LpBinary) for n in range(len(knapsack.cost))]

    def total(values: Floats) -> Any:
        values = np.floor(values * ENGINE_STEPS) / ENGINE_STEPS
        if engine != HIGHS:
            values[values < LEAST_COEFFICIENT] = 0
        return _sum_of({x: v for x, v in zip(chosen, values.tolist(), strict=True) if v})

    factor = (
        1 if knapsack.whole[0] and task.scale < 100 * ENGINE_SCALE else ENGINE_SCALE / task.scale
    )
    model.setObjective(total(knapsack.cost * factor))
    for start, end in pairwise([*knapsack.starts.tolist(), len(chosen)]):
        model += pulp.lpSum(chosen[start:end]) == 1
    for row, limit, whole in zip(
        knapsack.weights, knapsack.limits, knapsack.whole[1:], strict=True
    ):
        if deadline.expired():
            break
        if whole and limit < 100 * ENGINE_SCALE:
            model += total(row) <= float(limit)
        else:
            model += total(row * (ENGINE_SCALE / limit)) <= ENGINE_SCALE + ENGINE_LIMIT_SLACK
    for candidates, most in task.cuts:
        if len(candidates) > most:
            model += pulp.lpSum(chosen[each] for each in candidates) <= most
    if deadline.expired():
        return EngineReply(None, 0.0, finished=False)

    if engine == HIGHS:
        solved, bound, finished = _run_highs(model, task, deadline)
    else:
        solved, bound, finished = _run_other(model, engine, deadline)
    design = None
    if solved:
        values = np.array([variable.varValue or 0.0 for variable in chosen])
        design = first_minima(-values, knapsack.starts, knapsack.module)
    return EngineReply(design, (bound - ENGINE_BOUND_SLACK) / factor, finished)


def _run_highs(model: Any, task: EngineTask, deadline: Deadline) -> tuple[bool, float, bool]:
    """Whether there is a design, the bound, and whether the search finished."""

    def run(_: object, **__: object) -> None:
        highs = model.solverModel
        highs.HandleUserInterrupt = True
        count = highs.getNumCol()
        kinds = np.full(count, highspy.HighsVarType.kInteger.value, dtype=np.uint8)
        highs.changeColsIntegrality(count, np.arange(count, dtype=np.int32), kinds)
        highs.setOptionValue("solve_relaxation", False)
        if task.hint is not None:
            start = highspy.HighsSolution()
            start.col_value = np.bincount(task.hint, minlength=count).tolist()
            highs.setSolution(start)
        highs.setOptionValue("time_limit", deadline.remaining)
        deadline.wait_for(partial(_run_on_a_thread, highs), highs.cancelSolve)

    # Not as a `mip`: PuLP would make the columns integers one by one, which takes seconds.
    engine = pulp.HiGHS(mip=False, msg=False, gapRel=ENGINE_GAP, gapAbs=0.0, presolve="off")
    engine.callSolver = run
    model.solve(engine)
    status, info = model.solverModel.getModelStatus(), model.solverModel.getInfo()
    if status == highspy.HighsModelStatus.kInfeasible:
        return False, math.inf, True
    solved = info.primal_solution_status == highspy.kSolutionStatusFeasible
    bound = info.mip_dual_bound if solved else 0.0
    return solved, bound, status == highspy.HighsModelStatus.kOptimal


def _run_on_a_thread(highs: Any) -> None:
    """A thread that ends with HiGHS's scheduler alive can deadlock on Windows.

    highspy resets the scheduler in the same way, after a run on a thread of its own.
    """
    try:
        highs.run()
    finally:
        highspy.Highs.resetThreadScheduler(False)


def _run_other(model: Any, engine: str, deadline: Deadline) -> tuple[bool, float, bool]:
    """Other engines give no bound through PuLP 3, so they are asked to close the gap."""
    options: dict[str, float] = {} if engine == GLPK else {"gapRel": 0.0}
    if math.isfinite(deadline.remaining):
        options["timeLimit"] = max(math.ceil(deadline.remaining), 1)
    try:
        report = _solve_stoppably(model, pulp.getSolver(engine, msg=False, **options), deadline)
    except Exception as error:  # each engine fails in a way of its own
        if deadline.expired():  # its process was ended
            return False, 0.0, False
        raise ProblemError(f"solver: PuLP's {engine} failed: {error}") from None
    if isinstance(report, int):  # PuLP 3
        status, solved, optimal = report, model.sol_status > 0, model.sol_status == 1
    else:
        # -7 is "gap limit met", and the limit is 0.
        status, solved, optimal = report.status, report.has_solution, report.status in (1, -7)
    if deadline.expired() or not (optimal or status == -1):
        return solved, 0.0, False
    return solved, (model.objective.value() or 0.0) if optimal else math.inf, True


def _solve_stoppably(model: Any, solver: Any, deadline: Deadline) -> Any:
    """PuLP keeps an engine's process to itself, so that is known by the folder of its files."""
    returned = threading.Event()

    def solve_model() -> Any:
        try:
            return model.solve(solver)
        finally:
            returned.set()

    def end_process() -> None:
        if deadline.reason == "time limit":
            returned.wait(SECONDS_TO_WIND_UP)
        while not returned.wait(0.02):  # it may not have started yet
            for child in psutil.Process().children(recursive=True):
                with suppress(psutil.Error):
                    if any(folder in argument for argument in child.cmdline()):
                        child.kill()

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        solver.tmpDir = folder
        return deadline.wait_for(solve_model, end_process)
