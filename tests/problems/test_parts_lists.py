"""Whole sheets as engineers lay them out, each beside its right reading."""

import math
import re
from collections import Counter

import openpyxl
import pytest
from openpyxl.styles import Font

import allocator
from problems.readers.tables.vocabulary.words import key, phrases, section
from tests.helpers import EXAMPLES, close, example
from tests.problems.advice import assert_flags_settle_it, outcome_of


def reading(problem):
    """Each module as name: FIT, then whatever is not the default."""
    found = {}
    for module in problem.modules:
        rate = module.failure_rate if module.mtbf is None else 1 / module.mtbf
        counts = {f: getattr(module, f) for f in ("units", "scheme", "subsystem")}
        counts["required"] = module.required if module.required != 1 else None
        counts["scheme"] = module.scheme if module.scheme != "hot" else None
        given = {field: value for field, value in counts.items() if value is not None}
        found[module.name] = {"fit": close(rate * 1e9), **given, **(module.uses or {})}
    return found


def part(fit, **fields):
    return {"fit": fit, **fields}


@pytest.fixture
def load(tmp_path):
    def load(text, suffix="csv", **options):
        path = tmp_path / f"parts.{suffix}"
        path.write_text(text.lstrip("\n"), encoding="utf-8")
        return allocator.load(path, **{"mission": "5 years"} | options)

    return load


SHEETS = {
    "a bill of materials with a title block and a margin": (
        """
Project,Buoy 7
Prepared,2024-05-06

Pos.,Description,P/N,Qty/Assy,λ each (FPMH),λ total (FPMH),Unit cost,Extended cost
10,Hydrophone,HY-2,4,0.35,1.4,$120,$480
20,Preamplifier,PA-9,4,0.6,2.4,$45.50,$182
30,Modem,MO-1,1,2.25,2.25,"$1,300","$1,300"
,TOTAL,,9,,6.05,,"$1,962"
,Contingency 15%,,,,6.96,,"$2,256"
""",
        {
            "Hydrophone": part(350, required=4, **{"unit cost": 120}),
            "Preamplifier": part(600, required=4, **{"unit cost": 45.5}),
            "Modem": part(2250, **{"unit cost": 1300}),
        },
    ),
    "a header of two rows": (
        """
Equipment,Failure rate,,Mass,,No. off
,each (FIT),total (FIT),each (g),total (g),
Gyro,800,2400,350,1050,3
Sun sensor,55,110,40,80,2
""",
        {
            "Gyro": part(800, required=3, mass=350),
            "Sun sensor": part(55, required=2, mass=40),
        },
    ),
    "Spanish, with headings and sums": (
        """
Equipo;Cantidad;Tasa de fallos (por millón de horas);Redundancia;Peso (kg)
BOMBEO;;;;
Bomba;2;12,5;En espera;40
Válvula;3;1,2;Activa;2,5
Suma;;28,6;;87,5
CONTROL;;;;
Autómata;1;3;Activa;1,2
Suma;;3;;1,2
""",
        {
            "Bomba": part(12500, required=2, scheme="cold", subsystem="BOMBEO", peso=40),
            "Válvula": part(1200, required=3, subsystem="BOMBEO", peso=2.5),
            "Autómata": part(3000, subsystem="CONTROL", peso=1.2),
        },
    ),
    "Russian": (
        """
№ п/п;Наименование;Кол-во, шт.;Интенсивность отказов, 10⁻⁶ 1/ч;Масса, кг
1;Приёмник;2;1,5;0,8
2;Блок питания;1;4;1,25
;Итого;3;7;2,85
""",
        {"Приёмник": part(1500, required=2, масса=0.8), "Блок питания": part(4000, масса=1.25)},
    ),
    "Japanese, with k-of-n": (
        """
サブシステム,機器名,冗長構成,MTBF（時間）,質量（kg）
姿勢,ホイール,3/4,500000,1.5
,センサ,1/2,2000000,0.3
合計,,,,1.8
""",
        {
            "ホイール": part(2000, required=3, units=4, subsystem="姿勢", 質量=1.5),
            "センサ": part(500, units=2, subsystem="姿勢", 質量=0.3),
        },
    ),
    "a tree whose parents have no figures": (
        """
No.,Name,Qty,MTBF (years),Weight (lb)
1.0,Mast,1,,
1.1,Radar,1,10,30
1.2,Light,2,50,16 oz
2.0,Winch,1,25,80
""",
        {
            "Radar": part(1e9 / 87600, subsystem="Mast", weight=30),
            "Light": part(1e9 / 438000, required=2, subsystem="Mast", weight=1),
            "Winch": part(1e9 / 219000, weight=80),
        },
    ),
    "subsystems in a column of their own, with their sums": (
        """
Subsystem,Unit,FIT,Mass (kg)
Drive,,1350,7.5
,Motor,900,6
,Inverter,450,1.5
Harness,,60,2
Control,,730,0.6
,PLC,700,0.5
,Relay,30,0.1
""",
        {
            "Motor": part(900, subsystem="Drive", mass=6),
            "Inverter": part(450, subsystem="Drive", mass=1.5),
            "Harness": part(60, subsystem="Harness", mass=2),
            "PLC": part(700, subsystem="Control", mass=0.5),
            "Relay": part(30, subsystem="Control", mass=0.1),
        },
    ),
    "N+1 beside a quantity, and one name in two subsystems": (
        """
System,Item,Quantity,Redundancy,FIT,Cost (k€)
Hall A,Chiller,3,N+1,9000,80
Hall A,Switch,1,N+1 cold standby,500,2500 €
Hall B,Chiller,2,none,9000,80
""",
        {
            "Hall A / Chiller": part(9000, required=3, units=4, subsystem="Hall A", cost=80),
            "Switch": part(500, units=2, scheme="cold", subsystem="Hall A", cost=2.5),
            "Hall B / Chiller": part(9000, required=2, units=2, subsystem="Hall B", cost=80),
        },
    ),
    "columns of units, and figures of the system below": (
        """
Component,MTTF,Unit,Mass,Unit
Fan,5,years,400,g
Board,200000,h,0.25,kg

System MTBF,35930
Mission time (h),43800
""",
        {"Fan": part(1e9 / 43800, mass=400), "Board": part(5000, mass=250)},
    ),
    "transposed, under a title": (
        """
Rover avionics
Parameter,Camera,Drive unit
Quantity,2,6
Failure rate (1/year),0.0876,0.00876
Mass (kg),0.3,1.1
""",
        {
            "Camera": part(10000, required=2, mass=0.3),
            "Drive unit": part(1000, required=6, mass=1.1),
        },
    ),
    "a tree drawn with bullets": (
        """
Item,FIT,Mass (kg)
Lander,1230,9.5
- Engine,1000,8
- Valve,230,1.5
Beacon,90,0.2
""",
        {
            "Engine": part(1000, subsystem="Lander", mass=8),
            "Valve": part(230, subsystem="Lander", mass=1.5),
            "Beacon": part(90, mass=0.2),
        },
    ),
    "a form with symbols in its titles, and its columns numbered": (
        """
Наименование;Кол-во N, шт.;λi·10^6, 1/ч;N·λi·10^6, 1/ч
1;2;3;4
Клапан;4;0,25;1
Привод;1;2;2
Среднее;;1,125;1,5
""",
        {"Клапан": part(250, required=4), "Привод": part(2000)},
    ),
    "three header rows, and a line total under another word": (
        """
Item,Qty per ship,AFR,,Unit weight,Mass
,,each,total,,
,(pcs),(%),(%),(kg),(kg)
Disk,X4,0.876,3.504,0.5,2
Fan,two,1.752,3.504,0.1,0.2
""",
        {
            "Disk": part(1000, required=4, **{"unit weight": 0.5}),
            "Fan": part(2000, required=2, **{"unit weight": 0.1}),
        },
    ),
    "headings that are a resource's name or long, and redundancy in words": (
        """
Item,Vendor MTBF @ 40 °C (h) (x1000),Arrangement
Power
Feed pump,500,2 duty + 1 standby
Cooler,250,3 x 50%
Attitude and orbit control system
Computer,1000,三取二
Radio,2000,Active/Standby
""",
        {
            "Feed pump": part(2000, required=2, units=3, scheme="cold", subsystem="Power"),
            "Cooler": part(4000, required=2, units=3, subsystem="Power"),
            "Computer": part(
                1000, required=2, units=3, subsystem="Attitude and orbit control system"
            ),
            "Radio": part(500, scheme="cold", subsystem="Attitude and orbit control system"),
        },
    ),
    "units needed and fitted, and a column of rate units": (
        """
Item,Qty installed,Qty needed,Failure rate λ,Rate unit
Pump,3,2,0.8,FPMH
Fan,2,1,3e-7,1/h
Relay,1,1,45,FIT
""",
        {
            "Pump": part(800, required=2, units=3),
            "Fan": part(300, units=2),
            "Relay": part(45, units=1),
        },
    ),
    "names and figures that only look like totals": (
        """
Module,FIT,Mass (kg),Status
Reserve battery,300,0.7,Active
 Mission computer,700,1.9,Active
Total pressure probe,150,0.45,Active
System controller,1150,2.2,Active
""",
        {
            "Reserve battery": part(300, mass=0.7),
            "Mission computer": part(700, mass=1.9),
            "Total pressure probe": part(150, mass=0.45),
            "System controller": part(1150, mass=2.2),
        },
    ),
}


@pytest.mark.parametrize("name", SHEETS)
def test_a_whole_sheet_is_read_with_no_warning(load, name):
    text, expected = SHEETS[name]
    assert reading(load(text, strict=True)) == expected


@pytest.mark.parametrize(
    ("titles", "labels"),
    [
        ("Level 1,Level 2", ["Drive,", ",Motor", ",Brake", "Lamp,"]),
        ("Indenture,Name", ["A,Drive", "B,Motor", "B,Brake", "A,Lamp"]),
        ("Mark,Name", ["A1,Drive", "A11,Motor", "A12,Brake", "A2,Lamp"]),
        ("PBS,Name", ["1100,Drive", "1110,Motor", "1120,Brake", "1200,Lamp"]),
        ("ID,Parent ID,Name", ["7,,Drive", "8,7,Motor", "9,7,Brake", "10,,Lamp"]),
    ],
)
def test_other_ways_to_show_a_tree(load, titles, labels):
    rows = [f"{label},{fit}" for label, fit in zip(labels, (350, 200, 150, 90), strict=True)]
    found = reading(load("\n".join([f"{titles},FIT", *rows]), strict=True))
    assert list(found) == ["Motor", "Brake", "Lamp"]
    assert found["Brake"] == part(150, subsystem="Drive")


def test_the_example_workbook_and_its_subtotals():
    problem = allocator.load(
        EXAMPLES / "smallsat.xlsx", mission="5 years", target=0.98, minimize="mass", strict=True
    )
    wheel = part(620, required=3, scheme="cold", subsystem="Attitude", mass=0.9, power=4)
    assert (len(problem.modules), reading(problem)["Reaction wheel"]) == (10, wheel)
    result = allocator.solve(problem)
    assert (result.mission, result.resource_units) == (43800, {"mass": "kg", "power": "W"})
    computer, radio = result.modules[6:8]
    avionics = result.subsystems[2]
    assert avionics.name == computer.subsystem == "Avionics"
    assert avionics.used["mass"] == close(1.3 * computer.units + 0.6 * radio.units)
    assert avionics.reliability == close(computer.reliability * radio.reliability)


def test_wide_tables_of_options(load):
    long = load("Stage,Option,r,cost\n1,1,0.9,1\n1,2,0.95,2\n2,1,0.8,3\n").modules
    for titles in (
        "r (A),cost (A),r (B),cost (B)",
        "Option A r,Option A cost,Option B r,Option B cost",
    ):
        (first,) = load(f"Stage,{titles}\n1,0.9,1,0.95,2\n").modules
        assert [(each.name, each.uses) for each in first.options] == [
            ("A", {"cost": 1}),
            ("B", {"cost": 2}),
        ]
    assert load("Stage,r1,cost1,r2,cost2\n1,0.9,1,0.95,2\n2,0.8,3,-,-\n").modules == long
    assert (
        load(",Choice 1,,Choice 2\nStage,r,cost,r,cost\n1,0.9,1,0.95,2\n2,0.8,3\n").modules == long
    )


def test_by_subsystem(load):
    text = "Group,Part,Qty,MTBF (h),Mass (g)\nRF,LNA,2,1e6,30\nDC,Fuse,4,1e8,1\nRF,Mixer,1,2e6,15\n"
    expected = {"RF": part(2500, mass=75), "DC": part(40, mass=4)}
    assert reading(load(text, by="subsystem", strict=True)) == expected
    (chances,) = load("Group,Part,Qty,R\nRF,a,2,0.9\nRF,b,1,0.5\n", by="subsystem").modules
    assert chances.reliability == close(0.405)


def test_the_rounder_of_two_lives_is_not_taken_for_the_source(load):
    text = "Name,FPMH,MTBF (h)\na,6.7,148500\nb,3.3,301200\n"
    assert [each.mtbf for each in load(text, strict=True).modules] == [148500, 301200]


PLAIN = "Module,FIT,Mass (kg)\nA,1520,2.4\nB,1930,1.1\n"


def with_column(title, first, second):
    return f"Module,FIT,Mass (kg),{title}\nA,1520,2.4,{first}\nB,1930,1.1,{second}\n"


# A table, what its warning says, and the modules that are read.
DOUBTS = [
    (with_column("Strings", 1, 3), "column 'Strings': holds small whole numbers", 2),
    (with_column("πE", 0.5, 4), "column 'πE': plays no part", 2),
    (with_column("Usage", "50%", "100%"), "column 'Usage': plays no part", 2),
    (with_column("Type", "active", "passive"), "if it says how spares wait", 2),
    (with_column("Ratio", "1/2", "2/3"), "2/3 is 2 required of 3", 2),
    (with_column("Remarks", "new", "flown as 2oo3 before"), "row 3: cells such as", 2),
    (with_column("Populate", "yes", "no"), "could say which parts are fitted", 2),
    (with_column("n", 1, 3), "of which one must work", 2),
    (with_column("Qty at site 2", 1, 3), "was read as quantity", 2),
    (with_column("MTBF at 85 C", 1e4, 2e4), "was passed over", 2),
    (with_column("MTBF (h)", 657895, 510000), "row 3: 'B'", 2),
    (with_column("Level", 1, 2), "is a parent by column 'Level'", 2),
    (with_column("Qty", 1, 0), "row 3: 'B' has a quantity of 0", 1),
    (with_column("Qty", 2, ""), "which was taken for 1", 2),
    ("Module,Qty,Total FIT\nA,1,100\nB,4,800\n", "divided by the count in row 3", 2),
    ("Module,MTBF\nA,12\n", "12 was read as hours", 1),
    ("Module,Failure rate (FIT)\nA,1.5e-6\n", "its rates are nearly 0", 1),
    ("Module,R (1 year)\nA,0.9\n", "which is 43,800 h and not 8,760 h", 1),
    (PLAIN + "Flight segment,3450,3.5\n", "row 4: 'Flight segment' is the sum of rows 2, 3", 2),
    (PLAIN.replace("A,", "Bus,3450,3.5\nA,"), "row 2: 'Bus' is the sum of rows 3, 4", 2),
    (PLAIN + "Skid,3450,4.2\n", "row 4: 'Skid' is the sum of rows 2, 3", 2),
    (PLAIN + "Complete system,3200,3.3\n", "a figure of the whole system", 2),
    (PLAIN + "C,100,1\nAim for 2030,4000,5\n", "whole system, and was read as a module", 4),
    (PLAIN.replace("A,", "A (x2),"), "tell of a count", 2),
    (PLAIN.replace("B,", "B (deleted),"), "is not fitted", 2),
    ("All MTBF figures in days\nModule,MTBF\nA,20000\n", "but row 1 says", 1),
    ("Module,Rate\nA,1e-5\nRates are per 1000 h.\n", "=failure_rate (per 1000 h)", 1),
    ("MTBF单位：万小时\nModule,MTBF\nA,90000\n", "=mtbf (万小时)", 1),
    ("Werte inkl. Stückzahl\nTeil,Anzahl,FIT\nA,2,10\n", "was read as each line's total", 1),
    ("Name,Qty,FIT\nA,2,10\nNote: all figures are line totals\n", "as row 3 says", 1),
    (with_column("Test interval", 12, 6), "of which it has at most 12", 2),
    ("Name,FIT\nOption A:\nx,10\nOption B:\ny,25\n", "rows 2, 4: 'Option A:' and", 2),
    ("Group,Name,FIT\nBaseline,x,10\n方案二,y,25\n", "seem to be alternatives", 2),
    ("Name,FIT\nFan (alt. 1),10\nFan (alt. 2),25\n", "read as all needed, in series", 2),
    ("Name,FIT\nValve fails open,10\nValve fails shut,25\n", "failure modes of one unit", 2),
    (with_column("Setup", "2:3", "1:2"), "'1:2' tell of a count", 2),
    (with_column("Spare state", "On", "Off"), "'Off' tell of a count or of redundancy", 2),
    (with_column("Comments", "new", "A hat kalte Reserve"), "kalte Reserve' tell", 2),
    (with_column("Comments", "new", "Old; removed in rev B"), "say that a part is not", 2),
    (with_column("Voting", "2oo3", "-"), "row 3: a dash was read as any number of spares", 2),
    (with_column("Cells per pack", 24, 96), "'Cells per pack': holds", 2),
    ("Name,FIT,#\nA,10,4\nB,25,1\nC,70,4\n", "column '#': was read as quantity", 3),
    ("Name,FIT,No.\nA,10,1\nB,25,2\nC,70,1\n", "column 'No.': holds small whole numbers", 3),
    ("Name,AFR\nA,1.2\n", "if its unit is %/year", 1),
    ("Name,Population,Failures,Total hours\nA,120,3,1e6\n", "units that were watched", 1),
    ("Name,Failures,Hours per unit\nA,3,9000\n", "of all the units together", 1),
    (PLAIN + "Total,3450,3.5\nAs sold,4140,4.2\n", "'As sold' seems to be a figure", 2),
    (with_column("Qty", 2, 1) + "Total,3450,3.5\n", "no regard to the quantities", 2),
    (PLAIN + "Total,9000,9\n", "row 4: 'Total' is not the sum", 2),
    (PLAIN + "Total,3450,3.5\nLate addition,10,1\n", "'Late addition' stands below", 3),
    (PLAIN + "Flow total,3300,3\nTotal,6750,6.5\n", "'Flow total' is not the sum", 2),
    (PLAIN + "Flow total,30,0.1\n", "row 4: 'Flow total' may be a figure", 3),
    (PLAIN + "Harness with 20% margin,40,0.9\nC,70,1\n", "was passed over as a margin", 3),
    (with_column("Fans per bay", 2, 4), "'Fans per bay': holds", 2),
    (with_column("Cards in slot", 2, 4), "'Cards in slot': holds", 2),
    (PLAIN + "// C,10,1\n", "row 4: '// C' is commented out", 2),
    (PLAIN.replace("A,", "Gyro\nA,"), "row 2: 'Gyro' has no figures", 2),
    ("Lvl,Name,QPA,FIT\n1,Wing,2,\n2,Hinge,3,10\n1,Tail,1,5\n", "were multiplied", 2),
]


@pytest.mark.parametrize(("text", "said", "count"), DOUBTS, ids=[each[1] for each in DOUBTS])
def test_what_is_ambiguous_gets_a_warning_that_its_flag_settles(load, tmp_path, text, said, count):
    problem = load(text)
    assert any(said in line for line in problem.warnings), problem.warnings
    assert len(problem.modules) == count
    with pytest.raises(allocator.ProblemError, match=re.escape(said)):
        load(text, strict=True)
    assert_flags_settle_it(tmp_path / "parts.csv")


def test_remarks_and_labels_that_change_nothing_get_no_warning(load):
    remarks = [
        "Failure rates are per hour. Mission: 5 years",
        "Rates are per unit; they are not line totals",
        "Failure rate target: 500 FIT",
        "Rates assume 8760 hours per year",
        "Quantities include no spares",
        "Costs are per year",
        "System rate = Σ Qty × rate",
        "Option B as agreed",
    ]
    text = "\n".join(remarks) + "\nName,Qty,Rate\nOption board,2,1e-6\nAlternator 1,1,2e-6\n"
    assert not load(text).warnings


def test_a_plain_list_that_looks_like_trouble_gets_no_warning(load):
    text = """
Name,FIT,Mass (kg),Zone,Lieferzeit (Wochen),Interface,Category
Vanne,300,0.5,1,2,CAN,Passive
Capteur de débit total,200,0.2,2,6,2x Ethernet,Passive
Pompe,900,2,1,4,CAN,Passive
Filtre,400,1.3,2,4,CAN,Mechanical
Tamis,500,0.5,2,8,CAN,Mechanical
Total,2300,4.5
Values from vendor
Checked by,L. Marsh
```
"""
    fits = [each["fit"] for each in reading(load(text, strict=True)).values()]
    assert fits == [300, 200, 900, 400, 500]


def test_a_redundancy_merged_over_modules_is_in_doubt(load):
    page = "<table><tr><td>Name<td>FIT<td>Redundancy<tr><td>a<td>5<td rowspan=2>{}<tr><td>b<td>7"
    (warning,) = load(page.format("1oo2"), "html").warnings
    assert warning.startswith("column 'Redundancy': rows 2, 3: a cell is merged")
    assert not load(page.format("1oo2"), "html", columns={"Redundancy": "scheme"}).warnings
    assert not load(page.format("cold standby"), "html").warnings


def test_a_web_page_with_a_remark_and_a_figure_merged_over_rows(load):
    page = (
        "<p>Rates are per 10<sup>6</sup> h</p><table><tr><td>Name<td>{}<td>Rate<td>Mass"
        "<tr><td>a<td>x<td>1e-6<td rowspan=2>3<tr><td>{}<td>y<td>2e-6</table>"
    )
    remark, merged = load(page.format("Note", "b"), "html").warnings
    assert merged.startswith("column 'Mass': rows 2, 3: a cell is merged over several modules")
    assert remark.endswith("failure_rate (per 10^6 h)'")
    settled = {"Rate": "failure_rate (/h)", "Mass": "uses:mass"}
    assert not load(page.format("Note", "b"), "html", columns=settled).warnings
    assert load(page.format("Option", "a"), "html").warnings == [remark]


REFUSALS = [
    ("Name,Rate,Basis\nA,1e-6,per hour\nB,1e-6,per cycle\n", "'per cycle' is not a unit"),
    ("Module,FIT,Qty,Required\nA,1,3,2\n", "stands beside another count"),
    ("Module,Failure rate (%)\nA,0.001\n", "'%' is not a unit"),
    ("Module,Failure rate (FIT) (x0.1)\nA,50\n", "'x0.1 FIT' is not a unit"),
    ("Module,FIT\nA,1 2\n", "must be one number, not '1 2'"),
    ("Module,FIT,MTTR (min)\nA,1,04:30\n", "is '04:30'"),
    ("Module,FIT,Spares\nA,1,3\n", "could mean several things"),
    ("Module,FIT,Redundancy\nA,1,2\n", "holds plain numbers"),
    (with_column("Voting", "2oo3", "3oo2"), "row 3: module 'B': column 'Voting': must be hot"),
    (with_column("MTBF (h)", 657895, 51000), "does not agree"),
    (PLAIN + "\nName,MTBF (h),Mass (g)\nC,1e5,300\n", "row 5: starts another table"),
    ("Unit,Failure mode,FIT\nA,open,1\n,short,2\n", "seem to be failure modes"),
    (PLAIN.replace("B,", "Gyro\nB,"), "row 3: module 'Gyro': column 'FIT': is empty"),
    ("Lvl,Name,Voting,FIT\n1,Lane,2oo3,\n2,CPU,,10\n", "is redundant as a whole"),
]


@pytest.mark.parametrize(("text", "said"), REFUSALS, ids=[each[1] for each in REFUSALS])
def test_what_has_no_safe_reading_is_refused(load, tmp_path, text, said):
    with pytest.raises(allocator.ProblemError, match=re.escape(said)):
        load(text)
    assert_flags_settle_it(tmp_path / "parts.csv")


def test_all_faults_are_reported_at_once(load):
    text = (
        "Name,FIT,k,Max units,Mass,Covrage\na,tbd,1,2,1,1\nb,5,3,2,1,1\nc,5,1,2,,1\nd,5,4,1,1,1\n"
    )
    with pytest.raises(allocator.ProblemError) as refusal:
        load(text, budgets={"mass": 9}, columns={"Qty": "note"})
    lines = str(refusal.value).splitlines()
    for said in ("titled 'Qty'", "'Covrage'", "row 2", "row 3", "row 4", "row 5"):
        assert sum(said in line for line in lines) == 1, said


def test_columns_settle_titles_that_mean_nothing(load):
    columns = {"X": "mtbf (years)", "column 3": "uses:mass (g)", "Z": "spares", "W": "name"}
    problem = load("W,X,,Z\na,10,250,2\n", columns=columns, budgets={"mass": "1 kg"}, strict=True)
    assert reading(problem) == {"a": part(1e9 / 87600, units=3, mass=250)}
    assert (problem.budgets, problem.resource_units) == ({"mass": 1000}, {"mass": "g"})


def test_marks_in_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    sheet = book.active
    for row in [["Name", "FIT", "Qty"], ["a", 1, 1], ["old", 20, 1], ["filtered", 300, 2]]:
        sheet.append(row)
    sheet["A3"].font = Font(strike=True)
    sheet.row_dimensions[4].hidden = sheet.column_dimensions["C"].hidden = True
    book.save(tmp_path / "p.xlsx")
    problem = allocator.load(tmp_path / "p.xlsx", mission="1 year")
    assert [each.name for each in problem.modules] == ["a", "filtered"]
    starts = ["column 'Qty': is hidden", "row 3: 'old' is struck", "row 4: 'filtered' is hidden"]
    assert all(map(str.startswith, problem.warnings, starts))
    assert len(problem.warnings) == 3


@pytest.mark.parametrize(
    "name",
    [
        "titles",
        "telling",
        "qualifiers",
        "cells",
        "rows",
        "hints",
        "subjects",
        "remarks",
        "units.hours",
    ],
)
def test_no_word_has_two_meanings(name):
    listed = {
        (key(word), meaning) for meaning, entry in section(name).items() for word in phrases(entry)
    }
    counts = Counter(word for word, _ in listed if word)
    assert [word for word, count in counts.items() if count > 1] == []


def fits(problem):
    return {name: (each["fit"], each.get("required", 1)) for name, each in reading(problem).items()}


@pytest.mark.parametrize(
    "last",
    [
        "System (8 lanes),410",
        "Overall MTBF,32",
        "System with redundancy,3.5",
        "Link incl. 20%,149\n",
        "\nConfidence =,0.9",
        "Temperature,40\nDuty cycle,0.5",
        "Minimum,17\nMaximum,65",
        "Link as flown,9",
        "Anlage komplett,41",
        "Customer wants,50",
        "Required,99",
        "t (hours),8760",
        "Junction temp,55",
        "Number of lanes,16",
    ],
)
def test_a_last_row_that_is_no_part_is_never_read_in_silence(load, tmp_path, last):
    problem = load(f"Block,FIT\nLane,42\nClock,17\nBuffer,65\n{last}")
    assert len(problem.modules) == 3 or "--row 5=skip" in problem.warnings[0]
    assert_flags_settle_it(tmp_path / "parts.csv")


@pytest.mark.parametrize(
    "rows",
    [
        "a,10\nb,20\nc,30\nd,5\ne,5\nf,10",
        "a,26\nb,74\nCapacitors,100\nResistors,100\nc,4",
        "a,90\nMinimum,140\nAverage,210\nMaximum,140\nb,320",
        "a,90\nb,55\nMinimum,140",
        "R,90\nC,20\nU,30",
        "Environment,900\nPower,200\nData,300",
        "System 1,10\nSystem 2,20\nSystem 3,30",
        "Static pressure probe,150\nTotal pressure probe,150\nb,700",
        "Payload,900\nGround station,400\nSatellite,300",
    ],
)
def test_parts_that_look_like_sums_or_statistics_are_kept(load, rows):
    names = [row.partition(",")[0] for row in rows.splitlines()]
    assert list(reading(load(f"Name,FIT\n{rows}"))) == names


@pytest.mark.parametrize(
    "text",
    [
        "Part,Qty,FIT\na,1,70\nb,4,36\nTotal,,106",
        "Part,Qty,FIT\na,1,70\nb,4,36\n\nMTBF = 9433962 hours",
        "Part,Qty,FIT\na,1,70\nb,4,36\nRates include the quantities.",
        "Part,Qty,λb (FIT),πE,λ = Qty × λb × πE\na,1,35,2,70\nb,4,3,3,36",
        "Part,Qty,λb (FIT),πE,λp (FIT)\na,1,35,2,70\nb,4,3,3,36",
        "Part,Qty,λ = N × λg (FIT)\na,1,70\nb,4,36",
        "Part,N,N·λ (FIT)\na,1,70\nb,4,36",
        "Part,Qty,FIT,MTBF (h)\na,1,70,14285714\nb,4,9,27777778",
    ],
)
def test_line_totals_are_divided_by_the_quantity(load, tmp_path, text):
    assert fits(load(text)) == {"a": (70, 1), "b": (9, 4)}
    assert_flags_settle_it(tmp_path / "parts.csv")


@pytest.mark.parametrize(
    "remark",
    ["Mission: 5 years", "Total mission time: 5 years", "Total mass: 5 kg", "Temperature: 5 °C"],
)
def test_a_remark_on_something_else_is_no_total_of_the_rates(load, remark):
    problem = load(f"Part,Qty,FIT\na,4,2\nb,2,3\n\n{remark}")
    assert fits(problem) == {"a": (2, 4), "b": (3, 2)}


@pytest.mark.parametrize("title", ["Rate", "Rate (furlongs)", "Failure rtae", "Figure", "AFR"])
def test_advice_on_a_rate_beside_a_quantity_offers_both_readings(tmp_path, title):
    (path := tmp_path / "parts.csv").write_text(f"Part,Qty,{title}\na,4,1500\n", "utf-8")
    for message in outcome_of(path).messages:
        assert "for one unit, or for the whole line" in message
    assert outcome_of(path).messages


@pytest.mark.parametrize(
    ("qty", "mtbf", "expected"),
    [
        ("6 ch", "2000000 each", (500, 6)),
        ("12 channels", "2M h (est.)", (500, 12)),
        ("2", '"100,000+"', (10000, 2)),
        ("2", ">50k", (20000, 2)),
        ("2", "500000 h (57.1 years)", (2000, 2)),
        ("2", '"45,000"', (1e9 / 45000, 2)),
    ],
)
def test_cells_with_words_beside_their_figures(load, qty, mtbf, expected):
    assert fits(load(f"Name,Qty,MTBF (h)\na,{qty},{mtbf}\n")) == {"a": expected}


@pytest.mark.parametrize("qty", ["2 pairs", "1 dozen", "2 kg", "5k", "2 spare"])
def test_a_count_of_something_else_is_refused(load, qty):
    with pytest.raises(allocator.ProblemError, match="column 'Qty'"):
        load(f"Name,Qty,FIT\na,{qty},5\nb,1,7\n")


@pytest.mark.parametrize("cell", ["50000 / 38000", "120/95", "5/8", "50000 (9 years)"])
def test_two_figures_in_one_cell_are_refused(load, cell):
    with pytest.raises(allocator.ProblemError, match=r"row 2: .*(must be one number|do not agree)"):
        load(f"Name,MTBF (h)\na,{cell}\nb,70000\n")


def test_a_total_that_only_its_unit_shows_to_be_a_rate(load):
    text = "Part,Qty,Generic rate (/h),Quality factor,Total (failures/h)\nIC,6,1e-8,2,1.2e-7\n"
    assert fits(load(text, strict=True)) == {"IC": (20, 6)}


def test_a_formula_under_the_table_shows_line_totals(load):
    found = fits(load("Part,Qty,FIT\nR,40,8\nU,1,30\nFIT = Qty × unit FIT\n"))
    assert found == {"R": (0.2, 40), "U": (30, 1)}


def test_fractions(load):
    found = fits(load("Name,Failure rate (/h)\na,1/50000\nb,3/1000000\n"))
    assert found == {"a": (20000, 1), "b": (3000, 1)}


def test_a_flag_makes_bare_powers_of_ten_a_unit(load, tmp_path):
    text = "Part,MTBF (h),,Mass\nPump,4,1E+04,2\nFan,8,1E+05,3\n"
    with pytest.raises(allocator.ProblemError, match="--column 'column 3=unit'"):
        load(text)
    assert [m.mtbf for m in load(text, columns={"column 3": "unit"}).modules] == [4e4, 8e5]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("Rack,Part,FIT\nA,Fan,7\nA,PSU,9\nB,Fan,7\n", ["A / Fan", "PSU", "B / Fan"]),
        (
            "Part,FIT\nBAY A\nAir\nFan,7\nBAY B\nAir\nFan,7\n",
            ["BAY A / Air / Fan", "BAY B / Air / Fan"],
        ),
        ("Source,Category,FIT\nGrid,Supply,7\nDiesel,Supply,9\n", ["Grid", "Diesel"]),
        ("Part,Qty,FIT\nFan,2,7\nPSU,4,9\nTotal,6,\n\nPrepared,J. S.\n", ["Fan", "PSU"]),
    ],
)
def test_names_that_need_no_warning(load, text, names):
    assert list(reading(load(text, strict=True))) == names


def test_the_next_heading_of_a_page_needs_no_warning(load):
    page = "| Part | FIT |\n|---|---|\n| Fan | 7 |\n| PSU | 9 |\n\n## References\n"
    assert list(reading(load(page, "md", strict=True))) == ["Fan", "PSU"]


def test_a_scheme_with_its_count(load):
    found = reading(load("Name,FIT,Redundancy\na,5,Cold (2×)\nb,7,3x hot\n", strict=True))
    assert found == {"a": part(5, units=2, scheme="cold"), "b": part(7, units=3)}


def test_a_resupply_time_waits_for_no_crew(load):
    """Five dozen units, each replaced in a year: spares cover a Poisson number of mean 0.66."""
    text = "Part,Qty,Failure rate (/year),Resupply time (days),Redundancy\nT,60,0.011,365,Cold\n"
    goal = {"measure": "availability", "target": 0.995, "minimize": "spares", "mission": None}
    assert allocator.solve(load(text, strict=True, **goal)).used["spares"] == 3
    one_crew = load(text, columns={"Resupply time": "mttr"}, **goal)
    assert one_crew.modules[0].crews is None


def test_an_mtbf_beside_a_shape_is_the_mean_life(load):
    wearing, steady = load("Name,MTBF (h),Weibull β\na,30000,2\nb,9000,1\n").modules
    assert wearing.weibull.scale == close(30000 / (math.sqrt(math.pi) / 2))
    assert (wearing.mtbf, steady.mtbf, steady.weibull) == (None, 9000, None)


def test_racks_with_the_same_assemblies(load):
    rack = ",Rack {0},\nRack {0},PSU,\nPSU,Fan,7\nRack {0},Tray,\nTray,Fan,9\n"
    found = fits(load("Assembly,Name,FIT\n" + "".join(map(rack.format, range(40))), strict=True))
    assert (len(found), found["Rack 39 / Tray / Fan"]) == (80, (9, 1))


def test_assemblies_that_hold_each_other(load):
    problem = load("Assembly,Name,FIT\n" + "Pump,Valve,10\nValve,Pump,20\n" * 3)
    assert any("'Pump' is a parent by its name" in line for line in problem.warnings)


@pytest.mark.parametrize("cells", ["1e999,1,1", "1,1e999,1", "1,1,1e999"])
def test_a_huge_figure_is_refused_by_its_place(load, cells):
    with pytest.raises(allocator.ProblemError, match="row 2: module 'a'"):
        load(f"Name,Qty,FIT,Mass\na,{cells}\nb,1,2,1\nTotal,,3,2\n", budgets={"mass": 9})


def test_sections_of_a_page_with_the_same_titles(load):
    section = "## {}\n\n| Part | FIT |\n|---|---|\n| {} | {} |\n\n"
    page = section.format("Power", "a", 5) + section.format("Radio", "b", 7)
    expected = {"a": part(5, subsystem="Power"), "b": part(7, subsystem="Radio")}
    assert reading(load(page, "md", strict=True)) == expected


@pytest.mark.parametrize(
    "page",
    [
        "|Part|FIT|Mass|\n|-|-|-|\n|a|5|1|\n\n# More\n\n|Part|Value|Mass|\n|-|-|-|\n|b|7|2|",
        "|Part|FIT|\n|-|-|\n|a|~~4~~ 5|",
    ],
)
def test_doubts_about_a_page(load, tmp_path, page):
    problem = load(page, "md")
    assert (fits(problem), len(problem.warnings)) == ({"a": (5, 1)}, 1)
    assert_flags_settle_it(tmp_path / "parts.md")


def test_rows_are_settled_by_number(load, tmp_path):
    text = "Name,FIT\na,5\nb,0\nc,0\nTotal,70\nd,tbd\n"
    rows = {"3-4, 6": "skip", 5: "module"}
    assert list(reading(load(text, rows=rows, strict=True))) == ["a", "Total"]
    (path := tmp_path / "p.yaml").write_text(
        "modules: parts.csv\nmission: 1 year\nrows: {3-6: skip}"
    )
    assert len(allocator.load(path).modules) == 1
    assert len(allocator.load(path, rows={"5": "module"}).modules) == 2


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ({"9": "skip"}, "nothing in row 9"),
        ({"3-2": "skip"}, "must be numbers"),
        ({"two": "skip"}, "must be numbers"),
        ({"2": "drop"}, "must be skip or module"),
        ({"1": "module"}, "row 1 is not under the header"),
    ],
)
def test_a_slip_in_the_rows_is_refused(load, rows, said):
    with pytest.raises(allocator.ProblemError, match=said):
        load(PLAIN, rows=rows)


@pytest.mark.parametrize(
    "text",
    [
        "Name,FIT\na,5\n" + "".join(f"// b{number},7\n" for number in range(20)),
        "Name,FIT\na,5\n" + "".join(f"b{number},tbd\n" for number in range(20)),
        "a,40\nb,70\n",
        "Thing,Figure\na,40\n",
    ],
)
def test_flags_for_many_rows_and_for_no_header(tmp_path, text):
    (path := tmp_path / "parts.csv").write_text(text)
    messages = outcome_of(path).messages
    flags = " ".join(re.search(r"--\w+ ('.*?'|[^\s;]+)", line)[0] for line in messages)
    assert messages
    assert outcome_of(path, flags).messages == []


def test_a_sum_by_chance_loses_no_module(load):
    """In the SpaceWire node, the receiver is to three digits the two modules before it."""
    rows = [[m.name, m.reliability, m.uses["area"]] for m in example("spacewire").modules]
    assert len(allocator.load([["name", "R", "area"], *rows], strict=True).modules) == 8
    exact = load(PLAIN + "System controller,3450,3.5\nC,70,0.1\nD,95,9\n")
    assert (len(exact.modules), len(exact.warnings)) == (5, 1)


YEAR = 8760
FIELDS = [
    (
        "MTBF (h),MTTR (min),Crews,Availability",
        "900,30,all,0.999",
        {"mtbf": 900, "mttr": 0.5, "crews": "all"},
    ),
    (
        "λDU (FIT),Proof test interval (years),β (%)",
        "500,2,5",
        {"failure_rate": 5e-7, "test_interval": 2 * YEAR, "common_cause": 0.05},
    ),
    ("MTBF (h),MTTR (hh:mm)", "900,26:30", {"mtbf": 900, "mttr": 26.5}),
    ("FIT,Test frequency", "500,6-monthly", {"failure_rate": 5e-7, "test_interval": YEAR / 2}),
    ("Nº de averías,Unit-years", "2,10", {"observed": {"failures": 2, "time": 10 * YEAR}}),
    ("Beta (shape),Characteristic life η (kh)", "2,90", {"weibull": {"shape": 2, "scale": 9e4}}),
    ("Failures,Fleet hours", "0,32000", {"observed": {"failures": 0, "time": 32000}}),
    (
        "Beta,Eta (years),Age (years)",
        "2.5,20,0",
        {"weibull": {"shape": 2.5, "scale": 20 * YEAR}, "age": 0},
    ),
    (
        "Weibull β,Weibull η (h),Beta",
        "2,9e4,0.1",
        {"weibull": {"shape": 2, "scale": 9e4}, "common_cause": 0.1},
    ),
    (
        "FIT,EF,Output (kW),Demand (kW)",
        "100,3,40,100",
        {"failure_rate": 1e-7, "error_factor": 3, "output": 40, "demand": 100},
    ),
    (
        "FIT,Mass,Mass per spare",
        "100,2,1",
        {"failure_rate": 1e-7, "uses": {"mass": 2}, "uses_per_spare": {"mass": 1}},
    ),
    ("FIT,Output (W),Model", "100,40,X2", {"failure_rate": 1e-7, "uses": {"output": 40}}),
]


@pytest.mark.parametrize(("titles", "cells", "fields"), FIELDS, ids=[each[0] for each in FIELDS])
def test_repair_tests_field_data_and_wear_out(load, titles, cells, fields):
    (module,) = load(f"Name,{titles}\na,{cells}\n", strict=True).modules
    assert module.model_dump(exclude_defaults=True) == {"name": "a", **fields}


def test_a_rate_beside_another_life_is_in_doubt(load):
    observed = load("Name,Failures,Hours,MTBF (h)\na,2,100000,50000\n")
    assert (observed.modules[0].mtbf, len(observed.warnings)) == (None, 1)
    assert (
        "on top of the wear-out" in load("Name,Shape,Scale,MTBF (h)\na,2,1e5,88623\n").warnings[0]
    )
