"""Numbers as people type them: decimals, fractions, percentages, durations and rates."""

import math
import re
from collections.abc import Callable
from decimal import Context, Decimal, DecimalException
from fractions import Fraction
from functools import lru_cache
from numbers import Real
from typing import Annotated, Any, NamedTuple

from pydantic import PlainSerializer, PlainValidator, WithJsonSchema

from problems.errors import shown
from problems.models.model import MOST_UNITS
from problems.schema.spelling import plainly, tidy

LARGEST_NUMBER = 1e30

HOURS = {
    **dict.fromkeys(["ms", "millisecond", "milliseconds"], Decimal(1) / 3_600_000),
    **dict.fromkeys(["s", "sec", "second", "seconds"], Decimal(1) / 3600),
    **dict.fromkeys(["min", "minute", "minutes"], Decimal(1) / 60),
    **dict.fromkeys(["", "h", "hr", "hrs", "hour", "hours"], Decimal(1)),
    **dict.fromkeys(["d", "day", "days"], Decimal(24)),
    **dict.fromkeys(["week", "weeks"], Decimal(168)),
    **dict.fromkeys(["month", "months"], Decimal(730)),
    **dict.fromkeys(["y", "yr", "yrs", "year", "years"], Decimal(8760)),
}
HOURS_A_YEAR = int(HOURS["year"])
PER_HOUR = {
    "": Decimal(1),
    **dict.fromkeys(["fit", "fits"], Decimal("1e-9")),
    "fpmh": Decimal("1e-6"),
    **{per + unit: 1 / hours for unit, hours in HOURS.items() if unit for per in ("/", "per")},
}

_DECIMAL = r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?"
_QUANTITY = re.compile(rf"({_DECIMAL})(?:\s*/\s*({_DECIMAL}))?(.*)", re.DOTALL)
_SIMPLE = re.compile(rf"{_DECIMAL}(?: ?[A-Za-z/]+)?", re.ASCII)  # it needs no tidying
_ENDS_IN_A_UNIT = re.compile(r"(?:[^\W\d]|[%％])\W*$")
_MARK_IN_DOUBT = re.compile(r"[,，]|[1-9]0{0,2}[.．]\d{3}(?!\d)")
_COMPLEMENT = re.compile(rf"\s*1\s*[-−]\s*({_DECIMAL})\s*", re.IGNORECASE)
_ALL_NINES = Context(prec=400)
_PLAIN = {"": Decimal(1)}
_PERCENT = {**_PLAIN, "%": Decimal("0.01")}


class Written(float):
    """A number that keeps its text, as that has a unit or a mark that could be read two ways."""

    __slots__ = ("text",)
    text: str


class Stated(Written):
    """A time, a rate or a percentage that was given with its unit."""

    __slots__ = ()


class StatedRate(Stated):
    """A rate, in a field where a bare number is a probability."""

    __slots__ = ()


class FieldKind(NamedTuple):
    """Marks what a field holds, for tables, sweeps and the page to find."""

    name: str


def _as_written(number: float, value: Any) -> float:
    text = value.text if isinstance(value, Written) else value
    if not isinstance(text, str):
        return number
    has_unit = _ENDS_IN_A_UNIT.search(text)
    if not (has_unit or _MARK_IN_DOUBT.search(text)):
        return number
    written = Stated(number) if has_unit else Written(number)
    written.text = text.strip()
    return written


def _number(value: Any, units: dict[str, Decimal], expected: str) -> float | Decimal:
    """A finite number that is not negative. Text is read exactly, with its unit applied."""
    number: float | Decimal
    if isinstance(value, str):
        if not value.strip():
            raise ValueError(f"is empty; give {expected}")
        text = (
            value if _SIMPLE.fullmatch(value) else plainly(tidy(value), ".", comma_is_unsure=True)
        )
        match = _QUANTITY.fullmatch(text.casefold())
        unit = units.get("".join(match[3].split())) if match else None
        if not match or unit is None:
            raise ValueError(f"must be {expected}, not {shown(value)}")
        try:
            number = Decimal(match[1])
            if match[2] or unit != 1:
                number = number * unit / Decimal(match[2] or 1)
        except DecimalException:
            raise ValueError(f"must be a finite number, not {shown(value)}") from None
    elif isinstance(value, float):
        number = float(value)
    elif isinstance(value, int | Decimal) and not isinstance(value, bool):
        number = Decimal(value)
    elif isinstance(value, Real) and not isinstance(value, bool):
        number = as_printed(value)
    else:
        raise ValueError(f"must be {expected}, not {shown(value)}")
    if not -math.inf < float(number) <= LARGEST_NUMBER:
        raise ValueError(f"must be a finite number up to {LARGEST_NUMBER:g}, not {shown(value)}")
    if number < 0:
        raise ValueError(f"must not be negative, but is {shown(value)}")
    return number


def amount(value: Any) -> float:
    if type(value) is float and 0 < value <= LARGEST_NUMBER:
        return value
    number = abs(float(_number(value, _PLAIN, "a number such as 12, 0.5 or 1/3")))
    return _as_written(number, value)


def factor(value: Any) -> float:
    return _as_written(
        abs(float(_number(value, _PERCENT, "a factor such as 3, 0.1 or 10%"))), value
    )


def duration(value: Any, may_be_zero: bool = False) -> float:
    """Hours."""
    hours = float(_number(value, HOURS, "a time such as 1000 (hours), 90 days or 7 years"))
    if hours < 1 / LARGEST_NUMBER and not (may_be_zero and not hours):
        raise ValueError(f"must be above 0, not {shown(value)}")
    return _as_written(hours, value)


def rate(value: Any) -> float:
    """Events per hour."""
    return _rate_of_text(value) if type(value) is str else _rate(value)


def _rate(value: Any) -> float:
    expected = "a rate such as 1e-6 (per hour), 1500 FIT, 2.1 FPMH or 0.02/year"
    return _as_written(abs(float(_number(value, PER_HOUR, expected))), value)


_rate_of_text = lru_cache(maxsize=1 << 14)(_rate)  # the parts of a long list share their rates


def probability(value: Any) -> float | Decimal:
    """A float, or a Decimal where more nines were typed than a float can hold."""
    if isinstance(value, str) and (found := _COMPLEMENT.fullmatch(value)):  # as results are printed
        value = str(_ALL_NINES.subtract(1, Decimal(str(probability(found[1])))))
    number = _number(value, _PERCENT, "a probability such as 0.95 or 95%")
    if number > 1:
        raise ValueError(f"must be between 0 and 1, not {shown(value)}")
    rounded = abs(float(number))
    if isinstance(number, Decimal) and rounded > 0.5 and Decimal(repr(rounded)) != number:
        return number
    return _as_written(rounded, value)


def probability_or_rate(value: Any) -> float | Decimal:
    """Only its unit makes it a rate."""
    text = value.text if isinstance(value, Stated) else value
    if not isinstance(text, str) or not _ENDS_IN_A_UNIT.search(text) or "%" in tidy(text):
        try:
            return probability(value)
        except ValueError as error:
            raise ValueError(f"{error}; or give a rate with its unit, such as 20 FIT") from None
    stated = StatedRate(_number(text, PER_HOUR, "a probability, or a rate such as 20 FIT"))
    stated.text = text.strip()
    return stated


def whole(least: int, most: int = MOST_UNITS) -> Callable[[Any], int]:
    def parse(value: Any) -> int:
        if type(value) is int and least <= value <= most:
            return value
        number = _number(value, _PLAIN, "a whole number")
        if not least <= number <= most or number != int(number):
            raise ValueError(f"must be a whole number from {least} to {most:,}, not {shown(value)}")
        return int(number)

    return parse


def name(value: Any) -> str:
    if type(value) is str and value.isprintable() and (text := value.strip()):
        return text
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise ValueError(f"must be text, not {shown(value)}")
    text = str(value).strip()
    if not text:
        raise ValueError("must not be empty")
    if re.search("[\x00-\x1f\x7f-\x9f\ud800-\udfff]", text):
        raise ValueError(f"must not hold control characters, as {shown(text)} does")
    return text


def as_printed(number: float | Real) -> float:
    """A float32 of 0.9 means 0.9, and not the double that it widens to."""
    return float(str(number) if hasattr(number, "dtype") else number)


def word(value: Any) -> Any:
    """One of a field's few words, in any letter case."""
    return tidy(value).casefold() if isinstance(value, str) else value


def _number_or_text(kind: str = "number", **limits: float) -> WithJsonSchema:
    return WithJsonSchema({"anyOf": [{"type": kind, **limits}, {"type": "string"}]})


def _saved(chance: float | Decimal) -> float | str:
    if isinstance(chance, StatedRate):
        return chance.text
    return str(chance) if isinstance(chance, Decimal) else float(chance)


_AS_FLOAT = PlainSerializer(lambda number: float(number), float)

Name = Annotated[str, PlainValidator(name), WithJsonSchema({"type": "string", "minLength": 1})]
Amount = Annotated[
    float, PlainValidator(amount), _AS_FLOAT, _number_or_text(minimum=0), FieldKind("number")
]
Factor = Annotated[
    float, PlainValidator(factor), _AS_FLOAT, _number_or_text(minimum=0), FieldKind("number")
]
Duration = Annotated[
    float,
    PlainValidator(lambda value: duration(value)),
    _AS_FLOAT,
    _number_or_text(exclusiveMinimum=0),
    FieldKind("time"),
]
Age = Annotated[
    float,
    PlainValidator(lambda value: duration(value, True)),
    _AS_FLOAT,
    _number_or_text(minimum=0),
    FieldKind("time"),
]
Rate = Annotated[
    float, PlainValidator(rate), _AS_FLOAT, _number_or_text(minimum=0), FieldKind("rate")
]
Count = Annotated[
    int, PlainValidator(whole(1)), _number_or_text("integer", minimum=1), FieldKind("count")
]
Tally = Annotated[
    int, PlainValidator(whole(0)), _number_or_text("integer", minimum=0), FieldKind("count")
]
Probability = Annotated[
    float | Decimal,
    PlainValidator(probability),
    PlainSerializer(_saved),
    _number_or_text(minimum=0, maximum=1),
    FieldKind("probability"),
]
ProbabilityOrRate = Annotated[
    float | Decimal,
    PlainValidator(probability_or_rate),
    PlainSerializer(_saved),
    _number_or_text(minimum=0, maximum=1),
    FieldKind("probability"),
]
# What a program may give for any of those, as in 1500, "1500 FIT" or "1/3".
Typed = float | str | Decimal | Fraction
