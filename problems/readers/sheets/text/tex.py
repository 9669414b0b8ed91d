"""The TeX in which Markdown and web pages set figures and symbols.

A command that is not known stays in the text, so a figure that has one is refused.
"""

import re
from collections.abc import Iterator
from html.entities import name2codepoint

from problems.readers.sheets.runs import LOWERED, RAISED, Run

_FORMULA = re.compile(r"(?<!\\)(\$\$?)((?:\\.|[^$\\]){1,500}+)\1|\\\((.{1,500}?)\\\)")
_NEAR = 80  # characters on either side of a formula that are looked at
_ONLY_IN_TEX = re.compile(r"\\[a-zA-Z,%]|[\^_{]")
_FONT = re.compile(
    r"\\(?:(?:text|math)(?:rm|bf|it|sf|tt|normal)?|mbox|operatorname|boldsymbol|bm|rm|bf|it"
    r"|left|right|displaystyle|boxed|num)(?![a-zA-Z]) *"
)
_FRACTION = re.compile(r"\\[dt]?frac\{\{?([\w.]+)\}?\}\{\{?([\w.]+)\}?\}")
_COMMAND = re.compile(r"\\(?:([a-zA-Z]+) *|(.))")
_SCRIPT = re.compile(r"(?<!\\)([\^_]) *(\{(?:[^{}]|\{[^{}]*\})*\}|-?\d+|\\[a-zA-Z]+|.)")
# The Greek letters and a few signs have the same names in HTML.
_SYMBOLS = {
    **{name: chr(code) for name, code in name2codepoint.items() if "Α" <= chr(code) <= "ω"},
    **dict.fromkeys([",", ";", ":", " ", "quad", "qquad"], " "),
    **{sign: sign for sign in "%$#&_"},
    **{"!": "", "times": "×", "cdot": "·", "approx": "≈", "sim": "~", "pm": "±", "circ": "°"},
    **{"le": "≤", "leq": "≤", "ge": "≥", "geq": "≥", "dagger": "†", "ddagger": "‡", "ast": "*"},
}


def without_tex(run: Run) -> Iterator[Run]:
    text, done = run.text, 0
    if "$" not in text and "\\" not in text:
        yield run
        return
    for found in filter(_is_formula, _FORMULA.finditer(text)):
        yield run._replace(text=_outside(text[done : found.start()]))
        yield from _runs(found[2] or found[3], run)
        done = found.end()
    yield run._replace(text=_outside(text[done:]))


def _is_formula(found: re.Match[str]) -> bool:
    """Not money, as in $5 - $7, nor the escaped brackets of a title."""
    inside = found[2] or found[3]
    start, end = found.span()
    before, after = found.string[max(0, start - _NEAR) : start], found.string[end : end + _NEAR]
    if _ONLY_IN_TEX.search(inside) or not (before + after).strip():
        return True
    if not found[1]:
        return not before.strip()
    is_apart = not before[-1:].isalnum() and not after[:1].isdigit()
    return is_apart and inside[0].isalnum() and inside[-1].isalnum()


def _outside(text: str) -> str:
    """These two are often typed with no dollars around them."""
    return text.replace("\\,", " ").replace("\\%", "%")


def _runs(formula: str, font: Run) -> Iterator[Run]:
    formula = _FRACTION.sub(r" \1/\2", _FONT.sub("", formula)).strip()
    first, *rest = _SCRIPT.split(formula)
    yield font._replace(text=_plain(first))
    for sign, script, after in zip(rest[::3], rest[1::3], rest[2::3], strict=True):
        shift = RAISED if sign == "^" else LOWERED
        yield font._replace(text=_plain(script).replace(" ", ""), shift=shift)
        yield font._replace(text=_plain(after))


def _plain(formula: str) -> str:
    spaced = re.sub(r"~| +", " ", formula)
    text = _COMMAND.sub(lambda found: _SYMBOLS.get(found[1] or found[2], found[0]), spaced)
    return text if "\\" in text else re.sub("[{}]", "", text)
