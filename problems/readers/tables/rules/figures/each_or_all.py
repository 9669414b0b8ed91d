"""Rules on whether a figure is for one unit or for all the units of its line."""

import math
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal

from problems.errors import shown
from problems.readers.tables.cells import text_of, values_of
from problems.readers.tables.figures import addend, if_readable
from problems.readers.tables.rules.figures.remarks import remarks_of
from problems.readers.tables.rules.rows.sums import Sum, Sums, sums_among
from problems.readers.tables.rules.rows.totals import TOTALS
from problems.readers.tables.state import Column, Line, Meaning, Table
from problems.readers.tables.vocabulary.remarks import (
    gives_a_total,
    says_line_totals,
    speaks_of_each,
)
from problems.readers.tables.vocabulary.titles import Scope, scale_of

NEAR = 0.005  # a figure in a sentence may be rounded to three digits
SAMPLE = 200  # rows
MOST_NOTES = 8  # columns that are searched for such signs


def _used(table: Table) -> list[Column]:
    """The columns that could be either, and that bear on the answer."""
    if not any(line.count > 1 for line in table.parts):
        return []
    return [c for c in table.columns if c.adds_up and table.matters(c) and not c.is_settled]


def _unsaid(table: Table) -> list[Column]:
    """Those of them that neither their title nor a column of totals beside them settles."""
    totalled = [each.source for each in table.columns if each.scope is Scope.TOTAL]
    return [c for c in _used(table) if not c.scope and not c.source and c not in totalled]


def _subject(column: Column) -> str:
    """What a remark on it speaks of."""
    return "resource" if column.is_resource else column.meaning


def _ask(table: Table, column: Column, reason: str) -> None:
    read = "as each line's total" if column.scope is Scope.TOTAL else "as for one unit"
    table.account.warnings.add(
        f"{column}: was read {read}, {reason}",
        {
            "it is for the whole line": column.flag(column.said, column.flag_unit, Scope.TOTAL),
            "it is for one unit": column.flag(column.said, column.flag_unit),
        },
    )
    column.scope = column.scope or Scope.EACH


def lone_line_totals(table: Table) -> None:
    """A line's total with no figure for one unit beside it is divided by the count."""
    for column in (each for each in _used(table) if each.scope is Scope.TOTAL):
        lines = [line for line in table.parts if line.count > 1 and if_readable(column, line.row)]
        if column.source:  # a life stands in where the one that is used is empty
            lines = [e for e in lines if column.is_life and not if_readable(column.source, e.row)]
        if lines:
            _ask(table, column, f"and divided by the count in {table.place(*lines)}")


def remarks_on_line_totals(table: Table) -> None:
    """A remark may say that the figures include the quantities."""
    for column in _unsaid(table):
        for place, text in remarks_of(table):
            if not column.scope and says_line_totals(text, _subject(column)):
                column.scope = Scope.TOTAL
                _ask(table, column, f"as {place} says {shown(text)}")


def notes_on_one_unit(table: Table) -> None:
    """A note such as "0.2 FIT each" beside 40 parts and 8 FIT shows that to be the line's total."""
    columns, notes = _unsaid(table), table.read_as(Meaning.NOTE)[:MOST_NOTES]
    for line in [each for each in table.parts if each.count > 1][:SAMPLE] if columns else ():
        for text in filter(speaks_of_each, (text_of(line.row.at(c.place)) for c in notes)):
            wholes = [each * line.count for each in _numbers_in(text)]
            for column in (each for each in columns if not each.scope):
                if (figure := if_readable(column, line.row)) and _is_among(figure.typed, wholes):
                    column.scope = Scope.TOTAL
                    _ask(table, column, f"as {table.place(line)} says {shown(text)}")


def totals_without_quantities(table: Table) -> None:
    """A total that takes no account of the quantities shows that the figures include them.

    It may be a careless sum, so only a life is then divided, and only if no title says each.
    """
    columns = _unsaid(table) if table.first(Meaning.QUANTITY, "required") else []
    is_titled = any(each.title.scope for each in table.columns if each.adds_up)
    by_rows = _plain_sums_in_rows(table) if columns else {}
    for column in columns:
        where = by_rows.get(column) or _plain_sum_in_remarks(table, column)
        if where and (column.is_life or not is_titled):
            is_total = column.is_life and not is_titled
            column.scope, link = (Scope.TOTAL, "as") if is_total else (Scope.EACH, "though")
            _ask(table, column, f"{link} {where} is its sum with no regard to the quantities")


def _plain_sums_in_rows(table: Table) -> dict[Column, str]:
    def judge(line: Line, sums: Sums, starts: Sequence[int]) -> Sum | None:
        return sums.search(line, starts) if line.role in TOTALS else None

    has_totals = table.lines_as(*TOTALS)
    return {
        each.column: f"the total in {table.place(found.total)}"
        for found in (sums_among(table, table.lines, judge) if has_totals else ())
        for each in found.figures
        if abs(each.plain - 1) <= each.rounding < abs(each.counted / (found.total.count or 1) - 1)
    }


def _plain_sum_in_remarks(table: Table, column: Column) -> str:
    remarks = remarks_of(table, with_figures=True)
    remarks = [(place, text) for place, text in remarks if gives_a_total(text, _subject(column))]
    if not remarks:
        return ""
    addends = [(addend(column, line.row), line.count) for line in table.parts]
    plain, counted = sum(each for each, _ in addends), sum(each * count for each, count in addends)
    if counted <= (1 + 4 * NEAR) * plain:
        return ""
    forms = [plain]
    if column.meaning in ("failure_rate", "mtbf"):  # in FIT, in FPMH, or as an MTBF
        own = float(scale_of("failure_rate", column.unit) or 1)
        forms += [plain / own, plain * 1e9, plain * 1e6, 1 / plain]
    for place, text in remarks:
        numbers = _numbers_in(text)
        if any(_is_among(form, numbers) for form in forms):
            return f"the figure in {place}"
    return ""


def shares_without_quantities(table: Table) -> None:
    """Percentages of the total that take no account of the quantities show the same."""
    parts, column = table.parts, next((each for each in _unsaid(table) if each.is_life), None)
    if not column or len(parts) > SAMPLE:
        return
    plain = [addend(column, line.row) for line in parts]
    counted = [each * line.count for each, line in zip(plain, parts, strict=True)]
    for other in [c for c in table.columns if c.is_numeric and not c.is_life][-MOST_NOTES:]:
        given = values_of([text_of(line.row.at(other.place)).rstrip("% ") for line in parts])
        if len(given) == len(parts) and _are_shares(given, plain) > _are_shares(given, counted):
            column.scope = Scope.TOTAL
            _ask(table, column, f"as {other} gives its shares with no regard to the quantities")
            return


def _are_shares(given: list[float], amounts: list[float]) -> bool:
    """In percent or as fractions, to the nearest percent."""
    whole, total = 100 if sum(given) > 2 else 1, sum(amounts)
    pairs = zip(given, amounts, strict=True)
    return total > 0 and all(abs(share / whole - each / total) < 0.0051 for share, each in pairs)


def _numbers_in(text: str) -> list[float]:
    """With either reading of a comma, and without percentages."""
    found = re.findall(r"\d(?:[\d.,]*\d)?(?:[eE][-+]?\d+)?(?![\d.,]* ?%)", text)
    return values_of([*found, *(each.replace(",", "") for each in found)])


def _is_among(value: float | Decimal, numbers: Iterable[float]) -> bool:
    return any(math.isclose(value, each, rel_tol=NEAR) for each in numbers)
