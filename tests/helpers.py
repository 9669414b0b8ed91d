import random
from pathlib import Path

import pytest

import allocator

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"
EXACT = ["auto", "dp", "cpsat", "milp"]


def close(value, rel=1e-9):
    """pytest.approx without its absolute tolerance, which would pass any tiny unreliability."""
    return pytest.approx(float(value), rel=rel, abs=0)


def problem_of(*modules, **fields):
    named = [{"name": f"m{number}", **module} for number, module in enumerate(modules)]
    return allocator.Problem.model_validate({**fields, "modules": named})


def example(name, **overrides):
    return allocator.load(EXAMPLES / f"{name}.yaml", **overrides)


def down_of(result):
    """The unreliability or the unavailability, whichever the problem measures."""
    return result.unreliability if result.unavailability is None else result.unavailability


def units_of(result):
    return [module.units for module in result.modules]


def hard_data(modules=400, budgets=24, seed=1):
    """A problem that no solver proves within a minute."""
    rng = random.Random(seed)
    names = [f"r{number}" for number in range(budgets)]
    parts = [
        {
            "name": f"m{number}",
            "unreliability": rng.uniform(0.01, 0.05),
            "units": {"max": 4},
            "uses": {name: rng.uniform(1, 10) for name in names},
        }
        for number in range(modules)
    ]
    limits = {name: 2.3 * sum(part["uses"][name] for part in parts) for name in names}
    return {"budgets": limits, "modules": parts}
