"""What should keep a reader from taking a result at its word."""

from allocator.results.result import Result
from problems.schema.problem import Problem

HOPELESS = 0.01  # a best design that is up with a smaller chance is more likely a slip


def warnings_of(problem: Problem, best: Result) -> list[str]:
    """The problem's own, and one if the design is all but sure to fail."""
    if best.up is None or best.up >= HOPELESS:
        return problem.warnings
    return [
        *problem.warnings,
        f"the {best.measure} of even the best design is under {HOPELESS:.0%}; check the rates, "
        "the times and their units",
    ]
