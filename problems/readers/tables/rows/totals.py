"""Totals, margins and footers that are told by their labels."""

from collections.abc import Sequence

from problems.readers.tables.account import Account, flag
from problems.readers.tables.cells import is_blank, is_text, text_of
from problems.readers.tables.columns import Column
from problems.readers.tables.layout import Layout
from problems.readers.tables.rows.line import LEAST_ROUNDING, Line, Sums
from problems.readers.tables.rows.namesakes import is_too_small
from problems.readers.tables.vocabulary.labels import (
    could_name_a_part,
    is_all_summary,
    kind_of_label,
    starts_with_total,
)
from problems.readers.tables.vocabulary.words import key

_TOTALS = ("total", "subtotal")


def mark_labelled_totals(
    layout: Layout, columns: Sequence[Column], lines: list[Line], sums: Sums, account: Account
) -> list[int]:
    """Returns the places of those whose names could as well be a part's."""
    labelling = [c.place for c in columns if c.meaning in ("subsystem", "outline") or not c.place]
    resources = [column.place for column in columns if column.is_resource]
    options = [column.place for column in columns if column.meaning == "option"]
    parts: list[Line] = []
    section, below_total = 0, False  # where the parts since the last total or heading begin
    heading, namesakes = "", []
    kinds = [_kind(line, labelling, sums) for line in lines]
    if options:  # which may well be called Minimum and Maximum
        kinds = ["" if kind == "statistic" else kind for kind in kinds]
    last = max((p for p, line in enumerate(lines) if line.has_life and not kinds[p]), default=0)
    named_totals = [
        line
        for line, kind in zip(lines, kinds, strict=True)
        if kind == "total" and could_name_a_part(line.name)
    ]
    for place, (line, kind) in enumerate(zip(lines, kinds, strict=True)):
        if kind == "closing" and place > last:
            line.role = line.role or "footer"
        if line.role or not line.has_figures:
            section, heading = (section, heading) if line.role else (len(parts), line.label)
            line.role = line.role or (kind if kind in (*_TOTALS, "margin") else "")
            continue
        if (
            kind in ("total", "margin")
            and _is_whole(line, resources)
            and could_name_a_part(line.name)
            and not _repeats(line.name, heading)
        ):
            is_alone = kind == "total" and len(named_totals) == 1
            if not (is_alone and is_too_small(lines, place, _last_group(parts[section:]), sums)):
                line.role = kind
                namesakes.append(place)
        elif kind in (*_TOTALS, "margin", "statistic") or (
            kind == "footer" and place > last and (below_total or not _is_whole(line, resources))
        ):
            line.role = kind
        elif (
            kind
            and (
                is_all_summary(line.label)
                or starts_with_total(line.label)
                or not line.has_life
                or _repeats(line.label, heading)
            )
        ) or not (line.name or any(line.row.at(n) != "" for n in options)):
            fewest = 1 if not line.name or starts_with_total(line.label) else 2
            runs = (parts[section:], _last_group(parts[section:]), parts)
            if any(len(run) >= fewest and _could_sum(line, run, sums) for run in runs):
                line.role = "total" if place >= last else "subtotal"
            elif kind and not line.has_life and place > last and is_all_summary(line.label):
                line.role = "total"
        elif below_total and place > last and not line.has_life:
            line.role = "footer"
            account.warnings.add(
                f"{layout.place(line.row)}: {line.label!r} stands below the total with no failure "
                "rate, and was passed over; if it is a module, give it one",
                "rows below the total",
            )
        if kind in ("footer", "total") and not line.role and place > last and len(line.name) > 3:
            account.warnings.add(
                f"{layout.place(line.row)}: {line.label!r} was read as a module; if it is a figure "
                "of the whole system, delete it, and if not, give it a fuller name"
            )
        if line.role in _TOTALS:
            section, below_total = len(parts), True
        elif not line.role:
            parts.append(line)
    return namesakes


def check_total(layout: Layout, lines: list[Line], sums: Sums, account: Account) -> None:
    """The table's own total is a check on the rows that were taken for modules."""
    parts = [line for line in lines if not line.role]
    totals = [
        place for place, line in enumerate(lines) if line.role == "total" and line.has_figures
    ]
    if len(totals) != 1 or any(
        line.role in ("margin", "withdrawn part") for line in lines[: totals[0]]
    ):
        return
    total, above = lines[totals[0]], [line for line in lines[: totals[0]] if not line.role]
    last_break = max((place for place in range(totals[0]) if lines[place].role), default=0)
    section = [line for line in lines[last_break : totals[0]] if not line.role]
    runs = filter(None, (above or parts, section, _last_group(above)))
    matches = [sums.match(total, run, lives=False) for run in runs]
    if (
        matches
        and not any(each.columns for each in matches)
        and (matches[0].misses or matches[0].life_differs)
    ):
        account.warnings.add(
            f"{layout.place(total.row)}: {total.label or 'the total'!r} is not the sum of the "
            "rows that were read as modules; check that they are the right rows, or correct it"
        )
    elif _ignores_quantities(total, above, sums):
        account.warnings.add(
            f"{layout.place(total.row)}: {total.label or 'the total'!r} is the sum of the rows "
            "with no regard to their quantities, and those were read as for one unit; if they "
            "are for the whole line, say so, in the form "
            f"{flag('TITLE', 'failure_rate (total)')}; if not, correct the total"
        )
    elif 0 < len(above) < len(parts) and len(total.label.split()) == 1:
        below = [line.row for line in parts[len(above) :]]
        account.warnings.add(
            f"{layout.places(below)}: below the total in {layout.place(total.row)}, but read as "
            "modules; move them above it if they are, and delete them if not"
        )


def _ignores_quantities(total: Line, parts: list[Line], sums: Sums) -> bool:
    ratios = sums.ratios(total, parts)
    as_plain_sums = bool(ratios) and all(abs(ratio - 1) < LEAST_ROUNDING for ratio in ratios)
    return as_plain_sums and sums.has_quantities and any(each.count > 1 for each in parts)


def _kind(line: Line, labelling: list[int], sums: Sums) -> str:
    kind = kind_of_label(line.label)
    if kind == "closing" and sums.risk(line):
        kind = ""
    for cell in () if kind in _TOTALS else map(line.row.at, labelling):
        if (
            cell != line.label
            and is_text(cell)
            and (other := kind_of_label(text_of(cell))) in _TOTALS
        ):
            return other
    return kind


def _repeats(label: str, heading: str) -> bool:
    """As "Avionics sum" does the heading Avionics."""
    return bool(key(heading)) and key(heading) in key(label)


def _is_whole(line: Line, resources: list[int]) -> bool:
    return line.has_life and not any(is_blank(line.row.at(each)) for each in resources)


def _could_sum(line: Line, run: list[Line], sums: Sums) -> bool:
    # The first test spares a long table of "System n" from being added up again at every row.
    outweighs = not line.has_life or all(
        sums.risk(each) <= sums.risk(line) for each in run[::-1][:50]
    )
    return outweighs and sums.match(line, run).adds_up


def _last_group(parts: list[Line]) -> list[Line]:
    """Those since the subsystem column last changed."""
    start, group = 0, ""
    for place, line in enumerate(parts):
        if line.group and line.group != group:
            start, group = place, line.group
    return parts[start:]
