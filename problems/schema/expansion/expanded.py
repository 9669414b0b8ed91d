"""A whole problem in the models' terms, worked out once when it is validated."""

import operator
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from problems.errors import ProblemError, at_most_shown, suggestion
from problems.schema.blocks import Block, parse
from problems.schema.expansion.inheritance import Inheritance, given_by
from problems.schema.expansion.overheads import Overheads
from problems.schema.expansion.variants import (
    Setting,
    Variant,
    place_of,
    refuse_idle_fields,
    variants_of,
)
from problems.schema.module import Module, ModuleFields, Range
from problems.structure.system import Structure

COUNTS = ("units", "spares")
_COUNTING_FLAGS = {
    "minimize": "--minimize units",
    "budgets": "--budget units=N",
    "resources": "--resource units",  # of a frontier
}


class Charges(NamedTuple):
    """Short for amounts that could have been typed, so listing and solving know nothing of them."""

    counted: tuple[str, ...]  # of COUNTS
    powered: tuple[str, ...]


class Hardware(NamedTuple):
    """A problem's fields that say what can be built, as they were typed."""

    modules: Sequence[Module]
    defaults: ModuleFields | None
    overrides: Mapping[str, ModuleFields]
    structure: str | Block | None
    blocks: Mapping[str, str | Block]

    @property
    def parts(self) -> tuple[object, ...]:
        named = (*self.overrides, *self.overrides.values(), *self.blocks, *self.blocks.values())
        return self.defaults, self.structure, *named, *self.modules


class Expanded(NamedTuple):
    source: tuple[object, ...]  # what it was made from
    asked: Charges  # likewise
    inheritance: Inheritance
    variants: list[Variant]
    counts: list[int]  # of each module's variants
    own_resources: list[str]  # those that the modules name
    counted: tuple[str, ...]  # units and spares, where they are resources too
    overheads: Overheads | None
    ranged: list[int]  # the modules that give `required` as a range
    structure: Structure | None
    restored_in_branches: list[Variant]  # repaired or tested, and the system can be up without it

    @property
    def modules(self) -> Sequence[Module]:
        """With the defaults and the overrides applied."""
        return self.inheritance.modules

    @property
    def resources(self) -> list[str]:
        return [*self.own_resources, *self.counted]


def expand(hardware: Hardware, setting: Setting, asked: Charges, kept: Expanded | None) -> Expanded:
    """Gives `kept` back if it was made from these very objects."""
    source = (*setting, *hardware.parts)
    if kept and kept.asked == asked and _are_the_same(source, kept.source):
        return kept
    inheritance = Inheritance(hardware.modules, hardware.defaults, hardware.overrides)
    by_module = _variants_by_module(inheritance, setting)
    variants = [variant for each in by_module for variant in each]
    own = list({name: None for variant in variants for name in variant.resources})
    _refuse_rates_of_nothing(variants)
    _refuse_overheads_of_counts(variants, [name for name in COUNTS if name in own])
    has_overheads = any(variant.fields["overhead"] for variant in variants)
    charges = asked._replace(counted=tuple(name for name in asked.counted if name not in own))
    ranged = {
        number: None
        for number, each in enumerate(by_module)
        for variant in each
        if type(variant.fields["required"]) is Range
    }
    structure = _structure_of(hardware)
    restored = _restored_in_branches(structure, by_module) if structure else []
    if setting.measure == "availability":
        _refuse_tests(restored)
    return Expanded(
        source=source,
        asked=asked,
        inheritance=inheritance,
        variants=[_charged(each, charges) for each in variants] if any(charges) else variants,
        counts=list(map(len, by_module)),
        own_resources=own,
        counted=charges.counted,
        overheads=Overheads(variants, own) if has_overheads else None,
        ranged=list(ranged),
        structure=structure,
        restored_in_branches=restored,
    )


def _are_the_same(objects: Sequence[object], others: Sequence[object]) -> bool:
    return len(objects) == len(others) and all(map(operator.is_, objects, others))


def _structure_of(hardware: Hardware) -> Structure | None:
    if hardware.structure is None:
        if hardware.blocks:
            raise ProblemError("blocks: needs a structure that uses them")
        return None
    names = [each.name for each in hardware.modules]
    return Structure(parse(hardware.structure, hardware.blocks, names), len(names))


def _variants_by_module(inheritance: Inheritance, setting: Setting) -> list[list[Variant]]:
    by_module, faults = [], list[tuple[str, str]]()
    for module, typed in zip(inheritance.modules, inheritance.typed, strict=True):
        try:
            by_module.append(variants_of(module, setting))
            if typed.dormant_ratio is not None or typed.crews is not None:
                refuse_idle_fields(place_of(module.name, None), given_by(typed), by_module[-1])
        except ProblemError as error:
            faults.append((module.name, str(error)))
    if faults:
        raise ProblemError("\n".join(at_most_shown(_each_once(faults, bool(inheritance.shared)))))
    for layer in inheritance.shared:
        variants = [each for n in inheritance.modules_under(layer.path) for each in by_module[n]]
        refuse_idle_fields(layer.place, layer.fields, variants)
    return by_module


def _each_once(faults: list[tuple[str, str]], share_fields: bool) -> list[str]:
    """What the problem lacks, or what is wrong with shared fields, is not said of every module."""
    alike: dict[str, list[str]] = {}
    for number, (module, line) in enumerate(faults):
        if not (number and "needs the problem's" in line):
            cause = line.removeprefix(place_of(module, None)) if share_fields else line
            alike.setdefault(cause, []).append(line)
    return [
        first + f" (and likewise for {len(others):,} more)" * bool(others)
        for first, *others in alike.values()
    ]


def _refuse_rates_of_nothing(variants: list[Variant]) -> None:
    """A misspelt resource would add nothing to the rate."""
    rated = [variant for variant in variants if variant.fields["failure_rate_per"]]
    if not rated:
        return
    used = {name: None for each in variants for name in each.fields["uses"] or ()}
    for variant in rated:
        for name in (name for name in variant.fields["failure_rate_per"] if name not in used):
            raise ProblemError(
                f"{variant.place}: failure_rate_per: no module has {name!r} in its uses"
                + suggestion(name, used)
            )


def _refuse_overheads_of_counts(variants: list[Variant], own_counts: list[str]) -> None:
    """That would make the count a resource of the user's own, which no unit uses."""
    for name in own_counts:
        users = [each for each in variants if name in each.resources]
        if not any(name in (amounts or ()) for each in users for amounts in each.uses):
            raise ProblemError(
                f"{users[0].place}: overhead.{name}: {name} are counted, and take no overhead; "
                "name a resource of your own"
            )


def _restored_in_branches(structure: Structure, by_module: list[list[Variant]]) -> list[Variant]:
    restored = {
        module: list(filter(_is_restored, by_module[module])) for module in structure.coupled
    }
    suspects = sorted(module for module, variants in restored.items() if variants)
    return [variant for module in structure.dispensable(suspects) for variant in restored[module]]


def _is_restored(variant: Variant) -> bool:
    """Whether it comes back from being down, in a way that its figure does not take in."""
    scheme, chain = variant.scheme, variant.fields["markov"]
    if scheme.measure == "availability":
        return bool(scheme.interval)
    leaves_down = chain and any(start in chain.down and rate for start, _, rate in chain.rates)
    return bool(scheme.repairs or leaves_down or 0 < (scheme.interval or 0) < 1)


def _refuse_tests(in_branches: list[Variant]) -> None:
    """Tested modules are likeliest to be down at the same times, just before their tests.

    Multiplying their means errs on the safe side in series, and on the other side anywhere else.
    """
    for variant in in_branches:
        raise ProblemError(
            f"{variant.place}: test_interval: for availability, a tested module must be in "
            "series with the rest; make redundant channels the units of one module"
        )


def _charged(variant: Variant, charges: Charges) -> Variant:
    """With the `uses` that it is charged. Its `fields` stay as they were typed."""
    per_unit, per_active, per_spare, per_crosspoint = variant.uses
    if variant.scheme.standby != "hot" and per_unit and charges.powered:
        per_unit, per_active = _moved(charges.powered, per_unit, per_active or {})
    if "units" in charges.counted:
        per_unit = {**(per_unit or {}), "units": 1.0}
    if "spares" in charges.counted:
        _refuse_spares_of_unequal_units(variant)
        per_spare = {**(per_spare or {}), "spares": 1.0}
    return variant._replace(uses=(per_unit, per_active, per_spare, per_crosspoint))


def _moved(
    names: Collection[str], source: Mapping[str, float], target: Mapping[str, float]
) -> tuple[dict[str, float], dict[str, float]]:
    left = {name: amount for name, amount in source.items() if name not in names}
    sums = {name: target.get(name, 0.0) + source[name] for name in names if name in source}
    return left, {**target, **sums}


def _refuse_spares_of_unequal_units(variant: Variant) -> None:
    """How many of them are required, and so how many are spares, differs from mix to mix."""
    if variant.scheme.mixed and variant.fields["demand"]:
        raise ProblemError(
            f"module {variant.module!r}: mixing with demand has no count of spares; minimise or "
            "budget units instead, or let the solver pick one option, without mixing"
        )


def countable(own: Collection[str]) -> list[str]:
    """A resource of the user's own takes the place of the count that has its name."""
    return [name for name in COUNTS if name not in own]


def unused_resource(field: str, name: str, own: Collection[str]) -> str:
    """The refusal of a name in `field` that is no resource, with what could stand there."""
    refusal = f"{field}: no module uses {name!r}"
    if field == "powered":
        return refusal + suggestion(name, own)
    if own:
        return refusal + suggestion(name, [*own, *countable(own)])
    example = _COUNTING_FLAGS[field]
    return f"{refusal}, or any other resource; count units or spares in its place, as in {example}"
