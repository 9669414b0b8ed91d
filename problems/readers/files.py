"""Files to plain data.

Decimals stay text until the schema reads them, so no typed digit is lost and a name that looks
like a number stays a name.
"""

import os
import sys
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from problems.errors import ProblemError
from problems.readers.formats import DATA_SUFFIXES, is_table, parse
from problems.readers.open_psa import FaultTree, is_fault_tree
from problems.readers.sheets import Sheet, is_workbook, sheets_of_text, sheets_of_workbook
from problems.readers.tables.header import header_score
from problems.readers.text import Note, decode
from problems.readers.utilization import report_in

MOST_BYTES = 32 * 2**20
STANDARD_INPUT = "-"

Source = str | os.PathLike[str]


class Workbook(NamedTuple):
    """The content of any file that holds tables."""

    sheets: list[Sheet]


def label(source: Source) -> str:
    """What messages call `source`."""
    return "standard input" if source == STANDARD_INPUT else os.fspath(source)


def read(
    source: Source,
    encoding: str | None = None,
    note: Note = lambda _: None,
    columns: Mapping[str, str] = {},
) -> Any:
    """The content of a file, as `read_content` gives it; `-` is standard input."""
    try:
        content = read_content(_bytes(source), Path(source).suffix, encoding, note, columns)
    except ProblemError as error:
        raise error.within(label(source)) from None
    if isinstance(content, FaultTree) and source != STANDARD_INPUT:
        return content._replace(path=Path(source))  # which lets it include the files beside it
    return content


def read_content(
    content: bytes, suffix: str, encoding: str | None, note: Note, columns: Mapping[str, str] = {}
) -> Any:
    """Plain data from YAML, JSON or TOML; a FaultTree; a UtilizationReport; or a Workbook.

    `columns` help to find a table's header.
    """
    if is_fault_tree(content):
        return FaultTree(content, encoding, note)
    if is_workbook(content):
        return Workbook(sheets_of_workbook(content))
    text = decode(content, encoding, note)
    if not text.strip():
        raise ProblemError("the file is empty")
    if suffix.lower() not in DATA_SUFFIXES and (report := report_in(text)):
        return report
    if is_table(text, suffix.lower()):
        return Workbook(sheets_of_text(text, partial(header_score, columns=columns)))
    return parse(text, suffix.lower())


def _bytes(source: Source) -> bytes:
    try:
        if source == STANDARD_INPUT:
            content = sys.stdin.buffer.read(MOST_BYTES + 1)
        else:
            with open(source, "rb") as file:
                content = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise ProblemError(f"cannot be read: {error.strerror}") from None
    if len(content) > MOST_BYTES:
        raise ProblemError(f"the file is over the limit of {MOST_BYTES // 2**20} MB")
    return content
