"""Cells that describe redundancy: 2oo3, 2 of 3, 2+1, N+1, cold standby, 1oo2 hot."""

import re
from functools import cache, lru_cache
from itertools import pairwise
from typing import NamedTuple

from problems.readers.tables.vocabulary.units import is_unit
from problems.readers.tables.vocabulary.words import (
    could_hold,
    key,
    meanings,
    phrases,
    section,
    translated,
)
from problems.schema.spelling import tidy

_SCHEMES = ("hot", "cold", "warm")
_MENTION = re.compile(
    r"\b\d\d? ?(?:oo|out of) ?\d|\b(?:\d|N) ?\+ ?\d\b|\bTMR\b"
    r"|\b(?:cold|warm)[ -](?:standby|spare|redundan)|[(,] ?(?:standby|spare)\b"
    r"|\bredundant(?:\W*$| pair)"
    r"|^(?:[2-9]|\d\d+) ?[x×] \D|(?:^|[ (])(?-i:[x×]) ?(?:[2-9]|\d\d+)\)?$"
    r"|\((?:[2-9]|\d\d+) ?[x×]\)"
    r"|^2N\b|\b\d ?[x×] ?\d+ ?%"
    r"|\b\d+ (?:off|pcs|required|needed)\b|\bqty\W*\d",
    re.IGNORECASE,
)
_K_AND_N = re.compile(r"\bk ?= ?(\d+)\W+n ?= ?(\d+)")
_NAMED = {"duplex": (1, 2), "tmr": (2, 3)}


class Redundancy(NamedTuple):
    required: int | None = None
    units: int | None = None
    spares: int | None = None  # where the cell leaves `required` to another column
    scheme: str | None = None

    @property
    def has_spares(self) -> bool:
        return bool(self.spares) or self.units != self.required


@lru_cache(maxsize=4096)
def read_redundancy(text: str) -> Redundancy | None:
    """None unless the whole of `text` is understood."""
    text = tidy(text).casefold()
    text = _K_AND_N.sub(r"\1oo\2", text)
    found = Redundancy()
    if match := _counts().search(text):
        numbers = {name: count_in(value) for name, value in match.groupdict().items() if value}
        text, found = f"{text[: match.start()]} {text[match.end() :]}", _counted(numbers)
    words = set(translated(_working().sub("", text), "cells"))
    schemes = words.intersection(_SCHEMES) or ({"cold"} if "standby" in words else set())
    named = words.intersection(("simplex", *_NAMED))
    understood = words <= {*_SCHEMES, *named, "standby", "redundancy", "filler"} and not re.search(
        r"\d", text
    )
    if not understood or len(schemes) > 1 or len(named) + bool(match) > 1:
        return None
    for name in named:
        found = Redundancy(*_NAMED[name]) if name in _NAMED else Redundancy(spares=0)
    if found.required is not None and not 1 <= found.required <= (found.units or 0):
        return None
    is_a_bare_count = found.units and not (found.required or words)  # x2 is a quantity
    found = found._replace(scheme=schemes.pop() if schemes else None)
    return None if found == Redundancy() or is_a_bare_count else found


def _counted(numbers: dict[str, int]) -> Redundancy:
    """From the groups that one of the forms in `_counts` has."""
    if "working" in numbers:
        return Redundancy(numbers["working"], numbers["working"] + numbers.get("spare", 0))
    if "share" in numbers:  # 3 x 33% is meant to be the whole
        return Redundancy(-(-99 // numbers["share"]), numbers["sharing"])
    if "alone" in numbers:
        return Redundancy(numbers["alone"], numbers["alone"])
    required = numbers.get("k", numbers.get("needed"))
    units = next(
        (numbers[each] for each in ("n", "fitted", "times", "by") if each in numbers), None
    )
    return Redundancy(required, units, numbers.get("more"))


def mentions_counts(text: str) -> bool:
    """Whether other text, such as a name or a remark, has a count or a standby in it."""
    return bool(_MENTION.search(text))


def mentions_standby(text: str) -> bool:
    """In any language: "kalte Redundanz", but not "cold plate"."""
    words = translated(text, "cells") if could_hold(text, "cells") else []
    pairs = map(set, pairwise(words))
    return any(pair & {"cold", "warm"} and pair & {"redundancy", "standby"} for pair in pairs)


def count_in(text: str) -> int:
    """As in 2, X2, two or 6 ch; 0 if it is none. 2 m and 2 pairs are not."""
    text = re.sub(r"^X ?(?=\d)", "", text)
    if (found := re.fullmatch(r"(\d+) ?([^\W\d]{2,})\.?", text)) and _is_a_thing(found[2]):
        text = found[1]
    return int(
        text
        if text.isdecimal() and len(text) < 10
        else meanings("counts.numerals").get(key(text), 0)
    )


def _is_a_thing(word: str) -> bool:
    others = map(key, phrases(section("units.words.bundles")))
    is_known = key(word) in (*others, *meanings("units.multiples")) or any(
        translated(word, "cells")
    )
    return not is_known and not is_unit(word)


def _any_of(path: str) -> str:
    longest_first = sorted(phrases(section(path)), key=len, reverse=True)
    return "|".join(each.casefold().replace(" ", "[ -]?") for each in longest_first)


@cache
def _counts() -> re.Pattern[str]:
    count = rf"\d{{1,4}}|(?<![a-zа-я])(?:{_any_of('counts.numerals')})(?![a-zа-я])"
    working = _any_of("counts.working")
    return re.compile(
        rf"(?P<k>{count})[ -]*(?:{_any_of('cells.out_of')})[ -]*(?P<n>{count})(?:d\b|:g\b| ?\(g\))?"
        rf"|(?P<working>{count}) ?(?:\+|(?:{working})(?:[.+/,& ]+|(?<=[用主])))"
        rf" ?(?P<spare>{count})(?:s\b)?"
        rf"|(?P<alone>{count}) (?:duty|active|working|running)$"
        r"|(?P<sharing>\d{1,2}) ?[x×] ?(?P<share>100|[1-9]\d)(?:[.,]\d+)? ?%"
        rf"|(?P<fitted>{count})[ -]*(?:for|[取选]|[台個]?中)[ -]*(?P<needed>{count})[台個]?"
        r"|\bn ?\+ ?(?P<more>\d{1,4})"
        r"|(?P<times>\d{1,4}) ?[x×](?![a-z])|(?<![a-z])[x×] ?(?P<by>\d{1,4})"
    )


@cache
def _working() -> re.Pattern[str]:
    """The first of a pair such as active/standby, as only the second says how spares wait."""
    return re.compile(rf"^\s*(?:{_any_of('counts.working')}) ?(?:[/+]|-(?=passive|standby))")
