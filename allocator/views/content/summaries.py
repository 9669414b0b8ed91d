"""What stands for a table that is too long to read on a screen."""

from collections.abc import Iterable, Iterator

from allocator.views.content.blocks import Block, TextTable

LONG = 100  # rows
SHOWN = 10  # rows, of each part of a summary

HOW_TO_SEE_ALL = "For every row, add --all, or pipe the output; -o FILE saves the whole result."


def abridged(view: Iterable[Block]) -> Iterator[Block]:
    """A long table gives way to its own summary, or else to its first rows."""
    is_cut = False
    for block in view:
        if isinstance(block, TextTable) and any(len(rows) > LONG for rows in block.sections):
            yield from block.summary() if block.summary else _first_rows(block)
            is_cut = True
        else:
            yield block
    if is_cut:
        yield HOW_TO_SEE_ALL


def with_rows(whole: TextTable, places: Iterable[int]) -> TextTable:
    """With only these rows of its first section."""
    rows, *rest = whole.sections
    kept = [rows[place] for place in places]
    return whole._replace(sections=[kept, *rest] if kept else rest)


def _first_rows(whole: TextTable) -> list[Block]:
    sections = [rows[:SHOWN] if len(rows) > LONG else rows for rows in whole.sections]
    left_out = sum(map(len, whole.sections)) - sum(map(len, sections))
    return [whole._replace(sections=sections), f"{left_out:,} more rows are not shown."]
