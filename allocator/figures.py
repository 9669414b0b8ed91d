"""Numbers as text."""

import math
from collections.abc import Mapping
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal

from problems.losses import unreliability_of
from problems.tolerances import SUM_ROUNDING

_OPPOSITE = {ROUND_FLOOR: ROUND_CEILING, ROUND_CEILING: ROUND_FLOOR}


def reliability_text(
    unreliability: float, reliability: float | None = None, rounding: str = ROUND_HALF_EVEN
) -> str:
    """R with enough digits to tell it from its neighbours: 0.950439, 0.9999123, 1 - 1.826e-20."""
    if reliability is not None and 0 < reliability < 1e-3:
        return f"{_rounded(reliability, 4, rounding):.3e}"
    if unreliability == 0:
        return "1"
    if unreliability < 1e-7:
        return f"1 - {_rounded(unreliability, 4, _OPPOSITE.get(rounding, rounding)):.3e}"
    last_place = Decimal(10) ** min(-6, math.floor(math.log10(unreliability)) - 3)
    rounded = (1 - Decimal(unreliability)).quantize(last_place, rounding)
    return f"{rounded:f}".rstrip("0").rstrip(".")


def reached_text(loss: float, downtime: float | None = None) -> str:
    """R rounded down, so that a design with this loss meets it when it is typed as a target."""
    eased = loss * (1 - SUM_ROUNDING)  # so that two units of 0.9 still reach 0.99
    text = reliability_text(unreliability_of(eased), math.exp(-eased), ROUND_FLOOR)
    return f"{text} (down {downtime_text(downtime)} a year)" if downtime else text


def ceiling_text(loss: float) -> str:
    """R rounded up, for one that no design passes."""
    raised = loss * (1 + SUM_ROUNDING)
    return reliability_text(unreliability_of(raised), math.exp(-raised), ROUND_CEILING)


def _rounded(number: float, digits: int, rounding: str) -> float:
    return float(Context(digits, rounding).create_decimal(number))


def unreliability_text(unreliability: float) -> str:
    return f"{unreliability:.3e}" if unreliability else "0"


def rate_text(per_hour: float, rounding: str = ROUND_CEILING) -> str:
    """In FIT. Rounded up, a design with this rate meets it when it is typed as a target."""
    eased = 1 - SUM_ROUNDING if rounding == ROUND_CEILING else 1 + SUM_ROUNDING
    return f"{_rounded(per_hour * 1e9 * eased, 5, rounding):.9g} FIT"


def downtime_text(hours: float | None) -> str:
    """In the largest unit of which there is at least one."""
    if not hours:
        return "-" if hours is None else "0"
    unit, count = ("h", 1) if hours >= 1 else ("min", 60) if hours >= 1 / 60 else ("s", 3600)
    return f"{hours:,.0f} h" if hours >= 100 else f"{hours * count:.3g} {unit}"


def amount_text(amount: float, rounding: str = ROUND_HALF_EVEN) -> str:
    """In full if it is a decimal that someone could have typed; 10.955556 for 986/90."""
    if float(full := f"{amount:.12g}") == amount:
        return full
    digits = 12 if amount >= 1e8 else 8
    return f"{_rounded(amount, digits, rounding):.{digits}g}"


def factor_text(factor: float | None) -> str:
    """Rounded down, as it is a margin."""
    if factor is None:
        return "any"
    digits = 3 + (factor < 1.1) + (factor < 1.01)
    return f"×{_rounded(factor, digits, ROUND_FLOOR):g}"


def hours_text(hours: float | None) -> str:
    if hours is None:
        return "-"
    return f"{hours:,.0f}" if 1000 <= hours < 1e10 else f"{hours:.4g}"


def share_text(share: float) -> str:
    if 0.999 < share < 1:
        return "over 99.9%"
    return f"{share:.1%}" if abs(share) >= 0.001 or not share else f"{100 * share:.2g}%"


def seconds_text(seconds: float) -> str:
    return f"{seconds * 1000:.1f} ms" if seconds < 1 else f"{seconds:.2f} s"


def duration_text(hours: float) -> str:
    """In years or days too, where it is a round number of them."""
    for name, size in (("year", 8760), ("day", 24)):
        if hours >= size and (count := hours / size) == round(count, 2):
            return f"{count:,g} {name}{'s' * (count != 1)} ({hours_text(hours)} h)"
    return f"{hours_text(hours)} h"


def with_unit(amount: float, unit: str | None) -> str:
    return f"{amount_text(amount)} {unit}" if unit else amount_text(amount)


def titled(resource: str, units: Mapping[str, str]) -> str:
    """As a column's title: mass (kg)."""
    return f"{resource} ({units[resource]})" if resource in units else resource
