"""The schema's messages about modules, said of the rows and columns that gave them."""

import re

from problems.readers.tables.state import Column, Meaning, Table
from problems.readers.tables.state.account import advised
from problems.readers.tables.vocabulary.titles import RATES

_UNIT_ADVISED = re.compile(r"; give its unit, as in '[\d.e+-]+ ([^']+)'.*")
_MODULE = re.compile(r"""module (['"]).*?\1(?:: option (['"]).*?\2)?(?=: )""")
_FIELDS: dict[str, str] = {Meaning.QUANTITY: "required", Meaning.REDUNDANCY: "units"}


def located(table: Table, message: str) -> str:
    found = _MODULE.match(message)
    if not found or not (place := table.places.get(found[0])):
        return message
    field, _, cause = message[found.end() + 2 :].partition(": ")
    for column in table.columns:
        gives = _FIELDS.get(column.meaning, column.meaning)
        if cause and field in (gives, gives.partition(".")[0], f"{gives}.{column.resource}"):
            return f"{place}: {found[0]}: {column}: {_by_flag(table, column, cause)}"
    return f"{place}: {message}"


def _by_flag(table: Table, column: Column, cause: str) -> str:
    """Advice to write a unit after a figure, as advice on the figure's whole column."""
    if not (example := _UNIT_ADVISED.search(cause)):
        return cause
    units = (example[1], "FPMH", "/h") if column.meaning in RATES else (example[1], "h")
    advice = {f"its unit is {unit}": table.flag(column, column.said, unit) for unit in units}
    return advised(cause[: example.start()], advice)
