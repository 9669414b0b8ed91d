from functools import lru_cache

import numpy as np

from problems.arrays import Floats
from problems.losses import tails
from problems.models.model import Pool
from problems.models.pools.ring import Reach, Ring
from problems.models.scheme import Scheme


class HotRing(Ring):
    """Powered spares that each reach some channels, and can be switched over again at any time.

    The channels lost are the failed ones less a largest matching of them to the working spares.
    Every pattern of failures is counted once, by how many units failed and how many channels that
    loses; R is then a polynomial in the unit's chances.
    """

    def handles(self, scheme: Scheme) -> bool:
        return scheme.standby == "hot" and scheme.reach is not None

    def lost(self, scheme: Scheme, pool: Pool, elapsed: Floats, most: int) -> Floats:
        up, down = tails(pool.age * elapsed[:, None])
        failed, channels = np.arange(pool.units + 1), np.arange(pool.required + 1)
        lost = (down**failed * up ** failed[::-1]) @ _patterns(scheme.reach, pool.required)
        return lost @ np.eye(most + 1)[np.minimum(channels, most)]


@lru_cache(maxsize=256)
def _patterns(reach: Reach, channels: int) -> Floats:
    """How many patterns have so many failed units (row) and lost channels (column)."""
    masks = [sum(1 << (channel - 1) for channel in spare) for spare in reach]
    failed = np.arange(1 << channels, dtype=np.uint32)
    down = np.bitwise_count(failed).astype(np.uint16)
    width = channels + 1
    counts = np.zeros((channels + len(reach) + 1, width))
    matched: list[np.ndarray] = []  # by set of working spares, for every set of failed channels
    for working in range(1 << len(reach)):
        spares = [spare for spare in range(len(reach)) if working >> spare & 1]
        reached = np.bitwise_or.reduce(np.array([masks[spare] for spare in spares], np.uint32))
        # König's theorem: a cover is all failed channels in reach, or a spare and a smaller one.
        size = np.bitwise_count(failed & reached)
        for spare in spares:
            size = np.minimum(size, matched[working ^ 1 << spare] + 1)
        matched.append(size)
        cells = np.bincount(down * width + down - size, minlength=width**2)
        counts[len(reach) - len(spares) :][:width] += cells.reshape(width, width)
    return counts


MODEL = HotRing()
