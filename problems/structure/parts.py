"""Parts: blocks that share no module with the rest, and so can each stand as one variable."""

from collections import defaultdict

from problems.structure.tree import Gate, Graph, Node, bottom_up, children_of, with_children


def parents_in(nodes: list[Node]) -> dict[Node, list[Node]]:
    """A parent is listed as often as it holds the child."""
    parents: dict[Node, list[Node]] = {node: [] for node in nodes}
    for node in nodes:
        for child in children_of(node):
            if child in parents:
                parents[child].append(node)
    return parents


def parts_of(root: Node) -> set[Node]:
    """By the dates of a walk: all visits to what is inside a part fall within its first visit."""
    entered: dict[Node, int] = {}
    left: dict[Node, int] = {}
    last_met: dict[Node, int] = {}
    clock = 0

    def visit(node: Node) -> None:
        nonlocal clock
        clock += 1
        last_met[node] = clock
        if node not in entered:
            entered[node] = clock
            for child in children_of(node):
                visit(child)
            left[node] = clock

    visit(root)
    earliest, latest, parts = dict(entered), dict(last_met), set[Node]()
    for node in left:  # children first
        children = children_of(node)
        first = min((earliest[child] for child in children), default=entered[node])
        last = max((latest[child] for child in children), default=entered[node])
        if entered[node] <= first and last <= left[node]:
            parts.add(node)
        earliest[node], latest[node] = min(first, entered[node]), max(last, last_met[node])
    return parts


def regrouped(root: Node) -> Node:
    """The same function with more parts, which makes its diagram smaller."""
    return _with_siblings_joined(_flattened(root))


def _kind(node: Node) -> str | None:
    if not isinstance(node, Gate):
        return None
    return "series" if node.needed == len(node.children) else {1: "parallel"}.get(node.needed)


def _gate(kind: str, children: list[Node]) -> Node:
    distinct = tuple(dict.fromkeys(children))
    if len(distinct) == 1:
        return distinct[0]
    return Gate(len(distinct) if kind == "series" else 1, distinct)


def _remade(node: Node, new: dict[Node, Node]) -> Node:
    if isinstance(node, Gate):
        return Gate(node.needed, tuple(new[child] for child in node.children))
    return with_children(node, new.__getitem__) if isinstance(node, Graph) else node


def _flattened(root: Node) -> Node:
    """A series that stands only in another series is merged into it, and so is a parallel."""
    nodes, new = bottom_up(root), dict[Node, Node]()
    parents = parents_in(nodes)
    for node in nodes:
        if kind := _kind(node):
            children: list[Node] = []
            for child in children_of(node):
                merges = _kind(new[child]) == kind and len(parents[child]) == 1
                children += children_of(new[child]) if merges else [new[child]]
            new[node] = _gate(kind, children)
        else:
            new[node] = _remade(node, new)
    return new[root]


def _with_siblings_joined(root: Node) -> Node:
    """Parts that are always found together, in gates of one kind, become one part."""
    nodes, parts = bottom_up(root), parts_of(root)
    parents = parents_in(nodes)
    siblings: dict[tuple[Node, ...], list[Node]] = defaultdict(list)
    for node in nodes:
        if node in parts and {*map(_kind, parents[node])} in ({"series"}, {"parallel"}):
            siblings[tuple(parents[node])].append(node)
    groups = {member: members for members in siblings.values() for member in members}
    new: dict[Node, Node] = {}
    joined: dict[Node, Node] = {}
    for node in nodes:
        if kind := _kind(node):
            for child in children_of(node):
                if child in groups and child not in joined:
                    group = _gate(kind, [new[member] for member in groups[child]])
                    joined |= dict.fromkeys(groups[child], group)
            new[node] = _gate(kind, [joined.get(child, new[child]) for child in children_of(node)])
        else:
            new[node] = _remade(node, new)
    return new[root]
