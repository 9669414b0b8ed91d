"""The full value that a spreadsheet program keeps in a web page, behind a cell's rounded text."""

import json
import re
from collections.abc import Mapping
from decimal import Decimal
from math import isfinite

from problems.readers.sheets.grid import is_error
from problems.readers.sheets.number_formats import SHOWN_NUMBER, as_shown, code_that_shows
from problems.readers.sheets.sheet import Cell, Formatted
from problems.schema.spelling import decimal_marks, plainly

_EXCEL_FORMAT = re.compile(r"""mso-number-format:\s*(?:"((?:\\.|[^"\\])*)"|'((?:\\.|[^'\\])*)')""")
_CSS_ESCAPE = re.compile(r"\\([0-9A-Fa-f]{4})|\\(.)")
_WITH_DECIMAL_COMMA = re.compile(r"0,0|#\.#")
_HALF_A_DIGIT = Decimal("0.51")  # with room for the error of a float
_BLANK = re.compile(r"[-–—\s$€£¥]*")  # as accountants show a zero


def full_value(shown: str, attributes: Mapping[str, str], style: str) -> Cell:
    """The text stands if it is not that value rounded: it is a date, an error, or was edited."""
    if (stored := _stored(attributes)) is None or is_error(shown):
        return shown
    given = _format_code(attributes, style)
    if not given and shown == str(stored).removesuffix(".0"):
        return stored
    for code in filter(None, (given, code_that_shows(shown, scales_percent=True))):
        value = as_shown(stored, code)
        if _could_show(value, code, shown):
            return value
    return shown


def _stored(attributes: Mapping[str, str]) -> float | None:
    """From LibreOffice, Excel or Google Sheets."""
    text = attributes.get("sdval") or attributes.get("x:num") or ""
    if _google_field(attributes, "value", 1) == "3":  # a number
        text = _google_field(attributes, "value", 3)
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        return None
    return number if isfinite(number) else None


def _format_code(attributes: Mapping[str, str], style: str) -> str:
    if "sdnum" in attributes:  # two languages, and the code as the second of them spells it
        code = "".join(attributes["sdnum"].split(";", 2)[2:])
        in_english = code.translate(str.maketrans(",.", ".,"))
        return in_english if _WITH_DECIMAL_COMMA.search(code) else code
    if codes := _EXCEL_FORMAT.findall(style):
        return _CSS_ESCAPE.sub(lambda each: each[2] or chr(int(each[1], 16)), "".join(codes[-1]))
    return _google_field(attributes, "numberformat", 2)


def _google_field(attributes: Mapping[str, str], name: str, field: int) -> str:
    """Its fields are numbered: {"1": 3, "3": 0.25}, or in older pages [null, 3, null, 0.25]."""
    if (text := attributes.get(f"data-sheets-{name}")) is None:
        return ""
    try:
        fields = json.loads(text)
        return str(fields[field if isinstance(fields, list) else str(field)])
    except (ValueError, LookupError, TypeError, RecursionError):
        return ""


def _could_show(value: Cell, code: str, shown: str) -> bool:
    if isinstance(value, float):
        value = Formatted(Decimal(str(value)))
    if not isinstance(value, Formatted):
        return False
    if (value.unit == "h" and ":" in shown) or ("?/" in code and "/" in shown):
        return True  # hours and minutes, or a fraction
    if not (digits := SHOWN_NUMBER.search(shown)):
        return bool(_BLANK.fullmatch(shown)) or f'"{shown}"' in code
    has_unit = all(word in shown for word in value.unit.split())
    return has_unit and _rounds_to(abs(value.value) / value.shown_in, digits[0])


def _rounds_to(number: Decimal, digits: str) -> bool:
    digits = re.sub(r"\s", "", digits)
    readings = (Decimal(plainly(digits, mark)) for mark in decimal_marks(digits))
    return any(
        abs(number - reading) <= _HALF_A_DIGIT.scaleb(int(reading.as_tuple().exponent))
        for reading in readings
    )
