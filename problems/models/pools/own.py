import math
from numbers import Real

import numpy as np

from problems.arrays import Floats
from problems.errors import ProblemError, shown
from problems.losses import loss_from, tails
from problems.models.model import Model, Pool
from problems.models.scheme import Scheme
from problems.models.support import ASSEMBLY, Support
from problems.tolerances import FEW_ROUNDINGS

MOST_SPARES = 10_000
FAR_FUTURE = 1e3  # missions: only a mean life looks so far, where formulas overflow

SUPPORTS = [
    Support(
        of=("model",),
        fields=("test_interval", *ASSEMBLY, "demand", "fleet"),
        instead="make that part of the function",
    ),
]


class Own(Model):
    """The user's function (required, units, hours) → unreliability. Nothing is assumed of it."""

    question = "own"

    def handles(self, scheme: Scheme) -> bool:
        return True

    def lost(self, scheme: Scheme, pool: Pool, elapsed: Floats, most: int) -> Floats:
        down = np.array([_asked(scheme, pool, time) for time in elapsed.tolist()])
        if scheme.life.factor != 1:
            return np.column_stack(tails(scheme.life.factor * loss_from(1 - down, down)))
        return np.column_stack((1 - down, down))

    def most_spares(self, scheme: Scheme) -> int:
        return MOST_SPARES

    def counts_channels(self, scheme: Scheme) -> bool:
        return False


def _asked(scheme: Scheme, pool: Pool, elapsed: float) -> float:
    assert scheme.life.function is not None
    hours = pool.age * elapsed
    where = (
        f"{scheme.life.place}: model: at required={pool.required}, units={pool.units}, "
        f"hours={hours:g}"
    )
    try:
        value = scheme.life.function(pool.required, pool.units, hours)
    except Exception as error:
        if isinstance(error, OverflowError) and elapsed > FAR_FUTURE:
            return 1.0
        raise ProblemError(f"{where}, it raised {error!r}") from error
    is_number: bool = isinstance(value, Real) and not isinstance(value, bool)
    if is_number and elapsed > FAR_FUTURE and math.isnan(value):
        return 1.0
    # A formula may pass 0 or 1 by its rounding.
    if not (is_number and -FEW_ROUNDINGS <= value <= 1 + FEW_ROUNDINGS):
        raise ProblemError(
            f"{where}, it gave {shown(value)}, which is no unreliability from 0 to 1"
        )
    return min(max(float(value), 0.0), 1.0)


MODEL = Own()
