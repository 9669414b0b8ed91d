from typing import NamedTuple

import numpy as np

from problems.arrays import Floats
from problems.losses import loss_from
from problems.models.arithmetic.chain import transient
from problems.models.model import Model, Pool, Pools
from problems.models.scheme import Scheme
from problems.models.support import COVERAGE, LONG_RUN, REPAIR, STANDBY, UNCERTAIN, Support

MOST_SPARES = 200
MOST_LATENT_SPARES = 30  # the chain has a state for each pair of counts
STACK = 15_000  # rates, over the chains that are solved at once: they then stay in the cache

_WITH_REPAIR = (
    *(*STANDBY, LONG_RUN, *UNCERTAIN, "age", *COVERAGE, "switch", "voter"),
    *("common_cause", "duty_cycle", "demand", "fleet"),
)
SUPPORTS = [
    Support(of=REPAIR, fields=(*_WITH_REPAIR, "groups", "tolerate")),
    Support(of=REPAIR, under=("groups",), fields=_WITH_REPAIR, instead="make each group a module"),
]


class FailureChain(Model):
    """Any k of n with a constant failure rate, as a chain over (units failed, of which latent).

    Up to k units work at rate λ; the others wait at the dormant ratio of it. A powered unit's
    failure is missed with chance 1 − c, and is then fatal or, if latent, never repaired. Each
    crew restores one of the others at a time while the pool is up.
    A waiting spare's failure is always found.
    """

    def handles(self, scheme: Scheme) -> bool:
        return needs_chain(scheme)

    def lost(self, scheme: Scheme, pool: Pool, elapsed: Floats, most: int) -> Floats:
        chain = _PoolStates.of(scheme, pool.required, pool.units, most)
        lost: Floats = chain.ends(np.array([pool.age]), elapsed[None])[0]
        lost[:, most] += lost[:, most + 1]
        return lost[:, :-1]

    def loss(self, scheme: Scheme, pools: Pools) -> Floats:
        ends = _ends_of_each(scheme, pools, 1)
        return loss_from(ends[:, 0], ends[:, 1] + ends[:, 2])

    def floor(self, scheme: Scheme, pools: Pools) -> Floats:
        # More units are up for longer and have no fewer failures to miss.
        if scheme.latent or not scheme.missed:
            return np.zeros(len(pools.age))
        ends = _ends_of_each(scheme, pools, scheme.tolerate + 1)
        return loss_from(ends[:, :-1].sum(axis=1), ends[:, -1])

    def most_spares(self, scheme: Scheme) -> int:
        return MOST_LATENT_SPARES - scheme.tolerate if _has_latent(scheme) else MOST_SPARES


def needs_chain(scheme: Scheme) -> bool:
    on_standby = scheme.standby != "hot"
    return bool(scheme.repairs or (on_standby and scheme.missed and scheme.tolerate))


def _has_latent(scheme: Scheme) -> bool:
    return scheme.latent and scheme.missed > 0


class _PoolStates(NamedTuple):
    """The rates between its states, of which the last is the fatal one."""

    failures: Floats  # where a unit's `age` is 1
    repairs: Floats
    depth: int
    outcome: Floats  # of each state, as a row of `ends`

    @staticmethod
    def of(scheme: Scheme, required: int, units: int, most: int) -> "_PoolStates":
        spares = units - required
        last_up, last = spares + scheme.tolerate, min(spares + most, units)
        counts = [
            (failed, latent)
            for failed in range(last + 1)
            for latent in range(failed + 1 if _has_latent(scheme) and failed <= last_up else 1)
        ]
        number = {state: place for place, state in enumerate(counts)}
        failures, repairs = np.zeros((2, len(counts) + 1, len(counts) + 1))
        for (failed, latent), state in number.items():
            left = units - failed
            powered = left if scheme.standby == "hot" else min(left, required)
            if failed < last:
                found = number.get((failed + 1, latent), number[failed + 1, 0])
                hidden = number.get((failed + 1, latent + 1), found) if scheme.latent else -1
                waiting = (left - powered) * scheme.dormant
                failures[state, found] += powered * (1 - scheme.missed) + waiting
                failures[state, hidden] += powered * scheme.missed
            if latent < failed <= last_up:
                busy_crews = min(failed - latent, scheme.crews)
                repairs[state, number[failed - 1, latent]] += scheme.repairs * busy_crews
        columns = [max(failed - spares, 0) for failed, _ in counts] + [most + 1]
        return _PoolStates(failures, repairs, last + 1, np.eye(most + 2)[columns])

    def ends(self, ages: Floats, elapsed: Floats) -> Floats:
        """For each age, at its row of times: as `lost`, with fatal failures in a further column."""
        rates = ages[:, None, None] * self.failures + self.repairs
        return transient(rates, elapsed, self.depth) @ self.outcome


def _ends_of_each(scheme: Scheme, pools: Pools, most: int) -> Floats:
    """Pools that differ only in their rate, as under an uncertain one, are solved in a stack."""
    alike: dict[tuple[int, int, int], list[list[int]]] = {}
    for pool, rows in pools.each():
        alike.setdefault((pool.required, pool.units, len(rows)), []).append(rows)
    ends = np.empty((len(pools.age), most + 2))
    for (required, units, _), each in alike.items():
        chain = _PoolStates.of(scheme, required, units, most)
        step = max(STACK // chain.failures.size, 1)
        for stack in (np.array(each[start : start + step]) for start in range(0, len(each), step)):
            ends[stack] = chain.ends(pools.age[stack[:, 0]], pools.elapsed[stack])
    return ends


MODEL = FailureChain()
