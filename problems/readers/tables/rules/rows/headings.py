"""Rules on rows of text alone: headings and footers, or else modules whose figures are missing."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from problems.readers.tables.cells import is_blank, is_text, text_of
from problems.readers.tables.rules.rows.totals import TOTALS
from problems.readers.tables.state import Line, Meaning, Role, RowMeaning, Table, row_flag
from problems.readers.tables.vocabulary.labels import (
    could_be_title,
    has_word,
    is_sentence,
    subsystem_named,
)

_COLONS = (":", "：")


def footers(table: Table) -> None:
    """Text under the last part is a footer, if it is a sentence or stands apart."""
    last, is_apart = next((e for e in reversed(table.parts) if e.has_figures), None), False
    if last is None or last is table.parts[-1]:
        return
    for above, line in pairwise(table.lines[table.lines.index(last) :]):
        is_apart |= line.is_set_off_from(above) or above.role is not Role.MODULE
        is_sure = not line.name or is_sentence(line.label) or line.label.endswith(_COLONS)
        is_sure |= is_apart and line.row.bold
        if line.role is Role.MODULE and (is_sure or is_apart):
            table.pass_over(line, Role.FOOTER, "" if is_sure else "has no figures")


def headings(table: Table) -> None:
    """A lone text over parts is a heading, or else a remark. Its style or place may prove it."""
    lone = list(_lone_texts(table))
    if not lone:
        return
    parts = [line for line in table.parts if line.has_figures]
    texts, start = [line for _, line, _ in lone], parts[0].row.number
    styled = _styled(texts, parts)
    opens_sections = len(lone) > 1 and texts[0].row.number < start
    patterned = _patterned(texts, parts, styled) if opens_sections else set()
    # A name alone is then a whole module.
    could_be_parts = table.request.inherits_life and not any(c.is_resource for c in table.columns)
    for above, line, below in lone:
        is_first = line.row.number < start
        is_placed = below.has_figures and (
            line in patterned or _opens(table, above, line, is_first)
        )
        if is_sentence(line.label) and not line.label.endswith(_COLONS):
            table.pass_over(line, _of_a_sentence(line, opens_sections and below.has_figures))
        elif line in styled or is_placed:
            table.pass_over(line, Role.HEADING, "has no figures" * could_be_parts)
        elif is_first or len(lone) > 1:
            table.pass_over(line, Role.HEADING, "has no figures")


def _lone_texts(table: Table) -> Iterator[tuple[Line, Line, Line]]:
    """Those over the last part, each between its neighbours."""
    last = next((e.row.number for e in reversed(table.parts) if e.has_figures), 0)
    lines = [line for line in table.lines if line.role is not Role.HEADER]
    for above, line, below in zip([*lines[:1], *lines], lines, lines[1:], strict=False):
        is_bare = not line.has_figures and line.role is Role.MODULE and line.row.number < last
        if is_bare and (not line.name or len(set(filter(is_text, line.row.cells))) == 1):
            yield above, line, below


def _styled(texts: list[Line], parts: list[Line]) -> set[Line]:
    """Capitals are a style only if the parts are not all in them too."""
    is_shouted = all(line.label.isupper() for line in parts)
    marked = {e for e in texts if e.row.bold or e.label.endswith((*_COLONS, "-", "=", "*"))}
    return marked | {e for e in texts if not e.name or (e.label.isupper() and not is_shouted)}


def _patterned(texts: list[Line], parts: list[Line], styled: set[Line]) -> set[Line]:
    """All of them if they are few and none is styled; else those that recur."""
    if len(parts) >= 2 * len(texts) and not styled:
        return set(texts)
    counts = Counter(line.label for line in texts)
    return {line for line in texts if counts[line.label] > 1}


def _opens(table: Table, above: Line, line: Line, is_first: bool) -> bool:
    """Whether a section starts here: after a gap or a total, or first where there are subtotals."""
    if is_first:
        return any(each is not table.lines[-1] for each in table.lines_as(*TOTALS))
    return above.role in TOTALS or line.is_set_off_from(above)


def _of_a_sentence(line: Line, is_among_headings: bool) -> Role:
    is_a_title = subsystem_named(line.label) or (is_among_headings and could_be_title(line.label))
    return Role.HEADING if is_a_title else Role.REMARK


def former_sections(table: Table) -> None:
    """The parts under a heading such as Previous design may be there only to compare with."""
    heading, under = "", dict[Line, str]()
    for line in table.lines if table.lines_as(Role.HEADING, Role.REMARK) else ():
        if line.role in (Role.HEADING, Role.REMARK):
            heading = line.label if has_word(line.label, "former") else ""
        elif heading and line.role is Role.MODULE and not line.given:
            under[line] = heading
    if under:
        doubt = f"{table.place(*under)}: read as modules, though under {min(under.values())!r}"
        ways = {"that is right": RowMeaning.MODULE, "they are none": RowMeaning.SKIP}
        advice = {when: row_flag(under, meaning) for when, meaning in ways.items()}
        table.account.warnings.add(doubt, advice)


def subsystems_of_rows(table: Table) -> None:
    """A subsystem goes on down its column, or under its heading, until the next one or a total."""
    current, column = "", table.first(Meaning.SUBSYSTEM)
    if not column and not table.lines_as(Role.HEADING):
        return
    if table.above and table.lines_as(Role.HEADER) and table.lines_as(Role.HEADING):
        current = text_of(table.above[-1].row.first)  # each section has its heading over a header
    for line in table.lines:
        if line.role in TOTALS or (column and column.title.meaning == "parent" and not line.group):
            current = ""
        elif line.role is Role.HEADING:
            current = line.group or subsystem_named(line.label) or line.label.strip("*#=-: ")
        elif line.group and line.role not in (Role.REMARK, Role.FOOTER, Role.MARGIN):
            current = "" if is_blank(line.group) else line.group
        line.subsystem = (current or line.subsystem) if column else (line.subsystem or current)
