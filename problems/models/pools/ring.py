"""What hot and cold rings share."""

from abc import ABC

from problems.models.model import Model
from problems.models.scheme import Scheme
from problems.models.support import AGEING, COLD, LONG_RUN, UNCERTAIN, Support

MOST_SPARES = 10
MOST_UNITS = 26

Reach = tuple[tuple[int, ...], ...]

SUPPORTS = [
    Support(
        of=("reach",),
        fields=(
            *(COLD, "test_interval", LONG_RUN, *UNCERTAIN, *AGEING, "age", "markov"),
            *("availability", "switch", "voter", "common_cause", "duty_cycle", "tolerate", "fleet"),
        ),
        instead="leave out reach, so that every spare reaches every channel",
    ),
]


class Ring(Model, ABC):
    def check(self, scheme: Scheme, required: int) -> None:
        spares = len(scheme.reach or ())
        if spares > MOST_SPARES or required + spares > MOST_UNITS:
            raise ValueError(
                f"reach: {required} channels and {spares} spares are over the limit for a ring, "
                f"which is {MOST_UNITS} units in all, with at most {MOST_SPARES} spares"
            )
