"""Warnings: input that is valid, but is more likely a slip than what was meant."""

import math
from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from itertools import islice

from problems.schema.quantities import Stated
from problems.schema.variants import Variant

MOST_OF_A_KIND = 5
WORN_OUT = 5  # lives in one mission: a unit then lasts it with a chance of under 1%
SHORT_MISSION = 50  # hours: as many could have been meant as years
HARDLY_A_RISK = 1e-3  # failures in a mission, of all the required units together


def misspelt_resources(
    variants: Sequence[Variant], resources: Sequence[str], limited: Sequence[str]
) -> Iterator[str]:
    """A misspelt resource is a new one with no budget, which makes its module look free."""
    by_folded = {name.casefold(): name for name in limited}
    for name in (name for name in resources if name not in limited):
        for near in get_close_matches(name.casefold(), by_folded, n=1, cutoff=0.74):
            meant = by_folded[near]
            users = (
                each for each in variants if name in each.resources and meant not in each.resources
            )
            for variant in islice(users, 1):
                yield f"{variant.place}: uses: nothing limits {name!r}; did you mean {meant!r}?"


def lives_without_units(variants: Sequence[Variant]) -> Iterator[str]:
    found = []
    # With repair, many failures in a mission are usual, but not more than can be repaired.
    for variant in (
        each for each in variants if each.age > WORN_OUT and each.age > each.scheme.repairs
    ):
        field = "mtbf" if variant.fields["mtbf"] else "failure_rate"
        if (
            variant.fields[field]
            and not variant.fields["weibull"]
            and not isinstance(variant.fields[field], Stated)
        ):
            reading, example = ("hours", "years") if field == "mtbf" else ("per hour", "FIT")
            number = f"{variant.fields[field]:g}"
            found.append(
                f"{variant.place}: {field}: {number} was read as {reading}, which is "
                f"{variant.age:,.0f} failures a mission; give its unit, as in {number} {example}"
            )
    yield from found[:MOST_OF_A_KIND]
    if len(found) > MOST_OF_A_KIND:
        yield f"and {len(found) - MOST_OF_A_KIND:,} more modules fail as often"


def mission_without_unit(
    variants: Sequence[Variant], mission: float | None, loss_limit: float
) -> Iterator[str]:
    if not mission or mission > SHORT_MISSION or isinstance(mission, Stated):
        return
    timed = (
        each
        for each in variants
        if each.fields["reliability"] is each.fields["unreliability"] is None
    )
    timed = (each for each in timed if each.scheme.life.kind not in ("markov", "model"))
    failures = math.fsum(each.age * each.required[0] for each in timed)
    if 0 < failures < min(HARDLY_A_RISK, loss_limit):
        yield (
            f"mission: {mission:g} was read as hours, in which next to nothing fails; give its "
            f"unit, as in '{mission:g} years' or '{mission:g} h'"
        )
