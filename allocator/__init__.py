"""Proven-optimal redundancy allocation: how many spares of which kind go where."""

from allocator import _shadowing  # noqa: F401  (first, as it guards the imports below)
from allocator.comparison import Comparison, compare
from allocator.evaluation import evaluate
from allocator.loading import load
from allocator.results import ModuleResult, Result
from allocator.solving import solve
from problems.errors import ProblemError
from problems.schema import Problem

__version__ = "0.1.0"

__all__ = [
    "Comparison",
    "ModuleResult",
    "Problem",
    "ProblemError",
    "Result",
    "compare",
    "evaluate",
    "load",
    "solve",
]
