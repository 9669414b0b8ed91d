"""The library in someone else's program: its arguments, its views, and what it leaves alone."""

import gc
import io
import os
import pickle
import signal
import subprocess
import sys
import typing

import matplotlib
import pytest
from matplotlib.figure import Figure

import allocator
from allocator import Module, Option, Problem, ProblemError
from problems.schema.module import OptionKeywords
from solvers import auto
from tests.helpers import EXAMPLES, ROOT, example

PATH = EXAMPLES / "spacewire.yaml"
PUMP = {"name": "<b>$pump$</b>", "reliability": 0.9, "units": {"max": 3}, "uses": {"mass": 2}}
DATA = {"target": 0.98, "minimize": "mass", "modules": [PUMP]}
ANALYSES = ["solve", "compare", "frontier", "evaluate", "explain", "simulate", "apportion"]


def test_every_function_takes_a_path_or_a_dict(tmp_path):
    for source, used in ((PATH, {"area": 145}), (str(PATH), {"area": 145}), (DATA, {"mass": 4})):
        assert allocator.solve(source).used == used
    assert allocator.crossovers(DATA).module == PUMP["name"]
    assert "m1_k1_n2" in allocator.export(DATA)
    assert allocator.report(DATA).count("<svg") > 1
    assert [row["used.mass"] for row in allocator.sweep(DATA, {"target": [0.995]})] == [6]
    allocator.save(allocator.solve(DATA), tmp_path / "design.csv", DATA)
    assert ",4," in (tmp_path / "design.csv").read_text("utf-8")


@pytest.mark.parametrize("analysis", ANALYSES)
def test_records_are_flat_and_views_keep_names_as_text(analysis):
    result = getattr(allocator, analysis)(DATA)
    records = result.to_records()
    assert all(isinstance(v, str | int | float | None) for row in records for v in row.values())
    assert "unreliability" in records[0]
    assert "<table" in result._repr_html_()
    assert "<b>$" not in result._repr_html_()
    assert len(repr(result)) < 3000
    assert pickle.loads(pickle.dumps(result)) == result


def test_a_long_repr_is_cut():
    assert len(repr(allocator.frontier(PATH))) < 300
    assert "<8 items>" in repr(example("spacewire"))


def test_load_overrides_a_problem_and_keeps_its_warnings():
    rows = [["name", "MTBF", "Strings", "mass"], ["a", 2, 3, 1]]
    first = allocator.load(rows, mission="1 year", budgets={"mass": 3})
    second = allocator.load(first, target=0.5, budgets={"mass": 4})
    assert (second.target, second.budgets, second.mission) == (0.5, {"mass": 4}, 8760)
    assert len(first.warnings) == 2
    assert second.warnings == first.warnings
    assert type(second.model_dump()["mission"]) is float


def test_constructors_raise_our_error():
    with pytest.raises(ProblemError, match=r"^module 'a': reliability: must be between 0 and 1"):
        Problem(modules=[{"name": "a", "reliability": 2}])
    with pytest.raises(ProblemError, match="did you mean 'mtbf'"):
        Module(name="a", mtfb=3)


def test_a_problem_in_code_passes_a_type_checker_and_a_slip_does_not(tmp_path):
    pytest.importorskip("mypy")
    assert set(typing.get_type_hints(OptionKeywords)) == set(Option.model_fields) - {"name"}
    (tmp_path / "host.py").write_text(
        "from allocator import Module, Option, Problem, solve\n"
        "a = Module(name='a', failure_rate='9 FIT', units={'max': 3}, uses={'mass': 1})\n"
        "b = Module(name='b', options=[Option(name='x', reliability=0.9, scheme='cold')])\n"
        "rate: float | None = a.failure_rate\n"
        "problem = Problem(mission='5 years', budgets={'mass': 9}, modules=[a, b])\n"
        "units: int = solve(problem).modules[0].units\n"
        "Module(name='c', failure_rte=1)\n"
    )
    command = [sys.executable, "-m", "mypy", "--strict", tmp_path / "host.py"]
    printed = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    (error,) = (line for line in printed.splitlines() if "error:" in line)
    assert "host.py:7:" in error


@pytest.fixture
def interrupted(monkeypatch):
    """A Ctrl-C arrives in each search, when that seems to have run for so many seconds."""

    def arrange(seconds, then=lambda outcome: outcome):
        real = auto.solve

        def solve(program, deadline):
            outcome = real(program, deadline)
            deadline._started += deadline.elapsed - seconds
            signal.raise_signal(signal.SIGINT)
            return then(outcome)

        monkeypatch.setattr(auto, "solve", solve)

    # A shell starts a background job with Ctrl-C ignored.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield arrange
    signal.signal(signal.SIGINT, previous)


def test_ctrl_c_in_a_long_search_gives_the_best_design(interrupted):
    interrupted(2, lambda outcome: outcome._replace(status="feasible"))
    assert allocator.solve(DATA).stopped == "interrupt"
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize(
    ("function", "seconds"),
    [
        ("solve", 0),
        ("solve", 2),
        *((name, 2) for name in ("report", "plot", "explain", "simulate", "apportion")),
    ],
)
def test_any_other_ctrl_c_ends_the_program(interrupted, function, seconds):
    interrupted(seconds)  # the search finishes, so nothing would show that it was asked to stop
    with pytest.raises(KeyboardInterrupt):
        getattr(allocator, function)(DATA)


def test_tables_fall_back_to_ascii(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True))
    print(allocator.explain(DATA | {"modules": [PUMP | {"name": "Gerät 泵"}]}))
    printed = sys.stdout.buffer.getvalue().decode("cp1252")
    assert all(each in printed for each in ("-----", "2 -> 3", "Gerät \\u6cf5"))
    command = [sys.executable, "-m", "allocator", "solve", PATH]
    piped = subprocess.run(
        command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp1252"}
    )
    assert b"-----" in piped.stdout
    assert b"\\u" not in piped.stdout


def test_a_hosts_matplotlib_settings_stay_its_own():
    plain = allocator.plot(DATA)
    settings = {
        "axes.formatter.use_mathtext": True,
        "figure.facecolor": "black",
        "savefig.bbox": "tight",
    }
    with matplotlib.rc_context(settings):
        assert allocator.plot(DATA) == plain
        assert matplotlib.rcParams["figure.facecolor"] == "black"


def test_plot_draws_on_a_hosts_axes():
    figure = Figure((5, 4))
    left, right = figure.subplots(1, 2)
    assert allocator.plot(DATA, ax=left) is left
    assert list(left.lines[0].get_xdata()) == [2, 4]
    (label,) = allocator.plot(DATA, "shares", ax=right).get_yticklabels()
    assert (label.get_text(), label.get_parse_math(), figure.get_figheight()) == (
        PUMP["name"],
        False,
        4,
    )


@pytest.mark.parametrize("collecting", [False, True])
def test_the_garbage_collector_is_left_as_it_was(collecting):
    (gc.enable if collecting else gc.disable)()
    try:
        allocator.solve(example("spacewire"))
        assert gc.isenabled() == collecting
    finally:
        gc.enable()
