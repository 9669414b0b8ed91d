"""The schema of `structure`, and the tree of module numbers that it stands for."""

from collections.abc import Iterable
from typing import Annotated, Any, Self

from pydantic import Discriminator, Field, Tag, model_validator

from problems.errors import suggestion
from problems.schema.quantities import Count, Name
from problems.schema.record import Record
from problems.structure.tree import Gate, Graph, Link, Node, mentions

MOST_DEPTH = 40
MOST_MODULES = 500
MOST_ENTRIES = 20_000

_KINDS = ("series", "parallel", "at_least", "paths", "edges")
_PARTNERS = {
    "of": "at_least",
    **dict.fromkeys(["source", "sink", "junctions", "directed"], "edges"),
}


def _name_or_block(value: Any) -> str:
    return "[block]" if isinstance(value, dict | Block) else "[name]"


class Block(Record):
    """One of series, parallel, at_least, paths or edges. A name that recurs is the same module."""

    series: "tuple[BlockOrName, ...] | None" = Field(None, min_length=1)
    parallel: "tuple[BlockOrName, ...] | None" = Field(None, min_length=1)
    at_least: Count | None = None
    of: "tuple[BlockOrName, ...] | None" = Field(None, min_length=1)
    paths: tuple[Annotated[tuple[Name, ...], Field(min_length=1)], ...] | None = Field(
        None, min_length=1
    )
    edges: tuple[tuple[Name, ...], ...] | None = Field(
        None, min_length=1, description="[from, to], or [from, to, the module that is this link]"
    )
    source: Name | None = Field(None, description="By default, the node named source")
    sink: Name | None = Field(None, description="By default, the node named sink")
    junctions: tuple[Name, ...] | None = Field(None, description="Further nodes that cannot fail")
    directed: bool | None = Field(None, description="By default, edges lead one way")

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
                f"at_least: {self.at_least} is more than the {len(self.of or ())} in of"
            )
        return self


BlockOrName = Annotated[
    Annotated[Name, Tag("[name]")] | Annotated[Block, Tag("[block]")], Discriminator(_name_or_block)
]


def within_limits(data: Any) -> Any:
    """Checked before anything recurses into the data."""
    layer, entries = [data], 0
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
    return data


def parse(block: str | Block, names: list[str]) -> Node:
    numbers = {name: number for number, name in enumerate(names)}

    def node(block: str | Block) -> Node:
        if isinstance(block, str):
            if block not in numbers:
                raise ValueError(f"there is no module {block!r}{suggestion(block, names)}")
            return numbers[block]
        if block.edges:
            return _graph(block, numbers)
        if block.paths:
            return Gate(1, tuple(Gate(len(path), tuple(map(node, path))) for path in block.paths))
        children = tuple(map(node, block.series or block.parallel or block.of or ()))
        return Gate(len(children) if block.series else block.at_least or 1, children)

    root = node(block)
    if len(set(mentions(root))) > MOST_MODULES:
        raise ValueError(
            f"names over the limit of {MOST_MODULES} modules; leave out those that are in series"
        )
    return root


def _graph(block: Block, numbers: dict[str, int]) -> Graph:
    source, sink, links = block.source or "source", block.sink or "sink", []
    known = {*numbers, source, sink, *(block.junctions or ())}
    if source == sink:
        raise ValueError("source and sink must differ")
    for name in sorted(numbers.keys() & (block.junctions or ())):
        raise ValueError(f"junctions: {name!r} is a module")
    for edge in block.edges or ():
        if len(edge) not in (2, 3):
            raise ValueError(f"edges: {list(edge)} must be [from, to] or [from, to, module]")
        for name in (name for name in edge[:2] if name not in known):
            hint = suggestion(name, sorted(known))
            raise ValueError(f"edges: {name!r} is no module, source, sink or junction{hint}")
        for name in (name for name in edge[2:] if name not in numbers):
            raise ValueError(f"edges: there is no module {name!r}{suggestion(name, numbers)}")
        module = numbers[edge[2]] if edge[2:] else None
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
    return Graph(
        source, sink, tuple(links), {name: numbers[name] for name in after if name in numbers}
    )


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
