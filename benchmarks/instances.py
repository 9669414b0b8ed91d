"""The problems to measure on. All that are random are seeded."""

import random
from typing import Any

Data = dict[str, Any]


def random_series(modules: int, budgets: int, seed: int = 0) -> Data:
    rng = random.Random(f"{modules} {budgets} {seed}")
    names = [f"r{number}" for number in range(budgets)]
    parts: list[Data] = [
        {
            "name": f"m{number}",
            "unreliability": round(rng.uniform(0.005, 0.1), 4),
            "units": {"max": 6},
            "uses": {name: rng.randint(1, 20) for name in names},
        }
        for number in range(modules)
    ]
    limits = {name: 3 * sum(part["uses"][name] for part in parts) for name in names}
    return {"budgets": limits, "modules": parts}
