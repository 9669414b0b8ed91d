"""Thinned frontiers.

A point covers every design that uses at least as much of the first resource, and is not better by
more than the tolerance in unreliability or in a second resource. All designs end up covered.
"""

import math
from dataclasses import replace

import numpy as np

from problems.arrays import Floats, Ints
from problems.dominance import undominated, without_rounding
from problems.program import ChoiceProgram
from solvers import auto
from solvers.deadline import Deadline

# The designs with at most this loss, and at most this much of a second resource.
Zone = tuple[float, ...]


def thinned(program: ChoiceProgram, points: Ints, resources: list[int], tolerance: float) -> Ints:
    """Thin an exact frontier that is in order of the resources. The most reliable point stays."""
    figures = _figures(program, points, resources[1:])
    figures[0] = -np.expm1(-figures[0])
    left = np.arange(len(points))
    kept = [int(figures[0].argmin())] if len(points) else []
    while len(left):
        kept.append(left[0])
        left = left[(figures[:, left] * (1 + tolerance) < figures[:, left[:1]]).any(axis=0)]
    return points.take(np.unique(np.array(kept, dtype=int)), axis=0)


def point_by_point(
    program: ChoiceProgram, resources: list[int], tolerance: float, deadline: Deadline
) -> list[Ints]:
    """Without the exact frontier: solve for the cheapest design not yet covered, in turn."""
    first, second = resources[0], resources[1:]

    def cheapest(zone: Zone) -> tuple[float, Ints | None]:
        budgets = program.budgets.copy()
        budgets[second] = zone[1:]
        asked = replace(program, minimize=first, loss_limit=zone[0], budgets=budgets)
        design = auto.solve(asked, deadline).design
        return (math.inf if design is None else program.usage[first, design].sum()), design

    everything = (math.inf, *program.budgets[second].tolist())
    zones, found = {everything: cheapest(everything)}, []
    while zones and not deadline.expired():
        _, design = min(zones.values(), key=lambda answer: answer[0])
        if design is None:
            break
        found.append(design)
        loss, *rest = _figures(program, design[None], second)[:, 0].tolist()
        reach = (least_loss_covered(loss, tolerance), *(x / (1 + tolerance) for x in rest))
        smaller_zones = set()
        for zone in [zone for zone in zones if all(map(float.__le__, reach, zone))]:
            del zones[zone]
            smaller_zones |= {
                (*zone[:n], edge, *zone[n + 1 :]) for n, edge in enumerate(reach) if edge
            }
        for smaller in sorted(smaller_zones, reverse=True):
            if not any(all(map(float.__le__, smaller, zone)) for zone in zones):
                zones[smaller] = cheapest(smaller)
    return found


def least_loss_covered(loss: float, tolerance: float) -> float:
    """By a point with this loss."""
    return -math.log1p(math.expm1(-loss) / (1 + tolerance))


def completed(
    program: ChoiceProgram, found: list[Ints], resources: list[int], deadline: Deadline
) -> Ints:
    """With the most reliable design, without the points that another beats, and in order."""
    if not found:
        return np.zeros((0, program.modules), dtype=int)
    if (
        not deadline.expired()
        and (most_reliable := auto.solve(program, deadline).design) is not None
    ):
        found = [*found, most_reliable]
    points = np.array(found)
    figures = without_rounding(_figures(program, points, resources))
    unbeaten = undominated(figures)
    return points.take(unbeaten[np.lexsort(figures[:0:-1, unbeaten])], axis=0)


def _figures(program: ChoiceProgram, points: Ints, resources: list[int]) -> Floats:
    amounts = (row[points].sum(axis=1) for row in program.usage[resources])
    return np.array([program.system_loss(points), *amounts])
