"""Made-up utilization reports in Vivado's layout."""

import random
from collections.abc import Iterator, Sequence
from typing import NamedTuple

TITLES = ("Instance", "Module", "Total LUTs", "FFs", "RAMB36", "RAMB18", "DSP Blocks")


class Block(NamedTuple):
    name: str
    own: tuple[int, ...]  # by the titles of amounts
    parts: Sequence["Block"] = ()

    @property
    def total(self) -> tuple[int, ...]:
        return tuple(map(sum, zip(self.own, *(part.total for part in self.parts), strict=True)))

    def rows(self, indent: str = "") -> Iterator[list[str]]:
        module = self.name.rstrip("0123456789_") if indent else "(top)"
        yield [indent + self.name, module, *map(str, self.total)]
        if self.parts:
            yield [f"{indent}  ({self.name})", module, *map(str, self.own)]
        for part in self.parts:
            yield from part.rows(indent + "  ")


def vivado_report(top: Block) -> str:
    rows = [list(TITLES), *top.rows()]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    rule = "+" + "+".join("-" * (width + 2) for width in widths) + "+"
    header, *lines = (
        "| " + " | ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])]) + " |"
        for name, *cells in rows
    )
    return "\n".join(["1. Utilization by Hierarchy", "", rule, header, rule, *lines, rule, ""])


def random_design(instances: int, chance: random.Random) -> Block:
    """With that many instances at depth 2, a hundred in each block."""

    def amounts() -> tuple[int, ...]:
        luts = round(10 ** chance.uniform(0.7, 2.7))
        rare = (chance.randint(1, 4) * (chance.random() < 0.05) for _ in range(3))
        return luts, round(luts * chance.uniform(0.3, 1.6)), *rare

    def block(number: int) -> Block:
        return Block(f"block{number}", amounts(), [Block(f"u{n}", amounts()) for n in range(100)])

    return Block("top", amounts(), list(map(block, range(instances // 100))))
