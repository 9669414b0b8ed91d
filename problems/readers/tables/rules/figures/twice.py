"""Rules on columns that say one thing twice: an MTBF beside a rate, or a total beside each."""

import math
from collections import defaultdict
from functools import partial
from itertools import permutations

from problems.readers.tables.cells import text_of
from problems.readers.tables.figures import addend, if_readable, rounding_of
from problems.readers.tables.rules.columns.rivals import give_way
from problems.readers.tables.rules.rows.sums import LEAST_ROUNDING, MOST_ROUNDING
from problems.readers.tables.state import Column, Line, Meaning, Table
from problems.readers.tables.vocabulary.titles import Scope
from problems.readers.tables.vocabulary.units import conversion
from problems.readers.tables.vocabulary.words import key
from problems.schema.expansion.variants import USES

SLIP = 0.05  # two lives that differ by more than this are refused, and not only warned of
SAMPLE = 200  # rows
MOST_COMPARED = 12  # columns of lives that are compared in pairs

_CHANCES = ("reliability", "unreliability")


def unit_of_a_worked_out_rate(table: Table) -> None:
    """A rate with no unit, worked out from a base rate or as a line's total, is in that one's."""
    for one, other in permutations(table.read_as("failure_rate")[:MOST_COMPARED], 2):
        is_open = (one.is_base_rate or other.scope is Scope.TOTAL) and not other.is_settled
        if not is_open or other.unit:
            continue
        rows = [line.row for line in table.parts[:SAMPLE]]
        # A figure in that unit is larger by far than the same rate per hour.
        if any(addend(other, row) > 1e4 * addend(one, row) > 0 for row in rows):
            other.unit = one.unit
            other.figures.clear()


def base_rates(table: Table) -> None:
    """A base rate and its factors give way to the rate that was worked out from them."""
    rates = sorted(table.read_as("failure_rate"), key=lambda each: each.scope is Scope.TOTAL)
    base = next((each for each in rates if each.is_base_rate and not each.is_settled), None)
    final = next((each for each in rates if not each.is_base_rate), None)
    if not base or not final:
        return
    factors = [each for each in table.read_as("uses") if each.title.meaning == "unmodelled"]
    scopes = [
        s for s in (Scope.EACH, Scope.TOTAL) if _is_product(table, final, [base, *factors], s)
    ]
    if not scopes:
        give_way(table, base, [final])
    elif factors:
        for column in (base, *factors):
            column.meaning = Meaning.NOTE
        if not final.is_settled:
            final.scope, final.is_settled = scopes[0], True


def _is_product(table: Table, final: Column, factors: list[Column], scope: Scope) -> bool:
    for line in table.parts[:SAMPLE]:
        product = math.prod(addend(each, line.row) for each in factors)
        product *= line.count if scope is Scope.TOTAL else 1
        tolerance = MOST_ROUNDING + rounding_of(final, line.row)
        if not math.isclose(product, addend(final, line.row), rel_tol=tolerance):
            return False
    return True


def line_totals_by_their_figures(table: Table) -> None:
    """Whatever its title, a column that is the count times another is that one's total."""
    lines = table.parts[:SAMPLE] + [line for line in table.parts if line.count > 1][:SAMPLE]
    columns = table.read_as("failure_rate", "mtbf")[:MOST_COMPARED] + table.read_as(*USES)
    for one, whole in permutations(columns, 2) if lines and lines[-1].count > 1 else ():
        if whole.scope or whole.is_settled or not _are_alike(one, whole):
            continue
        # Of lives, one that equals a total is a total too.
        is_counted = one.scope is not Scope.TOTAL
        if (is_counted or one.is_life) and _is_multiple(one, whole, lines, is_counted):
            whole.scope, whole.title = Scope.TOTAL, whole.title._replace(stem=one.title.stem)


def _are_alike(one: Column, whole: Column) -> bool:
    if one.is_life or whole.is_life:
        return one.is_life and whole.is_life
    return whole.unit in (one.unit, key(one.title.stem)) and bool(whole.unit or one.scope)


def _is_multiple(one: Column, whole: Column, lines: list[Line], is_counted: bool) -> bool:
    offs = (_off(one, whole, line, line.count if is_counted else 1) for line in lines)
    is_telling = any(line.count > 1 and addend(one, line.row) for line in lines)
    return is_telling and all(off <= LEAST_ROUNDING for off in offs)


def _off(one: Column, other: Column, line: Line, times: float) -> float:
    """By how much, relative and beyond their rounding, the other differs from so many of one."""
    expected, found = addend(one, line.row) * times, addend(other, line.row)
    off = abs(found - expected) / max(found, expected) if found != expected else 0.0
    return off and off - rounding_of(one, line.row) - rounding_of(other, line.row)


def sources(table: Table) -> None:
    """Of columns that say the same, that for one unit is used; then the one that is not rounded."""
    alike = defaultdict(list)
    for column in (each for each in table.columns if each.adds_up):
        alike["" if column.is_life else (column.meaning, key(column.title.stem))].append(column)
    for group in alike.values():
        if len(group) > 1 and (group[0].is_life or any(each.scope for each in group)):
            used, *others = sorted(group, key=partial(_preference, table, group))
            for other in others:
                other.source = used
                if other.resource in table.request.limited:  # "total mass" limits the mass
                    used.resource = other.resource


def _preference(table: Table, group: list[Column], column: Column) -> tuple[object, ...]:
    if not column.is_life:
        return column.scope is Scope.TOTAL, column.scope is not Scope.EACH
    lines = [line for line in table.parts[:SAMPLE] if addend(column, line.row)]
    is_a_chance = column.meaning in _CHANCES
    reproduced = sum(
        _off(column, other, line, 1) <= -rounding_of(column, line.row)
        or addend(column, line.row) == addend(other, line.row)
        for other in group[:MOST_COMPARED]
        if other is not column and not _is_over_a_time(column, other)
        for line in lines
    )
    digits = sum(figure.digits for line in lines if (figure := if_readable(column, line.row)))
    # A reliability beside a rate was worked out for some mission, which need not be this one.
    return column.scope is Scope.TOTAL, is_a_chance, not column.is_settled, -reproduced, digits


def disagreements(table: Table) -> None:
    """The other columns are a check on the one that is used."""
    for column in table.columns:
        used = column.source
        if not used or not (offs := _mismatches(table, used, column)):
            continue
        line = next(iter(offs))
        one, other = (f"{text_of(line.row.at(c.place))} in {c}" for c in (used, column))
        text = f"{table.place(*offs)}: {line.label!r} has {one}, which does not agree with {other}"
        advice = {"the first is right": column.flag("note"), "the second": used.flag("note")}
        is_a_repeat = column.is_life and column.scope is not Scope.TOTAL
        if is_a_repeat and not _is_over_a_time(used, column) and max(offs.values()) > SLIP:
            table.account.faults.add(text, advice)
        else:
            table.account.warnings.add(f"{text}, and the first was used", advice)


def _is_over_a_time(one: Column, other: Column) -> bool:
    """Whether one is a rate and the other a chance, which is that rate over some time."""
    return (one.meaning in _CHANCES) != (other.meaning in _CHANCES)


def _mismatches(table: Table, used: Column, other: Column) -> dict[Line, float]:
    lines = [e for e in table.parts if if_readable(used, e.row) and if_readable(other, e.row)]
    factor, slack, offs = 1.0, 0.0, {}
    if other.is_resource:
        factor = float(conversion(used.unit, other.unit) or 1)
    elif _is_over_a_time(used, other) and (timed := [e for e in lines if addend(used, e.row)]):
        best = min(timed, key=lambda line: (line.count, rounding_of(other, line.row)))
        factor = addend(other, best.row) / addend(used, best.row) / best.count
        slack = 0.01 + rounding_of(other, best.row)
    for line in lines:
        counts = {line.count, line.count * line.times}
        counts |= {1} if other.scope is not Scope.TOTAL or used.scope is Scope.TOTAL else set()
        if (off := min(_off(used, other, line, factor * count) for count in counts)) > slack:
            offs[line] = off
    return offs


def resources_with_gaps(table: Table) -> None:
    """A resource that nothing limits cannot change the answer, so gaps in it are no fault."""
    limited = table.request.limited
    for column in table.columns:
        # With no goal yet, a mass is what a frontier or a later budget would be about.
        is_wanted = column.resource in limited if limited else column.title.meaning == "resource"
        if not column.is_resource or column.source or column.is_settled or is_wanted:
            continue
        figures = (if_readable(column, line.row) for line in table.parts)
        if not all(figure and figure.value >= 0 for figure in figures):
            column.meaning = Meaning.NOTE
            note = "is not all numbers and nothing limits it, so it is a note"
            table.account.notes.add(f"Column {column.label!r} {note}.")
