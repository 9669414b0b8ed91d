from problems.arrays import Floats
from problems.models.base import Model, Pools, Scheme, loss_from


class Cold(Model):
    """k powered units and n − k spares that cannot fail, switched in without fault.

    Failures are a Poisson stream of mean kλt, and the pool is up while there are at most n − k.
    """

    def handles(self, scheme: Scheme) -> bool:
        return scheme.standby == "cold"

    def loss(self, scheme: Scheme, pools: Pools) -> Floats:
        from scipy.special import gammainc, gammaincc

        fatal, mean = pools.units - pools.required + 1, pools.required * pools.age
        return loss_from(gammaincc(fatal, mean), gammainc(fatal, mean))


MODEL = Cold()
