"""A design as the user gives it: units by module, or a result, in memory or in a file."""

import os
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from allocator.results.answer import Frozen
from allocator.results.measured import FIELDS_OF
from problems.arrays import group_starts
from problems.candidates.catalog import Candidates, Catalog
from problems.errors import ProblemError, suggestion
from problems.models.assembly import check_size
from problems.models.mixed import units_for
from problems.readers.files import Source, label, read
from problems.schema.problem import Version
from problems.schema.quantities import Count, Name, Tally
from problems.schema.record import Record, first_repeat
from problems.schema.variants import OPEN, Variant
from problems.tolerances import TOLERANCE

Design = Frozen | Mapping[str, Any] | Sequence[Any] | Source | None


class _Choice(Record):
    name: Name
    units: Count | None = None
    required: Count | None = None
    option: Name | None = None
    mix: dict[Name, Tally] | None = None


class _Choices(Record):
    version: Version = 1
    modules: list[_Choice]

    @model_validator(mode="after")
    def _each_once(self) -> Self:
        if repeat := first_repeat(choice.name for choice in self.modules):
            raise ValueError(f"module {repeat!r}: is given twice")
        return self


def candidates_of(catalog: Catalog, design: Design) -> Candidates:
    """Counts that a mapping leaves out are the fewest allowed."""
    if isinstance(design, str | os.PathLike):
        data = read(design)
        try:
            if not isinstance(data, dict | list):
                raise ProblemError(
                    "expected a result saved as JSON, or a mapping of modules to units"
                )
            return candidates_of(catalog, data)
        except ProblemError as error:
            raise error.within(label(design)) from None
    names = catalog.names
    data, complete = _normalised(design, names)
    choices = {choice.name: choice for choice in _Choices.model_validate(data).modules}
    for name in sorted(choices.keys() - set(names)):
        raise ProblemError(f"module {name!r}: is not in the problem{suggestion(name, names)}")
    rows = []
    spans = pairwise(group_starts(catalog.module, len(names) + 1).tolist())
    for name, (first, end) in zip(names, spans, strict=True):
        try:
            if complete and name not in choices:
                raise ValueError("is missing from the design")
            choice = choices.get(name) or _Choice(name=name)
            number, required, units, mix = _build(choice, catalog.variants[first:end])
        except ValueError as error:
            raise ProblemError(f"module {name!r}: {error}") from None
        rows.append([first + number, required, units, *mix, *[0] * (catalog.mix_width - len(mix))])
    table = np.array(rows)
    return Candidates(table[:, 0], table[:, 1], table[:, 2], table[:, 3:])


def outside_ranges(catalog: Catalog, design: Candidates) -> list[str]:
    """Where a design has counts that its problem does not allow."""
    faults = []
    for number, required, units in zip(design.variant, design.required, design.units, strict=True):
        variant = catalog.variants[number]
        counts = ("units", units, variant.units), ("required", required, variant.required)
        for word, count, (low, high) in counts:
            if not low <= count <= high:
                allowed = f"{low} or more" if high == OPEN else f"{low} to {high}"
                allowed = str(low) if low == high else allowed
                faults.append(
                    f"{variant.place} has {count} {word}, and the problem allows {allowed}"
                )
    return faults


def _build(choice: _Choice, variants: list[Variant]) -> tuple[int, int, int, list[int]]:
    """The variant's place in its module, required, units, and the mix if it is one."""
    options = [variant.option for variant in variants if variant.option]
    for option in [choice.option] if choice.option else choice.mix or ():
        if option not in options:
            raise ValueError(f"has no option {option!r}{suggestion(option, options)}")
    if choice.mix is not None and (choice.option or not variants[0].scheme.mixed):
        raise ValueError("mix: is for a module with mixing, in place of an option")
    if len(options) > 1 and not choice.option and choice.mix is None:
        raise ValueError(f"the design must give its option or mix, from {', '.join(options)}")
    number = options.index(choice.option) if choice.option else 0
    variant, scheme = variants[number], variants[number].scheme
    demand = variant.fields["demand"]  # which decides what is required, whatever was saved
    required = variant.required[0] if demand else choice.required or variant.required[0]
    fewest = units_for(variant.fields["output"] / demand) if demand else required
    units = choice.units or max(variant.units[0], fewest)
    if choice.mix is not None:
        units = sum(choice.mix.values())
        if choice.units not in (None, units):
            raise ValueError(f"units: the mix adds up to {units}, not {choice.units}")
    if units < required:
        raise ValueError(f"units: {units} is fewer than required ({required})")
    if required % scheme.groups or units % scheme.groups:
        raise ValueError(f"units: {required} of {units} do not split into {scheme.groups} groups")
    if scheme.reach is not None and (required, units) != (variant.required[0], variant.units[0]):
        raise ValueError(f"units: reach fixes them at {variant.required[0]} of {variant.units[0]}")
    if required <= scheme.tolerate:
        raise ValueError(f"required: must be more than tolerate ({scheme.tolerate})")
    check_size(scheme, required, units - required)
    if not scheme.mixed:
        return number, required, units, []
    mix = choice.mix or {options[number]: units}
    counts = [mix.get(option, 0) for option in options]
    if demand:
        total = sum(n * kind.fields["output"] for n, kind in zip(counts, variants, strict=True))
        if total < demand * (1 - TOLERANCE):
            raise ValueError(
                f"mix: its outputs add up to {total:g}, under the demand of {demand:g}"
            )
    return 0, required, units, counts


def _normalised(design: Any, names: list[str]) -> tuple[dict[str, Any], bool]:
    """Any form of design as the data of _Choices, and whether it must name every module."""
    if isinstance(design, Frozen):
        design = design.model_dump(include={"version", "modules"})
    if isinstance(design, Mapping) and isinstance(design.get("modules"), list):
        if not design["modules"]:
            raise ProblemError("modules: this result holds no design")
        saved = [
            {field: entry[field] for field in _Choice.model_fields if field in entry}
            if isinstance(entry, Mapping) and not entry.keys().isdisjoint(FIELDS_OF)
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
