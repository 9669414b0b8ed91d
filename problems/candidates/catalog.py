"""All variants of a problem in arrays, so that any number of candidates are assessed at once."""

import copy
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from problems.arrays import Bools, Floats, Ints, group_starts, rows_by_number
from problems.errors import ProblemError
from problems.losses import WORST_LOSS, tails
from problems.models.assembly import Figure, channels_lost, module_loss, with_series_loss
from problems.models.lives import stressed_hazard
from problems.models.mixed import cold_mixed_loss, demand_loss, mixed_loss, working
from problems.models.model import Pool, Pools
from problems.models.scheme import Scheme
from problems.schema.expansion.variants import OPEN, USES
from problems.schema.problem import Problem
from problems.tolerances import TOLERANCE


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

    @property
    def rows(self) -> Ints:
        """As one table, in which equal candidates have equal rows."""
        return np.column_stack([*vars(self).values()])

    @staticmethod
    def join(batches: Sequence["Candidates"]) -> "Candidates":
        columns = zip(*(vars(batch).values() for batch in batches), strict=True)
        return Candidates(*map(np.concatenate, columns))


class Catalog:
    """What can be built. It knows no objective and no limit, so it serves every question."""

    def __init__(self, problem: Problem) -> None:
        expanded = problem.expanded
        self.names = [module.name for module in problem.modules]
        self.measure, self.mission = problem.measure, problem.mission
        self.variants = variants = expanded.variants
        self.module = np.repeat(np.arange(len(expanded.counts)), expanded.counts)
        self.resources, self.structure = expanded.resources, expanded.structure
        self.age = np.array([variant.age for variant in variants])
        self.spread = np.array([variant.spread for variant in variants])
        self.stress: Floats | None = None
        self.uses, self.per_active, self.per_spare, self.per_crosspoint = (
            self._amounts([each.uses[kind] for each in variants]) for kind in range(len(USES))
        )
        self.overheads = expanded.overheads
        schemes = {id(each.scheme): each.scheme for each in variants}  # equal ones are shared
        numbers = {key: number for number, key in enumerate(schemes)}
        self.scheme = np.array([numbers[id(each.scheme)] for each in variants])
        self.schemes = list(schemes.values())
        self.groups = np.array([scheme.groups for scheme in self.schemes])[self.scheme]
        self.mixed: Bools = np.array([scheme.mixed for scheme in self.schemes])[self.scheme]
        # In a mixed pool with a demand, each kind's output as a share of that; else 0.
        self.output = np.zeros(len(variants))
        for number in np.flatnonzero(self.mixed):
            fields = variants[number].fields
            self.output[number] = fields["output"] / fields["demand"] if fields["demand"] else 0
        self.mix_width = int(np.bincount(self.module[self.mixed], minlength=1).max())
        # The modules that give `required` as a range, and so have a say in the capacity.
        self.ranged = np.zeros(len(expanded.counts), dtype=bool)
        self.ranged[expanded.ranged] = True
        # The losses of slow models' pools that have been listed, by variant, required and units.
        self.listed_losses: dict[tuple[int, ...], float] = {}

    @property
    def starts(self) -> Ints:
        """Each module's first variant."""
        return group_starts(self.module, len(self.names))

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
        stressed = copy.copy(self)
        stressed.stress = factors[self.module]
        return stressed

    def pure(self, variant: Ints, required: Ints, units: Ints) -> Candidates:
        """Candidates whose units are all of one variant."""
        return Candidates(
            variant, required, units, np.zeros((len(variant), self.mix_width), np.int32)
        )

    def capacity(self, candidates: Candidates) -> Ints:
        """The capacity that each candidate leaves a design at most."""
        return np.where(self.ranged[self.module[candidates.variant]], candidates.required, OPEN)

    def fewest_working(self, candidates: Candidates) -> Ints:
        """`required`; or in a mix that meets a demand, how many of its largest units that takes."""
        fewest = candidates.required.copy()
        for row in np.flatnonzero(self.output[candidates.variant]):
            outputs = self.output[self._kinds(candidates.variant[[row]])[0]].repeat(
                candidates.mix[row]
            )
            fewest[row] = min(
                (np.sort(outputs)[::-1].cumsum() < 1 - TOLERANCE).sum() + 1, len(outputs)
            )
        return fewest

    def usage(self, candidates: Candidates) -> Floats:
        """What each candidate uses, a row per resource."""
        usage = self.least_usage(candidates)
        if self.overheads:
            counts = candidates.variant, candidates.required, candidates.units
            for resource, amounts in self.overheads.at(*counts):
                usage[resource] += amounts
        return usage

    def least_usage(self, candidates: Candidates) -> Floats:
        """Without the overheads, which may fall: so no candidate with more units uses less."""
        usage: Floats = self.uses.take(candidates.variant, axis=1) * candidates.units
        if len(mixed := self._mixed_rows(candidates)):
            kinds = self._kinds(candidates.variant[mixed])
            for row, uses in zip(usage, self.uses, strict=True):
                row[mixed] = np.einsum("ij,ij->i", uses.take(kinds), candidates.mix[mixed])
        if self.per_active.any():
            usage += self._per_active(candidates, mixed) * candidates.required
        if self.per_spare.any():
            usage += self.per_spare[:, candidates.variant] * (
                candidates.units - candidates.required
            )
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
        candidates = self._with_demands_as_mixes(candidates, figure)
        if len(mixed := self._mixed_rows(candidates)):
            loss[mixed], numbers[mixed] = self._mixed_loss(candidates[mixed], elapsed[mixed]), -1
        for scheme, rows in self._by_scheme(numbers):
            variant = candidates.variant[rows]
            pools = Pools(
                self.age[variant],
                candidates.required[rows],
                candidates.units[rows],
                elapsed[rows],
                spread=self.spread[variant] if scheme.life.uncertainty else None,
                stress=None if self.stress is None else self.stress[variant],
            )
            loss[rows] = module_loss(scheme, pools, figure)
        return loss

    def channels_lost(self, candidate: Candidates, elapsed: Floats) -> Floats | None:
        """Of one candidate, a row per time: the chances that 0, 1, ... all channels are lost."""
        variant = self.variants[candidate.variant[0]]
        pool = Pool(variant.age, int(candidate.required[0]), int(candidate.units[0]))
        if not candidate.mix.any():
            return channels_lost(variant.scheme, pool, elapsed)
        if self.output[candidate.variant[0]]:
            return None  # unequal outputs are no channels
        if variant.scheme.standby == "cold":  # its one channel
            return np.column_stack(
                tails(self.loss(candidate[np.zeros(len(elapsed), int)], elapsed))
            )
        hazards = self.hazard(
            self._kinds(candidate.variant).repeat(len(elapsed), 0), elapsed[:, None]
        )
        lost = working(hazards, candidate.mix.repeat(len(elapsed), 0), pool.required)[:, ::-1]
        return with_series_loss(lost, variant.scheme.voter_loss * elapsed)

    def hazard(self, variant: Ints, elapsed: Floats) -> Floats:
        """−ln R of one powered unit of each variant."""
        aged: Floats = self.age[variant] * elapsed
        stress = 1.0 if self.stress is None else self.stress[variant]
        if not any(scheme.life.kind for scheme in self.schemes):
            return aged * stress
        stress = np.broadcast_to(stress, aged.shape)
        for scheme, rows in self._by_scheme(self.scheme[variant].ravel()):
            aged.flat[rows] = stressed_hazard(scheme.life, aged.flat[rows], stress.flat[rows])
        return aged

    def _amounts(self, given: list[Mapping[str, float] | None]) -> Floats:
        amounts = np.zeros((len(self.resources), len(given)))
        for row, name in enumerate(self.resources if any(given) else ()):
            amounts[row] = [each.get(name, 0.0) if each else 0.0 for each in given]
        return amounts

    def _per_active(self, candidates: Candidates, mixed: Ints) -> Floats:
        """Any unit of a mix may come to be the powered one, so the kind that draws most counts."""
        amounts: Floats = self.per_active.take(candidates.variant, axis=1)
        if len(mixed):
            kinds, fitted = self._kinds(candidates.variant[mixed]), candidates.mix[mixed] > 0
            for row, of_kinds in zip(amounts, self.per_active, strict=True):
                row[mixed] = (of_kinds.take(kinds) * fitted).max(axis=1)
        return amounts

    def _by_scheme(self, numbers: Ints) -> Iterator[tuple[Scheme, Ints]]:
        if len(self.schemes) == 1 and len(numbers) and numbers.min() == 0:
            yield self.schemes[0], np.arange(len(numbers))
            return
        for number, rows in rows_by_number(numbers):
            yield self.schemes[number], rows

    def _mixed_rows(self, candidates: Candidates) -> Ints:
        return np.flatnonzero(
            candidates.mix @ np.ones(self.mix_width, np.int32) if self.mix_width else []
        )

    def _kinds(self, first: Ints) -> Ints:
        """The variants that the columns of `mix` stand for. Columns with none have no units."""
        kinds: Ints = first[:, None] + np.arange(self.mix_width)
        return kinds.clip(max=len(self.variants) - 1)

    def _with_demands_as_mixes(self, candidates: Candidates, figure: Figure) -> Candidates:
        """Where kinds meet a demand, `required` is of the largest, and not right for the others."""
        if not self.mix_width or figure == "floor":
            return candidates
        alone = (self.output[candidates.variant] > 0) & ~candidates.mix.any(axis=1)
        if not alone.any():
            return candidates
        mix = candidates.mix.copy()
        mix[alone, 0] = candidates.units[alone]
        return replace(candidates, mix=mix)

    def _mixed_loss(self, candidates: Candidates, elapsed: Floats) -> Floats:
        first, mix, kinds = candidates.variant, candidates.mix, self._kinds(candidates.variant)
        hazards, numbers = self.hazard(kinds, elapsed[:, None]), self.scheme[first]
        is_cold = np.array([scheme.standby == "cold" for scheme in self.schemes])[numbers]
        has_demand = self.output[first] > 0
        voter_loss = np.array([scheme.voter_loss for scheme in self.schemes])[numbers]
        loss: Floats = np.minimum(voter_loss * elapsed, WORST_LOSS)
        if (hot := ~is_cold & ~has_demand).all():
            return loss + mixed_loss(hazards, mix, candidates.required)
        if hot.any():
            loss[hot] += mixed_loss(hazards[hot], mix[hot], candidates.required[hot])
        if is_cold.any():
            loss[is_cold] += cold_mixed_loss(hazards[is_cold], mix[is_cold])
        for variant in np.unique(first[has_demand]):
            rows = first == variant
            try:
                loss[rows] += demand_loss(hazards[rows], mix[rows], self.output[kinds[rows][0]])
            except ValueError as error:
                raise ProblemError(f"module {self.variants[variant].module!r}: {error}") from None
        return loss
