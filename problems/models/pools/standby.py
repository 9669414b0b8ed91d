import numpy as np

from problems.arrays import Floats
from problems.clock import off_the_clock
from problems.losses import loss_from
from problems.models.model import MOST_UNITS, Pools
from problems.models.pools.repairable import FailureChain, needs_chain
from problems.models.scheme import Scheme
from problems.models.support import ASSEMBLY, LONG_RUN, REPAIR, STANDBY, UNCERTAIN, Support
from problems.tolerances import LEAST_DORMANT_RATIO

SUPPORTS = [
    Support(
        of=STANDBY,
        fields=(
            *(*REPAIR, "test_interval", LONG_RUN, *UNCERTAIN, "weibull", "erlang", "coverage"),
            *(*ASSEMBLY, "common_cause", "duty_cycle", "tolerate", "reach", "mixing"),
            *("fleet", "fleet.spare"),
        ),
        instead="use scheme: hot",
    ),
]


class Standby(FailureChain):
    """The chain of k powered units and s cold or warm spares without repair, in closed form.

    Cold: failures are a Poisson stream of mean kλt, and the pool is up while there are at most s.
    Warm, with dormant ratio r: the unreliability is I_x(s + 1, k / r) at x = 1 − exp(−rλt).
    Coverage c thins the stream to ck, and multiplies R by exp(−(1 − c)kλt).
    """

    batched = True

    def handles(self, scheme: Scheme) -> bool:
        plain = scheme.life.kind is None and scheme.reach is None
        return plain and scheme.standby != "hot" and not needs_chain(scheme)

    def loss(self, scheme: Scheme, pools: Pools) -> Floats:
        with off_the_clock():
            from scipy.special import betainc, betaincc, gammainc, gammaincc

        fatal, covered = pools.units - pools.required + 1, pools.required * (1 - scheme.missed)
        if not covered.all():
            return self.floor(scheme, pools)
        if scheme.dormant < LEAST_DORMANT_RATIO:
            chances = gammaincc(fatal, covered * pools.aged), gammainc(fatal, covered * pools.aged)
        else:
            weight, asleep = covered / scheme.dormant, scheme.dormant * pools.aged
            x = -np.expm1(-asleep)
            # Each form is given its small argument, which is the precise one.
            early, rest = x < 0.5, np.exp(-asleep)
            chances = (
                np.where(early, betaincc(fatal, weight, x), betainc(weight, fatal, rest)),
                np.where(early, betainc(fatal, weight, x), betaincc(weight, fatal, rest)),
            )
        return self.floor(scheme, pools) + loss_from(*chances)

    def floor(self, scheme: Scheme, pools: Pools) -> Floats:
        floor: Floats = scheme.missed * pools.required * pools.aged
        return floor

    def most_spares(self, scheme: Scheme) -> int:
        if scheme.tolerate or scheme.policy != "none":  # these count channels, by the chain
            return super().most_spares(scheme)
        return MOST_UNITS


MODEL = Standby()
