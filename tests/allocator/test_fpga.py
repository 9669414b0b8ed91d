"""From a utilization report to selective TMR, through the commands and the analyses."""

import csv
import itertools
import json
import math
import re
import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest

import allocator
from allocator import ProblemError
from tests.helpers import EXAMPLES, close, example, problem_of

FPGA = EXAMPLES / "fpga.yaml"
RATES = {"luts": 2e-9, "ffs": 0.1e-9, "brams": 25e-9, "dsps": 10e-9}
YEAR = 8760


def by_hand(module, tripled):
    """The loss and the LUTs of one instance of the example, to first order in one scrub."""
    uses, factor = module.uses, 0.01 if module.name.startswith("debug") else 1
    rate = factor * sum(RATES[name] * amount for name, amount in uses.items())
    if not tripled:
        return rate * YEAR, uses["luts"]
    two_upsets = 3 * (0.99 * rate) ** 2 / 36_000
    return (0.01 * rate + two_upsets) * YEAR, 3 * uses["luts"] + 0.75 * uses["ffs"]


def totals(modules, tripled):
    return tuple(map(sum, zip(*map(by_hand, modules, tripled), strict=True)))


def test_the_example_is_the_best_of_all_designs():
    problem = allocator.load(example("fpga"), depth=1, budgets={"brams": 99})
    ways = itertools.product([False, True], repeat=len(problem.modules))
    designs = [totals(problem.modules, each) for each in ways]
    luts, loss = min((luts, loss) for loss, luts in designs if loss <= -math.log(0.97))
    found = allocator.solve(problem)
    assert (found.status, found.used["luts"]) == ("optimal", luts)
    assert found.mean_failure_rate == close(loss / YEAR)


def test_full_tmr_and_no_protection_stand_beside_the_result():
    problem = example("fpga")
    found = allocator.solve(problem, baseline={"*": "TMR"})
    for design, tripled, broken in zip(
        found.uniform, (False, True), (["target"], ["brams budget"]), strict=True
    ):
        loss, luts = totals(problem.modules, [tripled] * 17)
        assert (design.used["luts"], design.broken) == (luts, broken)
        assert design.reliability == close(math.exp(-loss))
    assert found.own.used == found.uniform[1].used
    assert allocator.Result.model_validate_json(found.model_dump_json()) == found


def test_a_module_that_lacks_the_option_stays_as_it_is():
    rams = {
        "frame_buffer": {
            "options": [
                {"name": "bare", "units": 1},
                {"name": "ECC", "units": 1, "rate_factor": 0.01},
            ]
        }
    }
    problem = example("fpga", overrides=rams)
    found = allocator.solve(problem)
    design = {"*": {"option": "TMR"}, "frame_buffer": {"option": "ECC"}}
    assert found.uniform[1].reliability == close(allocator.evaluate(problem, design).reliability)
    assert "Against TMR in all 16 modules that offer it" in str(found)
    with pytest.raises(ProblemError, match="module 'frame_buffer': has no option 'TMR'"):
        allocator.evaluate(problem, {"*": {"option": "TMR"}})


def test_the_star_is_every_module_that_a_design_does_not_name():
    options = [{"name": "a"}, {"name": "b"}]
    problem = problem_of({}, {}, {"options": options}, defaults={"reliability": 0.9})
    found = allocator.evaluate(problem, {"*": {"units": 2, "option": "b"}, "m1": 3})
    assert [each.build for each in found.modules] == ["2", "3", "2 (b)"]
    with pytest.raises(ProblemError, match="no module has the option 'c'"):
        allocator.evaluate(problem, {"*": {"option": "c"}})
    starred = problem_of({"name": "*"}, {}, defaults={"reliability": 0.9})
    assert [each.units for each in allocator.evaluate(starred, {"*": 2}).modules] == [2, 1]


def test_the_flags_give_a_baseline_a_factor_and_a_target(cli):
    flags = ["--baseline", "*=TMR", "--baseline", "debug_port=plain", "--rate-factor", "0.5"]
    ran = cli("solve", FPGA, *flags, "--max-failure-rate", "1000 FIT", "--depth", "1", "--json")
    found = json.loads(ran.out)
    assert [each["option"] for each in found["own"]["modules"]] == ["TMR"] * 7 + ["plain"]
    assert found["mean_failure_rate"] <= 1e-6 < found["uniform"][0]["mean_failure_rate"]
    loss, _ = totals(example("fpga", depth=1).modules, [False] * 8)
    assert found["uniform"][0]["mean_failure_rate"] == close(0.5 * loss / YEAR)
    doubled = cli("solve", EXAMPLES / "spacewire.yaml", "--baseline", "*=2", "--json")
    assert json.loads(doubled.out)["own"]["used"] == {"area": 2 * 87}


def test_the_saved_table_lists_the_paths_with_their_options(cli, tmp_path):
    cli("solve", FPGA, "-o", tmp_path / "tmr.csv")
    rows = list(csv.DictReader((tmp_path / "tmr.csv").read_text("utf-8-sig").splitlines()))
    alu = next(row for row in rows if row["module"] == "cpu/alu")
    assert (alu["option"], float(alu["luts"])) == ("TMR", 3 * 388 + 0.75 * 36)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("build", "problems"):
        (tmp_path / name).mkdir()
    shutil.copy(EXAMPLES / "fpga.rpt", tmp_path / "build")
    return tmp_path


def test_init_links_the_report_and_invents_no_rate(cli, folder):
    path = folder / "problems" / "tmr.yaml"
    assert cli("init", "build/fpga.rpt", "--depth", 2, "--budget", "dsps=90", "-o", path).code == 0
    refused = cli("solve", path)
    assert (refused.code, refused.err.count("UG116")) == (2, 1)
    advised = re.search(r"failure_rate_per: \{.*?\}", refused.err)[0]
    assert f"# {advised}" in path.read_text()
    path.write_text(path.read_text().replace(f"# {advised}", advised.replace("RATE", "1 FIT")))
    assert "dsps: " in cli("solve", path, "--strict").out
    report = folder / "build" / "fpga.rpt"
    report.write_text(report.read_text().replace("watchdog ", "guardian "))
    assert "guardian" in [each.name for each in allocator.solve(path).modules]


def test_a_report_alone_is_refused_with_where_rates_come_from(cli):
    ran = cli("solve", EXAMPLES / "fpga.rpt", "--mission", "1 year")
    assert ran.code == 2
    assert all(words in ran.err for words in ("allocator init", "UG116", "CREME96"))
    assert "as a file" in cli("init", "-", stdin=(EXAMPLES / "fpga.rpt").read_text()).err


@pytest.mark.parametrize(
    ("fields", "is_warned"),
    [
        ({}, True),
        ({"units": 2}, True),
        ({"required": 2, "units": {"max": 4}}, True),
        ({"required": 3, "units": 5}, False),
        ({"units": 2, "coverage": 0.9}, False),
    ],
)
def test_copies_without_a_majority_get_a_warning(fields, is_warned):
    problem = example("fpga", defaults={"failure_rate": "9 FIT"} | fields)
    assert ["detect an error" in line for line in problem.warnings] == [True] * is_warned


def test_the_report_shows_what_is_shared_and_what_is_assumed():
    page = allocator.report(example("fpga", depth=1))
    shown = ["(defaults)", "(override) debug*", "luts: 3 * ffs / 4", "brams: 25 FIT"]
    shown += ["Against TMR everywhere", "Mean failure rate", "adds no failure rate"]
    assert [text for text in shown if text not in page] == []


def swept(problem, vary, output=None, **options):
    with ThreadPoolExecutor(1) as executor:
        return allocator.sweep(problem, vary, output, executor=executor, **options)


def test_a_sweep_varies_the_depth_the_scrub_and_the_orbit():
    vary = {"depth": "1,2", "defaults.test_interval": "1 s,2000 h", "rate_factor": [0.5, 1]}
    defaults = example("fpga").defaults.model_dump(exclude_none=True)
    for row in swept(example("fpga"), vary):
        scrubbed = defaults | {"test_interval": row["defaults.test_interval"]}
        fields = {"depth": row["depth"], "rate_factor": row["rate_factor"], "defaults": scrubbed}
        alone = allocator.solve(example("fpga", **fields))
        assert (row["status"], row["reliability"]) == (alone.status, alone.reliability)
        built = {name[6:] for name, cell in row.items() if name.startswith("units.") and cell}
        assert built == {each.name for each in alone.modules}


def test_the_rows_of_an_older_build_are_not_resumed(folder):
    fields = {"modules": "build/fpga.rpt", "mission": 1, "budgets": {"luts": 1e6}}
    fields["defaults"] = {"failure_rate_per": {"luts": 1e-6}, "units": 1}
    swept(fields, {"depth": [2]}, "rows.csv")
    report = folder / "build" / "fpga.rpt"
    report.write_text(report.read_text().replace(" 388 ", " 389 "))
    with pytest.raises(ProblemError, match=r"rows\.csv"):
        swept(fields, {"depth": [2]}, "rows.csv")


@pytest.mark.parametrize(
    ("vary", "rate"),
    [
        ({"defaults.failure_rate_per.luts": [2e-3]}, 2 * (20 + 5) + 7),
        ({"modules.m0.failure_rate_per.luts": [2e-3]}, 20 + 5 + 15 + 7),
        ({"modules.m0.uses.luts": [1], "defaults.uses.ffs": [0]}, 1 + 10 + 7),
        ({"defaults.mtbf": [1000]}, 1 + 1 + 7),
        ({"overrides.m2.rate_factor": [2]}, 2 * 15 + 14),
        ({"modules.m1.options.only.rate_factor": [3]}, 4 * 15 + 7),
    ],
)
def test_a_sweep_changes_one_part_of_a_shared_field(vary, rate):
    defaults = {"failure_rate_per": {"luts": 1e-3, "ffs": 1e-3}, "uses": {"luts": 10, "ffs": 5}}
    defaults |= {"options": [{"name": "only", "units": 1}]}
    overrides = {"m2": {"failure_rate": 7e-3}}
    problem = problem_of({}, {}, {}, mission=1, defaults=defaults, overrides=overrides)
    (row,) = swept(problem, vary)
    assert row["reliability"] == close(math.exp(-rate / 1000))


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({"defaults.units": [2]}, "no effect, as option 'plain' .* defaults.options.plain.units"),
        (
            {"modules.debug_port.rate_factor": [2]},
            r"on module 'debug_port', as overrides: 'debug\*' gives",
        ),
        ({"overrides.debug*.uses.luts": [2]}, "replaces uses whole"),
        ({"depth": [1], "modules.*.rate_factor": [2]}, "each depth has other modules"),
        ({"depth": [0]}, "vary: depth: must be a whole number"),
        ({"defaults.mtbf": [1], "defaults.failure_rate": [2]}, "set the same thing"),
    ],
)
def test_a_sweep_refuses_what_would_have_no_effect(vary, message):
    with pytest.raises(ProblemError, match=message):
        swept(example("fpga"), vary)


def test_a_sweep_says_which_field_to_vary_where_an_option_has_its_own():
    warnings = []
    swept(example("fpga"), {"defaults.common_cause": [0.1]}, on_warning=warnings.append)
    advised = warnings.pop().rpartition("vary ")[2]
    rows = swept(example("fpga"), {advised: [0.001, 0.1]}, on_warning=warnings.append)
    assert rows[0]["used.luts"] < (rows[1]["used.luts"] or math.inf)
    assert warnings == []
    with pytest.raises(ProblemError, match="depth: is for a utilization report"):
        swept(example("sonar"), {"depth": [1]})


TMR = {"required": 2, "units": 3, "test_interval": "1 s", "failure_rate": "0.1/h"}
OFTEN = {"test_interval": "30 h", "failure_rate": "2e-4/h", "required": 2}
WEIBULL = {"weibull": {"shape": 2, "scale": "4 years"}, "mtbf": "9 years", "age": "1 year"}


@pytest.mark.parametrize(
    "module",
    [
        TMR,
        TMR | {"voter": "9000 FIT", "common_cause": 1e-4, "failure_rate": "0.03/h"},
        OFTEN | {"units": 3, "scheme": "warm", "dormant_ratio": 0.5, "coverage": 0.98},
        OFTEN | {"units": 3, "coverage": 0.5, "uncovered": "latent", "error_factor": 3},
        OFTEN | {"units": 2, "tolerate": 1, "scheme": "cold", "failure_rate": "5e-4/h"},
        OFTEN | {"units": 6, "required": 4, "groups": 2, "fleet": {"active": 2}},
        OFTEN | {"units": 3, "switch": "1e-3/h"},
        {
            "failure_rate_per": {"luts": "90 FIT"},
            "uses": {"luts": 300},
            "units": 2,
            "rate_factor": 2,
        },
        WEIBULL | {"units": 2, "rate_factor": 3},
        {
            "erlang": {"shape": 3, "rate": "0.5/year"},
            "age": "3 years",
            "units": 2,
            "rate_factor": 3,
        },
        {"model": lambda *_: 0.05, "units": 2, "rate_factor": 3},
    ],
)
def test_the_simulation_agrees_over_a_year(module):
    flown = allocator.simulate(problem_of(module, mission="1 year"), runs=8000, confidence=0.999)
    assert (flown.runs, flown.agrees) == (8000, True)
    assert 100 < flown.failures < 4000


@pytest.mark.parametrize(
    "module",
    [
        TMR | {"failure_rate": "0.2/s", "voter": "0.1/s", "switch": "0.3/s"},
        {
            "mtbf": 9,
            "mttr": 1,
            "units": 2,
            "voter": "0.1/h",
            "error_factor": 3,
            "common_cause": 0.1,
        },
        {"availability": 0.9, "units": 2, "rate_factor": 3},
    ],
)
def test_the_simulation_agrees_in_the_long_run(module):
    problem = problem_of(module, measure="availability")
    flown = allocator.simulate(problem, runs=40_000, confidence=0.999)
    assert flown.agrees
    assert flown.failures > 1000


def test_a_factor_on_a_chain_is_not_simulated():
    chain = {"start": "up", "down": ["out"], "rates": [["up", "out", 1e-3]]}
    with pytest.raises(ProblemError, match="rate_factor: cannot be simulated for a markov chain"):
        allocator.simulate(problem_of({"markov": chain, "units": 1}, mission=9, rate_factor=2))
