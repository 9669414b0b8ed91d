"""Give every row a role, by its marks, its label, its place in a tree, and its figures."""

from collections.abc import Sequence
from itertools import groupby

from problems.readers.sheets import Row, Unreadable
from problems.readers.tables.account import Account
from problems.readers.tables.cells import is_blank, is_number, is_text, text_of
from problems.readers.tables.columns import Column
from problems.readers.tables.figures import Figures
from problems.readers.tables.layout import Layout
from problems.readers.tables.rows.headings import mark_headings
from problems.readers.tables.rows.line import Line, Sums
from problems.readers.tables.rows.namesakes import warn_of_namesakes
from problems.readers.tables.rows.sums import mark_sums
from problems.readers.tables.rows.totals import check_total, mark_labelled_totals
from problems.readers.tables.rows.tree import mark_parents
from problems.readers.tables.vocabulary.labels import (
    alternatives,
    failure_modes,
    is_commented,
    is_ditto,
    is_remark,
    subsystem_named,
)
from problems.readers.tables.vocabulary.redundancy import read_redundancy
from problems.readers.tables.vocabulary.titles import read_title


def module_lines(
    layout: Layout, columns: Sequence[Column], figures: Sequence[Figures], account: Account
) -> list[Line]:
    lines, sums = _lines(layout, columns, figures), Sums(figures)
    _name_parents(columns, lines)
    _mark_withdrawn(layout, columns, figures, lines, account)
    has_options = any(column.meaning == "option" for column in columns)
    namesakes = mark_labelled_totals(layout, columns, lines, sums, account)
    if not has_options:
        mark_parents(layout, columns, lines, sums, account)
    mark_headings(layout, lines, account)
    if not has_options:
        mark_sums(layout, lines, sums, account)
        warn_of_namesakes(layout, lines, namesakes, sums, account)
        check_total(layout, lines, sums, account)
    _give_subsystems(lines, any(column.meaning == "subsystem" for column in columns))
    for role, alike in groupby(
        sorted(lines, key=lambda line: line.role), key=lambda line: line.role
    ):
        if role:
            others = list(alike)
            what = f"{role}s" if len(others) > 1 else f"a {role}"
            account.notes.add(
                f"Passed over as {what}: {layout.places([each.row for each in others])}."
            )
    _warn_of_labels(layout, columns, lines, account)
    modules = [line for line in lines if not line.role]
    for line in (line for line in modules if line.row.hidden):
        account.warnings.add(
            f"{layout.place(line.row)}: {line.label!r} is hidden or filtered out, and was read as "
            "a module; unhide it if it is one, and delete it if not",
            "hidden rows",
        )
    return modules


def _lines(layout: Layout, columns: Sequence[Column], figures: Sequence[Figures]) -> list[Line]:
    place = {column.meaning: column.place for column in columns}
    name, group = (place.get(meaning, len(layout.titles)) for meaning in ("name", "subsystem"))
    lives = [column.place for column in columns if column.is_life]
    others = [column.place for column in columns if column.holds_figures and not column.is_life]
    counts = [each for each in figures if each.column.meaning in ("quantity", "required", "units")]
    lines, groups = [], dict[str, str]()
    for row in layout.rows:
        own = text_of(row.at(name)) if "name" in place else ""
        its_group = _spelt_as_first(text_of(row.at(group)), groups) if "subsystem" in place else ""
        label = own or next((text_of(cell) for cell in row.cells if is_text(cell)), "")
        has_life = _has_life(row, lives)
        has_figures = has_life or any(
            is_number(cell) or isinstance(cell, Unreadable) for cell in map(row.at, others)
        )
        line = Line(row, own, its_group, label, has_life, has_figures)
        for each in counts:
            figure = each.if_readable(row)
            line.count = max(line.count, int(figure.value) if figure else 1)
        if "redundancy" in place and (
            read := read_redundancy(text_of(row.at(place["redundancy"])))
        ):
            line.count = max(line.count, read.units or 1)
        lines.append(line)
    return lines


def _name_parents(columns: Sequence[Column], lines: list[Line]) -> None:
    """A column of parents may give each by its row's ID or part number."""
    if any(c.meaning == "subsystem" and read_title(c.title).meaning == "parent" for c in columns):
        groups = {line.group for line in lines} - {""}
        by_column = (
            {text_of(line.row.at(column.place)): line.name for line in lines}
            for column in columns
            if column.meaning in ("note", "outline")
        )
        names = max(by_column, key=lambda each: len(groups & each.keys()), default={})
        for line in (line for line in lines if line.group):
            line.group = names.get(line.group) or line.group


def _has_life(row: Row, lives: list[int]) -> bool:
    """A heading that is merged across the row is none."""
    for cell in map(row.at, lives):
        if is_number(cell) or (cell != row.cells[0] and not is_blank(cell)):
            return True
    return False


def _spelt_as_first(group: str, spellings: dict[str, str]) -> str:
    return "" if is_ditto(group) else spellings.setdefault(group.casefold(), group)


def _mark_withdrawn(
    layout: Layout,
    columns: Sequence[Column],
    figures: Sequence[Figures],
    lines: list[Line],
    account: Account,
) -> None:
    """Rows that are commented out or struck through, or of which there are none."""
    telling = {c.place for c in columns if c.is_life or c.meaning in ("name", "option")}
    read = {column.place: column for column in columns if column.meaning != "note"}
    quantities = [each for each in figures if each.column.meaning == "quantity"]
    for line in lines:
        row, first = line.row, text_of(line.row.first)
        commented = is_commented(first) or is_commented(line.name)
        if not any(map(is_number, row.cells)) and (commented or is_remark(first)):
            line.role = "remark"
            continue
        if commented:
            why, remedy = "is commented out", "delete the row, or the mark before it"
        elif not telling.isdisjoint(row.struck):
            why, remedy = "is struck through", "delete the row, or the line through it"
        elif quantities and any(
            (figure := each.if_readable(row)) and not figure.value for each in quantities
        ):
            why, remedy = "has a quantity of 0", "delete the row, or give its quantity"
        else:
            for place in sorted(row.struck & read.keys()):
                account.warnings.add(
                    f"{layout.place(row)}: {read[place]}: is struck through, but was read; "
                    "correct it, or remove the line through it",
                    "struck cells",
                )
            continue
        line.role = "withdrawn part"
        account.warnings.add(
            f"{layout.place(row)}: {line.label!r} {why}, and was left out; {remedy}",
            "rows left out",
        )


def _warn_of_labels(
    layout: Layout, columns: Sequence[Column], lines: list[Line], account: Account
) -> None:
    """Labels which say that the rows are not each a part that is needed."""
    by_meaning = {column.meaning: column for column in columns}
    name = by_meaning.get("name")
    group = by_meaning.get("subsystem", name)
    names = [line.name for line in lines if not line.role]
    over = {line.label for line in lines if line.role in ("heading", "parent", "remark")}
    over.update(line.group for line in lines)
    choose = "keep the rows of one, or list each module's options under a column titled Option"
    for column, labels, what, remedy in (
        (group, alternatives(over), "alternatives", choose),
        (name, "option" not in by_meaning and alternatives(names, True), "alternatives", choose),
        (name, failure_modes(names), "failure modes of one unit", "add them up in one row"),
    ):
        if column and labels and not column.settled:
            rows = {
                label: line.row
                for line in reversed(lines)
                for label in labels & {line.label, line.group}
            }
            first = sorted(rows, key=lambda label: rows[label].number)
            account.warnings.add(
                f"{layout.places([rows[label] for label in first])}: {first[0]!r} and "
                f"{first[1]!r} seem to be {what}, but were read as all needed, in series; "
                f"{remedy}. If the reading is right, give {column.flag(column.meaning)}"
            )


def _give_subsystems(lines: list[Line], has_column: bool) -> None:
    """From the subsystem column, filled down; or else from the heading above."""
    current = ""
    for line in lines:
        if line.role in ("total", "subtotal"):
            current = ""
        elif line.role == "heading":
            current = line.group or subsystem_named(line.label) or line.label.strip("*#=-: ")
        elif line.group and line.role not in ("remark", "footer", "margin", "statistic"):
            current = "" if is_blank(line.group) else line.group
        line.subsystem = (current or line.subsystem) if has_column else (line.subsystem or current)
