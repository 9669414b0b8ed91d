"""A cell's text where parts of it are struck through, raised, lowered or on lines of their own."""

import re
from collections.abc import Iterable
from itertools import groupby
from typing import Any, NamedTuple

from problems.readers.sheets.sheet import Unreadable

RAISED, LOWERED = 1, -1

TWO_FIGURES = Unreadable(
    "two figures or more, on separate lines; keep one, or give each a row of its own"
)

_FIGURE = re.compile(
    r"(?:[-+~≈<>≤≥x×$€£¥]|USD|EUR|GBP)? ?[.,]?\d[\d.,'’\s]*+(?:[eE][+-]?\d+|[x×] ?10\S+)?"
    r" ?(?P<unit>[^\d\s]*)"
)
_ARROW = re.compile(r"^(?:→|⇒|[-=]+>)\s*")  # from the old figure to the new
_NOTE_MARK = re.compile(r"\(?(?:1?\d|[a-f])(?:, ?(?:1?\d|[a-f]))*\)?|[*†‡§]+|\[[^\]]*\]")
# Ten, two, a probability, a length, or a symbol of one letter.
_TAKES_A_POWER = re.compile(
    r"(?:(?<![\d.,])(?:10|2|0[.,]\d+)|(?<![^\W\d])(?:[cdkmµμ]m|in|ft|[^\W\dghW])) ?$"
)
_RAISED_BY_CUSTOM = re.compile("st|nd|rd|th|o|TM|[®™°*†‡]")


class Run(NamedTuple):
    """A stretch of text in one font."""

    text: str
    struck: bool = False
    shift: int = 0  # RAISED or LOWERED


class Styled(NamedTuple):
    """A value with the marks of its cell."""

    value: Any
    indent: int = 0
    struck: bool = False
    amended: bool = False


def styled_text(runs: Iterable[Run], indent: int = 0) -> Styled:
    """What is struck through is dropped, unless that is all there is."""
    runs = [run for run in runs if run.text]
    if len(runs) == 1 and not runs[0].shift:  # as most are
        return Styled(runs[0].text, indent, runs[0].struck)
    marks = {run.struck for run in runs if run.text.strip()}
    if len(marks) < 2:
        return Styled(_joined(runs), indent, struck=True in marks)
    whole = "".join(run.text for run in runs)
    margin = whole[: len(whole) - len(whole.lstrip())]
    # A line break stays, or the figures on either side of it would run together.
    kept = _joined([Run("\n" * ("\n" in run.text)) if run.struck else run for run in runs])
    return Styled(margin + _ARROW.sub("", kept.strip()), indent, amended=True)


def is_figure(text: str) -> bool:
    """A number, with at most a unit of one word."""
    return bool(_FIGURE.fullmatch(text))


def on_one_line(text: str) -> str | Unreadable:
    """A title, a name, or a figure over its unit; but never two figures as one."""
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    figures = [_FIGURE.fullmatch(line) for line in lines]
    units = [found["unit"] for found in figures if found and not found[0].startswith("1/")]
    if len(units) > 1 and figures[0] and len(set(units) - {""}) < 2:  # not a name, as 12 V, 5 A is
        return TWO_FIGURES
    # Between digits, a space could be taken for a mark of thousands.
    return re.sub(r"(?<!\d)\n|\n(?!\d{3})", " ", "\n".join(lines))


def _joined(runs: list[Run]) -> str:
    text = ""
    for shift, alike in groupby(runs, key=lambda run: run.shift):
        part = "".join(run.text for run in alike)
        if shift and (script := part.strip()):
            plain = _raised if shift == RAISED else _lowered
            part = part.replace(script, plain(script, text[-20:]))
        text += part
    return text


def _raised(script: str, before: str) -> str:
    """A power gets its sign, or 10⁶ would be 106. A footnote's mark after text is dropped."""
    takes_it = before.endswith("10") if script == "1" else _TAKES_A_POWER.search(before)
    if before.strip() and _NOTE_MARK.fullmatch(script) and not (script.isdigit() and takes_it):
        return ""
    return script if _RAISED_BY_CUSTOM.fullmatch(script) else f"^{script}"


def _lowered(script: str, before: str) -> str:
    """An index joins its symbol, as in λp. It does not join a figure: 0.9₅ is not 0.95."""
    return f"_({script})" if before[-1:].isdigit() else script
