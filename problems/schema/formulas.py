"""Formulas, as in `3 * ffs / 4`. They are parsed here, and are never run as code."""

import math
import re
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import PlainValidator, WithJsonSchema

from problems.arrays import Floats
from problems.errors import shown, suggestion
from problems.schema.quantities import amount
from problems.tolerances import TOLERANCE

MOST_CHARACTERS = 300
MOST_DEPTH = 20
COUNT_NAMES = ("units", "required", "spares")

_TOKEN = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|[^\W\d]\w*|\*\*|\S")
_SAME_SIGNS = {"×": "*", "·": "*", "−": "-", "**": "^"}


def _ceil(value: Floats) -> Floats:
    """0.1 * 3 / 0.3 is just over 1 in floats, which must not make it 2."""
    whole: Floats = np.ceil(value - TOLERANCE * np.minimum(np.abs(value), 1 / math.sqrt(TOLERANCE)))
    return whole


def _sum(one: Floats, other: Floats) -> Floats:
    """Likewise 0.3 - 0.1 * 3 is 0, and not just under it."""
    total = one + other
    return np.where(np.abs(total) < TOLERANCE * np.abs(one), 0.0, total)


_FUNCTIONS: dict[str, Callable[..., Floats]] = {
    "sqrt": np.sqrt,
    "exp": np.exp,
    "ln": np.log,
    "ceil": _ceil,
}
_OPERATORS: dict[str, Callable[..., Floats]] = {
    "+": _sum,
    "-": lambda one, other: _sum(one, -other),
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
}


class _Operation(NamedTuple):
    apply: Callable[..., Floats]
    operands: tuple["_Term", ...]


_Term = float | str | _Operation  # a number, a name, or a step of the calculation


class Formula(NamedTuple):
    names: tuple[str, ...]
    root: _Term

    def value(self, values: Mapping[str, Floats]) -> Floats | float:
        """With an array for each of its names. Where it is undefined, it is not finite."""

        def of(term: _Term) -> Any:
            if isinstance(term, _Operation):
                return term.apply(*map(of, term.operands))
            return values[term] if isinstance(term, str) else term

        with np.errstate(all="ignore"):
            value: Floats | float = of(self.root)
        return value


class _Parser:
    """By recursive descent: a sum of products of signed powers."""

    def __init__(self, text: str) -> None:
        self._tokens = [_SAME_SIGNS.get(each, each) for each in reversed(_TOKEN.findall(text))]
        self._names: dict[str, None] = {}

    def formula(self) -> Formula:
        root = self._sum(0)
        if self._tokens:
            raise self._unexpected("one of + - * / ^")
        return Formula(tuple(self._names), root)

    def _sum(self, depth: int) -> _Term:
        term = self._product(depth)
        while sign := self._take("+", "-"):
            term = _Operation(_OPERATORS[sign], (term, self._product(depth)))
        return term

    def _product(self, depth: int) -> _Term:
        term = self._power(depth)
        while sign := self._take("*", "/"):
            term = _Operation(_OPERATORS[sign], (term, self._power(depth)))
        return term

    def _power(self, depth: int) -> _Term:
        """As in mathematics, -a^b is -(a^b), and a^b^c is a^(b^c)."""
        if depth > MOST_DEPTH:
            raise ValueError(f"is nested deeper than the limit of {MOST_DEPTH} levels")
        if sign := self._take("+", "-"):
            return _Operation(_OPERATORS[sign], (0.0, self._power(depth + 1)))
        base = self._operand(depth)
        if not self._take("^"):
            return base
        return _Operation(_OPERATORS["^"], (base, self._power(depth + 1)))

    def _operand(self, depth: int) -> _Term:
        if self._take("("):
            return self._rest_of_brackets(depth)
        token = self._tokens[-1] if self._tokens else ""
        if re.match(r"\.?[0-9]", token):
            return float(self._tokens.pop())
        if not re.match(r"[^\W\d]", token):
            raise self._unexpected("a number, a name or (")
        name = self._tokens.pop()
        if not self._take("("):
            self._names[name] = None
            return name
        if name not in _FUNCTIONS:
            raise ValueError(f"has no function {shown(name)}{suggestion(name, _FUNCTIONS)}")
        return _Operation(_FUNCTIONS[name], (self._rest_of_brackets(depth),))

    def _rest_of_brackets(self, depth: int) -> _Term:
        term = self._sum(depth + 1)
        if not self._take(")"):
            raise self._unexpected("one of + - * / ^ )")
        return term

    def _take(self, *signs: str) -> str | None:
        return self._tokens.pop() if self._tokens and self._tokens[-1] in signs else None

    def _unexpected(self, expected: str) -> ValueError:
        found = f"has {shown(self._tokens[-1])}" if self._tokens else "ends"
        return ValueError(f"{found} where {expected} should be")


@lru_cache(maxsize=1 << 14)
def parsed(text: str) -> Formula:
    if len(text) > MOST_CHARACTERS:
        raise ValueError(f"is over the limit of {MOST_CHARACTERS} characters")
    return _Parser(text).formula()


def _checked(value: Any) -> str:
    text = value.strip() if isinstance(value, str) else repr(float(amount(value)))
    try:
        parsed(text)
    except ValueError as error:
        raise ValueError(f"the formula {shown(text)} {error}") from None
    return text


FormulaText = Annotated[
    str,
    PlainValidator(_checked),
    WithJsonSchema({"anyOf": [{"type": "number", "minimum": 0}, {"type": "string"}]}),
]
