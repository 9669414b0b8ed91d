"""A workbook reads alike in each format that LibreOffice saves it in, as far as that holds it."""

import datetime
import shutil
import subprocess
from pathlib import Path

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Font

import allocator

pytestmark = pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")

SMALLSAT = Path(__file__).parents[2] / "examples" / "smallsat.xlsx"
WORKBOOKS = ["xlsx", "xls", "ods"]
FILTERS = {"csv": "csv:Text - txt - csv (StarCalc):44,34,76"}  # commas, quotes and UTF-8


def book_of(rows, formats=()):
    book = openpyxl.Workbook()
    book.active.title = "Parts"
    for row in rows:
        book.active.append(row)
    for column, code in dict(formats).items():
        for cell in book.active[column][1:]:
            cell.number_format = code
    return book


def shown_in_full():
    """All that a CSV file can hold."""
    book = book_of(
        [
            ["Subsystem", "Part", "Failure rate\n(/h)", "Coverage", "Mass", "Cost", "Checked"],
            ["Drive", "Main\npump", 1.5e-6, 0.985, 1500, 1200.5, datetime.date(2024, 3, 1)],
            [None, "Valve", "=C2/3", 0.99, 350, "=1-1", datetime.date(2024, 4, 1)],
        ],
        {"C": "0.00E+00", "D": "0.0%", "E": '[>=1000]0.0," kg";0" g"', "F": '"$"#,##0.00'},
    )
    book.active.merge_cells("A2:A3")
    return book


def rounded():
    """All that a web page can hold."""
    book = book_of(
        [
            ["Part", "MTBF (h)", "Mass (kg)", "Cost"],
            ["Drive"],
            ["  Pump", 451_234, 0.0008, 9.126],
            ["  Old pump", 1000, 5, 1],
            ["Valve", 3_212_345, 0.0342, 0],
        ],
        {"B": '[>=1000000]0.0,,"M";0,"k"', "C": "0.00", "D": '0.00 [$€-407];-0.00;"-"'},
    )
    book.active["A4"].font = Font(strike=True)
    book.active["B3"].comment = Comment("was 7", "")
    book.create_sheet("Revisions", 0).append(["Issue", "Date"])
    return book


def marked():
    """What only a workbook holds."""
    amended = CellRichText(TextBlock(InlineFont(strike=True), "2"), "3")
    power = CellRichText("1.2×10", TextBlock(InlineFont(vertAlign="superscript"), "3"))
    book = book_of([["Part", "Qty", "FIT"], ["Drive", 2], ["Pump", amended, power], ["Fan", 1, 40]])
    book.active["A3"].alignment = Alignment(horizontal="left", indent=1)
    book.active.row_dimensions[4].hidden = True
    return book


# Each book, the formats that hold it, and some of what must be read from it.
BOOKS = {
    shown_in_full: (
        [*WORKBOOKS, "html", "csv"],
        {"name": "Valve", "subsystem": "Drive", "uses": {"mass": 0.35, "cost": 0}},
    ),
    rounded: ([*WORKBOOKS, "html"], {"mtbf": 451_234, "uses": {"mass": 0.0008, "cost": 9.126}}),
    marked: (WORKBOOKS, {"name": "Pump", "required": 6, "failure_rate": 1.2e-6}),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("libreoffice")
    sources = [SMALLSAT]
    for make in BOOKS:
        sources.append(folder / f"{make.__name__}.xlsx")
        make().save(sources[-1])
    soffice = ["soffice", f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless"]
    for suffix in (*WORKBOOKS, "html", "csv"):
        options = ["--convert-to", FILTERS.get(suffix, suffix), "--outdir", folder / "saved"]
        subprocess.run([*soffice, *options, *sources], check=True, capture_output=True, timeout=120)
    return folder / "saved"


def modules(path, **options):
    return [each.model_dump() for each in allocator.load(path, mission=1, **options).modules]


@pytest.mark.parametrize("make", BOOKS)
def test_each_format_gives_the_same_modules(folder, make):
    suffixes, expected = BOOKS[make]
    first, *others = (modules(folder / f"{make.__name__}.{suffix}") for suffix in suffixes)
    assert others == [first] * len(others)
    assert expected in [{field: module[field] for field in expected} for module in first]


@pytest.mark.parametrize("suffix", [*WORKBOOKS, "html", "csv"])
def test_the_example_reads_as_it_did(folder, suffix):
    assert modules(folder / f"smallsat.{suffix}") == modules(SMALLSAT)


def test_a_web_page_keeps_the_names_of_sheets(folder):
    assert modules(folder / "rounded.html", sheet="Parts") == modules(folder / "rounded.ods")
