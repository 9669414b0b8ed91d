"""Totals, margins and footers: by their labels, and by their figures adding up."""

import math
from collections.abc import Sequence

from problems.readers.tables.account import Account
from problems.readers.tables.cells import is_blank, is_text, text_of
from problems.readers.tables.columns import Column
from problems.readers.tables.layout import Layout
from problems.readers.tables.rows.line import Line, Sums
from problems.readers.tables.vocabulary.labels import kind_of_label

SEARCHED_ROWS = 2_000  # in a longer table, a total with no label is looked for only at its ends
TELLING_DIGITS = 4  # for a table of 30 rows to hold such a sum by chance is one in 300

_TOTALS = ("total", "subtotal")


def mark_labelled_totals(
    layout: Layout, columns: Sequence[Column], lines: list[Line], sums: Sums, account: Account
) -> None:
    labelling = [c.place for c in columns if c.meaning in ("subsystem", "outline") or not c.place]
    resources = [column.place for column in columns if column.is_resource]
    options = [column.place for column in columns if column.meaning == "option"]
    parts: list[Line] = []
    section, below_total = 0, False  # where the parts since the last total or heading begin
    kinds = [_kind(line, labelling) for line in lines]
    last = max((p for p, line in enumerate(lines) if line.has_life and not kinds[p]), default=0)
    for place, (line, kind) in enumerate(zip(lines, kinds, strict=True)):
        if line.role or not line.has_figures:
            section = section if line.role else len(parts)
            line.role = line.role or (kind if kind in (*_TOTALS, "margin") else "")
            continue
        is_whole = line.has_life and not any(is_blank(line.row.at(each)) for each in resources)
        if kind in (*_TOTALS, "margin") or (
            kind == "footer" and place > last and (below_total or not is_whole)
        ):
            line.role = kind
        elif kind in ("whole", "footer") or not (
            line.name or any(line.row.at(n) != "" for n in options)
        ):
            fewest = 1 if not line.name or _says_total(line) else 2
            runs = (parts[section:], _last_group(parts[section:]), parts)
            if any(len(run) >= fewest and _could_sum(line, run, sums) for run in runs):
                line.role = "total" if place >= last else "subtotal"
            elif kind and not line.has_life and place > last and _is_all_hint(line):
                line.role = "total"
        elif below_total and place > last and not line.has_life:
            line.role = "footer"
            account.warnings.add(
                f"{layout.place(line.row)}: {line.label!r} stands below the total with no failure "
                "rate, and was passed over; if it is a module, give it one",
                "rows below the total",
            )
        if line.role in _TOTALS:
            section, below_total = len(parts), True
        elif not line.role:
            parts.append(line)


def mark_sums(layout: Layout, lines: list[Line], sums: Sums, account: Account) -> None:
    """Rows under any name that are the sum of the next few, or of the few before them."""
    parts = [line for line in lines if not line.role and line.has_life]
    needed = TELLING_DIGITS + max(0, math.ceil(math.log10(max(len(parts), 1) / 30)))
    for role, ordered in (("subtotal", parts), ("parent", parts[::-1])):
        passed: list[Line] = []
        risks: list[float] = []
        for line in (line for line in ordered if not line.role):
            is_end = line is ordered[-1]
            risk = sums.risk(line) if len(parts) <= SEARCHED_ROWS or is_end else 0.0
            run = (
                _run_summed_by(line, risk, passed, risks, sums)
                if len(parts) <= SEARCHED_ROWS
                else passed * is_end
            )
            match = sums.match(line, run) if len(run) > 1 else None
            if match and match.adds_up:
                of_all = is_end and len(run) == len(passed)
                sure = bool(kind_of_label(line.label)) or not line.name
                places = layout.places(
                    sorted((each.row for each in run), key=lambda row: row.number)
                )
                what = f"{layout.place(line.row)}: {line.label!r} is the sum of {places}, and was"
                if sure or match.digits >= needed - of_all:
                    line.role = "total" if of_all else role
                    for each in run if not of_all else ():
                        each.subsystem = line.label
                    if not sure:
                        account.warnings.add(
                            f"{what} passed over; end its name with 'total' to confirm that, or "
                            "if it is a module, move it away from those rows",
                            "rows that are sums",
                        )
                    continue
                if of_all and not match.misses:
                    account.warnings.add(
                        f"{what} read as a module; if it is their total, end its name with 'total'"
                    )
            passed.append(line)
            risks.append(risk)


def check_totals(layout: Layout, lines: list[Line], sums: Sums, account: Account) -> None:
    """The table's own total is a check on the rows that were taken for modules."""
    parts = [line for line in lines if not line.role]
    for line in parts:
        if (
            line.has_life
            and _says_total(line)
            and sums.risk(line) >= max(map(sums.risk, parts[:SEARCHED_ROWS]))
        ):
            account.warnings.add(
                f"{layout.place(line.row)}: {line.label!r} is not the sum of other rows, and was "
                "read as a module; if it is a total, end its name with 'total'",
                "rows that may be totals",
            )
    totals = [line for line in lines if line.role == "total" and line.has_figures]
    if (
        len(totals) != 1
        or not parts
        or any(
            line.role in ("margin", "withdrawn part") for line in lines[: lines.index(totals[0])]
        )
    ):
        return
    total = totals[0]
    above = [line for line in parts if line.row.number < total.row.number]
    last_section = [line for line in above if line.subsystem == above[-1].subsystem]
    matches = [
        sums.match(total, run, lives=False)
        for run in (above or parts, last_section, _last_group(above))
        if run
    ]
    if not any(each.columns for each in matches) and (matches[0].misses or matches[0].life_differs):
        account.warnings.add(
            f"{layout.place(total.row)}: {total.label or 'the total'!r} is not the sum of the "
            "rows that were read as modules; check that they are the right rows, or correct it"
        )
    elif (
        above
        and len(above) < len(parts)
        and kind_of_label(total.label) == "total"
        and len(total.label.split()) == 1
    ):
        below = [line.row for line in parts[len(above) :]]
        account.warnings.add(
            f"{layout.places(below)}: below the total in {layout.place(total.row)}, but read as "
            "modules; move them above it if they are, and delete them if not"
        )


def _kind(line: Line, labelling: list[int]) -> str:
    kind = kind_of_label(line.label)
    if kind not in _TOTALS:
        others = (
            kind_of_label(text_of(cell)) for n in labelling if is_text(cell := line.row.at(n))
        )
        kind = next((each for each in others if each in _TOTALS), kind)
    return kind


def _could_sum(line: Line, run: list[Line], sums: Sums) -> bool:
    # The first test spares a long table of "System n" from being added up again at every row.
    outweighs = not line.has_life or all(
        sums.risk(each) <= sums.risk(line) for each in run[::-1][:50]
    )
    return outweighs and sums.match(line, run).adds_up


def _says_total(line: Line) -> bool:
    return kind_of_label(line.label) == "whole" and kind_of_label(line.label.split()[0]) == "total"


def _is_all_hint(line: Line) -> bool:
    return all(map(kind_of_label, line.label.split()))


def _last_group(parts: list[Line]) -> list[Line]:
    """Those since the subsystem column last changed."""
    start, group = 0, ""
    for place, line in enumerate(parts):
        if line.group and line.group != group:
            start, group = place, line.group
    return parts[start:]


def _run_summed_by(
    line: Line, risk: float, passed: list[Line], risks: list[float], sums: Sums
) -> list[Line]:
    """The last few of `passed` whose rates are nearest to adding up to this line's."""
    plain = counted = 0.0
    for size in range(1, len(passed) + 1):
        plain, counted = plain + risks[-size], counted + risks[-size] * passed[-size].count
        if plain > 1.02 * risk:
            break
        near = any(math.isclose(each, risk, rel_tol=0.02) for each in (plain, counted))
        if size > 1 and near and sums.match(line, passed[-size:]).adds_up:
            return passed[-size:]
    return []
