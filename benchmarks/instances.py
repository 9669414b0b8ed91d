"""The families of problems to measure on. All that are random are seeded."""

import math
import random
from collections.abc import Callable
from functools import partial

import allocator
from benchmarks.published import Data, fyffe

SEEDS = range(3)


def series(
    modules: int,
    budgets: int,
    seed: int = 0,
    *,
    decimals: int = 0,
    minimize: bool = False,
    style: str = "plain",
) -> Data:
    """Units that use 1 to 20 of each resource, with room for about two spares a module."""
    rng = random.Random(f"{modules} {budgets} {seed} {decimals} {style}")
    names = [f"r{number}" for number in range(budgets)]

    def part() -> Data:
        q = round(rng.uniform(0.005, 0.1), 4)
        uses = {name: round(rng.uniform(1, 20), decimals) for name in names}
        required = rng.choice([1, 1, 2, 3, 5, 8]) if style == "schemes" else 1
        fields: Data = {"required": required, "units": {"max": required + 5}}
        if style == "schemes":
            fields |= rng.choice([{}, {"scheme": "cold"}, {"scheme": "warm", "dormant_ratio": 0.1}])
        elif style == "nines":
            q = round(rng.uniform(5, 25)) * 1e-5
        elif style == "correlated":  # with the gain of the third unit, which is the one in question
            q = rng.uniform(0.02, 0.1)
            gain = math.log1p(-(q**3)) - math.log1p(-(q**2))
            uses = {name: round(2000 * gain + rng.uniform(1, 1.2), decimals) for name in names}
        return {"unreliability": q, "uses": uses, **fields}

    kinds = [part() for _ in range(8)] if style == "identical" else []
    parts = [{"name": f"m{n}", **(rng.choice(kinds) if kinds else part())} for n in range(modules)]
    spares = {"tight": 0.04, "correlated": 1.5, "nines": 2.3}.get(style, 2)
    limits = {
        name: round(sum(p["uses"][name] * (p["required"] + spares) for p in parts), decimals)
        for name in names
    }
    data = {"budgets": limits, "modules": parts}
    if minimize:  # to a target a little short of what the budgets can buy
        reached = allocator.solve(allocator.Problem.model_validate(data), "marginal").reliability
        data |= {"minimize": "r0", "max_unreliability": float(f"{1 - (reached or 0) ** 1.05:.4g}")}
    return data


def _seeded(modules: int, budgets: int, **kind: object) -> list[Callable[[], Data]]:
    return [partial(series, modules, budgets, seed, **kind) for seed in SEEDS]


def _families() -> dict[str, list[Callable[[], Data]]]:
    families = {"Fyffe, mixed": [partial(fyffe, weight) for weight in range(159, 192)]}
    for modules in (100, 1000, 10_000):
        for budgets in (1, 2, 3, 5):
            name = f"{modules:,} modules, {budgets} budget{'s' * (budgets > 1)}"
            families[name] = _seeded(modules, budgets)
            if budgets in (2, 3):
                families[f"{name}, decimal"] = _seeded(modules, budgets, decimals=2)
            if budgets in (1, 2):
                kind = {"minimize": True, "decimals": 2 * (budgets - 1)}
                families[f"{name}, least resource"] = _seeded(modules, budgets, **kind)
    return families | {
        "k-of-n and standby, 300": _seeded(300, 2, style="schemes", decimals=2),
        "nine nines, 100": _seeded(100, 2, style="nines"),
        "nine nines, 100, least resource": _seeded(100, 2, style="nines", minimize=True),
        "8 kinds of module, 1,000": _seeded(1000, 2, style="identical", decimals=2),
        "cost follows gain, 300, 1 budget": _seeded(300, 1, style="correlated", decimals=2),
        "cost follows gain, 300, 2 budgets": _seeded(300, 2, style="correlated", decimals=2),
        "very tight, 1,000, 3 budgets": _seeded(1000, 3, style="tight"),
    }


FAMILIES = _families()
