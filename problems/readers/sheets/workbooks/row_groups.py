"""The groups of rows in Excel's workbooks, old and new."""

from collections.abc import Mapping
from itertools import groupby
from typing import NamedTuple

from problems.readers.sheets.sheet import Row

_DEEPEST_GROUP = 7


class RowMarks(NamedTuple):
    outline: int = 0
    hidden: bool = False
    collapsed: bool = False  # it is the summary of a collapsed group


def with_groups_opened(rows: list[Row], marks: Mapping[int, RowMarks], filtered: bool) -> list[Row]:
    """Rows that are out of sight only because their group is collapsed do not count as hidden.

    Not every program marks such a group, so one whose rows are all hidden is taken as collapsed,
    unless a filter could have hidden them.
    """
    opened: set[int] = set()
    for level in range(1, _DEEPEST_GROUP + 1):
        inside = sorted(number for number, mark in marks.items() if mark.outline >= level)
        for _, run in groupby(enumerate(inside), key=lambda each: each[1] - each[0]):
            group = [number for _, number in run]
            beside = (marks.get(number, RowMarks()) for number in (group[0] - 1, group[-1] + 1))
            if all(marks[number].hidden for number in group) and (
                not filtered or any(mark.collapsed for mark in beside)
            ):
                opened.update(group)
    return [row._replace(hidden=False) if row.number in opened else row for row in rows]
