"""Rules on parents in a product tree. The first that finds a tree settles it."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from itertools import product

from problems.readers.tables.cells import text_of
from problems.readers.tables.rules.columns.redundancy import COUNTING
from problems.readers.tables.rules.rows.sums import MOST_COUNT, SEARCHED_ROWS, Sum, Sums
from problems.readers.tables.state import Column, Line, Meaning, Role, RowMeaning, Table, row_flag
from problems.readers.tables.vocabulary.labels import OWN, is_all_summary
from problems.readers.tables.vocabulary.redundancy import read_redundancy
from problems.readers.tables.vocabulary.words import hints
from problems.tolerances import TOLERANCE

LEAST_UNSHARED = 0.8  # of the sum of an instance's parts

_BULLET = re.compile(r"[-–•·>└├─│|.+ ]*[-–•·>─] +|\.{2,}|[└├│][─│└├ ]*")
_NUMBERED = re.compile(r"^(\d+(?:\.\d+)*?)(?:\.0)?\.? .*")
_NOT_THE_SUM = "is not the sum of the rows under it"

Parents = dict[Line, Line]  # of each line that has one


def _open_lines(table: Table) -> list[Line]:
    """None where there are options, which never add up, or where a tree has been found."""
    return [] if table.lines_as(Role.PARENT) or table.first(Meaning.OPTION) else table.parts


def _texts(table: Table, column: Column) -> dict[Line, str]:
    """Its cells that are filled, by line."""
    texts = ((line, text_of(line.row.at(column.place))) for line in _open_lines(table))
    return {line: text for line, text in texts if text}


def tree_by_numbers(table: Table) -> None:
    """1.2 is under 1, and under 1.0."""
    for column in table.read_as(Meaning.OUTLINE):
        texts = _texts(table, column).items()
        codes = {e: re.sub(r"(\.0)*\.?$", ".", t.replace("-", "."), count=1) for e, t in texts}
        _take(table, _by_prefix(codes), is_certain=True)


def tree_by_levels(table: Table) -> None:
    """A row is under the last one of a lower level. Letters may as well be grades."""
    for column in table.read_as(Meaning.LEVEL):
        texts = _texts(table, column)
        levels = {e: int(re.sub(r"\D", "", text)[:9] or ord(text[0])) for e, text in texts.items()}
        evidence = "" if any(map(str.isalpha, texts.values())) else str(column)
        _take(table, _by_depth(levels), evidence, column.is_settled)


def tree_of_instances(table: Table) -> None:
    """An indented instance is within the one above, and is named by its path, as in a report."""
    name = table.first(Meaning.NAME)
    if not name or "instance" not in hints(name.title.words):
        return
    parents = _by_depth({e: e.row.indents.get(name.place, 0) for e in _open_lines(table)})
    roots = [line for line in table.parts if line not in parents]
    _take(table, parents, is_certain=True, doubt=_unless_all_in_its_parts)
    paths = dict.fromkeys(roots, "") if len(roots) == 1 else {e: f"{e.name}/" for e in roots}
    for line, top in parents.items():
        line.name = paths[top] + (OWN if re.fullmatch(r"\(.*\)", line.name) else line.name)
        paths[line] = f"{line.name}/"


def tree_by_indents(table: Table) -> None:
    """A name is under the last one that is indented less, by spaces or by bullets."""
    name, lines = table.first(Meaning.NAME), _open_lines(table)
    indents = {line: line.row.indents.get(name.place, 0) for line in lines if name}
    bullets = {line: found.end() for line in indents if (found := _BULLET.match(line.name))}
    if len(bullets) < len(lines):
        for line, width in bullets.items():
            line.name, indents[line] = line.name[width:] or line.name, indents[line] + width
    ends = {indent + len(line.name) for line, indent in indents.items()}
    if any(indents.values()) and len(ends) > 1:  # else they are right-aligned
        parents = _by_depth(indents)
        deep = [top for line, top in parents.items() if indents[line] > indents[top] + 1]
        is_stray = len(set(deep)) == len(deep)  # a space, or a single row
        _take(table, parents, "" if is_stray else "the indent")


def tree_by_row_groups(table: Table) -> None:
    """A workbook's group of rows has its parent above it, or else below."""
    if any(line.row.outline for line in table.parts):
        for step, evidence in (1, ""), (-1, "the grouping of rows"):
            depths = {line: line.row.outline for line in _open_lines(table)[::step]}
            _take(table, _by_depth(depths), evidence)


def tree_by_names(table: Table) -> None:
    """A column may give each row's parent, by its name or its ID: the nearest such row above."""
    for column in table.read_as(Meaning.SUBSYSTEM):
        keys = _keys(table, column)
        latest, parents = {keys[line]: line for line in reversed(table.parts)}, {}
        for line in table.parts:
            if line.group not in ("", keys[line]) and (top := latest.get(line.group)):
                parents[line], line.group = top, top.name or line.group
            latest[keys[line]] = line
        if _open_lines(table):
            _take(table, parents, str(column) if column.title.meaning == "parent" else "its name")


def _keys(table: Table, parents: Column) -> dict[Line, str]:
    """What the column of `parents` calls each line: its name, or its cell in a column of IDs."""
    groups, ways = {line.group for line in table.parts}, [{e: e.name for e in table.parts}]
    if parents.title.meaning == "parent":
        for column in table.read_as(Meaning.NOTE, Meaning.OUTLINE):
            ways.append({line: text_of(line.row.at(column.place)) for line in table.parts})
    return max(ways, key=lambda keys: len(groups.intersection(keys.values()) - {""}))


def tree_by_codes(table: Table) -> None:
    """A0101 is under A01, and 1100 under 1000. Codes begin alike by chance, so all must add up."""
    if len(table.parts) > SEARCHED_ROWS:
        return
    for column in table.read_as(Meaning.NAME, Meaning.NOTE):
        codes = {line: _NUMBERED.sub(r"\1.", text) for line, text in _texts(table, column).items()}
        if len(set(map(len, codes.values()))) == 1:
            codes = {line: code.rstrip("0") for line, code in codes.items()}
        sums = _sums(table, parents := _by_prefix(codes))
        if any(len(each.run) > 1 for each in sums) and all(each.adds_up for each in sums):
            _take(table, parents)


def tree_by_columns(table: Table) -> None:
    """A row with figures that is named in the subsystem column alone is over the rows below."""

    def is_under(top: Line, line: Line) -> bool:
        return (
            top.has_figures and bool(line.name) > bool(top.name) and line.group in ("", top.group)
        )

    if any(line.group and not line.name for line in table.parts):
        lines = [
            e for e in _open_lines(table) if e.group or (e.name and not is_all_summary(e.name))
        ]
        _take(table, _nested(lines, is_under), is_certain=True)


def _by_depth(depths: Mapping[Line, int]) -> Parents:
    return _nested(list(depths), lambda top, line: depths[line] > depths[top])


def _by_prefix(codes: Mapping[Line, str]) -> Parents:
    def is_under(top: Line, line: Line) -> bool:
        return codes[line].startswith(codes[top]) and codes[line] != codes[top] != ""

    return _nested(list(codes), is_under)


def _nested(lines: Sequence[Line], is_under: Callable[[Line, Line], bool]) -> Parents:
    parents, path = {}, list[Line]()
    for line in lines:
        while path and not is_under(path[-1], line):
            path.pop()
        if path:
            parents[line] = path[-1]
        path.append(line)
    return parents


def _sums(table: Table, parents: Parents) -> list[Sum]:
    """Each parent beside the leaves under it, innermost first. Those in a circle are missing."""
    children = defaultdict(list)
    for line, top in parents.items():
        children[top].append(line)
    leaves: list[Line] = []
    runs: dict[Line, range] = {}
    pending = [(top, -1) for top in reversed(children) if top not in parents]
    while pending:
        line, start = pending.pop()
        if line not in children:
            leaves.append(line)
        elif start < 0:
            pending += [(line, len(leaves)), *((each, -1) for each in children[line][::-1])]
            for each in children[line]:
                each.times = min(line.times * line.count, MOST_COUNT)
        else:
            runs[line] = range(start, len(leaves))
    sums = Sums(table, leaves)
    found = [sums.compare(top, run) for top, run in runs.items()]
    for line in parents:
        line.times = 1
    return found


def _unless_borne_out(found: Sum) -> str:
    is_sure = found.adds_up or found.total.count > 1 or not found.total.has_life
    return "" if is_sure else _NOT_THE_SUM


def _unless_all_in_its_parts(found: Sum) -> str:
    """Instances may share logic, and then add up to a little more than their parent."""
    if any(each.column.is_resource and each.plain > 1 + TOLERANCE for each in found.figures):
        return "has more than the rows under it (its own logic needs a row among them)"
    is_near = all(LEAST_UNSHARED <= each.plain <= 1 or each.agrees for each in found.figures)
    return "" if is_near else _NOT_THE_SUM


def _take(
    table: Table,
    parents: Parents,
    evidence: str = "",
    is_certain: bool = False,
    doubt: Callable[[Sum], str] = _unless_borne_out,
) -> None:
    """Pass over the parents, if the tree is certain or the figures of one of them bear it out."""
    sums = _sums(table, parents)
    if not (is_certain or any(map(_could_be_a_parent, sums))):
        sums = []
    for each in sums:
        table.pass_over(each.total, Role.PARENT, doubt(each))
    depths = {each.total: -place for place, each in enumerate(sums)}  # a parent's is less
    for top in dict.fromkeys(top for top in parents.values() if evidence and top not in depths):
        table.warn_of_row(top, f"is a parent by {evidence}, but {_NOT_THE_SUM}")
    children = [line for line in parents if parents[line] in depths]
    for line in sorted(children, key=lambda each: depths[parents[each]]):
        top = line.parent = parents[line]
        line.times = min(top.times * top.count, MOST_COUNT)
        is_the_root = top is sums[-1].total and len(sums[-1].run) >= len(table.parts)
        line.subsystem = top.subsystem or ("" if is_the_root else top.name or top.label)


def _could_be_a_parent(found: Sum) -> bool:
    is_near = any(each.column.is_life and each.is_about_the_sum for each in found.figures)
    return not found.total.has_life or found.adds_up or (is_near and len(found.run) > 1)


def redundant_parents(table: Table) -> None:
    """An assembly that is redundant as a whole must be one module: its parts cannot say that."""
    for column, line in product(table.read_as(Meaning.REDUNDANCY), table.lines_as(Role.PARENT)):
        read = read_redundancy(text_of(line.row.at(column.place)))
        if read and read.has_spares and not line.given:
            advice = {"its redundancy plays no part": row_flag([line], RowMeaning.SKIP)}
            if line.has_life:
                under = row_flag(_descendants(table, line), RowMeaning.SKIP)
                advice["it is one module"] = f"{row_flag([line], RowMeaning.MODULE)} {under}"
            cause = f"{line.label!r} is redundant as a whole, which its parts cannot say"
            table.account.faults.add(f"{table.place(line)}: {cause}", advice)
            line.count = 1
            return


def _descendants(table: Table, top: Line) -> set[Line]:
    under = {top}
    for line in (*table.lines, *reversed(table.lines)):  # a parent may stand below its parts
        if line.parent in under:
            under.add(line)
    return under - {top}


def counted_parents(table: Table) -> None:
    """A parent's quantity multiplies those under it."""
    counted = [line for line in table.lines_as(Role.PARENT) if line.count > 1]
    if counted and (column := table.first(*COUNTING, Meaning.REDUNDANCY)):
        doubt = f"{table.place(*counted)}: the quantities under a parent were multiplied by its own"
        advice = {"they are for the whole system already": row_flag(counted, RowMeaning.SKIP)}
        table.warn(column, doubt, advice)
