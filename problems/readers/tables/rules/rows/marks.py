"""The first rules on rows: what each holds, and the marks that people put on them."""

from problems.readers.sheets import Row, Unreadable
from problems.readers.tables.cells import is_blank, is_number, is_text, text_of
from problems.readers.tables.figures import if_readable
from problems.readers.tables.rules.columns.redundancy import COUNTING
from problems.readers.tables.rules.rows.sums import MOST_COUNT
from problems.readers.tables.state import Column, Line, Meaning, Role, RowMeaning, Table
from problems.readers.tables.vocabulary import labels
from problems.readers.tables.vocabulary.labels import LabelKind, is_commented, kind_of_label
from problems.readers.tables.vocabulary.redundancy import read_redundancy

_TOTALS = (LabelKind.TOTAL, LabelKind.SUBTOTAL)


def labels_of_rows(table: Table) -> None:
    """A row's label is its name, or else its first text. Total may stand further left too."""
    name, group = table.first(Meaning.NAME), table.first(Meaning.SUBSYSTEM)
    left = {0, *(each.place for each in table.read_as(Meaning.SUBSYSTEM, Meaning.OUTLINE))}
    left -= {name.place} if name else set()
    spellings: dict[str, str] = {}
    for line in table.parts:
        row = line.row
        cell = row.at(name.place) if name else table.place(line)
        line.name = "" if isinstance(cell, Unreadable) else text_of(cell)
        if group and not labels.is_ditto(text := text_of(row.at(group.place))):
            line.group = spellings.setdefault(text.casefold(), text)
        line.label = line.name or next(map(text_of, filter(is_text, row.cells)), "")
        line.kind = kind_of_label(line.label)
        for cell in filter(is_text, map(row.at, left)) if line.kind not in _TOTALS else ():
            line.kind = kind if (kind := kind_of_label(text_of(cell))) in _TOTALS else line.kind


def figures_of_rows(table: Table) -> None:
    """A row has a life if that cell is filled, and not by a heading that is merged across.

    Where all lives come from the problem, any figure will do.
    """
    lives = [column.place for column in table.columns if column.is_life]
    others = [each.place for each in table.columns if each.holds_figures and not each.is_life]
    for line in table.parts:
        line.has_life = _has_life(line.row, lives)
        line.has_figures = line.has_life or any(
            is_number(cell) or isinstance(cell, Unreadable) for cell in map(line.row.at, others)
        )
        line.has_life = line.has_life if lives else line.has_figures


def _has_life(row: Row, lives: list[int]) -> bool:
    for cell in map(row.at, lives):
        if is_number(cell) or (cell != row.cells[0] and not is_blank(cell)):
            return True
    return False


def counts_of_rows(table: Table) -> None:
    """A line's total is that of its largest count."""
    for column in table.read_as(*COUNTING, Meaning.REDUNDANCY):
        for line in table.unskipped:
            line.count = max(line.count, _count(column, line))


def _count(column: Column, line: Line) -> int:
    if column.meaning == Meaning.REDUNDANCY:
        read = read_redundancy(text_of(line.row.at(column.place)))
        return (read and read.units) or 1
    figure = if_readable(column, line.row)
    return int(figure.value) if figure and 1 < figure.value < MOST_COUNT else 1


def remarks_and_comments(table: Table) -> None:
    """A row that begins with Note: or a comment's mark is a remark, or else a withdrawn part."""
    for line in table.parts:
        first = text_of(line.row.first)
        commented = is_commented(first) or is_commented(line.name)
        if (commented or labels.is_remark(first)) and not any(map(is_number, line.row.cells)):
            table.pass_over(line, Role.REMARK)
        elif commented:
            table.pass_over(line, Role.WITHDRAWN, "is commented out")


def struck_through(table: Table) -> None:
    """A line through its name or its life withdraws a row. Any other line is only warned of."""
    read = {column.place: column for column in table.columns if column.meaning != Meaning.NOTE}
    for line in (each for each in table.parts if each.row.struck or each.row.amended):
        struck = [read[place] for place in sorted(line.row.struck & read.keys())]
        if any(c.is_life or c.meaning in (Meaning.NAME, Meaning.OPTION) for c in struck):
            table.pass_over(line, Role.WITHDRAWN, "is struck through")
        elif struck:
            table.warn_of_row(line, f"is struck through in {struck[0]} alone")
        elif amended := sorted(line.row.amended & read.keys()):
            kept = text_of(line.row.at(amended[0]))
            table.warn_of_row(line, f"has {kept!r} beside struck text in {read[amended[0]]}")


def none_fitted(table: Table) -> None:
    """A part of which there are none is left out."""
    for column in table.read_as(Meaning.QUANTITY):
        for line in table.parts:
            if (figure := if_readable(column, line.row)) and not figure.value:
                line.count = 0
                table.pass_over(line, Role.WITHDRAWN, "has a quantity of 0")


def skipped_rows(table: Table) -> None:
    """What --row skips is no module. Until here it could still be found to be a heading."""
    for line in table.parts:
        if line.given is RowMeaning.SKIP:
            table.pass_over(line, Role.SKIPPED)


def hidden_rows(table: Table) -> None:
    """A filter only changes the view, so a hidden row is read."""
    for line in (each for each in table.parts if each.row.hidden):
        table.warn_of_row(line, "is hidden or filtered out")


def empty_quantities(table: Table) -> None:
    """An empty quantity is 1. Under an option, it is that of the module's first row."""
    named: set[str] = {""}
    for column in table.read_as(Meaning.QUANTITY):
        has_options = bool(table.first(Meaning.OPTION))
        for line in table.parts:
            is_open = line.has_life and not line.is_accounted_for and line.name not in named
            if is_open and is_blank(line.row.at(column.place)):
                table.warn_of_row(line, f"has nothing in {column}, which was taken for 1")
            if has_options:
                named.add(line.name)
