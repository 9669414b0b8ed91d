"""The view of any result."""

from collections.abc import Callable
from typing import Any

from allocator.analyses.apportion import Apportionment
from allocator.analyses.compare import Comparison
from allocator.analyses.crossovers import Crossovers
from allocator.analyses.cut_sets import CutSets
from allocator.analyses.evaluate import Evaluation
from allocator.analyses.explain import Explanation
from allocator.analyses.frontier import Frontier
from allocator.analyses.simulate.simulate import Simulation
from allocator.figures import duration_text
from allocator.results.answer import Answer
from allocator.results.result import Result
from allocator.views.content import analyses, designs, explanation
from allocator.views.content.blocks import Block, Sentence

_VIEWS: dict[type, Callable[[Any], list[Block]]] = {
    Result: designs.result_view,
    Comparison: designs.comparison_view,
    Evaluation: analyses.evaluation_view,
    Frontier: analyses.frontier_view,
    Crossovers: analyses.crossovers_view,
    CutSets: analyses.cut_sets_view,
    Apportionment: analyses.apportionment_view,
    Simulation: analyses.simulation_view,
    Explanation: explanation.explanation_view,
}


def view_of(answer: Answer) -> list[Block]:
    view = next(_VIEWS[kind] for kind in type(answer).__mro__ if kind in _VIEWS)
    return [*view(answer), *footer(answer)]


def footer(answer: Answer) -> list[Block]:
    """Every view ends with the mission as it was read, and with the warnings."""
    mission = [f"mission: {duration_text(answer.mission)}"] if answer.mission else []
    return [*mission, *(Sentence("warning: ", each, tone="warning") for each in answer.warnings)]
