"""The values that a field takes in a sweep, from a list or from text."""

import math
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from decimal import Decimal, DecimalException
from typing import Any

from problems.errors import ProblemError

MOST_POINTS = 1_000_000


def values_of(field: str, values: Any) -> list[Any]:
    """From a list, or from text: values and FIRST:LAST:STEP ranges, with commas between them."""
    if isinstance(values, str):
        values = [value for part in values.split(",") for value in _spelt_out(field, part.strip())]
        with_unit = [each for each in values if re.fullmatch(r"[\d.]+ ?[a-zA-Z/%]+", str(each))]
        if with_unit and not all(isinstance(each, str) for each in values):
            raise ProblemError(f"vary: {field}: give every value its unit, as {with_unit[0]} has")
    elif not isinstance(values, Iterable) or isinstance(values, Mapping):
        values = [values]
    plain = [each.item() if hasattr(each, "item") else each for each in values]
    plain = [str(each) if isinstance(each, Decimal) else each for each in plain]
    if not plain or not all(isinstance(each, str | int | float) for each in plain):
        raise ProblemError(f"vary: {field}: give one or more numbers or texts")
    return list({str(each): each for each in plain}.values())


def _spelt_out(field: str, text: str) -> list[Any]:
    if not text or not text.isprintable():
        raise ProblemError(f"vary: {field}: {text!r} is not a value")
    if ":" not in text:
        return [_as_number(text)]
    number = r"\s*([\d.]+(?:[eE][+-]?\d{1,3})?)\s*"
    found = re.fullmatch(f"{number}:{number}(?::{number})?([^\\d:]*)", text)
    count = 0
    if found:
        with suppress(DecimalException):  # such as 1.2.3, or a step of 0
            first, last, step = (Decimal(each or 1) for each in found.groups()[:3])
            count = int((last - first) / step) + 1 if last >= first else 0
    if not found or not 1 <= count <= MOST_POINTS:
        raise ProblemError(
            f"vary: {field}: {text!r} must be FIRST:LAST:STEP, rising in up to a million steps"
        )
    return [
        _as_number(f"{(first + n * step).normalize():f} {found[4]}".strip()) for n in range(count)
    ]


def _as_number(text: str) -> Any:
    """A number, unless that would lose any of the digits."""
    try:
        number = int(text) if text.isdigit() else float(text)
        return number if math.isfinite(number) and Decimal(repr(number)) == Decimal(text) else text
    except (ValueError, OverflowError):
        return text
