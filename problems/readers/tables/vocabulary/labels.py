"""What a row's label says of it."""

import re
from collections import defaultdict
from collections.abc import Collection
from enum import StrEnum
from functools import cache, lru_cache

from problems.readers.sheets.grid import MOST_ROWS
from problems.readers.tables.vocabulary.units import hours_in
from problems.readers.tables.vocabulary.words import (
    any_of,
    could_hold,
    key,
    meanings,
    phrases,
    section,
    translated,
)

OWN = "(own)"  # in a path: the logic of an instance that is in none of its parts

_REMARK = re.compile(r"[*†]|([^\W\d]+) ?\d* ?[:：]")
_FROM_BRACKET = re.compile(r"[(\[（].*")
_BREAKS = re.compile(r"[(\[:;,]| [-–—] ")
_COMMENT = re.compile(r"#+(?!\d)|//|/\*|~~|```|%(?! ?of| ?margin)")


class LabelKind(StrEnum):
    """What a label's words say of its row. The values are the entries of the vocabulary's rows."""

    TOTAL = "total"
    SUBTOTAL = "subtotal"
    MARGIN = "margin"
    STATISTIC = "statistic"
    SETTING = "setting"
    CLOSING = "closing"
    WHOLE = "whole"  # words that a total could have, or a part: "System", "Total power meter"


@lru_cache(maxsize=MOST_ROWS)  # each row is asked about twice
def kind_of_label(label: str) -> LabelKind | None:
    if not could_hold(label, "rows"):
        return None
    found = _words(label)
    kinds = set(found) - {"filler"}
    are_known, has_share = None not in kinds, "%" in label
    tests = {
        LabelKind.CLOSING: found[:1] == ["closing"] and kinds.isdisjoint(("total", "subtotal")),
        LabelKind.SUBTOTAL: "subtotal" in kinds,
        LabelKind.MARGIN: "margin" in kinds and (are_known or has_share),
        LabelKind.STATISTIC: "statistic" in kinds and are_known,
        LabelKind.TOTAL: "total" in kinds and (are_known or found[-1] == "total"),
        LabelKind.SETTING: "setting" in kinds and are_known,
        LabelKind.WHOLE: not kinds.isdisjoint(("total", "whole")),
    }
    if kinds == {"setting"} and re.search(r"\d ?%", label):  # plus 10% reserve
        return LabelKind.MARGIN
    return next((kind for kind, holds in tests.items() if holds), None)


def _words(label: str) -> list[str | None]:
    """Before any bracket."""
    return translated(_FROM_BRACKET.sub("", label) or label, "rows")


def is_remark(text: str) -> bool:
    found = _REMARK.match(text)
    return found is not None and (not found[1] or translated(found[1], "rows") == ["remark"])


def is_commented(text: str) -> bool:
    return bool(_COMMENT.match(text))


def is_sentence(text: str) -> bool:
    return (
        len(text.split()) > 3 + (not re.search(r"\d$", text))
        or text.endswith((".", "。"))
        or bool(re.search(r"[:：=] ?\S", text))
    )


def could_be_title(text: str) -> bool:
    return len(text.split()) <= 8 and not text[0].islower() and not text.endswith((".", "。"))


def subsystem_named(label: str) -> str:
    """By a heading such as "Subsystem: Power"."""
    title, *name = re.split("[:：]", label, maxsplit=1)
    return "".join(name).strip() if meanings("titles").get(key(title)) == "subsystem" else ""


def is_ditto(text: str) -> bool:
    return text in ('"', "〃", "”", "''") or (
        len(text) < 7 and translated(text, "cells") == ["ditto"]
    )


def is_withdrawn(text: str) -> bool:
    """Such as "DNP", "Old pump (deleted)" or "Fan - removed in rev. B"."""
    if len(text) >= 100 or not could_hold(text, "cells"):
        return False
    said = (translated(piece, "cells") for piece in _BREAKS.split(text))
    return any(each == ["withdrawn"] or each[:1] == ["withdrawn_by"] for each in said)


def could_name_a_part(label: str) -> bool:
    """Of a total's label: "Avionics total" is worded as "Sonde de débit total" is."""
    return None in _words(label)


def starts_with_total(label: str) -> bool:
    return could_hold(label, "rows") and translated(label, "rows")[:1] == ["total"]


def is_all_summary(label: str) -> bool:
    """Whether no word of it could name a part: "Complete system", but not "System 2"."""
    is_numbered = re.search(r"\d$", _FROM_BRACKET.sub("", label).strip())
    return bool(kind_of_label(label)) and not could_name_a_part(label) and not is_numbered


def names_the_whole(label: str) -> bool:
    """As "System (16 lanes)" and "Overall MTBF" do; "System power" could name a part."""
    subject = re.sub(r"(?i) (with|incl)\b.*", "", label)
    words = _words(subject) if is_all_summary(subject) else []
    return "whole" in words and set(words) <= {"whole", "total", "setting"}


def has_word(label: str, entry: str) -> bool:
    """Of that entry of the vocabulary's labels."""
    return entry in translated(label, "labels")


def could_be_no_part(label: str) -> bool:
    """Such as "Complete robot", "Junction temperature" and "t (hours)"."""
    aside = "".join(_FROM_BRACKET.findall(label)).strip("()[]（）")
    is_a_time = aside[:1].isalpha() and len(aside) > 1 and bool(hours_in(aside))
    return is_a_time or _words(label)[-1:] == ["setting"] or has_word(label, "no_part")


def alternatives(labels: Collection[str], are_names: bool = False) -> set[str]:
    """Those such as "Option A" and "Pump (variant 2)", if they tell of more than one."""
    marked = {
        label: found[0].casefold()
        for label in _with_any(labels, "labels.alternative", "labels.baseline")
        if (found := _alternative().search(label))
        and not (are_names and re.match(r" ?[^\W\d]", label[found.end() :]))  # Design 2 bracket
    }
    return set(marked) if len(set(marked.values())) > 1 else set()


def failure_modes(labels: Collection[str]) -> set[str]:
    """Those such as "Valve fails open" and "Valve fails closed", which name one unit twice."""
    by_unit = defaultdict(set)
    for label in _with_any(labels, "labels.failing"):
        if found := _failing().search(label):
            by_unit[key(label[: found.start()])].add(label)
    return {label for unit, modes in by_unit.items() if unit and len(modes) > 1 for label in modes}


def _with_any(labels: Collection[str], *paths: str) -> list[str]:
    """Searching all the labels at once is quick, and most tables hold none of the words."""
    text = "\n".join(labels).casefold()
    words = [w for path in paths for w in map(str.casefold, phrases(section(path))) if w in text]
    return [label for label in labels if any(map(label.casefold().count, words))] if words else []


def _word_of(path: str) -> str:
    return rf"(?<![a-zа-я])(?:{any_of(path)})"


@cache
def _alternative() -> re.Pattern[str]:
    ordinal = r"(?:\d\d?|[一二三四五]|(?<![a-zа-я])(?:[a-hабв]|i{1,3}|iv))(?![a-zа-я\d])"
    numbered = rf"{_word_of('labels.alternative')}[ .#№-]*{ordinal}"
    alone = rf"(?:^|(?<=\()){_word_of('labels.baseline')}(?=\W*$|:)"
    return re.compile(f"{numbered}|{alone}", re.IGNORECASE)


@cache
def _failing() -> re.Pattern[str]:
    return re.compile(rf"{_word_of('labels.failing')}(?![a-zа-я])", re.IGNORECASE)
