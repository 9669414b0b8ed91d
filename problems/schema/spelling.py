"""Numbers as they are written around the world: 1 234,5 and 1,234.5 and 1.2×10⁻⁶."""

import re
import unicodedata

from problems.errors import shown

_SUPERSCRIPT = re.compile("[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_TIMES_TEN = re.compile(r"(?:(?<=\d)\s*[x×*·]\s*|^)10\^\(?([+-]?\d+)\)?")
_PARTS = re.compile(r"([+-]?)\s*((?:\d|[.,]\d)(?:[\d.,]|[ '’_]\d{3}(?!\d))*)(.*)", re.DOTALL)
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = r"[1-9]\d?\d?(?:[G '’_]\d\d\d)+|[1-9]\d?(?:[G]\d\d)+[G]\d\d\d"  # in threes, or in lakhs
_WITH_MARK = {
    mark: re.compile(rf"(?:\d*|{_GROUPED.replace('G', group)})(?:[{mark}]\d*)?")
    for mark, group in (".,", ",.")
}


class AmbiguousError(ValueError):
    """A number that has two readings."""


def tidy(text: str) -> str:
    """Full-width forms, odd spaces and dashes, and powers of ten, in plain characters."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", _SUPERSCRIPT.sub(r"^\g<0>", text))
        text = re.sub("[−–]", "-", re.sub("[\u200b\ufeff]", "", text))
    text = text.strip()
    return (
        _TIMES_TEN.sub(lambda m: "1" * (not m.start()) + f"e{m[1]}", text) if "^" in text else text
    )


def decimal_marks(text: str) -> list[str]:
    """The decimal marks with which the number at the start of `text` can be read."""
    parts = _PARTS.fullmatch(text)
    if not parts:
        return []
    marks = [mark for mark, form in _WITH_MARK.items() if form.fullmatch(parts[2])]
    if _EITHER.fullmatch(parts[2]) and re.match(r"[eE][+-]?\d", parts[3]):
        return [mark for mark in marks if mark in parts[2]]  # nobody groups a mantissa
    return marks


def may_group_thousands(text: str) -> bool:
    """Whether the point in a number such as 1.500 could be that of one thousand five hundred."""
    parts = _PARTS.fullmatch(text)
    return bool(parts and "." in parts[2] and len(decimal_marks(text)) == 2)


def plainly(text: str, mark: str | None, comma_is_unsure: bool = False) -> str:
    """`text` with its number in the plain form. `mark` settles 1,234 and 1.234, if it is known."""
    parts, marks = _PARTS.fullmatch(text), decimal_marks(text)
    if not parts or not marks:
        return text
    sign, digits, rest = parts.groups()
    if len(marks) > 1 and _EITHER.fullmatch(digits):
        if mark is None or (comma_is_unsure and "," in digits):
            whole, fraction = re.sub(r"\D", "", digits), digits.replace(",", ".")
            raise AmbiguousError(
                f"{shown(text)} could be {whole} or {fraction}; write {whole} or {fraction}0"
            )
        marks = [mark]
    return sign + re.sub(rf"[^\d{marks[0]}]", "", digits).replace(",", ".") + rest
