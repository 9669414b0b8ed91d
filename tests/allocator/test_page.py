"""The page, in a headless browser."""

import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

import allocator
from tests.helpers import EXAMPLES, example
from tests.server import running

BROWSER = next(
    filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
)
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]

pytestmark = pytest.mark.skipif(
    not BROWSER and not os.environ.get("CI"), reason="no Chromium on the PATH"
)
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def served():
    with running("--workers", 1) as server, sync_playwright() as playwright:
        yield server.url, playwright.chromium.launch(executable_path=BROWSER, args=QUIET)


@pytest.fixture
def page(served):
    url, browser = served
    page, faults = browser.new_page(), []
    page.on("pageerror", faults.append)
    page.on(
        "request", lambda asked: asked.url.startswith((url, "blob:")) or faults.append(asked.url)
    )
    page.goto(url)
    expect(page.get_by_role("option", name="SpaceWire node")).to_be_attached()
    yield page
    page.close()
    assert not faults


def downloaded(page, button, folder):
    with page.expect_download(timeout=60_000) as download:
        page.get_by_role("button", name=button).click()
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


def test_from_paste_to_download(page, tmp_path):
    rows = [f"{m.name}\t{m.reliability}\t{m.uses['area']:g}" for m in example("spacewire").modules]
    cells = "\n".join(["Module\tReliability\tArea (CLBs)", *rows]).replace("control", "<i>control")
    page.locator("#paste").fill(cells)
    page.locator("#paste").dispatch_event("paste")
    expect(page.locator("#notes")).to_contain_text("Area (CLBs) = resource area")
    page.get_by_label("Objective").select_option(label="least area")
    target = page.get_by_label("Target reliability")
    target.fill("95")
    target.press("Enter")
    expect(target).to_have_accessible_description("target: must be between 0 and 1, not '95'")
    expect(target).to_have_value("95")
    expect(target).to_be_focused()

    target.fill("0.95")
    target.press("Enter")
    expect(page.locator("#verdict")).to_contain_text("needs area 151: this saves 6")
    area = page.locator("#designs tr", has_text="area").locator("td")
    expect(area).to_have_text(["area", "145", "151"])
    expect(page.locator("#designs")).to_contain_text("<i>control")
    page.locator("circle.point").first.click(force=True)
    expect(area).to_have_text(["area", "145", "151", "87"])
    page.get_by_role("slider").press("ArrowRight")
    expect(area).to_have_text(["area", "145", "151", "89"])

    problem = allocator.load(downloaded(page, "Download the problem", tmp_path))
    assert allocator.solve(problem).used == {"area": 145}
    report = downloaded(page, "Download the report", tmp_path).read_text(encoding="utf-8")
    assert "&lt;i&gt;control" in report


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.yaml")), ids=lambda path: path.stem)
def test_the_editor_loses_nothing_of_an_example(page, path, tmp_path):
    problem = allocator.load(path)
    page.get_by_label("An example").select_option(label=problem.name)
    page.get_by_role("button", name="Solve").click()
    expect(page.locator("#verdict")).to_contain_text("Optimal")
    saved = allocator.load(downloaded(page, "Download the problem", tmp_path))
    assert saved.objective == problem.objective
    assert saved.model_dump(exclude={"maximize"}) == problem.model_dump(exclude={"maximize"})


def test_an_upload_and_a_fault_in_one_module(page):
    page.get_by_label("A file").set_input_files(EXAMPLES / "parts.csv")
    page.get_by_label("Budget for mass").fill("14")
    page.get_by_role("button", name="Solve").click()
    expect(page.locator("#mission")).to_be_focused()
    page.locator("#mission").fill("5 years")
    page.get_by_label("A file").set_input_files(EXAMPLES / "parts.csv")  # again: the goal stays
    expect(page.get_by_label("A file")).to_have_value("")
    expect(page.get_by_label("value of the life").first).to_have_value("1500 FIT")
    mass = page.get_by_label("mass per unit").nth(1)
    mass.fill("-1")
    mass.press("Enter")
    expect(mass).to_have_accessible_description("uses.mass: must not be negative, but is '-1'")
    mass.fill("1.1")
    mass.press("Enter")
    expect(page.locator("#designs")).to_contain_text("mass (of 14)")
    expect(page.locator(".fault")).to_have_count(0)


def test_the_measure_passes_through(page, tmp_path):
    fan = "{name: fan, mtbf: 99, mttr: 1, units: 1}"
    (path := tmp_path / "fan.yaml").write_text(f"measure: availability\nmodules: [{fan}]")
    page.locator("#file").set_input_files(path)
    page.get_by_label("Target availability").press("Enter")
    expect(page.locator("#designs")).to_contain_text("availability0.990.99downtime a year87.6 h")
