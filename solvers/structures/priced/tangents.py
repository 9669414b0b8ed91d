"""Branch and bound on tangents of ln Q, for diagrams whose fronts are too long, such as meshes.

The tangents of `structures.tangents` are taken at blends of candidates. A linear program weighs
some of them and prices the limits. The bound is worked out anew from those weights and prices, so
the program's rounding cannot make it wrong. A branch or a candidate is dropped only if that bound
shows it to pass the limit on the loss.
"""

import itertools
import math
from dataclasses import dataclass, replace
from typing import Any

import highspy
import numpy as np

from problems.arrays import Bools, Floats, first_minima
from problems.tolerances import LEAST_DIVISOR, SMALLEST_LOSS, TANGENT_ROUNDING
from solvers.deadline import Deadline
from solvers.structures.priced import swaps
from solvers.structures.priced.regions import Region
from solvers.structures.priced.relaxation import check_time, good_design
from solvers.structures.priced.task import Prices
from solvers.structures.tangents import least_loss, most_at, tangent

MOST_STEPS = 12  # new tangents for one branch
RECENT = 20  # tangents that are handed on, beside those with a weight
PRECISION = 0.3  # as a share of how far the bound is from dropping the branch
SWAPS_EVERY = 40  # branches
FAR = 1e4  # beyond any ln Q, and the price of passing a limit


class Tangents:
    """What all the branches share. A blend has a share of each candidate, and 1 of each module."""

    def __init__(self, prices: Prices) -> None:
        task = self.task = prices.task
        self.prices, self.branches = prices, itertools.count()
        self.logs = np.log(np.maximum(task.chances, SMALLEST_LOSS))
        self._scales = np.maximum(task.usage.max(axis=1), LEAST_DIVISOR)
        # Columns are the candidates, ln Q, and what passes each limit.
        size, modules = len(task.module), len(task.starts)
        self._columns, self._rows = np.arange(size + 1), modules + len(task.usage)
        model: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        model.silent()
        model.setOptionValue("presolve", "off")
        model.addVars(size, np.zeros(size), np.ones(size))
        model.addCol(1, -FAR, FAR, 0, [], [])
        ones = np.ones(modules)
        model.addRows(modules, ones, ones, size, task.starts, self._columns[:-1], np.ones(size))
        for row in task.usage / self._scales[:, None]:
            model.addRow(-np.inf, 0, size, self._columns[:-1], row)
            model.addCol(FAR, 0, np.inf, 1, [model.getNumRow() - 1], [-1])
        self._model = model

    @property
    def most(self) -> float:
        """No design of interest has a greater sum of any tangent."""
        return most_at(max(self.task.limits[0], 0), len(self.task.starts))

    def means(self, blend: Floats, values: Floats) -> Floats:
        """By module, of a row per candidate."""
        return np.add.reduceat(blend[:, None] * values, self.task.starts)

    def at(self, blend: Floats) -> tuple[Floats, Floats]:
        """The tangent, as a value for each candidate; and each module's share in the failures."""
        task, logs = self.task, self.means(blend, self.logs)
        chance, shares = task.joins.failure_shares(np.exp(logs))
        if chance < SMALLEST_LOSS:
            return np.full(len(blend), -FAR / len(logs)), shares[:, 1]
        return tangent(self.logs, logs, shares, chance, task.module), shares[:, 1]

    def round(self, blend: Floats, deadline: Deadline) -> None:
        """Offers good designs near a blend. Its few candidates make short fronts."""
        task = self.task
        near = first_minima(-blend, task.starts, task.module)
        region = Region(task, (blend >= blend[near][task.module] / 100) & ~task.plain)
        swaps.improve(self.prices, good_design(self.prices, region, near, deadline), deadline)

    def restart(self, allowed: Bools, tangents: list[Floats]) -> None:
        """Set the linear program up for another branch, with the limits as they now stand."""
        model, task = self._model, self.task
        old = np.arange(self._rows, model.getNumRow())
        model.deleteRows(len(old), old)
        model.changeColsBounds(len(allowed), self._columns[:-1], 0.0 * allowed, 1.0 * allowed)
        for row, limit in enumerate(task.limits[1:] / self._scales, start=len(task.starts)):
            model.changeRowBounds(row, -np.inf, limit)
        for values in tangents:
            self.add(values)

    def add(self, values: Floats) -> None:
        self._model.addRow(-np.inf, 0, len(self._columns), self._columns, np.append(values, -1))

    def solved(self) -> tuple[float, Floats, Floats, Floats]:
        """The least ln Q and its blend, the prices of the limits, and the tangents' weights."""
        self._model.run()
        solution, size = self._model.getSolution(), len(self.task.module)
        values, duals = np.array(solution.col_value), -np.array(solution.row_dual)
        prices, weights = np.split(duals.clip(0), [len(self.task.starts), self._rows])[1:]
        weights = weights + LEAST_DIVISOR  # any mean of tangents will do, but it must be a mean
        return (
            values[size],
            values[:size].clip(0, 1),
            prices / self._scales,
            weights / weights.sum(),
        )


@dataclass(eq=False)
class Branch:
    """The designs of the `allowed` candidates. None that is of interest is under the `bound`."""

    shared: Tangents
    allowed: Bools
    tangents: list[Floats]
    bound: float

    @staticmethod
    def first(prices: Prices) -> "Branch":
        shared, module = Tangents(prices), prices.task.module
        even = 1 / np.bincount(module)[module]
        return Branch(shared, np.ones(len(module), dtype=bool), [shared.at(even)[0]], 0.0)

    def make(self, deadline: Deadline) -> list["Branch"]:
        """The branches that are still needed afterwards. `bound` rises on the way."""
        shared, task = self.shared, self.shared.task
        tangents, blend, prices, weights = self._relaxed(deadline)
        values = weights @ tangents[: len(weights)] + prices @ task.usage
        values = np.where(self.allowed, values, np.inf)
        least = np.minimum.reduceat(values, task.starts)
        # A design of interest has values that add up to at most this much above their least.
        room = shared.most + prices @ task.limits[1:] * (1 + TANGENT_ROUNDING) - least.sum()
        if room < 0:
            return []
        if not task.objective:
            self.bound = max(self.bound, least_loss(shared.most - room, len(least)))
        elif prices[0]:
            self.bound = max(self.bound, task.wanted - room / prices[0])
        allowed = values - least[task.module] <= room
        if allowed.sum() == len(least):  # one design is left
            task.offer(design := np.flatnonzero(allowed)[None], task.totals(design))
            return []
        if not next(shared.branches) % SWAPS_EVERY:
            shared.round(blend, deadline)
        kept = [tangents[n] for n in np.flatnonzero(weights[:-RECENT] > weights.max() / FAR)]
        kept += tangents[len(weights[:-RECENT]) :]
        return [replace(self, allowed=half, tangents=kept) for half in self._halves(allowed, blend)]

    def _relaxed(self, deadline: Deadline) -> tuple[list[Floats], Floats, Floats, Floats]:
        """Tangents are taken half way from the program's blend to the best, which steadies it."""
        shared, tangents = self.shared, [*self.tangents]
        shared.restart(self.allowed, tangents)
        lowest, best = math.inf, None
        for _ in range(MOST_STEPS):
            check_time(deadline)
            least, blend, prices, weights = shared.solved()
            if least > shared.most or lowest - least <= PRECISION * (shared.most - least):
                break
            blend = blend if best is None else (best + blend) / 2
            tangents.append(shared.at(blend)[0])
            shared.add(tangents[-1])
            if (value := float(tangents[-1] @ blend)) < lowest:
                lowest, best = value, blend
        return tangents, blend if best is None else best, prices, weights

    def _halves(self, allowed: Bools, blend: Floats) -> list[Bools]:
        """By the module whose blend hides most: one that is mixed, and in many failures."""
        shared, module = self.shared, self.shared.task.module
        down = shared.logs[:, 1:]
        above = down - shared.means(blend, down)[module]
        hidden = shared.means(blend, above**2)[:, 0] * shared.at(blend)[1] ** 2
        chosen = np.where(np.bincount(module, allowed) > 1, hidden, -1).argmax()
        own = np.flatnonzero(allowed & (module == chosen))
        own = own[above[own, 0].argsort()]
        halves = np.array([allowed, allowed])
        better = np.clip((above[own] <= 0).sum(), 1, len(own) - 1)
        halves[0, own[:better]] = halves[1, own[better:]] = False
        return list(halves)
