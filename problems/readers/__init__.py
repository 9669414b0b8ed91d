"""Files to plain data.

Decimals stay text until the schema reads them, so no typed digit is lost and a name that looks
like a number stays a name.
"""

import os
import sys
from pathlib import Path
from typing import Any

from problems.errors import ProblemError
from problems.readers.formats import parse
from problems.readers.text import decode

MOST_BYTES = 64 * 2**20
STANDARD_INPUT = "-"

Source = str | os.PathLike[str]


def label(source: Source) -> str:
    """What messages call `source`."""
    return "standard input" if source == STANDARD_INPUT else os.fspath(source)


def read(source: Source) -> Any:
    """The data in a YAML, JSON or TOML file; `-` is standard input."""
    try:
        text = decode(_bytes(source))
        if not text.strip():
            raise ProblemError("the file is empty")
        return parse(text, Path(source).suffix.lower())
    except ProblemError as error:
        raise error.within(label(source)) from None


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
