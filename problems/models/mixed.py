"""Pools of units of several kinds. `hazard` and `mix` have a row per pool, a column per kind."""

import math

import numpy as np

from problems.arrays import Floats, Ints
from problems.losses import loss_from, tails
from problems.models.arithmetic.chain import EXTRA_TERMS, transient
from problems.models.arithmetic.counts import add, at_least, binomial
from problems.models.support import AGEING, COLD, COVERAGE, LONG_RUN, REPAIR, UNCERTAIN, Support
from problems.tolerances import LEAST_DIVISOR, TOLERANCE

MOST_OUTPUT_LEVELS = 2_000
FEW_JUMPS = 40  # expected of the quickest kind in a mission; past this, cold mixes go one by one

_PICK_ONE = "let the solver pick one option, without mixing"
_OF_ANY_MIX = (LONG_RUN, "voter", "duty_cycle")
SUPPORTS = [
    Support(
        of=("mixing",),
        fields=(*_OF_ANY_MIX, COLD, *AGEING, "age", "markov", "availability", "demand"),
        instead=_PICK_ONE,
    ),
    Support(of=("mixing",), under=(COLD,), fields=_OF_ANY_MIX, instead=_PICK_ONE),
    Support(
        of=("demand",),
        fields=(
            *(*REPAIR, "test_interval", LONG_RUN, *UNCERTAIN, *AGEING, "age", "markov"),
            *("availability", "model", *COVERAGE, "switch", "voter", "common_cause"),
            *("duty_cycle", "mixing", "fleet", "fleet.spare"),
        ),
        instead="give required in its place",
    ),
]


def mixed_loss(hazard: Floats, mix: Ints, required: Ints) -> Floats:
    """Hot: up while at least k units work, whatever their kind."""
    loss = np.empty(len(mix))
    for needed in range(required.min(), required.max() + 1):
        rows = required == needed
        counts = working(hazard[rows], mix[rows], needed)
        loss[rows] = loss_from(counts[:, -1], counts[:, :-1].sum(axis=1))
    return loss


def working(hazard: Floats, mix: Ints, most: int) -> Floats:
    """The chances that 0, 1, ... and `most` or more units work."""
    up, down = tails(hazard)
    if most == 1:
        return np.column_stack(tails((loss_from(down, up) * mix).sum(axis=1)))
    total: Floats = np.eye(1, most + 1)
    for kind in range(mix.shape[1]):
        column = slice(kind, kind + 1)
        counts = binomial(mix[:, column], up[:, column], down[:, column], np.arange(most + 1))
        counts[:, most] = at_least(most, mix[:, kind], up[:, kind])
        total = add(total, counts)
    return total


def cold_mixed_loss(hazard: Floats, mix: Ints) -> Floats:
    """One unit works at a time, so their lives add up, in whatever order they are used."""
    stages = np.arange(mix.sum(axis=1).max())
    kind = (stages[:, None] >= mix.cumsum(axis=1)[:, None, :]).sum(axis=2)
    rates = np.take_along_axis(np.column_stack((hazard, np.zeros(len(mix)))), kind, axis=1)
    units, loss = mix.sum(axis=1), np.empty(len(mix))
    quick = rates.max(axis=1) <= FEW_JUMPS
    if quick.any():
        loss[quick] = _in_turn(rates[quick], units[quick])
    for row in np.flatnonzero(~quick):
        states = transient(np.diag(rates[row, : units[row]], 1), np.ones(1), depth=units[row])[0]
        loss[row] = loss_from(states[:-1].sum(), states[-1])
    return loss


def _in_turn(rates: Floats, units: Ints) -> Floats:
    """Many chains at once, uniformised: a Poisson count of jumps, of which some move on a stage."""
    fastest = np.maximum(rates.max(axis=1, keepdims=True), LEAST_DIVISOR)
    moves = np.column_stack((rates / fastest, np.zeros(len(rates))))
    term = np.eye(1, moves.shape[1]) * np.exp(-fastest)
    states = term.copy()
    for jumps in range(
        1, moves.shape[1] + EXTRA_TERMS + int(fastest.max() + 8 * fastest.max() ** 0.5)
    ):
        moved = term * moves
        term = term * (1 - moves)
        term[:, 1:] += moved[:, :-1]
        term *= fastest / jumps
        states += term
    is_up = np.arange(moves.shape[1]) < units[:, None]
    return loss_from((states * is_up).sum(axis=1), (states * ~is_up).sum(axis=1))


def demand_loss(hazard: Floats, mix: Ints, output: Floats) -> Floats:
    """Hot, and up while the working units' outputs meet the demand, which is 1.

    The chances are kept of each total that falls short, and of the demand being met.
    """
    up, down = tails(hazard)
    short, met = {0.0: np.ones(len(mix))}, np.zeros(len(mix))
    for kind in np.flatnonzero(mix.any(axis=0)):
        before, short = short, {}
        counts = np.arange(min(units_for(output[kind]), mix[:, kind].max() + 1))
        chances = binomial(mix[:, kind], up[:, kind], down[:, kind], counts[:, None])
        for total, chance in before.items():
            enough = units_for(output[kind], total)
            met += chance * at_least(enough, mix[:, kind], up[:, kind])
            for count, exactly in enumerate(chances[:enough]):
                level = round(total + count * output[kind], 14)
                short[level] = short.get(level, 0) + chance * exactly
            if len(short) > MOST_OUTPUT_LEVELS:
                raise ValueError(
                    f"output: its mixes have over the limit of {MOST_OUTPUT_LEVELS:,} totals "
                    "under the demand; round the outputs, or lower units.max"
                )
    return loss_from(met, sum(short.values(), np.zeros(len(mix))))


def units_for(output: float, already: float = 0.0) -> int:
    """The fewest units that meet the demand, with outputs as shares of it."""
    return max(math.ceil((1 - TOLERANCE - already) / output), 1)
