"""Views as HTML, for notebooks. They take the notebook's own style, light or dark."""

from html import escape

from allocator.results.answer import Answer
from allocator.views.content.answers import view_of
from allocator.views.content.blocks import Block, Sentence, TextTable

MOST_ROWS = 60

_COLOURS = {
    "optimal": "#2e9158",
    "feasible": "#b7791f",
    "warning": "#b7791f",
    "infeasible": "#d1443a",
    "unknown": "#d1443a",
}


def html_of(answer: Answer) -> str:
    return f"<div>{''.join(_html(block) for block in view_of(answer) if block)}</div>"


def _html(block: Block) -> str:
    if isinstance(block, TextTable):
        head = _row(block.header, block.left, "th")
        bodies = (
            "<tbody style='border-top: 1px "
            f"solid'>{''.join(_row(row, block.left, 'td') for row in _cut(rows))}</tbody>"
            for rows in block.sections
        )
        return f"<table style='margin: 0.6em 0'><thead>{head}</thead>{''.join(bodies)}</table>"
    lead, text, tone = block if isinstance(block, Sentence) else Sentence("", block)
    return (
        "<div><b style='color: "
        f"{_COLOURS.get(tone, 'inherit')}'>{_text(lead)}</b>{_text(text)}</div>"
    )


def _cut(rows: list[list[str]]) -> list[list[str]]:
    more = len(rows) - MOST_ROWS
    return rows if more <= 0 else [*rows[:MOST_ROWS], [f"and {more:,} more: see to_records()"]]


def _row(cells: list[str], left: int, tag: str) -> str:
    sides = ("left" if place < left else "right" for place in range(len(cells)))
    tags = (
        f"<{tag} style='text-align: {side}'>{_text(cell)}</{tag}>"
        for cell, side in zip(cells, sides, strict=True)
    )
    return f"<tr>{''.join(tags)}</tr>"


def _text(text: str) -> str:
    """MathJax looks for its marks within one element, so each gets an element of its own."""
    return escape(text).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")
