"""The cheapest pair of states, one from each table, that fits the limits together.

A pair is passed over only if its reduced costs add up to more than the allowance, so that it costs
more than the ceiling or the best pair so far; or if its front state has a partner that fits and
costs no more.
"""

import numpy as np

from problems.arrays import Floats, Ints
from solvers.deadline import Deadline
from solvers.series.core import Core

FEW_PAIRS = 20_000
BLOCK = 1024
QUERIES = 4096

Pair = tuple[int, int]


def best_pair(front: Floats, back: Floats, core: Core, deadline: Deadline) -> Pair | None:
    """Misses no pair that costs up to the core's ceiling, unless the deadline expires."""
    room = core.limits[:, None] - front[1:-1]
    if len(room) == 1:
        return _by_sorting(front[0], room[0], back[0], back[1])
    if not len(room) or front.shape[1] * back.shape[1] <= FEW_PAIRS:
        return _by_trying_all(front[0], room, back[0], back[1:-1])
    return _by_blocks(front, room, back, core, deadline)


def _by_trying_all(
    costs: Floats, room: Floats, other_costs: Floats, weights: Floats
) -> Pair | None:
    fits = (weights[:, None, :] <= room[:, :, None]).all(axis=0)
    totals = np.where(fits, costs[:, None] + other_costs, np.inf)
    return divmod(int(totals.argmin()), len(other_costs)) if fits.any() else None


def _by_blocks(
    front: Floats, room: Floats, back: Floats, core: Core, deadline: Deadline
) -> Pair | None:
    """In order of reduced cost, each block of the back table concerns fewer of the front's states.

    A block is sorted by cost, so the first of its states that fits a front state is the cheapest.
    """
    best, pair, allowance = np.inf, None, core.allowance
    mine, theirs = front[-1].argsort(), back[-1].argsort()
    ranks, fitting = _as_ranks(back[1:-1], room.take(mine, axis=1))
    reduced = front[-1, mine]
    for start in range(0, len(theirs), BLOCK):
        block = theirs[start : start + BLOCK]
        concerned = int(reduced.searchsorted(allowance - back[-1, block[0]], side="right"))
        if not concerned or deadline.expired():
            break
        block = block[back[0, block].argsort()]
        queries, partners = _first_fitting(
            ranks.take(block, axis=1), fitting[:, :concerned], len(theirs)
        )
        costs = front[0, mine[queries]] + back[0, block[partners]]
        if costs.min(initial=np.inf) < best:
            place = costs.argmin()
            best, pair = (
                float(costs[place]),
                (int(mine[queries[place]]), int(block[partners[place]])),
            )
            allowance = core.allowance - max(core.ceiling - best, 0)
    return pair


def _by_sorting(costs: Floats, room: Floats, other_costs: Floats, weights: Floats) -> Pair | None:
    """With one limit, the states that fit in any room are the lightest so many."""
    order = weights.argsort()
    cheapest = np.concatenate(([np.inf], np.minimum.accumulate(other_costs[order])))
    fitting = weights[order].searchsorted(room, side="right")
    mine = int((costs + cheapest[fitting]).argmin())
    if not fitting[mine]:
        return None
    return mine, int(order[other_costs[order[: fitting[mine]]].argmin()])


def _as_ranks(weights: Floats, room: Floats) -> tuple[Ints, Ints]:
    """In each row, a weight fits in a room just if its rank is under the room's."""
    ranks, fitting = np.empty(weights.shape, np.intp), np.empty(room.shape, np.intp)
    for row, (values, most) in enumerate(zip(weights, room, strict=True)):
        order, by_room = values.argsort(), most.argsort()  # sorted ones are searched faster
        ranks[row, order] = np.arange(len(order))
        fitting[row, by_room] = values[order].searchsorted(most[by_room], side="right")
    return ranks, fitting


def _first_fitting(weights: Ints, room: Ints, ranks: int) -> tuple[Ints, Ints]:
    """The columns of `room` that some column of `weights` fits in, and the first that does.

    Both are given as ranks, of which there are so many.
    The states that fit in one weight are a set of bits, so 64 are compared in one step.
    """
    size = weights.shape[1]
    orders = weights.argsort(axis=1)
    lightest = np.zeros((len(weights), size + 1, -(-size // 64)), dtype=np.uint64)
    bits = np.uint64(1) << (orders % 64).astype(np.uint64)
    lightest[np.arange(len(weights))[:, None], np.arange(1, size + 1), orders // 64] = bits
    np.bitwise_or.accumulate(lightest, axis=1, out=lightest)
    runs = np.diff(np.take_along_axis(weights, orders, axis=1), prepend=-1, append=ranks)
    counts = [np.arange(size + 1, dtype=np.int16).repeat(each) for each in runs]  # by room
    queries, partners = [], []
    for start in range(0, room.shape[1], QUERIES):
        sets = (
            table.take(count.take(most[start : start + QUERIES]), axis=0)
            for table, count, most in zip(lightest, counts, room, strict=True)
        )
        fitting = next(sets)
        for other in sets:
            fitting &= other
        word = (fitting != 0).argmax(axis=1)
        first = fitting[np.arange(len(word)), word]
        found = first.nonzero()[0]
        lowest_bit = np.bitwise_count(first[found] ^ (first[found] - np.uint64(1))) - 1
        queries.append(start + found)
        partners.append(64 * word[found] + lowest_bit)
    return np.concatenate(queries), np.concatenate(partners)
