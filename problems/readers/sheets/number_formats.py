"""What a number format adds to a stored number: a unit, a scale, or that it is a date.

Formats are in the codes of Excel. Those of other programs are put into such codes first.
"""

import operator
import re
from datetime import datetime, time
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from problems.readers.sheets.sheet import Cell, Formatted, Unreadable

GENERAL = "General"
SHOWN_NUMBER = re.compile(r"[.,]?\d(?:[\d\s.,'’]*\d)?(?:[eE][+-]?\d{1,3})?")

_TOKEN = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|General|(?<=[0#?.])E[+-]|.', re.IGNORECASE)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*\]")
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    "<>": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}


class _FormatSection(NamedTuple):
    """How a number format shows the numbers that meet its condition."""

    condition: tuple[str, float] | None = None
    kind: str = "number"  # or percentage, date, elapsed; or words, which show no figure
    unit: str = ""
    shown_in: int = 1

    def applies_to(self, number: float) -> bool:
        if self.condition is None:
            return True
        comparison, bound = self.condition
        return bool(_COMPARISONS[comparison](number, bound))


def as_shown(number: float, code: str, from_1904: bool = False) -> Cell:
    """A stored number, with what its format adds to its meaning."""
    if code == GENERAL:
        return number
    section = _section_for(number, _sections(code))
    if section.kind == "date":
        return _date(number, from_1904)
    if section.kind == "elapsed":  # stored in days, to 15 digits
        return Formatted(Decimal(f"{number * 24:.14g}"), "h")
    if not section.unit and section.shown_in == 1:
        return number
    exact = Decimal(str(number).removesuffix(".0"))
    if section.kind == "percentage":
        return Formatted(Decimal(f"{exact.scaleb(2):f}"), section.unit)
    return Formatted(exact, section.unit, section.shown_in)


def literal_code(text: str, scales_percent: bool = False) -> str:
    """The code that shows this text as it is."""
    return "".join(each if each == "%" and scales_percent else f"\\{each}" for each in text)


def code_that_shows(shown: str, scales_percent: bool) -> str:
    """For a number whose format is not given: the text around its digits is its unit."""
    around = SHOWN_NUMBER.split(shown, maxsplit=1)
    if len(around) == 1 or not any(around):
        return GENERAL
    return "0".join(literal_code(text, scales_percent) for text in around)


def _section_for(number: float, sections: list[_FormatSection]) -> _FormatSection:
    section = next((each for each in sections if each.applies_to(number)), _FormatSection())
    if section.kind == "words":  # such as "none" or "under 1 g": the others tell the unit
        return next((each for each in sections if each.kind != "words"), _FormatSection())
    return section


def _date(days: float, from_1904: bool) -> str | Unreadable:
    from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel  # slow to import

    try:
        moment = from_excel(days, MAC_EPOCH if from_1904 else WINDOWS_EPOCH)
    except (OverflowError, ValueError):
        return Unreadable("a number that is formatted as a date; format it as a number")
    assert isinstance(moment, datetime | time)
    return moment.isoformat().removesuffix("T00:00:00")


@lru_cache(maxsize=1024)
def _sections(code: str) -> list[_FormatSection]:
    """Those with no condition of their own are for positive, negative and other numbers."""
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    sections = [_section(tokens) for tokens in parts if "@" not in tokens]  # that one is for text
    by_sign = [">", "<"] if len(sections) > 2 else [">="] if len(sections) == 2 else []
    for place, comparison in enumerate(by_sign):
        if sections[place].condition is None:
            sections[place] = sections[place]._replace(condition=(comparison, 0))
    return sections


def _section(tokens: list[str]) -> _FormatSection:
    conditions = filter(None, map(_CONDITION.fullmatch, tokens))
    condition = next(((found[1], float(found[2])) for found in conditions), None)
    figure, literal = _figure_and_literal(tokens)
    if re.search(r"\[(?:h+|m+|s+)\]", figure):
        return _FormatSection(condition, "elapsed")
    figure = re.sub(r"\[[^\]]*\]|(?<=s)\.0+", "", figure)
    if not re.search("[0#?]", figure):
        return _FormatSection(condition, "date" if re.search("[dmyhs]", figure) else "words")
    unit = " ".join(literal.split()).strip("()+-− ")
    if re.fullmatch(r"[-\d\s.,:/'()]*", unit):  # as in a fraction or a part number
        unit = ""
    commas = sum(map(len, re.findall(r"(?<=[0#?]),++(?![0#?])", figure)))
    return _FormatSection(
        condition, "percentage" if "%" in figure else "number", unit, 1000**commas
    )


def _figure_and_literal(tokens: list[str]) -> tuple[str, str]:
    """What stands for the number, and what is shown as it is."""
    figure = literal = ""
    for token in tokens:
        if token.startswith("[$"):  # a currency, with its locale
            literal += token[2:-1].partition("-")[0]
        elif token[0] in '"\\':
            literal += token[1:].removesuffix('"')
        elif token[0] not in "_*":  # not padding
            figure += "0" if token.lower() == "general" else token.lower()
            if len(token) == 1:
                literal += " " if token in "0#?.," else token
    return figure, literal
