"""Proven-optimal redundancy allocation: how many spares of which kind go where."""

from allocator import _shadowing  # noqa: F401  (first, as it guards the imports below)
from allocator.analyses.apportionment import Apportionment, apportion
from allocator.analyses.comparison import Comparison, compare
from allocator.analyses.crossings import Crossovers, crossovers
from allocator.analyses.evaluation import Evaluation, evaluate
from allocator.analyses.explanation import Explanation, explain
from allocator.analyses.simulation import Simulation, simulate
from allocator.analyses.tradeoff import Frontier, frontier
from allocator.exports.program import export
from allocator.exports.sheets import save
from allocator.loading import load
from allocator.reports import plot, report
from allocator.results import ModuleResult, Result
from allocator.solving import solve
from allocator.sweeps import sweep
from problems.errors import ProblemError
from problems.schema import Problem

__version__ = "0.1.0"

__all__ = [
    "Apportionment",
    "Comparison",
    "Crossovers",
    "Evaluation",
    "Explanation",
    "Frontier",
    "ModuleResult",
    "Problem",
    "ProblemError",
    "Result",
    "Simulation",
    "apportion",
    "compare",
    "crossovers",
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
