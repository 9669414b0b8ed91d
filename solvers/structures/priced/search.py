"""Search regions of designs, lowest bound first, until none can hold a better one.

A visit prices a region, bounds it, and lists the designs near that bound. If they are too many, the
region is divided, or visited again with longer tables. No more is claimed than the least bound of
the regions that are still open.

If that takes long, a second search of all designs, by `tangents`, gets a share of the time. The
two share their best design, and the bound of either holds.
"""

import heapq
import itertools
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from problems.arrays import Ints
from problems.clock import OutOfTimeError
from problems.program import ChoiceProgram
from problems.tolerances import ABOVE_ZERO, BOUND_ROUNDING
from solvers.deadline import Deadline
from solvers.outcome import Outcome
from solvers.series.objectives import Method
from solvers.structures.joins import Joins
from solvers.structures.priced import swaps
from solvers.structures.priced.listing import NearBoundSearch
from solvers.structures.priced.pricing import PriceSearch
from solvers.structures.priced.regions import Region
from solvers.structures.priced.relaxation import (
    Relaxation,
    TooWideError,
    check_time,
)
from solvers.structures.priced.tangents import Branch
from solvers.structures.priced.task import DiagramTask
from solvers.ties import with_ties_broken

FIRST_WIDTH = 300  # rows in a table
MOST_ROWS = 20_000_000  # in the tables of all joins; a table counts for more if it has many states
MOST_QUEUED = 20_000_000  # candidates, over all the regions that are open
SLACK = 0.3  # what the fronts may give away at first, as a share of the gap
FAR_APART = 12  # modules in which two designs differ
REPRICINGS = 4
ROUGH_STEPS = 2  # in the search for prices
HEAD_START = 1.0  # seconds, before tangents get any
BEHIND = 4  # times less time goes to the search that does not lead


def solve(program: ChoiceProgram, joins: Joins, deadline: Deadline, method: Method) -> Outcome:
    """The first modules are those of the `joins`. The others are in series, for `method`."""

    def search(asked: ChoiceProgram, start: Ints | None) -> Outcome:
        if (task := DiagramTask.of(asked, joins, start)) is None:
            return Outcome("infeasible")
        return task.outcome(_least_open_bound(task, deadline, method))

    return with_ties_broken(search, program, None)


def _least_open_bound(task: DiagramTask, deadline: Deadline, method: Method) -> float:
    """Infinite once no design that is of interest is left in any region."""
    whole = Region(task, ~task.plain)
    typical = task.starts + (np.bincount(task.module) > 1)
    pricing = PriceSearch(whole, typical if task.design is None else task.design)
    queues = [fronts := Queue(Visit(whole, pricing, method), 0)]
    with suppress(OutOfTimeError):
        while (bound := max(queue.bound for queue in queues)) <= task.wanted:
            if deadline.on_gap and task.design is not None:
                deadline.on_gap(1 - bound / task.best)
            if sum(map(len, queues)) * len(task.module) > MOST_QUEUED:
                deadline.reason = "memory limit"
            check_time(deadline)
            queue = min(queues, key=lambda queue: queue.seconds)
            # While fronts are dividing, their bound says little of how near they are to a proof.
            leader = fronts if len(fronts) > 1 or fronts.bound == bound else queues[-1]
            try:
                queue.advance(deadline, 1 if queue is leader else BEHIND)
            except TooWideError:
                fronts.seconds = math.inf
            if len(queues) == 1 and fronts.seconds > HEAD_START:
                queues.append(Queue(Branch.first(pricing.prices), HEAD_START))
    bound = max(queue.bound for queue in queues)
    return bound if bound <= task.wanted else math.inf


class Queue:
    """The open regions of one search, and the time that it has been charged."""

    def __init__(self, first: "Visit | Branch", seconds: float) -> None:
        self._heap, self._newest_first = [(first.bound, 0, first)], itertools.count(-1, -1)
        self.seconds = seconds

    def __len__(self) -> int:
        return len(self._heap)

    @property
    def bound(self) -> float:
        """Of the first region and the two under it in the heap, as a stopped visit may raise it."""
        return min((visit.bound for *_, visit in self._heap[:3]), default=math.inf)

    def advance(self, deadline: Deadline, charge: float) -> None:
        """Visits the region of lowest bound, which stays open until that is over."""
        started, first = deadline.elapsed, self._heap[0][2]
        needed: Sequence[Visit | Branch] = first.make(deadline)
        heapq.heappop(self._heap)
        for visit in reversed(needed):
            heapq.heappush(self._heap, (visit.bound, next(self._newest_first), visit))
        self.seconds += charge * (deadline.elapsed - started)


@dataclass(eq=False)
class Visit:
    """The work on one region. No design in it that is of interest is under the `bound`."""

    region: Region
    pricing: PriceSearch
    method: Method
    bound: float = 0.0
    width: int = 0  # of its last listing
    shared: list[int] | None = None  # modules to branch on first

    def make(self, deadline: Deadline) -> list["Visit"]:
        """The visits that are still needed afterwards. `bound` rises on the way."""
        if not self.pricing.designs:
            self._find_first_prices(deadline)
        return self._split_on_a_shared_module(deadline) or self._list_near_the_bound(deadline)

    def _find_first_prices(self, deadline: Deadline) -> None:
        loss_limit = float(self.region.task.limits[0])
        if self.shared and self.region.swaying(self.shared, loss_limit / 10):  # it will be split
            self.pricing.improve(self.region, deadline, ROUGH_STEPS)
        else:
            self._price(deadline)

    def _split_on_a_shared_module(self, deadline: Deadline) -> list["Visit"]:
        """While a module such as a bus is undecided, fronts are long. Empty if none is."""
        negligible = max(abs(self.pricing.gap), float(self.region.task.limits[0]) / 50)
        if self.shared is None:
            self.shared = self.region.shared_modules(negligible)
        if self.width or not (shared := self.region.swaying(self.shared, negligible)):
            return []
        if not self.bound or self.pricing.gap < 0:
            self._bound_without(shared, deadline)
        return self._each_of(self.region.split(shared[0]))

    def _list_near_the_bound(self, deadline: Deadline) -> list["Visit"]:
        """The region is closed once no design whose value is within the ceiling is left unseen."""
        self.width = max(4 * self.width, FIRST_WIDTH)
        relaxation = self._relax(deadline)
        prices = relaxation.prices
        if relaxation.least > prices.ceiling:
            return []
        outside, ranges = relaxation.outside(), self.region.ranges
        self.region = self.region.within(prices, outside)
        if not all(map(len, self.region.candidates)):
            return []
        listing = NearBoundSearch(prices, outside, ranges, self.width, deadline)
        proven = listing.run(self.region.candidates, self.method)
        if proven > prices.ceiling:
            return []
        self.bound = max(self.bound, prices.bound(proven))
        return self._next()

    def _price(self, deadline: Deadline) -> None:
        self.pricing.improve(self.region, deadline)
        if self.pricing.gap > 0:
            swaps.improve(self.pricing.prices, self.pricing.design, deadline)

    def _bound_without(self, shared: list[int], deadline: Deadline) -> None:
        """As if these modules had their best candidates for the cost of their cheapest."""
        prices = self.pricing.prices
        region, extra = self.region.at_best(shared, prices.costs)
        least = Relaxation(prices, region, self._slack, deadline).least
        self.bound = max(self.bound, prices.bound(least - extra - BOUND_ROUNDING * least))

    @property
    def _slack(self) -> float:
        """A share of the gap; or where there is none, half of what the region seems to miss by."""
        gap, effort = self.pricing.gap, max(self.width / FIRST_WIDTH, 1)
        return max(SLACK * min(gap, self.pricing.value / 20), -gap / 2, ABOVE_ZERO) / effort

    def _relax(self, deadline: Deadline) -> Relaxation:
        """The prices are found anew if that turns up a design that their search had missed."""
        for left in reversed(range(REPRICINGS)):
            gap = self.pricing.gap
            relaxation = Relaxation(self.pricing.prices, self.region, self._slack, deadline)
            self.bound = max(self.bound, relaxation.prices.bound(relaxation.least))
            self.pricing.add(relaxation.design)
            if (
                not left
                or relaxation.least > relaxation.prices.ceiling
                or self.pricing.gap <= gap + abs(gap) / 10
            ):
                break
            self._price(deadline)
        return relaxation

    def _next(self) -> list["Visit"]:
        """After a listing that was cut short: two halves, or this region with longer tables."""
        region, costs, design = self.region, self.pricing.prices.costs, self.pricing.design
        # Prices that must suit two quite different designs suit neither, and the gap stays.
        rival, modules = self.pricing.rival(), region.task.joins.modules
        apart = FAR_APART if self.width > FIRST_WIDTH else max(FAR_APART, modules // 3)
        if (rival != design)[:modules].sum() >= apart and (
            halves := region.between(design, rival, costs)
        ):
            return self._each_of(halves)
        states = max(join.states for join in region.task.joins.all)
        if 4 * self.width * max(modules, 4 * states) <= MOST_ROWS:
            return [self]
        dearest = max(
            range(modules), key=lambda m: (len(own := region.candidates[m]) > 1, np.ptp(costs[own]))
        )
        return self._each_of(region.split(dearest))

    def _each_of(self, regions: list[Region]) -> list["Visit"]:
        design, weights = self.pricing.design, self.pricing.weights
        return [
            replace(
                self, region=each, pricing=PriceSearch(each, design, weights), width=self.width // 4
            )
            for each in regions
        ]
