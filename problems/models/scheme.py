"""From a module's fields to the scheme that the models take."""

import math
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from functools import lru_cache
from typing import Any, Literal, NamedTuple

from problems.losses import complement, loss_of
from problems.models.support import LONG_RUN, REPAIR

MOST_SATELLITES = 100
# For a part that never works: finite, yet certain failure within any share of a mission.
INSTANT_LOSS = 1e30
NEEDS_MISSION = "needs the problem's mission time, such as mission: 7 years"

Measure = Literal["reliability", "availability"]

# The value at which a field makes no difference, where that is not 0.
_NEUTRAL = dict.fromkeys(["coverage", "switch", "voter", "groups"], 1)


class Life(NamedTuple):
    """The form of a powered unit's life. Its pace is the variant's `age`."""

    kind: str | None = None  # weibull, erlang, markov or model; None for a constant rate
    shape: float = 1
    start: float = 0.0  # the age that it has already
    random: float = 0.0  # the hazard of random failures beside wear-out, per unit of age
    factor: float = 1.0  # on the hazard of a chain or a function, which has no one rate
    chain: tuple[tuple[float, ...], ...] = ()  # rates per hour from state 0 on; the last is down
    function: Callable[[int, int, float], Any] | None = None
    place: str = ""  # of that function, for messages
    uncertainty: str | None = None  # of a constant rate: gamma or lognormal
    features: tuple[str, ...] = ()


class TimeScale(NamedTuple):
    """How a variant's time is counted.

    For reliability, in missions. For availability, in mean repair times or in test intervals, so
    that modules which differ only in those have one scheme.
    """

    measure: Measure
    repairs: float = 0.0  # the repair rate, in that time
    interval: float | None = None  # between tests
    features: tuple[str, ...] = ()


class PartLoss(NamedTuple):
    """Of a switch or a voter that is given by its rate: that times one unit of the time scale."""

    loss: float

    @staticmethod
    def of(field: str, rate: float, measure: Measure, hours: float | None) -> "PartLoss":
        if hours is None:
            needs = "needs the module's mttr or test_interval"
            raise ValueError(f"{field}: {needs if measure == 'availability' else NEEDS_MISSION}")
        return PartLoss(float(rate * hours))


class Scheme(NamedTuple):
    """How a module's spares work. Modules with equal schemes are computed in one batch."""

    standby: str
    life: Life = Life()
    measure: Measure = "reliability"
    dormant: float = 1.0  # a spare's rate over a working unit's: 1 if hot, 0 if cold
    missed: float = 0.0  # 1 − coverage
    latent: bool = False
    repairs: float = 0.0  # as in TimeScale
    crews: float = 1
    interval: float | None = None  # as in TimeScale
    reach: tuple[tuple[int, ...], ...] | None = None
    tolerate: int = 0
    groups: int = 1
    switch_loss: float = 0.0
    voter_loss: float = 0.0
    common_cause: float = 0.0
    satellites: int = 1
    policy: str = "none"
    mixed: bool = False
    features: frozenset[str] = frozenset()  # as in `support`

    @property
    def only_bounds(self) -> bool:
        return self.policy in ("channel", "priority")

    @property
    def question(self) -> str:
        """What its pool's model must answer. A model answers one of these."""
        if self.life.function:
            return "own"
        return "long run" if self.measure == "availability" and self.repairs else "first failure"


def duty_factor(duty_cycle: float | Decimal, dormant_ratio: float | Decimal) -> float:
    return float(duty_cycle) + complement(duty_cycle) * float(dormant_ratio)


def time_scale_of(
    fields: Mapping[str, Any], mission: float | None, measure: Measure
) -> tuple[TimeScale, float | None]:
    """With the hours that are its unit of time, if it has one."""
    mttr, rate, interval = fields["mttr"], fields["repair_rate"], fields["test_interval"]
    if mttr is None and rate is None and interval is None:
        return _UNTIMED[measure], mission if measure == "reliability" else None
    if mttr is not None and rate is not None:
        raise ValueError("mttr and repair_rate: give only one")
    features = tuple(field for field in (*REPAIR, "test_interval") if fields[field])
    if measure == "availability":
        hours = interval or mttr or (1 / rate if rate else None)
        return TimeScale(
            measure, float(bool(mttr or rate)), 1.0 if interval else None, features
        ), hours
    if mission is None:
        raise ValueError(f"{(*features, 'repair_rate')[0]}: {NEEDS_MISSION}")
    repairs = mission / mttr if mttr else (rate or 0.0) * mission
    return TimeScale(measure, repairs, interval and interval / mission, features), mission


_UNTIMED = {"reliability": TimeScale("reliability"), "availability": TimeScale("availability")}


@lru_cache(maxsize=4096)
def scheme_of(
    life: Life, scale: TimeScale, fields: tuple[str, ...], values: tuple[Any, ...]
) -> Scheme:
    """`fields` are all that bear on the loss, but for the life, its times and the counts."""
    given = {name: value for name, value in zip(fields, values, strict=True) if value is not None}
    given.setdefault("scheme", "hot")
    _check_partners(given)
    standby, fleet, crews = given["scheme"], given.get("fleet"), given.pop("crews", None)
    # A duty cycle lowers the working units' rate, and a spare's stays what it was.
    ratio = float(given.get("dormant_ratio", 0))
    warm = ratio and ratio / duty_factor(given.get("duty_cycle", 1), ratio)
    features = {*_features(given), *life.features, *scale.features, f"measure: {scale.measure}"}
    return Scheme(
        standby=standby,
        life=life,
        measure=scale.measure,
        dormant={"hot": 1.0, "cold": 0.0}.get(standby, warm),
        missed=complement(given.get("coverage", 1)),
        latent=given.get("uncovered") == "latent",
        repairs=scale.repairs,
        crews=math.inf if crews == "all" else crews or 1,
        interval=scale.interval,
        reach=given.get("reach"),
        tolerate=given.get("tolerate", 0),
        groups=given.get("groups", 1),
        switch_loss=_loss_of_part("switch", given, scale.measure),
        voter_loss=_loss_of_part("voter", given, scale.measure),
        common_cause=float(given.get("common_cause", 0)),
        satellites=fleet.active if fleet else 1,
        policy=fleet.spare if fleet else "none",
        mixed=given["mixing"],
        features=frozenset(features),
    )


def _loss_of_part(field: str, given: Mapping[str, Any], measure: Measure) -> float:
    value = given.get(field, 1)
    if measure == "availability" and not isinstance(value, PartLoss) and value != 1:
        raise ValueError(
            f"{LONG_RUN} together with {field} has no model for a chance of lasting the mission; "
            f"give its rate, as in {field}: 20 FIT"
        )
    return min(value.loss if isinstance(value, PartLoss) else loss_of(value), INSTANT_LOSS)


def _check_partners(given: Mapping[str, Any]) -> None:
    if given["scheme"] == "warm" and "dormant_ratio" not in given:
        raise ValueError("dormant_ratio: is needed for scheme: warm, as in dormant_ratio: 0.1")
    if "uncovered" in given and "coverage" not in given:
        raise ValueError("uncovered: has no effect without coverage")
    if given.get("voter") == 0:
        raise ValueError("voter: must be above 0")
    if "fleet" in given and given["fleet"].active > MOST_SATELLITES:
        raise ValueError(f"fleet.active: is over the limit of {MOST_SATELLITES}")


def _features(given: Mapping[str, Any]) -> Iterator[str]:
    """Each field that makes a difference, as `coverage` or, with its word, as `scheme: cold`."""
    for field, value in given.items():
        if field == "uncovered" and given["coverage"] == 1:
            continue
        if isinstance(value, str):
            yield f"{field}: {value}"
        elif field == "duty_cycle" or value != _NEUTRAL.get(field, 0):
            yield field
    if "fleet" in given and given["fleet"].spare != "none":
        yield "fleet.spare"
