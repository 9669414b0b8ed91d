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
    nodes: dict[str, Node] = {name: number for number, name in enumerate(names)}
    for name in (name for name in blocks if name in nodes):
        raise ProblemError(f"blocks: {name!r} is also the name of a module")
    known = dict.fromkeys([*names, *blocks])
    inside: list[str] = []  # the named blocks that are being read
    heights: dict[Node, int] = {}
    too_deep = f"is nested deeper than the limit of {MOST_NAMED_DEPTH} blocks, names included"

    def named(name: str, depth: int) -> Node:
        if name in inside:
            circle = " → ".join([*inside[inside.index(name) :], name])
            raise ValueError(f"a block cannot contain itself: {circle}")
        if name not in known:
            kind = "module or block" if blocks else "module"
            hint = suggestion(name, known)
            if name.lower().endswith(".xml"):
                hint = "; only allocator.load and the command line open a fault tree"
            raise ValueError(f"there is no {kind} {name!r}{hint}")
        if name not in nodes:
            inside.append(name)
            nodes[name] = node(blocks[name], depth + isinstance(blocks[name], str))
            inside.pop()
        return nodes[name]

    def node(block: str | Block, depth: int) -> Node:
        if depth > MOST_NAMED_DEPTH:
            raise ValueError(too_deep)
        if isinstance(block, str):
            return named(block, depth)
        made: Node
        if block.edges:
            made = _graph(block, known, lambda name: named(name, depth + 1))
        elif block.paths:
            paths = [[named(name, depth + 1) for name in path] for path in block.paths]
            made = Gate(1, tuple(measured(Gate(len(path), tuple(path))) for path in paths))
        else:
            listed = block.series or block.parallel or block.of or ()
            children = tuple([node(child, depth + 1) for child in listed])
            made = Gate(len(children) if block.series else block.at_least or 1, children)
        return measured(made)

    def measured(made: Node) -> Node:
        heights[made] = 1 + max((heights.get(child, 0) for child in children_of(made)), default=0)
        if heights[made] > MOST_NAMED_DEPTH:
            raise ValueError(too_deep)
        return made

    try:
        root = node(structure, 0)
        unused = [name for name in blocks if name not in nodes]
        for name in unused:
            named(name, 0)  # a fault in it may be why it is not used
    except ValueError as error:
        place = f"blocks: {inside[-1]!r}" if inside else "structure"
        raise ProblemError(f"{place}: {error}") from None
    if unused:  # its modules would be taken to be in series with the rest
        raise ProblemError(f"blocks: {unused[0]!r} is not used in the structure")
    if len(list(mentions(root))) > MOST_MODULES:
        raise ProblemError(
            f"structure: names over the limit of {MOST_MODULES:,} modules; leave out those that "
            "are in series"
        )
    return root


def _graph(block: Block, names: Mapping[str, None], named: Callable[[str], Node]) -> Graph:
    """`names` are those of the modules and the named blocks."""
    source, sink, links = block.source or "source", block.sink or "sink", []
    known = {*names, source, sink, *(block.junctions or ())}
    if source == sink:
        raise ValueError("source and sink must differ")
    for name in sorted(names.keys() & (block.junctions or ())):
        raise ValueError(f"junctions: {name!r} is a module or a block")
    for edge in block.edges or ():
        if len(edge) not in (2, 3):
            raise ValueError(f"edges: {list(edge)} must be [from, to] or [from, to, module]")
        for name in (name for name in edge[:2] if name not in known):
            hint = suggestion(name, sorted(known))
            raise ValueError(f"edges: {name!r} is no module, source, sink or junction{hint}")
        for name in (name for name in edge[2:] if name not in names):
            raise ValueError(f"edges: there is no module {name!r}{suggestion(name, names)}")
        module = named(edge[2]) if edge[2:] else None
        links.append(Link(edge[0], edge[1], module))
        links += [Link(edge[1], edge[0], module)] * (block.directed is False)
    after = _reached(source, ((link.start, link.end) for link in links))
    if sink not in after:
        raise ValueError(f"edges: the sink {sink!r} cannot be reached from the source {source!r}")
    before = _reached(sink, ((link.end, link.start) for link in links))
    for name in (
        name for link in links for name in link[:2] if name not in after or name not in before
    ):
        raise ValueError(f"edges: {name!r} is on no way from the source to the sink")
    links.sort(key=lambda link: after[link.start])
    return Graph(source, sink, tuple(links), {name: named(name) for name in after if name in names})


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
