import numpy as np

from problems.arrays import Floats
from problems.models.base import Model, Pools, Scheme, loss_from


class Hot(Model):
    """k out of n powered units that fail independently, each with probability q.

    The unreliability is the binomial tail I_q(n − k + 1, k); for k = 1 it is qⁿ.
    """

    def handles(self, scheme: Scheme) -> bool:
        return scheme.standby == "hot"

    def loss(self, scheme: Scheme, pools: Pools) -> Floats:
        up, down = np.exp(-pools.age), -np.expm1(-pools.age)
        if (pools.required == 1).all():
            unit = loss_from(down, up)  # −ln q
            return loss_from(-np.expm1(-pools.units * unit), down**pools.units)
        from scipy.special import betainc

        fatal = pools.units - pools.required + 1
        return loss_from(betainc(pools.required, fatal, up), betainc(fatal, pools.required, down))


MODEL = Hot()
