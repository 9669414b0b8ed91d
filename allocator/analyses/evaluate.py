"""The figures of a design that is given, not searched for."""

from typing import Any

import numpy as np

from allocator.analyses.lifetime import (
    area_under,
    at_times,
    module_mttfs,
    system_mttf,
    system_over_time,
)
from allocator.analyses.study import Study
from allocator.figures import amount_text, reliability_text
from allocator.inputs.designs import Design, outside_ranges
from allocator.inputs.load import ProblemSource
from allocator.results.answer import Frozen
from allocator.results.design import design_fields
from allocator.results.result import ModuleResult, Result
from problems.arrays import Floats
from problems.candidates.catalog import Candidates, Catalog
from problems.errors import ProblemError, shown
from problems.losses import unreliability_of
from problems.question import Budget, Limit, Target
from problems.recheck import Recheck
from problems.schema.quantities import HOURS_A_YEAR

MOST_POINTS = 10_000


class Curve(Frozen):
    """R(t), at even steps from the start of the mission to its end.

    Attributes:
        elapsed: The times, as shares of the mission.
        hours: The same in hours, if the mission is known.
        reliability: The reliability at each time.
        unreliability: The unreliability at each time.
    """

    elapsed: list[float]
    hours: list[float] | None
    reliability: list[float]
    unreliability: list[float]


class Channels(Frozen):
    """How many of a pool's required channels still work. In a fleet, it is for one satellite.

    Attributes:
        distribution: The chances that 0, 1, 2 and so on work, at the end of the mission or in the
            long run.
        mean: The mean of that distribution.
        mean_over_time: The mean at each time of the curve.
        channel_years: The service that is expected over the mission, if that is known.
    """

    distribution: list[float]
    mean: float
    mean_over_time: list[float]
    channel_years: float | None


class ModuleEvaluation(ModuleResult):
    """One module of a design that was evaluated.

    Attributes:
        mttf: The MTTF in hours. None where it is infinite, or is not worked out.
        channels: For a pool with several required units, where they can be counted.
    """

    mttf: float | None
    channels: Channels | None = None


class Evaluation(Result):
    """What `evaluate` returns: a `Result` with figures over time.

    Attributes:
        modules: One entry for each module, in the problem's order.
        mttf: The system's MTTF in hours. None where it is infinite, or is not worked out.
        curve: R(t). None under availability, which is a long-run figure.
    """

    modules: list[ModuleEvaluation]  # type: ignore[assignment]
    mttf: float | None
    curve: Curve | None


def evaluate(problem: ProblemSource, design: Design = None, points: int = 11) -> Evaluation:
    """Work out the figures of a design that you give.

    Args:
        problem: A `Problem`, the path of a problem file, or its fields as a dict.
        design: A result; a dict from module name to its units, or to `units`, `required`, `option`
            and `mix`; a list of those in the modules' order; or the path of a file that holds one
            of them. The name `*` stands for every module that is not named. Counts that are left
            out are the fewest allowed.
        points: The number of times, from the start of the mission to its end, at which R(t) is
            given.

    Returns:
        The figures. The status is `feasible` if the design meets the requirements, and otherwise
            `infeasible`, with a reason.

    Raises:
        ProblemError: The input is wrong, or is past a size limit.
    """
    study = Study.of(problem)
    if not (isinstance(points, int) and 2 <= points <= MOST_POINTS):
        raise ProblemError(f"points: must be from 2 to {MOST_POINTS:,}, not {shown(points)}")
    study, candidates = study.given(design)
    catalog = study.catalog
    mttfs = module_mttfs(catalog, candidates)
    result = verdict_on(study, candidates)
    modules = [
        ModuleEvaluation(
            **dict(module),
            mttf=mttfs[number],
            channels=_channels(catalog, candidates[np.array([number])], points)
            if module.required > 1
            else None,
        )
        for number, module in enumerate(result.modules)
    ]
    mttf = system_mttf(catalog, candidates)
    curve = _curve(catalog, candidates, points) if catalog.measure == "reliability" else None
    whole: dict[str, Any] = dict(result) | {"modules": modules, "seconds": study.deadline.elapsed}
    return Evaluation(**whole, mttf=mttf, curve=curve)


def verdict_on(study: Study, design: Candidates, solver: str = "given") -> Result:
    """The result for a design that was given, or sized by a rule."""
    started, checked = study.deadline.elapsed, study.recheck(design)
    faults = faults_of(study.catalog, design, checked)
    return Result(
        **study.about,
        **study.objective,
        **design_fields(study.catalog, design, checked),
        status="infeasible" if faults else "feasible",
        solver=solver,
        reason=f"This design falls short: {'; '.join(faults)}." if faults else None,
        seconds=study.deadline.elapsed - started,
    )


def faults_of(catalog: Catalog, design: Candidates, checked: Recheck) -> list[str]:
    """Each requirement that the design does not meet."""
    return outside_ranges(catalog, design) + [_fault(limit, checked) for limit in checked.broken]


def _fault(limit: Limit, checked: Recheck) -> str:
    match limit:
        case Budget(resource, most):
            used = amount_text(checked.used[resource])
            return f"it uses {used} of {resource}, over the budget of {amount_text(most)}"
        case Target(most_loss):
            return f"it misses the target of {reliability_text(unreliability_of(most_loss))}"
    return f"it breaks the limit {limit.name!r}"


def _curve(catalog: Catalog, design: Candidates, points: int) -> Curve:
    elapsed, mission = np.linspace(0, 1, points), catalog.mission
    losses = at_times(system_over_time(catalog, design), 1, elapsed)[0]
    return Curve(
        elapsed=elapsed.tolist(),
        hours=np.linspace(0, mission, points).tolist() if mission else None,
        reliability=np.exp(-losses).tolist(),
        unreliability=list(map(unreliability_of, losses)),
    )


def _channels(catalog: Catalog, candidate: Candidates, points: int) -> Channels | None:
    long_run = catalog.measure == "availability"
    lost = catalog.channels_lost(candidate, np.ones(1) if long_run else np.linspace(0, 1, points))
    if lost is None:
        return None
    working = np.arange(lost.shape[1])[::-1]
    means = lost @ working
    if long_run:
        return Channels(
            distribution=lost[0, ::-1].tolist(),
            mean=means[0],
            mean_over_time=[],
            channel_years=None,
        )

    def mean_at(times: Floats) -> Floats:
        lost_then = catalog.channels_lost(candidate, times)
        assert lost_then is not None
        return lost_then @ working

    years = catalog.mission and catalog.mission / HOURS_A_YEAR
    return Channels(
        distribution=lost[-1, ::-1].tolist(),
        mean=means[-1],
        mean_over_time=means.tolist(),
        channel_years=years and years * area_under(mean_at, 1),
    )
