"""A whole problem in the models' terms, worked out once when it is validated."""

import operator
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from problems.errors import ProblemError, at_most_shown
from problems.schema.blocks import Block, parse
from problems.schema.module import Module, Range
from problems.schema.variants import Setting, Variant, variants_of
from problems.structure.system import Structure


class Expanded(NamedTuple):
    source: tuple[object, ...]  # what it was made from
    variants: list[Variant]
    counts: list[int]  # of each module's variants
    resources: list[str]
    ranged: list[int]  # the modules that give `required` as a range
    structure: Structure | None
    restored_in_branches: list[Variant]  # repaired or tested, and the system can be up without it


def expand(
    modules: Sequence[Module],
    setting: Setting,
    block: str | Block | None,
    blocks: Mapping[str, str | Block],
    kept: Expanded | None,
) -> Expanded:
    """Gives `kept` back if it was made from these very objects."""
    source = (*setting, block, *blocks, *blocks.values(), *modules)
    if kept and len(source) == len(kept.source) and all(map(operator.is_, source, kept.source)):
        return kept
    by_module = _variants_by_module(modules, setting)
    variants = [variant for each in by_module for variant in each]
    resources = {name: None for variant in variants for name in variant.resources}
    ranged = {
        number: None
        for number, each in enumerate(by_module)
        for variant in each
        if type(variant.fields["required"]) is Range
    }
    if blocks and block is None:
        raise ProblemError("blocks: needs a structure that uses them")
    names = [each.name for each in modules]
    structure = None if block is None else Structure(parse(block, blocks, names), len(names))
    restored = _restored_in_branches(structure, by_module) if structure else []
    if setting.measure == "availability":
        _refuse_tests(restored)
    counts = list(map(len, by_module))
    return Expanded(source, variants, counts, list(resources), list(ranged), structure, restored)


def _variants_by_module(modules: Sequence[Module], setting: Setting) -> list[list[Variant]]:
    by_module, faults = [], list[str]()
    for module in modules:
        try:
            by_module.append(variants_of(module, setting))
        except ProblemError as error:
            # What the problem itself lacks is said once, and not of every module.
            if not (faults and "needs the problem's" in str(error)):
                faults.append(str(error))
    if faults:
        raise ProblemError("\n".join(at_most_shown(faults)))
    return by_module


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
