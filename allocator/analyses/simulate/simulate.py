"""A Monte Carlo check of the models. It reads the fields as typed, and shares no formula."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from allocator.analyses.simulate.modules import module_up
from allocator.analyses.simulate.plans import Plan, plan_of
from allocator.analyses.simulate.systems import system_up
from allocator.analyses.solve.solve import answer
from allocator.analyses.study import DEFAULT_TIME_LIMIT, Study
from allocator.inputs.designs import Design
from allocator.inputs.load import ProblemSource
from allocator.results.answer import Answer, FlatRecord, Frozen
from problems.clock import off_the_clock
from problems.errors import ProblemError, shown
from problems.losses import unreliability_of
from problems.schema.quantities import HOURS_A_YEAR
from problems.structure.system import Structure
from solvers.deadline import Deadline, StopReason

DEFAULT_RUNS = 100_000
LIVES_A_BATCH = 1_000_000
FEW_FAILURES = 10


class Estimate(Frozen):
    """Simulated figures beside the analytic ones. Those of the other measure are None.

    Attributes:
        failures: The runs that failed or, under availability, were found down.
        reliability: The share of the runs that lasted the mission.
        unreliability: 1 − reliability.
        availability: The share of the runs that were found up.
        unavailability: 1 − availability.
        downtime: The unavailability in hours a year.
        interval: The Clopper–Pearson interval of the reliability or the availability.
        analytic_reliability: The reliability that the models calculate.
        analytic_unreliability: The unreliability that the models calculate.
        analytic_availability: The availability that the models calculate.
        analytic_unavailability: The unavailability that the models calculate.
        analytic_upper: The upper bound, where the analytic reliability is only a lower one.
        agrees: Whether the interval holds the analytic value.
    """

    failures: int
    reliability: float | None = None
    unreliability: float | None = None
    availability: float | None = None
    unavailability: float | None = None
    downtime: float | None = None
    interval: tuple[float, float]
    analytic_reliability: float | None = None
    analytic_unreliability: float | None = None
    analytic_availability: float | None = None
    analytic_unavailability: float | None = None
    analytic_upper: float | None
    agrees: bool


class ModuleEstimate(Estimate):
    """One module of a simulation.

    Attributes:
        name: The module's name.
        units: The units that are fitted.
    """

    name: str
    units: int


class Simulation(Estimate, Answer):
    """What `simulate` returns. Its own figures are those of the system.

    Attributes:
        runs: How many runs were made.
        seed: The seed of the random numbers.
        confidence: The confidence level of the intervals.
        modules: The figures of each module.
        warning: Given where the runs are too few to tell much, or a model could not be checked.
        stopped: What ended the simulation before all its runs were made.
        seconds: How long it took.
    """

    runs: int
    seed: int
    confidence: float
    modules: list[ModuleEstimate]
    warning: str | None
    stopped: StopReason | None
    seconds: float

    def _records(self) -> Sequence[Frozen | FlatRecord]:
        return self.modules


def simulate(
    problem: ProblemSource,
    design: Design = None,
    runs: float = DEFAULT_RUNS,
    seed: int = 0,
    confidence: float = 0.99,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    progress: Callable[[float], None] | None = None,
) -> Simulation:
    """Check a design by Monte Carlo simulation, which shares no formula with the models.

    Args:
        problem: A `Problem`, the path of a problem file, or its fields as a dict.
        design: In any form that `evaluate` takes. By default, the best design.
        runs: How many missions to simulate or, under availability, how many looks at the system.
        seed: The same seed gives the same figures.
        confidence: The confidence level of the intervals, between 0 and 1.
        time_limit: Seconds for finding the design and simulating it, after which the runs so far
            are given. None means no limit.
        progress: Called now and then with the share of the runs that is done.

    Returns:
        The simulated figures beside the analytic ones, for the system and for each module.

    Raises:
        ProblemError: The input is wrong, or is past a size limit.
    """
    study = Study.of(problem, time_limit)
    problem, catalog, deadline = study.problem, study.catalog, study.deadline
    if not (isinstance(runs, int | float) and 1 <= runs <= 1e15 and runs == int(runs)):
        raise ProblemError(f"runs: must be a whole number, 1 or more, not {shown(runs)}")
    if not (isinstance(seed, int) and seed >= 0):
        raise ProblemError(f"seed: must be a whole number, 0 or more, not {shown(seed)}")
    if not (isinstance(confidence, float) and 0 < confidence < 1):
        raise ProblemError(f"confidence: must be between 0 and 1, not {shown(confidence)}")
    study, candidates = study.given(_best_design(study) if design is None else design)
    loss, least = catalog.loss(candidates), catalog.loss(candidates, figure="optimistic")
    plans = [plan_of(catalog, candidates, module) for module in range(len(candidates))]
    failures, done = _run(
        plans, catalog.structure, int(runs), np.random.default_rng(seed), deadline, progress
    )
    modules = [
        ModuleEstimate(
            name=module.name,
            units=plans[n].units,
            **_estimate(failures[n], loss[n], least[n], done, confidence, problem.measure),
        )
        for n, module in enumerate(problem.modules)
    ]
    total, least_total = catalog.system_loss(np.column_stack((loss, least)))
    system = _estimate(failures[-1], total, least_total, done, confidence, problem.measure)
    warnings = (
        _too_few(failures[-1], done, unreliability_of(total), problem.measure),
        _unchecked(plans),
    )
    return Simulation(
        **system,
        **study.about,
        runs=done,
        seed=seed,
        confidence=confidence,
        modules=modules,
        warning=" ".join(filter(None, warnings)) or None,
        stopped=deadline.reason if done < runs else None,
        seconds=deadline.elapsed,
    )


def _best_design(study: Study) -> Design:
    problem, best = study.problem, answer(study)
    if best.acceptable:
        return best
    variants = problem.expanded.variants
    ranges = (span for each in variants for span in (each.required, each.units))
    if all(low == high for low, high in ranges) and not any(each.option for each in variants):
        return None  # there is one design, and it can be simulated whether or not it is good enough
    raise ProblemError(f"give a design to simulate, as there is no best one. {best.reason}")


def _run(
    plans: list[Plan],
    structure: Structure | None,
    runs: int,
    rng: np.random.Generator,
    deadline: Deadline,
    progress: Callable[[float], None] | None,
) -> tuple[list[int], int]:
    """The failures of each module and, last, of the system; and the runs made."""
    lives = max(max(plan.lives for plan in plans), sum(plan.lives for plan in plans) / 50)
    batch = max(int(LIVES_A_BATCH / lives), 100)
    failures, done = np.zeros(len(plans) + 1, dtype=int), 0
    while done < runs and not (done and deadline.expired()):
        size = min(batch, runs - done)
        up = np.array([module_up(plan, size, rng) for plan in plans])
        failures += size - np.append(up.sum(axis=1), system_up(structure, up).sum())
        done += size
        if progress:
            progress(done / runs)
    return failures.tolist(), done


def _estimate(
    failures: int, loss: float, least: float, runs: int, confidence: float, measure: str
) -> dict[str, Any]:
    with off_the_clock():
        from scipy.special import betaincinv

    tail = (1 - confidence) / 2
    low = betaincinv(failures, runs - failures + 1, tail) if failures else 0.0
    high = betaincinv(failures + 1, runs - failures, 1 - tail) if failures < runs else 1.0
    return {
        "failures": failures,
        measure: 1 - failures / runs,
        f"un{measure}": failures / runs,
        "downtime": failures / runs * HOURS_A_YEAR if measure == "availability" else None,
        "interval": (1 - high, 1 - low),
        f"analytic_{measure}": np.exp(-loss),
        f"analytic_un{measure}": unreliability_of(loss),
        "analytic_upper": np.exp(-least) if least < loss else None,
        "agrees": bool(low <= unreliability_of(loss) and unreliability_of(least) <= high),
    }


def _too_few(failures: int, runs: int, chance: float, measure: str) -> str | None:
    if failures >= FEW_FAILURES or not chance:
        return None
    return (
        f"Too few runs to check an un{measure} of {chance:.1e}: {runs:,} runs saw "
        f"{failures or 'no'} failure{'s' * (failures != 1)}, and about "
        f"{100 / chance:.0e} are needed to see 100."
    )


def _unchecked(plans: list[Plan]) -> str | None:
    places = ", ".join(plan.place for plan in plans if plan.fields["model"])
    if not places:
        return None
    return (
        f"A Python model has nothing to simulate ({places}): the module is drawn as up or down, "
        "with the probability that the function gives. That checks the system around it, and not "
        "the function."
    )
