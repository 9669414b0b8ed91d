"""Rules on columns that say how many units there are, and how spares wait."""

import re

from problems.readers.tables.cells import are_small_counts, is_in_order, is_number, text_of, unit_of
from problems.readers.tables.figures import if_readable
from problems.readers.tables.state import Column, Meaning, Table
from problems.readers.tables.vocabulary import titles
from problems.readers.tables.vocabulary.redundancy import Redundancy, read_redundancy
from problems.readers.tables.vocabulary.titles import ASIDES, RATES, SHARES, TIMES, Scope
from problems.readers.tables.vocabulary.units import is_pieces
from problems.readers.tables.vocabulary.words import hints, key, words_of

COUNTING = (Meaning.QUANTITY, "required", "units")

_COUNT_TITLES = (*titles.COUNTS, "quantity", "population", "installed")
_NEVER = (*titles.NAMES, *SHARES, *RATES, *TIMES, "subsystem", "option", "reach", "scheme")


def _described(column: Column) -> dict[str, Redundancy]:
    """Its cells that describe redundancy, if most do and its title allows it."""
    if column.title.meaning in _NEVER:
        return {}
    texts = [cell for cell in column.cells if isinstance(cell, str)]
    read = [(text, each) for text in texts if (each := read_redundancy(text))]
    return dict(read) if 2 * len(read) >= len(column.cells) else {}


def counts_of_redundancy(table: Table) -> None:
    """Cells such as 2oo3 and 2+1 need no title. 2/3 may be a fraction, and 1 of 3 a page."""
    for column in table.undecided():
        read, titled = _described(column), column.title.meaning
        are_fractions = all(re.fullmatch(r"\d+ ?/ ?\d+", text) for text in read)
        are_pages = titled != "type" and all(re.fullmatch(r"\d+ ?(\+|of) ?\d+", t) for t in read)
        is_aside = (are_fractions or are_pages) and titled in ASIDES
        has_counts = any(each.units or each.spares for each in read.values())
        if has_counts and not is_aside and not (are_fractions and column.unit):
            column.meaning, column.unit = Meaning.REDUNDANCY, ""
            if are_fractions and titled not in _COUNT_TITLES:
                doubt = "was read as k of n, so that 2/3 is 2 required of 3 units"
                table.warn(column, doubt, {"not": column.flag("note")})


def words_of_redundancy(table: Table) -> None:
    """Standby needs no title. Passive and Cold alone may as well be said of a part."""
    for column in table.undecided():
        read, titled = _described(column), column.title.meaning
        if not any(each.scheme in ("cold", "warm") for each in read.values()):
            continue  # such as a status that is always Active
        is_plain = "sparing" in hints(column.title.words) or any(
            len(words_of(text)) > 1 or "standby" in key(text) for text in read
        )
        if is_plain or titled not in ("type", "part_type", "note"):
            column.meaning, column.unit = Meaning.REDUNDANCY, ""
            if not is_plain:
                table.warn(column, "was read as how spares wait", {"not": column.flag("note")})
        elif titled != "type" or read.keys() == set(column.cells):  # not Passive and Mechanical
            column.meaning = Meaning.NOTE
            table.warn(
                column, "was passed over", {"it says how spares wait": column.flag("scheme")}
            )
            column.is_settled = True


def numbers_under_redundancy(table: Table) -> None:
    """Under Redundancy, a plain number could be the units or the spares."""
    for column in table.read_as(*COUNTING, Meaning.REDUNDANCY):
        read = [read_redundancy(text_of(cell)) for cell in column.cells]
        if column.meaning != Meaning.REDUNDANCY:
            column.meaning = Meaning.REDUNDANCY if read and all(read) else column.meaning
        elif read and not any(read) and all(map(is_number, column.cells)):
            ways = {"they are the units fitted": "units", "the spares": "spares", "neither": "note"}
            table.refuse(column, "holds plain numbers", column.flags(ways))
            column.meaning = Meaning.NOTE


def counts_by_their_cells(table: Table) -> None:
    """3 pcs is a quantity. So may be small numbers that repeat out of order under No. or Number."""
    has_counts = table.has_title(*_COUNT_TITLES, "scheme", "option", "part_type")
    for column in table.undecided(None, "number", "unmodelled"):
        cells, units = column.cells, set(map(unit_of, column.cells)) - {""}
        is_vague = not has_counts and column.place and hints(column.title.words) == {"count"}
        repeats = len(set(cells)) < len(cells)
        if column.is_numeric and units and all(map(is_pieces, units)):
            column.meaning = Meaning.QUANTITY
        elif is_vague and repeats and are_small_counts(cells) and not is_in_order(cells):
            column.meaning, column.is_guessed = Meaning.QUANTITY, True


def counts_beside_a_quantity(table: Table) -> None:
    """A quantity may repeat another count, or be the units fitted. Anything else is unclear."""
    for column in table.read_as(Meaning.QUANTITY):
        others = table.read_as(*COUNTING, Meaning.REDUNDANCY)
        other = next((c for c in others if c is not column and _counts(table, c)), None)
        if not other or other.title.meaning == "installed":
            continue
        is_beside_required = other.meaning == "required" and not table.first("units")
        if is_beside_required and "fitted" in hints(column.label) and not column.is_settled:
            column.meaning = "units"
        elif _counts(table, column)[0] in _counts(table, other):
            column.meaning = Meaning.NOTE
        elif not (column.is_settled and other.meaning == "units"):
            ways = (
                {"it is the units that must work": "required"} if other.meaning == "units" else {}
            )
            if is_beside_required:
                ways = {"it is the units fitted": "units", "the most allowed": "units.max"}
            advice = column.flags(ways | {"it plays no part": "note"})
            table.refuse(column, f"stands beside another count, {other}", advice)
            column.meaning = Meaning.NOTE


def _counts(table: Table, column: Column) -> list[list[object]]:
    """Each count that the column gives, row by row: two for k of n, and none for hot or cold."""
    if column.meaning != Meaning.REDUNDANCY:
        figures = (if_readable(column, row) for row in table.likely_parts)
        return [[figure and figure.value for figure in figures]]
    read = [read_redundancy(text_of(row.at(column.place))) for row in table.likely_parts]
    # Where a cell gives no counts, as "none" does not, it is taken for one of one.
    pairs = [(each.required, each.units) if each and each.required else (1, 1) for each in read]
    has_counts = any(each and each.required for each in read)
    return list(map(list, zip(*pairs, strict=True))) if has_counts else []


def units_alone(table: Table) -> None:
    """Units and n are those fitted, but with no word of redundancy they may all be needed."""
    column = table.first("units")
    if not column or column.is_settled or table.first(Meaning.QUANTITY, "required"):
        return
    if any(each.scope is Scope.TOTAL for each in table.read_as("failure_rate")):
        column.meaning = Meaning.QUANTITY  # as in N·λ, which adds up units in series
        return
    is_own_format = {"name", "units"} <= set(table.titles)  # titled as a problem file's fields
    is_plain = "fitted" in hints(column.label) or table.first(Meaning.REDUNDANCY) or is_own_format
    are_several = any(text_of(cell) != "1" for cell in column.cells)
    if are_several and (column.title.meaning == "installed" or not is_plain):
        doubt = "was read as the units fitted, of which one must work"
        table.warn(column, doubt, {"all are needed": column.flag("required")})


def spares_of_any_kind(table: Table) -> None:
    """Spares may be those to fit, the most allowed, or what is in store."""
    ways = {
        "each module must have just these spares": "spares",
        "at most these": "spares.max",
        "the spares are to be chosen freely": "note",
    }
    for column in (each for each in table.read_as("spares") if not each.is_settled):
        table.refuse(column, "could mean several things", column.flags(ways))
