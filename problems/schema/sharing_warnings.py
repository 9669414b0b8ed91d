"""Warnings about fields that hold for many modules at once, as those of an FPGA do."""

from collections.abc import Iterator, Sequence

from problems.errors import cut_short
from problems.schema.expansion.inheritance import Inheritance
from problems.schema.expansion.variants import Variant, place_of
from problems.schema.module import Module
from problems.schema.warnings import MOST_OF_A_KIND


def fields_under_options(inheritance: Inheritance) -> Iterator[str]:
    """An option's field wins, even over one that is said of fewer modules than the option is."""
    for place, field, option in dict.fromkeys(inheritance.hidden_fields()):
        if field != "rate_factor":  # which has a warning of its own
            yield (
                f"{place}: {field}: has no effect on the option {option!r}, which gives its own; "
                "to choose what holds, give the options here too"
            )


def replaced_rate_factors(modules: Sequence[Module]) -> Iterator[str]:
    """Masking on a module and hardening on its option would be expected to multiply."""
    for module in (each for each in modules if each.rate_factor not in (None, 1)):
        for option in [each for each in module.options or () if each.rate_factor is not None][:1]:
            yield (
                f"{place_of(module.name, option.name)}: rate_factor: {option.rate_factor:g} "
                f"replaces the module's {module.rate_factor:g}, and does not multiply it. To have "
                "both, give this module options that each have the product, and rate_factor: 1"
            )


def nulls_over_shared_fields(inheritance: Inheritance) -> Iterator[str]:
    """A null is a field that is not given, as in a problem that was saved with all its fields."""
    for place, field in dict.fromkeys(inheritance.idle_nulls()):
        yield (
            f"{place}: {field}: is empty, which does not clear the value that it inherits. Give "
            "that in an override of just the modules that it is for, or leave this out"
        )


def resources_without_rates(variants: Sequence[Variant]) -> Iterator[str]:
    """A module that uses only what has no rate never fails. Where that is meant, it can be said."""
    unrated: dict[str, str] = {}
    for variant in (each for each in variants if not each.age):
        if (rates := variant.fields["failure_rate_per"]) is not None:
            used = [name for name, amount in variant.fields["uses"].items() if amount]
            if used and rates.keys().isdisjoint(used):
                unrated.setdefault(used[0], variant.module)
    for name, module in unrated.items():
        yield (
            f"module {module!r}: failure_rate_per: has no rate for anything that it uses, so it "
            f"never fails; give the rate of {name}, even if it is 0"
        )


def copies_without_a_majority(variants: Sequence[Variant]) -> Iterator[str]:
    """In an FPGA, only a majority of the copies tells the good ones from those that are upset."""
    names = {
        repr(variant.module): None
        for variant in variants
        if variant.scheme.standby == "hot"
        and variant.units[1] >= 2 * variant.required[0]
        and variant.fields["coverage"] is None
    }
    if names:
        yield (
            f"units: {', '.join(cut_short(list(names), MOST_OF_A_KIND))} may get plain parallel "
            "spares, which assumes that the good copy is known. Two copies in an FPGA detect an "
            "error and do not correct it. Give options such as {name: plain, units: 1} and "
            "{name: TMR, required: 2, units: 3}; or, if the good copy is found, give that "
            "chance as coverage"
        )
