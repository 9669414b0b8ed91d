"""The life of one powered unit."""

import numpy as np

from problems.arrays import Floats
from problems.losses import WORST_LOSS, loss_from
from problems.models.model import Refusals
from problems.models.scheme import Scheme

REFUSES: Refusals = {
    (life,): ("scheme: warm", "repair_rate", "common_cause", "duty_cycle", "fleet.spare")
    for life in ("weibull", "erlang")
}


def hazard(scheme: Scheme, aged: Floats) -> Floats:
    """−ln R of one powered unit."""
    if scheme.life == "weibull":
        with np.errstate(over="ignore"):
            return (aged**scheme.shape).clip(max=WORST_LOSS)
    if scheme.life == "erlang":
        from scipy.special import gammainc, gammaincc

        return loss_from(gammaincc(scheme.shape, aged), gammainc(scheme.shape, aged))
    return aged
