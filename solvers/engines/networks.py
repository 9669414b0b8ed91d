"""Any structure on an engine, which takes only linear limits: outer approximation.

A design is wanted if it meets the requirements and beats the best one so far. The engine gets a
knapsack that every wanted design fits: the budgets, and limits on tangents of ln Q. Each design
that it finds is worked out exactly and then cut off, so the knapsack comes to hold none, and that
is the proof.
"""

import math

import numpy as np

from problems.arrays import Floats, Ints
from problems.dominance import undominated_by_module
from problems.program import ChoiceProgram
from problems.tolerances import GAP, LEAST_LOSS_WITH_A_GAP, TANGENT_ROUNDING
from solvers.deadline import GRACE_SECONDS, Deadline
from solvers.heuristics import marginal
from solvers.heuristics.pairs import after_moves, pairs_of
from solvers.outcome import Outcome
from solvers.series.knapsack import Knapsack, Quantity
from solvers.series.objectives import Method
from solvers.series.prices import price
from solvers.series.search import Search
from solvers.structures.tangents import least_loss, most_at, tangent_at_design
from solvers.ties import with_ties_broken

WALK = 30  # designs cut off between two runs of the engine
MOST_MOVES = 500  # that are tried in pairs
MOST_NEIGHBOURS = 500  # that are worked out exactly


def solve_network(program: ChoiceProgram, deadline: Deadline, method: Method) -> Outcome:
    def search(asked: ChoiceProgram, start: Ints | None) -> Outcome:
        return _Approximation(asked, deadline).solve(method, start)

    points = np.vstack((program.loss, program.usage))
    kept = np.concatenate([*undominated_by_module(points, program.starts)])
    program = program.only(kept)
    start = marginal.solve(program, Deadline(max(deadline.remaining / 4, GRACE_SECONDS))).design
    return with_ties_broken(search, program, start).among(kept)


class _Approximation:
    """The linear limits that every wanted design meets, and the best design so far."""

    def __init__(self, program: ChoiceProgram, deadline: Deadline) -> None:
        self._program, self._deadline = program, deadline
        self._best: Ints | None = None
        self._loss_limit = program.loss_limit
        self._tangents: list[Floats] = []
        # Each resource in its own steps, and later any row that cuts off a single design.
        self._rows = [Quantity.on_grid(amounts) for amounts in program.usage]
        self._limits: list[float] = (program.budgets / [row.unit for row in self._rows]).tolist()

    def solve(self, method: Method, start: Ints | None) -> Outcome:
        """Ask the engine for wanted designs until it proves that none is left."""
        program, bound = self._program, 0.0
        self._walk_from(program.starts if start is None else start)
        while (search := self._search()) is not None:
            pricing = price(search)  # a bound, even with no time left
            if not search.closed():
                search.narrow(pricing.reduced <= search.wanted - pricing.bound)
                method(search)
            if search.design is None and search.closed():
                break
            bound = max(bound, min(self._objective(search.objective_bound), self._to_beat))
            if search.design is not None:
                self._walk_from(search.design)
            if search.design is None or self._deadline.expired():
                return Outcome("unknown" if self._best is None else "feasible", self._best, bound)
            if self._deadline.on_gap and 0 < self._to_beat < math.inf and self._best is not None:
                self._deadline.on_gap(max(1 - bound / self._to_beat, 0.0))
        if self._best is None:
            return Outcome("infeasible")
        return Outcome("optimal", self._best, self._to_beat)

    @property
    def _to_beat(self) -> float:
        """The least objective that a design which is not wanted can have."""
        if self._program.minimize is None:
            return self._loss_limit
        row, limit = self._rows[self._program.minimize], self._limits[self._program.minimize]
        return float(np.floor(limit) + 1 if row.whole else limit) * row.unit

    def _objective(self, cost: float) -> float:
        """The bound on the objective that follows from one on the knapsack's cost."""
        if self._program.minimize is not None:
            return cost * self._rows[self._program.minimize].unit
        return least_loss(cost, self._program.modules) if self._tangents else 0.0

    def _cost(self) -> Quantity:
        if self._program.minimize is not None:
            return self._rows[self._program.minimize]
        # A mean of lower bounds is one too.
        return Quantity(np.mean(self._tangents or [0 * self._program.loss], axis=0))

    def _weights(self) -> list[tuple[Quantity, float]]:
        most = most_at(self._loss_limit, self._program.modules)
        return [
            *(
                (Quantity(row.values, whole=row.whole), limit)
                for row, limit in zip(self._rows, self._limits, strict=True)
                if limit < math.inf
            ),
            *((Quantity(values), most) for values in reversed(self._tangents)),
        ]

    def _search(self) -> Search | None:
        """None if it is plain that no design is wanted."""
        program, most = self._program, math.inf
        if program.minimize is not None:
            most = self._limits[program.minimize]
        elif self._best is not None and self._loss_limit < LEAST_LOSS_WITH_A_GAP:
            return None
        elif self._tangents:
            most = most_at(self._loss_limit, program.modules)
        knapsack = Knapsack.of(program.module, self._cost(), self._weights())
        return None if knapsack is None else Search(knapsack, self._deadline, most, reports=False)

    def _walk_from(self, design: Ints) -> None:
        """Cut off a design, and some near it: a run of the engine for each would cost far more."""
        self._cut_off(design)
        for _ in range(WALK):
            if self._deadline.overdue() or not len(near := self._neighbours(design)):
                return
            design = near[self._program.system_loss(near).argmin()]
            self._cut_off(design)

    def _keep_if_wanted(self, design: Ints, loss: float) -> None:
        """It is then the best, and the objective's limit is lowered to just under it."""
        totals = [float(row.values[design].sum()) for row in self._rows]
        if loss > self._loss_limit or np.greater(totals, self._limits).any():
            return
        self._best = design
        if (resource := self._program.minimize) is None:
            self._loss_limit = loss * (1 - GAP)
        elif self._rows[resource].whole or not totals[resource]:
            self._limits[resource] = totals[resource] - 1
        else:
            self._limits[resource] = totals[resource] * (1 - GAP)

    def _cut_off(self, design: Ints) -> None:
        """Work the design out exactly. Afterwards it breaks one of the linear limits."""
        program, loss = self._program, float(self._program.system_loss(design))
        self._keep_if_wanted(design, loss)
        if (values := tangent_at_design(program, design)) is not None:
            self._tangents.append(values)
        most = most_at(self._loss_limit, program.modules) + TANGENT_ROUNDING
        if loss > self._loss_limit and (values is None or values[design].sum() <= most):
            # The tangent cannot tell it from a wanted design, which is better in some module.
            no_better = program.loss >= program.loss[design][program.module]
            self._rows.append(Quantity(no_better.astype(float), whole=True))
            self._limits.append(program.modules - 1)

    def _neighbours(self, design: Ints) -> Ints:
        """Designs within all the limits that differ from this one in one or two modules."""
        module, cost = self._program.module, self._cost().values
        replaced = design[module]
        moves = np.abs(cost - cost[replaced]).argsort(kind="stable")[:MOST_MOVES]
        one, other = pairs_of(moves, module)
        for row, limit in self._weights():
            change = row.values - row.values[replaced]
            fits = change[one] + change[other] <= limit - row.values[design].sum()
            one, other = one[fits], other[fits]
        change = cost - cost[replaced]
        cheapest = (change[one] + change[other]).argsort(kind="stable")[:MOST_NEIGHBOURS]
        return after_moves(design, module, one[cheapest], other[cheapest])
