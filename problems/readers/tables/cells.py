"""Cells as text, or as numbers with the units that they carry."""

import re
from decimal import Decimal, InvalidOperation
from functools import cache, lru_cache
from itertools import pairwise
from statistics import median

from problems.errors import shown
from problems.readers.sheets import Cell, Formatted, Unreadable
from problems.readers.tables.vocabulary.units import CURRENCY_SIGNS, is_pieces, is_unit
from problems.readers.tables.vocabulary.words import any_of, key, meanings
from problems.schema.spelling import decimal_marks, plainly, tidy

SMALL_COUNT = 12  # a column of whole numbers whose median is at most this could be a quantity

# No decimal mark could change these.
_PLAIN = re.compile(r"\d+|\d*\.(?:\d\d?|\d{4,})|0\.\d+|\d(?:\.\d+)?[eE][+-]?\d{1,3}", re.ASCII)
_PLAIN_BY_A_POINT = re.compile(r"\d{1,3}\.\d{3}", re.ASCII)  # or else thousands
_BOUND = re.compile(r"[<>≤≥]|[\d.,' ]+[kKM]?\+")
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
    parts = _parts().fullmatch(tidy(cell)) if len(cell) < 100 else None
    if not parts or not decimal_marks(parts[2]):
        return False
    unit = _unit(parts)
    return bool(_SHORT_UNIT.fullmatch(unit)) or is_unit(unit) or is_pieces(unit)


def is_plain(text: str) -> bool:
    """A bare number, with at most a point that cannot be a mark of thousands."""
    return bool(_PLAIN.fullmatch(text))


def is_text(cell: Cell) -> bool:
    return isinstance(cell, str) and not is_blank(cell) and not is_number(cell)


def marks_of(cell: Cell) -> list[str]:
    """The decimal marks with which it can be read."""
    parts = _parts().fullmatch(tidy(cell)) if isinstance(cell, str) else None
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
    parts = _parts().fullmatch(tidy(cell))
    if not parts or not decimal_marks(parts[2]) or (parts[3] and not int(parts[3])):
        raise ValueError(f"must be a number, not {shown(cell)}")
    try:
        number = Decimal(plainly(parts[2], "." if mark == "?" else mark, mark == "?"))
    except InvalidOperation:  # two numbers, as in "1 2"
        raise ValueError(f"must be one number, not {shown(cell)}") from None
    return number / int(parts[3]) if parts[3] else number, (parts[1] or "") + _unit(parts)


def is_bound(cell: Cell) -> bool:
    """Such as 100,000+ or <5."""
    return isinstance(cell, str) and bool(_BOUND.match(cell)) and is_number(cell)


def could_be_two(cell: Cell, is_a_life: bool) -> bool:
    """Figures of like size, as in 120/95. Not so 1/5 or 2/8760, nor 2/3 of a kilogram."""
    parts = _parts().fullmatch(tidy(cell)) if isinstance(cell, str) and "/" in cell else None
    if not parts or not parts[3] or parts[2] == "1":
        return False
    least = 1 if len(parts[2]) == 1 and not is_a_life else 0.01
    return least < number_of(cell, ".")[0] < 100


def unit_of(cell: Cell) -> str:
    try:
        return number_of(cell, ".")[1]
    except ValueError:
        return ""


def values_of(cells: list[Cell]) -> list[float]:
    """Of the bare numbers, roughly: a comma is taken for a decimal one."""
    texts = (text_of(cell).replace(",", ".") for cell in cells)
    return [float(text) for text in texts if re.fullmatch(r"\d*\.?\d+(?:[eE][+-]?\d+)?", text)]


def is_in_order(cells: list[Cell]) -> bool:
    """As item numbers are, which may start again in each section."""
    steps = list(pairwise(values_of(cells)))
    return all(later >= earlier for earlier, later in steps) or all(
        later in (1, earlier + 1) for earlier, later in steps
    )


def are_small_counts(cells: list[Cell], may_be_large: bool = False) -> bool:
    values = values_of(cells)
    are_whole = bool(values) and all(value.is_integer() for value in values)
    return are_whole and set(values) != {1} and (may_be_large or median(values) <= SMALL_COUNT)


def _unit(parts: re.Match[str]) -> str:
    """Without the plus of a bound, as in 50k+ h."""
    return re.sub(r"^([kKM]?)\+(?!\s*\d)", r"\1", parts[4]).strip()


@cache
def _parts() -> re.Pattern[str]:
    """A currency, the number, a fraction's divisor and a unit, with words that add nothing."""
    return re.compile(
        rf"(?:[~≈<>≤≥]=?)? ?([{CURRENCY_SIGNS}x×]|USD|EUR|GBP)? ?"
        r"(-?[\d.,'’ _]*\d\.?(?:[eE][+-]?\d{1,3})?)(?: ?/ ?(\d+)(?![\d^e]| ?h))?"
        rf" ?(.*?)(?:(?:(?<= )| |,? ?\()(?i:{any_of('units.words.aside')})\.?\)?)?"
        r"(?:[*†]*| ?\[\d\d?\])"
    )


@lru_cache(maxsize=1 << 14)
def _is_blank(cell: str) -> bool:
    return cell in _DASHES or meanings("cells").get(key(cell)) == "empty"
