"""What views say differently under each measure."""

from collections.abc import Callable
from typing import NamedTuple

from allocator.figures import downtime_text, reliability_text, unreliability_text
from allocator.results.measured import Measured
from problems.models.scheme import Measure


class Wording(NamedTuple):
    symbol: str
    adjective: str
    titles: tuple[str, ...]  # of `cells`
    brief_titles: tuple[str, ...]  # of `brief_cells`


WORDING: dict[Measure, Wording] = {
    "reliability": Wording("R", "reliable", ("reliability", "unreliability"), ("reliability",)),
    "availability": Wording(
        "availability",
        "available",
        ("availability", "unavailability", "downtime a year"),
        ("availability", "downtime a year"),
    ),
}


def up_text(figures: Measured) -> str:
    return "-" if (down := figures.down) is None else reliability_text(down, figures.up)


def _down_text(figures: Measured) -> str:
    return "-" if (down := figures.down) is None else unreliability_text(down)


CELL_TEXTS: dict[Measure, tuple[Callable[[Measured], str], ...]] = {
    "reliability": (up_text, _down_text),
    "availability": (up_text, _down_text, lambda figures: downtime_text(figures.downtime)),
}


def brief_cells(figures: Measured, measure: Measure) -> list[str]:
    return [up_text(figures), *[downtime_text(figures.downtime)] * (measure == "availability")]


def cells(figures: Measured, measure: Measure) -> list[str]:
    return [text(figures) for text in CELL_TEXTS[measure]]


def in_words(figures: Measured) -> str:
    """For a sentence: 0.9999, or 0.9999 (down 52.6 min a year)."""
    if figures.downtime is None:
        return up_text(figures)
    return f"{up_text(figures)} (down {downtime_text(figures.downtime)} a year)"
