"""The diagram that designs are evaluated on. Each part has its own, and no node is repeated."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from problems.arrays import Floats, Ints
from problems.losses import loss_from, tails
from problems.structure.diagram import DOWN, UP, DiagramBuilder, F, Logic, TangledError
from problems.structure.ordering import orders
from problems.structure.parts import parts_of, regrouped
from problems.structure.tree import Node, bottom_up, children_of

SMALL_STEPS = 20_000  # past this, importing OxiDD is quicker than going on in Python
# The nodes allowed while building, and how many orders get them: those that came furthest before.
ROUNDS = ((2**19, 5), (2**21, 2), (2**22, 1))
MOST_NODES = 2_000_000
MOST_VALUES = 8_000_000  # nodes × cases at a time

Order = tuple[Node, ...]


class Level(NamedTuple):
    """The nodes that ask whether one module or part works."""

    asks: int  # the node that stands for it
    nodes: slice
    failed: Ints
    working: Ints


@dataclass(frozen=True)
class Reduced:
    """Nodes are DOWN, UP, one for each of the variables, and then those of the levels in turn."""

    variables: list[int]  # modules
    levels: list[Level]  # each leads only to earlier nodes
    root: int
    size: int

    def loss(self, losses: Floats) -> Floats:
        """From a row per variable. Each tail is a sum of products, and so keeps its precision."""
        cases = losses.shape[1]
        if cases > max(1, MOST_VALUES // self.size):
            return np.concatenate([self.loss(half) for half in np.array_split(losses, 2, axis=1)])
        chances = np.empty((self.size, 2, cases))
        chances[:2] = np.eye(2)[:, :, None]
        modules = chances[2 : 2 + len(self.variables)]
        modules[:, UP], modules[:, DOWN] = tails(losses)
        for asks, nodes, failed, working in self.levels:
            if_up, if_down = chances.take(working, axis=0), chances.take(failed, axis=0)
            if_up *= chances[asks, UP]
            if_down *= chances[asks, DOWN]
            np.add(if_up, if_down, out=chances[nodes])
        return loss_from(chances[self.root, UP], chances[self.root, DOWN])


def reduced(root: Node, modules: list[int]) -> Reduced:
    root = regrouped(root)
    candidates = _orders_of_parts(root)
    first = next(candidates)
    with suppress(TangledError, RecursionError):
        return _read(DiagramBuilder(first, SMALL_STEPS), first, root, modules)

    from problems.structure.large import LargeBuilder

    progress = dict.fromkeys([first, *candidates], 0)
    for most_nodes, tries in ROUNDS:
        for order in sorted(progress, key=lambda order: -progress[order])[:tries]:
            builder = LargeBuilder(order, most_nodes)
            with suppress(TangledError):
                return _read(builder, order, root, modules)
            progress[order] = builder.steps
            del builder  # before the next takes its memory
    with suppress(TangledError, RecursionError):  # for wide graphs, which OxiDD is not given
        *_, typed = progress
        return _read(DiagramBuilder(typed), typed, root, modules)
    raise TangledError(
        f"structure: is too tangled: its diagram passes the limit of {MOST_NODES:,} nodes, "
        "or the limit on the work of building it"
    )


def _orders_of_parts(root: Node) -> Iterator[Order]:
    """Parts share no variables, so putting the outer ones first changes no diagram."""
    parts, nesting = parts_of(root), {root: 0}
    for node in reversed(bottom_up(root)):
        nesting |= dict.fromkeys(children_of(node), nesting[node] + (node in parts))
    for order in orders(root):
        yield tuple(sorted(filter(parts.__contains__, order), key=nesting.__getitem__))


def _read(logic: Logic[F], order: Order, root: Node, modules: list[int]) -> Reduced:
    """A part comes before what is inside it in `order`, and so after it in the levels."""
    functions = {part: logic.inside(part) for part in order[::-1] if not isinstance(part, int)}
    if any(logic.is_larger(function, MOST_NODES) for function in functions.values()):
        raise TangledError
    found = {logic.down: DOWN, logic.up: UP}
    for function in functions.values():
        found.setdefault(function, len(found))
    queue, rows = list(found)[2:], list[int]()
    for function in queue:
        level, failed, working = logic.top(function)
        rows.append(level)
        for end in (failed, working):
            number = found.setdefault(end, len(queue) + 2)
            rows.append(number)
            if number == len(queue) + 2:
                queue.append(end)
        if len(queue) > MOST_NODES:
            raise TangledError

    table = np.array(rows, dtype=int).reshape(-1, 3)
    deepest_first, first = np.argsort(-table[:, 0], kind="stable"), 2 + len(modules)
    number_of = np.arange(2 + len(table))
    number_of[2 + deepest_first] = first + np.arange(len(table))
    table = table[deepest_first]
    node_of: dict[Node, int] = {module: 2 + row for row, module in enumerate(modules)}
    node_of |= {part: int(number_of[found[function]]) for part, function in functions.items()}
    starts = np.flatnonzero(np.diff(table[:, 0], prepend=-1)).tolist()
    levels = [
        Level(
            node_of[order[table[start, 0]]],
            slice(first + start, first + end),
            number_of[table[start:end, 1]],
            number_of[table[start:end, 2]],
        )
        for start, end in pairwise([*starts, len(table)])
    ]
    return Reduced(modules, levels, node_of[root], first + len(table))
