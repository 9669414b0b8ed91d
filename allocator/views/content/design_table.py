"""The table of a design: a row for each module, and a last one for the system.

The terminal, the report, the saved file and the page each set some of these columns.
"""

from collections.abc import Sequence
from typing import NamedTuple

from allocator.figures import amount_text, titled
from allocator.results.measured import FIELDS_OF
from allocator.results.result import Result
from allocator.views.content.measures import WORDING, cells
from problems.arrays import Floats
from problems.recheck import as_typed

Cell = str | float | None


class DesignColumn(NamedTuple):
    name: str  # for programs
    values: Sequence[Cell]
    title: str  # for people
    texts: Sequence[str]


def build_columns(result: Result) -> dict[str, DesignColumn]:
    """How each module is built."""
    modules = result.modules
    columns: dict[str, list[Cell]] = {
        "module": [*(each.name for each in modules), "system"],
        "subsystem": [*(each.subsystem for each in modules), None],
        "option": [*(each.kind for each in modules), None],
        "scheme": [*(each.scheme for each in modules), None],
        "required": [*(each.required for each in modules), None],
        "units": [*(each.units for each in modules), None],
    }
    return {
        name: DesignColumn(name, values, name, [str(value or "") for value in values])
        for name, values in columns.items()
    }


def figure_columns(result: Result) -> list[DesignColumn]:
    """The reliability or availability first, and then the other figures of the measure."""
    rows, measure = [*result.modules, result], result.measure
    texts = zip(*(cells(row, measure) for row in rows), strict=True)
    return [
        DesignColumn(field, [getattr(row, field) for row in rows], title, column)
        for field, title, column in zip(
            FIELDS_OF[measure], WORDING[measure].titles, texts, strict=True
        )
    ]


def resource_columns(result: Result, usage: Floats | None) -> list[DesignColumn]:
    """`usage` has a row per resource. Without it, only the system's amounts are known."""
    columns = []
    for row, (name, total) in enumerate(result.used.items()):
        amounts = (
            [None] * len(result.modules) if usage is None else map(as_typed, usage[row].tolist())
        )
        values = [*amounts, total]
        texts = ["" if value is None else amount_text(value) for value in values]
        columns.append(DesignColumn(name, values, titled(name, result.resource_units), texts))
    return columns
