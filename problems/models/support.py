"""How a model declares the fields that it supports. Any other is refused beside it, by name.

A scheme's features are the fields that make a difference to its loss, named as they were typed:
`coverage`, or with its word, `scheme: cold`. A new field is a feature as soon as the schema has it,
so it is refused until each model that it meets has been taught it and lists it.
"""

from collections.abc import Set
from typing import NamedTuple

HOT, COLD, WARM = "scheme: hot", "scheme: cold", "scheme: warm"
STANDBY = (COLD, WARM)
LONG_RUN = "measure: availability"
REPAIR = ("repair_rate", "mttr")
UNCERTAIN = ("observed", "error_factor")
COVERAGE = ("coverage", "uncovered: latent")
RATE_FIELDS = ("failure_rate", "mtbf", "failure_rate_per")  # any may stand beside `weibull`
WEIBULL = ("weibull", *RATE_FIELDS)  # a rate is a feature only beside the wear-out
AGEING = (*WEIBULL, "erlang")
# `assembly` builds these around a pool, from its loss alone.
ASSEMBLY = ("switch", "voter", "groups")

# The defaults, and a field that only qualifies others.
_PLAIN = (HOT, "measure: reliability", "uncovered: fatal", "dormant_ratio")


class Support(NamedTuple):
    """The model of any feature in `of`, where there is also one in `under`, supports `fields`."""

    of: tuple[str, ...]
    fields: tuple[str, ...]
    instead: str = "leave one of them out"
    under: tuple[str, ...] = ()

    def check(self, features: Set[str]) -> None:
        """Raise a ValueError if this model is called for together with any other feature."""
        groups = filter(None, (self.of, self.under))
        callers = [next((each for each in group if each in features), "") for group in groups]
        if all(callers) and (others := features - {*callers, *self.fields, *_PLAIN}):
            raise ValueError(
                f"{' with '.join(callers)} together with {min(others)} has no model; {self.instead}"
            )
