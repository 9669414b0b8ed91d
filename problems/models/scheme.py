"""From a module's fields to the scheme that the models take."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from functools import lru_cache
from operator import itemgetter
from typing import Any, NamedTuple

from problems.losses import complement, loss_of

MOST_SATELLITES = 100

_FIELDS = (
    *("scheme", "dormant_ratio", "duty_cycle", "coverage", "uncovered", "repair_rate", "switch"),
    *("voter", "common_cause", "groups", "reach", "tolerate", "fleet"),
)
_values = itemgetter(*_FIELDS)

_NEUTRAL = dict.fromkeys(["coverage", "switch", "voter", "groups"], 1)


class Scheme(NamedTuple):
    """How a module's spares work. Modules with equal schemes are computed in one batch."""

    standby: str
    life: str | None = None  # weibull or erlang; None for a constant failure rate
    shape: float = 1
    dormant: float = 1.0  # a spare's rate over a working unit's: 1 if hot, 0 if cold
    missed: float = 0.0  # 1 − coverage
    latent: bool = False
    repairs: float = 0.0  # repair rate × mission
    reach: tuple[tuple[int, ...], ...] | None = None
    tolerate: int = 0
    groups: int = 1
    switch_loss: float = 0.0
    voter_loss: float = 0.0
    common_cause: float = 0.0
    satellites: int = 1
    policy: str = "none"
    mixed: bool = False
    features: frozenset[str] = frozenset()  # by which a model says what it cannot take

    @property
    def only_bounds(self) -> bool:
        return self.policy in ("channel", "priority")


def duty_factor(duty_cycle: float | Decimal, dormant_ratio: float | Decimal) -> float:
    return float(duty_cycle) + complement(duty_cycle) * float(dormant_ratio)


def scheme_of(fields: Mapping[str, Any], mission: float | None) -> Scheme:
    life = "weibull" if fields["weibull"] else "erlang" if fields["erlang"] else None
    shape = fields[life].shape if life else 1
    return _scheme(life if shape != 1 else None, shape, fields["mixing"], mission, _values(fields))


@lru_cache(maxsize=4096)
def _scheme(
    life: str | None, shape: float, mixed: bool, mission: float | None, values: tuple[Any, ...]
) -> Scheme:
    given = {name: value for name, value in zip(_FIELDS, values, strict=True) if value is not None}
    standby, fleet = given.get("scheme", "hot"), given.get("fleet")
    if standby == "warm" and "dormant_ratio" not in given:
        raise ValueError("dormant_ratio: scheme warm needs it")
    if "uncovered" in given and "coverage" not in given:
        raise ValueError("uncovered: has no effect without coverage")
    if "repair_rate" in given and mission is None:
        raise ValueError("repair_rate: needs the problem's mission time, such as mission: 7 years")
    if given.get("voter") == 0:
        raise ValueError("voter: must be above 0")
    if fleet and fleet.active > MOST_SATELLITES:
        raise ValueError(f"fleet.active: is over the limit of {MOST_SATELLITES}")
    # A duty cycle lowers the working units' rate, and a spare's stays what it was.
    ratio = float(given.get("dormant_ratio", 0))
    warm = ratio and ratio / duty_factor(given.get("duty_cycle", 1), ratio)
    further = [life, "mixing" * mixed, "fleet.spare" if fleet and fleet.spare != "none" else ""]
    return Scheme(
        standby=standby,
        life=life,
        shape=shape,
        dormant={"hot": 1.0, "cold": 0.0}.get(standby, warm),
        missed=complement(given.get("coverage", 1)),
        latent=given.get("uncovered") == "latent",
        repairs=given.get("repair_rate", 0.0) * (mission or 0.0),
        reach=given.get("reach"),
        tolerate=given.get("tolerate", 0),
        groups=given.get("groups", 1),
        switch_loss=min(loss_of(given.get("switch", 1)), 1e30),
        voter_loss=loss_of(given.get("voter", 1)),
        common_cause=float(given.get("common_cause", 0)),
        satellites=fleet.active if fleet else 1,
        policy=fleet.spare if fleet else "none",
        mixed=mixed,
        features=frozenset([*_features(given), *filter(None, further)]),
    )


def _features(given: Mapping[str, Any]) -> Iterator[str]:
    """Each field that makes a difference, as `coverage` or, with its word, as `scheme: cold`."""
    for field, value in given.items():
        if isinstance(value, str):
            yield f"{field}: {value}"
        elif field == "duty_cycle" or value != _NEUTRAL.get(field, 0):
            yield field
