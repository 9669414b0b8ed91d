"""One row's cells as a module's fields."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal
from functools import lru_cache
from typing import Any

from problems.errors import shown
from problems.readers.sheets import Cell, Unreadable
from problems.readers.tables.cells import is_blank, text_of
from problems.readers.tables.figures import Figure, figure_of
from problems.readers.tables.state import Column, Line, Meaning
from problems.readers.tables.vocabulary.redundancy import read_redundancy
from problems.readers.tables.vocabulary.titles import (
    COUNTS,
    RATES,
    SHARES,
    TIMES,
    Scope,
    is_a_parts_rate,
)
from problems.readers.tables.vocabulary.words import key, meanings
from problems.schema import quantities

Fields = dict[str, Any]  # by dotted path, as in units.max; a resource's name may hold dots too

_TEXT_FIELDS = ("uncovered", "crews", "mixing", "fleet.spare", "reach", Meaning.REDUNDANCY)
_LEAST_SHAPE = 0.01  # below it, Γ overflows

_WHOLE, _WITH_UNITS = {*COUNTS, Meaning.QUANTITY}, {*RATES, *TIMES}

_LARGEST = Decimal(quantities.LARGEST_NUMBER)  # comparing a Decimal with a float is slow
_DISTINCT_FIGURES = 1 << 15  # the parts of a long list share them

_tally = quantities.whole(0)


class FieldReader:
    """Of the columns that give a life, the first that is filled is read."""

    def __init__(self, columns: Sequence[Column]) -> None:
        used = [each for each in columns if each.holds_figures and not each.source]
        self._groups = [[(each, _path(each)) for each in _stand_ins(c, columns)] for c in used]
        self._texts = [each for each in columns if each.meaning in _TEXT_FIELDS]
        self._is_resupplied = any(each.said == "resupply" for each in used)
        self.columns = used + self._texts

    def read(self, line: Line) -> tuple[Fields, list[tuple[Column, str]]]:
        """Figures stay `Figure`s, for one unit. With them come the cells that cannot be read."""
        fields: Fields = {}
        faults = []
        for group in self._groups:
            try:
                for column, path in group:
                    if figure := figure_of(column, line.row):
                        _check(column.meaning, figure.value)
                        fields[path] = (
                            _for_one(column, figure, line.count) if column.scope else figure
                        )
                        break
                else:
                    _check_empty(column, line)
            except ValueError as error:
                faults.append((column, str(error)))
        for column in self._texts:
            try:
                _add_text(fields, _of_text(column, line.row.at(column.place)))
            except ValueError as error:
                faults.append((column, str(error)))
        if self._is_resupplied and "mttr" in fields:
            fields.setdefault("crews", "all")
        if "weibull.shape" in fields and "weibull.scale" not in fields and not faults:
            _scale_from_mean(fields)
        return fields, faults


def _stand_ins(used: Column, columns: Sequence[Column]) -> list[Column]:
    others = [each for each in columns if each.source is used and each.is_life]
    return [
        used,
        *sorted(others, key=lambda each: (each.scope is Scope.TOTAL, each.meaning in SHARES)),
    ]


def _check_empty(column: Column, line: Line) -> None:
    if column.is_resource:
        cell = line.row.at(column.place)
        raise ValueError(f"is {shown(cell) if cell else 'empty'}; write 0 if none is used")


def _add_text(fields: Fields, more: Fields) -> None:
    for path, value in more.items():
        given = fields.setdefault(path, value)
        if (given.value if isinstance(given, Figure) else given) != value:
            raise ValueError(f"gives another {path} than a column beside it; correct one")


def _scale_from_mean(fields: Fields) -> None:
    """A Weibull life's mean is its scale times Γ(1 + 1/shape). A shape of 1 is a constant rate."""
    path = next((each for each in ("mtbf", "failure_rate") if each in fields), None)
    shape = float(fields["weibull.shape"].value)
    if path and shape == 1:
        del fields["weibull.shape"]
    elif path and shape > _LEAST_SHAPE and (value := float(fields[path].value)):
        del fields[path]
        hours = Decimal(repr((value if path == "mtbf" else 1 / value) / math.gamma(1 + 1 / shape)))
        fields["weibull.scale"] = Figure(hours, hours, "h")


def as_module(fields: Fields, times: int = 1) -> dict[str, Any]:
    """As a problem file would have them. `times` multiplies what is required."""
    flat = {
        path: _plain(path, value) if isinstance(value, Figure) else value
        for path, value in fields.items()
    }
    if times > 1:
        flat["required"] = flat.get("required", 1) * times
    for path in ("spares", "spares.max"):
        if path in flat:
            flat.setdefault(path.replace("spares", "units"), flat.get("required", 1) + flat[path])
            del flat[path]
    module: dict[str, Any] = {}
    for path, value in flat.items():
        field, _, part = path.partition(".")
        if part and isinstance(within := module.setdefault(field, {}), dict):
            within[part] = value
        elif not part:
            module[field] = value
    return module


def _path(column: Column) -> str:
    if column.is_resource:
        return f"{column.meaning}.{column.resource}"
    return "required" if column.meaning == Meaning.QUANTITY else column.meaning


@lru_cache(maxsize=_DISTINCT_FIGURES)
def _check(meaning: str, value: Decimal) -> None:
    """Here and not only in the schema, so that all of a table's faults are found at once."""
    if (
        value < 0
        or (not value and meaning != "age")
        or value > (1 if meaning in SHARES else _LARGEST)
    ):
        check = (
            quantities.probability
            if meaning in SHARES
            else quantities.duration
            if meaning in TIMES
            else quantities.amount
        )
        check(f"{value:f}")
    if meaning in _WHOLE and value != int(value):
        _tally(f"{value:f}")


def _for_one(column: Column, figure: Figure, count: int) -> Figure:
    if column.scope is not Scope.TOTAL or count == 1 or not (column.is_life or column.is_resource):
        return figure
    if column.meaning in SHARES:
        survives = figure.value if column.meaning == "reliability" else 1 - figure.value
        each = survives ** (Decimal(1) / count)
        return figure._replace(value=each if column.meaning == "reliability" else 1 - each)
    if column.meaning in TIMES:
        return figure._replace(value=figure.value * count, typed=figure.typed * count)
    return figure._replace(value=figure.value / count, typed=figure.typed / count)


@lru_cache(maxsize=_DISTINCT_FIGURES)
def _plain(path: str, figure: Figure) -> Any:
    if is_a_parts_rate(path, figure.unit):
        path = "failure_rate"
    if path in SHARES:
        if figure.unit == "%" and figure.typed == 100 * figure.value:
            return f"{_digits(figure.typed)}%"
        return quantities.probability(figure.value)
    if path in COUNTS:
        return int(figure.value)
    if path not in _WITH_UNITS or not figure.unit:
        return float(figure.value)
    # Where it can, a value keeps its unit, so that it can be checked against the sheet.
    if figure.unit.casefold() in (quantities.PER_HOUR if path in RATES else quantities.HOURS):
        return f"{_digits(figure.typed)} {figure.unit}"
    return _digits(figure.value) + ("/h" if path in RATES else " h")


def _digits(number: Decimal) -> str:
    return f"{number.normalize():f}" if -5 < number.adjusted() < 12 else f"{number.normalize():e}"


def _of_text(column: Column, cell: Cell) -> Fields:
    if isinstance(cell, Unreadable):
        raise ValueError(f"is {cell.cause}")
    if is_blank(cell):
        return {}
    text = text_of(cell)
    if column.meaning == "reach":
        return {"reach": [re.split(r"[\s,]+", spare.strip()) for spare in re.split("[;|]", text)]}
    if column.meaning == "mixing":
        return {
            "mixing": {"yes": True, "no": False}.get(meanings("cells").get(key(text), ""), text)
        }
    if column.meaning != Meaning.REDUNDANCY:
        return {column.meaning: text}
    if found := read_redundancy(text):
        return {field: value for field, value in found._asdict().items() if value is not None}
    if re.match(r"\d{4}-\d\d-\d\d", text):
        raise ValueError(
            f"is the date {text[:10]}, as a spreadsheet makes of 2/3; write it as 2oo3"
        )
    raise ValueError(f"must be hot, cold or warm, or like 2oo3, 2 of 3 or 2+1, not {shown(text)}")
