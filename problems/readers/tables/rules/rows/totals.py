"""Rules on totals and margins, which are told by their labels and by their figures adding up."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise, takewhile

from problems.readers.tables.rules.rows.sums import SEARCHED_ROWS, Sum, Sums, risk, sums_among
from problems.readers.tables.state import Line, Meaning, Role, Table
from problems.readers.tables.vocabulary import labels
from problems.readers.tables.vocabulary.labels import LabelKind

TELLING_DIGITS = 4  # for a table of 30 rows to hold such a sum by chance is one in 300
TOTALS = (Role.TOTAL, Role.SUBTOTAL)

_ROLES = {LabelKind(role): role for role in (*TOTALS, Role.MARGIN)}


def labelled_totals(table: Table) -> None:
    """A total or a margin says so. A lone "Flow total" that is too small to be one is a part."""
    roles = {line: _ROLES[line.kind] for line in table.parts if line.kind and line.kind in _ROLES}
    namesakes = [e for e in roles if roles[e] is Role.TOTAL and labels.could_name_a_part(e.name)]
    for line, role in roles.items():
        if namesakes != [line] or not _is_too_small(table, line):
            table.pass_over(line, role)


def _is_too_small(table: Table, line: Line) -> bool:
    """Smaller than a row of the section above it, or where there is none, of that below."""
    place = table.lines.index(line)
    above, below = (
        list(takewhile(lambda each: each.has_life and each.group in ("", line.group), side))
        for side in (table.lines[:place][::-1], table.lines[place + 1 :])
    )
    parts = [each for each in above or below if each.kind not in _ROLES]
    return any(risk(table, each) > risk(table, line) > 0 for each in parts)


def unlabelled_sums(table: Table) -> None:
    """A sum of the rows above or below that could hardly be chance is passed over.

    A weaker one is read, with a warning if it sums the whole table or is one of a pattern.
    """
    for step, role in (1, Role.SUBTOTAL), (-1, Role.PARENT):
        lines = [line for line in table.parts if line.has_life and not _says_sum(line)][::step]
        found = _sums_of_runs(table, lines)
        telling = TELLING_DIGITS + max(0, math.ceil(math.log10((len(lines) or 1) / 30)))
        pattern = _digits_of_a_pattern(found, len(lines))
        for each in found:
            is_last, doubt = each.total is lines[-1], f"is the sum of {table.place(*each.lines)}"
            of_all = is_last and not each.run.start
            # In the midst of a table, one such row alone is never enough to lose a module by.
            is_sure = (is_last or len(found) > 1) and _has_digits(each, telling, of_all)
            if is_sure or pattern >= telling:
                table.pass_over(each.total, Role.TOTAL if of_all else role, doubt)
                _head(each, of_all)
            elif each.is_exact and (of_all or pattern or each.digits >= telling - 1):
                table.warn_of_row(each.total, doubt)


def _sums_of_runs(table: Table, lines: list[Line]) -> list[Sum]:
    """Options never add up. In a long table, the ends are left to `whole_system`."""

    def judge(line: Line, sums: Sums, _: Sequence[int]) -> Sum | None:
        found = sums.search(line, range(len(sums.parts) - 1)) if line.count == 1 else None
        return found if found and found.adds_up else None

    is_searched = len(lines) <= SEARCHED_ROWS and not table.first(Meaning.OPTION)
    return list(sums_among(table, lines, judge)) if is_searched else []


def _has_digits(found: Sum, telling: int, of_all: bool) -> bool:
    """Fewer do for a row named like a whole, or one that sums all of several rows or columns."""
    is_likelier = of_all and len(found.run) * len(found.figures) > 2
    return found.digits >= (2 if found.total.kind else telling - is_likelier)


def _digits_of_a_pattern(found: list[Sum], rows: int) -> int:
    """Those that agree in sums of separate runs, if those runs cover most of the table."""
    separate = found[:1] + [b for a, b in pairwise(found) if b.run.start >= a.run.stop]
    is_a_pattern = len(separate) > 1 and sum(len(e.run) + 1 for e in separate) > rows * 2 / 3
    return sum(each.digits for each in separate) if is_a_pattern else 0


def _head(found: Sum, of_all: bool) -> None:
    if not of_all and found.total.role is not Role.MODULE:
        for line in found.lines:
            line.subsystem = found.total.label


def labelled_sums(table: Table) -> None:
    """A label is borne out by the sum of a section above or below, or a margin's share of it.

    Then System, Sum or no name at all marks a total too.
    """
    option = table.first(Meaning.OPTION)
    suspects = {e for e in table.parts if _says_sum(e) and not (option and e.row.at(option.place))}
    suspects.update(table.lines_as(*_ROLES.values()))

    def judge(line: Line, sums: Sums, starts: Sequence[int]) -> Sum | None:
        shares = _shares(line) if line in suspects else []
        found = (sums.search(line, starts, share) for share in shares)
        return next((each for each in found if each and _bears_out(each)), None)

    for step in 1, -1:
        for found in list(sums_among(table, table.lines[::step], judge)) if suspects else ():
            suspects.remove(line := found.total)
            line.is_accounted_for = True
            if line.role is Role.MODULE:
                table.pass_over(line, Role.SUBTOTAL if found.run.start else Role.TOTAL)
        suspects = {line for line in suspects if line.label and line.role is not Role.MODULE}


def _says_sum(line: Line) -> bool:
    if not line.kind:
        return not line.name
    label = line.label
    return labels.is_all_summary(label) or labels.starts_with_total(label) or not line.has_life


def _shares(line: Line) -> list[float]:
    """Of the sum. "With 20% margin" is 1.2, and "20% margin" 0.2."""
    given = [float(each) / 100 for each in re.findall(r"(\d+(?:\.\d+)?) ?%", line.label)]
    shares = [share for each in given if each for share in (each, 1 + each)]
    return shares if line.role is Role.MARGIN else [1, *shares]


def _bears_out(found: Sum) -> bool:
    """Any figure will do, unless the row could be a part that has another's figures by chance."""
    line = found.total
    if line.role is not Role.MODULE or not line.label or labels.is_all_summary(line.label):
        return line.role is not Role.MODULE or found.adds_up or found.agreeing[0].column.is_life
    return found.adds_up and len(found.run) > 1 and (found.digits > 1 or not line.has_life)


def totals_that_differ(table: Table) -> None:
    """Leaving out a row with a life is a warning, unless its label and its figures both say so.

    A bare Total needs no sum below rows that were left out, nor a bare Margin below a total.
    """
    above: set[Role] = set()
    for line in table.lines_as(*_ROLES.values(), Role.WITHDRAWN, Role.SKIPPED):
        is_bare = not labels.could_name_a_part(line.name)
        excuses = (
            TOTALS if line.role is Role.MARGIN else (Role.MARGIN, Role.WITHDRAWN, Role.SKIPPED)
        )
        is_checked = risk(table, line) or (is_bare and line.role is Role.TOTAL and line.has_figures)
        is_excused = line.is_accounted_for or (is_bare and not above.isdisjoint(excuses))
        if is_checked and not is_excused:
            table.warn_of_row(line, "is not the sum of rows that were read as modules")
        above.add(line.role)
