import base64
import json
import math
import subprocess
import sys

import pytest

import allocator
from allocator.service.jobs import handle
from tests.helpers import ROOT

EXAMPLE = ROOT / "examples/cooling.xml"
TREE = EXAMPLE.read_text(encoding="utf-8")
TANK, TANK_USED = '<float value="1e-4"/>', '<basic-event name="tank"/>'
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


RATE = TANK, '<exponential><parameter name="p"/><int value="1"/></exponential>'


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ([(TANK_USED, f"<not>{TANK_USED}</not>")], "gate 'no-cooling': <not> is not coherent"),
        ([("or>", "xor>")], "gate 'no-cooling': <xor> is not coherent"),
        ([(TANK_USED, '<constant value="true"/>')], "<constant> is not read"),
        ([(TANK_USED, '<house-event name="h"/>')], "house event 'h' is not read"),
        (
            [data('<define-CCF-group name="pumps"/>')],
            "CCF group 'pumps': <define-CCF-group> is not",
        ),
        ([data('<include file="more.xml"/>')], "<include> is not read"),
        ([("<opsa-mef>", '<!DOCTYPE a [<!ENTITY b "c">]><opsa-mef>')], "DOCTYPE"),
        ([("<opsa-mef>", '<!DOCTYPE a SYSTEM "a.dtd"><opsa-mef>')], "DOCTYPE"),
        ([("1e-4", "&b;")], "not valid XML: undefined entity"),
        ([("</opsa-mef>", "")], "not valid XML"),
        ([(TANK, "<lognormal-deviate/>")], "basic event 'tank': <lognormal-deviate> is not read"),
        ([(TANK, "")], "basic event 'tank': must hold one probability, not 0"),
        ([(TANK, f"0.5{TANK}")], "cannot hold the text '0.5'"),
        ([("1e-4", "1,5")], "value: must be a number"),
        ([("1e-4", "1.5")], "module 'tank': unreliability"),
        ([('min="2"', 'min="4"')], "min: must be from 1 to 3"),
        ([('min="2"', 'min="2" max="2"')], "unknown attribute 'max'"),
        ([('<gate name="train-b"/>', '<gate name="train-a"/>')], "has an input twice"),
        ([('<gate name="train-b"/>', "")], "found 2: 'no-cooling', 'train-b'"),
        ([('<gate name="train-b"/>', '<gate name="trainb"/>')], "no gate 'trainb'; did you mean"),
        ([(TANK_USED, '<basic-event name="vat"/>')], "basic event 'vat' is not defined"),
        ([(TANK_USED, '<gate name="tank"/>')], "'tank' is a basic-event, not a gate"),
        ([('<basic-event name="pump-a"/>', '<gate name="train-a"/>')], "cannot contain itself"),
        ([data('<define-basic-event name="tank"/>')], "also defined in line"),
        ([RATE, data(f'<define-parameter name="p" unit="fit">{TANK}</define-parameter>')], "'fit'"),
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


def test_the_command_lists_cut_sets():
    command = [sys.executable, "-m", "allocator", "cut-sets", EXAMPLE, "--order", "1", "--json"]
    ran = subprocess.run(command, cwd=ROOT, capture_output=True, check=True)
    assert json.loads(ran.stdout)["cut_sets"] == CUTS[:2]
