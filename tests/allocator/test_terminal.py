"""What a terminal is shown, and what `seconds` counts."""

import re
import subprocess
import sys

import pytest
from rich.cells import cell_len

from allocator.cli import outputs
from allocator.views.terminal import wrapped
from tests.helpers import EXAMPLES, ROOT

NUMBER = re.compile(r"(?:1 - )?\d[\d.,]*(?:e[+-]\d+)?")


@pytest.fixture
def on_terminal(cli, monkeypatch):
    def run(*arguments, columns=120):
        with monkeypatch.context() as patch:
            patch.setenv("COLUMNS", str(columns))
            patch.setenv("TERM", "dumb")  # no colours
            patch.setattr(outputs.sys.stdout, "isatty", lambda: True)
            return cli(*arguments).out

    return run


@pytest.fixture
def long_table(tmp_path):
    """Each part is weaker than the one before, so spares go to the last ones."""
    path = tmp_path / "parts.csv"
    rows = (f"part {n},{0.999 - n * 1e-6:.6f},1,2" for n in range(1, 301))
    path.write_text("\n".join(["Module,Reliability,Mass,Max units", *rows]))
    return path


def parts_in(text):
    return [int(number) for number in re.findall(r"(?m)^part (\d+)", text)]


def test_a_long_result_shows_its_spares_and_its_largest_risks(on_terminal, long_table):
    shown = on_terminal("solve", long_table, "--budget", "mass=303")
    assert "Spares: 3, in 3 of the 300 modules." in shown
    assert parts_in(shown) == [298, 299, 300, *range(297, 287, -1)]
    assert all(text in shown for text in ("\nsystem ", "mass: 303 of 303", "optimal: ", "--all"))


@pytest.mark.parametrize(("mass", "spares", "rows"), [(300, 0, 10), (500, 200, 20)])
def test_a_summary_stays_short(on_terminal, long_table, mass, spares, rows):
    shown = on_terminal("solve", long_table, "--budget", f"mass={mass}")
    assert f"Spares: {spares}, in {spares} of" in shown
    assert len(parts_in(shown)) == rows


@pytest.mark.parametrize("command", [["solve"], ["evaluate"], ["compare", "--solvers", "dp"]])
def test_a_pipe_or_the_flag_gets_every_row(cli, on_terminal, long_table, command):
    arguments = *command, long_table, "--budget", "mass=303"
    assert len(parts_in(on_terminal(*arguments))) < 30
    for whole in cli(*arguments).out, on_terminal(*arguments, "--all"):
        assert parts_in(whole) == list(range(1, 301))
        assert "--all" not in whole


@pytest.mark.parametrize("columns", [30, 44, 61])
def test_a_narrow_terminal_breaks_no_number(on_terminal, tmp_path, columns):
    path = tmp_path / "parts.csv"
    path.write_text(
        "Module,Reliability,Mass,Max units\n"
        "Star tracker with its baffle and its electronics box,0.9999,1.25,3\n"
        "姿勢 制御 装置,0.99995,2.5,3\n",
        encoding="utf-8",
    )
    wide, narrow = (
        re.sub(r"in\s[\d.]+\sm?s", "", on_terminal("solve", path, "--budget", "mass=9", columns=n))
        for n in (200, columns)
    )
    assert "1 - " in wide
    assert sorted(NUMBER.findall(narrow)) == sorted(NUMBER.findall(wide))
    assert set(wide.replace("─", "").split()) == set(narrow.replace("─", "").split())
    shown = on_terminal("solve", path, "--budget", "mass=9", columns=columns)
    assert max(map(cell_len, shown.splitlines())) <= columns


def test_a_sentence_is_not_broken_inside_a_number():
    assert wrapped("It reaches 1 - 2.5e-09 at best", 14) == "It reaches\n1 - 2.5e-09 at\nbest"
    assert wrapped("at 0.999912345", 5) == "at\n0.999912345"


@pytest.mark.parametrize(
    "call",
    [
        "solve(cold)",
        "evaluate(cold)",
        "frontier(cold)",
        "simulate(cold, runs=10)",
        "solve(spacewire, 'milp')",
    ],
)
def test_seconds_leave_out_imports(call):
    """By this clock, each file of a large library takes an hour to import."""
    program = f"""
import sys, time
large = ("scipy", "highspy", "pulp", "ortools")
time.perf_counter = lambda: 3600.0 * sum(name.startswith(large) for name in list(sys.modules))
from allocator import *
spacewire = load({str(EXAMPLES / "spacewire.yaml")!r})
pump = dict(name="pump", reliability=0.9, scheme="cold", uses=dict(mass=1))
cold = load(dict(modules=[pump], budgets=dict(mass=3)))
before = time.perf_counter()
print({call}.seconds, time.perf_counter() > before)
"""
    printed = subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True)
    assert printed.split() == ["0.0", "True"]
