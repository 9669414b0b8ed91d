import base64
import csv
import json
import math
import re
from html.parser import HTMLParser
from xml.etree import ElementTree

import mpmath as mp
import openpyxl
import pytest

import allocator
from tests import reference
from tests.helpers import EXAMPLES, close, example, problem_of, units_of
from tests.solvers import test_rounding, test_structures

NAMES = ["<b>", "[red]", "$x$", "=A1", "</pre><script>", 'url(#a) id="b"']
AWKWARD = problem_of(
    *(
        {"name": name, "reliability": 0.9, "uses": {"$y$<i>": n + 1}}
        for n, name in enumerate(NAMES)
    ),
    name="<u>",
    budgets={"$y$<i>": 50},
    structure={"edges": [["source", NAMES[0]], [NAMES[0], "sink", NAMES[4]]]},
)


@pytest.mark.parametrize("seed", range(30))
def test_the_next_best_designs_agree_with_brute_force(seed):
    if seed % 3:
        data, designs = test_rounding.random_problem(seed)
    else:
        _, data, designs = test_structures.random_problem(seed // 3)
    found = allocator.explain(allocator.Problem.model_validate(data), alternatives=3)
    for result in [found.result, *found.alternatives] if found.acceptable else ():
        best = reference.best_of(data, designs)
        assert result.unreliability == close(-mp.expm1(-best[1]), 2e-6)
        designs = [each for each in designs if each[0] != units_of(result)]
    assert len(found.alternatives) == 3 or reference.best_of(data, designs) is None


def test_shares_and_margins_have_their_closed_forms():
    single, pair = {"mtbf": 100, "units": 1}, {"mtbf": 10, "units": 2}
    ageing = {"weibull": {"shape": 2, "scale": 10}, "units": 1}
    found = allocator.explain(
        problem_of(single, pair, ageing, {"reliability": 1}, mission=1, target=0.95)
    )
    losses = [0.01, -math.log1p(-(math.expm1(-0.1) ** 2)), 0.01, 0]
    assert [each.share for each in found.modules] == [close(x / sum(losses)) for x in losses]
    room = -math.log(0.95) - sum(losses)
    for_pair = -10 * math.log1p(-math.sqrt(-math.expm1(-losses[1] - room)))
    factors = [
        close(1 + room / 0.01, 1e-8),
        close(for_pair, 1e-8),
        close(1 + room / 0.01, 1e-8),
        None,
    ]
    assert [each.rate_factor for each in found.modules] == factors
    f = found.rate_factor
    assert math.exp(-0.02 * f) * (1 - math.expm1(-0.1 * f) ** 2) == close(0.95)


def test_a_module_that_another_backs_up_may_fail_at_any_rate():
    modules = {"reliability": 0.99, "units": 1}, {"reliability": 0.5, "units": 1}
    found = allocator.explain(
        problem_of(*modules, structure={"parallel": ["m0", "m1"]}, target=0.9)
    )
    assert [each.rate_factor for each in found.modules] == [
        close(math.log(0.8) / math.log(0.99), 1e-8),
        None,
    ]


def test_only_a_budget_that_holds_the_design_back_binds():
    module = {"reliability": 0.5, "uses": {"a": 1, "b": 1}}
    tight, loose = allocator.explain(problem_of(module, budgets={"a": 5, "b": 9})).budgets
    assert (tight.binds, loose.binds) == (True, False)
    assert [(each.limit, each.better) for each in tight.raises] == [
        (5.25, False),
        (6, True),
        (10, True),
    ]
    assert tight.raises[2].unreliability == close(0.5**9)


def test_budgets_can_bind_only_together():
    module = {"reliability": 0.5, "uses": {"a": 1, "b": 1}}
    found = allocator.explain(problem_of(module, budgets={"a": 4, "b": 4}))
    assert (found.bind_together, [each.binds for each in found.budgets]) == (True, [False, False])


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.texts, self.attributes = [], [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.texts.append(data.strip())


# The spacecraft's report takes eight solves of up to seconds each.
QUICK_EXAMPLES = sorted(set(EXAMPLES.glob("*.yaml")) - {EXAMPLES / "spacecraft.yaml"})


@pytest.mark.parametrize("path", QUICK_EXAMPLES, ids=lambda path: path.stem)
def test_a_report_stands_alone_and_can_be_repeated(path, tmp_path):
    problem = allocator.load(path)
    text = allocator.report(problem)
    page = Page(text)
    assert {"Block diagram", "Where the risk lies", "Optimal:"} <= set(page.texts)
    assert ("Over the mission" in page.texts) == (problem.measure == "reliability")
    assert ("The trade-off" in page.texts) == bool(problem.expanded.resources)
    assert not re.search(r"https?:|@import| src=", text)
    ids = [value for name, value in page.attributes if name == "id"]
    assert len(ids) == len(set(ids))
    assert set(re.findall(r'(?:href="|url\()#([\w-]+)', text)) <= set(ids)
    inputs = re.search(r'download="problem.json" href="[^,]*,(.*?)"', text)[1]
    (tmp_path / "problem.json").write_bytes(base64.b64decode(inputs))
    assert allocator.load(tmp_path / "problem.json") == problem


def test_names_stay_text_in_the_page_the_plots_and_the_terminal():
    page = Page(allocator.report(AWKWARD))
    assert not {"script", "u"} & set(page.tags)
    assert all(page.texts.count(name) >= 4 for name in NAMES)
    texts = set(ElementTree.fromstring(allocator.plot(AWKWARD, "shares")).itertext())
    assert set(NAMES) <= texts
    assert "$y$<i>" in ElementTree.fromstring(allocator.plot(AWKWARD)).itertext()
    assert all(name in str(allocator.explain(AWKWARD)) for name in NAMES)


def test_names_stay_text_in_spreadsheets(tmp_path):
    result = allocator.solve(AWKWARD)
    allocator.save(result, tmp_path / "d.xlsx", AWKWARD)
    _, *rows, system = openpyxl.load_workbook(tmp_path / "d.xlsx").active.iter_rows()
    assert [(row[0].value, row[0].data_type) for row in rows] == [(name, "s") for name in NAMES]
    assert [row[4].value for row in rows] == units_of(result)
    assert sum(row[7].value for row in rows) == system[7].value == result.used["$y$<i>"]
    allocator.save(result, tmp_path / "d.csv")
    with open(tmp_path / "d.csv", encoding="utf-8-sig") as file:
        assert [row[0] for row in csv.reader(file)][3:5] == ["$x$", "'=A1"]


def test_the_commands(cli, tmp_path):
    flags = EXAMPLES / "parts.csv", "--mission", "5 years", "--budget", "Mass=14"
    assert "Mass (kg) = resource mass" in cli("solve", *flags).out
    ran = cli("explain", *flags, "--json")
    assert (json.loads(ran.out)["budgets"][0]["binds"], "Columns:" in ran.err) == (True, True)
    assert cli("plot", *flags, "--kind", "reliability", "-o", tmp_path / "r.png").code == 0
    assert (tmp_path / "r.png").read_bytes().startswith(b"\x89PNG")
    assert cli("plot", *flags, "-o", tmp_path / "r.gif").code == 2
    ran = cli("report", *flags, "--target", "0.99")
    assert (ran.code, ran.out.lstrip()[:9], "Raise the" in ran.out) == (
        1,
        "<!doctype",
        True,
    )


def test_a_problem_without_resources_has_no_frontier_to_plot():
    with pytest.raises(allocator.ProblemError, match="no frontier to plot"):
        allocator.plot(example("transponder"))
