"""From pools to a module: lives, groups, tolerated losses, switch, common cause, voter, fleet."""

from typing import Literal

import numpy as np

from problems.arrays import Floats
from problems.losses import WORST_LOSS, loss_from, tails
from problems.models.arithmetic.counts import repeated
from problems.models.fleet import fleet_loss
from problems.models.lives import hazard
from problems.models.model import Pool, Pools
from problems.models.pools import repairable
from problems.models.registry import model_for
from problems.models.scheme import Scheme

MOST_COUNTED_CHANNELS = 200

# `floor` is a loss that no further spares go below. `optimistic` is the other bound, where there
# are only bounds.
Figure = Literal["loss", "floor", "optimistic"]


def module_loss(scheme: Scheme, pools: Pools, figure: Figure = "loss") -> Floats:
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
        loss = loss + _in_series(scheme, pools.age) * pools.elapsed
    return np.minimum(loss * scheme.satellites, WORST_LOSS)


def channels_lost(scheme: Scheme, pool: Pool, elapsed: Floats) -> Floats | None:
    """A row per time: the chances that 0, 1, ... all channels are lost, on one satellite."""
    countable = max(pool.required, pool.spares // scheme.groups) <= MOST_COUNTED_CHANNELS
    if not model_for(scheme).counts_channels(scheme) or not countable:
        return None
    lost = _lost(scheme, pool, elapsed, pool.required)
    if scheme.switch_loss:
        bare = scheme._replace(reach=None), pool._replace(units=pool.required)
        holds, fails = tails(scheme.switch_loss * elapsed[:, None])
        lost = holds * lost + fails * _lost(*bare, elapsed, pool.required)
    return with_series_loss(lost, _in_series(scheme, np.array(pool.age)) * elapsed)


def with_series_loss(lost: Floats, loss: Floats) -> Floats:
    """Channels lost, where something in series can take them all."""
    alive, dead = tails(loss)
    lost = lost * alive[:, None]
    lost[:, -1] += dead
    return lost


def is_batched(scheme: Scheme) -> bool:
    return model_for(scheme).batched and not scheme.tolerate and scheme.policy == "none"


def always_gains(scheme: Scheme) -> bool:
    """Whether no spare adds to the loss, and the model has a closed form for any number of them."""
    adds_risk = scheme.standby == "hot" and scheme.missed and not scheme.latent
    return is_batched(scheme) and not adds_risk and not scheme.mixed


def most_spares(scheme: Scheme) -> int:
    """The most that the models take, over all groups."""
    most = model_for(scheme).most_spares(scheme)
    return scheme.groups * (min(most, repairable.MOST_SPARES) if scheme.policy != "none" else most)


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


def _in_series(scheme: Scheme, age: Floats) -> Floats:
    return scheme.common_cause * age + scheme.voter_loss


def _groups_loss(scheme: Scheme, pools: Pools, figure: Figure = "loss") -> Floats:
    if scheme.tolerate and figure != "floor":
        loss = np.empty(len(pools.age))
        for pool, rows in pools.each():
            lost = _lost(scheme, pool, pools.elapsed[rows], scheme.tolerate + 1)
            loss[rows] = loss_from(lost[:, :-1].sum(axis=1), lost[:, -1])
        return loss
    age, elapsed = pools.age * (1 - scheme.common_cause), pools.elapsed
    if scheme.life and scheme.standby == "hot":  # all that counts of a hot life is its hazard
        age, elapsed = np.ones(len(age)), hazard(scheme, pools.aged)
    group = Pools(age, pools.required // scheme.groups, pools.units // scheme.groups, elapsed)
    model = model_for(scheme)
    return scheme.groups * (model.floor if figure == "floor" else model.loss)(scheme, group)


def _lost(scheme: Scheme, pool: Pool, elapsed: Floats, most: int) -> Floats:
    age = pool.age * (1 - scheme.common_cause)
    if scheme.life and scheme.standby == "hot":
        age, elapsed = 1.0, hazard(scheme, age * elapsed)
    group = Pool(age, pool.required // scheme.groups, pool.units // scheme.groups)
    return repeated(model_for(scheme).lost(scheme, group, elapsed, most), scheme.groups)
