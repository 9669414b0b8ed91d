"""From pools to a module: groups, switch, common cause, voter, fleet, tests, an uncertain rate."""

from functools import partial
from typing import Literal

import numpy as np

from problems.arrays import Floats
from problems.losses import WORST_LOSS, loss_from, tails
from problems.models import model
from problems.models.arithmetic.counts import repeated
from problems.models.around import proof_tests, uncertainty
from problems.models.around.fleet import fleet_loss
from problems.models.lives import hazard
from problems.models.model import Pool, PoolLoss, Pools
from problems.models.pools import repairable
from problems.models.registry import model_for
from problems.models.scheme import Scheme

MOST_COUNTED_CHANNELS = 200
EFFORT_OF_A_CHAIN = 20_000
POINTS_OF_AN_AVERAGE = 100

# `floor` is a loss that no further spares go below. `optimistic` is the other bound, where there
# are only bounds.
Figure = Literal["loss", "floor", "optimistic"]


def module_loss(scheme: Scheme, pools: Pools, figure: Figure = "loss") -> Floats:
    loss_of: PoolLoss = partial(_assembled, scheme, figure=figure)
    if scheme.interval:
        loss_of = partial(proof_tests.with_tests, loss_of, scheme)
    if scheme.life.uncertainty:
        loss_of = partial(uncertainty.mean_over_rates, loss_of, scheme)
    return loss_of(pools)


def _assembled(scheme: Scheme, pools: Pools, figure: Figure) -> Floats:
    if pools.stress is not None and not _stresses_hazard(scheme):
        shape = scheme.life.shape if scheme.life.kind == "weibull" else 1
        pools = pools._replace(
            age=pools.age * np.exp((np.log(pools.stress) / shape).clip(max=200)), stress=None
        )
    if scheme.policy != "none":
        if figure == "floor":
            return np.zeros(len(pools.age))
        return fleet_loss(scheme, pools, optimistic=figure == "optimistic")
    loss = _groups_loss(scheme, pools, figure)
    if scheme.switch_loss:
        bare = _groups_loss(scheme._replace(reach=None), pools._replace(units=pools.required))
        holds, fails = tails(scheme.switch_loss * pools.elapsed)
        both = zip(tails(loss), tails(bare), strict=True)
        loss = loss_from(*(holds * switched + fails * alone for switched, alone in both))
    if scheme.common_cause or scheme.voter_loss:
        loss = loss + _in_series(scheme, pools)
    return np.minimum(loss * scheme.satellites, WORST_LOSS)


def channels_lost(scheme: Scheme, pool: Pool, elapsed: Floats) -> Floats | None:
    """A row per time: the chances that 0, 1, ... all channels are lost, on one satellite."""
    countable = max(pool.required, pool.spares // scheme.groups) <= MOST_COUNTED_CHANNELS
    is_wrapped = scheme.interval or scheme.life.uncertainty
    if is_wrapped or not countable or not model_for(scheme).counts_channels(scheme):
        return None
    lost = _lost(scheme, pool, elapsed, pool.required)
    if scheme.switch_loss:
        bare = scheme._replace(reach=None), pool._replace(units=pool.required)
        holds, fails = tails(scheme.switch_loss * elapsed[:, None])
        lost = holds * lost + fails * _lost(*bare, elapsed, pool.required)
    return with_series_loss(lost, _in_series(scheme, _over_time(pool, elapsed)))


def with_series_loss(lost: Floats, loss: Floats) -> Floats:
    """Channels lost, where something in series can take them all."""
    alive, dead = tails(loss)
    lost = lost * alive[:, None]
    lost[:, -1] += dead
    return lost


def is_batched(scheme: Scheme) -> bool:
    return model_for(scheme).batched and not scheme.tolerate and scheme.policy == "none"


def effort(scheme: Scheme) -> float:
    """Roughly the work of assessing one pool, where that of a closed form in a batch is 1."""
    is_averaged = scheme.life.uncertainty, scheme.interval and scheme.measure == "availability"
    points = POINTS_OF_AN_AVERAGE ** sum(map(bool, is_averaged))
    return float(points if is_batched(scheme) else points * EFFORT_OF_A_CHAIN)


def gains_linger(scheme: Scheme) -> bool:
    """An uncertain rate has a long tail, and busy crews a floor that spares only come near."""
    has_few_crews = scheme.question == "long run" and scheme.crews < np.inf
    return bool(scheme.life.uncertainty) or has_few_crews


def always_gains(scheme: Scheme) -> bool:
    """Whether no spare adds to the loss, and the model has a closed form for any number of them."""
    adds_risk = scheme.standby == "hot" and scheme.missed and not scheme.latent
    return (
        is_batched(scheme)
        and not adds_risk
        and not (scheme.mixed or scheme.interval or scheme.life.uncertainty)
        and scheme.question == "first failure"
        and most_spares(scheme) >= model.MOST_UNITS
    )


def most_spares(scheme: Scheme) -> int:
    """The most that the models take, over all groups."""
    most = model_for(scheme).most_spares(scheme)
    if scheme.policy != "none":
        most = min(most, repairable.MOST_SPARES)
    if scheme.life.uncertainty:
        most = min(most, uncertainty.MOST_SPARES)
    if scheme.interval and scheme.measure == "availability":
        most = min(most, proof_tests.MOST_SPARES)
    return scheme.groups * most


def check_size(scheme: Scheme, required: int, spares: int) -> None:
    model_for(scheme).check(scheme, required)
    if spares > most_spares(scheme):
        raise ValueError(
            f"units: {spares} spares are over this model's limit of {max(most_spares(scheme), 0)}"
        )
    if scheme.tolerate > MOST_COUNTED_CHANNELS:
        raise ValueError(f"tolerate: is over the limit of {MOST_COUNTED_CHANNELS}")
    if scheme.policy != "none" and required > MOST_COUNTED_CHANNELS:
        raise ValueError(f"required: is over the limit of {MOST_COUNTED_CHANNELS} for a fleet")


def _stresses_hazard(scheme: Scheme) -> bool:
    """Else a higher rate is only a faster clock."""
    return scheme.standby == "hot" and scheme.life.kind in ("weibull", "markov", "model")


def _hazard(scheme: Scheme, pools: Pools) -> Floats:
    plain = hazard(scheme.life, pools.aged)
    return plain if pools.stress is None else plain * pools.stress


def _in_series(scheme: Scheme, pools: Pools) -> Floats:
    if scheme.question == "long run":  # a common cause and a voter are repaired like a unit
        return np.asarray(np.log1p(scheme.common_cause * pools.age) + np.log1p(scheme.voter_loss))
    shared = scheme.common_cause * _hazard(scheme, pools) if scheme.common_cause else 0
    loss: Floats = shared + scheme.voter_loss * pools.elapsed
    return loss


def _one_group(scheme: Scheme, pools: Pools) -> Pools:
    """What the model of a pool sees: one group, whose units fail alone."""
    age, elapsed, alone = pools.age, pools.elapsed, 1 - scheme.common_cause
    if scheme.life.kind and scheme.standby == "hot" and not scheme.life.function:
        age, elapsed = np.full(len(age), alone), _hazard(scheme, pools)  # all that counts of it
    elif scheme.common_cause:
        age = age * alone ** (1 / scheme.life.shape)
    return Pools(age, pools.required // scheme.groups, pools.units // scheme.groups, elapsed)


def _groups_loss(scheme: Scheme, pools: Pools, figure: Figure = "loss") -> Floats:
    group, pool_model = _one_group(scheme, pools), model_for(scheme)
    if scheme.tolerate and figure != "floor":
        loss: Floats = np.empty(len(pools.age))
        for pool, rows in group.each():
            lost = repeated(
                pool_model.lost(scheme, pool, group.elapsed[rows], scheme.tolerate + 1),
                scheme.groups,
            )
            loss[rows] = loss_from(lost[:, :-1].sum(axis=1), lost[:, -1])
        return loss
    loss = scheme.groups * (pool_model.floor if figure == "floor" else pool_model.loss)(
        scheme, group
    )
    # The user's function has no rate to raise, so a stress raises its loss.
    return loss * pools.stress if scheme.life.function and pools.stress is not None else loss


def _lost(scheme: Scheme, pool: Pool, elapsed: Floats, most: int) -> Floats:
    group = _one_group(scheme, _over_time(pool, elapsed))
    one = Pool(float(group.age[0]), int(group.required[0]), int(group.units[0]))
    return repeated(model_for(scheme).lost(scheme, one, group.elapsed, most), scheme.groups)


def _over_time(pool: Pool, elapsed: Floats) -> Pools:
    age, required, units = (np.full(len(elapsed), value) for value in pool)
    return Pools(age, required, units, elapsed)
