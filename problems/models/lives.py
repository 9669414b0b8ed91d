"""The life of one powered unit: from its fields, and its hazard over time."""

import math
from collections.abc import Mapping
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from problems.arrays import Bools, Floats
from problems.clock import off_the_clock
from problems.losses import WORST_LOSS, complement, loss_from, loss_of
from problems.models.arithmetic.chain import long_run, transient
from problems.models.scheme import NEEDS_MISSION, Life, Measure
from problems.models.support import (
    AGEING,
    ASSEMBLY,
    COLD,
    COVERAGE,
    LONG_RUN,
    RATE_FIELDS,
    REPAIR,
    STANDBY,
    UNCERTAIN,
    WEIBULL,
    Support,
)

LIFE_FIELDS = (
    *("reliability", "unreliability", *RATE_FIELDS, "weibull", "erlang"),
    *("observed", "availability", "markov", "model"),
)
NO_LIFE = f"give one of {', '.join(LIFE_FIELDS[:-1])}"
MOST_ERROR_FACTOR = 100
MOST_LOG_PACE = 500  # of the clock of a Weibull life, so that its age stays within the floats

_AS_A_CHAIN = "give the unit a constant rate, or its own markov chain"
# These need to know no more of a life than its hazard over time.
_BY_ITS_HAZARD = (
    *("test_interval", LONG_RUN, *COVERAGE, *ASSEMBLY),
    *("tolerate", "reach", "mixing", "demand", "fleet"),
)
SUPPORTS = [
    Support(
        of=(LONG_RUN,),
        fields=(
            *(*STANDBY, *REPAIR, "test_interval", *UNCERTAIN, *AGEING, "age", "markov"),
            *("availability", *ASSEMBLY, "common_cause", "duty_cycle", "tolerate", "reach"),
            *("mixing", "demand", "fleet"),
        ),
        instead="describe that in a separate module, or write the whole pool as a markov chain",
    ),
    Support(
        of=(LONG_RUN,),
        under=("switch",),
        fields=(
            *(*STANDBY, "test_interval", *UNCERTAIN, *AGEING, "markov", "voter", "groups"),
            *("common_cause", "duty_cycle", "tolerate", "reach", "demand", "fleet"),
        ),
        instead="write the whole pool as a markov chain",
    ),
    Support(
        of=("age",),
        fields=(
            *(*REPAIR, LONG_RUN, *AGEING, *COVERAGE, *ASSEMBLY, "common_cause", "duty_cycle"),
            *("tolerate", "reach", "mixing", "demand", "fleet", "fleet.spare"),
        ),
        instead="age is for hot units that wear out, and are not renewed",
    ),
    Support(
        of=("weibull",),
        fields=(*_BY_ITS_HAZARD, *WEIBULL, *STANDBY, "age", "common_cause"),
        instead=_AS_A_CHAIN,
    ),
    Support(of=("erlang",), fields=(*_BY_ITS_HAZARD, COLD, "age"), instead=_AS_A_CHAIN),
    Support(
        of=("markov",),
        fields=_BY_ITS_HAZARD,
        instead="make that part of the chain, which can stand for the whole pool with units: 1",
    ),
    Support(
        of=("availability",),
        fields=(LONG_RUN, "groups", "tolerate", "reach", "mixing", "demand", "fleet"),
        instead="give mtbf and mttr in its place",
    ),
]

_CONSTANT = Life()


class Unit(NamedTuple):
    life: Life
    age: float  # at one unit of the time scale: λt, or t / scale for Weibull
    spread: float = 0.0  # of an uncertain rate: the gamma's shape, or the lognormal's σ


def unit_of(
    fields: Mapping[str, Any],
    mission: float | None,
    measure: Measure,
    hours: float | None,
    place: str,
) -> Unit:
    """`hours` are those in one unit of the variant's time scale, if it has one."""
    given = _life_fields(fields)
    field, value = given[-1], fields[given[-1]]
    if field == "availability" and measure != "availability":
        raise ValueError("availability: needs measure: availability; for reliability, give a rate")
    if field == "model" and measure == "availability":
        raise ValueError(f"model together with {LONG_RUN} has no model; use a markov chain")
    is_steady = field == "markov" and measure == "availability" and not fields["test_interval"]
    if field == "availability" or is_steady:
        unit = Unit(Life(features=(field,)), _steady_loss(field, value))
    elif hours is None and measure == "availability":
        raise ValueError("mttr: is needed for availability; or give repair_rate or test_interval")
    elif field in ("reliability", "unreliability"):
        unit = Unit(_CONSTANT, _age_from_chance(field, value, mission, hours))
    elif hours is None:
        raise ValueError(f"{field}: {NEEDS_MISSION}")
    else:
        unit = _timed(given, fields, hours, place)
    if fields["age"] or fields["error_factor"] is not None:
        return _with_history(unit, fields, hours)
    return unit


def with_rate_factor(unit: Unit, factor: float) -> Unit:
    """So many times the hazard; or for an Erlang life, so many times each stage's rate."""
    if factor == 1:
        return unit
    life = unit.life
    if life.kind in ("markov", "model"):
        return unit._replace(life=life._replace(factor=factor))
    if life.kind != "weibull" or not factor:
        return unit._replace(age=unit.age * factor)
    pace = math.exp(min(max(math.log(factor) / life.shape, -MOST_LOG_PACE), MOST_LOG_PACE))
    life = life._replace(start=life.start * pace, random=life.random * factor / pace)
    return unit._replace(life=life, age=unit.age * pace)


def _life_fields(fields: Mapping[str, Any]) -> list[str]:
    """The one that is given; or a constant rate and then `weibull`."""
    given = [field for field in LIFE_FIELDS if fields[field] is not None]
    if not given:
        raise ValueError(NO_LIFE)
    if len(given) > 1 and not (given[0] in RATE_FIELDS and given[1:] == ["weibull"]):
        raise ValueError(f"{' and '.join(given)}: give only one")
    return given


def _age_from_chance(field: str, chance: Any, mission: float | None, hours: float | None) -> float:
    """The chance is over the mission, and the rate is taken to be constant."""
    if hours == mission:
        return _loss(field, chance)
    if hours is None or mission is None:
        raise ValueError(f"{field}: {NEEDS_MISSION}")
    return _loss(field, chance) * hours / mission


def hazard(life: Life, aged: Floats) -> Floats:
    """−ln R of one powered unit."""
    if life.kind == "weibull":
        with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
            worn = aged**life.shape
            if life.start:  # the share of the hazard since new that is yet to come
                share = -np.expm1(-life.shape * np.log1p(aged / life.start))
                worn = np.exp(life.shape * np.log(life.start + aged) + np.log(share))
        return np.fmin(worn + life.random * aged, WORST_LOSS)
    if life.kind == "erlang":
        return _erlang_hazard(life, aged)
    if life.kind == "markov":
        times, places = np.unique(aged, return_inverse=True)
        states = transient(np.array(life.chain), times, depth=len(life.chain))
        loss = life.factor * loss_from(states[:, :-1].sum(axis=1), states[:, -1])
        return loss[places].reshape(aged.shape)
    return aged


def stressed_hazard(life: Life, aged: Floats, stress: Floats) -> Floats:
    """With a further factor on the rate, in the sense of `with_rate_factor`."""
    return hazard(life, aged * stress) if life.kind == "erlang" else hazard(life, aged) * stress


def _erlang_hazard(life: Life, aged: Floats) -> Floats:
    """A unit that has survived to its start has passed a Poisson count of its stages."""
    with off_the_clock():
        from scipy.special import gammainc, gammaincc, gammaln, softmax, xlogy

    passed = np.arange(int(life.shape) if life.start else 1)
    chances = softmax(xlogy(passed, life.start) - gammaln(passed + 1))
    stages = life.shape - passed, aged[..., None]
    return loss_from(gammaincc(*stages) @ chances, gammainc(*stages) @ chances)


def _loss(field: str, chance: Any) -> float:
    if field != "unreliability":
        if not float(chance):
            raise ValueError(f"{field}: must be above 0")
        return loss_of(chance)
    if chance == 1:
        raise ValueError("unreliability: must be below 1")
    return -math.log1p(-chance) if chance <= 0.5 else -math.log(complement(chance))


def _steady_loss(field: str, value: Any) -> float:
    """Units that are up for a known share of the time are like those of a known reliability."""
    if field == "availability":
        return _loss(field, value)
    rates, is_down = _matrix(value)
    shares = long_run(rates)
    loss = float(loss_from(shares[~is_down].sum(), shares[is_down].sum()))
    if not shares[~is_down].any():
        raise ValueError(
            "markov: the chain ends down for good, so its availability is 0; give each down state "
            "a repair rate that leads back"
        )
    return loss


def _timed(given: list[str], fields: Mapping[str, Any], hours: float, place: str) -> Unit:
    field, value = given[-1], fields[given[-1]]
    if field == "failure_rate_per":
        if fields["uses"] is None:
            raise ValueError(f"{field}: needs uses; or give this one a life of its own")
        value = math.fsum(rate * fields["uses"].get(name, 0.0) for name, rate in value.items())
    if field in RATE_FIELDS:
        return Unit(_CONSTANT, float(hours / value if field == "mtbf" else hours * value))
    if field == "observed":
        shape = value.failures + 0.5
        return Unit(Life(uncertainty="gamma", features=(field,)), hours * shape / value.time, shape)
    if field == "model":
        return Unit(Life(field, function=value, place=place, features=(field,)), float(hours))
    if field == "markov":
        rates, is_down = _matrix(value)
        until_down = np.column_stack((rates[:, ~is_down], rates[:, is_down].sum(axis=1)))[~is_down]
        chain = (*map(tuple, until_down.tolist()), (0.0,) * until_down.shape[1])
        return Unit(Life(field, chain=chain, features=(field,)), float(hours))
    if field == "weibull" and not 0.05 <= value.shape <= 1000:
        raise ValueError("weibull.shape: must be from 0.05 to 1000")
    age = float(hours / value.scale if field == "weibull" else hours * value.rate)
    random = _timed(given[:1], fields, hours, place).age if given[1:] else 0.0
    if value.shape == 1:
        return Unit(_CONSTANT, age + random)
    return Unit(
        Life(field, value.shape, random=random and random / age, features=tuple(given)), age
    )


def _with_history(unit: Unit, fields: Mapping[str, Any], hours: float | None) -> Unit:
    """An age, which a constant rate does not feel; and an error factor."""
    life, factor = unit.life, fields["error_factor"]
    if fields["age"]:
        start = fields["age"] * unit.age / hours if hours and life.kind else 0.0
        life = life._replace(start=start, features=(*life.features, "age"))
    if factor is not None and not 1 <= factor <= MOST_ERROR_FACTOR:
        raise ValueError(f"error_factor: must be from 1 to {MOST_ERROR_FACTOR}, not {factor:g}")
    if factor is None or factor == 1:
        return unit._replace(life=life)
    life = life._replace(uncertainty="lognormal", features=(*life.features, "error_factor"))
    return Unit(life, unit.age, math.log(factor) / NormalDist().inv_cdf(0.95))


def _matrix(markov: Any) -> tuple[Floats, Bools]:
    """The rates between its states, the start first; and which states are down."""
    states = {name: number for number, name in enumerate(markov.states)}
    rates = np.zeros((len(states), len(states)))
    for start, end, rate in markov.rates:
        rates[states[start], states[end]] += rate
    return rates, np.isin(list(states), markov.down)
