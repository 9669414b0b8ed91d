"""Systems from the literature: for each module, its part types as (reliability, cost, weight)."""

from typing import Any

Data = dict[str, Any]

# Fyffe, Hines and Lee, 1968.
FYFFE = [
    [(0.90, 1, 3), (0.93, 1, 4), (0.91, 2, 2), (0.95, 2, 5)],
    [(0.95, 2, 8), (0.94, 1, 10), (0.93, 1, 9)],
    [(0.85, 2, 7), (0.90, 3, 5), (0.87, 1, 6), (0.92, 4, 4)],
    [(0.83, 3, 5), (0.87, 4, 6), (0.85, 5, 4)],
    [(0.94, 2, 4), (0.93, 2, 3), (0.95, 3, 5)],
    [(0.99, 3, 5), (0.98, 3, 4), (0.97, 2, 5), (0.96, 2, 4)],
    [(0.91, 4, 7), (0.92, 4, 8), (0.94, 5, 9)],
    [(0.81, 3, 4), (0.90, 5, 7), (0.91, 6, 6)],
    [(0.97, 2, 8), (0.99, 3, 9), (0.96, 4, 7), (0.91, 3, 8)],
    [(0.83, 4, 6), (0.85, 4, 5), (0.90, 5, 6)],
    [(0.94, 3, 5), (0.95, 4, 6), (0.96, 5, 6)],
    [(0.79, 2, 4), (0.82, 3, 5), (0.85, 4, 6), (0.90, 5, 7)],
    [(0.98, 2, 5), (0.99, 3, 5), (0.97, 2, 6)],
    [(0.90, 4, 6), (0.92, 4, 7), (0.95, 5, 6), (0.99, 6, 9)],
]

# Taboada and Coit's three-stage system, as given by J. F. A. Madeira (CC-BY-4.0).
THREE_STAGES = [
    [(0.94, 9, 9), (0.91, 6, 6), (0.89, 6, 4), (0.75, 3, 7), (0.72, 2, 8)],
    [(0.97, 12, 5), (0.86, 3, 7), (0.70, 2, 3), (0.66, 2, 4)],
    [(0.96, 10, 6), (0.89, 6, 8), (0.72, 4, 2), (0.71, 3, 4), (0.67, 2, 4)],
]


def fyffe(weight: int) -> Data:
    return {"budgets": {"cost": 130, "weight": weight}, "modules": _mixed(FYFFE, 8)}


def three_stages() -> Data:
    return {"modules": _mixed(THREE_STAGES, 7)}


def _mixed(table: list[list[tuple[float, int, int]]], most_units: int) -> list[Data]:
    return [
        {
            "name": f"s{stage}",
            "units": {"max": most_units},
            "mixing": True,
            "options": [
                {"name": f"t{kind}", "reliability": r, "uses": {"cost": cost, "weight": weight}}
                for kind, (r, cost, weight) in enumerate(kinds, start=1)
            ],
        }
        for stage, kinds in enumerate(table, start=1)
    ]
