"""The list of minimal cut sets."""

from collections import Counter

from allocator.analyses.cut_sets import CutSets
from allocator.views.content.blocks import Block


def cut_sets_view(found: CutSets) -> list[Block]:
    """Lines and not a table, which is slow to lay out with thousands of rows."""
    counts = Counter(map(len, found.cut_sets))
    blocks: list[Block] = [f"minimal cut sets up to order {found.order}: {counts.total():,}"]
    for order, count in counts.items():
        lines = (f"  {', '.join(cut)}" for cut in found.cut_sets if len(cut) == order)
        blocks += [f"order {order}: {count:,}", *lines]
    return blocks
