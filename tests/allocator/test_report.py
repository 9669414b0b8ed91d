"""What a review needs of the report, and how it prints."""

import base64
import html
import json
import re
import shutil
import subprocess

import pytest
from playwright.sync_api import sync_playwright

import allocator
from allocator.analyses.review import Review
from allocator.views.report import drawing
from allocator.views.report.assumptions import ASSUMPTIONS, assumption_columns
from allocator.views.report.design import trade_off_text
from tests.helpers import EXAMPLES, close, problem_of

BROWSER = next(filter(None, map(shutil.which, ["chromium", "google-chrome"])), None)
UNIT = {"reliability": 0.9}
RATE = {"failure_rate": "1000 FIT"}
WEAR = {"weibull": {"shape": 2, "scale": "9 years"}}
RING = {"required": 2, "units": 3, "reach": [[1, 2]]}


@pytest.fixture(autouse=True)
def without_plots(monkeypatch):
    """They take most of the time, and have tests of their own."""
    monkeypatch.setattr(drawing, "picture", lambda *_: b"<svg></svg>")


def rows_under(heading, page):
    section = page.split(f"<h2>{heading}</h2>")[1].split("<h2>")[0]
    rows = (re.findall(r"<t[dh]\b[^>]*>(.*?)</t[dh]>", row) for row in section.split("<tr>")[1:])
    titles, *cells = ([html.unescape(cell) for cell in row] for row in rows)
    return [{title: cell for title, cell in zip(titles, row, strict=True) if cell} for row in cells]


def review_of(*modules, **fields):
    return Review(problem_of(*modules, mission="1 year", **fields), "auto", None, alternatives=0)


def test_a_table_comes_back_as_it_was_typed_with_each_modules_resources():
    page = allocator.report(
        allocator.load(EXAMPLES / "parts.csv", mission="5 years", target=0.9, budgets={"mass": 14})
    )
    assert rows_under("Inputs", page)[1] == {
        "module": "Radio",
        "failure rate": "1900 FIT",
        "required": "1",
        "units": "up to 4",
        "mass (kg)": "1.1",
        "power (W)": "6",
        "Supplier": "bought in",
    }
    assert "mission</span> 5 years" in page
    assert "<pre" not in page
    for row, each in zip(rows_under("The design", page), [2.4, 1.1, 0.8, 0.9, 1.6], strict=False):
        assert float(row["mass (kg)"]) == close(int(row["units"]) * each)


def test_options_and_rare_fields_are_among_the_inputs():
    options = [{"name": "a", **WEAR, "voter": "99.9%"}, {"name": "b", "mtbf": 90000}]
    page = allocator.report(problem_of({"units": 2, "options": options}, mission=100))
    assert rows_under("Inputs", page) == [
        {"module": "m0", "units": "2"},
        {"module": "↳ a", "also": "weibull (shape 2, scale 9 years); voter 99.9%"},
        {"module": "↳ b", "MTBF": "90000 h"},
    ]


def test_percentages_are_shown_as_typed():
    rows = [{"Module": "a", "Reliability (%)": 97.5, "Units": 2}]
    page = allocator.report(allocator.load(rows, target="95%"))
    assert rows_under("Inputs", page) == [{"module": "a", "reliability": "97.5%", "units": "2"}]
    assert "target</span> 95%" in page


def test_the_files_in_the_page_repeat_a_comparison_with_the_users_design():
    problem = problem_of(UNIT | {"units": 4, "uses": {"mass": 1}}, target=0.98, minimize="mass")
    page = allocator.report(problem, resize=True)
    saved, own = (json.loads(base64.b64decode(x)) for x in re.findall(r'base64,(.*?)"', page))
    again = allocator.solve(saved, baseline=own, resize=True)
    assert (again.own.used, again.used) == ({"mass": 4}, {"mass": 2})
    assert rows_under("The design", page)[0]["yours"] == "4"


@pytest.mark.parametrize(
    ("module", "expected"),
    [
        (UNIT, {"reliability", "hot"}),
        (RATE | {"scheme": "cold", "switch": 0.9}, {"cold", "switch", "-switching"}),
        (
            RATE | {"scheme": "warm", "dormant_ratio": 0.1, "duty_cycle": 0.5},
            {"warm", "duty_cycle"},
        ),
        (RATE | WEAR | {"age": 9}, {"weibull", "weibull and rate", "age", "hot", "-constant rate"}),
        (WEAR | {"scheme": "warm", "dormant_ratio": 0.1}, {"weibull", "warm", "warm weibull"}),
        ({"erlang": {"shape": 2, "rate": 1e-5}}, {"erlang", "hot"}),
        ({"observed": {"failures": 1, "time": 1e6}}, {"observed", "constant rate", "hot"}),
        (RATE | {"error_factor": 3, "voter": 0.99}, {"error_factor", "voter", "hot"}),
        (RATE | {"coverage": 0.9}, {"fatal", "hot", "-switching"}),
        (RATE | {"coverage": 0.9, "uncovered": "latent"}, {"latent", "hot", "-switching"}),
        (RATE | {"mttr": 8}, {"repair in a mission", "hot", "-no repair"}),
        (RATE | {"test_interval": 99}, {"test_interval", "hot", "-no repair", "-switching"}),
        (RATE | {"common_cause": 0.1, "uses": {"kg": 1}}, {"common_cause", "resources", "hot"}),
        (RATE | {"required": 2, "groups": 2, "tolerate": 1}, {"groups", "tolerate", "hot"}),
        (RATE | RING, {"hot ring", "hot"}),
        (RATE | RING | {"scheme": "cold"}, {"standby ring", "cold"}),
        (RATE | {"fleet": {"active": 2, "spare": "whole"}}, {"fleet", "whole spare", "hot"}),
        (RATE | {"output": 2, "demand": 3}, {"demand", "hot"}),
        ({"model": lambda *_: 0.1}, {"model", "-no repair", "-switching"}),
    ],
)
def test_the_assumptions_are_those_of_just_the_models_in_use(module, expected):
    """A leading minus marks a usual one that must not be there."""
    usual = {"measure: reliability", "independence", "switching", "no repair"}
    usual |= {"constant rate"} if "failure_rate" in module else set()
    wanted = {each for each in usual | expected if each[0] != "-" and f"-{each}" not in expected}
    texts, _ = assumption_columns(review_of({"units": 2} | module))
    assert set(texts.cells) == {ASSUMPTIONS[each] for each in wanted}


def test_assumptions_name_their_modules_and_leave_out_options_that_lost():
    options = [{"name": "poor", "mtbf": 10, "mttr": 9}, {"name": "good", "availability": 0.99}]
    modules = {"units": 1, "options": options}, RATE | {"units": 1, "test_interval": 99}
    page = allocator.report(problem_of(*modules, measure="availability"))
    listed = {row["assumption"]: row["modules"] for row in rows_under("Assumptions", page)}
    keys = "measure: availability", "availability", "mean between tests", "repair in the long run"
    assert [listed.get(ASSUMPTIONS[key]) for key in keys] == ["all", "m0", "m1", None]


MIX = [
    {"name": "big", "output": 9, "uses": {"a": 1}},
    {"name": "small", "output": 1, "uses": {"b": 1}},
]


@pytest.mark.parametrize(
    ("module", "causes"),
    [
        ({"units": 1}, ["no spare"]),
        ({"required": 3, "units": 3}, ["no spare"]),
        ({"required": 3, "units": 3, "tolerate": 1}, []),
        ({"units": 2, "switch": 0.9}, []),
        ({"units": 2, "voter": 0.99, "common_cause": 0.1}, ["its voter", "a common cause"]),
        ({"units": 2, "coverage": 0.9}, ["a failure that is not covered"]),
        ({"units": 2, "coverage": 0.9, "uncovered": "latent"}, []),
        (RING, []),
        (RING | {"reach": [[1]]}, ["a channel that no spare can reach"]),
        ({"units": 1, "fleet": {"active": 2, "spare": "whole"}}, []),
        (
            {"units": 2, "mixing": True, "demand": 8, "options": MIX},
            ["the demand is not met without its largest unit"],
        ),
    ],
)
def test_single_points_of_failure(module, causes):
    review = review_of(RATE | module, budgets={"a": 1} if "options" in module else {})
    assert [cause for _, its in review.single_points for cause in its] == causes


def test_a_module_that_another_backs_up_is_in_a_cut_set_but_is_no_single_point():
    modules = (
        {"unreliability": q, "units": n} for q, n in [(0.1, 1), (0.2, 1), (0.01, 1), (0.3, 2)]
    )
    page = allocator.report(problem_of(*modules, structure={"parallel": ["m0", "m1"]}))
    assert [row["module"] for row in rows_under("Single points of failure", page)] == ["m2"]
    cuts = rows_under("Leading cut sets", page)
    assert [(row["modules down together"], float(row["chance"])) for row in cuts] == [
        ("m3", 0.09),
        ("m0 + m1", 0.02),
        ("m2", 0.01),
    ]


@pytest.mark.parametrize(
    ("goal", "masses"),
    [
        ({"minimize": "mass", "max_unreliability": 0.5**27 * 1.01}, [21, 23, 25, 27, 29]),
        ({"budgets": {"mass": 27}}, [21, 23, 25, 27]),
        ({"budgets": {"mass": 27}, "max_unreliability": 1e-12}, [21, 23, 25, 27]),
    ],
)
def test_a_large_structures_trade_off_is_a_few_points_and_says_so(goal, masses):
    """All units are in parallel, so each kilogram halves the unreliability."""
    modules = [{"reliability": 0.5, "units": {"max": 2}, "uses": {"mass": 1}}] * 21
    review = review_of(*modules, structure={"parallel": [f"m{n}" for n in range(21)]}, **goal)
    points = [(each.used["mass"], each.down) for each in review.trade_off.points]
    assert points == [(mass, close(0.5**mass)) for mass in masses]
    assert f"at {len(masses)} points only" in trade_off_text(
        review.trade_off, review.problem, review.result
    )


@pytest.mark.skipif(not (BROWSER and shutil.which("pdftotext")), reason="no Chromium or pdftotext")
def test_in_print_pages_are_numbered_words_are_whole_and_rows_are_wired(tmp_path):
    names = [f"Magnetohydrodynamic{n} PN-{n}000-A" for n in range(14)]
    uses = {f"resource{n}": 1234.5 for n in range(12)}
    modules = [{"name": name, **UNIT, "units": 1, "uses": uses} for name in names]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=BROWSER, args=["--disable-background-networking"]
        )
        page = browser.new_page(viewport={"width": 673, "height": 900})  # A4, less its margins
        page.emulate_media(media="print")
        page.set_content(allocator.report(problem_of(*modules, name='"</style>')))
        assert page.evaluate("document.documentElement.scrollWidth") == 673
        wires = page.locator(".series").evaluate_all(
            "rows => rows.map(row => ['::before', '::after'].map("
            "side => getComputedStyle(row, side).content != 'none'))"
        )
        page.pdf(path=tmp_path / "r.pdf", format="A4")
    assert wires == [[False, True], *[[True, True]] * (len(wires) - 2), [True, False]]
    text = subprocess.check_output(["pdftotext", "-raw", tmp_path / "r.pdf", "-"], text=True)
    pages = text.count("\f")
    assert all(f"Page {n + 1} of {pages}" in text for n in range(pages))
    assert text.count('"</style>') == pages + 1
    assert len(re.findall(r"Magnetohydrodynamic\d", text)) == text.count("Magn") > 3 * len(names)
    assert len(re.findall(r"PN-\d+-A", text)) == text.count("PN-")
