"""Warnings: input that is valid, but is more likely a slip than what was meant."""

import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from difflib import get_close_matches
from itertools import chain, islice
from operator import attrgetter
from typing import Any

from problems.errors import cut_short, shown
from problems.models.scheme import time_scale_of
from problems.schema.expansion.variants import Setting, Variant, place_of
from problems.schema.module import Module
from problems.schema.quantities import Stated, Written
from problems.schema.record import Record
from problems.schema.spelling import decimal_marks, may_group_thousands, plainly, tidy

MOST_OF_A_KIND = 5
WORN_OUT = 5  # lives in one mission: a unit then lasts it with a chance of under 1%
SHORT_MISSION = 50  # hours: as many could have been meant as years
HARDLY_A_RISK = 1e-3  # failures in a mission, of all the required units together
HARDLY_A_CHANCE = 0.01
# Up to so many hours could as well have been meant as years or months.
SHORT_TIMES = {"age": 50, "test_interval": 12}
SHORT_LIFE = 100
# Wear-out and field records of thousands of hours are usual, however long the mission is.
_OFTEN_HOURS = ("weibull.scale", "observed.time")
SLOW_PACE = 1e-3  # failures an hour
_NAMED_POWER = re.compile(r"(?i)(?<![a-z])(power|pwr|watt)")  # peak power, but not manpower
_WATTS = re.compile(r"(?i)[uμmk]?W|[мк]?Вт|\w*watts?")


class Caution(str):
    """A warning that a figure errs on the safe side. It alone does not fail a strict reading."""


def doubts(warnings: Iterable[str]) -> list[str]:
    """The warnings that a strict reading refuses."""
    return [line for line in warnings if not isinstance(line, Caution)]


def first_few(warnings: Iterable[str]) -> list[str]:
    """Of one kind."""
    return cut_short(list(warnings), MOST_OF_A_KIND, "more like that")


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
            users = (each for each in variants if _is_only_an_overhead(each, name, meant))
            for variant in islice(users, 1):
                yield f"{variant.place}: overhead: nothing limits {name!r}; did you mean {meant!r}?"


def _is_only_an_overhead(variant: Variant, name: str, meant: str) -> bool:
    overhead, uses = variant.fields["overhead"] or {}, variant.fields["uses"] or {}
    return name in overhead and name not in uses and meant in uses and meant not in overhead


def resources_named_like_fields(
    variants: Sequence[Variant], resources: Sequence[str], named: Sequence[str]
) -> Iterator[str]:
    """A field that is indented under `uses` becomes a resource, and leaves the field's default.

    A resource that the problem has `named` elsewhere too is surely meant as one.
    """
    for name in (name for name in resources if name not in named):
        as_field = name.casefold().replace(" ", "_")
        for field in get_close_matches(as_field, Module.model_fields, n=1, cutoff=0.87):
            for variant in (each for each in variants if name in each.resources):
                yield (
                    f"{variant.place}: uses: {name!r} was read as a resource. If the field {field} "
                    "was meant, move it out of uses; if not, rename it or give it a budget"
                )


def free_spares(variants: Sequence[Variant], minimize: str | None) -> Iterator[str]:
    """An amount that is left out counts as 0. Where that is meant, it can be written."""
    if not minimize:
        return
    for variant in variants:
        if (
            variant.units[0] < variant.units[1]
            and variant.age
            and minimize not in variant.resources
        ):
            yield (
                f"{variant.place}: uses: gives no {minimize}, which is minimised, so it gets "
                f"spares for nothing; give the amount, or write {minimize}: 0"
            )


def is_power(resource: str, units: Mapping[str, str]) -> bool:
    return bool(_NAMED_POWER.search(resource) or _WATTS.fullmatch(units.get(resource, "")))


def spares_drawing_power(variants: Sequence[Variant], power: Sequence[str]) -> Iterator[str]:
    """`uses` is charged for every unit, though a spare that is switched off draws no power.

    It is one warning for all the resources, as any `powered` settles them all.
    """
    drawn = [
        (variant, name)
        for name in power
        for variant in variants
        if variant.scheme.standby != "hot"
        and variant.units[1] > variant.required[0]
        and (variant.fields["uses"] or {}).get(name)
    ]
    if not drawn:
        return
    names = list(dict.fromkeys(name for _, name in drawn))
    modules = cut_short(list({repr(each.module): None for each, _ in drawn}), MOST_OF_A_KIND)
    typed = [n if n.isidentifier() else json.dumps(n, ensure_ascii=False) for n in names]
    yield (
        f"powered: is not given, so the waiting spares of {', '.join(modules)} are charged for "
        f"{' and '.join(names)}. If only powered units draw that, give powered: "
        f"[{', '.join(typed)}] (--powered {' --powered '.join(typed)}); if the spares do too, "
        "give powered: [] (--powered none)"
    )


def lives_without_units(variants: Sequence[Variant], setting: Setting) -> Iterator[str]:
    """A bare number is in hours or per hour, which makes a life in years absurdly short."""
    for variant in variants:
        if max(variant.age, variant.age * variant.scheme.life.random) <= WORN_OUT:
            continue
        hours = time_scale_of(variant.fields, setting.mission, setting.measure)[1] or 0
        for field, number, per_hour in _paces(variant.fields):
            if isinstance(number, Stated) or (field in _OFTEN_HOURS and per_hour < SLOW_PACE):
                continue
            # With repair, many failures in a mission are usual, but not more than can be repaired.
            if (failures := hours * per_hour) > max(WORN_OUT, variant.scheme.repairs):
                yield _unit_wanted(
                    variant,
                    field,
                    number,
                    f", which is {failures:,.0f} failures {_span_of(variant)}",
                )


def target_without_unit(rate: float | None, loss_limit: float) -> Iterator[str]:
    if rate and not isinstance(rate, Stated) and loss_limit > WORN_OUT:
        yield (
            f"max_failure_rate: {rate:g} was read as per hour, which allows {loss_limit:,.0f} "
            f"failures a mission; give its unit, as in '{rate:g} FIT' or '{rate:g} /h'"
        )


def parts_without_units(variants: Sequence[Variant]) -> Iterator[str]:
    """A voter or a switch that is all but sure to fail was given a rate, and not a probability."""
    for field in ("voter", "switch"):
        doubtful = {
            chance: variant
            for variant in reversed(variants)
            if type(chance := variant.fields[field]) is float and 0 < chance < HARDLY_A_CHANCE
        }
        for chance, variant in doubtful.items():
            yield (
                f"{variant.place}: {field}: {chance:g} was read as the chance that it lasts the "
                f"mission; give its unit, as in '{chance:g} /h' or '{100 * chance:g}%'"
            )


def _unit_wanted(variant: Variant, field: str, number: float, effect: str = "") -> str:
    reading, likely, own = ("per hour", "FIT", "/h") if "rate" in field else ("hours", "years", "h")
    return (
        f"{variant.place}: {field}: {number:g} was read as {reading}{effect}; give its unit, as in "
        f"'{number:g} {likely}' or '{number:g} {own}'"
    )


def _paces(fields: Mapping[str, Any]) -> Iterator[tuple[str, float, float]]:
    """Each time or rate that sets the pace of a life, with the failures an hour that it means."""
    if mtbf := fields["mtbf"]:
        yield "mtbf", mtbf, 1 / mtbf
    if rate := fields["failure_rate"]:
        yield "failure_rate", rate, rate
    for name, rate in (fields["failure_rate_per"] or {}).items():
        yield f"failure_rate_per.{name}", rate, rate * fields["uses"].get(name, 0.0)
    if weibull := fields["weibull"]:
        yield "weibull.scale", weibull.scale, 1 / weibull.scale
    if erlang := fields["erlang"]:
        yield "erlang.rate", erlang.rate, erlang.rate / erlang.shape
    if observed := fields["observed"]:
        yield "observed.time", observed.time, (observed.failures + 0.5) / observed.time


def _span_of(variant: Variant) -> str:
    if variant.scheme.measure == "reliability":
        return "a mission"
    return "between two tests" if variant.scheme.interval else "in the time of one repair"


def short_times_without_units(variants: Sequence[Variant]) -> Iterator[str]:
    """An age or a test interval of a few bare hours flatters a unit whose life has a unit."""
    for field, longest in SHORT_TIMES.items():
        for variant in (each for each in variants if each.fields[field]):
            hours = variant.fields[field]
            paces = [
                pace for _, number, pace in _paces(variant.fields) if isinstance(number, Stated)
            ]
            if (
                hours <= longest
                and not isinstance(hours, Stated)
                and 0 < hours * sum(paces) < HARDLY_A_RISK
            ):
                yield _unit_wanted(variant, field, hours)


def short_lives_beside_repair_times(variants: Sequence[Variant]) -> Iterator[str]:
    """Beside an MTTR that has its unit, an MTBF of a few bare hours was likely meant in years."""
    for variant in (each for each in variants if each.scheme.repairs):
        mtbf, mttr = variant.fields["mtbf"], variant.fields["mttr"]
        is_bare = mtbf and not isinstance(mtbf, Stated)
        if is_bare and isinstance(mttr, Stated) and mttr <= mtbf <= SHORT_LIFE:
            yield _unit_wanted(variant, "mtbf", mtbf)


def chains_without_units(variants: Sequence[Variant], mission: float | None) -> Iterator[str]:
    """Of a chain's rates, only one from its start straight to a down state is surely a failure."""
    for variant in (each for each in variants if each.scheme.life.kind == "markov"):
        markov = variant.fields["markov"]
        for source, target, rate in markov.rates:
            failures = rate * (mission or 0) * (source == markov.start and target in markov.down)
            if failures > WORN_OUT and not isinstance(rate, Stated):
                effect = f", which is {failures:,.0f} failures a mission"
                yield _unit_wanted(variant, "markov.rates", rate, effect)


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


def decimal_comma_in(goal: Mapping[str, Any], modules: Sequence[Module]) -> str | None:
    """A sign, in words, that whoever wrote these writes 2,5 or 1.200.000."""
    for text in chain(_texts([goal]), _texts(modules)):
        if ("," in text or text.count(".") > 1) and decimal_marks(text) == [","]:
            return shown(text) + (
                " has a decimal comma" if "," in text else " is grouped by points"
            )
    return None


def points_in_doubt(
    goal: Mapping[str, Any], modules: Sequence[Module], sign: str | None
) -> Iterator[str]:
    """Where there is a `sign` of decimal commas, 1.500 may mean one thousand five hundred."""
    if not sign:
        return
    written = [("", *each) for each in _written(goal)]
    for module in modules:
        for part in (module, *(module.options or ())):
            place = place_of(module.name, None if part is module else part.name)
            written += ((f"{place}: ", *each) for each in _written(part))
    for place, field, text in written:
        if may_group_thousands(text) and not text.endswith("%"):
            with_point, with_comma = (plainly(text, mark) for mark in ".,")
            decimal = re.sub(r"\.\d{3}", r"\g<0>0", with_point, count=1)
            yield (
                f"{place}{field}: {shown(text)} was read with a decimal point, but "
                f"{sign}; write {with_comma} or {decimal}"
            )


def _texts(values: Sequence[Any]) -> Iterator[str]:
    """The text of each number in `values` that has kept it, at any depth.

    Every problem is searched, so this takes one field of all records at a time, and keeps no paths.
    """
    kinds: dict[Any, None] = dict.fromkeys(map(type, values))
    for kind in (kind for kind in kinds if issubclass(kind, Written | Record | dict | tuple)):
        alike = values if len(kinds) == 1 else [each for each in values if type(each) is kind]
        if issubclass(kind, Written):
            yield from map(tidy, dict.fromkeys(each.text for each in alike))
        elif issubclass(kind, Record):
            given = set().union(*map(attrgetter("__pydantic_fields_set__"), alike))
            for field in sorted(given - {"name", "required", "units"}):  # these hold no decimals
                yield from _texts(list(map(attrgetter(field), alike)))
        else:
            parts = map(dict.values, alike) if issubclass(kind, dict) else alike
            yield from _texts(list(chain.from_iterable(parts)))


def _written(value: Any, path: str = "") -> Iterator[tuple[str, str]]:
    """The path and the text of each number in `value` that has kept its text.

    A module's own options are left out, as they have places of their own.
    """
    parts: Iterable[tuple[Any, Any]] = ()
    if isinstance(value, Written):
        yield path, tidy(value.text)
    elif isinstance(value, Record):
        parts = (
            (name, getattr(value, name))
            for name in sorted(value.model_fields_set)
            if name != "options" or not isinstance(value, Module)
        )
    elif isinstance(value, dict | tuple):
        parts = value.items() if isinstance(value, dict) else enumerate(value, start=1)
    for name, part in parts:
        if type(part) not in (str, int, float):
            yield from _written(part, f"{path}.{name}" if path else name)


def cautious_branches(restored: Sequence[Variant]) -> Iterator[Caution]:
    """The models give the chance that a module is never down, and the structure combines those."""
    names = [repr(name) for name in dict.fromkeys(variant.module for variant in restored)]
    if names := cut_short(names, MOST_OF_A_KIND):
        yield Caution(
            f"structure: the reliability is cautious. A repaired or tested module in a redundant "
            f"branch ({', '.join(names)}) counts as lost for good once it is down, though it would "
            "be restored while another branch carries the system. A smaller design may therefore "
            "do. For an exact figure, make the redundant items the units of one module, or write "
            "them as one markov chain"
        )
