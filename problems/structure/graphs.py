"""The frontier method: go through a graph, keeping only how the nodes at the edge are joined.

The frontier is the nodes that have been passed, but still have links to come.
"""

import heapq
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from problems.structure.tree import Graph, Link, Node

MOST_STATES = 300_000
MOST_STATES_A_STEP = 10_000


class GraphStep(NamedTuple):
    """A node of the graph, or a link back from it."""

    block: Node | None
    node: str
    arcs: tuple[tuple[str, str], ...] = ()  # of a link: one, or two if it leads both ways


class State(NamedTuple):
    """Sets of working frontier nodes, as bits."""

    fed: int  # reached from the source
    drained: int  # leading to the sink
    reach: tuple[int, ...]  # for each of the others, those of the others that it leads to


def links_downstream(graph: Graph) -> list[Link] | None:
    """Each before all that it leads to, which needs no frontier. None if there is a loop."""
    sorter = TopologicalSorter[str]()
    for start, end, _ in graph.links:
        sorter.add(end, start)
    try:
        place = {name: number for number, name in enumerate(sorter.static_order())}
    except CycleError:
        return None
    return sorted(graph.links, key=lambda link: place[link.start])


@lru_cache(maxsize=16)
def steps_of(graph: Graph) -> list[GraphStep]:
    """In an order that keeps the frontier short."""
    neighbours: dict[str, dict[str, None]] = {}
    for start, end, _ in graph.links:
        neighbours.setdefault(start, {})[end] = neighbours.setdefault(end, {})[start] = None
    sweeps = [
        _sweep(neighbours, first, by_distance)
        for first in (graph.source, graph.sink)
        for by_distance in (False, True)
    ]
    _, order = min(sweeps, key=lambda sweep: sweep[0])
    place = {name: number for number, name in enumerate(order)}
    back: dict[str, dict[tuple[int, Node | None], list[tuple[str, str]]]] = {n: {} for n in order}
    for start, end, block in graph.links:
        earlier, later = sorted((start, end), key=place.__getitem__)
        back[later].setdefault((place[earlier], block), []).append((start, end))
    steps = []
    for name in order:
        steps.append(GraphStep(graph.nodes.get(name), name))
        for (_, block), arcs in sorted(back[name].items(), key=lambda link: link[0][0]):
            steps.append(GraphStep(block, name, tuple(arcs)))
    return steps


def _sweep(
    neighbours: dict[str, dict[str, None]], first: str, by_distance: bool
) -> tuple[int, list[str]]:
    """A guess at the states, and the order. Next is the node that adds least to the frontier."""
    distance, queue = {first: 0}, [first]
    for name in queue:
        for other in neighbours[name]:
            if other not in distance:
                distance[other] = distance[name] + 1
                queue.append(other)
    rank = {name: number for number, name in enumerate(queue)}
    waiting = {name: set(others) - {name} for name, others in neighbours.items()}
    closes = dict.fromkeys(neighbours, 0)  # the frontier nodes that wait only for this one

    def priority(name: str) -> tuple[int, ...]:
        growth = bool(waiting[name]) - closes[name]
        passed = len(neighbours[name]) - len(waiting[name])
        return distance[name] * by_distance, growth, -passed, rank[name]

    order: dict[str, None] = {}
    heap, frontier, states = [(priority(first), first)], 0, 0
    while heap:
        _, name = heapq.heappop(heap)
        if name in order:  # priorities only improve, so this entry is an old one
            continue
        order[name] = None
        frontier += bool(waiting[name]) - closes[name]
        states += 3**frontier
        touched = set(waiting[name])
        for other in neighbours[name]:
            waiting[other].discard(name)
        for other in {name, *neighbours[name]}:
            if other in order and len(waiting[other]) == 1:
                (last,) = waiting[other]
                closes[last] += 1
                touched.add(last)
        for other in touched:
            heapq.heappush(heap, (priority(other), other))
    return states, list(order)


@lru_cache(maxsize=8)
def branches_of(graph: Graph) -> list[list[tuple[int, int]]] | None:
    """For each step, where each state leads if its block has failed, and if not.

    States 0 and 1 are down and up, and the first is 2. None if there are too many.
    """
    steps = steps_of(graph)
    last_step = {
        name: number
        for number, step in enumerate(steps)
        for names in ((step.node,), *step.arcs)
        for name in names
    }
    slots: dict[str, int] = {}
    passed: set[str] = set()
    states, branches, count = [State(0, 0, ())], [], 0
    for number, step in enumerate(steps):
        if not step.arcs:
            slots[step.node] = min(set(range(len(slots) + 1)) - set(slots.values()))
            passed.add(step.node)
        slot, arcs = slots[step.node], [(slots[start], slots[end]) for start, end in step.arcs]
        slots = {name: each for name, each in slots.items() if last_step[name] > number}
        kept = sum(1 << each for each in slots.values())
        places: dict[State | int, int] = {0: 0, 1: 1}
        level = [(0, 0), (1, 1)]
        for state in states:
            working = _linked(state, arcs) if arcs else _entered(state, slot, step.node, graph)
            ends = [
                places.setdefault(_settled(after, kept, passed, graph), len(places))
                for after in ((working,) if step.block is None else (state, working))
            ]
            level.append((ends[0], ends[-1]))
        states = [each for each in places if isinstance(each, State)]
        branches.append(level)
        if (count := count + len(states)) > MOST_STATES or len(states) > MOST_STATES_A_STEP:
            return None
    return branches


def _settled(state: State, kept: int, passed: set[str], graph: Graph) -> State | int:
    """1 if the source has met the sink, and 0 if it no longer can; else the state of `kept`."""
    if state.fed & state.drained:
        return 1
    fed, drained = state.fed & kept, state.drained & kept
    if (graph.source in passed and not fed) or (graph.sink in passed and not drained):
        return 0
    others = kept & ~(fed | drained)
    reach = (to & others if to and others >> n & 1 else 0 for n, to in enumerate(state.reach))
    return State(fed, drained, tuple(reach))


def _entered(state: State, slot: int, name: str, graph: Graph) -> State:
    """With a new node that works."""
    if name == graph.source:
        return state._replace(fed=1 << slot)
    if name == graph.sink:
        return state._replace(drained=1 << slot)
    reach = [*state.reach, *[0] * (slot + 1 - len(state.reach))]
    reach[slot] = 1 << slot
    return State(state.fed, state.drained, tuple(reach))


def _linked(state: State, arcs: list[tuple[int, int]]) -> State:
    """With a new link that works."""
    fed, drained, reach = state
    for start, end in arcs:
        onward = reach[end] if end < len(reach) else 0
        if fed >> start & 1:
            fed |= onward | (drained & 1 << end)
        elif drained >> end & 1:
            drained |= sum(1 << n for n, to in enumerate(reach) if to >> start & 1)
        else:
            reach = tuple(to | onward if to >> start & 1 else to for to in reach)
    return State(fed, drained, reach)
