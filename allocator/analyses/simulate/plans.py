"""What is simulated: a module's units and what happens to them, from the fields as typed."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from allocator.analyses.simulate.lives import RandomLife, life_of
from problems.arrays import Bools, Floats, Ints
from problems.candidates.catalog import Candidates, Catalog
from problems.errors import ProblemError
from problems.schema.quantities import StatedRate
from problems.tolerances import TOLERANCE

MOST_FAILURES_A_RUN = 20_000
MOST_TESTED_LIVES_A_RUN = 1_000_000
FREQUENT = 0.01  # a test interval, as a share of both the mission and a unit's mean life
TRIAL_RATES = 100_000

Rng = np.random.Generator


class Runs(NamedTuple):
    """What differs from one run to the next."""

    until: Floats  # at most one span
    pace: Floats  # the factor on an uncertain failure rate

    @property
    def size(self) -> int:
        return len(self.until)

    def only(self, which: Bools | Ints) -> "Runs":
        return Runs(self.until[which], self.pace[which])

    def tiled(self, copies: int) -> "Runs":
        return Runs(np.tile(self.until, copies), np.tile(self.pace, copies))


class UnitKind(NamedTuple):
    life: RandomLife
    units: int
    output: float | None = None


class Plan(NamedTuple):
    """Times and rates are in spans: missions, or for availability, test intervals."""

    place: str
    fields: Mapping[str, Any]
    span: float  # hours
    availability: bool  # whether that is the measure
    kinds: list[UnitKind]  # more than one in a mixed pool
    required: int
    units: int
    repair_rate: float
    shock: RandomLife | None  # the time to a failure with a common cause
    rate_factor: float  # which the lives hold already

    def get(self, field: str, default: Any) -> Any:
        return default if self.fields[field] is None else self.fields[field]

    def with_counts(self, required: int, units: int) -> "Plan":
        return self._replace(kinds=[UnitKind(self.life, units)], required=required, units=units)

    @property
    def life(self) -> RandomLife:
        return self.kinds[0].life

    @property
    def crews(self) -> int:
        return self.units if self.fields["crews"] == "all" else int(self.get("crews", 1))

    @property
    def interval(self) -> float:
        """Between tests."""
        return float(self.get("test_interval", self.span) / self.span)

    @property
    def skips_quiet_tests(self) -> bool:
        """Whether a run goes from failure to failure, and not from test to test.

        Units of a constant rate are as new until they fail, so most tests change nothing.
        """
        if self.interval * max(self.life.rate, 1) >= FREQUENT:
            return False
        is_memoryless = self.life.constant and not (self.life.chain or self.fields["model"])
        is_one_pool = self.fields["reach"] is None and self.fields["switch"] is None
        shares_losses = self.get("groups", 1) > 1 and self.fields["tolerate"]
        return is_memoryless and is_one_pool and not shares_losses

    def lasts(self, part: str, until: Floats) -> Floats:
        """The chance that the switch or the voter lasts so long."""
        value = self.fields[part]
        if isinstance(value, StatedRate):
            return np.asarray(np.exp(-value * self.span * until))
        return float(value) ** until

    @property
    def dormant_ratio(self) -> float:
        """A waiting spare's rate over a working unit's, which may be off part of the time."""
        scheme = self.get("scheme", "hot")
        if scheme != "warm":
            return float(scheme == "hot")
        asleep, on = float(self.fields["dormant_ratio"]), float(self.get("duty_cycle", 1))
        return asleep and asleep / (on + asleep - on * asleep)

    @property
    def lives(self) -> float:
        """About how many lives one run draws, or the work of so many."""
        lives = sum(units * (life.chain.work if life.chain else 1) for life, units, _ in self.kinds)
        if self.repair_rate:
            lives += self.units * (self.units if self.availability else self.life.rate) / 10
        satellites = self.fields["fleet"].active if self.fields["fleet"] else 1
        renewals = self.life.rate / 10 if self.skips_quiet_tests else 1 / self.interval
        return lives * satellites * max(renewals, 1)

    def paces(self, rng: Rng, runs: int) -> Floats:
        """An uncertain rate is drawn once a run, for all the module's units."""
        if observed := self.fields["observed"]:
            return rng.standard_gamma(observed.failures + 0.5, runs)
        if self.get("error_factor", 1) == 1:
            return np.ones(runs)
        sigma = math.log(self.fields["error_factor"]) / NormalDist().inv_cdf(0.95)
        return rng.lognormal(-(sigma**2) / 2, sigma, runs)


@contextmanager
def refusals_at(place: str) -> Iterator[None]:
    """Name the module in the ValueError of what is too long to simulate."""
    try:
        yield
    except ValueError as error:
        raise ProblemError(f"{place}: {error}") from error


def plan_of(catalog: Catalog, design: Candidates, module: int) -> Plan:
    first, units = design.variant[module], int(design.units[module])
    variant, availability = catalog.variants[first], catalog.measure == "availability"
    fields, mission = variant.fields, catalog.mission or 1.0
    span = (availability and fields["test_interval"]) or mission
    long_run = availability and not fields["test_interval"]
    counts = design.mix[module].tolist() if design.mix[module].any() else [units]
    fitted = [(catalog.variants[first + n], count) for n, count in enumerate(counts) if count]
    with refusals_at(variant.place):
        kinds = [
            UnitKind(
                life_of(its.fields, span, mission, long_run).with_rate_factor(its.rate_factor),
                count,
                its.fields["output"],
            )
            for its, count in fitted
        ]
        required, (life, _, output) = int(design.required[module]), kinds[0]
        if output:
            required = math.ceil(fields["demand"] * (1 - TOLERANCE) / output)
        shared = float(fields["common_cause"] or 0)
        kinds[0] = kinds[0]._replace(life=life.with_hazard(1 - shared))
        plan = Plan(
            place=variant.place,
            fields=fields,
            span=span,
            availability=availability,
            kinds=kinds,
            required=required,
            units=units,
            repair_rate=span / fields["mttr"]
            if fields["mttr"]
            else (fields["repair_rate"] or 0) * span,
            shock=life.with_hazard(shared) if shared and (life.rate or life.random_rate) else None,
            rate_factor=variant.rate_factor,
        )
        if not availability:
            _check_work(plan, life.rate)
    return plan


def _check_work(plan: Plan, rate: float) -> None:
    if plan.repair_rate * plan.crews > MOST_FAILURES_A_RUN or plan.skips_quiet_tests:
        highest_pace = plan.paces(np.random.default_rng(0), TRIAL_RATES).max()
        if plan.units * rate * highest_pace > MOST_FAILURES_A_RUN:
            field = next(f for f in ("mttr", "repair_rate", "test_interval") if plan.fields[f])
            raise ValueError(
                f"{field}: over {MOST_FAILURES_A_RUN:,} repairs in a mission are too many to "
                "simulate; try a shorter mission"
            )
    if plan.interval < 1 and plan.lives > MOST_TESTED_LIVES_A_RUN:
        raise ValueError(
            f"test_interval: {1 / plan.interval:,.0f} tests in a mission are too many to simulate; "
            "tests are skipped only at a constant rate, and with no switch, reach, or tolerate "
            "over groups. Try a shorter mission"
        )
