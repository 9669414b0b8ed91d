"""Find the table in a workbook, and its header."""

import re
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise, zip_longest
from typing import NamedTuple

from problems.errors import ProblemError, suggestion
from problems.readers.sheets import Cell, Row, Sheet
from problems.readers.sheets.grid import HEADER_WITHIN
from problems.readers.tables.cells import is_number, is_text, text_of
from problems.readers.tables.flags import column_number, given_rows, names_column
from problems.readers.tables.state import Line, Request, RowMeaning, Table
from problems.readers.tables.state.account import Account, advised, listed
from problems.readers.tables.state.column import flag
from problems.readers.tables.vocabulary.titles import LIVES, NAMES, Title, read_title, unnumbered
from problems.readers.tables.vocabulary.units import is_pieces, is_unit
from problems.readers.tables.vocabulary.words import key, meanings

HEADER_ROWS = 3


class Rank(NamedTuple):
    """How much a row looks like the header."""

    has_life: bool = False
    known: int = 0


OF_MODULES = Rank(True, 2)  # the least that surely heads a table of modules


class Header(NamedTuple):
    rank: Rank
    start: int  # in `rows`
    rows: list[Row]  # the sheet's, or else its columns


def header_score(cells: Sequence[Cell], columns: Mapping[str, str] = {}) -> int:
    """For choosing how to split text. A row of lives counts too, as in a transposed table."""
    if any(isinstance(cell, str) and cell.count(";") + cell.count("\t") > 1 for cell in cells):
        return 0
    rank = rank_of(cells, columns)
    if len(cells) > 1 and all(map(is_number, cells[1:])):
        return 2 * any(each.meaning in LIVES for each in _titles_of(cells[:1], columns))
    return rank.known + 2 * rank.has_life


def rank_of(cells: Sequence[Cell], columns: Mapping[str, str] = {}) -> Rank:
    filled = [cell for cell in cells if cell != ""]
    if len(filled) < 2 - (len(cells) > 1) or 2 * sum(map(is_number, filled)) >= len(filled):
        return Rank()
    titles = _titles_of([unnumbered(cell)[0] for cell in cells if isinstance(cell, str)], columns)
    known = {title.meaning for title in titles} - {None, "note", "model", "number", "unmodelled"}
    return Rank(not known.isdisjoint(LIVES), len(known) + (bool(known) and len(filled) > 2))


def table_in(sheets: Sequence[Sheet], request: Request) -> Table:
    account = Account()
    sheet = _chosen_sheet(sheets, request, account)
    given = given_rows(request.rows, sheet)
    rank, start, rows = _header(sheet, request.columns, lambda n: given(n) is RowMeaning.SKIP)
    titles, head = _titles(rows, start) if rank.known else _no_titles(rows, request.columns)
    lines = [Line(row, given(row.number)) for row in rows]
    above, own, below = lines[: head.start], lines[head], lines[head.stop :]
    table = Table(request, account, sheet, titles, above, own, below, rows is not sheet.rows)
    for line in (each for each in (*above, *own) if each.given is RowMeaning.MODULE):
        account.faults.add(f"rows: {table.place(line)} is not under the header, so is no module")
    if table.across:
        account.notes.add("The table has a column for each module.")
    if above:
        where = table.place(lines[start])
        account.notes.add(f"The header is {where}; what is above it was passed over.")
    return table


def _chosen_sheet(sheets: Sequence[Sheet], request: Request, account: Account) -> Sheet:
    if request.sheet is None:
        chosen = _likeliest_sheet([each for each in sheets if not each.hidden], request.columns)
    else:
        chosen = _named_sheet(sheets, request.sheet)
    if others := [f"{s.name!r}{' (hidden)' * s.hidden}" for s in sheets if s is not chosen]:
        account.notes.add(f"The table is on sheet {chosen.name!r}; passed over: {listed(others)}.")
    if request.sheet is None:
        _warn_of_likenesses(chosen, [each for each in sheets if each is not chosen], account)
    return chosen.whole()


def _warn_of_likenesses(chosen: Sheet, others: Sequence[Sheet], account: Account) -> None:
    """A table whose titles differ in one alone may be more of the list, with its lives unread."""

    def titles_of(sheet: Sheet) -> list[Cell]:
        header = _header(sheet.preview(), {})
        return header.rows[header.start].cells if header.rank.known else []

    own = titles_of(chosen) if others else []
    for sheet in others:
        pairs = list(zip_longest(own, titles_of(sheet), fillvalue=""))
        if len(own) > 2 and sum(one != other for one, other in pairs) == 1 and all(pairs[-1]):
            doubt = f"sheet: {sheet.name!r} has nearly the same titles, but was passed over"
            account.warnings.add(doubt, {"that is right": flag("--sheet", chosen.name or "")})


def _named_sheet(sheets: Sequence[Sheet], name: str) -> Sheet:
    chosen = {(sheet.name or "").casefold(): sheet for sheet in sheets}.get(name.casefold())
    if chosen is None:
        hint = suggestion(name, [sheet.name for sheet in sheets if sheet.name and not sheet.hidden])
        raise ProblemError(f"sheet: there is none named {name!r}{hint}")
    if chosen.hidden:
        raise ProblemError(f"sheet: {chosen.name!r} is hidden; unhide it to have it read")
    return chosen


def _likeliest_sheet(visible: Sequence[Sheet], columns: Mapping[str, str]) -> Sheet:
    if not visible:
        raise ProblemError("the workbook has no visible sheet")
    ranks = [_header(sheet.preview(), columns).rank for sheet in visible]
    least = OF_MODULES._replace(has_life=max(ranks).has_life)  # the problem may give the lives
    names = [repr(s.name) for s, rank in zip(visible, ranks, strict=True) if rank >= least]
    if len(names) > 1:
        raise ProblemError(
            f"sheet: {', '.join(names)} each hold a table of modules; choose one with --sheet"
        )
    return visible[ranks.index(max(ranks))]


def _titles_of(cells: Sequence[Cell], columns: Mapping[str, str]) -> list[Title]:
    texts = [cell for cell in cells[:1000] if isinstance(cell, str) and 0 < len(cell) < 200]
    meant = (next((m for t, m in columns.items() if names_column(t, text)), text) for text in texts)
    return [read_title(text) for text in meant]


def _header(
    sheet: Sheet, columns: Mapping[str, str], is_skipped: Callable[[int], bool] = lambda _: False
) -> Header:
    """The best one, in the sheet's rows or else in its columns."""

    def best(rows: list[Row]) -> Header:
        cells = ([] if is_skipped(row.number) else row.cells for row in rows[:HEADER_WITHIN])
        ranks = [rank_of(each, columns) for each in cells]
        rank = max(ranks, default=Rank())
        return Header(rank, ranks.index(rank) if ranks else 0, rows)

    upright = best(sheet.rows)
    if upright.rank >= OF_MODULES or len(sheet.rows) > HEADER_WITHIN:
        return upright
    across = best(_turned(sheet))
    return across if across.rank.has_life and across.rank > upright.rank else upright


def _turned(sheet: Sheet) -> list[Row]:
    wide, turned = [row for row in sheet.rows if len(row.cells) > 1], []
    for place in range(max((len(row.cells) for row in wide), default=0)):
        cells = [row.at(place) for row in wide]
        struck = frozenset(number for number, row in enumerate(wide) if place in row.struck)
        amended = frozenset(number for number, row in enumerate(wide) if place in row.amended)
        is_hidden = place in sheet.hidden_columns
        turned.append(Row(place + 1, cells, struck=struck, hidden=is_hidden, amended=amended))
    return [row for row in turned if row.first != ""]


def _no_titles(rows: list[Row], columns: Mapping[str, str]) -> tuple[list[str], slice]:
    """A table needs no header if its columns are given by their numbers."""
    if any(map(column_number, columns)):
        return [""] * max((len(row.cells) for row in rows), default=0), slice(0, 0)
    advice = {}
    for upper, row in reversed(list(pairwise([Row(0, []), *rows[:HEADER_WITHIN]]))):
        for place in [p for p, cell in enumerate(row.cells) if p and is_number(cell)][:1]:
            title = text_of(upper.at(place)) if is_text(upper.at(place)) else f"column {place + 1}"
            advice = {
                f"{title!r} holds rates in FIT": flag("--column", f"{title}=failure_rate (FIT)")
            }
    cause = "no row looks like a header, such as: name, reliability (or failure rate, MTBF), mass"
    raise ProblemError(advised(f"{cause}; add one, or say what a column means", advice))


def _titles(rows: list[Row], start: int) -> tuple[list[str], slice]:
    """The titles of a header at `start`, and the rows that it spans."""
    titles, stop = list(map(text_of, rows[start].cells)), start + 1
    while stop < min(len(rows), start + HEADER_ROWS) and _continues(titles, rows[stop]):
        titles, stop = _joined(titles, list(map(text_of, rows[stop].cells))), stop + 1
    if start and stop == start + 1 and (joined := _with_row_above(titles, rows[start - 1])):
        titles, start = joined, start - 1
    return titles, slice(start, stop)


def _continues(titles: list[str], row: Row) -> bool:
    """Whether this is a second header row, such as: (nothing), FIT, kg."""
    says_more = False
    for title, cell in zip(titles, row.cells, strict=False):
        text = text_of(cell).strip("()[]（）［］-")
        if text in ("", title):
            continue
        if not isinstance(cell, str) or _is_data(text, title):
            return False
        says_more |= is_unit(text) or bool(title and read_title(f"{title} ({text})").scope)
        says_more |= len(row.cells) > 1 and read_title(text).meaning in (*LIVES, "resource")
    return says_more


def _is_data(text: str, title: str) -> bool:
    """A figure, or a name or heading such as Power; not a unit such as 1e-6/h."""
    if read_title(title).meaning in (*NAMES, "option", "subsystem"):
        return is_number(text) or read_title(text).meaning in (None, "resource", *LIVES)
    is_a_unit = re.match(r"1e|10|1/", text) and is_unit(text) and not text.isdigit()
    return is_number(text) and not is_a_unit


def _with_row_above(titles: list[str], row: Row) -> list[str] | None:
    """The titles joined with the row above, if that tells more of them."""

    def told(text: str) -> int:
        title = read_title(text)
        return bool(title.meaning) + bool(title.unit and title.meaning in (*LIVES, "resource"))

    if len(row.cells) < 2 or any(is_number(c) and not is_unit(text_of(c)) for c in row.cells):
        return None
    pairs = zip_longest(_joined(list(map(text_of, row.cells)), titles), titles, fillvalue="")
    better = [new if not old or told(new) > told(old) else old for new, old in pairs]
    return better if sum(map(told, better)) > sum(map(told, titles)) else None


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    """A title that is merged across stands for the empty cells to its right."""
    titles, group = [], ""
    for top, bottom in zip_longest(upper, lower, fillvalue=""):
        group, own = top or group, read_title(bottom)
        pieces = filter(None, map(str.strip, re.split(r"[()\[\]（）［］]", bottom)))
        aside = ", ".join(pieces).strip("-")
        is_an_aside = is_unit(aside) or key(aside) in meanings("qualifiers")
        if not aside or bottom == top or (is_pieces(aside) and not own.scope):
            titles.append(top)
        elif is_unit(top.strip("()[]")) and not is_unit(aside):
            titles.append(f"{bottom} ({top.strip('()[]')})")
        elif not group or (own.meaning and own.stem and not is_an_aside):
            unit = "" if own.unit else read_title(group).unit
            titles.append(f"{bottom} ({unit})" if is_unit(unit) else bottom)
        else:
            titles.append(group if aside == read_title(group).unit else f"{group} ({aside})")
    return titles
