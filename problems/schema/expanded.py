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
    variants = [variant for each in by_module for variant in each]
    resources = {name: None for variant in variants for name in variant.resources}
    ranged = sorted(
        {
            number
            for number, each in enumerate(by_module)
            for variant in each
            if type(variant.fields["required"]) is Range
        }
    )
    if blocks and block is None:
        raise ProblemError("blocks: needs a structure that uses them")
    names = [each.name for each in modules]
    structure = None if block is None else Structure(parse(block, blocks, names), len(names))
    if structure and setting.measure == "availability":
        _refuse_tests_off_the_series(structure, by_module)
    return Expanded(source, variants, list(map(len, by_module)), list(resources), ranged, structure)


def _refuse_tests_off_the_series(structure: Structure, by_module: list[list[Variant]]) -> None:
    """Tested modules are likeliest to be down at the same times, just before their tests.

    Multiplying their means errs on the safe side in series, and on the other side anywhere else.
    """
    for module in structure.modules:
        for variant in (each for each in by_module[module] if each.scheme.interval):
            if not structure.is_in_series(module):
                raise ProblemError(
                    f"{variant.place}: test_interval: for availability, a tested module must be in "
                    "series with the rest; make redundant channels the units of one module"
                )
