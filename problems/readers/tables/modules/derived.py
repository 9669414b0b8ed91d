"""Columns that say one thing twice: an MTBF beside a rate, or a total beside the amount each.

One of them is used, and the others are checked against it.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import partial
from itertools import permutations

from problems.readers.tables.account import Account
from problems.readers.tables.cells import text_of
from problems.readers.tables.figures import Figure, Figures
from problems.readers.tables.layout import Layout
from problems.readers.tables.rows import Line
from problems.readers.tables.rows.line import LEAST_ROUNDING
from problems.readers.tables.vocabulary.titles import CONSTANT_LIVES
from problems.readers.tables.vocabulary.units import conversion

SLIP = 0.05  # two lives that differ by more than this are refused, and not only warned of

_CHANCES = ("reliability", "unreliability")


def sources(
    layout: Layout,
    figures: Sequence[Figures],
    lines: Sequence[Line],
    limited: Collection[str],
    account: Account,
) -> list[list[Figures]]:
    """Groups of columns that say the same, the best first. A row uses the first that it fills."""
    groups: dict[tuple[str, str], list[Figures]] = defaultdict(list)
    _pair_line_totals(figures, lines)
    for each in figures:
        column = each.column
        if column.meaning in CONSTANT_LIVES:
            groups["life", ""].append(each)
        else:
            groups[column.meaning, column.stem if column.is_resource else ""].append(each)
    found = []
    for (meaning, _), group in groups.items():
        if meaning != "life" and not any(each.column.scope for each in group):
            found += [[each] for each in group]
            continue
        group[:] = sorted(group, key=partial(_preference, group=group, lines=lines))
        for other in group[1:]:
            _check(layout, group[0], other, lines, account)
            if other.column.resource in limited:  # a budget on "total mass" is one on the mass
                group[0].column = group[0].column._replace(resource=other.column.resource)
        found.append(group if meaning == "life" else group[:1])
        for each in (
            found[-1]
            if meaning == "life" or not limited or group[0].column.resource in limited
            else ()
        ):
            _warn_of_lone_total(
                layout,
                each,
                [line for line in lines if each is group[0] or not group[0].if_readable(line.row)],
                account,
            )
    return found


def _pair_line_totals(figures: Sequence[Figures], lines: Sequence[Line]) -> None:
    """Whatever its title, a column that is the count times another is that one's total."""
    resources = [each for each in figures if each.column.is_resource and not each.column.settled]
    for one, whole in permutations(resources, 2):
        alike = whole.unit in (one.unit, one.column.stem) and (whole.unit or one.column.scope)
        if not alike or whole.column.scope or one.column.scope == "total":
            continue
        rows = ((line, one.if_readable(line.row), whole.if_readable(line.row)) for line in lines)
        if all(
            mine and theirs and _ratio(one, mine, whole, theirs, line.count) <= LEAST_ROUNDING
            for line, mine, theirs in rows
        ) and any(line.count > 1 and one.of(line.row) != whole.of(line.row) for line in lines):
            whole.column = whole.column._replace(stem=one.column.stem, scope="total")


def _preference(figures: Figures, group: list[Figures], lines: Sequence[Line]) -> tuple[float, ...]:
    """Amounts for one unit first; then the column from which the others were worked out."""
    column = figures.column
    scope = {"each": 0, "": 1, "total": 2}[column.scope]
    if not column.is_life or len(group) == 1:
        return (scope,)
    own = [figures.if_readable(line.row) for line in lines[:200]]
    reproduced = sum(
        _ratio(figures, mine, other, theirs, 1) <= theirs.rounding
        for other in group
        if other is not figures
        and (other.column.meaning in _CHANCES) == (column.meaning in _CHANCES)
        for line, mine in zip(lines, own, strict=False)
        if mine and (theirs := other.if_readable(line.row))
    )
    digits = sum(each.digits for each in own if each)
    # A reliability beside a rate was worked out for some mission, which need not be this one.
    return scope == 2, column.meaning in _CHANCES, not column.settled, -reproduced, digits


def _as_risk(figures: Figures, figure: Figure) -> tuple[float, float]:
    """As a quantity that grows with the count, and its relative rounding."""
    value, meaning = float(figure.value), figures.column.meaning
    if meaning == "mtbf":
        return 1 / value if value else math.inf, figure.rounding
    if meaning in _CHANCES and 0 < value < 1:
        loss = -math.log(value) if meaning == "reliability" else -math.log1p(-value)
        return loss, figure.rounding * (1 if meaning == "reliability" else value) / loss
    return value if meaning != "reliability" else 1 - value, figure.rounding


def _ratio(used: Figures, mine: Figure, other: Figures, theirs: Figure, times: float) -> float:
    """By how much, relative, the other's figure differs from so many times the used one."""
    expected, found = _as_risk(used, mine)[0] * times, _as_risk(other, theirs)[0]
    return abs(found - expected) / max(abs(found), abs(expected)) if found != expected else 0.0


def _check(
    layout: Layout, used: Figures, other: Figures, lines: Sequence[Line], account: Account
) -> None:
    pairs = [
        (line, mine, theirs)
        for line in lines
        if (mine := used.if_readable(line.row)) and (theirs := other.if_readable(line.row))
    ]
    factor, column = 1.0, other.column
    over_a_time = (column.meaning in _CHANCES) != (used.column.meaning in _CHANCES)
    if column.is_resource:
        factor = float(conversion(used.unit, other.unit) or 1)
    elif column.scope == "total" and not column.unit and column.meaning == used.column.meaning:
        factor = next((float(mine.typed / mine.value) for _, mine, _ in pairs if mine.value), 1.0)
    elif over_a_time:
        times = sorted(
            (line.count, _as_risk(other, theirs)[1], _as_risk(other, theirs)[0] / risk / line.count)
            for line, mine, theirs in pairs
            if (risk := _as_risk(used, mine)[0])
        )
        factor = times[0][2] if times else 1.0
    for line, mine, theirs in pairs:
        counts = (
            {line.count, line.count * line.times, 1}
            if column.scope != "total"
            else {line.count, line.count * line.times}
        )
        off = min(_ratio(used, mine, other, theirs, factor * count) for count in counts)
        if (
            off
            > _as_risk(used, mine)[1]
            + _as_risk(other, theirs)[1] * (1 + over_a_time)
            + 0.01 * over_a_time
        ):
            refused = column.is_life and column.scope != "total" and not over_a_time and off > SLIP
            cells = (text_of(line.row.at(each.column.place)) for each in (used, other))
            (account.faults if refused else account.warnings).add(
                f"{layout.place(line.row)}: {line.label!r}: {used.column} is {next(cells)}, which "
                f"does not agree with {next(cells)} in "
                f"{column}{', and the first was used' * (not refused)}; correct one, or pass over "
                f"one with {used.column.flag('note')} or {column.flag('note')}",
                f"{column}",
            )


def _warn_of_lone_total(
    layout: Layout, figures: Figures, lines: list[Line], account: Account
) -> None:
    column = figures.column
    rows = [line.row for line in lines if line.count > 1 and figures.if_readable(line.row)]
    if column.scope == "total" and rows and not column.settled:
        account.warnings.add(
            f"{column}: was read as each line's total, and divided by the count in "
            f"{layout.places(rows)}; confirm that with {column.flag(f'{column.said} (total)')}, or "
            f"if it is for one unit give {column.flag(column.said)}"
        )
