"""Cells that were read without fault, but may well mean something else."""

from collections.abc import Collection, Iterable, Sequence

from problems.readers.sheets import Row
from problems.readers.tables.account import Account
from problems.readers.tables.cells import is_blank, text_of
from problems.readers.tables.columns import Column
from problems.readers.tables.figures import Figures
from problems.readers.tables.layout import Layout
from problems.readers.tables.rows import Line
from problems.readers.tables.vocabulary.redundancy import read_redundancy
from problems.readers.tables.vocabulary.titles import CONSTANT_LIVES
from problems.readers.tables.vocabulary.words import meanings

IMPLAUSIBLY_FEW = 1e-13  # failures an hour: a rate per hour, under a title in FIT
MANY_A_YEAR = 1e-5  # failures an hour, or 9% a year: more likely a percentage with no sign
FEW_HOURS = 72  # as many could have been meant as months or years
SAMPLE = 1_000  # rows

_LONG_TIMES = {"test_interval": "months", "weibull.scale": "years", "observed.time": "years"}


def warn_of_unlikely_units(
    figures: Sequence[Figures], lines: Sequence[Line], account: Account
) -> None:
    for each in figures:
        column = each.column
        if column.settled or column.meaning not in ("failure_rate", *_LONG_TIMES):
            continue
        read = [figure for line in lines[:SAMPLE] if (figure := each.if_readable(line.row))]
        most = max((figure.value for figure in read), default=0)
        if not most:
            continue
        if column.meaning in _LONG_TIMES:
            if most <= FEW_HOURS and not any(figure.unit for figure in read):
                meant = f"{column.meaning} ({_LONG_TIMES[column.meaning]})"
                account.warnings.add(
                    f"{column}: has no unit, and was read in hours, of which it has at most "
                    f"{most:g}; give its unit, as in {column.flag(meant)}, or h"
                )
        elif (
            meanings("titles").get(column.stem) == "yearly_rate"
            and most > MANY_A_YEAR
            and not any("%" in figure.unit for figure in read)
        ):
            account.warnings.add(
                f"{column}: was read as failures a year; confirm that with "
                f"{column.flag('failure_rate (/year)')}, or if it holds percentages give "
                f"{column.flag('failure_rate (%/year)')}"
            )
        elif each.unit and most < IMPLAUSIBLY_FEW and read[0].value != read[0].typed:
            account.warnings.add(
                f"{column}: in {each.unit}, its rates are nearly 0; if they are per hour, give "
                f"{column.flag('failure_rate (/h)')}"
            )


def warn_of_redundancy(
    layout: Layout,
    columns: Sequence[Column],
    lines: Sequence[Line],
    by: str | None,
    account: Account,
) -> None:
    """Among cells such as 2oo3, a dash may mean no spare, and a merged one a redundant chain."""
    for column in (each for each in columns if each.meaning == "redundancy" and not each.settled):
        cells = {line.row.at(column.place) for line in lines}
        dashes = set(filter(is_blank, cells)) - {""}
        read = ((cell, read_redundancy(text_of(cell))) for cell in cells)
        counted = {cell: each for cell, each in read if each and (each.units or each.spares)}
        spared = {c for c, each in counted.items() if each.spares or each.units != each.required}
        merged = _rows_of(
            (above, line)
            for above, line in (_merged(lines) if spared and not by else ())
            if column.place in line.row.merged
            and line.row.at(column.place) in spared
            and line.name not in ("", above.name)  # as options of one module are
        )
        if merged:
            account.warnings.add(
                f"{column}: {layout.places(merged)}: "
                "a cell is merged over several modules, and each was made redundant on its own; "
                f"if that is right, give {column.flag('scheme')}, and if they are redundant as a "
                "whole, make them one row"
            )
        if dashes and counted:
            rows = [line.row for line in lines if line.row.at(column.place) in dashes]
            account.warnings.add(
                f"{column}: {layout.places(rows)}: {rows[0].at(column.place)!r} was read as any "
                f"number of spares; if there are none, write none, and else give "
                f"{column.flag('scheme')}"
            )


def warn_of_merged_figures(
    layout: Layout,
    columns: Sequence[Column],
    figures: Sequence[Figures],
    lines: Sequence[Line],
    limited: Collection[str],
    account: Account,
) -> None:
    """One figure for several modules may be their sum. Options never add up, and may share one."""
    merged = _merged(lines)
    has_options = "option" in {each.meaning for each in columns}
    for each in figures if merged else ():
        column = each.column
        is_limited = column.is_resource and (not limited or column.resource in limited)
        if column.settled or not (column.meaning in CONSTANT_LIVES or is_limited):
            continue
        rows = _rows_of(
            (above, line)
            for above, line in merged
            if column.place in line.row.merged
            and not (has_options and line.name in ("", above.name))
            and (figure := each.if_readable(line.row))
            and figure.value
        )
        if rows:
            account.warnings.add(
                f"{column}: {layout.places(rows)}: a cell is merged over several "
                "modules, and each was given its whole figure; if that is right, give "
                f"{column.flag(column.said)}, and if it is their sum, give each row its share"
            )


def _merged(lines: Sequence[Line]) -> list[tuple[Line, Line]]:
    """Each line with a cell that goes on from above, after the line before it, if there is one."""
    return [(lines[max(n - 1, 0)], line) for n, line in enumerate(lines) if line.row.merged]


def _rows_of(pairs: Iterable[tuple[Line, Line]]) -> list[Row]:
    return list({line.row.number: line.row for pair in pairs for line in pair}.values())
