"""Where a design is weak: its single points of failure, and its likeliest cut sets."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from allocator.analyses.cut_sets import cut_sets
from allocator.results.result import ModuleResult, Result
from problems.errors import ProblemError
from problems.schema.expansion.variants import Variant
from problems.schema.problem import Problem
from problems.tolerances import TOLERANCE

HIGHEST_ORDER = 4
MOST_COMBINATIONS = 100_000  # of a structure's modules, past which an order could take long


class RankedCuts(NamedTuple):
    order: int | None  # up to which they were sought; None if none can be larger
    ranked: list[tuple[tuple[str, ...], float]]  # with the chance that all are down, highest first


def ranked_cuts(problem: Problem, result: Result) -> RankedCuts:
    structure = problem.expanded.structure
    inside = len(structure.modules) if structure else 1
    order = 2
    while order < HIGHEST_ORDER and math.comb(inside, order + 1) <= MOST_COMBINATIONS:
        order += 1
    try:
        found = cut_sets(problem, order)
    except ProblemError:  # too many to list
        found = cut_sets(problem, order := 1)
    down = {module.name: module.down or 0 for module in result.modules}
    chances = [(cut, math.prod(down[name] for name in cut)) for cut in found]
    return RankedCuts(order if order < inside else None, sorted(chances, key=lambda each: -each[1]))


def single_causes(module: ModuleResult, kinds: Sequence[Variant]) -> Iterator[str]:
    """Each way in which one failure brings the module down. `kinds` are those of its units."""
    scheme, fields = kinds[0].scheme, kinds[0].fields
    if scheme.policy != "none":  # a spare satellite stands behind it
        return
    if not scheme.tolerate:
        if not module.spares:
            is_own = scheme.life.kind in ("markov", "model")
            yield "no spare" + " outside its own model" * is_own
            return
        reached = {channel for spare in scheme.reach or () for channel in spare}
        if scheme.reach and len(reached) < module.required:
            yield "a channel that no spare can reach"
        if module.mix and fields["demand"]:
            outputs = {kind.option: kind.fields["output"] for kind in kinds}
            total = sum(outputs[option] * units for option, units in module.mix.items())
            if total - max(outputs.values()) < fields["demand"] * (1 - TOLERANCE):
                yield "the demand is not met without its largest unit"
    if scheme.voter_loss:
        yield "its voter"
    if scheme.common_cause:
        yield "a common cause"
    if scheme.missed and not scheme.latent:
        yield "a failure that is not covered"
