"""One cell as text, or as a number with the unit that it carries."""

import re
from decimal import Decimal, InvalidOperation
from functools import lru_cache

from problems.errors import shown
from problems.readers.sheets import Cell, Formatted, Unreadable
from problems.readers.tables.vocabulary.units import CURRENCY_SIGNS, is_pieces, is_unit
from problems.readers.tables.vocabulary.words import key, meanings
from problems.schema.spelling import decimal_marks, plainly, tidy

# No decimal mark could change these.
_PLAIN = re.compile(r"\d+|\d*\.(?:\d\d?|\d{4,})|0\.\d+|\d(?:\.\d+)?[eE][+-]?\d{1,3}", re.ASCII)
_PLAIN_BY_A_POINT = re.compile(r"\d{1,3}\.\d{3}", re.ASCII)  # or else thousands
_PARTS = re.compile(
    rf"[~≈]? ?([{CURRENCY_SIGNS}x×]|USD|EUR|GBP)? ?"
    r"(-?[\d.,'’ _]*\d\.?(?:[eE][+-]?\d{1,3})?)(?: ?/ ?(\d+)(?![\d^e]| ?h))? ?(.*?)[*†]*"
)
_SHORT_UNIT = re.compile(rf"[%{CURRENCY_SIGNS}]|[^\W\d]{{1,5}}(?:\^?[23])?|")
_STARTS_AS_A_WORD = re.compile("[A-Za-z][a-z]")  # as no number does, whatever its currency
_DASHES = {"", "-", "–", "—", "--", "―", "－", "*"}


def text_of(cell: Cell) -> str:
    if isinstance(cell, str):
        return " ".join(cell.split())
    if isinstance(cell, Formatted):
        return f"{cell.value:f} {cell.unit}".strip()
    return cell.cause if isinstance(cell, Unreadable) else str(cell)


def is_blank(cell: Cell) -> bool:
    """Empty, or a dash or n/a that stands for that."""
    if not isinstance(cell, str):
        return False
    return len(cell) < 5 and _is_blank(cell)


@lru_cache(maxsize=1 << 17)  # every stage asks it of a table's cells
def is_number(cell: Cell) -> bool:
    """A number with at most a unit: not a date, a part number or a sentence."""
    if not isinstance(cell, str):
        return not isinstance(cell, Unreadable)
    if _STARTS_AS_A_WORD.match(cell):
        return False
    if _PLAIN.fullmatch(cell) or _PLAIN_BY_A_POINT.fullmatch(cell):
        return True
    parts = _PARTS.fullmatch(tidy(cell)) if len(cell) < 100 else None
    if not parts or not decimal_marks(parts[2]):
        return False
    return bool(_SHORT_UNIT.fullmatch(parts[4])) or is_unit(parts[4]) or is_pieces(parts[4])


def is_plain(text: str) -> bool:
    """A bare number, with at most a point that cannot be a mark of thousands."""
    return bool(_PLAIN.fullmatch(text))


def is_text(cell: Cell) -> bool:
    return isinstance(cell, str) and not is_blank(cell) and not is_number(cell)


def marks_of(cell: Cell) -> list[str]:
    """The decimal marks with which it can be read."""
    parts = _PARTS.fullmatch(tidy(cell)) if isinstance(cell, str) else None
    return decimal_marks(parts[2]) if parts else []


def number_of(cell: Cell, mark: str | None) -> tuple[Decimal, str]:
    """With its unit. `mark` is the decimal mark, if known; "?" is a point unless in doubt."""
    if isinstance(cell, Unreadable):
        raise ValueError(f"is {cell.cause}")
    if isinstance(cell, Formatted):
        return cell.value, cell.unit
    if not isinstance(cell, str) or (_PLAIN.fullmatch(cell) and len(cell) < 100):
        return Decimal(str(cell)), ""
    if mark in (".", "?") and _PLAIN_BY_A_POINT.fullmatch(cell):
        return Decimal(cell), ""
    parts = _PARTS.fullmatch(tidy(cell))
    if not parts or not decimal_marks(parts[2]) or (parts[3] and not int(parts[3])):
        raise ValueError(f"must be a number, not {shown(cell)}")
    try:
        number = Decimal(plainly(parts[2], "." if mark == "?" else mark, mark == "?"))
    except InvalidOperation:  # two numbers, as in "1 2"
        raise ValueError(f"must be one number, not {shown(cell)}") from None
    return number / int(parts[3]) if parts[3] else number, (parts[1] or "") + parts[4]


@lru_cache(maxsize=1 << 14)
def _is_blank(cell: str) -> bool:
    return cell in _DASHES or meanings("cells").get(key(cell)) == "empty"
