"""From a module's fields to the scheme that the models take, refusing what has no model."""

from collections.abc import Mapping
from decimal import Decimal
from functools import lru_cache
from operator import itemgetter
from typing import Any

from problems.losses import complement, loss_of
from problems.models.model import Scheme

MOST_SATELLITES = 100

_FIELDS = (
    *("scheme", "dormant_ratio", "duty_cycle", "coverage", "uncovered", "repair_rate", "switch"),
    *("voter", "common_cause", "groups", "reach", "tolerate", "fleet"),
)
_values = itemgetter(*_FIELDS)

# Each feature on the left has no model together with any on its right.
_NO_MODEL = {
    "weibull": ("scheme: warm", "repair_rate", "common_cause", "duty_cycle", "fleet.spare"),
    "erlang": ("scheme: warm", "repair_rate", "common_cause", "duty_cycle", "fleet.spare"),
    "cold, ageing units": ("reach", "tolerate"),
    "uncovered: latent": ("scheme: cold", "scheme: warm"),
    "reach": ("scheme: warm", "coverage", "repair_rate", "groups", "fleet.spare"),
    "groups and tolerate": ("repair_rate",),
    "fleet": ("tolerate",),
    "fleet.spare": ("coverage", "repair_rate", "switch", "voter", "common_cause", "groups"),
    "mixing": (
        *("scheme: cold", "scheme: warm", "coverage", "repair_rate", "switch", "common_cause"),
        *("groups", "reach", "tolerate", "fleet"),
    ),
}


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
    scheme = Scheme(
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
    )
    _refuse_what_has_no_model(scheme, given)
    return scheme


def _refuse_what_has_no_model(scheme: Scheme, given: Mapping[str, Any]) -> None:
    features = {
        f"scheme: {scheme.standby}": True,
        str(scheme.life): scheme.life,
        "cold, ageing units": scheme.life and scheme.standby == "cold",
        "coverage": scheme.missed,
        "uncovered: latent": scheme.latent,
        "repair_rate": scheme.repairs,
        "switch": scheme.switch_loss,
        "voter": scheme.voter_loss,
        "common_cause": scheme.common_cause,
        "duty_cycle": "duty_cycle" in given,
        "groups": scheme.groups > 1,
        "reach": scheme.reach is not None,
        "tolerate": scheme.tolerate,
        "groups and tolerate": scheme.groups > 1 and scheme.tolerate,
        "fleet": "fleet" in given,
        "fleet.spare": scheme.policy != "none",
        "mixing": scheme.mixed,
    }
    for feature, others in _NO_MODEL.items():
        for other in others:
            if features.get(feature) and features.get(other):
                named = feature.replace("cold, ageing units", f"{scheme.life} with scheme: cold")
                raise ValueError(f"{named} together with {other} has no model")
