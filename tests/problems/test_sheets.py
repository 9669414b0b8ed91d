"""Every format of table, to cells and their marks."""

import datetime
import io
import re
import zipfile
from decimal import Decimal

import openpyxl
import pandas as pd
import pytest
import xlwt
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Alignment, Font

import allocator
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
from problems.readers.sheets.runs import TWO_FIGURES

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
        Row(5, ['e , "f"', "#3"]),
    ]


def test_markdown_marks():
    sheet = text_sheet(
        "# Skid, rev. 2\n\n| Part | FIT |\n|---|---|\n| ~~old~~ | 2*3*4 |\n"
        "| &nbsp;&nbsp;a\\|b_c_d | 1 |\n<!-- | gone | 5 | -->\n\n|   child | 7 |\nThe end"
    )
    assert sheet.rows == [
        Row(1, ["Skid, rev. 2"], bold=True),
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
    assert second == Sheet("table 2", [Row(1, ["2"], amended=frozenset({0}))])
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
    (1500, '[>=1000]0.0," kg";0" g"', Formatted(1500, "kg", 1000)),
    (450_000, '[>=1E6]0.0,,"M";[>=1000]0,"k";0', Formatted(450_000, "k", 1000)),
    (2, '[<.5]0.0" /h";0" FIT"', Formatted(2, "FIT")),
    (5, '[<1]0.0" g"', 5),
    (5, '[>10]0" a";0" b";0" c"', Formatted(5, "c")),
    (0.5, '[<1]"under 1 g";0" g"', Formatted(0.5, "g")),
    (0, '0" kg";-0" kg";"none";@', Formatted(0, "kg")),
    (0.02, '0.0%" /yr"', Formatted(2, "% /yr")),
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
    assert cells(sheets_of_workbook(calculated)[0]) == [[0, "", "a b_x0041_"]]
    assert sheets_of_workbook(placeholder)[0].rows[0].cells[0] == grid.NEVER_CALCULATED


MANUAL = b'<calcPr calcId="124519" calcMode="manual" calcOnSave="0"/>'
EXCEL = b'<fileVersion appName="xl"/>'


@pytest.mark.parametrize(
    ("settings", "has_chain", "cell"),
    [
        (EXCEL + MANUAL, False, grid.NEVER_CALCULATED),
        (b'<calcPr calcMode="manual"/>', False, grid.NEVER_CALCULATED),
        (EXCEL + MANUAL, True, 0),
        (EXCEL + MANUAL.replace(b"124519", b"191029"), False, 0),
        (b"<calcPr/>", False, 0),
    ],
)
def test_a_zero_saved_with_manual_calculation(settings, has_chain, cell):
    content = edited(saved(xlsx([7, 0])), (b"<v>7</v>", b"<f>1+2</f><v>0</v>"))
    book = zipfile.ZipFile(io.BytesIO(content)).read("xl/workbook.xml")
    content = edited(content, (re.search(b"<calcPr[^>]*>", book)[0], settings))
    if has_chain:
        content = edited(content, (b"relationships/theme", b"relationships/calcChain"))
    assert cells(sheets_of_workbook(content)[0]) == [[cell, 0]]


def test_a_zero_that_a_script_saved_in_ods():
    formula = 'table:formula="of:=1+2" office:value-type="float" office:value="0"'
    rows = ods_row(None, cell=formula) + ods_row("0", cell=formula)
    (sheet,) = sheets_of_workbook(ods(f"<table:table>{rows}</table:table>"))
    assert cells(sheet) == [[grid.NEVER_CALCULATED], [0]]


def test_the_section_of_an_ods_format_is_chosen_by_its_condition():
    styles = (
        '<number:number-style style:name="big"><number:number number:display-factor="1000"/>'
        "<number:text> kg</number:text></number:number-style>"
        '<number:number-style style:name="n"><number:number/><number:text> g</number:text>'
        '<style:map style:condition="value()&gt;=1000" style:apply-style-name="big"/>'
        '</number:number-style><style:style style:name="c" style:data-style-name="n"/>'
    )
    rows = (ods_row("", cell=f'table:style-name="c" office:value="{n}"') for n in (500, 1500))
    (sheet,) = sheets_of_workbook(ods(f"<table:table>{''.join(rows)}</table:table>", styles))
    assert cells(sheet) == [[Formatted(500, "g")], [Formatted(1500, "kg", 1000)]]


def in_xlsx(runs):
    fonts = {"s": InlineFont(strike=True), "sup": InlineFont(vertAlign="superscript")}
    fonts["sub"] = InlineFont(vertAlign="subscript")
    rich = CellRichText(*(TextBlock(fonts[tag], text) if tag else text for tag, text in runs))
    return sheets_of_workbook(saved(xlsx([rich])))


def in_xls(runs):
    fonts = {"": "", "s": "struck_out on", "sup": "escapement superscript"}
    fonts["sub"] = "escapement subscript"
    book = xlwt.Workbook()
    book.add_sheet("a").write_rich_text(0, 0, [(t, xlwt.easyfont(fonts[tag])) for tag, t in runs])
    return sheets_of_workbook(saved(book))


def in_ods(runs):
    fonts = {"s": 'line-through-type="single"', "sup": 'position="33% 58%"'}
    fonts["sub"] = 'position="sub 58%"'
    styles = "".join(
        f'<style:style style:name="{tag}"><style:text-properties style:text-{font}/></style:style>'
        for tag, font in fonts.items()
    )
    text = "".join(f'<text:span text:style-name="{tag}">{text}</text:span>' for tag, text in runs)
    row = ods_row(text.replace("\n", "<text:line-break/>"))
    return sheets_of_workbook(ods(f"<table:table>{row}</table:table>", styles))


def tagged(runs):
    return "".join(f"<{tag}>{t}</{tag}>" if tag else t for tag, t in runs).replace("\n", "<br>")


def in_html(runs):
    return sheets_of_text(f"<table><tr><td>{tagged(runs)}</table>", score)


def in_markdown(runs):
    return sheets_of_text(f"|Part|FIT|\n|-|-|\n|{re.sub('</?s>', '~~', tagged(runs))}|1|", score)


RICH = [
    ([("s", "2"), ("", "3")], "3"),
    ([("", "1200 "), ("s", "1500")], "1200"),
    ([("s", "1500"), ("", " → 1200 FIT")], "1200 FIT"),
    ([("s", "1500"), ("", "\n1200")], "1200"),
    ([("", "1"), ("s", "0\n2"), ("", "500")], TWO_FIGURES),
    ([("", "1\n500")], TWO_FIGURES),
    ([("", "1.5 kg\n2 kg")], TWO_FIGURES),
    ([("", "1500\nFIT")], "1500 FIT"),
    ([("", "2e-6\n1/h")], "2e-6 1/h"),
    ([("", "Rate\n10^-6/h")], "Rate 10^-6/h"),
    ([("", "12 V\n5 A")], "12 V 5 A"),
    ([("", "1\n500 per million hours")], "1\n500 per million hours"),
    ([("", "1.2×10"), ("sup", "-6")], "1.2×10^-6"),
    ([("", "per 10"), ("sup", "6"), ("", " h")], "per 10^6 h"),
    ([("", "5 cm"), ("sup", "2")], "5 cm^2"),
    ([("", "0.99"), ("sup", "2")], "0.99^2"),
    ([("", "1500"), ("sup", "2")], "1500"),
    ([("", "Mass"), ("sup", "a,b")], "Mass"),
    ([("sup", "1")], "^1"),
    ([("", "λ"), ("sub", "p")], "λp"),
    ([("", "0.9"), ("sub", "5")], "0.9_(5)"),
]


@pytest.mark.parametrize("written", [in_xlsx, in_xls, in_ods, in_html, in_markdown])
def test_text_in_parts_reads_alike_in_every_format(written):
    for runs, cell in RICH:
        row = written(runs)[0].rows[-1]
        amended = {0} if "s" in dict(runs) else set()
        assert (row.cells[0], row.amended, row.struck, row.indents) == (cell, amended, set(), {})


@pytest.mark.parametrize(
    "sheet",
    [
        lambda: text_sheet('Part,FIT\n"1\n500",2'),
        lambda: text_sheet("<table><tr><td><div>1</div>500</table>"),
        lambda: text_sheet("<table><tr><td><pre>1\n500</pre></table>"),
        lambda: sheet_of_python([["1\r\n500"]]),
        lambda: sheets_of_workbook(
            ods(f"<table:table>{ods_row('1</text:p><text:p>500')}</table:table>")
        )[0],
    ],
)
def test_other_ways_to_put_two_figures_in_a_cell(sheet):
    assert sheet().rows[-1].cells[0] == TWO_FIGURES


TEX = {
    "$3200$": "3200",
    "$$ 3200 $$": "3200",
    r"$20\text{ min}$": "20 min",
    r"$20\,\mathrm{kg}$": "20 kg",
    r"$1.2\times10^{-6}$": "1.2×10^-6",
    r"1.2$\times$10$^{-6}$ $\mathrm{h}^{-1}$": "1.2×10^-6 h^-1",
    r"$\lambda_p$ ($10^{-6}$/h)": "λp (10^-6/h)",
    r"\(\lambda_{\text{DU}}\)": "λDU",
    r"\(20\) min": "20 min",
    r"$1{,}500^\dagger$": "1,500",
    r"$\frac{1}{500}$": "1/500",
    r"$\sqrt{4}$": r"\sqrt{4}",
    r"10\,000": "10 000",
    r"99.9\%": "99.9%",
    r"$\$120$": "$120",
    **{money: money for money in ("$120", "$5 - $7", "$5-$7", "5$-7$", "Cost ($) or ($)", "$$$")},
}


@pytest.mark.parametrize("written", [in_html, in_markdown])
def test_tex(written):
    assert {tex: written([("", tex)])[0].rows[-1].cells[0] for tex in TEX} == TEX


def test_footnotes_and_escapes_in_markdown():
    sheet = text_sheet("|Part|FIT|Mass \\(kg\\)|\n|-|-|-|\n|a[^old]|15[^1]|2<sup>[3]</sup>|")
    assert cells(sheet) == [["Part", "FIT", "Mass (kg)"], ["a", "15", "2"]]


GOOGLE = """data-sheets-value='{"1":3,"3":2500}' data-sheets-numberformat='{"1":2,"2":"0,"}'"""


@pytest.mark.parametrize(
    ("attributes", "shown", "cell"),
    [
        ('sdval="0.0008" sdnum="1033;0;0.00"', "0.00", 0.0008),
        ('sdval="1500" sdnum=\'1031;0;0,000." kg"\'', "1,500 kg", Formatted(1500, "kg", 1000)),
        ('sdval="2.5" sdnum="1031;0;Standard"', "2,5", 2.5),
        ('sdval="0" sdnum="1033;0;0;-0;-"', "-", 0),
        ('sdval="0" sdnum="1033;"', "#DIV/0!", Unreadable("the error #DIV/0!")),
        ('sdval="45352" sdnum="1033;0;D-MMM-YY"', "1-Mar-24", "1-Mar-24"),
        ('x:num="0.98512"', "98.5%", Formatted(Decimal("98.512"), "%")),
        ('x:num="1234.56"', "$1,235", Formatted(Decimal("1234.56"), "$")),
        ('x:num="20" class=mega', "0.0 Mh", Formatted(20, "Mh", 10**6)),
        ('x:num="0.5"', "0.3", "0.3"),
        ("x:num", "7", "7"),
        (GOOGLE, "3", Formatted(2500, "", 1000)),
        ('data-sheets-value="[null,3,null,0.123]"', "0.1", 0.123),
        ('data-sheets-value="[null,2,&quot;7&quot;]"', "7", "7"),
    ],
)
def test_the_full_value_behind_the_text_of_a_web_page(attributes, shown, cell):
    style = r'<style>.mega {mso-number-format:"0\.0\,\,\0022 Mh\0022";}</style>'
    page = f"<html>{style}<table><tr><td {attributes}>{shown}</table>"
    assert cells(text_sheet(page)) == [[cell]]


def numbers(sheet):
    return [row.number for row in sheet.rows]


def test_each_table_of_a_page_is_a_sheet():
    parts, tasks = "|Part|FIT|\n|-|-|\n|a|1|\n", "|Task|By|\n|-|-|\n|oil|Al|\n"
    page = f"Intro\n{tasks}\n## **Pumps**\n{parts}## Fans\n{parts}Total: 2\n\nCare\n---\n{tasks}"
    first, second, third, fourth = sheets_of_text(f"{page}Either\n{parts}End", score)
    assert (first.name, numbers(first)) == ("table 1", [1, 2, 4])
    assert (second.name, numbers(second)) == ("Pumps", [6, 7, 9, 10, 11, 13, 14])
    assert (third.name, numbers(third)) == ("Care", [16, 18, 20, 21])
    assert (fourth.name, numbers(fourth)) == ("Care (table 4)", [21, 22, 24, 25])
    assert second.prose == ["Intro", "Care", "Either", "End"]


@pytest.mark.parametrize(
    ("page", "rows"),
    [
        ("|Part|FIT|\n|-|-|\n|a|1|\n\n|Task|By|\n|-|-|\n|oil|Al|", [[1, 3], [5, 7]]),
        ("|Part|FIT|\n|-|-|\n|a|1|\n\n|b|2|\n|-|-|\n|c|3|\n\n|d|TBD|", [[1, 3, 5, 7, 9]]),
        ("+--+\n|Part|FIT|\n+--+\n|a|TBD|\n+--+\n\n+--+\n|Task|By|\n+--+", [[2, 4], [8]]),
        ("|Part|FIT|\n|-|-|\n|a|1|\n\n|Fans||\n|-|-|\n|b|2|", [[1, 3, 5, 7]]),
        ("Part  FIT\na     1\n\nTask  By\n----  --\noil   Al", [[1, 2], [4, 6]]),
        ("Part  FIT\na     1\n\nThe task  By  When\noil       Al  May", [[1, 2], [4, 5]]),
        ("Part  FIT  Mass\na     1    2\n\nb     TBD  TBD\nc     3    4", [[1, 2, 4, 5]]),
    ],
)
def test_where_the_next_table_starts(page, rows):
    assert list(map(numbers, sheets_of_text(page, score))) == rows


@pytest.mark.parametrize(
    "table",
    [
        "# Format: Part,FIT,Mass\n{}a,1,2",
        "#Part;FIT;Mass\n{}a;1;2",
        "// Columns: Part, FIT, Mass\n{}a, 1, 2",
        "% Part\tFIT\tMass\n{}a\t1\t2",
        "# Part FIT Mass\n{}a 1 2",
        "# Part  FIT  Mass\n{}a       1    2",
    ],
)
def test_titles_in_a_comment(table):
    above, below = '# Plant data, "rev, C', "# FIT is per unit, 2024, at 25 °C"
    sheet = text_sheet(f"{above}\n" + table.format(f"{below}\n#\n"))
    assert cells(sheet) == [[above], ["Part", "FIT", "Mass"], [below], ["a", "1", "2"]]
    assert numbers(sheet) == [1, 2, 3, 5]


def test_units_and_modules_under_titles_in_a_comment_keep_their_cells():
    sheet = text_sheet("#Part,Mass\n# Units: -,g\n#old pump,3\npump,2")
    assert cells(sheet) == [["Part", "Mass"], ["-", "g"], ["#old pump", "3"], ["pump", "2"]]


@pytest.mark.parametrize(
    "text", ["# Was: Part,FIT\nItem,Rate\na,1", "#,Part,FIT\n1,a,2", "# of units,Part,FIT\n1,a,2"]
)
def test_a_real_header_is_left_as_it_is(text):
    assert cells(text_sheet(text)) == [line.split(",") for line in text.split("\n")]


def book_in_xlsx(sheets):
    book = openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book)


def book_in_xls(sheets):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for number, row in enumerate(rows):
            for place, value in enumerate(row):
                sheet.write(number, place, value)
    return saved(book)


def book_in_ods(sheets):
    with pd.ExcelWriter(file := io.BytesIO(), engine="odf") as writer:
        for name, rows in sheets.items():
            pd.DataFrame(rows).to_excel(writer, sheet_name=name, header=False, index=False)
    return file.getvalue()


@pytest.mark.parametrize("written", [book_in_xlsx, book_in_xls, book_in_ods])
def test_a_sheet_over_the_limits_is_refused_only_if_chosen(written, tmp_path, monkeypatch):
    monkeypatch.setattr(grid, "MOST_ROWS", 500)
    parts = [["Part", "FIT"], *([f"part {n}", n + 1] for n in range(150))]
    path = tmp_path / "book"
    path.write_bytes(written({"Log": [[f"event {n}"] for n in range(600)], "Parts": parts}))
    for sheet in (None, "Parts"):
        modules = allocator.load(path, sheet=sheet, mission=1).modules
        assert [module.name for module in modules] == [name for name, _ in parts[1:]]
    with pytest.raises(ProblemError, match="sheet 'Log': row 501: over the limit"):
        allocator.load(path, sheet="Log", mission=1)
    monkeypatch.setattr(grid, "MOST_CELLS", 250)
    with pytest.raises(ProblemError, match="its sheets together are over the limit"):
        allocator.load(path, mission=1)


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
