"""The layouts of Vivado's and Quartus's reports."""

import re
from collections.abc import Iterator, Sequence

from problems.errors import ProblemError
from problems.readers.tables.vocabulary.titles import FIELDS, read_title
from problems.readers.utilization.framed import FramedTable, Resources
from problems.readers.utilization.report import Instance, UtilizationReport

VIVADO: Resources = {
    "Total LUTs": ("luts", 1),
    "FFs": ("ffs", 1),
    "RAMB36": ("brams", 1),
    "RAMB18": ("brams", 0.5),
    "URAM": ("urams", 1),
    **dict.fromkeys(["DSP Blocks", "DSP48 Blocks"], ("dsps", 1)),
}
QUARTUS: Resources = {
    **dict.fromkeys(["Combinational ALUTs", "LC Combinationals"], ("luts", 1)),
    **dict.fromkeys(["ALMs needed", "ALMs"], ("alms", 1)),
    "Logic Cells": ("logic_cells", 1),
    **dict.fromkeys(["Dedicated Logic Registers", "LC Registers"], ("ffs", 1)),
    **dict.fromkeys(["Memory Bits", "Block Memory Bits"], ("memory_bits", 1)),
    **dict.fromkeys(["DSP Blocks", "DSP Blocks needed"], ("dsps", 1)),
    **dict.fromkeys(["DSP Elements", "DSP 18-bit Elements"], ("dsps", 1)),
}

_VIVADO_HEADER = re.compile(r"\s*\|\s*Instance\s*\|\s*Module\s*(?=\|).*\| *Total LUTs *\|")
_QUARTUS_HEADER = re.compile(r"\s*;\s*Compilation Hierarchy Node\s*;")
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")
# Among the first lines of any of a tool's reports, with what to do about one that has no hierarchy.
_WITHOUT_HIERARCHY = {
    re.compile(r"\| Tool Version *: Vivado|Utilization Design Information\s*$|\s*<RptDoc\b"): (
        'this Vivado report has no text table "Utilization by Hierarchy"; write one with: '
        "report_utilization -hierarchical -file utilization.rpt"
    ),
    re.compile(r"Quartus (II|Prime) .*Version\b"): (
        'this Quartus report has no table "Resource Utilization by Entity"; give the .fit.rpt or '
        "the .map.rpt of a finished compilation, as made by: quartus_sh --flow compile PROJECT"
    ),
}
FIRST_LINES = 40


def report_in(text: str) -> UtilizationReport | None:
    """None for any other text, and for a report that was made into a table of the user's own."""
    if "+---" in text:
        lines = _COLOUR.sub("", text).replace("\xa0", " ").rstrip().split("\n")  # if it was pasted
        for header, bar, read in (_VIVADO_HEADER, "|", _vivado), (_QUARTUS_HEADER, ";", _quartus):
            if tables := list(_tables(lines, header, bar)):
                return None if _has_a_field(tables[0]) else read(tables)
    first_lines = text.split("\n", FIRST_LINES)[:FIRST_LINES]
    for sign, advice in _WITHOUT_HIERARCHY.items():
        if any(map(sign.match, first_lines)):
            raise ProblemError(advice)
    return None


def _tables(lines: Sequence[str], header: re.Pattern[str], bar: str) -> Iterator[FramedTable]:
    tables = (FramedTable(lines, n, bar) for n, line in enumerate(lines) if header.match(line))
    return (table for table in tables if table.is_ruled)


def _has_a_field(table: FramedTable) -> bool:
    """Such as a column of failure rates, which neither tool writes."""
    titles = (read_title(title) for title in table.titles[2:])
    return any(each.meaning in FIELDS and each.meaning != "name" for each in titles)


def _only(tables: list[FramedTable]) -> FramedTable:
    if len(tables) > 1:
        raise ProblemError(
            f"line {tables[1].header + 1}: starts a second hierarchy, after that in line "
            f"{tables[0].header + 1}; give a file with the report of one build"
        )
    return tables[0]


def _vivado(tables: list[FramedTable]) -> UtilizationReport:
    table = _only(tables)
    top = table.tree(VIVADO)
    _take_own_rows(top)
    return UtilizationReport(top, [table.note(VIVADO)])


def _take_own_rows(instance: Instance) -> None:
    """The row (cpu) under cpu is its own logic, and no instance."""
    first = next(iter(instance.children), None)
    if first and first.name.startswith("(") and first.name.endswith(")") and not first.children:
        instance.own = instance.children.pop(0).total
    for child in instance.children:
        _take_own_rows(child)


def _quartus(tables: list[FramedTable]) -> UtilizationReport:
    """Before partitions are merged, each has a table that counts it alone, from the top down."""
    whole = [each for each in tables if not _is_of_a_partition(each)]
    tables = [_only(whole)] if whole else tables
    top, *others = (table.tree(QUARTUS) for table in tables)
    has_entities = top.name != "|"  # the Pro edition names neither the top nor the entities
    for other in others:
        if not has_entities or (other.name, other.total.keys()) != (top.name, top.total.keys()):
            raise ProblemError("the partitions' tables do not add up to one; give the .fit.rpt")
        _add(top, other)
    _name_instances(top, has_entities)
    summed = [f"The tables of {len(tables)} partitions were added up."] * bool(others)
    return UtilizationReport(top, [tables[0].note(QUARTUS), *summed])


def _is_of_a_partition(table: FramedTable) -> bool:
    return table.lines[table.header - 2].lstrip("; ").startswith("Partition ")


def _add(instance: Instance, other: Instance) -> None:
    for amounts, more in (instance.total, other.total), (instance.own, other.own):
        amounts |= {name: amounts.get(name, 0.0) + amount for name, amount in more.items()}
    children = {child.name: child for child in instance.children}
    for child in other.children:
        if child.name in children:
            _add(children[child.name], child)
        else:
            instance.children.append(child)


def _name_instances(instance: Instance, has_entities: bool) -> None:
    """From |entity:instance|. An instance's name may have colons of its own."""
    for child in instance.children:
        name = child.name.strip("|")
        child.name = (has_entities and not name.startswith("\\") and name.partition(":")[2]) or name
        _name_instances(child, has_entities)
