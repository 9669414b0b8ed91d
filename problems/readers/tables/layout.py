"""Find the table in a workbook, and lay it out as one header over a row for each part."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise, zip_longest
from typing import NamedTuple

from problems.errors import ProblemError, suggestion
from problems.readers.sheets import Cell, Row, Sheet
from problems.readers.tables.account import Account, Request, flag, listed
from problems.readers.tables.cells import is_number, is_text, text_of
from problems.readers.tables.vocabulary.titles import LIVES, NAMES, Title, read_title
from problems.readers.tables.vocabulary.units import is_pieces, is_unit
from problems.readers.tables.vocabulary.words import key, meanings

HEADER_WITHIN = 100  # rows that are not empty
HEADER_ROWS = 3

_LABEL_APART = re.compile(r"(?P<title>.+?) ?\((?P<label>[A-D1-9])\)")
_NUMBERED = re.compile(r"(?i)(.+?)(?:[ _]?(\d\d?)|[ _]([a-h]))( ?[(\[].*)?")


class Layout(NamedTuple):
    titles: list[str]
    rows: list[Row]
    sheet: Sheet
    above: Sequence[Row] = ()  # what stands over the header
    across: bool = False  # whether the sheet has a column for each part, and not a row

    def place(self, row: Row) -> str:
        return f"{'column' if self.across else 'row'} {row.number}"

    def places(self, rows: Sequence[Row]) -> str:
        word = ("column" if self.across else "row") + "s" * (len(rows) > 1)
        return f"{word} {listed([row.number for row in rows])}"


class Rank(NamedTuple):
    """How much a row looks like the header."""

    has_life: bool = False
    known: int = 0


def header_score(cells: Sequence[Cell], columns: Mapping[str, str] = {}) -> int:
    """For choosing how to split text. A row of lives counts too, as in a transposed table."""
    if any(isinstance(cell, str) and cell.count(";") + cell.count("\t") > 1 for cell in cells):
        return 0
    rank = _rank(cells, columns)
    if len(cells) > 1 and all(map(is_number, cells[1:])):
        return 2 * any(each.meaning in LIVES for each in _titles_of(cells[:1], columns))
    return rank.known + 2 * rank.has_life


def names_column(given: str, title: str) -> bool:
    """Whether `given`, as typed after --column, is this title, with or without its unit."""
    return bool(key(given)) and key(given) in (key(title), key(read_title(title).words))


def chosen_sheet(sheets: Sequence[Sheet], request: Request, account: Account) -> Sheet:
    visible = [sheet for sheet in sheets if not sheet.hidden]
    if request.sheet is not None:
        named = {(sheet.name or "").casefold(): sheet for sheet in sheets}
        chosen = named.get(request.sheet.casefold())
        if chosen is None:
            hint = suggestion(request.sheet, [sheet.name for sheet in visible if sheet.name])
            raise ProblemError(f"sheet: there is none named {request.sheet!r}{hint}")
        if chosen.hidden:
            raise ProblemError(f"sheet: {chosen.name!r} is hidden; unhide it to have it read")
    elif not visible:
        raise ProblemError("the workbook has no visible sheet")
    else:
        ranks = [_oriented(sheet.preview(), request.columns)[0] for sheet in visible]
        tables = [s for s, rank in zip(visible, ranks, strict=True) if rank >= Rank(True, 2)]
        if len(tables) > 1:
            names = ", ".join(repr(sheet.name) for sheet in tables)
            raise ProblemError(
                f"sheet: {names} each hold a table of modules; choose one with --sheet"
            )
        chosen = visible[ranks.index(max(ranks))]
    if others := [f"{s.name!r}{' (hidden)' * s.hidden}" for s in sheets if s is not chosen]:
        account.notes.add(f"The table is on sheet {chosen.name!r}; passed over: {listed(others)}.")
    return chosen.whole()


def layout_of(sheet: Sheet, request: Request, account: Account) -> Layout:
    rank, start, rows = _oriented(sheet, request.columns)
    if not rank.known:
        raise ProblemError(
            "no row looks like a header, such as: name, reliability (or failure rate, MTBF), mass; "
            f"add one, or say what a title means, as in {flag('TITLE', 'failure_rate (FIT)')}"
        )
    header, above, below = rows[start], rows[:start], rows[start + 1 :]
    titles = list(map(text_of, header.cells))
    head = [header]
    while below and len(head) < HEADER_ROWS and _continues(titles, below[0]):
        head.append(below.pop(0))
        titles = _joined(titles, list(map(text_of, head[-1].cells)))
    if len(head) == 1 and above and (joined := _with_row_above(titles, above[-1])):
        titles, above = joined, above[:-1]
    if len(below) > 1 and _numbers_the_columns(*below[:2]):
        account.notes.add(f"Row {below[0].number} only numbers the columns, and was passed over.")
        head.append(below.pop(0))
    layout = Layout(titles, below, sheet, above, across=rows is not sheet.rows)
    if layout.across:
        account.notes.add("The table has a column for each module.")
    if above:
        account.notes.add(
            f"The header is {layout.place(header)}; what is above it was passed over."
        )
    for upper, *under in (above[n : n + 3] for n in range(len(above) - 2)):
        if _rank(upper.cells, {}) >= Rank(True, 2) and all(
            any(map(is_number, r.cells)) for r in under
        ):
            account.warnings.add(
                f"{layout.place(upper)}: starts another table, which was passed over; to have its "
                f"modules read, move them under the header in {layout.place(header)}"
            )
    layout = layout._replace(rows=_under_one_header(layout, head, account))
    if not layout.across:
        _refuse_split_numbers(layout, account)
    return _options_as_rows(_levels_as_indents(layout), account)


def _titles_of(cells: Sequence[Cell], columns: Mapping[str, str]) -> list[Title]:
    texts = [cell for cell in cells[:1000] if isinstance(cell, str) and 0 < len(cell) < 200]
    meant = (next((m for t, m in columns.items() if names_column(t, text)), text) for text in texts)
    return [read_title(text) for text in meant]


def _rank(cells: Sequence[Cell], columns: Mapping[str, str]) -> Rank:
    filled = [cell for cell in cells if cell != ""]
    if len(filled) < 2 - (len(cells) > 1) or 2 * sum(map(is_number, filled)) >= len(filled):
        return Rank()
    titles = _titles_of([_unnumbered(cell)[0] for cell in cells if isinstance(cell, str)], columns)
    known = {title.meaning for title in titles} - {None, "note", "number", "unmodelled"}
    return Rank(not known.isdisjoint(LIVES), len(known) + (bool(known) and len(filled) > 2))


def _oriented(sheet: Sheet, columns: Mapping[str, str]) -> tuple[Rank, int, list[Row]]:
    """The best header's rank and place, in the sheet's rows or else in its columns."""

    def best(rows: list[Row]) -> tuple[Rank, int, list[Row]]:
        ranks = [_rank(row.cells, columns) for row in rows[:HEADER_WITHIN]] or [Rank()]
        return max(ranks), ranks.index(max(ranks)), rows

    upright = best(sheet.rows)
    if upright[0] >= Rank(True, 2) or len(sheet.rows) > HEADER_WITHIN:
        return upright
    wide = [row for row in sheet.rows if len(row.cells) > 1]
    turned = [
        Row(place + 1, [row.at(place) for row in wide], hidden=place in sheet.hidden_columns)
        for place in range(max((len(row.cells) for row in wide), default=0))
    ]
    turned = [
        row._replace(struck=frozenset(n for n, r in enumerate(wide) if row.number - 1 in r.struck))
        for row in turned
        if any(cell != "" for cell in row.cells)
    ]
    across = best(turned)
    return across if across[0].has_life and across[0] > upright[0] else upright


def _continues(titles: list[str], row: Row) -> bool:
    """Whether this is a second header row, such as: (nothing), FIT, kg."""
    more = False
    for title, cell in zip(titles, row.cells, strict=False):
        text = text_of(cell).strip("()[]（）［］-")
        if text in ("", title):
            continue
        is_a_label = read_title(title).meaning in (*NAMES, "option", "subsystem")
        # Such as a heading: Power.
        if is_a_label and read_title(text).meaning in (None, "resource", *LIVES):
            return False
        if not isinstance(cell, str) or (is_number(text) and not re.match(r"1e|10|1/", text)):
            return False
        if (is_number(text) and not is_unit(text)) or text.isdigit():
            return False
        more |= is_unit(text) or bool(title and read_title(f"{title} ({text})").scope)
        more |= len(row.cells) > 1 and read_title(text).meaning in (*LIVES, "resource")
    return more


def _numbers_the_columns(row: Row, below: Row) -> bool:
    """As 1, 2, 3, 4 does under the titles of a form, also where the next row has a name."""
    counts = all(text_of(cell) == str(number) for number, cell in enumerate(row.cells, start=1))
    return counts and len(row.cells) > 2 and any(map(is_text, below.cells[: len(row.cells)]))


def _with_row_above(titles: list[str], row: Row) -> list[str] | None:
    """The titles joined with the row above, if that tells more of them."""

    def told(texts: list[str]) -> int:
        read = [read_title(text) for text in texts]
        return sum(
            bool(t.meaning) + bool(t.unit and t.meaning in (*LIVES, "resource")) for t in read
        )

    if len(row.cells) < 2 or any(is_number(c) and not is_unit(text_of(c)) for c in row.cells):
        return None
    joined = _joined(list(map(text_of, row.cells)), titles)
    better = [
        new if not old or told([new]) > told([old]) else old
        for new, old in zip(joined, titles + [""] * len(joined), strict=False)
    ]
    return better if told(better) > told(titles) else None


def _joined(upper: list[str], lower: list[str]) -> list[str]:
    """A title that is merged across stands for the empty cells to its right."""
    titles, group = [], ""
    for top, bottom in zip_longest(upper, lower, fillvalue=""):
        group, own = top or group, read_title(bottom)
        aside = ", ".join(
            filter(None, map(str.strip, re.split(r"[()\[\]（）［］]", bottom)))
        ).strip("-")
        if not aside or bottom == top or (is_pieces(aside) and not own.scope):
            titles.append(top)
        elif top and is_unit(top.strip("()[]")) and not is_unit(aside):
            titles.append(f"{bottom} ({top.strip('()[]')})")
        elif not group or (
            own.meaning
            and own.stem
            and not is_unit(aside)
            and key(aside) not in meanings("qualifiers")
        ):
            unit = "" if own.unit else read_title(group).unit
            titles.append(f"{bottom} ({unit})" if is_unit(unit) else bottom)
        else:
            titles.append(group if aside == read_title(group).unit else f"{group} ({aside})")
    return titles


def _under_one_header(layout: Layout, head: list[Row], account: Account) -> list[Row]:
    """Without the header's repeats, as on each printed page. Any other header is refused."""
    repeats = [row.cells for row in head]
    rows = []
    for row in layout.rows:
        is_words = not any(map(is_number, row.cells)) and all(
            isinstance(cell, str) for cell in row.cells
        )
        if is_words and row.cells in repeats:
            continue
        if is_words and _rank(row.cells, {}) >= Rank(True, 2) and sum(map(is_text, row.cells)) > 1:
            titles = _titles_of(row.cells, {})
            if any(title.meaning in LIVES and not title.guessed for title in titles):
                account.faults.add(
                    f"{layout.place(row)}: starts another table with other titles; put all the "
                    "modules under one header, or move this table to a sheet of its own"
                )
                break
        rows.append(row)
    return rows


def _refuse_split_numbers(layout: Layout, account: Account) -> None:
    """A comma in a number that is not quoted moves the rest of its row one column on."""
    width, by_commas = len(layout.titles), layout.sheet.delimiter == ","
    ends = [row for row in layout.rows if is_number(row.at(width - 1))]
    for row in layout.rows:
        extra = row.cells[width:]
        spills = (
            bool(extra)
            and any(map(is_number, row.cells))
            and (by_commas or any(map(is_number, extra)))
        )
        if by_commas and len(layout.rows) > 1 and len(ends) == 1 and ends[0] is row:
            spills |= bool(
                re.search(r"(^|,)[1-9]\d?\d?,\d{3}(\.\d+)?,", ",".join(map(text_of, row.cells)))
            )
        if spills:
            account.faults.add(
                f"{layout.place(row)}: has more cells than the header has titles for"
                + (
                    "; if a comma is part of a number or a name, put that cell in quotes"
                    if by_commas
                    else "; give the column a title"
                ),
                "rows with too many cells",
            )


def _unnumbered(title: str) -> tuple[str, str]:
    """r2 as r and 2, if that is what it is."""
    found = _NUMBERED.fullmatch(title)
    if not found or (
        read_title(title).meaning
        and not read_title(title).guessed
        and read_title(title).meaning != "resource"
    ):
        return title, ""
    return found[1] + (found[4] or ""), found[2] or found[3]


def _label_last(title: str) -> str:
    """Both "Cost (A)" and "Option A cost" as "Cost A"."""
    if found := _LABEL_APART.fullmatch(title):
        return f"{found['title']} {found['label']}"
    found = re.fullmatch(r"(\w+?) ?(\d|(?<= )[A-H])\W+([^(]+?) ?(\(.*)?", title)
    if found and read_title(found[1]).meaning == "option":
        return f"{found[3]} {found[2]} {found[4] or ''}".strip()
    return title


def _levels_as_indents(layout: Layout) -> Layout:
    """Names that stand in columns Level 1, Level 2 and so on, one to a row, as one column."""
    split = enumerate(map(_unnumbered, layout.titles))
    places = [p for p, (title, number) in split if number and read_title(title).meaning == "level"]
    if len(places) < 2 or any(read_title(title).meaning in NAMES[:2] for title in layout.titles):
        return layout
    rows = []
    for row in layout.rows:
        own, *more = [place for place in places if row.at(place) != ""] or places[:1]
        if more or is_number(row.at(own)):
            return layout
        cells = ["" if place in places else row.at(place) for place in range(len(layout.titles))]
        cells[places[0]] = row.at(own)
        struck = row.struck | {places[0]} if own in row.struck else row.struck
        indents = {places[0]: 2 * places.index(own)}
        rows.append(row._replace(cells=cells, struck=struck, indents=indents))
    titles = ["" if place in places else title for place, title in enumerate(layout.titles)]
    titles[places[0]] = "Name"
    return layout._replace(titles=titles, rows=rows)


def _options_as_rows(layout: Layout, account: Account) -> Layout:
    """A wide table (r1, c1, r2, c2), or one that repeats its titles (r, c, r, c), as a long one."""
    split = [_unnumbered(_label_last(title)) for title in layout.titles]
    places: dict[str, list[int]] = {}
    for place, (title, _) in enumerate(split):
        places.setdefault(key(title), []).append(place)
    repeated = [each for title, each in places.items() if title and len(each) > 1]
    meanings = [read_title(split[each[0]][0]).meaning for each in repeated]
    regular = len(repeated) > 1 and all(len(a) == len(b) for a, b in pairwise(repeated))
    if not regular or set(meanings).isdisjoint(LIVES) or not set(meanings).isdisjoint(NAMES):
        return layout
    blocks = list(zip(*repeated, strict=True))
    labels = [{split[place][1] for place in block} for block in blocks]
    names = [min(each) or str(number) for number, each in enumerate(labels, start=1)]
    in_order = "".join(names).casefold() in (
        "".join(map(str, range(1, len(names) + 1))),
        "abcdefgh"[: len(names)],
    )
    if not in_order or any(len(each) > 1 for each in labels):
        return layout
    shared = [p for p in range(len(split)) if not any(p in block for block in blocks)]
    rows = []
    for row in layout.rows:
        given = [
            (name, block)
            for name, block in zip(names, blocks, strict=True)
            if any(is_number(row.at(place)) or is_text(row.at(place)) for place in block)
        ]
        for name, block in given or [("", blocks[0])]:
            source = [*shared, *block]
            struck = frozenset(n for n, place in enumerate(source) if place in row.struck)
            merged = frozenset(n for n, place in enumerate(source) if place in row.merged)
            cells = [*map(row.at, source), name]
            rows.append(row._replace(cells=cells, struck=struck, merged=merged, indents={}))
    account.notes.add(f"Each row holds up to {len(blocks)} options.")
    titles = [*(layout.titles[p] for p in shared), *(split[p][0] for p in blocks[0]), "option"]
    return layout._replace(
        titles=titles, rows=rows, sheet=layout.sheet._replace(hidden_columns=frozenset())
    )
