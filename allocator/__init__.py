"""Proven-optimal redundancy allocation: how many spares of which kind go where."""

from allocator import _shadowing  # noqa: F401  (first, as it guards the imports below)
from allocator.analyses.apportion import Apportionment, apportion
from allocator.analyses.compare import Comparison, compare
from allocator.analyses.crossovers import Crossovers, crossovers
from allocator.analyses.cut_sets import cut_sets
from allocator.analyses.evaluate import Evaluation, evaluate
from allocator.analyses.explain import Explanation, explain
from allocator.analyses.frontier import Frontier, frontier
from allocator.analyses.simulate.simulate import Simulation, simulate
from allocator.analyses.solve.solve import solve
from allocator.exports.export import export
from allocator.exports.save import save
from allocator.inputs.load import load
from allocator.results.answer import Answer
from allocator.results.result import ModuleResult, Result
from allocator.sweeps.sweep import sweep
from allocator.version import __version__
from allocator.views.notebook import html_of
from allocator.views.report.plot import plot
from allocator.views.report.report import report
from allocator.views.terminal import text_of
from problems.errors import ProblemError
from problems.schema.module import Module, Option
from problems.schema.problem import Problem

Answer.views.update(text=text_of, html=html_of)

__all__ = [
    "Apportionment",
    "Comparison",
    "Crossovers",
    "Evaluation",
    "Explanation",
    "Frontier",
    "Module",
    "ModuleResult",
    "Option",
    "Problem",
    "ProblemError",
    "Result",
    "Simulation",
    "__version__",
    "apportion",
    "compare",
    "crossovers",
    "cut_sets",
    "evaluate",
    "explain",
    "export",
    "frontier",
    "load",
    "plot",
    "report",
    "save",
    "simulate",
    "solve",
    "sweep",
]
