"""What should keep a reader from taking a result at its word."""

from allocator.results.result import Result

HOPELESS = 0.01  # a best design that is up with a smaller chance is more likely a slip


def warnings_of(best: Result) -> list[str]:
    """Its own, and one if the design is all but sure to fail."""
    if best.up is None or best.up >= HOPELESS:
        return best.warnings
    return [
        *best.warnings,
        f"the {best.measure} of even the best design is under {HOPELESS:.0%}; check the rates, "
        "the times and their units",
    ]
