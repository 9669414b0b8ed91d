"""The schema of `structure` and `blocks`, and the gates and graphs that they stand for."""

from collections.abc import Callable, Iterable, Mapping
from typing import Annotated, Any, Self

from pydantic import Discriminator, Field, Tag, model_validator

from problems.errors import ProblemError, suggestion
from problems.schema.quantities import Count, Name
from problems.schema.record import Record
from problems.structure.tree import Gate, Graph, Link, Node, children_of, mentions

MOST_DEPTH = 40
MOST_NAMED_DEPTH = 120  # counted through the names of blocks; what reads a structure recurses
MOST_MODULES = 5000
MOST_ENTRIES = 200_000

_KINDS = ("series", "parallel", "at_least", "paths", "edges")
_PARTNERS = {
    "of": "at_least",
    **dict.fromkeys(["source", "sink", "junctions", "directed"], "edges"),
}


def _name_or_block(value: Any) -> str:
    return "[block]" if isinstance(value, dict | Block) else "[name]"


class Block(Record):
    """A part of a block diagram: one of series, parallel, at_least, paths or edges.

    Its entries are blocks, or the names of modules or of named blocks. A name that recurs is one
    and the same thing.

    Attributes:
        series: The block is up while all of these are up.
        parallel: The block is up while any of these is up.
        at_least: The block is up while this many of the entries in `of` are up.
        of: The entries that `at_least` counts.
        paths: The block is up while everything on at least one of these paths is up.
        edges: Those of a network: [from, to], or [from, to, the module or block that is this link].
        source: The node at which the network starts. By default, the one named source.
        sink: The node at which it ends. By default, the one named sink.
        junctions: Further nodes, which cannot fail.
        directed: Whether edges lead only one way, as they do by default.
    """

    series: "tuple[BlockOrName, ...] | None" = Field(None, min_length=1)
    parallel: "tuple[BlockOrName, ...] | None" = Field(None, min_length=1)
    at_least: Count | None = None
    of: "tuple[BlockOrName, ...] | None" = Field(None, min_length=1)
    paths: tuple[Annotated[tuple[Name, ...], Field(min_length=1)], ...] | None = Field(
        None, min_length=1
    )
    edges: tuple[tuple[Name, ...], ...] | None = Field(None, min_length=1)
    source: Name | None = None
    sink: Name | None = None
    junctions: tuple[Name, ...] | None = None
    directed: bool | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        for field, kind in _PARTNERS.items():
            if getattr(self, field) is not None and getattr(self, kind) is None:
                raise ValueError(f"{field}: goes with {kind}")
        kinds = [kind for kind in _KINDS if getattr(self, kind) is not None]
        if len(kinds) != 1:
            found = " and ".join(kinds) or "an empty block"
            raise ValueError(f"give one of {', '.join(_KINDS)}, not {found}")
        if self.at_least and self.at_least > len(self.of or ()):
            raise ValueError(
                f"at_least: {self.at_least} is more than the {len(self.of or ())} entries listed "
                "under 'of'"
            )
        return self


BlockOrName = Annotated[
    Annotated[Name, Tag("[name]")] | Annotated[Block, Tag("[block]")], Discriminator(_name_or_block)
]


def structure_within_limits(data: Any) -> Any:
    _check_limits([data])
    return data


def _check_limits(layer: list[Any]) -> None:
    """Checked before anything recurses into the data."""
    entries = 0
    for _ in range(2 * MOST_DEPTH + 1):
        nested = (
            each.values() if isinstance(each, dict) else each
            for each in layer
            if isinstance(each, dict | list | tuple)
        )
        layer = [child for children in nested for child in children if child is not None]
        if (entries := entries + len(layer)) > MOST_ENTRIES:
            raise ValueError(f"has over the limit of {MOST_ENTRIES:,} entries")
    if any(isinstance(each, dict | list | tuple) for each in layer):
        raise ValueError(f"is nested deeper than the limit of {MOST_DEPTH} blocks")


def blocks_within_limits(data: Any) -> Any:
    if isinstance(data, dict):
        _check_limits(list(data.values()))
    return data


def parse(structure: str | Block, blocks: Mapping[str, str | Block], names: list[str]) -> Node:
    """Each named block becomes one node, wherever it is used."""
    reader = _BlockReader(blocks, names)
    try:
        root = reader.node(structure, 0)
        unused = reader.unread_blocks()
        for name in unused:
            reader.named(name, 0)  # a fault in it may be why it is not used
    except ValueError as error:
        raise ProblemError(f"{reader.place}: {error}") from None
    if unused:  # its modules would be taken to be in series with the rest
        raise ProblemError(f"blocks: {unused[0]!r} is not used in the structure")
    if len(list(mentions(root))) > MOST_MODULES:
        raise ProblemError(
            f"structure: names over the limit of {MOST_MODULES:,} modules; leave out those that "
            "are in series"
        )
    return root


class _BlockReader:
    """Turns blocks into nodes, and reads each named block when it is first met."""

    def __init__(self, blocks: Mapping[str, str | Block], names: list[str]) -> None:
        self._blocks, self._known = blocks, dict.fromkeys([*names, *blocks])
        self._nodes: dict[str, Node] = {name: number for number, name in enumerate(names)}
        for name in (name for name in blocks if name in self._nodes):
            raise ProblemError(f"blocks: {name!r} is also the name of a module")
        self._inside: list[str] = []  # the named blocks that are being read
        self._heights: dict[Node, int] = {}

    @property
    def place(self) -> str:
        """Where the reading is, or where a fault stopped it."""
        return f"blocks: {self._inside[-1]!r}" if self._inside else "structure"

    def unread_blocks(self) -> list[str]:
        return [name for name in self._blocks if name not in self._nodes]

    def named(self, name: str, depth: int) -> Node:
        self._check_name(name)
        if name not in self._nodes:
            block = self._blocks[name]
            self._inside.append(name)
            self._nodes[name] = self.node(block, depth + isinstance(block, str))
            self._inside.pop()
        return self._nodes[name]

    def node(self, block: str | Block, depth: int) -> Node:
        _check_depth(depth)
        if isinstance(block, str):
            return self.named(block, depth)
        made: Node
        if block.edges:
            made = _graph(block, self._known, lambda name: self.named(name, depth + 1))
        elif block.paths:
            paths = [[self.named(name, depth + 1) for name in path] for path in block.paths]
            made = Gate(1, tuple(self._measured(Gate(len(path), tuple(path))) for path in paths))
        else:
            listed = block.series or block.parallel or block.of or ()
            children = tuple([self.node(child, depth + 1) for child in listed])
            made = Gate(len(children) if block.series else block.at_least or 1, children)
        return self._measured(made)

    def _check_name(self, name: str) -> None:
        if name in self._inside:
            circle = " → ".join([*self._inside[self._inside.index(name) :], name])
            raise ValueError(f"a block cannot contain itself: {circle}")
        if name not in self._known:
            kind = "module or block" if self._blocks else "module"
            hint = suggestion(name, self._known)
            if name.lower().endswith(".xml"):
                hint = "; only allocator.load and the command line open a fault tree"
            raise ValueError(f"there is no {kind} {name!r}{hint}")

    def _measured(self, made: Node) -> Node:
        """A named block is read only once, so its height must count wherever it is used again."""
        below = (self._heights.get(child, 0) for child in children_of(made))
        self._heights[made] = 1 + max(below, default=0)
        _check_depth(self._heights[made])
        return made


def _check_depth(depth: int) -> None:
    if depth > MOST_NAMED_DEPTH:
        raise ValueError(
            f"is nested deeper than the limit of {MOST_NAMED_DEPTH} blocks, names included"
        )


def _graph(block: Block, names: Mapping[str, None], named: Callable[[str], Node]) -> Graph:
    """`names` are those of the modules and the named blocks."""
    source, sink, links = block.source or "source", block.sink or "sink", []
    known = {*names, source, sink, *(block.junctions or ())}
    if source == sink:
        raise ValueError("source and sink must differ")
    for name in sorted(names.keys() & (block.junctions or ())):
        raise ValueError(f"junctions: {name!r} is a module or a block")
    for edge in block.edges or ():
        _check_edge(edge, known, names)
        module = named(edge[2]) if edge[2:] else None
        links.append(Link(edge[0], edge[1], module))
        links += [Link(edge[1], edge[0], module)] * (block.directed is False)
    order = _order_from_the_source(source, sink, links)
    links.sort(key=lambda link: order[link.start])
    return Graph(source, sink, tuple(links), {name: named(name) for name in order if name in names})


def _check_edge(edge: tuple[str, ...], ends: set[str], names: Mapping[str, None]) -> None:
    if len(edge) not in (2, 3):
        raise ValueError(f"edges: {list(edge)} must be [from, to] or [from, to, module]")
    for name in (name for name in edge[:2] if name not in ends):
        hint = suggestion(name, sorted(ends))
        raise ValueError(f"edges: {name!r} is no module, source, sink or junction{hint}")
    for name in (name for name in edge[2:] if name not in names):
        raise ValueError(f"edges: there is no module {name!r}{suggestion(name, names)}")


def _order_from_the_source(source: str, sink: str, links: list[Link]) -> dict[str, int]:
    """Of the nodes, each of which must be on some way from the source to the sink."""
    after = _reached(source, ((link.start, link.end) for link in links))
    if sink not in after:
        raise ValueError(f"edges: the sink {sink!r} cannot be reached from the source {source!r}")
    before = _reached(sink, ((link.end, link.start) for link in links))
    for name in (
        name for link in links for name in link[:2] if name not in after or name not in before
    ):
        raise ValueError(f"edges: {name!r} is on no way from the source to the sink")
    return after


def _reached(start: str, edges: Iterable[tuple[str, str]]) -> dict[str, int]:
    """The nodes that can be reached, numbered breadth first."""
    onward: dict[str, list[str]] = {}
    for one, other in edges:
        onward.setdefault(one, []).append(other)
    order, queue = {start: 0}, [start]
    for name in queue:
        for other in onward.get(name, ()):
            if other not in order:
                order[other] = len(queue)
                queue.append(other)
    return order
