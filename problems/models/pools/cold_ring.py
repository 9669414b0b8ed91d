import numpy as np

from problems.arrays import Floats
from problems.clock import off_the_clock
from problems.models.model import Pool
from problems.models.pools.ring import Reach, Ring
from problems.models.scheme import Scheme
from problems.tolerances import LEAST_RING_CHANCE


class ColdRing(Ring):
    """Unpowered spares that each reach some channels, and stay where they are first switched.

    A failed channel takes the free spare with the shortest reach, the first on ties. Shocks come as
    a Poisson stream of mean kλt and each hits a channel at random, so the chain over (spares used,
    channels lost) is stepped shock by shock, and the steps are weighted by their Poisson chances.
    """

    def handles(self, scheme: Scheme) -> bool:
        return scheme.standby == "cold" and scheme.reach is not None

    def lost(self, scheme: Scheme, pool: Pool, elapsed: Floats, most: int) -> Floats:
        with off_the_clock():
            from scipy.special import gammainc, gammaln, xlogy

        mean = pool.required * pool.age * elapsed[:, None]
        enough = mean.max() + 12 * mean.max() ** 0.5 + pool.units + 30
        after = _after_shocks(scheme.reach or (), pool.required, most, enough)
        shocks = np.arange(len(after))
        chances = np.exp(xlogy(shocks, mean) - mean - gammaln(shocks + 1))
        chances[:, -1] = gammainc(shocks[-1], mean[:, 0])
        lost: Floats = chances @ after
        return lost


def _after_shocks(reach: Reach, channels: int, most: int, enough: float) -> Floats:
    """The distribution of lost channels after 0, 1, ... shocks, until `enough` or no change."""
    used = np.arange(1 << len(reach))
    served = np.zeros((len(used), channels), dtype=bool)
    takers = {}  # per spare and set of used spares, the channels that would take it
    for spare in sorted(range(len(reach)), key=lambda spare: len(reach[spare])):
        offered = (used >> spare & 1 == 0)[:, None] & np.isin(range(1, channels + 1), reach[spare])
        takers[spare] = (offered & ~served).sum(axis=1)
        served |= offered
    # Lost channels are among those with no spare left, and a shock to one changes nothing.
    already = np.arange(most)
    losing = np.maximum((~served).sum(axis=1)[:, None] - already, 0)
    states, gone = np.zeros((len(used), most)), 0.0
    states[0, 0] = 1
    after = [[*states.sum(axis=0), gone]]
    while len(after) < enough and states.sum() > LEAST_RING_CHANCE:
        share = states / channels
        states = share * already
        states[:, 1:] += (share * losing)[:, :-1]
        gone += (share * losing)[:, -1].sum()
        for spare, count in takers.items():
            free = count.nonzero()[0]
            states[free | 1 << spare] += share[free] * count[free, None]
        after.append([*states.sum(axis=0), gone])
    return np.array([*after, np.eye(most + 1)[most]])


MODEL = ColdRing()
