"""A minimising integer program, and its text as LP or free MPS.

Both keep to what CBC, GLPK and HiGHS all read alike: keywords in full, and no empty sum.
"""

import textwrap
from collections.abc import Iterator
from typing import Literal, NamedTuple

Terms = dict[str, float]  # coefficients, by variable
MPS_SENSES = {"<=": "L", "=": "E", ">=": "G"}


class Constraint(NamedTuple):
    name: str
    terms: Terms
    sense: Literal["<=", "=", ">="]
    limit: float


class LinearProgram(NamedTuple):
    """Variables that are not binary are continuous, from 0 up."""

    comments: list[str]
    objective: Terms
    constraints: list[Constraint]
    binaries: list[str]


def lp_lines(program: LinearProgram) -> Iterator[str]:
    def wrapped(text: str) -> list[str]:
        return textwrap.wrap(
            text,
            width=100,
            initial_indent=" ",
            subsequent_indent="  ",
            break_long_words=False,
            break_on_hyphens=False,
        )

    def total(terms: Terms) -> str:
        written = [f"{value:+.17g} {name}" for name, value in terms.items() if value]
        return " ".join(written) or f"0 {program.binaries[0]}"

    yield from (f"\\ {comment}" for comment in program.comments)
    yield "Minimize"
    yield from wrapped(f"obj: {total(program.objective)}")
    yield "Subject To"
    for row in program.constraints:
        yield from wrapped(f"{row.name}: {total(row.terms)} {row.sense} {row.limit:.17g}")
    yield "Binaries"
    yield from wrapped(" ".join(program.binaries))
    yield "End"


def mps_lines(program: LinearProgram) -> Iterator[str]:
    columns: dict[str, list[str]] = {}
    rows = [("obj", program.objective), *((row.name, row.terms) for row in program.constraints)]
    for row_name, terms in rows:
        for name, value in terms.items():
            if value:
                columns.setdefault(name, []).append(f" {name} {row_name} {value:.17g}")

    yield from (f"* {comment}" for comment in program.comments)
    yield from ("NAME allocation FREE", "ROWS", " N obj")  # CBC needs the word FREE
    yield from (f" {MPS_SENSES[row.sense]} {row.name}" for row in program.constraints)
    yield from ("COLUMNS", " MARKER 'MARKER' 'INTORG'")
    for name in program.binaries:
        yield from columns.pop(name)
    yield " MARKER 'MARKER' 'INTEND'"
    for entries in columns.values():
        yield from entries
    yield "RHS"
    yield from (f" RHS {row.name} {row.limit:.17g}" for row in program.constraints)
    yield "BOUNDS"
    yield from (f" BV BOUND {name}" for name in program.binaries)
    yield "ENDATA"
