"""Bytes to text."""

import json
import re
from collections.abc import Callable

from problems.errors import ProblemError

Note = Callable[[str], object]

# What Windows and spreadsheets save in, where it is not Unicode.
LATIN_PAGES = ["cp1252", "cp1250", "cp1254", "mac-roman"]
OTHER_PAGES = ["gb18030", "big5hkscs", "cp932", "cp949", "cp1251", "cp1253"]


def decode(content: bytes, encoding: str | None, note: Note) -> str:
    """UTF-8, 16 and 32 are told by their first bytes. Anything else is a guess, and is noted."""
    try:
        text = content.decode(encoding or json.detect_encoding(content))
    except LookupError:
        raise ProblemError(f"encoding: {encoding!r} is not known") from None
    except UnicodeError as error:
        guess = (
            None if encoding or json.detect_encoding(content) != "utf-8" else _code_page(content)
        )
        if guess is None:
            line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise ProblemError(
                f"line {line}: the text is not valid {(encoding or 'Unicode')}; save it as UTF-8"
            ) from None
        note(
            f"The text is not UTF-8, and was read as {guess}; if names look wrong, give --encoding."
        )
        text = content.decode(guess)
    return text.lstrip("\ufeff").rstrip("\x1a\x00").replace("\r\n", "\n").replace("\r", "\n")


def _code_page(content: bytes) -> str | None:
    import chardet

    as_utf8 = re.sub(r"[\x00-\x7f]", "", content[:100_000].decode(errors="replace"))
    if len(as_utf8) > 5 * as_utf8.count("\ufffd"):
        return None  # it is UTF-8 with some damage
    for page in OTHER_PAGES:  # too little to guess from, but a title's symbol is plain enough
        if re.fullmatch(
            r"[\x00-\x7fλμ]*λ[\x00-\x7fλμ]*", content[:100_000].decode(page, "replace")
        ):
            return page
    # Latin text does not have five accented letters in a row.
    pages = OTHER_PAGES + LATIN_PAGES * (not re.search(rb"[\x80-\xff]{5}", content))
    for guess in chardet.detect_all(content, ignore_threshold=True, include_encodings=pages):
        try:
            content.decode(guess["encoding"] or "ascii")
        except (UnicodeError, LookupError):
            continue
        return guess["encoding"]
    return None
