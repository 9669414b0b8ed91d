"""Rules on the shape of the whole table. They leave one header over a row for each part."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from problems.readers.sheets import Row
from problems.readers.tables.cells import is_blank, is_number, is_text, text_of
from problems.readers.tables.header import OF_MODULES, rank_of
from problems.readers.tables.state import Line, Role, RowMeaning, Table, row_flag
from problems.readers.tables.vocabulary.labels import LabelKind, is_remark, kind_of_label
from problems.readers.tables.vocabulary.titles import LIVES, NAMES, read_title, unnumbered
from problems.readers.tables.vocabulary.words import key


def repeated_headers(table: Table) -> None:
    """A header is repeated on each printed page, and a form numbers its columns under it."""
    repeats = [line.row.cells for line in table.head]
    for line in table.lines:
        if line.row.cells in repeats:
            table.pass_over(line, Role.HEADER)
    for first, second in pairwise(table.lines[:2]):
        texts = list(map(text_of, first.row.cells))
        counts = len(texts) > 2 and texts == [str(n + 1) for n in range(len(texts))]
        if counts and any(map(is_text, second.row.cells[: len(texts)])):
            table.pass_over(first, Role.HEADER)


def table_above(table: Table) -> None:
    """Modules under an earlier header are not read."""
    for place, line in enumerate(table.above[:-2]):
        under = table.above[place + 1 : place + 3]
        has_figures = all(any(map(is_number, each.row.cells)) for each in under)
        if has_figures and not line.given and rank_of(line.row.cells) >= OF_MODULES:
            advice = {"that is right": _skip(table.above[place:])}
            advice["it is the one to read"] = _skip([*table.head, *table.lines])
            doubt = f"{table.place(line)}: starts another table, which was passed over"
            table.account.warnings.add(doubt, advice)


def table_below(table: Table) -> None:
    """A row of other titles ends the table. One of them for a life leaves no safe reading."""
    lives = [p for p, title in enumerate(table.titles) if read_title(title).meaning in LIVES]
    for place, (above, line) in enumerate(pairwise(table.lines), start=1):
        if any(map(is_number, line.row.cells)) or not _could_be_titles(line):
            continue
        is_apart = line.is_set_off_from(above) or len(above.row.cells) == 1
        over_lives = lives and all(is_text(line.row.at(each)) for each in lives)
        has_rows = any(len(each.row.cells) > 1 for each in table.lines[place + 1 : place + 2])
        if _heads_modules(line.row) or (is_apart and over_lives and has_rows):
            _end_at(table, place)
            return


def _could_be_titles(line: Line) -> bool:
    texts = [text_of(cell) for cell in line.row.cells if is_text(cell)]
    is_open = line.role is Role.MODULE and line.given is not RowMeaning.MODULE
    is_a_row = is_open and len(set(texts)) == len(texts) > 1
    return is_a_row and not is_remark(texts[0]) and kind_of_label(texts[0]) is not LabelKind.CLOSING


def _heads_modules(row: Row) -> bool:
    titles = (read_title(text_of(cell)) for cell in row.cells)
    has_life = any(title.meaning in LIVES and not title.guessed for title in titles)
    return has_life and rank_of(row.cells) >= OF_MODULES


def _end_at(table: Table, place: int) -> None:
    first, *under = other = table.lines[place:]
    for line in other:
        table.pass_over(line, Role.OTHER_TABLE)
    if all(line.given for line in other):
        return
    text = f"{table.place(first)}: starts another table with other titles"
    if _heads_modules(first.row):
        own = [*table.head, *table.lines[:place]]
        advice = {"it is to be left out": _skip(other), "it alone is meant": _skip(own)}
        table.account.faults.add(f"{text}; put all the modules under one header", advice)
    else:
        modules = f"{_skip([first])} {row_flag(under, RowMeaning.MODULE)}"
        advice = {"that is right": _skip(other), "the rows under it are modules": modules}
        table.account.warnings.add(f"{text}, and was passed over with all below it", advice)


def _skip(lines: Sequence[Line]) -> str:
    return row_flag(lines, RowMeaning.SKIP)


def split_numbers(table: Table) -> None:
    """A comma in a number that is not quoted moves the rest of its row one column on."""
    width, by_commas = len(table.titles), table.sheet.delimiter == ","
    lines = [] if table.across else table.unskipped
    spilt = [line for line in lines if len(line.row.cells) > width]
    spilt = [e for e in spilt if any(map(is_number, e.row.cells[0 if by_commas else width :]))]
    if by_commas and len(lines) > 1:
        spilt = spilt or _spilt_into_notes(lines, width)
    remedy = "put a cell that has a comma in quotes" if by_commas else "give the column a title"
    for line in spilt:
        cause = f"has more cells than the header has titles for; {remedy}"
        table.refuse_row(line, cause, "too many cells")


def _spilt_into_notes(lines: list[Line], width: int) -> list[Line]:
    """The only row to end in a number, if it has what could be the halves of 1,500."""
    ends = [line for line in lines if is_number(line.row.at(width - 1))]
    text = ",".join(map(text_of, ends[0].row.cells)) if len(ends) == 1 else ""
    return ends if re.search(r"(^|,)[1-9]\d?\d?,\d{3}(\.\d+)?,", text) else []


def levels_side_by_side(table: Table) -> None:
    """Names that stand in columns Level 1, Level 2 and so on are one column, indented."""
    split = enumerate(map(unnumbered, table.titles))
    places = [p for p, (title, number) in split if number and read_title(title).meaning == "level"]
    if len(places) < 2 or any(read_title(title).meaning in NAMES[:2] for title in table.titles):
        return
    levels = [[p for p in places if line.row.at(p) != ""] or places[:1] for line in table.parts]
    filled = list(zip(table.parts, levels, strict=True))
    if any(more or is_number(line.row.at(own)) for line, (own, *more) in filled):
        return
    others = [place for place in range(len(table.titles)) if place not in places]
    for line, (own,) in filled:
        line.row = _rearranged(line.row, [own, *others])._replace(indents={0: 2 * own})
    _retitle(table, ["Name", *(table.titles[place] for place in others)])


def options_side_by_side(table: Table) -> None:
    """Sets of columns that are numbered, or that repeat their titles, are a module's options."""
    split = [unnumbered(_label_last(title)) for title in table.titles]
    if not (sets := _sets_of_columns(split)):
        return
    shared = sorted(set(range(len(split))).difference(*sets.values()))
    lines, first = [], next(iter(sets.values()))
    for line in table.lines:
        filled = [n for n, own in sets.items() if not all(is_blank(line.row.at(p)) for p in own)]
        for name in filled or [""]:
            row = _rearranged(line.row, [*shared, *sets.get(name, first)])
            lines.append(replace(line, row=row._replace(cells=[*row.cells, name])))
    table.account.notes.add(f"Each row holds up to {len(sets)} options.")
    table.keep(lines)
    _retitle(table, [*(table.titles[p] for p in shared), *(split[p][0] for p in first), "option"])


def _sets_of_columns(split: list[tuple[str, str]]) -> dict[str, tuple[int, ...]]:
    """The places of each option's columns, by its name, from each title and its number."""
    places: dict[str, list[int]] = {}
    for place, (title, _) in enumerate(split):
        places.setdefault(key(title), []).append(place)
    repeated = [each for title, each in places.items() if title and len(each) > 1]
    meant = {read_title(split[each[0]][0]).meaning for each in repeated}
    is_regular = len(repeated) > 1 and len(set(map(len, repeated))) == 1
    if not is_regular or meant.isdisjoint(LIVES) or not meant.isdisjoint(NAMES):
        return {}
    sets = {}
    for number, own in enumerate(zip(*repeated, strict=True)):
        label, *others = {split[place][1] for place in own}
        if others or label.casefold() not in ("", str(number + 1), chr(ord("a") + number)):
            return {}
        sets[label or str(number + 1)] = own
    return sets


def _label_last(title: str) -> str:
    """Both "Cost (A)" and "Option A cost" as "Cost A"."""
    if found := re.fullmatch(r"(.+?) ?\(([A-D1-9])\)", title):
        return f"{found[1]} {found[2]}"
    found = re.fullmatch(r"(\w+?) ?(\d|(?<= )[A-H])\W+([^(]+?) ?(\(.*)?", title)
    if found and read_title(found[1]).meaning == "option":
        return f"{found[3]} {found[2]} {found[4] or ''}".strip()
    return title


def _rearranged(row: Row, places: list[int]) -> Row:
    """With the cells of `places`, in that order, and their marks."""

    struck, merged, amended = (
        frozenset(new for new, old in enumerate(places) if old in marked)
        for marked in (row.struck, row.merged, row.amended)
    )
    cells = list(map(row.at, places))
    return row._replace(cells=cells, indents={}, struck=struck, merged=merged, amended=amended)


def _retitle(table: Table, titles: list[str]) -> None:
    table.titles, table.sheet = titles, table.sheet._replace(hidden_columns=frozenset())
