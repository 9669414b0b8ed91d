"""The account that a reading gives of every row and column."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from problems.readers.tables.state.line import Line, RowMeaning, row_flag
from problems.schema.warnings import MOST_OF_A_KIND

MOST_LISTED = 8

Advice = Mapping[str, str]  # a condition, such as "all are needed" → the flags to give then


class Messages:
    """Lines for the user. Of one kind about rows, all but the first few are summed up."""

    def __init__(self) -> None:
        self._texts: list[str] = []
        self._rows: dict[tuple[str, RowMeaning], list[Line]] = defaultdict(list)

    def add(self, text: str, advice: Advice | None = None) -> None:
        self._texts.append(advised(text, advice or {}))

    def add_of_row(self, text: str, line: Line, ways: Mapping[str, RowMeaning], kind: str) -> None:
        """The first of the `ways` is advised for the rows that are summed up too."""
        alike = self._rows[kind, next(iter(ways.values()))]
        alike.append(line)
        if len(alike) <= MOST_OF_A_KIND:
            self.add(text, {when: row_flag([line], meaning) for when, meaning in ways.items()})

    @property
    def lines(self) -> list[str]:
        return self._texts + [
            f"and {len(rest):,} more like that ({kind}); for those, give {row_flag(rest, meaning)}"
            for (kind, meaning), alike in self._rows.items()
            if (rest := alike[MOST_OF_A_KIND:])
        ]


@dataclass
class Account:
    notes: Messages = field(default_factory=Messages)  # cannot change the answer
    warnings: Messages = field(default_factory=Messages)  # it was read one way, and has another
    faults: Messages = field(default_factory=Messages)  # there is no safe reading
    has_decimal_comma: bool = False


def advised(text: str, advice: Advice) -> str:
    ways = (f"if {when}, give {flags}" for when, flags in advice.items())
    return "; ".join([text, *ways]).replace("?; if ", "? If ", text.endswith("?"))


def listed(items: Sequence[object]) -> str:
    more = f" and {len(items) - MOST_LISTED:,} more" if len(items) > MOST_LISTED else ""
    return ", ".join(map(str, items[:MOST_LISTED])) + more
