"""Defaults, overrides, rates from resources, rate factors, and parts that have a rate."""

import math
import pickle

import mpmath
import pytest

import allocator
from allocator import Problem, ProblemError
from tests.helpers import close, down_of, problem_of

HOURS = 1000
PLAIN_OR_TMR = [{"name": "plain", "units": 1}, {"name": "TMR", "required": 2, "units": 3}]
HARD = {"name": "hard", "rate_factor": "10%", "units": 1}
CHAIN = {"start": "up", "down": ["out"], "rates": [["up", "worn", 1e-3], ["worn", "out", 2e-3]]}


def fields_of(problem):
    return {each.name: each for each in problem.spelt_out().modules}


def down(module, **fields):
    problem = problem_of(module, **{"mission": HOURS} | fields)
    return down_of(allocator.evaluate(problem, points=2))


def test_a_module_wins_over_the_defaults_and_later_overrides_over_both():
    problem = problem_of(
        {"name": "a1", "uses": {"cost": 1}},
        {"name": "a2", "mtbf": 500, "scheme": "hot"},
        {"name": "b", "repair_rate": 2},
        mission=HOURS,
        defaults={"failure_rate": 1e-5, "scheme": "cold", "mttr": 5, "uses": {"mass": 2}},
        overrides={"a*": {"units": 2}, "*2": {"units": 3, "reliability": 0.9}},
    )
    a1, a2, b = fields_of(problem).values()
    assert (a1.failure_rate, a1.scheme, a1.uses, a1.units) == (1e-5, "cold", {"cost": 1}, 2)
    assert (a2.failure_rate, a2.mtbf, a2.reliability, a2.units) == (None, None, 0.9, 3)
    assert (a2.scheme, b.mttr, b.repair_rate, b.units) == ("hot", None, 2, None)
    assert problem.modules[0].scheme is None


@pytest.mark.parametrize(
    ("pattern", "matched"),
    [
        ("ram[0]", ["ram[0]"]),
        ("ram[*]", ["ram[0]", "ram[1]"]),
        ("r?m*", ["r?m0"]),
        ("*/(own)", ["cpu/(own)"]),
        ("*a*0*", ["ram[0]", "ram0"]),
        ("a.b", ["a.b"]),
        ("a.*", ["a.b"]),
    ],
)
def test_only_the_star_is_special_in_a_pattern(pattern, matched):
    names = ["ram[0]", "ram[1]", "ram0", "r?m0", "cpu/(own)", "a.b", "axb", "RAM[0]"]
    modules = ({"name": name, "reliability": 0.9} for name in names)
    problem = problem_of(*modules, overrides={pattern: {"units": 2}})
    assert [name for name, each in fields_of(problem).items() if each.units] == matched


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"overrides": {"cpu": {"units": 1}}}, r"overrides: 'cpu': matches no .* 'cpu/\*'"),
        ({"overrides": {"cpu/ali": {}}}, "did you mean 'cpu/alu'"),
        ({"overrides": {"*": {"unit": 1}}}, r"overrides: '\*': unknown field 'unit'"),
        ({"overrides": {"*": {}, " *": {}}}, "is given twice"),
        ({"defaults": {"name": "x"}}, "defaults: unknown field 'name'"),
        ({"defaults": {"options": [{"name": "a", "voter": 20}]}}, "defaults: option 'a': voter: "),
        ({"defaults": {"dormant_ratio": 0.1}}, "defaults: dormant_ratio: has no effect"),
        ({"defaults": {"mixing": True}}, "defaults: mixing: needs options"),
        ({"overrides": {"*": {"crews": 2}}}, r"overrides: '\*': crews: has no effect"),
        ({"defaults": {"scheme": "warm"}}, r"^[^\n]*is needed[^\n]*\(and likewise for 1 more\)$"),
        ({"overrides": {"io": {"failure_rate_per": {"lut": 1}}}}, "'lut' .* did you mean 'luts'"),
        ({"max_failure_rate": "5 FIT", "target": 0.9}, "give one, not both"),
        ({"max_failure_rate": "5 FIT", "mission": None}, "max_failure_rate: needs the problem's"),
        ({"max_failure_rate": "5 FIT", "measure": "availability"}, "needs measure: reliability"),
        ({"max_failure_rate": 100}, "100 per hour is 1e\\+05 failures a mission"),
        ({"max_failure_rate": 0}, "max_failure_rate: asks for an unreliability under"),
    ],
)
def test_a_fault_is_named_by_its_place(fields, message):
    unit = {"reliability": 0.9, "uses": {"luts": 3}}
    with pytest.raises(ProblemError, match=message):
        problem_of({"name": "cpu/alu"} | unit, {"name": "io"} | unit, **{"mission": HOURS} | fields)


def test_a_default_need_not_bear_on_every_module():
    defaults = {"reliability": 0.9, "scheme": "warm", "dormant_ratio": 0.1}
    problem = problem_of({}, {"scheme": "hot"}, mission=HOURS, defaults=defaults)
    assert [each.scheme for each in allocator.evaluate(problem).modules] == ["warm", "hot"]


@pytest.mark.parametrize("dump", [{}, {"mode": "json"}, {"mode": "json", "exclude_defaults": True}])
def test_a_saved_problem_keeps_what_is_shared_and_what_is_not(dump):
    kinds = [{"name": "x", "reliability": 0.9}, {"name": "y", "reliability": 0.8}]
    problem = problem_of(
        {"mixing": False},
        {},
        {"options": [{"name": "z", "mtbf": 9000}], "mixing": False, "overhead": {"mass": 2}},
        mission=HOURS,
        defaults={"mixing": True, "options": kinds, "voter": "20 FIT", "units": {"max": 2}},
        overrides={"m1": {"rate_factor": 2}},
    )
    for again in (
        Problem.model_validate(problem.model_dump(**dump)),
        pickle.loads(pickle.dumps(problem)),
    ):
        assert [each.mixing for each in fields_of(again).values()] == [False, True, False]
        assert again.warnings == []
        assert allocator.solve(again).unreliability == allocator.solve(problem).unreliability


@pytest.mark.parametrize(
    ("fields", "warning"),
    [
        (
            {"overrides": {"m0": {"units": 1}}},
            "overrides: 'm0': units: has no effect on the option",
        ),
        ({"overrides": {"m0": {"failure_rate_per": {"ffs": 1e-9}}}}, "give the rate of luts"),
        ({"overrides": {"m0": {"failure_rate_per": {"luts": 4}}}}, "luts: 4 was read as per hour"),
        ({"overrides": {"m0": {"overhead": {"lut": 4}}}}, "'lut'; did you mean 'luts'"),
        ({"overrides": {"m0": {"voter": 2e-8}}}, "voter: 2e-08 was read as the chance"),
        ({"overrides": {"m0": {"failure_rate": None}}}, "'m0': failure_rate: is empty, which does"),
        ({"overrides": {"m0": {"rate_factor": 3, "options": [HARD]}}}, "replaces the module's 3"),
        ({"overrides": {"m0": {"rate_factor": 1, "options": [HARD], "voter": "0.1%"}}}, None),
        ({"max_failure_rate": 0.1}, "max_failure_rate: 0.1 was read as per hour"),
        ({"overrides": {"m0": {"voter": "1.500 FIT", "rate_factor": "0,5"}}}, "a decimal point"),
        ({"overrides": {"m0": {"units": 1, "options": [{"name": "plain"}]}}}, None),
        ({"overrides": {"m0": {"failure_rate_per": {"luts": 0}}}}, None),
    ],
)
def test_a_likely_slip_gets_a_warning(fields, warning):
    defaults = {"failure_rate": "5 FIT", "uses": {"luts": 3, "ffs": 0}, "options": PLAIN_OR_TMR}
    problem = problem_of({}, mission=HOURS, budgets={"luts": 99}, defaults=defaults, **fields)
    assert {warning in line for line in problem.warnings} == ({True} if warning else set())


def test_a_rate_is_the_sum_over_the_resources():
    rates = {"luts": "4 FIT", "ffs": 2e-9}
    module = {"failure_rate_per": rates, "uses": {"luts": 100, "ffs": 50, "dsps": 3}}
    assert down(module) == close(-math.expm1(-500e-9 * HOURS))
    worn = module | {"weibull": {"shape": 2, "scale": 10 * HOURS}}
    assert down(worn) == close(-math.expm1(-500e-9 * HOURS - 0.01))
    with pytest.raises(ProblemError, match="failure_rate_per: needs uses"):
        down({"failure_rate_per": rates})


def test_rate_factors_leave_the_voter_and_an_option_replaces_its_modules():
    module = {"failure_rate": 1e-4, "rate_factor": 7, "voter": "1e-6/h"}
    assert down(module, rate_factor=2) == close(-math.expm1(-1.4 - 1e-3))
    assert down(module | {"options": [HARD]}, rate_factor=2) == close(-math.expm1(-0.02 - 1e-3))
    assert down(module | {"rate_factor": 0}) == close(-math.expm1(-1e-3))


LIVES = [
    {"reliability": 0.95, "scheme": "cold", "switch": "2e-5/h"},
    {"mtbf": 9000, "scheme": "warm", "dormant_ratio": 0.3, "common_cause": 0.1, "mttr": 100},
    {"weibull": {"shape": 2.5, "scale": 4000}, "failure_rate": 2e-5, "age": 700},
    {"weibull": {"shape": 0.7, "scale": 90000}, "scheme": "cold"},
    {"erlang": {"shape": 3, "rate": 5e-4}, "age": 300},
    {"observed": {"failures": 2, "time": 90000}, "test_interval": 300},
    {"markov": CHAIN | {"rates": [["up", "worn", 1e-4], ["worn", "out", 2e-3]]}},
    {"model": lambda required, units, hours: (hours / 2e4) ** (units - required + 1)},
    {
        "mixing": True,
        "options": [
            {"name": "a", "erlang": {"shape": 2, "rate": 3e-4}},
            {"name": "b", "mtbf": 5000, "rate_factor": 3},
        ],
    },
]


@pytest.mark.parametrize("life", LIVES)
def test_the_margin_of_explain_just_meets_the_target_as_a_rate_factor(life):
    problem = problem_of(life | {"units": 2}, mission=HOURS, target=0.9)
    found = allocator.explain(problem, 0)
    stressed = allocator.load(problem, rate_factor=found.rate_factor)
    assert found.rate_factor > 1.5
    assert allocator.evaluate(stressed, found.result, 2).reliability == close(0.9, 1e-5)


def tmr_up(rate, hours, shared=0):
    alone = mpmath.exp(-rate * (1 - shared) * hours)
    return (3 * alone**2 - 2 * alone**3) * mpmath.exp(-rate * shared * hours)


@mpmath.workdps(60)
def test_tmr_that_is_scrubbed_ten_times_a_second_for_a_year():
    module = {"failure_rate": 1e-3, "required": 2, "units": 3, "test_interval": "100 ms"}
    interval, tests = mpmath.mpf(1) / 36_000, 8760 * 36_000
    up = tmr_up(mpmath.mpf("1e-3"), interval) ** tests
    assert down(module, mission="1 year") == close(1 - up)
    with_voter = up * mpmath.exp(-mpmath.mpf("1e-10") * 8760)
    assert down(module | {"voter": "0.1 FIT"}, mission="1 year") == close(1 - with_voter)


@mpmath.workdps(60)
@pytest.mark.parametrize("interval", [1 / 36_000, 50])
def test_the_availability_of_scrubbed_tmr_with_a_voter(interval):
    module = {"failure_rate": 1e-3, "required": 2, "units": 3, "test_interval": interval}
    module |= {"voter": "20 FIT", "common_cause": 0.01}
    rate, shared = mpmath.mpf("1e-3"), mpmath.mpf("0.01")
    lost = mpmath.quad(lambda t: 1 - tmr_up(rate, t, shared) * mpmath.exp(-2e-8 * t), [0, interval])
    assert down(module, measure="availability") == close(lost / interval, 1e-6)


def test_a_voter_is_repaired_like_a_unit_in_the_long_run():
    module = {"mtbf": 100, "mttr": 10, "units": 2, "crews": "all", "voter": "1e-3/h"}
    assert down(module, measure="availability") == close(1 - (1 - 1 / 121) / 1.01)


@pytest.mark.parametrize(
    ("module", "message"),
    [
        ({"mtbf": 99, "test_interval": 1, "voter": 0.99}, "give its rate, as in voter: 20 FIT"),
        ({"availability": 0.9, "voter": "1 FIT"}, "voter: needs the module's mttr or test_inter"),
        ({"mtbf": 99, "mttr": 1, "switch": "1 FIT"}, "switch together with mttr has no model"),
        ({"mtbf": 99, "mttr": 1, "voter": "1 kg"}, "voter: must be a probability, or a rate"),
    ],
)
def test_a_part_that_has_no_long_run_model_is_refused(module, message):
    with pytest.raises(ProblemError, match=message):
        down(module, measure="availability")


@pytest.mark.parametrize(("switch", "rate"), [(0, math.inf), ("2/h", 2), ("50/h", 50)])
def test_a_switch_that_cannot_last_the_mission_is_no_better_between_tests(switch, rate):
    module = {"failure_rate": 1e-3, "scheme": "cold", "units": 2, "switch": switch}
    loss = 1e-4 - math.log1p(1e-4 * math.exp(-rate * 0.1))
    assert down(module | {"test_interval": "0.1 h"}) == close(-math.expm1(-10_000 * loss))


TWO_KINDS = [{"name": "a", "mtbf": 1000}, {"name": "b", "mtbf": 1000}]


@pytest.mark.parametrize(
    ("module", "design", "mttf"),
    [
        ({"mtbf": 1000, "scheme": "cold", "switch": 0}, 2, 1000),
        ({"mtbf": 1000, "voter": "2/h"}, 2, 2 / 2.001 - 1 / 2.002),
        (
            {"options": TWO_KINDS, "mixing": True, "voter": "2/h"},
            {"mix": {"a": 1, "b": 1}},
            2 / 2.001 - 1 / 2.002,
        ),
    ],
)
def test_the_mttf_with_a_part_that_cannot_last_the_mission(module, design, mttf):
    found = allocator.evaluate(problem_of(module, mission=HOURS), {"*": design})
    assert found.mttf == close(mttf, 1e-7)


def test_a_voter_that_is_nearly_always_under_repair():
    module = {"failure_rate": 0, "mttr": 1, "voter": "2000/h"}
    assert down(module, measure="availability") == close(2000 / 2001)


def test_a_rate_of_one_is_not_a_chance_of_one():
    module = {"failure_rate": 0}
    assert down(module | {"voter": 1}, mission=1) == 0
    assert down(module | {"voter": "1/h"}, mission=1) == close(-math.expm1(-1))


def test_the_mean_failure_rate_is_a_target_and_the_advised_one_is_met():
    unit = {"failure_rate": "50000 FIT", "units": {"max": 3}, "uses": {"mass": 1}}
    problem = problem_of(unit, mission=HOURS, minimize="mass", max_failure_rate="3000 FIT")
    found = allocator.solve(problem)
    assert found.used == {"mass": 2}
    assert found.mean_failure_rate == close(-math.log1p(-(math.expm1(-0.05) ** 2)) / HOURS)
    reason = allocator.solve(allocator.load(problem, max_failure_rate="1 FIT")).reason
    advised = reason.partition(" on units is ")[2].partition("FIT")[0] + "FIT"
    assert allocator.solve(allocator.load(problem, max_failure_rate=advised)).used == {"mass": 3}


def test_no_mean_failure_rate_is_given_past_the_floats():
    problem = problem_of({"failure_rate": "1/h", "units": 1}, mission=HOURS)
    assert allocator.evaluate(problem).mean_failure_rate is None


def table(tmp_path, text, **fields):
    (path := tmp_path / "parts.csv").write_text(text.replace(" ¶ ", "\n"), encoding="utf-8")
    return allocator.load(path, mission="1000 h", **fields)


def test_a_table_may_leave_its_lives_to_the_problem(tmp_path):
    text = "Module,Area (CLBs),Max units ¶ a,10,2 ¶ b,30,2 ¶ Total,40,"
    defaults = {"failure_rate_per": {"Area": "1e-6/h"}, "overhead": {"AREA": "Area * spares / 5"}}
    problem = table(tmp_path, text, defaults=defaults)
    found = allocator.evaluate(problem, {"b": 2})
    assert problem.warnings == []
    assert found.used == {"area": 10 + 60 + 6}
    assert found.modules[0].reliability == close(math.exp(-0.01))
    with pytest.raises(ProblemError, match="no column gives a reliability"):
        table(tmp_path, text, defaults={"scheme": "cold"})


def test_an_empty_cell_takes_the_default(tmp_path):
    text = "Module,FIT,Scheme,Mass ¶ a,,,1 ¶ b,70,hot,2 ¶ c,90,warm,1"
    defaults = {"failure_rate": "5 FIT", "scheme": "cold", "dormant_ratio": 0.1}
    modules = fields_of(table(tmp_path, text, defaults=defaults)).values()
    assert [(m.failure_rate, m.scheme) for m in modules] == [
        (5e-9, "cold"),
        (7e-8, "hot"),
        (9e-8, "warm"),
    ]


def test_a_lone_name_is_not_silently_a_heading_where_it_could_be_a_module(tmp_path):
    text, defaults = "Module,FIT ¶ POWER, ¶ a,70 ¶ DATA, ¶ b,90", {"failure_rate": "5 FIT"}
    assert table(tmp_path, text).warnings == []
    assert "--row 4=module" in " ".join(table(tmp_path, text, defaults=defaults).warnings)
    assert len(table(tmp_path, text, defaults=defaults, rows={"2,4": "module"}).modules) == 4


def test_a_table_gives_rate_factors_and_the_rates_of_parts(tmp_path):
    text = "Module,FIT,Rate factor,Voter (FIT),Switch,Test interval ¶ a,1000,0.5,20,1e-7/h,100 ms"
    problem = table(tmp_path, text)
    assert problem.modules[0].test_interval == close(1 / 36_000)
    assert allocator.evaluate(problem).reliability == close(math.exp(-520e-9 * HOURS))


def test_a_subsystem_takes_the_default_life_only_if_none_of_its_parts_has_one(tmp_path):
    fields = {"by": "subsystem", "defaults": {"failure_rate_per": {"luts": 1e-6}}}
    text = "Subsystem,Name,LUTs,FIT ¶ S,a,100, ¶ S,b,30, ¶ T,c,10,4000"
    found = allocator.evaluate(table(tmp_path, text, **fields))
    assert [each.reliability for each in found.modules] == [
        close(math.exp(-x)) for x in (0.13, 4e-3)
    ]
    with pytest.raises(ProblemError, match="subsystem 'S': some of its parts have no life"):
        table(tmp_path, text.replace("30,", "30,5"), **fields)


@pytest.mark.parametrize("title", ["Upset rate", "SEU/day", "SER", "Errors", "Soft error rate"])
def test_a_column_that_may_be_the_life_is_not_silently_left_for_the_default(tmp_path, title):
    text, defaults = f"Name,{title} ¶ a,5000 ¶ b,7000", {"failure_rate": "5 FIT"}
    assert title in table(tmp_path, text, defaults=defaults).warnings[0]


def test_an_instance_with_more_than_its_parts_gets_a_warning_until_its_own_logic_has_a_row(
    tmp_path,
):
    text, defaults = "Instance,LUTs ¶ top,10000 ¶   a,6000 ¶   b,3950", {"reliability": 0.9}
    assert "its own logic needs a row" in table(tmp_path, text, defaults=defaults).warnings[0]
    problem = table(tmp_path, text + " ¶   (top),50", defaults=defaults, strict=True)
    assert [each.name for each in problem.modules] == ["a", "b", "(own)"]
