"""CSV and its kin."""

import csv
import io
import re
from contextlib import suppress
from itertools import islice
from typing import Any

from problems.errors import ProblemError
from problems.readers.sheets.grid import HEADER_WITHIN, Grid, leading_spaces
from problems.readers.sheets.sheet import Row, Sheet

# A row with none of these needs only trimming: it has no guard, error, break or unseen mark.
_SPECIAL = re.compile("[='#:\n\u200b\ufeff]")


def declared_delimiter(text: str) -> str | None:
    declared = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)
    return declared[1] if declared else None


def first_rows(text: str, delimiter: str) -> list[list[str]]:
    """The rows that could be the header, as far as the text is valid with this delimiter."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows = []
    with suppress(csv.Error):
        for cells in islice(filter(any, reader), HEADER_WITHIN):
            rows.append([unguarded(cell).strip() for cell in cells])
    return rows


def delimited_sheet(text: str, delimiter: str) -> Sheet:
    number = 0
    if declared_delimiter(text):
        number, text = 1, text.partition("\n")[2]
    reader = csv.reader(
        io.StringIO(_unpadded(text, delimiter)),
        delimiter=delimiter,
        skipinitialspace=delimiter == " ",
        strict=True,
    )
    grid = Grid()
    try:
        for typed in reader:
            number += 1
            if _SPECIAL.search("".join(typed)):
                grid.add(number, map(_unguarded_after_indent, typed))
                continue
            cells: list[Any] = list(map(str.strip, typed))
            grid.keep(Row(number, cells) if cells == typed else Row(number, cells, _indents(typed)))
    except csv.Error as error:
        raise ProblemError(f"row {number + 1}: not valid CSV: {error}") from None
    return Sheet(None, grid.finish(), delimiter)


def unguarded(cell: str) -> str:
    """Without what keeps a spreadsheet from converting text: ="007", or an apostrophe before =."""
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    return cell[1:] if cell.startswith(("'=", "'+", "'-", "'@")) else cell


def _unguarded_after_indent(cell: str) -> str:
    return " " * leading_spaces(cell) + unguarded(cell.strip())


def _indents(typed: list[str]) -> dict[int, int]:
    return {
        place: indent
        for place, cell in enumerate(typed)
        if cell[:1].isspace() and not cell.isspace() and (indent := leading_spaces(cell))
    }


def _unpadded(text: str, delimiter: str) -> str:
    """Spaces around a quoted cell are not valid CSV: those before it go inside, the rest away."""
    if delimiter == " " or not (' "' in text or '" ' in text):
        return text
    edge = re.escape(delimiter) + r"\n"
    return re.sub(rf'(?<![^{edge}])( *+)"((?:[^"]++|"")*+)" *+', r'"\1\2"', text)
