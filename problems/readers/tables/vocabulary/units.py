"""Units of rates, times and resources, however they are spelt."""

import re
from collections import defaultdict
from decimal import Decimal
from functools import cache, lru_cache

from problems.readers.tables.vocabulary.words import key, meanings, phrases, section, words_of
from problems.schema.spelling import tidy

CURRENCY_SIGNS = "$€£¥₽"

_POWER_OF_TEN = r"1e-?\d\d?|10{0,12}"


@lru_cache(maxsize=1024)
def hours_in(unit: str) -> Decimal | None:
    """Of a unit of time: years, kh, 1000 h."""
    found = re.fullmatch(rf"({_POWER_OF_TEN})?(\D*)", _plain(unit))
    if not found:
        return None
    times, name, known = Decimal(found[1] or 1), key(found[2]), meanings("units.hours")
    for prefix, multiple in {"": "1", **meanings("units.multiples")}.items():
        if name.startswith(prefix) and "/" not in found[2]:
            rest = name.removeprefix(prefix)
            hours = known.get(rest) if rest else "1" if found[1] and not prefix else None
            if hours and (not prefix or hours == "1"):  # only hours take a prefix
                top, _, bottom = hours.partition("/")
                return times * Decimal(multiple) * (Decimal(top) / Decimal(bottom or 1))
    return None


@lru_cache(maxsize=1024)
def per_hour(unit: str) -> Decimal | None:
    """Of a unit of rate: FIT, /year, 1e-6/h, failures per million hours, %/1000 h."""
    if named := meanings("units.rates").get(key(unit)):
        return Decimal(named)
    unit = re.sub(rf"(?i)\b(?:{_any('yearly')})\b", "/year", unit.replace("_", " "))
    unit = re.sub(rf"(?i)(?<![^\W\d])(?:{_any('per')})(?![^\W\d])|每", "/", unit)
    unit = _plain(re.sub(rf"(?i){_any('failures')}|^f(?= ?/)", "", unit))
    is_share = unit.startswith("%")
    unit = re.sub(r"([^\W\d]+)\^?-1$", r"/\1", re.sub("^%", "1e-2", unit))
    found = re.fullmatch(rf"({_POWER_OF_TEN})?(?:/(.+))?", re.sub(r"(?<=e-\d)1/", "/", unit))
    if not found or not unit or Decimal(found[1] or 1) > 1:  # ×1000 could be meant either way
        return None
    if is_share and not found[2]:  # a percentage in what time?
        return None
    hours = hours_in(found[2]) if found[2] else Decimal(1)
    return None if hours is None else Decimal(found[1] or 1) * (1 / hours)


def as_time(text: str) -> str:
    """How often as how long: "6-monthly" and "every 6 months" are both times."""
    text = re.sub(rf"(?i)^(?:{_any('every')}) ?", "", text)
    found = re.fullmatch(r"(\d{0,3})[ -]?(\D+)", text)
    hours = meanings("units.periods").get(key(found[2])) if found else None
    return f"{int(found[1] or 1) * int(hours)} h" if found and hours else text


def from_clock(text: str) -> str:
    """1:30 and 01:30:00 are both an hour and a half."""
    found = re.fullmatch(r"(\d{1,5}):([0-5]\d)(?::([0-5]\d))?(?: ?h)?", text)
    if not found:
        return text
    return f"{int(found[1]) + int(found[2]) / 60 + int(found[3] or 0) / 3600:.9f} h"


def is_named_in(title: str) -> bool:
    """Whether a title has a word for "unit"."""
    return not {key(title), *words_of(title)}.isdisjoint(
        map(key, phrases(section("units.words.unit")))
    )


def is_pieces(unit: str) -> bool:
    return unit.casefold().rstrip(".") in map(str.casefold, phrases(section("units.words.pieces")))


def resource_unit(unit: str) -> tuple[str, Decimal] | None:
    """What it measures, and its size. Letter case counts only where it must, as in mW and MW."""
    unit = re.sub(r"[\s^.]", "", tidy(unit))
    return _resource_units().get(unit) or _in_any_case().get(unit.casefold())


@lru_cache(maxsize=1024)
def conversion(unit: str, into: str) -> Decimal | None:
    """What an amount of a resource is multiplied by; None if the two do not convert."""
    one, other = resource_unit(unit), resource_unit(into)
    if one and other:
        return one[1] / other[1] if one[0] == other[0] else None
    return Decimal(1) if unit.casefold() == into.casefold() else None


def is_unit(text: str) -> bool:
    return text == "%" or bool(hours_in(text) or per_hour(text) or resource_unit(text))


@cache
def _resource_units() -> dict[str, tuple[str, Decimal]]:
    return {
        name: (measure, Decimal(size))
        for measure, sizes in section("units.resources").items()
        for name, size in sizes.items()
    }


def _any(name: str) -> str:
    return "|".join(phrases(section(f"units.words.{name}")))


def _plain(unit: str) -> str:
    unit = re.sub(r"[\s_·*()]|^[x×]|(?<=\d)[,.'](?=\d{3})", "", tidy(unit).casefold())
    unit = re.sub(r"^'?000s?", "1000", unit)
    return re.sub(r"10\^|10e|10(?=-\d)|^e(?=[-\d])", "1e", unit).replace("e+", "e")


@cache
def _in_any_case() -> dict[str, tuple[str, Decimal]]:
    """The units that letter case does not tell apart, by their folded names."""
    alike = defaultdict(set)
    for name, measure in _resource_units().items():
        alike[name.casefold()].add(measure)
    return {name: measures.pop() for name, measures in alike.items() if len(measures) == 1}
