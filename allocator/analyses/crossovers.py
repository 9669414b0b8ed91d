"""One module's options over time, and every time at which two of them change places."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from allocator.analyses.lifetime import (
    LOG_TIMES,
    LossAt,
    at_times,
    log_time_of,
    losses_over_time,
    module_mttfs,
)
from allocator.analyses.study import Study
from allocator.inputs.load import ProblemSource
from allocator.results.answer import Answer, FlatRecord, Frozen
from problems.arrays import Floats, Ints
from problems.candidates.catalog import Candidates, Catalog
from problems.errors import ProblemError, suggestion
from problems.losses import unreliability_of
from problems.models.assembly import is_batched
from problems.schema.problem import Problem
from problems.tolerances import AMPLE_MARGIN, SMALLEST_LOSS

MOST_CURVES = 24
FIRST_TIME = 1e-9  # of the mission, or of the time in which the options are all but gone
LEAST_RELIABILITY = 1e-9
NOISE = 1e-6  # curves closer than this, relative, are level
SAMPLES = 3000


class OptionCurve(Frozen):
    """One way to build the module, over time.

    Attributes:
        name: The option's name, with its counts if it has a range of them.
        required: The units that must work.
        units: The units that are fitted.
        reliability: The reliability at the end of the mission.
        unreliability: 1 − reliability.
        mttf: The MTTF in hours. None without a mission, or if it cannot fail.
        over_time: The unreliability at each of the times in `elapsed`.
    """

    name: str
    required: int
    units: int
    reliability: float
    unreliability: float
    mttf: float | None
    over_time: list[float]


class Crossover(Frozen):
    """A time at which two options change places.

    Attributes:
        elapsed: The time, in missions.
        hours: The same in hours, if the mission is known.
        better_before: The option that is more reliable until then.
        better_after: The option that is more reliable from then on.
        reliability: The reliability of both options at that time.
        unreliability: 1 − reliability.
    """

    elapsed: float
    hours: float | None
    better_before: str
    better_after: str
    reliability: float
    unreliability: float


class Crossovers(Answer):
    """What `crossovers` returns.

    Attributes:
        module: The name of the module.
        elapsed: The times of the curves, as shares of the mission.
        options: A curve for each option.
        crossovers: In order of time. They may lie past the end of the mission.
    """

    module: str
    elapsed: list[float]
    options: list[OptionCurve]
    crossovers: list[Crossover]

    def _records(self) -> Sequence[Frozen | FlatRecord]:
        return self.crossovers


def crossovers(problem: ProblemSource, module: str | None = None) -> Crossovers:
    """Compare one module's options over time, and find when two of them change places.

    Args:
        problem: A `Problem`, the path of a problem file, or its fields as a dict. Its measure must
            be reliability.
        module: Its name, which is needed if several modules have options. An option with a range of
            units is taken at each count.

    Returns:
        The curves, and the times at which they cross.

    Raises:
        ProblemError: The input is wrong, or is past a size limit.
    """
    study = Study.of(problem)
    problem, catalog = study.problem, study.catalog
    if problem.measure == "availability":
        raise ProblemError(
            "measure: crossovers compares options over time, and availability is a long-run "
            "figure; use frontier or evaluate"
        )
    module = _chosen(problem, module)
    names, candidates = _alternatives(catalog, module)
    loss_at, mission = losses_over_time(catalog, candidates), problem.mission
    elapsed = np.linspace(0, 1, 11)
    losses, lives = at_times(loss_at, len(names), elapsed), module_mttfs(catalog, candidates)
    options = [
        OptionCurve(
            name=name,
            required=candidates.required[number],
            units=candidates.units[number],
            reliability=np.exp(-losses[number, -1]),
            unreliability=unreliability_of(losses[number, -1]),
            mttf=lives[number],
            over_time=list(map(unreliability_of, losses[number])),
        )
        for number, name in enumerate(names)
    ]
    found = [
        Crossover(
            elapsed=time,
            hours=time * mission if mission else None,
            better_before=names[before],
            better_after=names[after],
            reliability=np.exp(-loss),
            unreliability=unreliability_of(loss),
        )
        for time, loss, before, after in sorted(_crossings(loss_at, len(names)))
    ]
    return Crossovers(
        **study.about, module=module, elapsed=elapsed.tolist(), options=options, crossovers=found
    )


def _chosen(problem: Problem, module: str | None) -> str:
    names = [each.name for each in problem.modules]
    if module is None:
        with_options = [each.name for each in problem.expanded.modules if each.options] or names
        if len(with_options) > 1:
            raise ProblemError(f"name the module to compare: {', '.join(with_options[:30])}")
        return with_options[0]
    if module not in names:
        raise ProblemError(f"module {module!r}: is not in the problem{suggestion(module, names)}")
    return module


def _alternatives(catalog: Catalog, module: str) -> tuple[list[str], Candidates]:
    names, rows = [], []
    for number, variant in enumerate(catalog.variants):
        if variant.module != module:
            continue
        if variant.scheme.life.uncertainty and not is_batched(variant.scheme):
            raise ProblemError(
                f"{variant.place}: an uncertain rate in this scheme is too slow to follow over "
                "time; give a known rate, or use evaluate"
            )
        step, (fewest, most) = variant.scheme.groups, variant.units
        fixed = fewest == most and variant.required[0] == variant.required[1]
        for required in range(variant.required[0], variant.required[1] + 1, step):
            for units in range(max(fewest, required), most + 1, step):
                name = variant.option or module
                names.append(name if fixed else f"{name}, {required} of {units}")
                rows.append((number, required, units))
                if len(rows) > MOST_CURVES:
                    raise ProblemError(
                        f"module {module!r}: units: there are over {MOST_CURVES} candidates to "
                        "compare; give a fixed number of units, or a narrower range"
                    )
    return names, catalog.pure(*np.array(rows).T)


def _crossings(loss_at: LossAt, count: int) -> list[tuple[float, float, int, int]]:
    """Time, loss, and who is better before and after."""
    most_loss = -np.log(LEAST_RELIABILITY)
    ends = log_time_of(loss_at, count, most_loss)[1]
    ends = ends[ends < LOG_TIMES[1] - AMPLE_MARGIN]
    if not len(ends):
        return []
    times = np.exp(np.linspace(min(ends.min(), 0) + np.log(FIRST_TIME), ends.max(), SAMPLES))
    losses, found = at_times(loss_at, count, times), []
    for pair in map(np.array, combinations(range(count), 2)):
        first, second = losses[pair]
        lower = np.minimum(first, second)
        apart = np.flatnonzero((np.abs(first - second) > NOISE * lower) & (lower > SMALLEST_LOSS))
        ahead = (first < second)[apart]
        for flip in np.flatnonzero(ahead[1:] != ahead[:-1]):
            order = pair if ahead[flip] else pair[::-1]
            if lower[apart[flip]] < most_loss:
                time, loss = _narrowed(loss_at, order, times[apart[flip : flip + 2]])
                found.append((time, loss, int(order[0]), int(order[1])))
    return found


def _narrowed(loss_at: LossAt, pair: Ints, bracket: Floats) -> tuple[float, float]:
    """The time in `bracket` at which the first of two losses stops being the lower."""
    for _ in range(7):
        times = np.linspace(bracket[0], bracket[1], 33)
        losses = loss_at(pair, np.tile(times, (2, 1)))
        place = max(int((losses[0] >= losses[1]).argmax()), 1)
        bracket = times[place - 1 : place + 1]
    return float(bracket.mean()), float(losses[0, place])
