"""Rules on the rows at the ends of a table, which may be about the whole system."""

import math
import re
from itertools import pairwise, takewhile
from statistics import mean, median

from problems.readers.tables.cells import is_number
from problems.readers.tables.figures import if_readable
from problems.readers.tables.rules.rows.sums import MOST_ROUNDING, Sums, risk
from problems.readers.tables.rules.rows.totals import TOTALS
from problems.readers.tables.state import Line, Meaning, Role, Table
from problems.readers.tables.vocabulary import labels
from problems.readers.tables.vocabulary.labels import LabelKind

LEAST_SHARE = 0.85  # of the other rows' sum, that a total which is out of date still has
MOST_SETTINGS = 30  # rows

_MULTIPLE = re.compile(r"\d ?%|[(,] ?[x×]? ?\d|\d ?[x×]\B|\d ?oo ?\d|\d[ -]\w+s\b")  # 4 lanes


def settings(table: Table) -> None:
    """Under the table stand its settings and statistics, such as Mission time or Average.

    A part could be named so too. It takes two signs to pass over a row, and three to be sure.
    """
    usual = next((_figures(table, line) for line in table.parts if line.has_life), 0)

    def is_in_the_tail(line: Line) -> bool:
        return line.role is not Role.MODULE or _is_labelled(line) or _is_sparse(table, line, usual)

    tail = list(takewhile(is_in_the_tail, table.lines[:0:-1][:MOST_SETTINGS]))
    labelled, is_apart = [line for line in tail if _is_labelled(line)], False
    are_several = sum(line.kind is not LabelKind.STATISTIC for line in labelled) > 1
    for above, line in pairwise(table.lines[-len(tail) - 1 :]):
        is_apart |= above.role in TOTALS or line.is_set_off_from(above)
        signs = is_apart + _is_sparse(table, line, usual) + line.label.endswith("=")
        signs += 1 + (are_several and not is_apart) if line in labelled else 0
        signs += _signs_by_kind(table, line, table.lines[: -len(tail)])
        is_open = line in labelled or (line.has_figures and line.name and not line.kind)
        if line.role is Role.MODULE and is_open and signs > 1:
            is_sure = signs > 2 or (line in labelled and not risk(table, line))
            table.pass_over(line, Role.FOOTER, "" if is_sure else "seems to be no part")


def _is_labelled(line: Line) -> bool:
    kinds = (LabelKind.SETTING, LabelKind.STATISTIC, LabelKind.CLOSING)
    return line.kind in kinds or line.label.endswith(("=", ":", "："))


def _figures(table: Table, line: Line) -> int:
    return sum(is_number(line.row.at(c.place)) for c in table.columns if c.holds_figures)


def _is_sparse(table: Table, line: Line, usual: int) -> bool:
    return not line.has_life or _figures(table, line) < min(usual, 2)


def _signs_by_kind(table: Table, line: Line, above: list[Line]) -> int:
    """Checked by has no figure. An average is that of the parts; a maximum may be by chance."""
    if line.kind is not LabelKind.STATISTIC:
        return 2 * (line.kind is LabelKind.CLOSING and not risk(table, line))
    life = max(table.columns, key=lambda column: (column.is_life, column.holds_figures))
    figures = (if_readable(life, e.row) for e in (*above, line) if e.role is Role.MODULE)
    *values, own = [float(figure.value) for figure in figures if figure] or [0]
    if len(values) < 2:
        return 0
    is_the_mean = math.isclose(own, mean(values), rel_tol=MOST_ROUNDING / 2)
    return 2 if is_the_mean else own in (min(values), max(values), median(values))


def whole_system(table: Table) -> None:
    """A row at either end, or one called Total something, may be the system's total.

    It need not be the plain sum: it may count several lanes, or redundancy, or be out of date.
    """
    parts = [line for line in table.parts if line.has_figures]
    named = [line for line in parts if line.kind and labels.starts_with_total(line.label)][:5]
    checked = [e.row.number for e in table.lines_as(Role.TOTAL) if e.is_accounted_for]
    for line in dict.fromkeys([*parts[:1], *named, *parts[-1:]]):
        if len(parts) < 3 or line.is_accounted_for or line.row.number < max(checked, default=0):
            continue
        is_last, ratios = line is parts[-1], _ratios(table, line, parts)
        signs = _signs_of_a_total(table, line, ratios, is_last)
        # With redundancy it may be small. So may a part that is called just Satellite.
        is_named = is_last and labels.names_the_whole(line.label)
        if signs > 1 or (is_named and (line.row.bold or len(line.label.split()) > 1)):
            table.pass_over(line, Role.TOTAL, "seems to be a figure of the whole system")
        elif signs or (is_last and _looks_like_no_part(line, parts[-2], ratios)):
            table.warn_of_row(line, "may be a figure of the whole system")


def _ratios(table: Table, line: Line, parts: list[Line]) -> list[float]:
    """Of each of its figures to the others' sum. Most rows of a long table need none."""
    first = [each for each in parts[:100] if each is not line]
    if not line.kind and LEAST_SHARE * sum(risk(table, e) for e in first) > risk(table, line):
        return []
    others = [each for each in parts if each is not line]
    figures = Sums(table, others).compare(line, range(len(others))).figures
    figures = [each for each in figures if each is figures[0] or not each.column.is_life]
    return [each.counted if each.counted >= LEAST_SHARE else each.plain for each in figures]


def _signs_of_a_total(table: Table, line: Line, ratios: list[float], is_last: bool) -> int:
    """Many tables have one part that outweighs the rest, so that alone is no sign."""
    if min(ratios, default=0) < LEAST_SHARE or line.kind is LabelKind.STATISTIC:
        return 0
    label, quantity = line.label, table.first(Meaning.QUANTITY)
    if line.kind is LabelKind.SETTING and not is_last:  # R and Environment may well be parts
        return len(label) > 3
    is_just_so = min(ratios) > 0.97 and max(ratios) < 1.03 and len(table.parts) > 9
    is_in_step = len(ratios) > 1 and max(ratios) < 1.1 * min(ratios) and len(table.parts) > 3
    signs = 2 * labels.is_all_summary(label) + labels.starts_with_total(label)
    signs += is_just_so and len(table.parts) > 30
    signs += is_just_so or (is_in_step and (is_last or max(ratios) < 1 / LEAST_SHARE))
    if is_last:
        above = table.lines[table.lines.index(line) - 1]
        signs += line.kind is not None and not labels.starts_with_total(label)
        signs += bool(_MULTIPLE.search(label))
        signs += 2 if above.role in (Role.TOTAL, Role.MARGIN) else line.is_set_off_from(above)
        signs += quantity is not None and line.row.at(quantity.place) == ""
        signs += line.row.bold and not above.row.bold
    return signs


def _looks_like_no_part(line: Line, above: Line, ratios: list[float]) -> bool:
    """By its type or its words; "System board" only with an amount as large as all the others'."""
    is_worded_so = labels.could_be_no_part(line.label) and not labels.could_be_no_part(above.label)
    if (line.row.bold and not above.row.bold) or (is_worded_so and len(line.name) > 3):
        return True
    if line.kind is LabelKind.WHOLE and not labels.is_all_summary(line.label):
        return max(ratios[1:], default=0) > 0.97
    return line.kind not in (None, LabelKind.CLOSING) and len(line.name) > 3


def bare_last_rows(table: Table) -> None:
    """Last rows with one figure, where all the others have more, may be settings of any name."""
    parts = table.parts[-MOST_SETTINGS:]
    bare = list(takewhile(lambda line: _is_sparse(table, line, 2), reversed(parts)))
    others = parts[: len(parts) - len(bare)]
    if len(others) > len(bare) and not any(_is_sparse(table, line, 2) for line in others):
        for line in reversed(bare):
            if line.has_life and not line.is_accounted_for:
                table.warn_of_row(line, "lacks figures that the rows above it have")


def rows_set_apart(table: Table) -> None:
    """Modules below the grand total, or a few bare figures below the only gap, may be none."""
    totals, lines = table.lines_as(Role.TOTAL), table.lines
    gaps = [line for above, line in pairwise(lines) if line.is_set_off_from(above)]
    if len(totals) == 1 and len(totals[0].label.split()) == 1:
        below = lines[lines.index(totals[0]) :]
    elif len(gaps) == 1 and gaps[0] in lines[max(len(lines) - 3, 3) :]:
        below = [line for line in lines[lines.index(gaps[0]) :] if len(line.row.cells) == 2]
    else:
        return
    modules = [line for line in below if line.role is Role.MODULE]
    for line in modules:
        if len(modules) < len(table.parts) and not line.is_accounted_for:
            table.warn_of_row(line, "stands below the end of the table")
