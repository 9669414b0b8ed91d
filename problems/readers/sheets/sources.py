"""Which format a table is in, told by its content."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from problems.errors import ProblemError
from problems.readers.sheets import grid
from problems.readers.sheets.grid import Score
from problems.readers.sheets.sheet import Sheet
from problems.readers.sheets.skimming import NamedReader, skimmed
from problems.readers.sheets.text import aligned, barred, comments, delimited

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"  # holds an xls, another old Office file, or an encrypted xlsx

_OTHER_KIND = "this is not a workbook we read; save it as xlsx or CSV"
_PROTECTED = "the workbook is password-protected; save a copy with no password"
_DAMAGED = "the workbook is damaged; open it in a spreadsheet program and save it as xlsx or CSV"

_HTML_TABLE = re.compile(r"<table[\s>]", re.IGNORECASE)
_HTML_PAGE = re.compile(r"\s*<(?:!doctype html|html)", re.IGNORECASE)
_OTHER_MARKUP = re.compile(
    r"\s*(?:MIME-Version:|(?:<[?!][^>]*>\s*)*<(?:(?:\w+:)?Workbook|office:document)\s)"
)


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND_FILE))


def sheets_of_workbook(content: bytes) -> list[Sheet]:
    """From xlsx, xlsm, ods or xls."""
    with _as_damaged():
        readers = _zipped(content) if content.startswith(_ZIP) else _compound(content)
    return skimmed([(name, read and _as_damaged()(read)) for name, read in readers])


@contextmanager
def _as_damaged() -> Iterator[None]:
    try:
        yield
    except (ProblemError, ImportError):
        raise
    except Exception:  # damaged files fail in every way that the parsers can
        raise ProblemError(_DAMAGED) from None


def _zipped(content: bytes) -> list[NamedReader]:
    archive = zipfile.ZipFile(io.BytesIO(content))  # stays open for the sheet that is chosen
    parts, names = archive.infolist(), archive.namelist()
    if sum(part.file_size for part in parts) > grid.MOST_UNPACKED:
        raise ProblemError(f"it unpacks to over the limit of {grid.MOST_UNPACKED // 2**20} MB")
    manifest = "META-INF/manifest.xml"
    if manifest in names and b"encryption-data" in archive.read(manifest):
        raise ProblemError(_PROTECTED)
    if "content.xml" in names:
        if "mimetype" in names and b"spreadsheet" not in archive.read("mimetype"):
            raise ProblemError(_OTHER_KIND)
        from problems.readers.sheets.workbooks.ods import ods_readers

        return ods_readers(archive)
    for name in names:
        if re.fullmatch(r"(?:\w+/)?workbook\d*\.xml", name):
            from problems.readers.sheets.workbooks.xlsx import xlsx_readers

            return xlsx_readers(archive, name)
    raise ProblemError(_OTHER_KIND)


def _compound(content: bytes) -> list[NamedReader]:
    from xlrd import XLRDError

    from problems.readers.sheets.workbooks.xls import xls_readers

    try:
        return xls_readers(content)
    except XLRDError as error:
        if "encrypted" in str(error) or "EncryptedPackage".encode("utf-16-le") in content:
            raise ProblemError(_PROTECTED) from None
        raise ProblemError(_OTHER_KIND if "find workbook" in str(error) else _DAMAGED) from None


def looks_like_table(text: str) -> bool:
    """Whether text of unknown suffix, with no `modules` key, is in a form that tables take."""
    if re.match(r"\s*[{\[]", text):
        return False
    return bool(
        re.search("[,;\t|│┃║]", text)
        or _HTML_TABLE.search(text)
        or _OTHER_MARKUP.match(text)
        or aligned.looks_aligned(text)
    )


def sheets_of_text(text: str, score: Score) -> list[Sheet]:
    """From HTML, or else from the form of text in which `score` finds the best header."""
    if _OTHER_MARKUP.match(text):
        raise ProblemError("this is an XML spreadsheet or a web archive; save it as xlsx or CSV")
    if _HTML_PAGE.match(text) or (text.lstrip().startswith("<") and _HTML_TABLE.search(text)):
        return _html(text)
    if re.search(f"^.{{{grid.LONGEST_LINE}}}", text, re.MULTILINE):
        raise ProblemError(f"a row is over the limit of {grid.LONGEST_LINE:,} characters")
    if declared := delimited.declared_delimiter(text):
        return [delimited.delimited_sheet(text, declared)]
    if bare := comments.with_titles_uncommented(text, score):
        first, *others = _best_form(bare.text, score)
        return [bare.restored(first.whole()), *others]
    return _best_form(text, score)


def _best_form(text: str, score: Score) -> list[Sheet]:
    fits = {each: _fit(delimited.first_rows(text, each), score) for each in ",;\t|"}
    delimiter = max(fits, key=fits.__getitem__)
    best = fits[delimiter]
    if barred.has_bars(text) and _fit(barred.first_rows(text), score)[0] >= best[0]:
        return barred.barred_sheets(text)
    if not best[0] and _HTML_TABLE.search(text):
        return _html(text)
    for words in (False, True):
        rows = aligned.first_rows(text, words)
        if _fit(rows, score) > best and (sheets := aligned.aligned_sheets(text, score, words)):
            return sheets
    return [delimited.delimited_sheet(text, delimiter)]


def _fit(rows: list[list[str]], score: Score) -> tuple[int, int]:
    """The best header's score and, to settle ties, how many rows are as wide as that header."""
    if all(len(cells) < 2 for cells in rows):
        return 0, 0
    header = rows[grid.place_of_header(rows, score)]
    if len(header) < 2:
        return 0, 0
    return score(header), sum(len(cells) == len(header) for cells in rows)


def _html(text: str) -> list[Sheet]:
    from problems.readers.sheets.text.html import html_sheets

    return html_sheets(text)
