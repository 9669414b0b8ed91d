"""What a row's label says of it."""

import re
from functools import lru_cache

from problems.readers.sheets.grid import MOST_ROWS
from problems.readers.tables.vocabulary.words import could_hold, translated

_REMARK = re.compile(r"[*†]|([^\W\d]+) ?\d* ?[:：]")
_FROM_BRACKET = re.compile(r"[(\[（].*")
_ASIDE = re.compile(r"[(\[](.*)[)\]]$")
_COMMENT = re.compile(r"#+(?!\d)|//|~~")


@lru_cache(maxsize=MOST_ROWS)  # each row is asked about in several passes
def kind_of_label(label: str) -> str:
    """total, subtotal, margin or footer, where the words alone are enough.

    "whole" is for words that a total could have, or a part: "System", "Total power meter". Such a
    row is told by its figures.
    """
    if not could_hold(label, "rows"):
        return ""
    found = translated(_FROM_BRACKET.sub("", label) or label, "rows")
    kinds = set(found) - {"filler"}
    if "subtotal" in kinds:
        return "subtotal"
    if "margin" in kinds and (None not in kinds or "%" in label):
        return "margin"
    if "total" in kinds and (None not in kinds or found[-1] == "total"):
        return "total"
    if "footer" in kinds and None not in kinds:
        return "footer"
    return "whole" if kinds & {"total", "whole"} else ""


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


def is_ditto(text: str) -> bool:
    return text in ('"', "〃", "”", "''") or (
        len(text) < 7 and translated(text, "cells") == ["ditto"]
    )


def is_withdrawn(text: str) -> bool:
    """Such as "DNP", or "Old pump (deleted)"."""
    if len(text) >= 100 or not could_hold(text, "cells"):
        return False
    aside = _ASIDE.search(text)
    return translated(aside[1] if aside else text, "cells") == ["withdrawn"]


def starts_with_total(label: str) -> bool:
    return could_hold(label, "rows") and translated(label, "rows")[:1] == ["total"]


def is_all_summary(label: str) -> bool:
    """Whether no word of it could name a part: "Complete system", but not "System controller"."""
    return bool(kind_of_label(label)) and None not in translated(label, "rows")
