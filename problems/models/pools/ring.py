"""What hot and cold rings share."""

from abc import ABC

from problems.models.model import Model, Refusals
from problems.models.scheme import Scheme

MOST_SPARES = 10
MOST_UNITS = 26

Reach = tuple[tuple[int, ...], ...]

REFUSES: Refusals = {
    ("reach",): ("scheme: warm", "coverage", "repair_rate", "groups", "fleet.spare")
}


class Ring(Model, ABC):
    def check(self, scheme: Scheme, required: int) -> None:
        spares = len(scheme.reach or ())
        if spares > MOST_SPARES or required + spares > MOST_UNITS:
            raise ValueError(
                f"reach: {required} channels and {spares} spares are over the limit for a ring, "
                f"{MOST_UNITS} units of which {MOST_SPARES} spares"
            )
