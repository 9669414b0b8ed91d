"""A table as people save it gives the same modules as a clean one."""

import zipfile

import openpyxl
import pandas as pd
import pytest

import allocator
from problems.readers.sheets import grid as sheets

CLEAN = "name,reliability,mass\npump,0.98,1250.5\nvalve,0.995,12\n"
ROWS = [["name", "reliability", "mass"], ["pump", 0.98, 1250.5], ["valve", 0.995, 12]]
MODULES = [
    {"name": "pump", "reliability": 0.98, "uses": {"mass": 1250.5}},
    {"name": "valve", "reliability": 0.995, "uses": {"mass": 12}},
]


def modules(problem):
    return problem.model_dump(mode="json", exclude_defaults=True)["modules"]


@pytest.fixture
def load(tmp_path):
    def load(content, suffix="csv", **options):
        path = tmp_path / f"parts.{suffix}"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return modules(allocator.load(path, **options))

    return load


FORMS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "old Mac lines": CLEAN.replace("\n", "\r"),
    "decimal commas": "name;reliability;mass\npump;0,98;1.250,5\nvalve;0,995;12\n",
    "quoted commas": 'name,reliability,mass\npump,"0,98","1 250,5"\nvalve,"0,995",12\n',
    "thousands": 'name,reliability,mass\npump,0.98,"1,250.5"\nvalve,0.995,12\n',
    "Swiss thousands": CLEAN.replace("1250", "1'250"),
    "declared separator": "sep=|\n" + CLEAN.replace(",", "|"),
    "percent signs": CLEAN.replace("0.98", "98%").replace("0.995", "99.5 %"),
    "percent title": "name,Reliability (%),mass\npump,98,1250.5\nvalve,99.5,12\n",
    "spacing": ' MODULE , Reliability ,Mass  [kg]\n "pump" , 0.98 ,1250.5\nvalve,.995,12 kg\n',
    "empty cells": ",,,\n,name,reliability,mass,,\n\n,pump,0.98,1250.5\n,,,\n,valve,0.995,12",
    "a title": "Parts list, revision C\nName,Pump skid\n\n" + CLEAN,
    "a row of units": CLEAN.replace("mass\n", "mass\n,-,kg\n"),
    "totals": CLEAN + "Total,0.9751,1262.5\n",
    "totals with no label": CLEAN + ",,1262.5\n",
    "totals by another name": CLEAN + "Skid total,0.9751,1262.5\n",
    "rounded totals": CLEAN + "System,0.9751,1263\n",
    "subtotals": CLEAN.replace("valve", "Subtotal A,0.98,1250.5\nvalve") + "Subtotal B,0.9,12\n",
    "a signature": CLEAN + "Total,,1262.5\nPrepared by the design office\n",
    "a footnote": CLEAN + "\nFigures from the supplier\n",
    "a repeated header": CLEAN.replace("valve", "name,reliability,mass\nvalve"),
    "notes": "No.,Part,R,Supplier,mass\n1,pump,0.98,Acme 2,1250.5\n2,valve,0.995,,12\n",
    "Chinese titles": "模块,可靠度,mass（kg）\npump,0.98,1250.5\nvalve,0.995,12\n".encode("gbk"),
}


@pytest.mark.parametrize("suffix", ["csv", "txt"])
@pytest.mark.parametrize("form", FORMS)
def test_forms_of_text(load, form, suffix):
    assert load(FORMS[form], suffix) == MODULES


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1252", "Empfänger"),
        ("gbk", "接收模块"),
        ("cp932", "送信モジュール"),
        ("cp1251", "Приёмник"),
    ],
)
def test_a_code_page_is_guessed_with_a_note(load, encoding, name):
    notes = []
    found = load(CLEAN.replace("pump", name).encode(encoding), on_note=notes.append)
    assert found[0]["name"] == name
    assert "not UTF-8" in notes[0]
    text = f"modules: [{{name: {name}, reliability: '0,9'}}]".encode(encoding)
    assert load(text, "yaml", encoding=encoding) == [{"name": name, "reliability": 0.9}]


@pytest.mark.parametrize(
    ("title", "cell", "per_hour"),
    [
        ("Failure rate (FIT)", "1500", 1.5e-6),
        ("FIT", "1500", 1.5e-6),
        ("failure_rate_fpmh", "1.5", 1.5e-6),
        ("λ", "1.5E-06", 1.5e-6),
        ("λ (10⁻⁶ h⁻¹)", "1.5", 1.5e-6),
        ("Lambda [1e-9/h]", "1500", 1.5e-6),
        ("Failure rate (per million hours)", "1.5", 1.5e-6),
        ("Failure rate (failures/10^6 h)", "1.5", 1.5e-6),
        ("Failure rate (1/year)", "0.876", 1e-4),
        ("Failure rate (FIT)", "1.5 FPMH", 1.5e-6),
        ("Failure rate (/10000 h)", "15", 1.5e-3),
        ("Failure rate (per 1,000,000 hours)", "1.5", 1.5e-6),
        ("Failure rate (%/1000h)", "2", 2e-5),
        ("失效率(1/小时)", "0.5", 0.5),
        ("λ·10⁶, 1/ч", "1.5", 1.5e-6),
        ("MTBF (1000 h)", "40", 1 / 40000),
        ("MTBF (h)", "40 000", 1 / 40000),
        ("MTBF in years", "2", 1 / 17520),
        ("MTTF [kh]", "40", 1 / 40000),
    ],
)
def test_units_in_titles(load, title, cell, per_hour):
    (module,) = load(f"name;{title}\na;{cell}\n", mission=1)
    assert (module.get("failure_rate") or 1 / module["mtbf"]) == pytest.approx(per_hour, 1e-14, 0)


def test_other_numbers_settle_what_a_separator_means(load):
    assert load("name;r;mass\na;0,9;1,234\nb;0,9;1.234\n") == load(
        "name,r,mass\na,.9,1.234\nb,.9,1234"
    )
    assert load('name,r,mass\na,0.9,"1,234"\n')[0]["uses"] == {"mass": 1234}


def test_options_and_merged_cells(load):
    text = "Module,Option,R,Max units,Cost\npump,good,0.9,3,$5\n,cheap,0.8,,$2\nvalve,,0.99,,$1\n"
    options = [
        {"name": "good", "reliability": 0.9, "uses": {"cost": 5}},
        {"name": "cheap", "reliability": 0.8, "uses": {"cost": 2}},
    ]
    pump, valve = load(text)
    assert pump == {"name": "pump", "units": {"max": 3}, "options": options}
    assert valve == {"name": "valve", "reliability": 0.99, "uses": {"cost": 1}}


def test_any_field_can_be_a_column(load):
    text = "name,option,r,k,mixing,cores,w per active\na,x,0.9,2,yes,1,1\na,y,0.8,2,,2,1\n"
    (module,) = load(text)
    assert (module["mixing"], module["required"], module["uses_per_active"]) == (True, 2, {"w": 1})
    (ring,) = load("name,r,k,Scheme,reach\na,0.9,3,Cold,1 2; 2 3\n")
    assert (ring["scheme"], ring["reach"]) == ("cold", [[1, 2], [2, 3]])


FAULTS = [
    (
        'name,mtbf,mass\na,40000,"1,234"',
        "column 'mass': '1,234' could be 1234 or",
    ),
    ("name;mtbf;mass\na;40.000;1", "column 'mtbf': '40.000' could be 40000 or"),
    (CLEAN.replace("0.995", ""), "row 3: module 'valve': column 'reliability': is empty"),
    (CLEAN.replace(",12\n", ",\n"), "row 3: module 'valve': column 'mass': is empty"),
    (CLEAN.replace(",12\n", ",tbd\n"), "row 3: module 'valve': column 'mass': must be a number"),
    (CLEAN.replace("0.98", "98"), "row 2: module 'pump': column 'reliability': must be between"),
    (CLEAN.replace("0.98", "0"), "row 2: module 'pump': column 'reliability': must be above 0"),
    (CLEAN.replace("0.98", "0,98"), "row 2: has more cells than the header"),
    (CLEAN.replace("reliability", "relability"), "column 'relability': did you mean reliability?"),
    (CLEAN.replace("reliability", "R (%)"), "is '0.98' in a column of percentages"),
    (CLEAN.replace("mass", "Max unit"), "did you mean units.max?"),
    (CLEAN.replace("mass", "Qty"), "row 2: module 'pump': column 'Qty': must be a whole number"),
    ("name,r,k,Required\na,0.9,1,1", "columns 'k' and 'Required' both give required"),
    ("name,r,Covrage\na,0.9,90%", "did you mean coverage?"),
    ("name,r,mass\na,0.9,2.4\nb,0.9,900 g", "is '900 g', but the column has no unit"),
    ("name,r,cost\na,0.9,$5\nb,0.9,€5", "is '€5', but the column is in $"),
    ("Issue;name;mtbf\n1.1;a;150.000", "could be 150000 or 150.000"),
    ("name,FIT,mass,Comment\na,1,500,2.4\nb,900,1.1,ok", "row 2: has more cells"),
    (CLEAN + "Total pressure probe,,0.5", "module 'Total pressure probe': column 'reliability'"),
    ("name,option,r,scheme\na,x,0.9,cold\na,y,0.9,", "option 'y': column 'scheme': is empty, but"),
    ("name,r\n" + "a," * 600_000, "a row is over the limit"),
    ("name,r\n" + "a,0.9\n" * 120_000, "110,000 rows"),
    ("name,r,uncoverd,mass\na,0.9,fatal,1", "did you mean uncovered?"),
    ("name,λ (furlongs)\na,1", "'furlongs' is not a unit of failure_rate"),
    ("name,r,Mass (kg)\na,0.9,300 W", "is '300 W', but the column is in kg"),
    ("name,r,k,Max units\na,0.9,3,2", "row 2: module 'a': column 'Max units': 2 is fewer than"),
    ('name,r\n"a,0.9\nb,0.9', "not valid CSV"),
    ("a,0.9\nb,0.8", "no row looks like a header"),
    ("name,r\n", "there are no modules"),
    ("name,r\nGrößéü,0.9\nüüé".encode() + b"\xff,0.9", "line 3: the text is not valid"),
    (b"PK\x03\x04 damaged", "the workbook is damaged; open it"),
]


@pytest.mark.parametrize(("text", "message"), FAULTS, ids=[fault[1] for fault in FAULTS])
def test_a_fault_is_placed_by_row_module_and_column(load, text, message):
    with pytest.raises(allocator.ProblemError, match=r"parts\.csv: ") as refusal:
        load(text, mission=1, budgets={})
    assert message in str(refusal.value)


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_a_table_on_a_later_sheet(tmp_path, suffix):
    path = tmp_path / f"parts.{suffix}"

    def write(*names):
        with pd.ExcelWriter(path) as book:
            pd.DataFrame([["Name", "Pump skid"]]).to_excel(book, sheet_name="Cover", header=False)
            for name in names:
                pd.DataFrame(ROWS[1:], columns=ROWS[0]).to_excel(book, sheet_name=name, startrow=2)

    write("Parts")
    assert modules(allocator.load(path)) == MODULES
    write("Old", "New")
    assert modules(allocator.load(path, sheet="new")) == MODULES
    with pytest.raises(allocator.ProblemError, match="'Old', 'New' each hold a table"):
        allocator.load(path)


def workbook(path, rows, **cells):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for place, value in cells.items():
        book.active[place] = value
    for cell in book.active["B"]:
        cell.number_format = "0.0%"
    book.save(path)
    return path


def test_cells_shown_as_percentages_are_not_scaled_twice(tmp_path):
    path = workbook(tmp_path / "p.xlsx", ROWS, B1="Reliability (%)")
    assert modules(allocator.load(path)) == MODULES


@pytest.mark.parametrize("cell", ["#DIV/0!", "=1+1"])
def test_an_error_or_an_unsaved_formula_is_not_an_empty_cell(tmp_path, cell):
    path = workbook(tmp_path / "p.xlsx", ROWS, D1="Max units", D3=cell)
    with pytest.raises(allocator.ProblemError, match="row 3: module 'valve': column 'Max units'"):
        allocator.load(path)


def test_what_a_workbook_shows_but_does_not_store(tmp_path):
    book = openpyxl.Workbook()
    for row in [["name", "MTBF", "Required"], ["a", 1.125, 3], ["b", 17520]]:
        book.active.append(row)
    book.active.merge_cells("C2:C3")
    book.active["B2"].number_format = '0.0 "years"'
    book.active["XFD3"].number_format = "0.0"
    book.save(tmp_path / "p.xlsx")
    found = allocator.load(tmp_path / "p.xlsx", mission=1).modules
    assert [(each.mtbf, each.required) for each in found] == [(9855, 3), (17520, 3)]


def test_units_above_the_header_and_a_symbol_in_a_code_page(load):
    assert load(",years\nname,MTBF\na,2", mission=1)[0]["mtbf"] == 17520
    for encoding in ("gbk", "cp1253"):
        assert load("name,λ (FIT)\na,1000".encode(encoding), mission=1)[0]["failure_rate"] == 1e-6


def test_a_budget_is_converted_to_its_columns_unit_or_refused():
    rows = [["name", "r", "Mass (g)"], ["a", 0.9, 5]]
    for budgets in ({"Mass (kg)": 3}, {"mass": "3 kg"}, {"mass": 3000}):
        assert allocator.load(rows, budgets=budgets).budgets == {"mass": 3000}
    with pytest.raises(allocator.ProblemError, match="is in W, but its column is in g"):
        allocator.load(rows, budgets={"mass": "3 W"})


def test_from_python():
    frame = pd.DataFrame(ROWS[1:], columns=ROWS[0]).assign(max_units=None)
    for table in (
        ROWS,
        frame,
        frame.set_index("name"),
        frame.set_index("name", drop=False),
        frame.set_index("name").rename_axis(None),
        frame.astype({"reliability": "float32"}),
        frame.to_dict("records"),
        {"modules": MODULES},
    ):
        assert modules(allocator.load(table)) == MODULES


def test_a_vast_workbook_is_refused_without_being_laid_out(tmp_path, monkeypatch):
    with pytest.raises(allocator.ProblemError, match="over the limit"):
        allocator.load(workbook(tmp_path / "far.xlsx", ROWS, XFD1000=1))
    with zipfile.ZipFile(tmp_path / "deep.ods", "w") as archive:
        archive.writestr(
            "content.xml",
            '<t:table xmlns:t="urn:oasis:names:tc:opendocument:xmlns:table:1.0" '
            'xmlns:o="urn:oasis:names:tc:opendocument:xmlns:office:1.0">'
            '<t:table-row t:number-rows-repeated="999999999">'
            '<t:table-cell o:value="1" t:number-columns-repeated="900"/></t:table-row></t:table>',
        )
    monkeypatch.setattr(sheets, "MOST_CELLS", 10_000)
    with pytest.raises(allocator.ProblemError, match="over the limit of 10,000 cells"):
        allocator.load(tmp_path / "deep.ods")
    monkeypatch.setattr(sheets, "MOST_UNPACKED", 1000)
    with pytest.raises(allocator.ProblemError, match="it unpacks to over the limit"):
        allocator.load(tmp_path / "far.xlsx")


def test_too_many_bytes_or_modules(load):
    with pytest.raises(allocator.ProblemError, match="over the limit of 32 MB"):
        load(b"a" * (32 * 2**20 + 1))
    with pytest.raises(allocator.ProblemError, match="modules: there are 100,001, over the limit"):
        allocator.load({"modules": [{}] * 100_001})
