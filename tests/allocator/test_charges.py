"""Units and spares as resources, and resources that only a powered unit draws."""

import csv
import io
import json
import re
import shlex
from concurrent.futures import ThreadPoolExecutor

import pytest

import allocator
from allocator import ProblemError
from allocator.service.jobs import handle
from tests.helpers import EXACT, close, problem_of, units_of

# 0.99 × 0.96 is the first to pass 0.95, with 2 units of each.
BARE = {"modules": [{"name": "a", "reliability": 0.9}, {"name": "b", "reliability": 0.8}]}
BARE_TABLE = "Name,Reliability\na,0.9\nb,0.8\n"
PUMP = {"name": "pump", "reliability": 0.8, "scheme": "cold", "units": {"max": 3}}
PUMP_TABLE = "Name,Reliability,Scheme,Max units,Peak draw (W),Power (kW)\npump,0.8,cold,3,40,30\n"


def pump(resource="power", fields=(), **goal):
    """Its budget pays for one unit, or for all three if the spares draw nothing."""
    module = PUMP | {"uses": {resource: 30}} | dict(fields)
    return allocator.load({"budgets": {resource: 50}, "modules": [module]} | goal)


def swept(problem, vary, output=None, **options):
    with ThreadPoolExecutor(1) as executor:
        return allocator.sweep(problem, vary, output, executor=executor, **options)


@pytest.fixture
def table(tmp_path):
    def written(text):
        (tmp_path / "parts.csv").write_text(text, encoding="utf-8")
        return tmp_path / "parts.csv"

    return written


def answer(ran):
    assert ran.code == 0, ran.err
    return json.loads(ran.out)


@pytest.mark.parametrize(("count", "used"), [("units", 4), ("spares", 2)])
def test_a_table_of_names_and_rates_is_answered(cli, table, count, used):
    flags = "--target", 0.95, "--minimize", count, "--strict"
    assert answer(cli("solve", table(BARE_TABLE), *flags, "--json"))["used"] == {count: used}
    assert f"no design uses fewer {count}" in cli("solve", table(BARE_TABLE), *flags).out


def test_a_count_exists_only_while_the_goal_names_it():
    counting = allocator.load(pump(powered=["power"]), budgets={"spares": 1})
    assert allocator.solve(counting).used == {"power": 30, "spares": 1}
    copy = counting.model_copy(update={"budgets": {"power": 100}, "powered": []})
    assert allocator.solve(copy).used == {"power": 90}


def test_a_resource_of_ones_own_wins():
    racked = {"reliability": 0.9, "uses": {"units": 3}}
    problem = problem_of(racked, {"reliability": 0.9, "units": 5}, budgets={"units": 7})
    assert allocator.solve(problem).used == {"units": 6}


def test_a_resource_that_is_spelt_like_a_count_gets_a_warning():
    problem = problem_of({"reliability": 0.9, "uses": {"Spares": 3}}, budgets={"spares": 7})
    assert "nothing limits 'Spares'; did you mean 'spares'?" in problem.warnings[0]


@pytest.mark.parametrize(("count", "used"), [("units", [2, 2, 3]), ("spares", [2, 2, 1])])
def test_a_column_that_is_titled_like_a_count_gets_a_warning(cli, table, count, used):
    parts = table(f"Name,Reliability,{count.title()}\na,0.9,2\n")
    command = "solve", parts, "--target", 0.85, "--minimize", count, "--strict", "--json"
    advised = re.findall(r"--column (\S+?)[;\s]", cli(*command).err)
    assert [answer(cli(*command, "--column", each))["used"][count] for each in advised] == used


@pytest.mark.parametrize("source", [BARE_TABLE, json.dumps(BARE)])
@pytest.mark.parametrize(
    ("command", "slip", "ways"),
    [
        ("solve", [], 2),
        ("solve", ["--minimize", "mass"], 1),
        ("solve", ["--budget", "mass=4"], 1),
        ("frontier", ["--resource", "mass"], 1),
    ],
)
def test_the_advice_for_a_problem_with_no_resource_works(cli, source, command, slip, ways):
    start = command, "-", "--target", 0.95, "--json"
    advised = re.findall(r"--\w+ units(?:=N)?", cli(*start, *slip, stdin=source).err)
    assert len(advised) == ways
    for flag in advised:
        found = answer(cli(*start, *flag.replace("N", "4").split(), stdin=source))
        assert {"units": 4} in [each["used"] for each in found.get("points", [found])]


def test_the_advice_names_no_count_whose_name_is_taken():
    racked = {"reliability": 0.9, "uses": {"units": 3}}
    problem = problem_of(racked, {"reliability": 0.9}, budgets={"units": 7})
    with pytest.raises(ProblemError, match=r"with --budget spares=N$"):
        allocator.solve(problem)
    assert units_of(allocator.solve(allocator.load(problem, budgets={"spares": 2}))) == [2, 2]


def test_a_mix_of_unequal_units_counts_units_but_not_spares():
    options = [{"name": "small", "output": 1}, {"name": "large", "output": 2}]
    module = {"reliability": 0.9, "demand": 3, "mixing": True, "options": options}
    with pytest.raises(ProblemError, match="'m0': mixing with demand has no count of spares"):
        problem_of(module, minimize="spares", target=0.9)
    assert allocator.solve(problem_of(module, minimize="units", target=0.9)).used == {"units": 3}


def test_a_fleet_is_counted_per_satellite():
    module = {"failure_rate": 1e-5, "fleet": {"active": 4}, "scheme": "cold", "required": 2}
    problem = problem_of(module, mission="1000 h", budgets={"units": 3, "spares": 5})
    assert allocator.solve(problem).used == {"units": 3, "spares": 1}


def test_a_count_can_be_an_axis_of_the_frontier():
    points = allocator.frontier(allocator.load(BARE, budgets={"units": 4}), ["spares"]).points
    assert [(each.used["spares"], each.reliability) for each in points] == [
        (0, close(0.9 * 0.8)),
        (1, close(0.9 * 0.96)),
        (2, close(0.99 * 0.96)),
    ]


@pytest.mark.parametrize("most", [0, 1])
def test_a_budget_on_a_count_is_raised_by_whole_units(most):
    (effect,) = allocator.explain(allocator.load(BARE, budgets={"spares": most}), 0).budgets
    assert [(each.limit - most, each.better) for each in effect.raises] == [
        (step, True) for step in (1, 2, 3)
    ]


def test_fixed_units_are_freed_by_what_they_are_charged():
    few = problem_of({"reliability": 0.9, "units": 1}, budgets={"spares": 2})
    assert units_of(allocator.solve(few, resize=True)) == [3]
    free_spares = pump(fields={"units": 2}, powered=["power"])
    assert units_of(allocator.solve(free_spares, resize=True)) == [2]


def test_a_sweep_counts_what_only_its_points_limit():
    rows = swept(allocator.load(BARE), {"budgets.spares": "0:2"})
    assert [row["used.spares"] for row in rows] == [0, 1, 2]
    rows = swept(allocator.load(BARE, target=0.95), {"minimize": "units,spares"})
    assert [(row["used.units"], row["used.spares"]) for row in rows] == [(4, None), (None, 2)]


@pytest.mark.parametrize(
    ("field", "refusal"),
    [("modules.a.uses.units", "there is no resource 'units'"), ("powered", "powered: is a list")],
)
def test_what_a_sweep_cannot_vary(field, refusal):
    with pytest.raises(ProblemError, match=refusal):
        swept(allocator.load(BARE, budgets={"units": 4}), {field: [1]})


def test_units_are_shown_once(tmp_path):
    problem = problem_of({"reliability": 0.9, "subsystem": "s"}, budgets={"units": 3, "spares": 2})
    result = allocator.solve(problem)
    allocator.save(result, tmp_path / "design.csv", problem)
    header = next(csv.reader(io.StringIO((tmp_path / "design.csv").read_text("utf-8-sig"))))
    assert (header.count("units"), header.count("spares")) == (1, 1)
    assert re.search(r"subsystem +units +spares +reliability", str(result))


@pytest.mark.parametrize(
    ("fields", "used"),
    [
        ({"units": 3}, 30),
        ({"units": 3, "scheme": "hot"}, 90),
        ({"units": 3, "scheme": "warm", "dormant_ratio": 0.1, "required": 2}, 60),
        ({"units": 3, "uses_per_active": {"power": 4}, "uses_per_spare": {"power": 1}}, 36),
    ],
)
def test_only_powered_units_draw_it(fields, used):
    assert allocator.evaluate(pump(fields=fields, powered=["power"])).used == {"power": used}


@pytest.mark.parametrize("solver", EXACT)
@pytest.mark.parametrize(("power", "mix"), [(30, {"hungry": 1, "frugal": 1}), (29, {"frugal": 3})])
def test_a_cold_mix_draws_as_its_hungriest_unit(solver, power, mix, monkeypatch):
    monkeypatch.setattr("problems.candidates.mixes.FEW_MIXES", 0)  # so that budgets end the list
    options = [
        {"name": "hungry", "reliability": 0.99, "uses": {"power": 30, "mass": 2}},
        {"name": "frugal", "reliability": 0.5, "uses": {"power": 10, "mass": 1}},
    ]
    for in_order in (options, options[::-1]):
        module = {"scheme": "cold", "mixing": True, "options": in_order}
        problem = problem_of(module, budgets={"power": power, "mass": 3}, powered=["power"])
        result = allocator.solve(problem, solver)
        assert {kind: units for kind, units in result.modules[0].mix.items() if units} == mix
        assert result.used["power"] == (30 if "hungry" in mix else 10)


@pytest.mark.parametrize(
    ("problem", "is_warned"),
    [
        (pump("power"), True),
        (pump("Peak Power"), True),
        (pump("power_w"), True),
        (pump("draw", resource_units={"draw": "mW"}), True),
        (pump("draw", resource_units={"draw": "kW"}), True),
        (pump(budgets={}, minimize="power", target=0.9), True),
        (pump(fields={"scheme": "warm", "dormant_ratio": 0.1}), True),
        (pump("draw", resource_units={"draw": "kWh"}), False),
        (pump("manpower"), False),
        (pump(budgets={}), False),
        (pump(powered=[]), False),
        (pump(fields={"scheme": "hot"}), False),
        (pump(fields={"required": 3}), False),
        (pump(fields={"uses": {"power": 0}, "uses_per_active": {"power": 30}}), False),
    ],
)
def test_waiting_spares_that_are_charged_for_power_get_a_warning(problem, is_warned):
    assert [line.partition(":")[0] for line in problem.warnings] == ["powered"] * is_warned


def test_each_way_to_settle_the_warning_works(cli, table):
    parts, budgets = table(PUMP_TABLE), {"peak draw": 50, "power": 50}
    flags = [f"--budget={name}={most}" for name, most in budgets.items()]
    command = "solve", parts, *flags, "--strict", "--json"
    advised = re.findall(r"give powered: (\[.*?\]) \((.*?)\)", cli(*command).err)
    for (field, flag), units in zip(advised, (3, 1), strict=True):
        assert answer(cli(*command, *shlex.split(flag)))["modules"][0]["units"] == units
        file = parts.with_suffix(".yaml")
        file.write_text(f"modules: parts.csv\nbudgets: {budgets}\npowered: {field}\n")
        assert units_of(allocator.solve(allocator.load(file, strict=True))) == [units]


def test_powered_may_name_a_column_by_its_title(table):
    problem = allocator.load(table(PUMP_TABLE), powered=["Power (kW)"])
    assert allocator.solve(problem).used == {"peak draw": 120, "power": 30}


def test_an_unknown_name_is_refused_with_the_nearest(table):
    for source in (table(PUMP_TABLE), pump()):
        with pytest.raises(
            ProblemError, match="powered: no module uses 'powr'; did you mean 'power'"
        ):
            allocator.load(source, powered=["powr"])
    with pytest.raises(ProblemError, match="powered: no module uses 'units'"):
        pump(budgets={"units": 3}, powered=["units"])


def test_an_axis_of_power_gets_the_warning():
    assert "--powered power" in allocator.frontier(pump(budgets={})).warnings[0]
    with pytest.raises(ProblemError, match="--powered power"):
        allocator.frontier(allocator.load(pump(budgets={}), strict=True))


@pytest.mark.parametrize(
    ("goal", "vary"),
    [
        ({"budgets": {}}, {"budgets.draw": "40,100"}),
        ({"budgets": {}, "target": 0.9}, {"minimize": "units,draw"}),
        ({"fields": {"scheme": "hot"}}, {"modules.pump.scheme": "hot,cold"}),
    ],
)
@pytest.mark.parametrize("powered", [None, []])
def test_a_sweep_gets_the_warning_that_its_points_would(goal, vary, powered):
    problem, warnings = pump("draw", resource_units={"draw": "W"}, powered=powered, **goal), []
    swept(problem, vary, on_warning=warnings.append)
    assert ["--powered draw" in line for line in warnings] == [True] * (powered is None)


def test_a_sweep_resumes_unless_powered_changes_its_rows(tmp_path):
    output, vary = tmp_path / "rows.csv", {"budgets.power": [50]}
    assert swept(pump(), vary, output) == swept(pump(powered=[]), vary, output)
    with pytest.raises(ProblemError, match="something other than rows of this sweep"):
        swept(pump(powered=["power"]), vary, output)
    assert swept(pump(powered=["power"]), vary)[0]["units.pump"] == 3


@pytest.mark.parametrize("powered", [[], ["power"]])
def test_a_saved_problem_is_as_it_was_written(powered):
    modules = [PUMP | {"uses": {"power": 30}}]
    written = {"budgets": {"units": 2, "spares": 2}, "powered": powered, "modules": modules}
    problem = allocator.load(written)
    used = allocator.solve(problem).used
    assert problem.model_dump(exclude_defaults=True) == written
    body = json.dumps({"problem": problem.model_dump(mode="json")}).encode()
    assert json.loads(handle("/v1/solve", body, 60).body)["used"] == used


def test_init_keeps_powered_and_suggests_a_count_for_want_of_a_resource(cli, table):
    file = cli("init", table(PUMP_TABLE), "--budget", "power=50", "--powered", "power").out
    assert answer(cli("solve", "-", "--strict", "--json", stdin=file))["modules"][0]["units"] == 3
    file = cli("init", table(BARE_TABLE), "--target", 0.95).out.replace("# minimize", "minimize")
    assert answer(cli("solve", "-", "--json", stdin=file))["used"] == {"units": 4}


def test_the_report_says_how_resources_were_charged():
    said = ["drawn only by powered units</span> power", "are not charged", "beyond those required"]
    page = allocator.report(pump(budgets={"power": 50, "spares": 1}, powered=["power"]))
    assert [text for text in said if text not in page] == []
    assert [text for text in said if text in allocator.report(pump(powered=[]))] == []


def test_the_other_commands_take_both(cli):
    flags = "-", "--powered", "power", "--minimize", "spares", "--target", 0.97, "--strict"
    stdin, used = pump().model_dump_json(), {"power": 30, "spares": 1}
    compared = answer(cli("compare", *flags, "--json", stdin=stdin))["results"]
    assert [each["used"] for each in compared] == [used] * len(compared)
    assert answer(cli("apportion", *flags, "--json", stdin=stdin))["optimum"]["used"] == used
    assert answer(cli("simulate", *flags, "--json", stdin=stdin))["modules"][0]["units"] == 2
    assert 'r2: "spares"' in cli("export", *flags, stdin=stdin).out
