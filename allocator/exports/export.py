"""The integer program as an LP or MPS file, scaled so that a general solver gets it right."""

import json
import math

import numpy as np

from allocator.analyses.study import Study
from allocator.exports.linear import Constraint, LinearProgram, Terms, lp_lines, mps_lines
from allocator.inputs.load import ProblemSource
from problems.arrays import Floats
from problems.candidates.catalog import Candidates, Catalog
from problems.candidates.compiler import whole_program
from problems.candidates.spans import refuse_unbounded
from problems.errors import ProblemError, suggestion
from problems.program import ChoiceProgram
from problems.schema.problem import Problem
from problems.tolerances import AMPLE_MARGIN, ENGINE_SCALE, LEAST_COEFFICIENT
from solvers import auto
from solvers.deadline import Deadline
from solvers.series.knapsack import Quantity

FORMATS = ("lp", "mps")
SECONDS_FOR_A_SCALE = 5
HOPELESS = 1e3  # times the scale: larger losses are written as this


def export(problem: ProblemSource, format: str = "lp") -> str:
    """Write the integer program for another solver, with a binary variable per candidate.

    Args:
        problem: A `Problem`, the path of a problem file, or its fields as a dict. Its modules must
            be in series.
        format: `lp` or `mps`.

    Returns:
        The text of the file. The comments at its top explain the names.

    Raises:
        ProblemError: The input is wrong, or is past a size limit.
    """
    study = Study.of(problem)
    problem = study.problem
    if (format := format.casefold()) not in FORMATS:
        raise ProblemError(f"format: unknown format {format!r}{suggestion(format, FORMATS)}")
    if problem.structure is not None:
        raise ProblemError("structure: export writes the linear program of modules in series")
    refuse_unbounded(study.catalog, study.question)
    program, candidates = whole_program(study.catalog, study.question)
    scale = min(program.loss_limit, float(np.maximum.reduceat(program.loss, program.starts).sum()))
    if problem.objective.get("maximize") == problem.measure:
        known = auto.solve(program, Deadline(SECONDS_FOR_A_SCALE)).design
        scale = scale if known is None else float(program.loss[known].sum())
    least = np.minimum.reduceat(program.loss, program.starts)[program.module]
    useful = np.flatnonzero(program.loss <= np.maximum(scale * (1 + AMPLE_MARGIN), least))
    program, candidates = program.only(useful), candidates[useful]
    linear = _linear_program(study, program, candidates, scale or 1.0)
    return "\n".join(lp_lines(linear) if format == "lp" else mps_lines(linear)) + "\n"


def _linear_program(
    study: Study, program: ChoiceProgram, candidates: Candidates, scale: float
) -> LinearProgram:
    """A loss of `scale` is written as ENGINE_SCALE."""
    catalog, names = study.catalog, _names(study.catalog, candidates)

    def terms(values: Floats) -> Terms:
        return {names[n]: float(values[n]) for n in np.flatnonzero(values >= LEAST_COEFFICIENT)}

    members = np.split(np.arange(len(names)), program.starts[1:])
    rows = [
        Constraint(f"m{module}", {names[n]: 1 for n in own}, "=", 1)
        for module, own in enumerate(members, start=1)
    ]
    for number in np.flatnonzero(np.isfinite(program.budgets)):
        row, budget = Quantity.on_grid(program.usage[number]), program.budgets[number]
        factor = 1 if row.whole else ENGINE_SCALE / (budget or 1)
        most = math.floor(budget / row.unit) if row.whole else budget * factor
        rows.append(Constraint(f"r{number + 1}", terms(row.values * factor), "<=", most))
    loss = np.minimum(program.loss / scale, HOPELESS) * ENGINE_SCALE
    if math.isfinite(program.loss_limit) and program.loss_limit <= scale * HOPELESS:
        most = program.loss_limit / scale * ENGINE_SCALE
        rows.append(Constraint("target", terms(loss), "<=", most))

    loss_name = "-ln R" if catalog.measure == "reliability" else "-ln availability"
    objective, meaning = terms(loss), f"{loss_name}, times {ENGINE_SCALE / scale:.15g}"
    tie_break = f", plus a term for {loss_name} that is too small to do more than break ties"
    if program.minimize is not None:
        row = Quantity.on_grid(program.usage[program.minimize])
        if row.whole:
            factor, objective = ENGINE_SCALE / row.unit, terms(row.values * ENGINE_SCALE + loss / 2)
        else:
            factor = ENGINE_SCALE / float(row.values.max())
            objective = terms(row.values * factor)
        meaning = f"r{program.minimize + 1}, times {factor:.15g}{tie_break if row.whole else ''}"
    elif study.question.for_capacity:
        for module in np.flatnonzero(catalog.ranged).tolist():
            required = {names[n]: float(candidates.required[n]) for n in members[module]}
            rows.append(Constraint(f"c{module + 1}", required | {"capacity": -1}, ">=", 0))
        objective = terms(loss / 2) | {"capacity": -ENGINE_SCALE}
        meaning = f"the capacity, times {-ENGINE_SCALE:g}{tie_break}"
    comments = [
        f"The objective is {meaning}.",
        "Solve with both gaps at 0, and the integrality tolerance at its least.",
        *_legend(study.problem),
    ]
    return LinearProgram(comments, objective, rows, names)


def _names(catalog: Catalog, candidates: Candidates) -> list[str]:
    names, module = [], catalog.module[candidates.variant]
    option = candidates.variant - catalog.module.searchsorted(module) + 1
    for row in range(len(candidates)):
        name = f"m{module[row] + 1}"
        if candidates.mix[row].any():
            name += "".join(f"_o{o}x{n}" for o, n in enumerate(candidates.mix[row], start=1) if n)
        elif catalog.variants[candidates.variant[row]].option:
            name += f"_o{option[row]}"
        names.append(f"{name}_k{candidates.required[row]}_n{candidates.units[row]}")
    return names


def _legend(problem: Problem) -> list[str]:
    """Users' names appear here alone, quoted and in ASCII, so no name can be read as syntax."""

    def quoted(name: str) -> str:
        return json.dumps(name)[:200]

    lines = [
        "m2_o1_k3_n5 is module 2 as option 1, with 3 required of 5 units; o1x2 is 2 units of it."
    ]
    lines += [f"r{n}: {quoted(name)}" for n, name in enumerate(problem.expanded.resources, start=1)]
    for number, module in enumerate(problem.expanded.modules, start=1):
        lines.append(f"m{number}: {quoted(module.name)}")
        lines += [f"  o{n}: {quoted(each.name)}" for n, each in enumerate(module.options or (), 1)]
    return lines
