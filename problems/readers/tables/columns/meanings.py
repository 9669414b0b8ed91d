"""Give each column a meaning alone, and then settle those that depend on one another."""

import re
from collections import Counter
from itertools import filterfalse

from problems.errors import suggestion
from problems.readers.sheets import Row
from problems.readers.tables.account import Account, Request, flag
from problems.readers.tables.cells import is_number
from problems.readers.tables.columns.column import Column
from problems.readers.tables.columns.judging import Judge
from problems.readers.tables.columns.leftovers import with_leftovers
from problems.readers.tables.columns.names import with_names
from problems.readers.tables.columns.rivals import without_rivals
from problems.readers.tables.layout import Layout, names_column
from problems.readers.tables.vocabulary.labels import kind_of_label
from problems.readers.tables.vocabulary.titles import ALIASES, FIELDS, LIVES, read_title, scale_of
from problems.readers.tables.vocabulary.words import key

_OTHER_MEANINGS = ("quantity", "level", "note")
_NO_PARTS = ("total", "subtotal", "margin", "statistic", "footer")


def columns_of(layout: Layout, request: Request, account: Account) -> list[Column]:
    given = _given_meanings(layout.titles, request, account)
    titles = [given.get(place, title) for place, title in enumerate(layout.titles)]
    parts = _likely_parts(
        layout, [p for p, t in enumerate(titles) if read_title(t).meaning in LIVES]
    )
    judge, counts = (
        Judge(
            layout,
            parts,
            request,
            account,
            {each.meaning: each for each in map(read_title, titles)},
        ),
        Counter(layout.titles),
    )
    columns = []
    for place, title in enumerate(layout.titles):
        label = title if title and counts[title] == 1 else f"column {place + 1}"
        column = Column(place, label, "note")
        if place in given:
            columns.append(_as_given(column, title, given[place], judge, account))
        else:
            columns.append(judge.judged(column, read_title(title)))
    columns = with_leftovers(with_names(columns, parts, request, account), judge)
    columns = without_rivals(judge.with_units(columns), parts, account)
    hidden = frozenset() if layout.across else layout.sheet.hidden_columns
    for column in (each for each in columns if each.place in hidden):
        if column.meaning not in ("note", "unit") and not column.settled:
            account.warnings.add(
                f"{column}: is hidden, and was read as {column.said}; confirm that with "
                f"{column.flag(column.said)}, or pass over it with {column.flag('note')}"
            )
    return columns


def _likely_parts(layout: Layout, lives: list[int]) -> list[Row]:
    """The rows to judge columns by, before any row's role is known."""

    def is_part(row: Row) -> bool:
        for cell in filterfalse(is_number, row.cells[:3]):
            if isinstance(cell, str) and len(cell) > 1 and kind_of_label(cell) in _NO_PARTS:
                return False
        return any(map(is_number, map(row.at, lives) if lives else row.cells))

    return list(filter(is_part, layout.rows)) or layout.rows


def _given_meanings(titles: list[str], request: Request, account: Account) -> dict[int, str]:
    given = {}
    for name, meaning in request.columns.items():
        places = [
            place for place, title in enumerate(titles) if title.casefold() == name.casefold()
        ]
        places = places or [
            place for place, title in enumerate(titles) if names_column(name, title)
        ]
        if not places and (number := re.fullmatch(r"(?i)column (\d{1,4})", name)):
            places = [int(number[1]) - 1] if 1 <= int(number[1]) <= len(titles) else []
        if len(places) > 1:
            account.faults.add(
                f"columns: {name!r} could be any of {len(places)} columns; give its whole title, "
                f"or its number, as in {flag(f'column {places[0] + 1}', meaning)}"
            )
        elif places:
            given[places[0]] = meaning
        else:
            hint = suggestion(name, filter(None, titles))
            account.faults.add(f"columns: no column is titled {name!r}{hint}")
    return given


def _as_given(column: Column, title: str, meaning: str, judge: Judge, account: Account) -> Column:
    own, said = read_title(title), read_title(meaning)
    said = said._replace(meaning=ALIASES.get(said.meaning, said.meaning))
    column = column._replace(settled=True, scope=said.scope)
    if said.meaning == "uses":
        name = next((n for n in judge.request.limited if n.casefold() == said.words), said.words)
        # Only "(total)" after the name marks a line's total: "total mass" is just a name.
        scope = read_title(f"mass {meaning[meaning.find('(') :]}").scope if "(" in meaning else ""
        return column._replace(unit=said.unit or own.unit, stem=key(name), scope=scope).as_resource(
            name
        )
    if said.meaning not in (*FIELDS, *_OTHER_MEANINGS) or said.guessed:
        hint = suggestion(said.words, [*FIELDS, *_OTHER_MEANINGS, "uses:NAME"])
        account.faults.add(f"{column}: {meaning!r} is no meaning of a column{hint}")
        return column
    fits = scale_of(said.meaning, own.unit) is not None
    column = column._replace(meaning=said.meaning, unit=said.unit or (own.unit if fits else ""))
    return judge.as_field(column)
