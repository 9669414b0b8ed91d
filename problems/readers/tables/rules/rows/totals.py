"""Rules on totals and margins, which are told by their labels and by their figures adding up."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise, takewhile

from problems.readers.tables.cells import is_blank
from problems.readers.tables.figures import addend
from problems.readers.tables.rules.rows.sums import SEARCHED_ROWS, Sum, Sums, risk, sums_among
from problems.readers.tables.state import Line, Meaning, Role, Table
from problems.readers.tables.vocabulary import labels
from problems.readers.tables.vocabulary.labels import LabelKind

TELLING_DIGITS = 4  # for a table of 30 rows to hold such a sum by chance is one in 300
TOTALS = (Role.TOTAL, Role.SUBTOTAL)

_ROLES = {LabelKind(role): role for role in (*TOTALS, Role.MARGIN)}
_LEFT_OUT = (Role.WITHDRAWN, Role.SKIPPED)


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


def labelled_sums(table: Table) -> None:
    """System, Total something or no name at all marks a total, if it is the sum of its section."""
    option = table.first(Meaning.OPTION)
    suspects = {e for e in table.parts if _says_sum(e) and not (option and e.row.at(option.place))}

    def judge(line: Line, sums: Sums, starts: Sequence[int]) -> Sum | None:
        found = sums.search(line, starts) if line in suspects else None
        has_the_life = found and not _could_be_a_part(line) and found.agreeing[0].column.is_life
        return found if has_the_life or (found and found.adds_up) else None

    found = list(sums_among(table, table.lines, judge)) if suspects else []
    for each in found:
        line = each.total
        is_chance = len(each.run) == 1 or (each.digits < 2 and _could_be_a_part(line))
        if is_chance and len(found) == 1 and line.label and _is_complete(table, line):
            table.warn_of_row(line, f"is the sum of {table.place(*each.lines)}")
        else:
            table.pass_over(line, Role.SUBTOTAL if each.run.start else Role.TOTAL)
            line.is_accounted_for = True


def _says_sum(line: Line) -> bool:
    if not line.kind:
        return not line.name
    label = line.label
    return labels.is_all_summary(label) or labels.starts_with_total(label) or not line.has_life


def _could_be_a_part(line: Line) -> bool:
    return line.has_life and labels.could_name_a_part(line.label)


def _is_complete(table: Table, line: Line) -> bool:
    """Whether it has the quantity and the amounts that a part would."""
    wanted = (c for c in table.read_as(Meaning.QUANTITY, "uses") if table.matters(c))
    return not any(is_blank(line.row.at(column.place)) for column in wanted)


def unlabelled_sums(table: Table) -> None:
    """A sum of the rows above or below that could hardly be chance is passed over.

    A weaker one is read, with a warning if it sums the whole table or is one of a pattern.
    """
    if len(table.parts) > SEARCHED_ROWS or table.first(Meaning.OPTION):
        return  # options never add up, and a long table's ends are left to `whole_system`
    is_flat = not table.lines_as(Role.HEADING, Role.PARENT)  # else a weak sum is chance
    for step, role in (1, Role.SUBTOTAL), (-1, Role.PARENT):
        lines = [line for line in table.parts if risk(table, line)][::step]
        telling = TELLING_DIGITS + max(0, math.ceil(math.log10((len(lines) or 1) / 30)))
        found = _sums_of_runs(table, lines, telling)
        pattern = _digits_of_a_pattern(table, found, len(lines))
        for each in found:
            is_last, doubt = each.total is lines[-1], f"is the sum of {table.place(*each.lines)}"
            of_all = is_last and not each.run.start
            digits = _digits(table, each) + of_all * min(len(each.run) * len(each.figures) // 3, 2)
            # In the midst of a table, one such row alone is never enough to lose a module by.
            if ((is_last or len(found) > 1) and digits >= telling) or pattern >= telling:
                table.pass_over(each.total, Role.TOTAL if of_all else role, doubt)
                _head(each, of_all)
            elif each.is_exact and (of_all or pattern or digits >= telling - is_flat):
                table.warn_of_row(each.total, doubt)


def _sums_of_runs(table: Table, lines: list[Line], telling: int) -> list[Sum]:
    ends = {0}  # of the runs so far

    def judge(line: Line, sums: Sums, sections: Sequence[int]) -> Sum | None:
        found = sums.search(line, range(len(sums.parts) - 1)) if line.count == 1 else None
        if not (found and found.adds_up):
            return None
        # Round figures often add up by chance, but seldom from the start of a section.
        if found.run.start in (0, sections[-1], max(ends)) or _digits(table, found) >= telling - 1:
            ends.add(found.run.stop)
            return found
        return None

    return list(sums_among(table, lines, judge))


def _digits(table: Table, found: Sum) -> int:
    """Those that agree. A name such as Flight system tells as much as two, and so does a gap."""
    return found.digits + 2 * bool(found.total.kind) + 2 * (not _is_complete(table, found.total))


def _digits_of_a_pattern(table: Table, found: list[Sum], rows: int) -> int:
    """Those of the sums of separate runs, if the runs cover most of the table."""
    separate = found[:1] + [b for a, b in pairwise(found) if b.run.start >= a.run.stop]
    is_a_pattern = len(separate) > 1 and sum(len(e.run) + 1 for e in separate) > rows * 2 / 3
    return sum(_digits(table, each) for each in separate) if is_a_pattern else 0


def _head(found: Sum, of_all: bool) -> None:
    if not of_all and found.total.role is not Role.MODULE:
        for line in found.lines:
            line.subsystem = found.total.label


def totals_that_agree(table: Table) -> None:
    """A total is borne out by the sum of a section in any column, and a margin by its share."""

    def judge(line: Line, sums: Sums, starts: Sequence[int]) -> Sum | None:
        shares = _shares(line) if line in unsure else []
        return next(filter(None, (sums.search(line, starts, share) for share in shares)), None)

    for step in 1, -1:
        unsure = {line for line in table.lines_as(*_ROLES.values()) if not line.is_accounted_for}
        for found in sums_among(table, table.lines[::step], judge) if unsure else ():
            found.total.is_accounted_for = True


def _shares(line: Line) -> list[float]:
    """Of the sum. "With 20% margin" is 1.2, and "20% margin" 0.2."""
    given = [float(each) / 100 for each in re.findall(r"(\d+(?:\.\d+)?) ?%", line.label)]
    shares = [share for each in given if each for share in (each, 1 + each)]
    return shares if line.role is Role.MARGIN else [1, *shares]


def totals_that_differ(table: Table) -> None:
    """Leaving out a row with a life is a warning, unless its label and its figures both say so.

    A bare Total needs no sum below rows that were left out, nor a bare Margin below a total.
    """
    above: set[Role] = set()
    for line in table.lines_as(*_ROLES.values(), *_LEFT_OUT):
        is_bare = not labels.could_name_a_part(line.name)
        excuses = TOTALS if line.role is Role.MARGIN else (Role.MARGIN, *_LEFT_OUT)
        has_amounts = any(addend(each, line.row) for each in table.columns if each.is_resource)
        is_checked = risk(table, line) or (is_bare and line.role is Role.TOTAL and has_amounts)
        is_excused = line.is_accounted_for or (is_bare and not above.isdisjoint(excuses))
        if is_checked and not is_excused:
            table.warn_of_row(line, "is not the sum of rows that were read as modules")
        above.add(line.role)
