"""The page, in a headless browser."""

import itertools
import json
import math
import os
import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

import allocator
from problems.readers.files import read
from tests.helpers import EXAMPLES, close, example, hard_data
from tests.server import is_alive, running, wait_until

BROWSER = next(
    filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
)
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
PASTE = """(input, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    input.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true}));
}"""
# One spare of each makes 0.9 × 0.8 into 0.99 × 0.96, for 2 + 1.2 kg.
PAIR = {
    "minimize": "mass",
    "target": 0.95,
    "resource_units": {"mass": "kg"},
    "modules": [
        {"name": "pump", "reliability": 0.9, "uses": {"mass": 2}},
        {"name": "valve", "reliability": 0.8, "uses": {"mass": 1.2}},
    ],
}

pytestmark = pytest.mark.skipif(
    not BROWSER and not os.environ.get("CI"), reason="no Chromium on the PATH"
)
expect.set_options(timeout=20_000)


class Workbench:
    """What a user does on the page."""

    def __init__(self, page):
        self.page = page

    def field(self, label):
        return self.page.get_by_label(label, exact=True)

    def type(self, label, text):
        self.field(label).fill(text)
        self.field(label).blur()

    def empty(self, label):
        self.field(label).click()
        self.keys("Control+a", "Backspace")

    def keys(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)

    def type_on(self, text):
        """Key by key, wherever the cursor is."""
        self.page.keyboard.type(text)

    def retype(self, label, text):
        self.empty(label)
        self.type_on(text)
        expect(self.field(label)).to_be_focused()

    def choose(self, label, text):
        self.field(label).select_option(label=text)

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def press(self, name):
        self.button(name).click()

    def says(self, selector, text):
        expect(self.page.locator(selector)).to_contain_text(text)

    def open(self, problem):
        file = {"name": "p.json", "mimeType": "text/plain", "buffer": json.dumps(problem).encode()}
        self.field("Open a file").set_input_files(file)
        self.says("#notice", "Opened p.json")

    def paste_table(self, *rows):
        self.press("Paste a table")
        self.field("Cells from a spreadsheet, with their header row").fill("\n".join(rows))

    def paste_into(self, label, *rows):
        self.field(label).evaluate(PASTE, "\r\n".join(rows) + "\r\n")

    def group(self, kind, *names):
        for name in names:
            self.field(f"Select {name}").check()
        self.press(kind)

    def solve(self):
        with self.page.expect_response(re.compile("page/overview")):
            self.press("Solve")
        expect(self.page.locator("#job")).to_be_empty()

    def row(self, table, title):
        header = self.page.get_by_role("rowheader", name=title, exact=True)
        return self.page.locator(f"{table} tr", has=header).locator("td")

    def download(self, what):
        with self.page.expect_download() as download:
            self.press(f"Download the {what}")
        return download.value.path().read_text(encoding="utf-8")

    def problem(self):
        return json.loads(self.download("problem"))

    def has(self, problem):
        """That is what is saved, and what is solved."""
        assert as_text(self.problem()) == as_text(problem)
        with self.page.expect_request(re.compile("page/overview")) as solving:
            self.solve()
        assert as_text(solving.value.post_data_json["problem"]) == as_text(problem)

    def totals(self, title, figure):
        expect(self.row("#totals", title).nth(1)).to_have_text(figure)


@pytest.fixture(scope="module")
def server():
    with running("--workers", 1) as server:
        yield server


@pytest.fixture(scope="module")
def tab(server):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=BROWSER, args=QUIET)
        page = browser.new_page(viewport={"width": 1600, "height": 1000})
        page.goto(server.url)
        yield page


@pytest.fixture
def user(server, tab):
    faults = []

    def note_outside_request(asked):
        if not asked.url.startswith((server.url, "blob:")):
            faults.append(asked.url)

    def note_error(error):
        faults.append(error)

    tab.on("pageerror", note_error)
    tab.on("request", note_outside_request)
    tab.evaluate("localStorage.clear(); sessionStorage.clear()")
    tab.reload()
    yield Workbench(tab)
    tab.remove_listener("pageerror", note_error)
    tab.remove_listener("request", note_outside_request)
    assert not faults


def as_text(data):
    """As the page holds it: numbers are the text that was typed."""
    return json.loads(json.dumps(data), parse_float=str, parse_int=str)


def test_from_paste_to_download(user):
    rows = [f"{m.name}\t{m.reliability}\t{m.uses['area']:g}" for m in example("spacewire").modules]
    rows = [row.replace("control", "<i>control") for row in rows]
    user.paste_table("Module\tReliability\tArea (CLBs)", *rows)
    expect(user.field("Resource in Area (CLBs)")).to_have_value("area")
    user.press(f"Import {len(rows)} modules")
    user.choose("Objective", "least area")
    target = user.field("Target reliability")
    target.fill("95")
    target.press("Enter")
    expect(target).to_have_accessible_description("target: must be between 0 and 1, not '95'")
    expect(target).to_have_value("95")
    expect(target).to_be_focused()

    target.fill("0.95")
    target.press("Enter")
    user.says("#greedy", re.compile("needs area 151.*this saves 6.*Greedy is the rule of thumb"))
    expect(user.row("#totals", "area (CLBs)")).to_have_text(["87", "145"])
    for place in ("#design", "#picture"):
        user.says(place, "<i>control")
    assert allocator.solve(user.problem()).used == {"area": 145}
    assert "&lt;i&gt;control" in user.download("report")


def test_every_example_is_solved_and_loses_nothing(user):
    for path in sorted(EXAMPLES.glob("*.yaml")):
        problem = read(path)
        user.choose("An example", problem["name"])
        user.solve()
        user.says("#verdict.good", "Optimal")
        if isinstance(problem["modules"], str):  # the page holds its report's modules
            assert allocator.load(user.problem()) == allocator.load(path)
        else:
            assert user.problem() == problem


def test_pasting_keeps_the_structure_and_all_else(user):
    strings = as_text(read(EXAMPLES / "two-strings.yaml"))
    strings |= {"measure": "reliability", "resource_units": {"mass": "kg"}, "later": [{"a": "1"}]}
    user.open(strings)
    rows = [f"{m['name']}\t{m['failure_rate']}\t{m['uses']['mass']}" for m in strings["modules"]]
    for mode in ("Update the modules by name", "Replace all modules"):
        user.paste_into("name of receiver A", "Module\tFailure rate\tMass", *rows)
        user.page.get_by_label(mode).check()
        user.press("Import 6 modules")
        user.says("#notice", "The structure is kept.")
        assert as_text(user.problem()) == strings
    user.press("Remove later")
    user.solve()
    expect(user.row("#totals", "mass (kg)").last).to_have_text("19")


def test_the_import_step_takes_changes_and_says_what_goes(user):
    user.open(PAIR | {"structure": {"parallel": ["pump", "valve"]}})
    user.paste_table("Module\tMTBF\tMass (g)\tQty", "pump\t12\t2500\t3", "fan\t7\t400\t2")
    expect(user.field("Read Qty as")).to_have_value("quantity")
    user.choose("Read Qty as", "units.max")
    expect(user.button("Import 2 modules")).to_be_enabled()
    user.type("Unit of MTBF", "years")
    user.says("#import", "mass was converted from g to kg")
    user.says("#import", "Keeps valve. Drops the reliability of pump.")
    user.says("#import", re.compile("Removes valve.*but names valve, which will be missing"))
    user.press("Import 2 modules")
    pump, _, fan = user.problem()["modules"]
    assert pump == {"name": "pump", "mtbf": "12 years", "uses": {"mass": 2.5}, "units": {"max": 3}}
    assert fan["uses"] == {"mass": 0.4}


def test_a_column_can_be_said_to_be_a_lines_total(user):
    user.paste_table("Module\tQty\tFailure rate (FIT)\tMass (kg)", "pump\t4\t200\t6")
    for title in ("Failure rate (FIT)", "Mass (kg)"):
        expect(user.button("Import 1 module")).to_be_enabled()
        user.choose(f"{title} is for", "the line")
    user.press("Import 1 module")
    pump = {"name": "pump", "required": 4, "failure_rate": "50 FIT", "uses": {"mass": 1.5}}
    assert user.problem() == {"modules": [pump], "resource_units": {"mass": "kg"}}


def test_a_doubt_about_a_row_or_a_column_is_settled_by_its_buttons(user):
    rows = "lane\t42\t2", "clock\t17\t3", "buffer\t65\t1", "System (16 lanes)\t754\t1"
    user.paste_table("Block\tFIT\tO'Neil's", *rows)
    expect(user.button("Import 3 modules")).to_be_enabled()
    user.press("row 5: module")
    expect(user.button("Import 4 modules")).to_be_enabled()
    user.press("“O'Neil's” read as “required”")
    expect(user.page.locator("#import .warning")).to_have_count(0)
    user.press("Import 4 modules")
    assert [each["required"] for each in user.problem()["modules"]] == [2, 3, 1, 1]


def test_a_tables_warnings_stand_beside_the_result_and_reach_the_report_with_its_notes(user):
    rows = "pump\t0.9\t2\t2\tAcme", "fan\t0.8\t3\t3\tBreeze"
    user.paste_table("Module\tReliability\tUnits fitted\tXq\tSupplier", *rows)
    user.says("#import .warning", "“Xq” read as")
    user.press("Import 2 modules")
    user.page.reload()
    user.solve()
    user.says("#warnings", "Xq")
    user.says("#verdict.unsure", "Check the warnings")
    user.press("I have checked it")
    user.says("#verdict.good", "Optimal")
    user.type("name of fan", "blower")
    report = user.download("report")
    assert re.search("Warning:.*Xq.*marked as checked", report)
    assert re.search(">pump<.*>Acme<.*\n.*>blower<.*>Breeze<", report)
    assert "Acme" not in user.download("problem")
    user.says("#notice", "in the report: Supplier, the table's warnings")


def test_a_table_keeps_its_text_and_faults_are_shown_at_their_cells(user):
    user.field("Open a file").set_input_files(EXAMPLES / "parts.csv")
    user.press("Import 5 modules")
    expect(user.field("life of Computer")).to_have_value("1500 FIT")
    user.type("Budget for mass", "14")
    user.solve()
    expect(user.field("Mission")).to_be_focused()
    user.type("Mission", "5 years")
    user.type("mass of Radio", "-1")
    user.type("Search the modules", "wheel")
    expect(user.field("mass of Radio")).to_have_count(0)
    user.solve()
    expect(user.field("mass of Radio")).to_be_focused()
    expect(user.field("mass of Radio")).to_have_accessible_description(
        re.compile("not be negative")
    )
    user.field("mass of Radio").fill("1.1")
    user.page.keyboard.press("ArrowDown")
    expect(user.field("mass of Star tracker")).to_be_focused()
    user.page.keyboard.press("Control+Enter")
    expect(user.row("#totals", "mass (kg)").last).to_have_text("≤ 14 (98.6% used)")
    expect(user.page.locator(".fault")).to_have_count(0)


def test_the_work_its_result_and_its_undo_outlast_a_reload(user):
    user.open(PAIR)
    user.field("Mission").press_sequentially("5 years")
    user.solve()
    user.page.reload()
    user.says("#verdict.good", "Add these 2 spares")
    expect(user.page.locator(".stale")).to_have_count(0)
    user.field("Select valve").check()
    user.press("Remove")
    user.says("#notice", "Removed valve.")
    user.page.reload()
    user.says("#result", "from before your last change")
    expect(user.field("Mission")).to_have_value("5 years")
    expect(user.field("name of valve")).to_have_count(0)
    user.press("Undo")
    user.page.keyboard.press("Control+z")
    assert user.problem() == as_text(PAIR)
    user.press("Redo")
    expect(user.field("Mission")).to_have_value("5 years")


def test_names_are_followed_wherever_they_stand(user):
    network = {"edges": [["source", "pump"], ["pump", "sink", "valve"]]}
    line = {"line": {"series": ["pump", "valve"]}}
    user.open(
        PAIR
        | {"budgets": {"mass": 9}, "structure": {"parallel": [network, "line"]}, "blocks": line}
    )
    user.type("name of pump", "valve")
    user.says("#notice", "The name valve is taken")
    expect(user.field("name of pump")).to_have_value("pump")
    before = user.download("problem")
    user.type("name of pump", "__proto__")
    user.type("Name of the resource mass", "weight")
    assert user.download("problem") == before.replace("pump", "__proto__").replace("mass", "weight")
    user.says("#picture", "__proto__")
    user.press("Remove the resource weight")
    user.says("#notice", "its budget, the objective")
    user.press("Remove the block line")
    assert not re.search("weight|line|blocks", user.download("problem"))


def test_a_row_with_options_shows_only_what_is_used(user):
    options = [{"name": "a", "mtbf": "9 years"}, {"name": "b", "mtbf": "7 years"}]
    pump = {"name": "pump", "reliability": 0.123, "uses": {"mass": 2, "cost": 5}}
    user.open({"modules": [pump | {"options": options}]})
    expect(user.field("life of pump")).to_have_count(0)
    expect(user.field("life of pump, b")).to_have_value("7 years")
    expect(user.field("cost of pump, b")).to_have_attribute("placeholder", "5")
    user.type("mass of pump, b", "3")  # an option's amounts replace all of the module's
    assert user.problem()["modules"][0]["options"][1]["uses"] == {"mass": "3", "cost": "5"}
    user.type("mass of pump, a", "4")
    expect(user.field("mass of pump")).to_have_count(0)
    user.paste_into("name of pump", "pump\t0.5", "fan\t0.6")
    user.says("#notice", re.compile("Nothing was pasted.*life of pump is given by each of its"))
    user.paste_into("mass of pump, a", "", "7")
    user.says("#notice", "2 rows went to options, and not to modules. Emptied 1 cell.")


def test_a_rate_with_no_unit_is_not_green(user):
    user.type("Mission", "5 years")
    user.type("life of module 1", "1500")
    user.type("units of module 1", "2")
    user.says("#warnings", "1500 was read as per hour")  # before it is solved
    user.solve()
    user.says("#verdict.unsure", "Check the warnings")
    user.type("life of module 1", "1500 FIT")
    user.says("#result", "from before your last change")
    user.solve()
    user.says("#verdict.good", "Optimal")
    expect(user.page.locator("#warnings")).to_be_empty()


def test_cells_are_pasted_across_the_grid_or_not_at_all(user):
    user.open(PAIR)
    user.paste_into("name of valve", "tap\t0.7\t3\t2\t2..5", '"fan ""B"""\t0.6\t4')
    user.says("#notice", "Added 1 module. Renamed 1 row")
    tap = {"name": "tap", "reliability": "0.7", "uses": {"mass": "3"}, "required": "2"}
    fan = {"name": 'fan "B"', "reliability": "0.6", "uses": {"mass": "4"}}
    pasted = [tap | {"units": {"min": "2", "max": "5"}}, fan]
    assert user.problem()["modules"][1:] == pasted
    user.paste_into("units of tap", "1\tcold\t3")
    user.says("#notice", "Nothing was pasted")
    assert user.problem()["modules"][1:] == pasted


def test_a_table_with_no_resource_is_solved_by_counting(user):
    user.paste_table("Name\tReliability", "pump\t0.9", "valve\t0.8")
    user.press("Import 2 modules")
    user.type("Target reliability", "0.95")
    user.choose("Objective", "fewest units")
    user.type("Budget for spares", "2")
    user.solve()
    user.totals("units", "4")
    user.totals("spares", "2")
    expect(user.field("Name of the resource units")).to_have_count(0)
    user.type("New resource", "spares")
    user.press("Add a resource")
    user.says("#notice", "The goal counts spares")


def test_powered_is_set_and_follows_its_resource(user):
    pump = {"name": "pump", "reliability": 0.8, "scheme": "cold", "units": {"max": 3}}
    problem = {"budgets": {"power": 70}, "modules": [pump | {"uses": {"power": 30}}]}
    all_draw = user.field("Cold and warm spares draw every resource while they wait")
    user.open(problem | {"powered": []})
    user.has(problem | {"powered": []})
    all_draw.uncheck()
    user.has(problem)
    user.says("main", "are charged for power")
    all_draw.check()
    user.has(problem | {"powered": []})
    user.field("Only powered units draw power").check()
    expect(all_draw).not_to_be_checked()
    user.type("Name of the resource power", "draw")
    renamed = {"budgets": {"draw": 70}, "modules": [pump | {"uses": {"draw": 30}}]}
    user.has(renamed | {"powered": ["draw"]})
    user.totals("draw", "30")
    user.press("Remove the resource draw")
    assert "powered" not in user.problem()


def test_every_field_of_the_schema_has_a_control(user):
    user.open(PAIR)
    user.press("Details of pump")
    for name in allocator.Module.model_fields.keys() - {"name", "model", "options", "availability"}:
        title = re.compile(f"^(Add to )?{name.replace('_', ' ')}", re.IGNORECASE)
        assert user.page.locator("#details").get_by_label(title).count(), name


def test_availability_with_a_chain_of_ones_own(user):
    user.choose("Measure", "availability")
    user.type("name of module 1", "fan")
    user.type("units of fan", "1")
    user.choose("kind of life of fan", "markov")
    user.type("markov start", "up")
    user.press("Add to markov down")
    user.type("markov down 1", "out")
    for row, cells in enumerate([("up", "out", "1/year"), ("out", "up", "99/year")], start=1):
        user.press("Add to markov rates")
        for part, text in enumerate(cells, start=1):
            user.type(f"markov rates {row} part {part}", text)
    user.solve()
    expect(user.row("#totals", "availability").last).to_have_text("0.99")
    expect(user.row("#totals", "downtime a year").last).to_have_text("87.6 h")
    offer_to_go_back = user.field("Measure").inner_text()
    assert "reliab" not in user.page.inner_text("body").replace(offer_to_go_back, "").lower()


def test_the_result_leads_with_what_to_do(user):
    user.open(PAIR)
    user.solve()
    user.says(".headline", "Add these 2 spares: mass +3.2 kg, reliability 0.72 → 0.9504")
    user.says("#changes", "pump: add 1 hot spare")
    share = math.log(0.96) / math.log(0.99 * 0.96)
    expect(user.row("#design", "valve")).to_have_text(["2", "0.96", f"{share:.1%}"])
    expect(user.field("R(t)")).to_be_visible()

    user.field("The frontier").press("Home")
    user.field("The frontier").press("ArrowRight")
    user.says("#verdict", re.compile("mass \\+1.2 kg.*0.864.*misses the target"))
    user.press("Adopt this point")
    expect(user.field("my units of valve")).to_have_value("2")
    user.solve()
    user.says(".headline", "Add this spare: mass +2 kg, reliability 0.864 → 0.9504")
    assert allocator.evaluate(PAIR, json.loads(user.download("design"))).used == {"mass": 6.4}


def test_fixed_units_become_my_design(user):
    user.open(PAIR | {"modules": [each | {"units": 3} for each in PAIR["modules"]]})
    user.choose("Compare with", "the fixed units, and free them")
    user.solve()
    user.says(".headline", "Remove these 2 spares: mass −3.2 kg, reliability 0.991008 → 0.9504")
    assert "0.991008" in user.download("report")


def test_subsystems_fold_and_are_selected_whole(user):
    parts = [{"name": f"m{n}", "mtbf": "9 y", "subsystem": f"s{n // 2}"} for n in range(4)]
    user.open({"modules": parts})
    user.press("s0")
    expect(user.field("name of m1")).to_have_count(0)
    user.field("Select the subsystem s1").check()
    user.press("In series")
    user.press("s0")
    user.group("k of n", "m0", "m1", "m2", "m3")
    assert user.problem()["structure"] == {
        "at_least": 2,
        "of": [{"series": ["m2", "m3"]}, "m0", "m1"],
    }
    user.group("Remove", "m0")
    user.says("#notice", "A group of 2 of 3 is now 2 of 2.")
    user.group("Duplicate", "m1")
    user.says("#notice", "Added m1 2, in series with the rest")


def test_a_satellite_with_options_and_a_cross_strap_from_a_blank_page(user):
    user.type("Mission", "10 years")
    user.type("New resource", "mass")
    user.press("Add a resource")
    user.type("Budget for mass", "15.4")
    fits = {"rx A": 1200, "cpu A": 1500, "rx B": 1200, "cpu B": 1500, "strap": 50}
    user.paste_into("name of module 1", *(f"{n}\t{fit} FIT\t2\t1\t1" for n, fit in fits.items()))
    user.press("Add a module")
    user.type("name of module 6", "wheel")
    user.type("life of wheel", "900 FIT")
    user.type("mass of wheel", "2")
    user.choose("scheme of wheel", "warm")
    user.press("Details of wheel")
    user.type("dormant ratio", "0.1")
    user.page.keyboard.press("Tab")
    user.press("Close")
    user.press("Add an option to wheel")
    user.type("name of wheel, option 2", "rugged")
    user.type("life of wheel, rugged", "300 FIT")
    user.type("mass of wheel, rugged", "2.7")
    user.group("In series", "rx A", "cpu A")
    user.group("In series", "rx B", "cpu B")
    user.group("In parallel", "rx A", "cpu A", "rx B", "cpu B")
    user.choose("One end of the strap", "rx A")
    user.choose("Other end of the strap", "rx B")
    user.choose("The module that is the strap", "strap")
    user.press("Add the strap")
    expect(user.page.locator("#picture").get_by_label("Network")).to_contain_text("strap")
    user.solve()

    expect(user.row("#design", "wheel").first).to_have_text("2 (rugged)")
    lasts = [math.exp(-fit * 87600e-9) for fit in fits.values()]
    bridge = sum(
        math.prod(chance if up else 1 - chance for up, chance in zip(ups, lasts, strict=True))
        for ups in itertools.product([True, False], repeat=5)
        for rx_a, cpu_a, rx_b, cpu_b, strap in [ups]
        if (rx_a and cpu_a) or (rx_b and cpu_b) or (strap and (rx_a or rx_b) and (cpu_a or cpu_b))
    )
    failures = 300 * 87600e-9
    wheels = math.exp(-failures) * (1 - math.expm1(-0.1 * failures) / 0.1)
    shown = user.row("#totals", "reliability").nth(1).inner_text()
    assert float(shown) == close(bridge * wheels, 1e-6)
    user.group("Remove", "cpu A")
    user.says("#notice", "the links are cut")


def test_the_page_asks_for_the_servers_token(tab):
    with running("--workers", 1, token="secret") as server, tab.context.browser.new_page() as page:
        page.goto(server.url)
        user = Workbench(page)
        user.choose("An example", "SpaceWire node")
        user.type("The server's token", "secret")
        user.solve()
        user.says("#verdict.good", "Optimal")


def test_a_long_search_shows_its_gap_and_a_cancel_frees_the_worker(server, user):
    user.open(hard_data())
    user.page.locator("[type=search]").fill("m399")  # labels are slow to find among 12,000 cells
    user.page.get_by_text("More of the goal").click()
    user.type("Time limit in seconds", "")
    (worker,) = server.workers
    user.press("Solve")
    user.says("#job", re.compile(r"gap [\d.]+%"))
    user.press("Cancel")
    user.says("#notice", "Cancelled.")
    wait_until(lambda: not is_alive(worker))
    user.open(PAIR)
    user.solve()
    user.says("#verdict.good", "Optimal")


# A field keeps its identity while it is edited. With fixed units, the totals are plain sums.
PUMP = {"name": "pump", "reliability": 0.9, "units": 1, "uses": {"mass": 2, "cost": 5}}
VALVE = {"name": "valve", "reliability": 0.8, "units": 1, "uses": {"mass": 1, "cost": 3}}
FAN = {"name": "fan", "reliability": 0.5, "units": 1, "uses": {"mass": 4, "cost": 9}}
REPAIRED = {"name": "pump", "mtbf": "99 h", "mttr": "5 h", "units": 1, "uses": {"mass": 2}}


def test_an_amount_that_is_retyped_stays_in_its_column(user):
    user.open({"modules": [PUMP, VALVE]})
    with user.page.expect_response(
        lambda reply: '"uses":{"cost":"5"}' in (reply.request.post_data or "")
    ):
        user.empty("mass of pump")
    with user.page.expect_response(re.compile("page/diagram")):
        user.type_on("1")
    user.type_on("7")
    user.has({"modules": [PUMP | {"uses": {"mass": 17, "cost": 5}}, VALVE]})
    user.totals("mass", "18")
    assert list(user.problem()["modules"][0]["uses"]) == ["mass", "cost"]


def test_columns_keep_their_order_through_undo_redo_and_a_reload(user):
    user.open({"modules": [PUMP, VALVE]})
    user.empty("mass of pump")
    user.keys("Control+z", "Control+Shift+z")
    user.page.reload()
    user.paste_into("life of pump", "0.9\t7\t6")
    user.has({"modules": [PUMP | {"uses": {"mass": 7, "cost": 6}}, VALVE]})
    user.totals("mass", "8")


def test_further_amounts_that_are_retyped_stay_with_their_resource(user):
    pump = PUMP | {"uses_per_active": {"power": 3, "heat": 4}}
    user.open({"modules": [pump]})
    user.press("Details of pump")
    user.retype("uses per active power", "12")
    user.has({"modules": [pump | {"uses_per_active": {"power": 12, "heat": 4}}]})
    user.totals("power", "12")


def test_a_resource_outlasts_its_only_budget_or_unit(user):
    user.open({"budgets": {"power": 1}, "resource_units": {"heat": "W"}, "modules": [PUMP]})
    user.retype("Budget for power", "30")
    user.retype("Unit of heat", "kW")
    user.type("power of pump", "7")
    user.type("heat of pump", "8")
    pump = PUMP | {"uses": PUMP["uses"] | {"power": 7, "heat": 8}}
    user.has({"budgets": {"power": 30}, "resource_units": {"heat": "kW"}, "modules": [pump]})
    expect(user.row("#totals", "power").last).to_have_text("≤ 30 (23.3% used)")


def test_the_only_mttr_keeps_its_column(user):
    user.open({"mission": "99 h", "modules": [REPAIRED | {"units": 2}]})
    user.empty("MTTR of pump")
    user.page.reload()
    user.retype("MTTR of pump", "3 h")
    user.retype("MTTR of pump", "12 h")
    user.has({"mission": "99 h", "modules": [REPAIRED | {"units": 2, "mttr": "12 h"}]})
    user.totals("mass", "4")


def test_an_options_only_amount_is_retyped_without_taking_the_modules_others(user):
    user.open({"modules": [PUMP | {"options": [{"name": "a", "uses": {"mass": 3}}]}]})
    user.retype("mass of pump, a", "4")
    user.has({"modules": [PUMP | {"options": [{"name": "a", "uses": {"mass": 4}}]}]})
    user.totals("mass", "4")


def test_an_option_inherits_again_when_what_was_typed_is_rubbed_out(user):
    problem = {"modules": [PUMP | {"options": [{"name": "a"}]}]}
    user.open(problem)
    user.retype("mass of pump, a", "4")
    user.keys("Backspace")
    user.has(problem)
    user.totals("mass", "2")


def test_a_life_that_was_given_in_the_details_keeps_its_kind_in_the_grid(user):
    user.open({"mission": "100 h", "modules": [{"name": "pump", "units": 1}]})
    user.choose("kind of life of pump", "reliability")
    user.press("Details of pump")
    user.type("MTBF", "50")
    user.press("Close")
    user.retype("life of pump", "100")
    user.has({"mission": "100 h", "modules": [{"name": "pump", "units": 1, "mtbf": 100}]})
    user.totals("reliability", re.compile("^0.36787"))


def test_a_life_that_is_emptied_in_the_details_keeps_its_kind(user):
    user.open({"mission": "100 h", "modules": [{"name": "pump", "units": 1, "mtbf": 50}]})
    user.press("Details of pump")
    user.empty("MTBF")
    user.press("Close")
    user.retype("life of pump", "100")
    user.has({"mission": "100 h", "modules": [{"name": "pump", "units": 1, "mtbf": 100}]})
    user.totals("reliability", re.compile("^0.36787"))


def test_two_lives_do_not_share_a_cell(user):
    pump = {"name": "pump", "units": 1, "failure_rate": 0.5, "weibull": {"shape": 2, "scale": 100}}
    user.open({"mission": "100 h", "modules": [pump]})
    expect(user.field("life of pump")).to_have_text("failure rate and weibull")
    user.field("life of pump").click()
    user.retype("failure rate", "0.01")
    user.has({"mission": "100 h", "modules": [pump | {"failure_rate": 0.01}]})
    user.totals("reliability", re.compile("^0.13533"))


def test_the_parts_of_a_life_are_shown_in_one_order(user):
    pump = {"name": "pump", "units": 1, "weibull": {"shape": 3, "scale": 200}}
    user.open({"mission": "100 h", "modules": [pump]})
    user.press("Details of pump")
    user.empty("weibull shape")
    user.retype("weibull scale", "100")
    user.retype("weibull shape", "2")
    expect(user.field("life of pump")).to_have_text("2, 100")
    user.has({"mission": "100 h", "modules": [pump | {"weibull": {"shape": 2, "scale": 100}}]})
    user.totals("reliability", re.compile("^0.36787"))


def test_a_field_of_the_other_measure_stays_while_it_is_retyped(user):
    pump = {"name": "pump", "mtbf": "100 h", "units": 1}
    user.open({"measure": "availability", "mission": "5 h", "modules": [pump | {"coverage": 1}]})
    user.retype("Mission", "100 h")
    user.press("Details of pump")
    user.retype("coverage", "0.9")
    user.choose("Measure", "reliability")
    user.has({"measure": "reliability", "mission": "100 h", "modules": [pump | {"coverage": 0.9}]})
    user.totals("reliability", re.compile("^0.36787"))


def test_the_source_of_paths_stays_while_it_is_retyped(user):
    user.open({"modules": [PUMP], "structure": {"paths": [["pump"]], "source": "a"}})
    user.page.get_by_text("Paths, of which one must work").click()
    user.retype("source", "in")
    assert user.problem()["structure"] == {"paths": [["pump"]], "source": "in"}


def test_more_of_the_goal_stays_open_when_it_is_emptied(user):
    problem = {key: value for key, value in PAIR.items() if key != "target"}
    user.open(problem | {"max_unreliability": 0.5})
    user.empty("max unreliability")
    expect(user.field("max unreliability")).to_be_visible()
    user.type_on("0.05")
    user.has(problem | {"max_unreliability": 0.05})
    user.totals("reliability", "0.9504")


def test_the_cursor_stays_in_its_cell_when_undo_brings_back_a_row_and_a_column(user):
    user.open({"modules": [PUMP, VALVE, FAN]})
    user.group("Remove", "pump")
    user.press("Remove the resource mass")
    user.field("cost of valve").click()
    user.keys("Control+z", "Control+z", "Control+a")
    user.type_on("20")
    user.has({"modules": [PUMP, VALVE | {"uses": {"mass": 1, "cost": 20}}, FAN]})
    user.totals("cost", "34")


def test_the_cursor_stays_with_its_option_and_its_budget_through_an_undo(user):
    options = [{"name": "a", "reliability": 0.6}, {"name": "b", "reliability": 0.7}]
    user.open({"modules": [PUMP | {"options": options}]})
    user.press("Remove the option pump, a")
    user.field("life of pump, b").click()
    user.keys("Control+z", "Control+a")
    user.type_on("0.5")
    user.press("Remove the resource mass")
    user.field("Budget for cost").click()
    user.keys("Control+z")
    user.type_on("8")
    options[1]["reliability"] = 0.5
    user.has({"budgets": {"cost": 8}, "modules": [PUMP | {"options": options}]})
    user.totals("reliability", "0.6")


def test_the_details_stay_with_their_module_when_another_is_removed(user):
    user.open({"modules": [PUMP, VALVE, FAN]})
    user.press("Details of valve")
    user.group("Remove", "pump")
    user.retype("uses mass", "6")
    user.has({"modules": [VALVE | {"uses": {"mass": 6, "cost": 3}}, FAN]})
    user.totals("mass", "10")


def test_a_row_that_is_renamed_out_of_the_search_leaves_the_cursor_to_no_other(user):
    others = [VALVE | {"name": "pump 2"}, FAN | {"name": "pump 3"}]
    user.open({"modules": [PUMP, *others]})
    user.type("Search the modules", "pump")
    user.retype("name of pump", "motor")
    user.keys("Enter")
    expect(user.field("name of pump 2")).to_be_focused()
    user.type_on("tap")
    user.field("mass of pump 3").click()
    expect(user.field("mass of pump 3")).to_be_focused()
    user.has({"modules": [PUMP | {"name": "motor"}, VALVE | {"name": "tap"}, others[1]]})


def test_a_row_of_a_list_does_not_hand_the_cursor_to_another(user):
    edges = [["source", "sink", "pump"], ["source", "sink", "valve"]]
    problem = {"modules": [PUMP, VALVE], "structure": {"edges": edges}}
    user.open(problem)
    user.page.get_by_text("A network of links").click()
    user.press("Remove link 1")
    user.field("link 1 through").click()
    user.keys("Control+z")
    user.type_on("x")
    user.has(problem)
    user.totals("reliability", "0.98")


def test_names_ranges_and_my_design_are_retyped_in_place(user):
    user.open({"modules": [PUMP, VALVE]})
    user.choose("Compare with", "my design")
    user.retype("Name of the resource mass", "weight")
    user.keys("Tab", "Tab")
    user.type_on("5")
    user.retype("name of pump", "motor")
    user.keys("Tab", "Tab")
    user.type_on("0.5")
    user.retype("units of motor", "1..3")
    user.retype("my units of motor", "1")
    user.retype("my units of motor", "3")
    motor = {"name": "motor", "reliability": 0.5, "units": {"min": 1, "max": 3}}
    modules = [
        motor | {"uses": {"weight": 2, "cost": 5}},
        VALVE | {"uses": {"weight": 1, "cost": 3}},
    ]
    user.has({"budgets": {"weight": 5}, "modules": modules})
    expect(user.row("#totals", "weight")).to_have_text(["7", "5", "≤ 5 (100.0% used)"])


def open_report(user, depth=None):
    user.field("Open a file").set_input_files(EXAMPLES / "fpga.rpt")
    if depth:
        user.choose("Depth", depth)


def test_a_report_is_opened_and_its_rates_are_given_in_one_place(user):
    open_report(user, "2")
    user.press("Import 17 modules")
    user.solve()
    user.says("#shared", "UG116")
    user.press("life of defaults")
    user.type("failure rate per luts", "2 FIT")
    user.press("Close")
    user.press("Add an override")
    user.type("name of override *", "debug*")
    user.press("Details of override debug*")
    user.type("rate factor", "0.01")
    user.press("Close")
    user.solve()
    saved = user.problem()
    assert saved["defaults"]["failure_rate_per"] == {"luts": "2 FIT"}
    assert saved["overrides"] == {"debug*": {"rate_factor": "0.01"}}
    assert set(saved["modules"][0]) == {"name", "uses"}
    user.totals("luts", f"{allocator.solve(saved).used['luts']:g}")
    expect(user.row("#totals", "luts").first).to_have_text("5344")
    user.says(".uniform >> nth=1", "Against TMR everywhere")

    open_report(user, "1")
    user.says("#import", "Removes cpu/(own)")
    user.press("Import 8 modules")
    assert user.problem() | {"modules": []} == saved | {"modules": []}
    for option in ("plain", "TMR"):
        user.press(f"Remove the option defaults, {option}")
    user.solve()
    user.says("main", "Two copies in an FPGA detect an error")


def test_a_problem_file_waits_for_its_report(user):
    user.field("Open a file").set_input_files(EXAMPLES / "fpga.yaml")
    user.says("#notice", "Now open its report, fpga.rpt")
    open_report(user)
    user.press("Import 17 modules")
    user.choose("Compare with", "my design")
    user.choose("my option of cpu/alu", "TMR")
    user.solve()
    mine = {"*": {"option": "plain"}, "cpu/alu": {"option": "TMR"}}
    found = allocator.solve(example("fpga"), baseline=mine)
    texts = [f"{each.used['luts']:g}" for each in (found.own, found)]
    expect(user.row("#totals", "luts")).to_have_text([*texts, "≤ 20800 (63.1% used)"])


def test_modules_show_what_they_inherit_and_keep_their_own(user):
    shared = {"defaults": {"scheme": "cold", "uses": {"mass": 2, "cost": 5}, "mtbf": "9 years"}}
    shared["overrides"] = {"*": {"units": 2}, "12": {"units": 3}}
    user.open(shared | {"mission": "1 year", "modules": [{"name": "pump"}, {"name": "12"}]})
    expect(user.field("life of pump")).to_have_attribute("placeholder", "9 years")
    expect(user.field("scheme of pump").locator(":checked")).to_have_text("(cold)")
    user.choose("scheme of pump", "hot")
    user.type("mass of pump", "3")
    user.type("Name of the resource cost", "price")
    saved = user.problem()
    assert saved["modules"][0] == {
        "name": "pump",
        "scheme": "hot",
        "uses": {"mass": "3", "price": "5"},
    }
    assert allocator.solve(saved).used == {"mass": 2 * 3 + 3 * 2, "price": 5 * 5}
    user.type("required of defaults", "two")
    user.solve()
    expect(user.field("required of defaults")).to_have_attribute("aria-invalid", "true")
    user.press("Remove the defaults")
    assert "defaults" not in user.problem()
