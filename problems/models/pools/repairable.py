import numpy as np

from problems.arrays import Floats
from problems.losses import loss_from
from problems.models.arithmetic.chain import transient
from problems.models.model import Model, Pool, Pools
from problems.models.scheme import Scheme
from problems.models.support import COVERAGE, LONG_RUN, REPAIR, STANDBY, UNCERTAIN, Support

MOST_SPARES = 200
MOST_LATENT_SPARES = 30  # the chain has a state for each pair of counts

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
        lost = _lost_or_fatal(scheme, pool, elapsed, most)
        lost[:, most] += lost[:, most + 1]
        return lost[:, :-1]

    def floor(self, scheme: Scheme, pools: Pools) -> Floats:
        # More units are up for longer and have no fewer failures to miss.
        floor = np.zeros(len(pools.age))
        for pool, rows in pools.each() if scheme.missed and not scheme.latent else ():
            ends = _lost_or_fatal(scheme, pool, pools.elapsed[rows], scheme.tolerate + 1)
            floor[rows] = loss_from(ends[:, :-1].sum(axis=1), ends[:, -1])
        return floor

    def most_spares(self, scheme: Scheme) -> int:
        return MOST_LATENT_SPARES - scheme.tolerate if _has_latent(scheme) else MOST_SPARES


def needs_chain(scheme: Scheme) -> bool:
    on_standby = scheme.standby != "hot"
    return bool(scheme.repairs or (on_standby and scheme.missed and scheme.tolerate))


def _has_latent(scheme: Scheme) -> bool:
    return scheme.latent and scheme.missed > 0


def _lost_or_fatal(scheme: Scheme, pool: Pool, elapsed: Floats, most: int) -> Floats:
    """As `lost`, with fatal failures in a further column."""
    last_up = pool.spares + scheme.tolerate
    last = min(pool.spares + most, pool.units)
    counts = [
        (failed, latent)
        for failed in range(last + 1)
        for latent in range(failed + 1 if _has_latent(scheme) and failed <= last_up else 1)
    ]
    number = {state: place for place, state in enumerate(counts)}
    rates = np.zeros((len(counts) + 1, len(counts) + 1))  # the last state is the fatal one
    for (failed, latent), state in number.items():
        left = pool.units - failed
        powered = left if scheme.standby == "hot" else min(left, pool.required)
        if failed < last:
            found = number.get((failed + 1, latent), number[failed + 1, 0])
            hidden = number.get((failed + 1, latent + 1), found) if scheme.latent else -1
            waiting = (left - powered) * scheme.dormant
            rates[state, found] += pool.age * (powered * (1 - scheme.missed) + waiting)
            rates[state, hidden] += pool.age * powered * scheme.missed
        if latent < failed <= last_up:
            rates[state, number[failed - 1, latent]] += scheme.repairs * min(
                failed - latent, scheme.crews
            )
    columns = [max(failed - pool.spares, 0) for failed, _ in counts] + [most + 1]
    return transient(rates, elapsed, depth=last + 1) @ np.eye(most + 2)[columns]


MODEL = FailureChain()
