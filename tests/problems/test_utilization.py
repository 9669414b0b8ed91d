"""Utilization reports, in the layouts that the tools' versions have."""

import pytest

import allocator
from allocator import ProblemError

VIVADO = """\
| Tool Version : Vivado v.2024.2 (lin64)
Utilization Design Information
+-------------+--------+---------+------------+------------+-----+--------+--------+------------+
|  Instance   | Module | PR Attr | Total LUTs | Logic LUTs | FFs | RAMB36 | RAMB18 | DSP Blocks |
+-------------+--------+---------+------------+------------+-----+--------+--------+------------+
| soc         |  (top) |       - |        980 |        900 | 700 |      2 |      3 |          4 |
|   (soc)     |  (top) |       - |         50 |         50 |  20 |      0 |      0 |          0 |
|   core      |   core |  Static | 600(2.88%) |        560 | 400 |      2 |      1 |          4 |
|     (core)  |   core |  Static |        110 |        110 |  90 |      0 |      0 |          0 |
|     core    |    alu |  Static |        300 |        300 | 100 |      0 |      0 |          4 |
|     g[0].m  |    ram |  Static |        200 |        160 | 180 |      2 |      1 |          0 |
|   pll       |    pll |  Static |          0 |          0 |   0 |      0 |      0 |          0 |
|   uart      |   uart |  Static |        340 |        290 | 280 |      0 |      2 |          0 |
|     (uart)  |   uart |  Static |         40 |         40 |  30 |      0 |      0 |          0 |
+-------------+--------+---------+------------+------------+-----+--------+--------+------------+
"""


def quartus(*rows, title="Fitter"):
    header = "Compilation Hierarchy Node ; ALMs needed [=A-B+C] ; LC Registers ; Memory Bits ; Pins"
    lines = [f"; {title} Resource Utilization by Entity ;", "+---+", f"; {header} ;", "+---+"]
    return "\n".join(["+---+", *lines, *(f"; {row} ; 0 ;" for row in rows), "+---+", ""])


QUARTUS = quartus(
    "|soc ; 107.3 (10.1) ; 1,050 (50) ; 4096",
    "   |core:cpu| ; 95.4 (25.0) ; 1,000 (400) ; 4096",
    "      |cmp:\\g:0:cmp| ; 70.4 (70.4) ; 600 (600) ; 1024",
)


@pytest.fixture
def read(tmp_path):
    def modules(text, name="top.rpt", encoding="utf-8", **options):
        (path := tmp_path / name).write_bytes(text.encode(encoding))
        fields = {"defaults": {"reliability": 0.9, "units": 1}} | options
        return {each.name: each.uses for each in allocator.load(path, **fields).modules}

    return modules


def amounts(*figures):
    return dict(zip(["luts", "ffs", "brams", "dsps"], figures, strict=True))


def test_vivado_at_each_depth(read):
    own, uart = amounts(50, 20, 0, 0), amounts(340, 280, 1, 0)
    assert read(VIVADO) == {"(own)": own, "core": amounts(600, 400, 2.5, 4), "uart": uart}
    # The report's own LUTs are the larger figure, and the parent's flip-flops less its parts'.
    opened = {
        "(own)": own,
        "core/(own)": amounts(110, 120, 0, 0),
        "core/core": amounts(300, 100, 0, 4),
        "core/g[0].m": amounts(200, 180, 2.5, 0),
        "uart": uart,
    }
    assert read(VIVADO, depth=2) == read(VIVADO, depth=9) == opened


def test_the_notes_account_for_every_column_and_instance(read):
    read(VIVADO, depth=2, on_note=(notes := []).append)
    assert "RAMB18 = 0.5 brams" in notes[0]
    assert "Passed over: Module, PR Attr, Logic LUTs." in notes[0]
    assert notes[1:] == [
        "Depth 2 gives 5 modules. The deepest level is 2.",
        "Left out, as they use nothing: pll.",
        "The modules use 20 more luts than the top, as they share some.",
    ]


def test_quartus_standard_and_pro(read):
    assert read(QUARTUS, depth=2) == {
        "(own)": {"alms": 11.9, "ffs": 50, "memory_bits": 0},
        "cpu/(own)": {"alms": 25, "ffs": 400, "memory_bits": 3072},
        "cpu/\\g:0:cmp": {"alms": 70.4, "ffs": 600, "memory_bits": 1024},
    }
    pro = quartus("| ; 9.0 (-0.1) ; 4 (0) ; 0", "   |lane:3:u| ; 9.0 (9.0) ; 4 (4) ; 0")
    assert list(read(pro)) == ["lane:3:u"]


def test_partitions_add_up_unless_a_table_has_the_whole(read):
    first = quartus("|soc ; 5 (2) ; 0 ; 0", "   |a:x| ; 3 (3) ; 0 ; 0", title="Partition for Top")
    second = quartus("|soc ; 4 (0) ; 0 ; 0", "   |a:x| ; 4 (4) ; 0 ; 0", title='Partition "x"')
    assert {name: uses["alms"] for name, uses in read(first + second).items()} == {
        "(own)": 2,
        "x": 7,
    }
    assert read(first + QUARTUS + second) == read(QUARTUS)


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16", "utf-8-sig"])
@pytest.mark.parametrize("name", ["top.fit.rpt", "top.txt", "top"])
def test_the_encoding_line_ends_and_name_make_no_difference(read, encoding, name):
    text = ("; Junction temperature ; 85 °C ;\n" + QUARTUS).replace("\n", "\r\n")
    assert read(text, name, encoding) == read(QUARTUS)


def test_a_report_may_be_pasted_from_a_page_or_a_terminal(read):
    assert read(QUARTUS.replace(" ", "\xa0")) == read(QUARTUS)
    assert read(VIVADO.replace("\n", "\x1b[0m\n\x1b[1;32m")) == read(VIVADO)


def test_paths_that_repeat_are_numbered(read):
    assert list(read(VIVADO.replace("  uart  ", "  core  "))) == ["(own)", "core", "core (2)"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (VIVADO[:110], "write one with: report_utilization -hierarchical"),
        ("Fitter report\nQuartus Prime Version 20.1\n; Fitter Summary ;", "quartus_sh --flow"),
        (VIVADO[:-150], "line 14: is not a row of an instance"),
        ("\n".join(VIVADO.splitlines()[:9]), "line 9: the table does not end"),
        (VIVADO.replace(" 280 ", " n/a "), "line 13: column 'FFs': 'n/a' is not a number"),
        (VIVADO.replace(" 280 ", " 2,80 "), "line 13: column 'FFs': '2,80' is not a number"),
        (VIVADO.replace(" 280 ", " -280 "), "line 13: column 'FFs': '-280' is not a number"),
        (VIVADO.replace(" 280 ", " -0.1.5 "), "line 13: column 'FFs': '-0.1.5' is not a number"),
        (VIVADO.replace("|   pll", "| pll"), "line 12: 'pll' is not indented under the top"),
        (VIVADO.replace("|   pll", "+---+\n|   pll"), "line 13: is a row under the end"),
        (VIVADO.replace("Logic LUTs", "FFs"), "line 4: the column 'FFs' is there twice"),
        (VIVADO + VIVADO, "line 19: starts a second hierarchy"),
        (quartus("|soc ; 0 ; 0 ; 0"), "uses no logic"),
        (quartus(), "the table has no instances"),
    ],
)
def test_a_report_that_cannot_be_read_is_refused_by_its_place(read, text, message):
    with pytest.raises(ProblemError, match=f"top.rpt: .*({message})"):
        read(text)


def test_parts_with_far_more_than_their_parent_get_a_warning(read):
    with pytest.raises(ProblemError, match="'core' has 600 luts, but its parts have 3,200"):
        read(VIVADO.replace(" 300 ", " 3000 "), strict=True)
    assert read(VIVADO, strict=True)
    with pytest.raises(ProblemError, match="'soc' has 700 ffs, but its parts have 3,200"):
        read(VIVADO.replace(" 280 ", " 2800 "), strict=True)


def test_each_way_of_reading_is_for_its_own_kind_of_file(read):
    with pytest.raises(ProblemError, match="depth: must be a whole number from 1"):
        read(VIVADO, depth=0)
    with pytest.raises(ProblemError, match="rows: is for a table"):
        read(VIVADO, rows={7: "skip"})
    with pytest.raises(ProblemError, match="depth: is for a utilization report"):
        read("Module,FIT\na,1", "parts.csv", depth=2)


@pytest.mark.parametrize("empty", [{"sheet": ""}, {"by": ""}, {"columns": {}}, {"columns": []}])
def test_an_empty_way_of_reading_a_table_is_none(empty):
    fields = {"modules": [{"name": "a", "reliability": 0.9}], "target": 0.99}
    assert allocator.load(fields, **empty) == allocator.load(fields)


def test_with_a_column_of_rates_it_is_an_ordinary_table_and_still_a_tree(read):
    rows = ["soc | (top) | 1000 | 10", "  (soc) | (top) | 10 | 0.1", "  a | m | 990 | 9.9"]
    rows += ["    x | n | 500 | 5", "    y | n | 490 | 4.9"]
    lines = ["+---+", "| Instance | Module | Total LUTs | FIT |", "+---+"]
    text = "\n".join([*lines, *(f"| {row} |" for row in rows), "+---+"])
    found = read(text, mission="1 year", defaults=None, strict=True)
    assert {name: list(uses.values()) for name, uses in found.items()} == {
        "(own)": [10],
        "a/x": [500],
        "a/y": [490],
    }
