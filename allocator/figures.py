"""Numbers as text."""

import math
from decimal import Decimal


def reliability_text(unreliability: float) -> str:
    """R with enough digits to tell it from its neighbours: 0.950439, 0.9999123, 1 - 1.826e-20."""
    if unreliability == 0:
        return "1"
    if unreliability < 1e-7:
        return f"1 - {unreliability:.3e}"
    places = max(6, 3 - math.floor(math.log10(unreliability)))
    return f"{1 - Decimal(unreliability):.{places}f}".rstrip("0").rstrip(".")


def unreliability_text(unreliability: float) -> str:
    return f"{unreliability:.3e}" if unreliability else "0"


def amount_text(amount: float) -> str:
    return f"{amount:.12g}"


def share_text(share: float) -> str:
    return f"{share:.1%}" if abs(share) >= 0.001 or not share else f"{100 * share:.2g}%"


def seconds_text(seconds: float) -> str:
    return f"{seconds * 1000:.1f} ms" if seconds < 1 else f"{seconds:.2f} s"
