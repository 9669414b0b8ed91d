import base64
import json
import math
import subprocess
import sys
from itertools import product

import numpy as np
import pytest
from scipy.linalg import expm

import allocator
from allocator.service.jobs import handle
from tests.helpers import ROOT

EXAMPLE = ROOT / "examples/cooling.xml"
TREE = EXAMPLE.read_text(encoding="utf-8")
TANK, TANK_USED = '<float value="1e-4"/>', '<basic-event name="tank"/>'
MISSION = "<system-mission-time/>"
CUTS = [
    ["tank"],
    ["grid"],
    ["pump-a", "pump-b"],
    ["pump-a", "diesel-pump"],
    ["pump-b", "diesel-pump"],
]


def by_formula(tank=1e-4):
    two_pumps = 0.01**2 + 2 * 0.01 * 0.99 * 0.05
    return pytest.approx(1 - (1 - tank) * 0.998 * (1 - two_pumps), rel=1e-9)


@pytest.fixture
def load(tmp_path):
    def load(*changes, encoding="utf-8", overrides=None):
        text = TREE
        for old, new in changes:
            assert old in text
            text = text.replace(old, new)
        (tmp_path / "tree.xml").write_text(text, encoding=encoding)
        return allocator.load(tmp_path / "tree.xml", **overrides or {})

    return load


def data(text):
    return "<model-data>", f"<model-data>{text}"


def call(tag, *arguments):
    """An element around these, in which a number stands for a float."""
    texts = (each if isinstance(each, str) else f'<float value="{each}"/>' for each in arguments)
    return f"<{tag}>{''.join(texts)}</{tag.split()[0]}>"


def define(kind, name, *content, **attributes):
    said = "".join(f' {key}="{value}"' for key, value in attributes.items())
    return call(f'define-{kind} name="{name}"{said}', *content)


def events(*names):
    return "".join(f'<event name="{name}"/>' for name in names)


def tree(top, *definitions):
    return define("fault-tree", "t", define("gate", "top", top), *definitions)


def basic(**chances):
    return "".join(define("basic-event", name, chance) for name, chance in chances.items())


def top_event(problem):
    return pytest.approx(allocator.evaluate(problem).unreliability, rel=1e-9, abs=0)


@pytest.fixture
def write(tmp_path):
    def write(*content, name="tree.xml"):
        (path := tmp_path / name).parent.mkdir(exist_ok=True)
        path.write_text("<!DOCTYPE opsa-mef>" + call("opsa-mef", *content))
        return path

    return write


@pytest.mark.parametrize("solver", ["auto", "dp", "milp"])
def test_a_tree_is_solved(solver):
    result = allocator.solve(EXAMPLE, solver)
    assert (result.status, result.unreliability) == ("optimal", by_formula())
    assert allocator.solve(allocator.load(EXAMPLE, target=0.9999), solver).status == "infeasible"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252", "shift_jis"])
def test_the_declared_encoding_is_followed(load, encoding):
    name = "水槽" if encoding == "shift_jis" else "réservoir"
    problem = load(("UTF-8", encoding), ("tank", name), encoding=encoding)
    assert problem.modules[0].name == name


def test_labels_plain_events_and_unused_events_change_nothing(load):
    notes = []
    problem = load(
        (TANK_USED, '<event name="tank"/>'),
        (
            TANK,
            f'<label>Leak</label><attributes><attribute name="a" value="b"/></attributes>{TANK}',
        ),
        data('<define-basic-event name="spare"><float value="0.5"/></define-basic-event>'),
        overrides={"on_note": notes.append},
    )
    assert allocator.evaluate(problem).unreliability == by_formula()
    assert "'spare'" in notes[0]


@pytest.mark.parametrize("time", ["<system-mission-time/>", '<int value="500"/>'])
def test_an_exponential_of_a_parameter(load, time):
    problem = load(
        (TANK, f'<exponential><parameter name="rate"/>{time}</exponential>'),
        data(
            '<define-parameter name="rate" unit="hours-1"><float value="2e-5"/></define-parameter>'
        ),
        overrides={"mission": 500},
    )
    assert allocator.evaluate(problem).unreliability == by_formula(1 - math.exp(-0.01))


def test_an_event_that_cannot_happen(load):
    assert allocator.evaluate(load((TANK, '<float value="0"/>'))).unreliability == by_formula(0)


def house(name, state):
    return define("house-event", name, f'<constant value="{str(state).lower()}"/>')


@pytest.mark.parametrize("least", [1, 2, 3, 4])
@pytest.mark.parametrize("states", list(product([False, True], repeat=2)))
def test_house_events_agree_with_a_truth_table(write, least, states):
    vote = define("gate", "vote", call(f'atleast min="{least}"', events("a", "b", "h", "k")))
    bypass = call("and", call("not", events("h")), events("c"), '<constant value="true"/>')
    path = write(
        tree(call("or", events("vote"), bypass), vote, *map(house, "hk", states)),
        basic(a=0.1, b=0.2, c=0.3),
    )
    expected = sum(
        math.prod(q if down else 1 - q for q, down in zip((0.1, 0.2, 0.3), (a, b, c), strict=True))
        for a, b, c in product([0, 1], repeat=3)
        if a + b + sum(states) >= least or (c and not states[0])
    )
    assert top_event(path) == expected


@pytest.mark.parametrize(("gate", "state"), [("or", True), ("and", False)])
def test_a_constant_top_event_gets_a_warning(write, gate, state):
    path = write(tree(call(gate, events("a", "h")), house("h", state), basic(a=0.1)))
    assert top_event(path) == state
    assert "gate 'top': house events or constants make" in allocator.load(path).warnings[0]
    with pytest.raises(allocator.ProblemError, match="no module has any effect"):
        allocator.load(path, modules=[{"name": "a", "reliability": 0.9}])


def test_an_own_module_that_is_switched_off_is_not_put_in_series(write):
    off = call("and", events("b", "h"))
    path = write(tree(call("or", events("a"), off), define("house-event", "h")))
    modules = [{"name": name, "unreliability": 0.1, "units": 1} for name in "ab"]
    for own in (modules, modules[:1]):
        assert top_event({"modules": own, "structure": path}) == 0.1
        assert allocator.cut_sets({"modules": own, "structure": path}) == [("a",)]


def test_a_certain_event(write):
    assert top_event(write(tree(call("and", events(*"ab")), basic(a=1, b=0.2)))) == 0.2


def two_of_three(distribution, beta=0.1, level=3):
    members = call("members", *(f'<basic-event name="{name}"/>' for name in "abc"))
    parts = members, call("distribution", distribution), call(f'factor level="{level}"', beta)
    group = define("CCF-group", "g", *parts, model="beta-factor")
    return tree(call('atleast min="2"', events(*"abc"))), group


def two_of_three_fail(total, beta=0.1):
    alone, common = (1 - beta) * total, beta * total
    return common + (1 - common) * (3 * alone**2 - 2 * alone**3)


@pytest.mark.parametrize("beta", [0, 0.1, 1])
def test_a_beta_factor_group_follows_the_mission(write, beta):
    assert top_event(write(*two_of_three(0.03, beta))) == two_of_three_fail(0.03, beta)
    path = write(*two_of_three(call("exponential", 1e-4, MISSION), beta))
    problem = allocator.load(allocator.load(path, mission="1 h", strict=True), mission=5000)
    assert top_event(problem) == two_of_three_fail(1 - math.exp(-0.5), beta)


def test_the_events_of_a_tree_give_no_availability(write):
    path = write(*two_of_three(call("exponential", 1e-4, MISSION)))
    with pytest.raises(allocator.ProblemError, match="for availability, define the modules"):
        allocator.load(path, measure="availability")


def test_a_beta_factor_is_for_all_the_members(write):
    with pytest.raises(allocator.ProblemError, match="CCF group 'g': level: must be 3"):
        allocator.load(write(*two_of_three(0.03, level=2)))


def test_own_modules_cannot_leave_out_a_common_cause(write):
    path = write(*two_of_three(0.5))
    modules = [{"name": name, "unreliability": 0.027, "units": 1} for name in "abc"]
    with pytest.raises(allocator.ProblemError, match=r"add a module named 'g \(common cause\)'"):
        allocator.load(path, modules=modules)
    modules.append({"name": "g (common cause)", "unreliability": 0.003, "units": 1})
    assert top_event(allocator.load(path, modules=modules)) == two_of_three_fail(0.03)


@pytest.mark.parametrize(
    ("expression", "chance"),
    [
        (call("sub", 1, call("mul", 0.5, call("add", 0.2, 0.4)), 0.1), 0.6),
        (call("div", call("pow", 2, 3), 10, call("sqrt", 4)), 0.4),
        (call("mean", call("min", 0.1, 0.2), call("max", 0.3, 0.5)), 0.3),
        (call("div", call("mod", 7, 4), call("ceil", "<pi/>")), 0.75),
        (call("ite", call("df", 0, 0), call("div", 1, 0), 0.2), 0.2),
        (
            call("switch", call("case", '<bool value="false"/>', 0.1), call("case", 1, 0.2), 0.3),
            0.2,
        ),
        (call("uniform-deviate", 0.1, 0.3), 0.2),
        (call("normal-deviate", 0.1, 0.01), 0.1),
        (call("lognormal-deviate", 0.02, 3, 0.95), 0.02),
        (call("lognormal-deviate", -5, 2), math.exp(-3)),
        (call("gamma-deviate", 3, 0.01), 0.03),
        (call("beta-deviate", 1, 9), 0.1),
        (call("exponential", 1e-30, 2), 2e-30),
        (call("exponential", 1e-4, MISSION), 1 - math.exp(-0.1)),
        (call("GLM", 0, 1e-4, 0, MISSION), 1 - math.exp(-0.1)),
        (call("Weibull", 2000, 2, 0, MISSION), 1 - math.exp(-0.25)),
    ],
)
def test_an_expression_that_holds_at_any_mission(write, expression, chance):
    path = write(tree(events("a"), basic(a=expression)))
    problem = allocator.load(path, mission="7 h", strict=True)
    assert top_event(allocator.load(problem, mission=1000)) == chance


def down_after_tests(rate, repair, waits):
    """By the chain of the states up, failed unseen and under repair, with a test between waits."""
    chain = np.array([[-rate, rate, 0], [0, 0, 0], [repair, 0, -repair]])
    state = np.array([1.0, 0, 0])
    for hours in waits:
        state = np.array([state[0], 0, state[1] + state[2]]) @ expm(chain * hours)
    return state[1:].sum()


@pytest.mark.parametrize(
    ("expression", "chance"),
    [
        (call("GLM", 0.02, 1e-3, 3e-3, MISSION), 0.25 - 0.23 * math.exp(-4)),
        (call("Weibull", 1000, 2, 500, MISSION), 1 - math.exp(-0.25)),
        (call("sub", 1, call("exp", call("mul", -1e-4, MISSION))), 1 - math.exp(-0.1)),
        (call("exponential", 1e-4, call("div", MISSION, 2)), 1 - math.exp(-0.05)),
        (call("ite", call("gt", MISSION, 500), 0.2, 0.1), 0.2),
        (call("periodic-test", 1e-4, 300, 50, MISSION), 1 - math.exp(-0.005)),
        *(
            (
                call("periodic-test", 1e-3, repair, 300, 20, MISSION),
                down_after_tests(1e-3, repair, [20, 300, 300, 300, 80]),
            )
            for repair in (0, 1e-3, 0.02)
        ),
    ],
)
def test_an_event_that_is_fixed_at_one_mission_refuses_another(write, expression, chance):
    problem = allocator.load(write(tree(events("a"), basic(a=expression))), mission=1000)
    assert top_event(allocator.load(problem, target=0.5)) == chance
    assert "'a' were fixed at their probabilities at 1000 h" in problem.warnings[0]
    with pytest.raises(allocator.ProblemError, match="read the fault tree again"):
        allocator.load(problem, mission=2000)
    with pytest.raises(allocator.ProblemError, match="read the fault tree again"):
        allocator.sweep(problem, {"mission": [1000, 2000]})


P = '<parameter name="p"/>'


@pytest.mark.parametrize(
    ("unit", "value", "expression", "failures", "warning"),
    [
        ("fit", 500, call("exponential", P, MISSION), 5e-4, "converted to hours-1"),
        ("years-1", 0.876, call("exponential", P, MISSION), 0.1, "converted to hours-1"),
        ("years", 2, call("exponential", 1e-5, P), 0.1752, "converted to hours"),
        ("fit", 500, call("exponential", call("mul", P, 1e-9), 1000), 5e-4, "as it stands"),
    ],
)
def test_a_unit_other_than_hours_gets_a_warning(write, unit, value, expression, failures, warning):
    parameter = define("parameter", "p", value, unit=unit)
    problem = allocator.load(write(tree(events("a"), basic(a=expression), parameter)), mission=1000)
    assert top_event(problem) == 1 - math.exp(-failures)
    assert warning in problem.warnings[0]


def test_a_histogram_is_warned_of_with_both_of_its_readings(write):
    histogram = call("histogram", 0, call("bin", 0.2, 3), call("bin", 0.4, 1))
    problem = allocator.load(write(tree(events("a"), basic(a=histogram))))
    assert top_event(problem) == 0.75 * 0.1 + 0.25 * 0.3
    assert "formula gives 2;" in problem.warnings[0]


def train(name, chance):
    pump = basic(pump=P), define("parameter", "p", chance)
    fails = define("gate", "fails", call("or", events("pump", "power")))
    return define("component", name, fails, *pump, role="private")


def test_private_names_are_told_apart_by_their_paths(write):
    top = call("and", events("A.fails", "t.B.fails", "pump"))
    path = write(tree(top, train("A", 0.1), train("B", 0.2)), basic(power=0.01, pump=0.5))
    assert top_event(path) == 0.5 * (0.01 + 0.99 * 0.1 * 0.2)
    assert allocator.cut_sets(path, order=3)[1] == ("t.A.pump", "t.B.pump", "pump")


def test_a_private_name_is_not_seen_from_outside_its_component(write):
    with pytest.raises(allocator.ProblemError, match=r"'fails' is private; write 't\.A\.fails'"):
        allocator.load(write(tree(events("fails"), train("A", 0.1))))


BOTH = tree(call("and", events(*"ab")))
XINCLUDE = '<xi:include xmlns:xi="http://www.w3.org/2001/XInclude" href="data/{}"/>'


@pytest.mark.parametrize(
    "include",
    [
        '<include file="data/a.xml"/>',
        XINCLUDE.format("a.xml"),
        XINCLUDE.format('a.xml" xpointer="xpointer(/opsa-mef/*)'),
    ],
)
def test_an_include_is_relative_to_its_own_file(write, include):
    write(call("model-data", basic(a=0.1)), '<include file="b.xml"/>', name="data/a.xml")
    write(call("model-data", basic(b=0.2)), name="data/b.xml")
    assert top_event(write(BOTH, include)) == 0.02


@pytest.mark.parametrize("fields", [("modules", "structure"), ("structure", "modules")])
def test_a_problem_file_joins_the_logic_and_the_data(write, tmp_path, fields):
    write(BOTH, define("parameter", "p", 0.2), name="logic.xml")
    write(call("model-data", basic(a=0.1, b=P)), name="data.xml")
    (tmp_path / "plant.yaml").write_text("{}: data.xml\n{}: logic.xml".format(*fields))
    assert top_event(tmp_path / "plant.yaml") == 0.02
    write(basic(a=0.1, b=2), name="data.xml")
    with pytest.raises(allocator.ProblemError, match=r"data\.xml: line 1: basic event 'b'"):
        allocator.load(tmp_path / "plant.yaml")


@pytest.mark.parametrize(
    ("include", "message"),
    [
        ('<include file="../outside.xml"/>', "leads out of the tree's folder"),
        ('<include file="{folder}/outside.xml"/>', "leads out of the tree's folder"),
        ('<include file="link.xml"/>', "leads out of the tree's folder"),
        ('<include file="circle.xml"/>', "makes a circle"),
        ('<include file="."/>', "there is no file"),
        ('<include file="empty.xml"/>' * 1001, "limit of 1,000 includes"),
        ('<include file="large.xml"/>' * 33, "limit of 32 MB"),
        ('<include file="entity.xml"/>', r"entity\.xml: line 1: a DOCTYPE with entities"),
        ('<xi:include href="empty.xml" parse="text"/>', "parse: must be xml"),
        ('<xi:include href="empty.xml" xpointer="id(a)"/>', "must be a path of tags"),
    ],
    ids=lambda text: text[:40],
)
def test_includes_are_confined_and_bounded(write, tmp_path, include, message):
    write(name="in/empty.xml")
    write(call("label", "x" * 2**20), name="in/large.xml")
    write('<include file="tree.xml"/>', name="in/circle.xml")
    (tmp_path / "in/link.xml").symlink_to(write(basic(a=0.1, b=0.2), name="outside.xml"))
    (tmp_path / "in/entity.xml").write_text('<!DOCTYPE a [<!ENTITY b "c">]><opsa-mef/>')
    with pytest.raises(allocator.ProblemError, match=message):
        allocator.load(write(BOTH, include.format(folder=tmp_path), name="in/tree.xml"))


@pytest.mark.parametrize("link", [lambda each: each, lambda each: call("or", each)])
def test_a_long_chain_of_gates_is_refused(write, link):
    gates = (define("gate", f"g{n}", link(events(f"g{n + 1}"))) for n in range(2000))
    with pytest.raises(allocator.ProblemError, match="nested deeper than the limit"):
        allocator.load(write(tree(events("g0"), *gates)))


RATE = TANK, '<exponential><parameter name="p"/><int value="1"/></exponential>'


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ([(TANK_USED, f"<not>{TANK_USED}</not>")], "gate 'no-cooling': <not> is not coherent"),
        ([("or>", "xor>")], "gate 'no-cooling': <xor> is not coherent"),
        ([(TANK_USED, '<constant value="yes"/>')], "value: must be true or false"),
        ([(TANK_USED, '<house-event name="h"/>')], "there is no house-event 'h'"),
        ([data('<define-event-tree name="e"/>')], "event tree 'e': <define-event-tree> is not"),
        ([data('<define-substitution name="s"/>')], "<define-substitution> is not read"),
        ([data('<define-CCF-group name="g" model="MGL"/>')], "'g': the model 'MGL' is not read"),
        ([data('<include file="more.xml"/>')], "there is no file .*more.xml"),
        ([("<opsa-mef>", '<!DOCTYPE a [<!ENTITY b "c">]><opsa-mef>')], "DOCTYPE"),
        ([("<opsa-mef>", '<!DOCTYPE a SYSTEM "a.dtd"><opsa-mef>')], "DOCTYPE"),
        ([("1e-4", "&b;")], "not valid XML: undefined entity"),
        ([("</opsa-mef>", "")], "not valid XML"),
        ([(TANK, "<extern-function/>")], "basic event 'tank': <extern-function> is not read"),
        ([(TANK, "<lognormal-deviate/>")], "is read with 2 or 3 arguments, not 0"),
        ([(TANK, call("periodic-test", *[1] * 11))], "is read with 4 or 5 arguments, not 11"),
        ([(TANK, call("div", 1, 0))], "<div> has no finite value"),
        ([(TANK, call("log", -1))], "<log> has no finite value"),
        ([(TANK, call("mod", 0.5, 1))], "must be a whole number, not 0.5"),
        ([(TANK, call("exponential", -1, -1))], "must be a rate, 0 or more, not -1"),
        ([(TANK, call('mul by="2"', 0.1))], "unknown attribute 'by'"),
        ([(TANK, call("ite", 1, 0.1))], "<ite> takes conditions with their values"),
        ([(TANK, call("histogram", 1, call("bin", 0.5, 1)))], "must rise"),
        ([(TANK, call("exponential", call("lognormal-deviate", 1e-5, 3), 1))], "and a level"),
        ([(TANK, call("GLM", 0, 1e-4, 0.1, MISSION))], "'tank': depends on the mission"),
        ([(TANK, "")], "basic event 'tank': must hold one probability, not 0"),
        ([(TANK, f"0.5{TANK}")], "cannot hold the text '0.5'"),
        ([("1e-4", "1,5")], "value: must be a number"),
        ([("1e-4", "1.5")], "basic event 'tank': must be a probability, from 0 to 1, not 1.5"),
        ([('min="2"', 'min="4"')], "min: must be from 1 to 3"),
        ([('min="2"', 'min="2" max="2"')], "unknown attribute 'max'"),
        ([('<gate name="train-b"/>', '<gate name="train-a"/>')], "has an input twice"),
        ([('<gate name="train-b"/>', "")], "found 2: 'no-cooling', 'train-b'"),
        ([('<gate name="train-b"/>', '<gate name="trainb"/>')], "no gate 'trainb'; did you mean"),
        ([(TANK_USED, '<basic-event name="vat"/>')], "basic event 'vat' is not defined"),
        ([(TANK_USED, '<gate name="tank"/>')], "'tank' is a basic-event, not a gate"),
        ([('<basic-event name="pump-a"/>', '<gate name="train-a"/>')], "cannot contain itself"),
        ([data('<define-basic-event name="tank"/>')], "also defined in line"),
        (
            [RATE, data(f'<define-parameter name="p" unit="hours">{TANK}</define-parameter>')],
            "'hours'",
        ),
        (
            [RATE, data('<define-parameter name="p"><parameter name="p"/></define-parameter>')],
            "circle",
        ),
    ],
)
def test_what_is_not_read_is_refused(load, changes, message):
    with pytest.raises(allocator.ProblemError, match=message):
        load(*changes)


def test_a_problem_file_takes_the_logic_from_beside_itself(tmp_path):
    (tmp_path / "logic.xml").write_text(TREE.replace(TANK, "<lognormal-deviate/>"))
    chances = {"tank": 0.1, "grid": 0.002, "pump-a": 0.01, "pump-b": 0.01, "diesel-pump": 0.05}
    modules = [{"name": n, "unreliability": q, "uses": {"mass": 1}} for n, q in chances.items()]
    problem = {"modules": modules, "structure": "logic.xml", "budgets": {"mass": 6}}
    (tmp_path / "plant.json").write_text(json.dumps(problem))
    assert allocator.solve(tmp_path / "plant.json").unreliability == by_formula(0.1**2)


def test_a_module_may_have_the_name_of_a_tree():
    problem = {"modules": [{"name": "a.xml", "reliability": 0.9, "units": 1}], "structure": "a.xml"}
    assert allocator.cut_sets(problem) == [("a.xml",)]


def post(route, **body):
    return handle(route, json.dumps(body).encode(), 10).body.decode()


def test_the_service_reads_an_upload_but_opens_no_file():
    upload = post("/page/read", name="a.xml", content=base64.b64encode(TREE.encode()).decode())
    problem = json.loads(upload)["problem"]
    assert json.loads(post("/v1/cut-sets", problem=problem))["cut_sets"] == CUTS
    named = {"modules": problem["modules"], "structure": str(EXAMPLE)}
    assert "only allocator.load" in post("/v1/cut-sets", problem=named)


def test_an_upload_includes_no_file(write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(basic(a=0.1, b=0.2), name="data.xml")
    path = write(BOTH, '<include file="data.xml"/>')
    reply = post("/page/read", name=str(path), content=base64.b64encode(path.read_bytes()).decode())
    assert "is read only when allocator.load" in reply
    named = {"modules": "data.xml", "structure": "tree.xml"}
    assert "only allocator.load" in post("/v1/cut-sets", problem=named)


def test_the_command_lists_cut_sets():
    command = [sys.executable, "-m", "allocator", "cut-sets", EXAMPLE, "--order", "1", "--json"]
    ran = subprocess.run(command, cwd=ROOT, capture_output=True, check=True)
    assert json.loads(ran.stdout)["cut_sets"] == CUTS[:2]
