"""Parents in a product tree, shown by an outline number, a level, an indent or a row group."""

import re
from collections.abc import Callable, Iterator, Sequence

from problems.readers.tables.account import Account
from problems.readers.tables.cells import text_of
from problems.readers.tables.columns import Column
from problems.readers.tables.layout import Layout
from problems.readers.tables.rows.line import MOST_MARGIN, Line, Sums
from problems.readers.tables.rows.sums import SEARCHED_ROWS
from problems.readers.tables.vocabulary.redundancy import read_redundancy

_BULLET = re.compile(r"[-–•·>└├─│|.+ ]*[-–•·>─] +|\.{2,}|[└├│][─│└├ ]*")
_NUMBERED = re.compile(r"^(\d+(?:\.\d+)*?)(?:\.0)?\.? .*")

Families = list[tuple[Line, list[Line]]]  # each parent with all the rows under it, innermost first


def mark_parents(
    layout: Layout, columns: Sequence[Column], lines: list[Line], sums: Sums, account: Account
) -> None:
    lines = [line for line in lines if not line.role]
    for evidence, families, is_certain in _trees(columns, lines, sums):
        leaves = _leaves(families)
        confirmed = [
            not parent.has_life or sums.match(parent, leaves[parent]).adds_up
            for parent, _ in families
        ]
        plausible = [_is_about_the_sum(parent, leaves[parent], sums) for parent, _ in families]
        if families and (is_certain or any(confirmed) or any(plausible)):
            _accept(layout, columns, families, confirmed, len(lines), account)
            return
        if evidence and families:
            rows = [parent.row for parent, _ in families[::-1]]
            account.warnings.add(
                f"{layout.places(rows)}: read as modules: {evidence} makes them parents, but they "
                "are not the sums of the rows under them. If they are parents, clear their "
                "failure rates"
            )


def _trees(
    columns: Sequence[Column], lines: list[Line], sums: Sums
) -> Iterator[tuple[str, Families, bool]]:
    """Each tree that the table could show: by what, its families, and whether it is surely one."""
    for column in columns:
        if column.meaning in ("outline", "level"):
            cells = {line: text_of(line.row.at(column.place)) for line in lines}
            if column.meaning == "outline":
                yield str(column), _by_number(lines, cells), True
            else:
                levels = {line: _level(cell) for line, cell in cells.items()}
                is_lettered = any(map(str.isalpha, cells.values()))  # as grades are too
                yield "" if is_lettered else str(column), _by_depth(lines, levels), column.settled
    name = next((column.place for column in columns if column.meaning == "name"), 0)
    bullets = {line: found for line in lines if (found := _BULLET.match(line.name))}
    if 0 < len(bullets) < len(lines):
        for line, found in bullets.items():
            line.name = line.name[found.end() :] or line.name
    indents = {
        line: line.row.indents.get(name, 0) + (bullets[line].end() if line in bullets else 0)
        for line in lines
    }
    if len({indents[line] + len(line.name) for line in lines}) > 1:  # else they are right-aligned
        families = _by_depth(lines, indents)
        stray = all(
            len(under) == 1 or indents[under[0]] == indents[top] + 1 for top, under in families
        )
        yield "" if stray else "the indent", families, False
    groups = {line: line.row.outline for line in lines}
    if any(groups.values()):
        yield "", _by_depth(lines, groups), False
        yield "the grouping of rows", _by_depth(lines[::-1], groups), False
    named = {line.name for line in lines if line.name not in ("", line.group)} & {
        line.group for line in lines
    }
    if named:  # a column that gives each row's parent by name
        under = {name: [line for line in lines if line.group == name] for name in named}
        tops = [line for line in lines[::-1] if line.name in named and line.name != line.group]
        for top in tops:
            under[top.name] += [
                each for child in under[top.name] if child in tops for each in under[child.name]
            ]
        yield "their being named as subsystems", [(top, under[top.name]) for top in tops], False
    if len(lines) <= SEARCHED_ROWS:
        for column in (each for each in columns if each.meaning in ("name", "note")):
            families = _by_prefix(lines, column.place)
            leaves = _leaves(families)
            # Codes and names also begin alike by chance, so every sum has to bear it out.
            if any(len(each) > 1 for each in leaves.values()) and all(
                sums.match(parent, leaves[parent]).adds_up for parent in leaves
            ):
                yield "", families, False
    # Names that stand a column further left, with the rest of the row empty or their sum.
    staggered = {line: int(bool(line.name)) for line in lines if line.name or line.group}
    same = _families(
        list(staggered), lambda a, b: staggered[b] > staggered[a] and b.group in ("", a.group)
    )
    yield "", [(top, under) for top, under in same if top.has_figures], True


def _level(text: str) -> int:
    if re.fullmatch("[A-H]", text):
        return ord(text)
    return int(re.sub(r"\D", "", text)[:9] or 10**9)


def _by_number(lines: list[Line], cells: dict[Line, str]) -> Families:
    """1.2 is under 1, and under 1.0."""
    numbers = {
        line: re.sub(r"(\.0)*\.?$", ".", cell.replace("-", "."), count=1)
        for line, cell in cells.items()
    }

    def is_under(top: Line, line: Line) -> bool:
        return numbers[line] != numbers[top] != "." and numbers[line].startswith(numbers[top])

    return _families(lines, is_under)


def _by_prefix(lines: list[Line], place: int) -> Families:
    """A0101 is under A01, Drive/Motor under Drive, and "2.1 Motor" under "2 Drive"."""
    codes = {line: _NUMBERED.sub(r"\1.", text_of(line.row.at(place))) for line in lines}
    if len(set(map(len, codes.values()))) == 1:  # 1100 is under 1000
        codes = {line: code.rstrip("0") for line, code in codes.items()}
    return _families(
        lines,
        lambda top, line: codes[line].startswith(codes[top]) and codes[line] != codes[top] != "",
    )


def _by_depth(lines: list[Line], depths: dict[Line, int]) -> Families:
    return (
        _families(lines, lambda top, line: depths[line] > depths[top])
        if len(set(depths.values())) > 1
        else []
    )


def _families(lines: list[Line], is_under: Callable[[Line, Line], bool]) -> Families:
    families: Families = []
    open_parents: list[int] = []
    for place, line in enumerate([*lines, None]):
        while open_parents and (line is None or not is_under(lines[open_parents[-1]], line)):
            if (top := open_parents.pop()) + 1 < place:
                families.append((lines[top], lines[top + 1 : place]))
        open_parents.append(place)
    return families


def _leaves(families: Families) -> dict[Line, list[Line]]:
    parents = {parent for parent, _ in families}
    return {parent: [line for line in under if line not in parents] for parent, under in families}


def _is_about_the_sum(parent: Line, leaves: list[Line], sums: Sums) -> bool:
    totals = sum(map(sums.risk, leaves)), sum(sums.risk(each) * each.count for each in leaves)
    return len(leaves) > 1 and any(
        0.98 * each <= sums.risk(parent) <= MOST_MARGIN * each for each in totals
    )


def _accept(
    layout: Layout,
    columns: Sequence[Column],
    families: Families,
    confirmed: list[bool],
    rows: int,
    account: Account,
) -> None:
    for (parent, under), adds_up in zip(families, confirmed, strict=True):
        parent.role, place = "parent", f"{layout.place(parent.row)}: {parent.label!r}"
        for line in under:
            line.times *= parent.count
            if len(under) + 1 < rows:  # the root of the whole tree is no subsystem
                line.subsystem = parent.name or parent.label
        said = (
            read_redundancy(text_of(parent.row.at(c.place)))
            for c in columns
            if c.meaning == "redundancy"
        )
        if any(each and (each.spares or each.units != each.required) for each in said):
            account.faults.add(
                f"{place} is redundant as a whole, which its parts cannot say; delete the rows "
                "under it, so that it is one module"
            )
        elif parent.count > 1:
            account.warnings.add(
                f"{place} is needed {parent.count} times, so the quantities under it were "
                "multiplied by that; if they are for the whole system already, set its own to 1",
                "parents with a quantity",
            )
        elif not adds_up and not any(line.times > 1 for line in under):
            account.warnings.add(
                f"{place} was passed over as a parent, though it is not the sum of the rows under "
                "it; if it has failures of its own, give those a row among them",
                "parents that do not add up",
            )
