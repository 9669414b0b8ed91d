"""A subsystem as one module, whose unit is the sum of its parts times their quantities."""

from collections.abc import Sequence
from decimal import Decimal
from math import prod
from typing import Any

from problems.readers.tables.figures import Figure
from problems.readers.tables.modules.fields import Fields
from problems.readers.tables.vocabulary.titles import CONSTANT_LIVES

# What a part can say of its whole subsystem, if all the others say the same.
_SHARED = (
    "scheme",
    "dormant_ratio",
    "duty_cycle",
    "units.min",
    "units.max",
    "spares.max",
    "coverage",
    "uncovered",
    "switch",
    "common_cause",
    *("mttr", "repair_rate", "crews", "test_interval"),
)


def summed(parts: Sequence[tuple[Fields, int]]) -> Fields:
    """From each part's fields, and the quantity of its parents. Raises a ValueError by field."""
    counted = [(fields, times * int(_value(fields.get("required", 1)))) for fields, times in parts]
    whole = _life(counted)
    for path in dict.fromkeys(path for fields, _ in counted for path in fields):
        values = [fields.get(path) for fields, _ in counted]
        if path.startswith("uses."):
            amount = sum((fields[path].value * count for fields, count in counted), Decimal(0))
            whole[path] = Figure(amount, amount, "")
        elif path in _SHARED:
            if (
                len({_value(value) for value in values if value is not None or path != "scheme"})
                > 1
            ):
                raise ValueError(
                    f"{path}: differs among its parts, and a module has one; make it the same"
                )
            whole[path] = next(value for value in values if value is not None)
        elif path not in (*CONSTANT_LIVES, "required") and not _adds_no_spares(path, counted):
            raise ValueError(
                f"{path}: is given for its parts, and cannot be summed; leave out --by so that "
                "each part is a module"
            )
    return whole


def _value(value: object) -> Any:
    return value.value if isinstance(value, Figure) else value


def _adds_no_spares(path: str, counted: Sequence[tuple[Fields, int]]) -> bool:
    """Such as 1oo1 and 2oo2."""
    least = [
        (_value(f[path]), 0 if path == "spares" else _value(f.get("required", 1)))
        for f, _ in counted
        if path in f
    ]
    return path in ("units", "spares") and all(given == fewest for given, fewest in least)


def _life(counted: Sequence[tuple[Fields, int]]) -> Fields:
    lives = [
        (path, fields[path], count)
        for fields, count in counted
        for path in CONSTANT_LIVES
        if path in fields
    ]
    if not lives:  # the subsystem takes the problem's, as any module with none does
        return {}
    if any(fields.keys().isdisjoint(CONSTANT_LIVES) for fields, _ in counted):
        raise ValueError(
            "some of its parts have no life to add up; give them one, or leave out --by"
        )
    if all(path in ("failure_rate", "mtbf") for path, _, _ in lives):
        rate = sum(
            (
                count * (f.value if path == "failure_rate" else 1 / f.value)
                for path, f, count in lives
            ),
            Decimal(0),
        )
        unit = "FIT" if all(figure.unit for _, figure, _ in lives) else ""
        return {"failure_rate": Figure(rate, rate.scaleb(9) if unit else rate, unit)}
    if all(path.endswith("reliability") for path, _, _ in lives):
        chance = Decimal(
            prod(
                (f.value if path == "reliability" else 1 - f.value) ** count
                for path, f, count in lives
            )
        )
        return {"reliability": Figure(chance, chance, "")}
    raise ValueError("some of its parts have a rate and some a reliability; give them all the same")
