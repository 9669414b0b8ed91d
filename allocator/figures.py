"""Numbers as text."""

import math
from decimal import ROUND_FLOOR, Context, Decimal


def reliability_text(unreliability: float, reliability: float | None = None) -> str:
    """R with enough digits to tell it from its neighbours: 0.950439, 0.9999123, 1 - 1.826e-20."""
    if reliability is not None and 0 < reliability < 1e-3:
        return f"{reliability:.3e}"
    if unreliability == 0:
        return "1"
    if unreliability < 1e-7:
        return f"1 - {unreliability:.3e}"
    places = max(6, 3 - math.floor(math.log10(unreliability)))
    return f"{1 - Decimal(unreliability):.{places}f}".rstrip("0").rstrip(".")


def unreliability_text(unreliability: float) -> str:
    return f"{unreliability:.3e}" if unreliability else "0"


def amount_text(amount: float) -> str:
    """In full if it is a decimal that someone could have typed; 10.955556 for 986/90."""
    full = f"{amount:.12g}"
    return full if float(full) == amount or amount >= 1e8 else f"{amount:.8g}"


def factor_text(factor: float | None) -> str:
    """Rounded down, as it is a margin."""
    if factor is None:
        return "any"
    digits = 3 + (factor < 1.1) + (factor < 1.01)
    rounded = Context(digits, ROUND_FLOOR).create_decimal(factor)
    return f"×{float(rounded):g}"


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
