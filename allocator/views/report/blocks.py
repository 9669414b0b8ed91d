"""The block diagram, as plain data for the page to draw."""

from typing import Any

from allocator.results.result import Result
from allocator.views.report.columns import LONGEST_WORD
from problems.schema.problem import Problem
from problems.structure.tree import Gate, Graph, Node, bottom_up, children_of

BOX_WIDTH, BOX_HEIGHT = 124, 44
COLUMN, ROW, NARROW = 156, 66, 46
# Widths in print, in pixels, as the style sheet has them.
PAPER, PRINTED_BOX, LETTER, WIRES, VOTE = 672, 94, 8, 14, 50
MOST_BOXES, MOST_DEPTH = 1000, 45  # of a structure that is drawn


def blocks_of(problem: Problem, result: Result) -> dict[str, Any]:
    def block(node: Node, room: float) -> dict[str, Any]:
        """Its `span` is about how wide it prints, which is within `room` if it can be."""
        if isinstance(node, int):
            module = result.modules[node]
            longest = min(max(map(len, module.name.split())), LONGEST_WORD)
            return {"kind": "module", "module": module, "span": max(PRINTED_BOX, LETTER * longest)}
        if isinstance(node, Graph):
            graph = _laid_out(node, result)
            return {"kind": "graph", **graph, "span": min(graph["width"], room)}
        if node.needed == len(node.children):
            rows = _wrapped([block(each, room - 2 * WIRES) for each in _stages(node)], room - WIRES)
            span = max(sum(each["span"] + WIRES for each in row) for row in rows)
            return {"kind": "series", "rows": rows, "span": span + WIRES * (len(rows) > 1)}
        around = WIRES + VOTE * (node.needed > 1)
        children = [block(each, room - around) for each in node.children]
        span = around + max(each["span"] for each in children)
        return {"kind": "parallel", "needed": node.needed, "children": children, "span": span}

    structure = problem.expanded.structure
    chain: list[Node] = list(range(len(problem.modules)))
    if structure and (reason := _why_not_drawn(structure.root)):
        return {"kind": "text", "text": f"The structure is not drawn, as {reason}."}
    if structure:
        chain = [structure.root, *structure.outside.tolist()]
    return block(Gate(len(chain), tuple(chain)), PAPER)


def _stages(node: Node) -> list[Node]:
    """A series within a series is more of the same one."""
    if isinstance(node, Gate) and node.needed == len(node.children):
        return [stage for child in node.children for stage in _stages(child)]
    return [node]


def _wrapped(stages: list[dict[str, Any]], room: float) -> list[list[dict[str, Any]]]:
    """Here and not by the browser, which could not draw the wire from one row to the next."""
    rows: list[list[dict[str, Any]]] = []
    left = 0.0
    for stage in stages:
        if not rows or stage["span"] + WIRES > left:
            rows.append([])
            left = room
        rows[-1].append(stage)
        left -= stage["span"] + WIRES
    return rows


def _why_not_drawn(root: Node) -> str | None:
    """A named block is drawn wherever it stands, so a short file can make a vast picture."""
    boxes: dict[Node, int] = {}
    depth: dict[Node, int] = {}
    for node in bottom_up(root):
        children = children_of(node)
        if isinstance(node, Graph) and not all(isinstance(each, int) for each in children):
            return "a graph in it has blocks for links or nodes"
        boxes[node] = sum(boxes[child] for child in children) or 1
        depth[node] = 1 + max((depth[child] for child in children), default=0)
    if boxes[root] > MOST_BOXES:
        return f"it would take over {MOST_BOXES:,} boxes"
    return f"it is over {MOST_DEPTH} blocks deep" if depth[root] > MOST_DEPTH else None


def _laid_out(graph: Graph, result: Result) -> dict[str, Any]:
    """Nodes in columns by their distance from the source. A link's module sits between its ends."""
    depth = {graph.source: 0}
    for start, end, module in graph.links:
        depth.setdefault(end, depth[start] + 1 + (module is not None))
    others = max(each for name, each in depth.items() if name != graph.sink)
    depth[graph.sink] = max(depth[graph.sink], others + 1)
    places: dict[Any, float] = dict(depth)
    modules: dict[Any, Any] = dict(graph.nodes)
    wires: list[tuple[Any, Any]] = []
    for start, end, module in graph.links:
        if module is None:
            wires.append((start, end))
        else:
            link = (*sorted((start, end)), module)
            places[link], modules[link] = (depth[start] + depth[end]) // 2, module
            wires += [(start, link), (link, end)]

    columns = [
        [node for node in places if places[node] == place] for place in sorted(set(places.values()))
    ]
    tallest, left = max(map(len, columns)), 0
    points: dict[Any, tuple[float, float]] = {}
    for column in columns:
        heights = {}
        for node in column:  # level with the neighbours that are already placed
            near = [points[a][1] for a, b in wires if b == node and a in points]
            heights[node] = sum(near) / len(near) if near else None
        for node in (node for node in column if heights[node] is None):
            near = [heights[a] or 0 for a, b in wires if b == node and a in heights]
            heights[node] = sum(near) / len(near) if near else 0
        column.sort(key=lambda node: heights[node] or 0)
        width = COLUMN if any(node in modules for node in column) else NARROW
        for row, node in enumerate(column):
            share = row / (len(column) - 1) if len(column) > 1 else 0.5
            points[node] = left + width / 2, ROW * (0.5 + share * (tallest - 1))
        left += width
    return {
        "width": left,
        "height": ROW * tallest,
        "wires": [_wire(points, modules, a, b, (b, a) in wires) for a, b in dict.fromkeys(wires)],
        "boxes": [(*points[node], result.modules[number]) for node, number in modules.items()],
        "dots": [(*point, node) for node, point in points.items() if node not in modules],
        "ends": (graph.source, graph.sink),
        "box": (BOX_WIDTH, BOX_HEIGHT),
    }


def _wire(
    points: dict[Any, tuple[float, float]],
    modules: dict[Any, int],
    start: Any,
    end: Any,
    both_ways: bool,
) -> tuple[float, float, float, float, bool]:
    """From the edge of one node to the edge of the other, and whether it has an arrow."""
    (x1, y1), (x2, y2) = points[start], points[end]
    across, down = (x2 > x1) - (x2 < x1), (x1 == x2) * ((y2 > y1) - (y2 < y1))
    out, into = (
        (BOX_WIDTH / 2, BOX_HEIGHT / 2) if node in modules else (3, 3) for node in (start, end)
    )
    return (
        x1 + across * out[0],
        y1 + down * out[1],
        x2 - across * into[0],
        y2 - down * into[1],
        not both_ways,
    )
