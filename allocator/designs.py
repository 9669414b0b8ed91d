"""A design as the user gives it: units by module, or a result, in memory or in a file."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from pydantic import model_validator

from allocator.results import Result
from problems.catalog import Builds, Catalog
from problems.errors import ProblemError, suggestion
from problems.quantities import Count, Name
from problems.readers import Source, label, read
from problems.record import Record, first_repeat
from problems.schema import Version
from problems.variants import OPEN, Variant

Design = Result | Mapping[str, Any] | Sequence[Any] | Source | None


class _Choice(Record):
    name: Name
    units: Count | None = None


class _Choices(Record):
    version: Version = 1
    modules: list[_Choice]

    @model_validator(mode="after")
    def _each_once(self) -> "_Choices":
        if repeat := first_repeat(choice.name for choice in self.modules):
            raise ValueError(f"module {repeat!r}: is given twice")
        return self


def builds_of(catalog: Catalog, design: Design) -> Builds:
    """Modules that a mapping leaves out get their fewest units."""
    if isinstance(design, str | os.PathLike):
        data = read(design)
        try:
            if not isinstance(data, dict | list):
                raise ProblemError("expected a saved result, or module names with their units")
            return builds_of(catalog, data)
        except ProblemError as error:
            raise error.within(label(design)) from None
    names = [module.name for module in catalog.problem.modules]
    data, complete = _normalised(design, names)
    choices = {choice.name: choice for choice in _Choices.model_validate(data).modules}
    for name in choices.keys() - set(names):
        raise ProblemError(f"module {name!r}: is not in the problem{suggestion(name, names)}")
    rows = []
    for number, variant in enumerate(catalog.variants):
        if complete and variant.module not in choices:
            raise ProblemError(f"{variant.place}: is missing from the design")
        choice = choices.get(variant.module)
        units = choice.units if choice and choice.units else variant.units[0]
        if units < variant.required:
            raise ProblemError(
                f"{variant.place}: units: {units} is fewer than required ({variant.required})"
            )
        rows.append((number, variant.required, units))
    return Builds(*np.array(rows).T)


def outside_ranges(catalog: Catalog, design: Builds) -> list[str]:
    """Where a design has counts that its problem does not allow."""
    variants = [catalog.variants[number] for number in design.variant]
    return [
        f"{variant.place} has {units} units, and the problem allows {_allowed(variant)}"
        for variant, units in zip(variants, design.units.tolist(), strict=True)
        if not variant.units[0] <= units <= variant.units[1]
    ]


def _allowed(variant: Variant) -> str:
    low, high = variant.units
    return f"{low} or more" if high == OPEN else f"{low}" if low == high else f"{low} to {high}"


def _normalised(design: Any, names: list[str]) -> tuple[dict[str, Any], bool]:
    """Any form of design as the data of _Choices, and whether it must name every module."""
    if isinstance(design, Result):
        design = design.model_dump()
    if isinstance(design, Mapping) and isinstance(design.get("modules"), list):
        if not design["modules"]:
            raise ProblemError("modules: this result holds no design")
        saved = [
            {field: entry[field] for field in _Choice.model_fields if field in entry}
            if isinstance(entry, Mapping) and "status" in design
            else entry
            for entry in design["modules"]
        ]
        return {"version": design.get("version", 1), "modules": saved}, True
    if design is None or isinstance(design, Mapping):
        pairs = list((design or {}).items())
    elif len(design) == len(names):
        pairs = list(zip(names, design, strict=True))
    else:
        raise ProblemError(f"the design has {len(design)} entries for {len(names)} modules")
    modules = [
        {**value, "name": name} if isinstance(value, Mapping) else {"name": name, "units": value}
        for name, value in pairs
    ]
    return {"modules": modules}, False
