"""What hot and cold rings share."""

from abc import ABC

from problems.models.model import Model, Refusal
from problems.models.scheme import REPAIR, Scheme

MOST_SPARES = 10
MOST_UNITS = 26

Reach = tuple[tuple[int, ...], ...]

REFUSES = [
    Refusal(
        ("reach",),
        ("scheme: warm", "coverage", *REPAIR, "groups", "fleet.spare", "demand"),
        "leave out reach, so that every spare reaches every channel",
    )
]


class Ring(Model, ABC):
    def check(self, scheme: Scheme, required: int) -> None:
        spares = len(scheme.reach or ())
        if spares > MOST_SPARES or required + spares > MOST_UNITS:
            raise ValueError(
                f"reach: {required} channels and {spares} spares are over the limit for a ring, "
                f"{MOST_UNITS} units of which {MOST_SPARES} spares"
            )
