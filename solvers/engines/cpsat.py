"""OR-Tools CP-SAT. It takes integers, so all values are rounded down: no design is lost."""

import math
from itertools import pairwise

import numpy as np
from ortools.sat.python import cp_model

from problems.arrays import Floats
from problems.program import ChoiceProgram
from problems.tolerances import BOUND_ROUNDING, ENGINE_GAP
from solvers.deadline import Deadline
from solvers.engines.scaling import EngineReply, EngineTask, solve_with
from solvers.outcome import Outcome

# Rounding costs up to a step per module, and all of it must stay well inside the gap.
STEPS_PER_MODULE = 1e8


def solve(program: ChoiceProgram, deadline: Deadline) -> Outcome:
    return solve_with(_run, program, deadline)


def _run(task: EngineTask, deadline: Deadline) -> EngineReply:
    knapsack, model = task.knapsack, cp_model.CpModel()
    chosen = [model.new_bool_var("") for _ in knapsack.cost]
    steps = min(STEPS_PER_MODULE * len(knapsack.starts), 2**60 / len(chosen))

    def total(values: Floats) -> cp_model.LinearExpr:
        return cp_model.LinearExpr.weighted_sum(chosen, values.astype(np.int64).tolist())

    for start, end in pairwise([*knapsack.starts.tolist(), len(chosen)]):
        model.add_exactly_one(chosen[start:end])
    for row, limit, whole in zip(
        knapsack.weights, knapsack.limits, knapsack.whole[1:], strict=True
    ):
        if deadline.expired():
            return EngineReply(None, 0.0, finished=False)
        factor = 1 if whole and limit < steps else steps / limit
        model.add(total(row * factor) <= int(limit * factor) + (factor != 1))
    for candidates, most in task.cuts:
        model.add(cp_model.LinearExpr.sum([chosen[each] for each in candidates]) <= most)
    factor = 1 if knapsack.whole[0] and task.scale < steps else steps / task.scale
    model.minimize(total(knapsack.cost * factor))
    if task.hint is not None:
        hinted = set(task.hint.tolist())
        for candidate, variable in enumerate(chosen):
            model.add_hint(variable, candidate in hinted)

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1  # more would race, and ties would fall either way
    solver.parameters.linearization_level = 2
    solver.parameters.cp_model_presolve = False
    solver.parameters.relative_gap_limit = ENGINE_GAP
    solver.parameters.catch_sigint_signal = False
    status = deadline.wait_for(lambda: solver.solve(model), solver.stop_search)
    if status == cp_model.INFEASIBLE:
        return EngineReply(None, math.inf, finished=True)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return EngineReply(None, 0.0, finished=False)
    design = np.flatnonzero([solver.boolean_value(variable) for variable in chosen])
    bound = solver.best_objective_bound / factor * (1 - BOUND_ROUNDING)
    return EngineReply(design, bound, finished=status == cp_model.OPTIMAL)
