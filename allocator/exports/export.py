"""The integer program as an LP or MPS file, scaled so that a general solver gets it right."""

import json
import math
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from allocator.inputs.load import ProblemSource, as_problem
from problems.arrays import Floats
from problems.candidates.catalog import Candidates, Catalog
from problems.candidates.compiler import compile_program
from problems.candidates.spans import refuse_unbounded
from problems.errors import ProblemError, suggestion
from problems.program import ChoiceProgram
from solvers import auto
from solvers.deadline import Deadline
from solvers.series.knapsack import Row

FORMATS = ("lp", "mps")
SCALE = 1e4
SECONDS_FOR_A_SCALE = 5


def export(problem: ProblemSource, format: str = "lp") -> str:
    """The text of a file with a binary variable per candidate. Its comments explain the names."""
    problem = as_problem(problem)
    if (format := format.casefold()) not in FORMATS:
        raise ProblemError(f"format: unknown format {format!r}{suggestion(format, FORMATS)}")
    if problem.structure is not None:
        raise ProblemError("structure: export writes the linear program of modules in series")
    catalog = Catalog(problem)
    refuse_unbounded(catalog)
    program, candidates, *_ = compile_program(catalog)
    scale = min(program.loss_limit, float(np.maximum.reduceat(program.loss, program.starts).sum()))
    if problem.objective.get("maximize") == "reliability":
        known = auto.solve(program, Deadline(SECONDS_FOR_A_SCALE)).design
        scale = scale if known is None else float(program.loss[known].sum())
    least = np.minimum.reduceat(program.loss, program.starts)[program.module]
    useful = np.flatnonzero(program.loss <= np.maximum(scale * (1 + 1e-9), least))
    program, candidates = program.only(useful), candidates[useful]
    highs, notes = _model(catalog, program, candidates, scale or 1.0)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"program.{format}")
        highs.writeModel(str(path))
        body = path.read_text()
    mark = "\\" if format == "lp" else "*"
    return "".join(f"{mark} {note}\n" for note in [*notes, *_legend(catalog)]) + body


def _model(
    catalog: Catalog, program: ChoiceProgram, candidates: Candidates, scale: float
) -> tuple[Any, list[str]]:
    import highspy

    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    count = len(candidates)
    highs.silent()
    highs.setOptionValue("small_matrix_value", 1e-12)
    highs.addVars(count, np.zeros(count), np.ones(count))
    for column, name in enumerate(_names(catalog, candidates)):
        highs.passColName(column, name)
        highs.changeColIntegrality(column, highspy.HighsVarType.kInteger)

    def add_row(name: str, low: float, high: float, columns: Any, values: Floats) -> None:
        highs.addRow(low, high, len(values), np.asarray(columns, dtype=np.int32), values)
        highs.passRowName(highs.getNumRow() - 1, name)

    members = np.split(np.arange(count), program.starts[1:])
    for module, columns in enumerate(members, start=1):
        add_row(f"m{module}", 1, 1, columns, np.ones(len(columns)))
    for number in np.flatnonzero(np.isfinite(program.budgets)):
        row, budget = Row.on_grid(program.usage[number]), program.budgets[number]
        factor = 1 if row.whole else SCALE / (budget or 1)
        most = math.floor(budget / row.unit) if row.whole else budget * factor
        add_row(f"r{number + 1}", -math.inf, most, range(count), row.values * factor)
    loss = np.minimum(program.loss / scale, 1e3) * SCALE
    if math.isfinite(program.loss_limit) and program.loss_limit <= scale * 1e3:
        add_row("target", -math.inf, program.loss_limit / scale * SCALE, range(count), loss)

    cost, meaning = loss, f"-ln R, times {SCALE / scale:.15g}"
    tie_break = "a term for -ln R that is too small to do more than break ties"
    if program.minimize is not None:
        row = Row.on_grid(program.usage[program.minimize])
        factor = SCALE / row.unit if row.whole else SCALE / float(row.values.max())
        cost = row.values * SCALE + loss / 2 if row.whole else row.values * factor
        meaning = (
            f"r{program.minimize + 1}, times {factor:.15g}" + f", plus {tie_break}" * row.whole
        )
    elif catalog.problem.maximize == "capacity":
        highs.addCol(-SCALE, 0, math.inf, 0, np.zeros(0, np.int32), np.zeros(0))
        highs.passColName(count, "capacity")
        for module in np.flatnonzero(catalog.ranged).tolist():
            values = np.append(candidates.required[members[module]], -1.0)
            add_row(f"c{module + 1}", 0, math.inf, [*members[module], count], values)
        cost, meaning = loss / 2, f"the capacity, times {-SCALE:g}, plus {tie_break}"
    highs.changeColsCost(count, np.arange(count, dtype=np.int32), cost)
    return highs, [
        f"The objective is {meaning}.",
        "Solve with both gaps at 0, and the integrality tolerance at its least.",
    ]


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


def _legend(catalog: Catalog) -> list[str]:
    """Users' names appear here alone, quoted and in ASCII, so no name can be read as syntax."""

    def quoted(name: str) -> str:
        return json.dumps(name)[:200]

    lines = [
        "m2_o1_k3_n5 is module 2 as option 1, with 3 required of 5 units; o1x2 is 2 units of it."
    ]
    lines += [f"r{n}: {quoted(name)}" for n, name in enumerate(catalog.resources, start=1)]
    for number, module in enumerate(catalog.problem.modules, start=1):
        lines.append(f"m{number}: {quoted(module.name)}")
        lines += [f"  o{n}: {quoted(each.name)}" for n, each in enumerate(module.options or (), 1)]
    return lines
