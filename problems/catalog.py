"""All variants of a problem in arrays, so that any number of builds are assessed at once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from problems.arrays import Bools, Floats, Ints
from problems.models import Pools, Scheme, model_for
from problems.schema import Problem
from problems.variants import variants_of


@dataclass(frozen=True)
class Builds:
    """Ways to build modules, one a row. A design is one build of every module, in order."""

    variant: Ints
    required: Ints
    units: Ints

    def __len__(self) -> int:
        return len(self.variant)

    def __getitem__(self, rows: Ints | Bools) -> "Builds":
        return Builds(*(column[rows] for column in vars(self).values()))

    @staticmethod
    def join(parts: Sequence["Builds"]) -> "Builds":
        columns = zip(*(vars(part).values() for part in parts), strict=True)
        return Builds(*map(np.concatenate, columns))


class Catalog:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        by_module = [variants_of(module, problem.mission) for module in problem.modules]
        self.variants = [variant for variants in by_module for variant in variants]
        self.module = np.repeat(np.arange(len(by_module)), [len(each) for each in by_module])
        self.resources = list({name: None for each in self.variants for name in each.resources})
        self.budgets = np.array([problem.budgets.get(name, np.inf) for name in self.resources])
        self.age = np.array([variant.age for variant in self.variants])
        self.uses = np.array(
            [[variant.uses.get(name, 0.0) for variant in self.variants] for name in self.resources]
        ).reshape(len(self.resources), len(self.variants))
        numbers: dict[Scheme, int] = {}
        self._scheme = np.array(
            [numbers.setdefault(variant.scheme, len(numbers)) for variant in self.variants]
        )
        self._schemes = list(numbers)

    def usage(self, builds: Builds) -> Floats:
        """What each build uses, a row per resource."""
        usage: Floats = self.uses.take(builds.variant, axis=1) * builds.units
        return usage

    def loss(self, builds: Builds, *, floor: bool = False) -> Floats:
        """−ln R of each build or, with `floor`, a loss that no further spares go below."""
        loss = np.empty(len(builds))
        numbers = self._scheme[builds.variant]
        order = numbers.argsort(kind="stable")
        for rows in np.split(order, np.diff(numbers[order]).nonzero()[0] + 1):
            if len(rows):
                scheme, batch = self._schemes[numbers[rows[0]]], builds[rows]
                pools = Pools(self.age[batch.variant], batch.required, batch.units)
                model = model_for(scheme)
                loss[rows] = (model.floor if floor else model.loss)(scheme, pools)
        return loss
