"""The part of a result that describes its design."""

import math
from functools import cache
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from allocator.memory import uncollected
from allocator.results.measured import MeasuredFields, measured
from allocator.results.result import ModuleResult, Subtotal
from problems.arrays import Floats
from problems.candidates.catalog import Candidates, Catalog
from problems.losses import MOST_EXACT_LOSS
from problems.recheck import Recheck, as_typed


class SystemFields(MeasuredFields, total=False):
    used: dict[str, float]
    capacity: int | None
    mean_failure_rate: float | None


class DesignFields(SystemFields, total=False):
    """Empty where there is no design."""

    modules: list[ModuleResult]
    subsystems: list[Subtotal]


def design_fields(catalog: Catalog, design: Candidates, checked: Recheck) -> DesignFields:
    return DesignFields(
        **totals(catalog, checked),
        modules=module_results(catalog, design, checked.module_loss),
        subsystems=_subtotals(catalog, design, checked),
    )


def totals(catalog: Catalog, checked: Recheck) -> SystemFields:
    return SystemFields(
        **measured(checked.loss, catalog.measure),
        used=checked.used,
        capacity=checked.capacity,
        mean_failure_rate=mean_failure_rate(catalog, checked),
    )


def mean_failure_rate(catalog: Catalog, checked: Recheck) -> float | None:
    largest = checked.loss if catalog.structure else checked.module_loss.max()
    if catalog.measure != "reliability" or not catalog.mission or largest > MOST_EXACT_LOSS:
        return None
    return checked.loss / catalog.mission


@uncollected()
def module_results(catalog: Catalog, candidates: Candidates, losses: Floats) -> list[ModuleResult]:
    variants = [catalog.variants[number] for number in candidates.variant.tolist()]
    counts = candidates.units.tolist(), catalog.fewest_working(candidates).tolist()
    measure = catalog.measure
    modules: list[dict[str, Any]] = [
        {
            "name": variant.module,
            "subsystem": variant.fields["subsystem"],
            "units": units,
            "required": required,
            "scheme": variant.scheme.standby,
            "option": variant.option,
            "spares": units - required,
            **measured(loss, measure),
        }
        for variant, units, required, loss in zip(variants, *counts, losses.tolist(), strict=True)
    ]
    for row in np.flatnonzero(catalog.mixed[candidates.variant]):
        kinds = enumerate(candidates.mix[row].tolist(), start=candidates.variant[row])
        mix = {catalog.variants[kind].option: units for kind, units in kinds if units}
        modules[row].update(option=None, mix=mix)
    if any(scheme.only_bounds for scheme in catalog.schemes):
        upper = np.exp(-catalog.loss(candidates, figure="optimistic")).tolist()
        for module, variant, most in zip(modules, variants, upper, strict=True):
            module["upper_reliability"] = most if variant.scheme.only_bounds else None
    return _all_at_once().validate_python(modules)


@cache
def _all_at_once() -> TypeAdapter[list[ModuleResult]]:
    """On thousands of modules, this takes half the time of making them one by one."""
    return TypeAdapter(list[ModuleResult])


def _subtotals(catalog: Catalog, design: Candidates, checked: Recheck) -> list[Subtotal]:
    members: dict[str, list[int]] = {}
    for number, variant in enumerate(design.variant.tolist()):
        if subsystem := catalog.variants[variant].fields["subsystem"]:
            members.setdefault(subsystem, []).append(number)
    not_in_series = set(catalog.structure.modules if catalog.structure else ())
    subtotals = []
    for name, rows in members.items():
        loss = math.fsum(checked.module_loss[rows]) if not_in_series.isdisjoint(rows) else None
        amounts = map(as_typed, map(math.fsum, checked.module_usage[:, rows]))
        subtotals.append(
            Subtotal(
                name=name,
                units=int(design.units[rows].sum()),
                used=dict(zip(catalog.resources, amounts, strict=True)),
                **measured(loss, catalog.measure),
            )
        )
    return subtotals
