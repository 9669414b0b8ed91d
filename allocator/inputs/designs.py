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
from problems.readers.text import Note
from problems.schema.expansion.variants import OPEN, Variant
from problems.schema.problem import Version
from problems.schema.quantities import Count, Name, Tally
from problems.schema.record import Record, first_repeat
from problems.tolerances import TOLERANCE

Design = Frozen | Mapping[str, Any] | Sequence[Any] | Source | None


EVERY_OTHER = "*"  # in a design: each module that it does not name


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


def candidates_of(catalog: Catalog, design: Design, warn: Note | None = None) -> Candidates:
    """Counts that a mapping leaves out are the fewest allowed.

    Give `warn` for a design that may be of another revision of the problem. Without it, the design
    is one that this problem has already scored, and is taken as it is.
    """
    if isinstance(design, str | os.PathLike):
        return _from_file(catalog, design, warn)
    names = catalog.names
    data, is_saved = _normalised(design, names)
    choices = {choice.name: choice for choice in _Choices.model_validate(data).modules}
    if EVERY_OTHER in choices and EVERY_OTHER not in names:
        choices = _spelt_out(choices.pop(EVERY_OTHER), catalog) | choices
    for name in sorted(choices.keys() - set(names)):
        raise ProblemError(f"module {name!r}: is not in the problem{suggestion(name, names)}")
    rows = []
    spans = pairwise(group_starts(catalog.module, len(names) + 1).tolist())
    for name, (first, end) in zip(names, spans, strict=True):
        try:
            if is_saved and name not in choices:
                raise ValueError("is missing from the design")
            choice = choices.get(name) or _Choice(name=name)
            number, required, units, mix = _build(
                choice, catalog.variants[first:end], is_saved, warn
            )
        except ValueError as error:
            raise ProblemError(f"module {name!r}: {error}") from None
        rows.append([first + number, required, units, *mix, *[0] * (catalog.mix_width - len(mix))])
    table = np.array(rows)
    return Candidates(table[:, 0], table[:, 1], table[:, 2], table[:, 3:])


def _spelt_out(choice: _Choice, catalog: Catalog) -> dict[str, _Choice]:
    """For every module. Its option is not asked of a module that has none to choose from."""
    options = [each.option for each in catalog.variants if each.option]
    if choice.option and choice.option not in options:
        hint = suggestion(choice.option, options)
        raise ProblemError(f"{EVERY_OTHER!r}: no module has the option {choice.option!r}{hint}")
    bare = choice.model_copy(update={"option": None})
    counts = np.bincount(catalog.module).tolist()
    return {name: choice if n > 1 else bare for name, n in zip(catalog.names, counts, strict=True)}


def _from_file(catalog: Catalog, path: Source, warn: Note | None) -> Candidates:
    data = read(path)
    try:
        if not isinstance(data, dict | list):
            raise ProblemError("expected a result saved as JSON, or a mapping of modules to units")
        return candidates_of(catalog, data, warn)
    except ProblemError as error:
        raise error.within(label(path)) from None


def outside_ranges(catalog: Catalog, design: Candidates) -> list[str]:
    """Where a design has counts that its problem does not allow."""
    faults = []
    for number, required, units in zip(design.variant, design.required, design.units, strict=True):
        variant = catalog.variants[number]
        counts = ("units", units, variant.units), ("required", required, variant.required)
        for word, count, (low, high) in counts:
            if not low <= count <= high:
                allowed = _in_words(low, high)
                faults.append(
                    f"{variant.place} has {count} {word}, and the problem allows {allowed}"
                )
    return faults


def _in_words(low: int, high: int) -> str:
    if low == high:
        return str(low)
    return f"{low} or more" if high == OPEN else f"{low} to {high}"


def _build(
    choice: _Choice, variants: list[Variant], is_saved: bool, warn: Note | None
) -> tuple[int, int, int, list[int]]:
    """The variant's place in its module, required, units, and the mix if it is one."""
    number = _option_number(choice, variants)
    variant = variants[number]
    required = _required(choice, variant, is_saved, warn)
    units = _units(choice, variant, required)
    _check_counts(variant, required, units)
    if not variant.scheme.mixed:
        return number, required, units, []
    return 0, required, units, _mix(choice.mix or {variant.option or "": units}, variants)


def _option_number(choice: _Choice, variants: list[Variant]) -> int:
    options = [variant.option for variant in variants if variant.option]
    for option in [choice.option] if choice.option else choice.mix or ():
        if option not in options:
            raise ValueError(f"has no option {option!r}{suggestion(option, options)}")
    if choice.mix is not None and (choice.option or not variants[0].scheme.mixed):
        raise ValueError("mix: is for a module with mixing, in place of an option")
    if len(options) > 1 and not choice.option and choice.mix is None:
        raise ValueError(f"the design must give its option or mix, from {', '.join(options)}")
    return options.index(choice.option) if choice.option else 0


def _required(choice: _Choice, variant: Variant, is_saved: bool, warn: Note | None) -> int:
    """A saved design only repeats what its problem then required, so today's problem wins."""
    low, high = variant.required
    if choice.required is None or variant.fields["demand"]:
        return low
    nearest = min(max(choice.required, low), high)
    if nearest == choice.required or warn is None:
        return choice.required
    # With fewer units than are now required, it never works, and has only its old figures.
    is_too_small = is_saved and _units(choice, variant, nearest) < nearest
    scored = nearest if is_saved and not is_too_small else choice.required
    warn(
        f"{variant.place}: required: the design {'was saved with' if is_saved else 'gives'} "
        f"{choice.required}, and the problem has {_in_words(low, high)}; "
        + "it has too few units to work at all, so " * is_too_small
        + f"the figures are for {scored}"
    )
    return scored


def _units(choice: _Choice, variant: Variant, required: int) -> int:
    if choice.mix is not None:
        units = sum(choice.mix.values())
        if choice.units not in (None, units):
            raise ValueError(f"units: the mix adds up to {units}, not {choice.units}")
        return units
    demand = variant.fields["demand"]
    fewest = units_for(variant.fields["output"] / demand) if demand else required
    return choice.units or max(variant.units[0], fewest)


def _check_counts(variant: Variant, required: int, units: int) -> None:
    scheme = variant.scheme
    if units < required:
        raise ValueError(f"units: {units} is fewer than required ({required})")
    if required % scheme.groups or units % scheme.groups:
        raise ValueError(f"units: {required} of {units} do not split into {scheme.groups} groups")
    if scheme.reach is not None and (required, units) != (variant.required[0], variant.units[0]):
        raise ValueError(f"units: reach fixes them at {variant.required[0]} of {variant.units[0]}")
    if required <= scheme.tolerate:
        raise ValueError(f"required: must be more than tolerate ({scheme.tolerate})")
    check_size(scheme, required, units - required)


def _mix(by_option: Mapping[str, int], kinds: list[Variant]) -> list[int]:
    counts = [by_option.get(kind.option or "", 0) for kind in kinds]
    if demand := kinds[0].fields["demand"]:
        total = sum(n * kind.fields["output"] for n, kind in zip(counts, kinds, strict=True))
        if total < demand * (1 - TOLERANCE):
            raise ValueError(
                f"mix: its outputs add up to {total:g}, under the demand of {demand:g}"
            )
    return counts


def _normalised(design: Any, names: list[str]) -> tuple[dict[str, Any], bool]:
    """Any form of design as the data of _Choices, and whether it is a saved one."""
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
    return {"modules": [{**_fields_of(value), "name": name} for name, value in pairs]}, False


def _fields_of(choice: Any) -> Mapping[str, Any]:
    """Alone, a number is the units, and a word is the option."""
    if isinstance(choice, Mapping):
        return choice
    is_a_word = isinstance(choice, str) and choice.strip()[:1].isalpha()
    return {"option" if is_a_word else "units": choice}
