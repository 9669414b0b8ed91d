"""The table of a design: a row for each module, and a last one for the system.

The terminal, the report, the saved file and the page each set some of these columns.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import NamedTuple

from allocator.figures import amount_text, titled
from allocator.results.measured import FIELDS_OF
from allocator.results.result import Result
from allocator.views.content.measures import CELL_TEXTS, WORDING
from problems.arrays import Floats
from problems.recheck import as_typed

Cell = str | float | None


class DesignColumn(NamedTuple):
    name: str  # for programs
    values: Sequence[Cell]
    title: str  # for people
    write: Callable[[], Iterable[str]]  # only when asked, as a saved file needs no texts

    @property
    def texts(self) -> list[str]:
        return list(self.write())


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
        name: DesignColumn(name, values, name, partial(map, _build_text, values))
        for name, values in columns.items()
    }


def figure_columns(result: Result) -> list[DesignColumn]:
    """The reliability or availability first, and then the other figures of the measure."""
    rows, measure = [*result.modules, result], result.measure
    return [
        DesignColumn(field, [getattr(row, field) for row in rows], title, partial(map, text, rows))
        for field, title, text in zip(
            FIELDS_OF[measure], WORDING[measure].titles, CELL_TEXTS[measure], strict=True
        )
    ]


def resources_beside_units(result: Result) -> list[str]:
    """For a table that has a column of units, which their count as a resource would repeat."""
    units = sum(each.units for each in result.modules)
    return [name for name, amount in result.used.items() if (name, amount) != ("units", units)]


def resource_columns(result: Result, usage: Floats | None) -> list[DesignColumn]:
    """`usage` has a row per resource. Without it, only the system's amounts are known."""
    columns = []
    for row, (name, total) in enumerate(result.used.items()):
        amounts = (
            [None] * len(result.modules) if usage is None else map(as_typed, usage[row].tolist())
        )
        values, title = [*amounts, total], titled(name, result.resource_units)
        columns.append(DesignColumn(name, values, title, partial(map, _amount_text, values)))
    shown = resources_beside_units(result)
    return [each for each in columns if each.name in shown]


def _build_text(value: Cell) -> str:
    return str(value or "")


def _amount_text(amount: float | None) -> str:
    return "" if amount is None else amount_text(amount)
