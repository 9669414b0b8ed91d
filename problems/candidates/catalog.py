"""All variants of a problem in arrays, so that any number of candidates are assessed at once."""

import copy
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from problems.arrays import Bools, Floats, Ints
from problems.models.assembly import Figure, channels_lost, module_loss, with_series_loss
from problems.models.lives import hazard
from problems.models.mixed import mixed_loss, working
from problems.models.model import Pool, Pools
from problems.models.scheme import Scheme
from problems.schema.problem import Problem
from problems.schema.variants import OPEN


@dataclass(frozen=True)
class Candidates:
    """A candidate in each row. A design is one candidate of every module, in order.

    A mixed pool has its module's first variant, and in `mix` its units of that and each next one.
    Any other candidate has a `mix` of zeros.
    """

    variant: Ints
    required: Ints
    units: Ints
    mix: Ints

    def __len__(self) -> int:
        return len(self.variant)

    def __getitem__(self, rows: Ints) -> "Candidates":
        return Candidates(*(column.take(rows, axis=0) for column in vars(self).values()))

    @staticmethod
    def join(batches: Sequence["Candidates"]) -> "Candidates":
        columns = zip(*(vars(batch).values() for batch in batches), strict=True)
        return Candidates(*map(np.concatenate, columns))


class Catalog:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        expanded = problem.expanded
        self.variants = variants = expanded.variants
        self.module = np.repeat(np.arange(len(expanded.counts)), expanded.counts)
        self.resources, self.structure = expanded.resources, expanded.structure
        self.budgets = np.array([problem.budgets.get(name, np.inf) for name in self.resources])
        self.minimize = self.resources.index(problem.minimize) if problem.minimize else None
        self.age = np.array([variant.age for variant in variants])
        self.uses = self._amounts("uses")
        self.per_active = self._amounts("uses_per_active")
        self.per_crosspoint = self._amounts("uses_per_crosspoint")
        schemes = {id(each.scheme): each.scheme for each in variants}  # equal ones are shared
        numbers = {key: number for number, key in enumerate(schemes)}
        self.scheme = np.array([numbers[id(each.scheme)] for each in variants])
        self.schemes = list(schemes.values())
        self.groups = np.array([scheme.groups for scheme in self.schemes])[self.scheme]
        self.mixed: Bools = np.array([scheme.mixed for scheme in self.schemes])[self.scheme]
        self.mix_width = int(np.bincount(self.module[self.mixed], minlength=1).max())
        # The modules that give `required` as a range, and so have a say in the capacity.
        self.ranged = np.zeros(len(expanded.counts), dtype=bool)
        self.ranged[expanded.ranged] = True

    def system_loss(self, module_loss: Floats) -> Floats:
        """From a row per module and a column per case."""
        if self.structure is not None:
            return self.structure.loss(module_loss)
        return np.array([math.fsum(case) for case in module_loss.T.tolist()])

    def gains(self, module_loss: Floats, instead: Floats) -> Floats:
        """By how much the system's loss falls if each module alone has its loss `instead`."""
        gains: Floats = module_loss - instead
        if self.structure is not None:
            inside = self.structure.modules
            alone = np.eye(len(inside), len(inside) + 1, dtype=bool)
            losses = self.structure.diagram.loss(
                np.where(alone, instead[inside, None], module_loss[inside, None])
            )
            gains[inside] = losses[-1] - losses[:-1]
        return gains

    def stressed(self, factors: Floats) -> "Catalog":
        """The same with each module's failure rate, or its hazard, so many times higher."""
        shapes = np.array([each.shape if each.life == "weibull" else 1 for each in self.schemes])
        stressed = copy.copy(self)
        stressed.age = self.age * np.exp(
            (np.log(factors[self.module]) / shapes[self.scheme]).clip(max=200)
        )
        return stressed

    def pure(self, variant: Ints, required: Ints, units: Ints) -> Candidates:
        """Candidates whose units are all of one variant."""
        return Candidates(
            variant, required, units, np.zeros((len(variant), self.mix_width), np.int32)
        )

    def capacity(self, candidates: Candidates) -> Ints:
        """The capacity that each candidate leaves a design at most."""
        return np.where(self.ranged[self.module[candidates.variant]], candidates.required, OPEN)

    def usage(self, candidates: Candidates) -> Floats:
        """What each candidate uses, a row per resource."""
        usage: Floats = self.uses.take(candidates.variant, axis=1) * candidates.units
        if len(mixed := self._mixed_rows(candidates)):
            kinds = self._kinds(candidates.variant[mixed])
            for row, uses in zip(usage, self.uses, strict=True):
                row[mixed] = np.einsum("ij,ij->i", uses.take(kinds), candidates.mix[mixed])
        if self.per_active.any():
            usage += self.per_active.take(candidates.variant, axis=1) * candidates.required
        if self.per_crosspoint.any():
            wired = np.array([sum(map(len, scheme.reach or ())) for scheme in self.schemes])
            full = (
                candidates.required
                * (candidates.units - candidates.required)
                / self.groups[candidates.variant]
            )
            in_ring = wired[self.scheme[candidates.variant]]
            usage += self.per_crosspoint[:, candidates.variant] * np.where(in_ring, in_ring, full)
        return usage

    def loss(
        self, candidates: Candidates, elapsed: Floats | None = None, figure: Figure = "loss"
    ) -> Floats:
        """−ln R of each candidate, at the mission's end or after `elapsed` missions."""
        elapsed = np.ones(len(candidates)) if elapsed is None else elapsed
        loss = np.empty(len(candidates))
        numbers = self.scheme[candidates.variant]
        if len(mixed := self._mixed_rows(candidates)):
            loss[mixed], numbers[mixed] = self._mixed_loss(candidates[mixed], elapsed[mixed]), -1
        for scheme, rows in self._by_scheme(numbers):
            age = self.age[candidates.variant[rows]]
            pools = Pools(age, candidates.required[rows], candidates.units[rows], elapsed[rows])
            loss[rows] = module_loss(scheme, pools, figure)
        return loss

    def channels_lost(self, candidate: Candidates, elapsed: Floats) -> Floats | None:
        """Of one candidate, a row per time: the chances that 0, 1, ... all channels are lost."""
        variant = self.variants[candidate.variant[0]]
        pool = Pool(variant.age, int(candidate.required[0]), int(candidate.units[0]))
        if not candidate.mix.any():
            return channels_lost(variant.scheme, pool, elapsed)
        hazards = self.hazard(
            self._kinds(candidate.variant).repeat(len(elapsed), 0), elapsed[:, None]
        )
        lost = working(hazards, candidate.mix.repeat(len(elapsed), 0), pool.required)[:, ::-1]
        return with_series_loss(lost, variant.scheme.voter_loss * elapsed)

    def hazard(self, variant: Ints, elapsed: Floats) -> Floats:
        """−ln R of one powered unit of each variant."""
        aged: Floats = self.age[variant] * elapsed
        if any(scheme.life for scheme in self.schemes):
            for scheme, rows in self._by_scheme(self.scheme[variant].ravel()):
                aged.flat[rows] = hazard(scheme, aged.flat[rows])
        return aged

    def _amounts(self, field: str) -> Floats:
        amounts = np.zeros((len(self.resources), len(self.variants)))
        given = [variant.fields[field] or {} for variant in self.variants]
        for row, name in enumerate(self.resources if any(given) else ()):
            amounts[row] = [each.get(name, 0.0) for each in given]
        return amounts

    def _by_scheme(self, numbers: Ints) -> Iterator[tuple[Scheme, Ints]]:
        if len(self.schemes) == 1 and len(numbers) and numbers.min() == 0:
            yield self.schemes[0], np.arange(len(numbers))
            return
        order = numbers.argsort(kind="stable")
        for rows in np.split(order, np.diff(numbers[order]).nonzero()[0] + 1):
            if len(rows) and numbers[rows[0]] >= 0:
                yield self.schemes[numbers[rows[0]]], rows

    def _mixed_rows(self, candidates: Candidates) -> Ints:
        return np.flatnonzero(
            candidates.mix @ np.ones(self.mix_width, np.int32) if self.mix_width else []
        )

    def _kinds(self, first: Ints) -> Ints:
        """The variants that the columns of `mix` stand for. Columns with none have no units."""
        kinds: Ints = first[:, None] + np.arange(self.mix_width)
        return kinds.clip(max=len(self.variants) - 1)

    def _mixed_loss(self, candidates: Candidates, elapsed: Floats) -> Floats:
        hazards = self.hazard(self._kinds(candidates.variant), elapsed[:, None])
        voter = np.array([scheme.voter_loss for scheme in self.schemes])[
            self.scheme[candidates.variant]
        ]
        loss: Floats = mixed_loss(hazards, candidates.mix, candidates.required) + voter * elapsed
        return loss
