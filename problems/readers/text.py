"""Bytes to text."""

import json

from problems.errors import ProblemError


def decode(content: bytes) -> str:
    """UTF-8, 16 or 32, told apart by their first bytes. Code pages are not guessed."""
    encoding = json.detect_encoding(content)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise ProblemError(
            f"line {line}: the text is not valid {error.encoding.upper()}; save the file as UTF-8"
        ) from None
    return text.replace("\r\n", "\n").replace("\r", "\n")
