"""Every format of table, to cells and their marks."""

import datetime
import io
import zipfile
from decimal import Decimal

import openpyxl
import pandas as pd
import pytest
import xlwt
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Alignment, Font

from problems.errors import ProblemError
from problems.readers.sheets import (
    Formatted,
    Row,
    Sheet,
    Unreadable,
    grid,
    is_workbook,
    looks_like_table,
    sheet_of_python,
    sheets_of_text,
    sheets_of_workbook,
)

SHEET = "xl/worksheets/sheet1.xml"
TABLE = [["Part", "FIT", "Mass"], ["Main pump", "1,500", "2.4"], ["Valve", "", "12"]]


def score(cells):
    return len({"Part", "FIT", "Mass"} & set(cells))


def text_sheet(text):
    (sheet,) = sheets_of_text(text, score)
    return sheet


def cells(sheet):
    return [row.cells for row in sheet.rows]


def saved(book):
    book.save(file := io.BytesIO())
    return file.getvalue()


def zipped(parts):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


def edited(content, *changes):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    for old, new in changes:
        assert any(old in part for part in parts.values())
        parts = {name: part.replace(old, new) for name, part in parts.items()}
    return zipped(parts)


def xlsx(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


def ods(tables, styles=""):
    prefixes = {name: name for name in ("office", "table", "text", "style")}
    prefixes |= {"number": "datastyle", "fo": "xsl-fo-compatible"}
    spaces = " ".join(
        f'xmlns:{prefix}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for prefix, name in prefixes.items()
    )
    content = (
        f"<office:document-content {spaces}>"
        f"<office:automatic-styles>{styles}</office:automatic-styles>"
        f"{tables}</office:document-content>"
    )
    return zipped({"content.xml": content})


def ods_row(text, row="", cell=""):
    paragraph = f"<text:p>{text}</text:p>" if text is not None else ""
    return (
        f"<table:table-row {row}><table:table-cell {cell}>{paragraph}</table:table-cell>"
        "</table:table-row>"
    )


FORMS = {
    "commas": (",", 'Part,FIT,Mass\nMain pump, "1,500" ,2.4\nValve,,12,,\n'),
    "semicolons": (";", 'Part;FIT;Mass\n="Main pump";1,500;2.4\nValve;;12'),
    "tabs": ("\t", "Part\tFIT\tMass\nMain pump\t1,500\t2.4\nValve\t\t12"),
    "bars": ("|", "Part|FIT|Mass\nMain pump|1,500|2.4\nValve||12"),
    "declared": (":", "sep=:\nPart:FIT:Mass\nMain pump:1,500:2.4\nValve::12"),
    "padded commas": (",", 'Part,       FIT,      Mass\nMain pump,  "1,500",  2.4\nValve,  ,  12'),
    "Markdown": ("|", "|**Part**|FIT|Mass|\n|:-|-:|-|\n|`Main pump`|1,500|*2.4*|\n|Valve||12|"),
    "bare Markdown": ("|", "Part | FIT | Mass\n---|---|---\nMain pump | 1,500 | 2.4\nValve | | 12"),
    "box": ("|", "┌──┬──┐\n│Part│FIT│Mass│\n├──┼──┤\n│Main pump│1,500│2.4│\n│Valve│ │12│\n└──┘"),
    "plain box": ("|", "+--+\n|Part|FIT|Mass|\n+==+\n|Main pump|1,500|2.4|\n|Valve||12|\n+--+"),
    "left": (" ", "Part       FIT    Mass\nMain pump  1,500  2.4\nValve             12"),
    "right": (
        " ",
        "     Part    FIT  Mass\n--- ---\nMain pump  1,500   2.4\n    Valve           12",
    ),
    "tight": (" ", "Part      FIT    Mass\nMain pump 1,500  2.4\nValve            12"),
    "HTML": (
        None,
        "<table><tr><th>Part<th>FIT<th>Mass<tr><td>Main\n <b>pump<td>1&#44;500<td>2.4"
        "<tr><td colspan=2>Valve<td>12</table>",
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_of_text_gives_the_same_cells(form):
    delimiter, text = FORMS[form]
    sheet = text_sheet(text)
    assert (cells(sheet), sheet.delimiter, sheet.name) == (TABLE, delimiter, None)
    assert looks_like_table(text)
    assert delimiter == "," or not any(row.indents for row in sheet.rows)


@pytest.mark.parametrize("text", ["hello", "target:  0.9\nmission:  5", "[1, 2]", "a = 1\nb = 2"])
def test_other_text_is_no_table(text):
    assert not looks_like_table(text)


def test_indents_errors_and_quotes_in_csv():
    sheet = text_sheet('Part,FIT\n\n  "a, ""b"" ,c",#DIV/0!\n\u3000\xa0d, 2\n"e\n, ""f""",#3')
    assert sheet.rows[1:] == [
        Row(3, ['a, "b" ,c', Unreadable("the error #DIV/0!")], {0: 2}),
        Row(4, ["d", "2"], {0: 2, 1: 1}),
        Row(5, ['e\n, "f"', "#3"]),
    ]


def test_markdown_marks():
    sheet = text_sheet(
        "# Skid, rev. 2\n\n| Part | FIT |\n|---|---|\n| ~~old~~ | 2*3*4 |\n"
        "| &nbsp;&nbsp;a\\|b_c_d | 1 |\n<!-- | gone | 5 | -->\n\n|   child | 7 |\nThe end"
    )
    assert sheet.rows == [
        Row(1, ["Skid, rev. 2"]),
        Row(3, ["Part", "FIT"]),
        Row(5, ["old", "2*3*4"], struck=frozenset({0})),
        Row(6, ["a|b_c_d", "1"], {0: 2}),
        Row(7, ["gone", "5"], hidden=True),
        Row(9, ["child", "7"], {0: 2}),
        Row(10, ["The end"]),
    ]


def test_an_empty_first_cell_keeps_its_place_without_outer_bars():
    assert cells(text_sheet("Part | FIT\n-----+----\n     | 5"))[1] == ["", "5"]


def test_aligned_cells_are_placed_by_position_and_never_guessed():
    sheet = text_sheet(
        " Part            FIT        Mass\n"
        " Drive\n"
        "   电源电源电源             3\n"
        " Belt                  7\n"
    )
    assert sheet.rows[1:3] == [Row(2, ["Drive"]), Row(3, ["电源电源电源", "", "3"], {0: 2})]
    assert "not lined up" in sheet.rows[3].cells[1].cause


def test_single_spaces_part_columns_only_if_every_row_agrees():
    assert cells(text_sheet("Part FIT\na 1,500\nb 2"))[1:] == [["a", "1,500"], ["b", "2"]]
    assert text_sheet("Part FIT\nmain pump 1\nb 2").delimiter != " "


def test_a_printed_data_frame_keeps_its_labels_apart():
    printed = pd.DataFrame({"Part": ["pump", "fan"], "FIT": [1500, 20]}).to_string()
    assert cells(text_sheet(printed))[1:] == [["0", "pump", "1500"], ["1", "fan", "20"]]


def test_html_marks():
    first, second, third = sheets_of_text(
        "<html><style>.old {text-decoration: line-through}</style>"
        "<table><caption>Skid</caption><tr><td rowspan=2>A</td><td><s>x</s></td>"
        "<td style='display: none'>h</td></tr><tr><td>&nbsp;&nbsp;y<span hidden>!</span></td></tr>"
        "<tr class=old><td>B<td>10<sup>-6</sup><tr style='display:none'><td>C</table>"
        "<table><tr><td><del>1</del> 2</table><div hidden><table><tr><td>z</table></div>",
        score,
    )
    assert (first.name, first.hidden_columns) == ("Skid", {2})
    assert first.rows == [
        Row(1, ["A", "x", "h"], struck=frozenset({1})),
        Row(2, ["A", "y"], {1: 2}, merged=frozenset({0})),
        Row(3, ["B", "10^-6"], struck=frozenset({0, 1})),
        Row(4, ["C"], hidden=True),
    ]
    assert second == Sheet("table 2", [Row(1, ["1 2"])])
    assert third == Sheet("table 3", [], hidden=True)


SHOWN = [
    (2.0, "General", 2),
    (1.5e-6, "0.00E+00", 1.5e-6),
    (1500, "#,##0;[Red](#,##0)", 1500),
    (2.5, '_(* #,##0.00_);_(* \\(#,##0.00\\);_(* "-"??_);_(@_)', 2.5),
    (0.5, "# ?/?", 0.5),
    (123456, "000\\-000", 123456),
    (2.4, '0.0" kg"', Formatted(Decimal("2.4"), "kg")),
    (2.4, "0.0\\ \\k\\g", Formatted(Decimal("2.4"), "kg")),
    (5, 'General "years"', Formatted(5, "years")),
    (5, '0.0E+00" /h"', Formatted(5, "/h")),
    (3, '"x"0', Formatted(3, "x")),
    (9, "#,##0.00\\ [$€-407]", Formatted(9, "€")),
    (9, '"$"#,##0_);("$"#,##0)', Formatted(9, "$")),
    (0.985, "0.0%", Formatted(Decimal("98.5"), "%")),
    (98, '0"%"', Formatted(98, "%")),
    (2500, "#,##0,", Formatted(2500, "", 1000)),
    (2500, '0.0,," Mh"', Formatted(2500, "Mh", 10**6)),
    (500, '[>=1000]0.0," kg";0" g"', Formatted(500, "g")),
    (1.5, "[h]:mm", Formatted(36, "h")),
    (datetime.date(2024, 3, 1), "d-mmm-yy", "2024-03-01"),
    (0.5, "h:mm AM/PM", "12:00:00"),
    (True, "General", "True"),
]


@pytest.mark.parametrize(("value", "code", "cell"), SHOWN, ids=[each[1] for each in SHOWN])
def test_what_a_number_format_adds(value, code, cell):
    new, old = xlsx([value]), xlwt.Workbook()
    new.active["A1"].number_format = code
    old.add_sheet("a").write(0, 0, value, xlwt.easyxf(num_format_str=code))
    for book in (new, old):
        ((found,),) = cells(sheets_of_workbook(saved(book))[0])
        assert (found, type(found)) == (cell, type(cell))


MARKED = [
    Sheet(
        "Parts",
        [
            Row(1, ["group", "a"]),
            Row(2, ["group", "folded"], {1: 2}, outline=1, merged=frozenset({0})),
            Row(3, ["struck"], struck=frozenset({0})),
            Row(4, ["by hand"], outline=1, hidden=True),
            Row(5, ["rich"], outline=1, struck=frozenset({0})),
            Row(6, [Unreadable("the error #DIV/0!")]),
            Row(7, [grid.NEVER_CALCULATED]),
        ],
        hidden_columns=frozenset({1}),
    ),
    Sheet("Old", [], hidden=True),
]


def test_xlsx_marks():
    rich = CellRichText(TextBlock(InlineFont(strike=True), "rich"))
    book = xlsx(
        ["group", "a"], [None, "folded"], ["struck"], ["by hand"], [rich], ["#DIV/0!"], ["=1+1"]
    )
    sheet = book.active
    sheet.title = "Parts"
    sheet.merge_cells("A1:A2")
    sheet["B2"].alignment, sheet["A3"].font = Alignment(indent=2), Font(strike=True)
    sheet.row_dimensions.group(2, 2, hidden=True)
    sheet.row_dimensions.group(4, 5)
    sheet.row_dimensions[4].hidden = sheet.column_dimensions["B"].hidden = True
    book.create_sheet("Old").append([1])
    book["Old"].sheet_state = "hidden"
    assert sheets_of_workbook(saved(book)) == MARKED
    sheet.auto_filter.ref = "A1:B7"
    sheet.auto_filter.add_filter_column(1, ["a"])
    assert sheets_of_workbook(saved(book))[0].rows[1].hidden


def test_xls_marks():
    book = xlwt.Workbook()
    sheet = book.add_sheet("Parts")
    sheet.write_merge(0, 1, 0, 0, "group")
    sheet.write(0, 1, "a")
    sheet.write(1, 1, "folded", xlwt.easyxf("align: indent 2"))
    sheet.write(2, 0, "struck", xlwt.easyxf("font: struck_out on"))
    sheet.write(3, 0, "by hand")
    sheet.write_rich_text(4, 0, [("rich", xlwt.easyfont("struck_out on"))])
    sheet.row(5).set_cell_error(0, "#DIV/0!")
    sheet.write(6, 0, xlwt.Formula("1+1"))
    sheet.row(1).level = sheet.row(3).level = sheet.row(4).level = 1
    sheet.row(1).hidden = sheet.row(3).hidden = sheet.col(1).hidden = True
    book.add_sheet("Old").visibility = 1
    assert is_workbook(saved(book))
    assert sheets_of_workbook(saved(book)) == MARKED


def test_ods_marks():
    styles = (
        '<style:style style:name="gone"><style:table-properties table:display="false"/>'
        '</style:style><style:style style:name="s">'
        '<style:text-properties style:text-line-through-style="solid"/></style:style>'
        '<style:style style:name="heir" style:parent-style-name="s"/>'
    )
    hidden = 'table:visibility="collapse"'
    tables = (
        f'<table:table table:name="Parts"><table:table-column/><table:table-column {hidden}/>'
        '<table:table-row><table:table-cell table:number-rows-spanned="2"><text:p>group</text:p>'
        "</table:table-cell><table:table-cell><text:p>a</text:p></table:table-cell>"
        '</table:table-row><table:table-row-group table:display="false">'
        f"<table:table-row {hidden}><table:covered-table-cell/><table:table-cell>"
        '<text:p><text:s text:c="2"/>folded</text:p></table:table-cell></table:table-row>'
        "</table:table-row-group>"
        + ods_row("struck", cell='table:style-name="heir"')
        + "<table:table-row-group>"
        + ods_row("by hand", row=hidden)
        + ods_row('<text:span text:style-name="s">rich</text:span>')
        + "</table:table-row-group>"
        + ods_row("#DIV/0!", cell='office:value="0"')
        + ods_row(None, cell='table:formula="of:=1+1"')
        + '</table:table><table:table table:name="Old" table:style-name="gone">'
        + f"{ods_row('x')}</table:table>"
    )
    assert sheets_of_workbook(ods(tables, styles)) == MARKED


@pytest.mark.parametrize(
    ("shown", "attributes", "cell"),
    [
        ("1.500,00", 'office:value="1500"', 1500),
        ("1.5E-06", 'office:value="0.0000015"', 1.5e-6),
        ("2.4 kg", 'office:value="2.44"', Formatted(Decimal("2.44"), "kg")),
        ("$9.00", 'office:value="9"', Formatted(9, "$")),
        ("99%", 'office:value-type="percentage" office:value="0.985"', Formatted(98.5, "%")),
        ("3", 'office:value="2500" table:style-name="k"', Formatted(2500, "", 1000)),
        ("36:30", 'office:value-type="time" office:time-value="PT36H30M"', Formatted(36.5, "h")),
        ("1.3.24", 'office:value-type="date" office:date-value="2024-03-01"', "2024-03-01"),
        ("WAHR", 'office:value-type="boolean" office:boolean-value="true"', "True"),
    ],
)
def test_what_an_ods_cell_shows(shown, attributes, cell):
    styles = (
        '<number:number-style style:name="n"><number:number number:display-factor="1000"/>'
        '</number:number-style><style:style style:name="k" style:data-style-name="n"/>'
    )
    content = ods(f"<table:table>{ods_row(shown, cell=attributes)}</table:table>", styles)
    assert cells(sheets_of_workbook(content)[0]) == [[cell]]


def test_a_saved_zero_or_empty_text_is_not_a_placeholder():
    book = xlsx(["=1-1", '=""', "a_x000D_\nb_x005F_x0041_"])
    content = saved(book)
    empty = b"<v />" if b"<v />" in zipfile.ZipFile(io.BytesIO(content)).read(SHEET) else b"<v></v>"
    placeholder = edited(
        content, (b"1-1</f>" + empty, b"1-1</f><v>0</v>"), (b'r="B1"', b'r="B1" t="str"')
    )
    calculated = edited(placeholder, (b'fullCalcOnLoad="1"', b""))
    assert cells(sheets_of_workbook(calculated)[0]) == [[0, "", "a\nb_x0041_"]]
    assert sheets_of_workbook(placeholder)[0].rows[0].cells[0] == grid.NEVER_CALCULATED


REFUSED = [
    (b"PK\x03\x04 cut short", "is damaged"),
    (b"\xd0\xcf\x11\xe0 cut short", "is damaged"),
    (edited(saved(xlsx([1])), (b"</sheetData>", b"")), "is damaged"),
    (zipped({"xl/workbook.bin": ""}), "not a workbook we read"),
    (zipped({"word/document.xml": ""}), "not a workbook we read"),
    (zipped({"content.xml": "", "mimetype": "opendocument.text"}), "not a workbook we read"),
    (zipped({"META-INF/manifest.xml": "<encryption-data/>"}), "password-protected"),
    (
        saved((book := xlwt.Workbook(), book.add_sheet("a"))[0]).replace(
            "Workbook".encode("utf-16-le") + bytes(16), "EncryptedPackage".encode("utf-16-le")
        ),
        "password-protected",
    ),
]


@pytest.mark.parametrize(("content", "message"), REFUSED, ids=[each[1] for each in REFUSED])
def test_a_workbook_that_cannot_be_opened_gets_plain_words(content, message):
    with pytest.raises(ProblemError, match=message):
        sheets_of_workbook(content)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('Part,FIT\n"a,1\nb,2', "row 2: not valid CSV"),
        ('<?xml version="1.0"?>\n<Workbook xmlns="x"><Table>', "save it as xlsx or CSV"),
        ("<html><p>Sign in", "holds no table"),
        ("<table><tr><td colspan=5000>a<td>b", "row 1: over the limit"),
        ("Part,FIT\n" + "a," * 600_000, "a row is over the limit"),
    ],
    ids=lambda each: each[:20],
)
def test_text_that_is_refused(text, message):
    with pytest.raises(ProblemError, match=message):
        sheets_of_text(text, score)


def test_vast_workbooks_are_refused_without_being_laid_out(monkeypatch):
    far = xlsx([1])
    far.active["XFD1"].number_format = "0.0"
    assert cells(sheets_of_workbook(saved(far))[0]) == [[1]]
    far.active["XFD1000"] = 1
    with pytest.raises(ProblemError, match="row 1000: over the limit"):
        sheets_of_workbook(saved(far))
    monkeypatch.setattr(grid, "MOST_CELLS", 10_000)
    row = ods_row(
        "1", 'table:number-rows-repeated="999999999"', 'table:number-columns-repeated="900"'
    )
    with pytest.raises(ProblemError, match="over the limit of 10,000 cells"):
        sheets_of_workbook(ods(f"<table:table>{row}</table:table>"))
    monkeypatch.setattr(grid, "MOST_UNPACKED", 1000)
    with pytest.raises(ProblemError, match="it unpacks to over the limit"):
        sheets_of_workbook(saved(far))


def test_from_python():
    records = [{"Part": "  pump", "FIT": 2.0}, {"Part": "fan", "FIT": None}]
    for table in (records, pd.DataFrame(records), [["Part", "FIT"], ["  pump", 2], ["fan"]]):
        assert sheet_of_python(table).rows == [
            Row(1, ["Part", "FIT"]),
            Row(2, ["pump", 2], {0: 2}),
            Row(3, ["fan"]),
        ]
