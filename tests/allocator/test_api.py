import inspect
import re

import pytest
from pydantic import BaseModel

import allocator
from allocator.figures import reliability_text
from tests.helpers import close, example, problem_of, units_of


def test_the_library_prints_nothing(capfd):
    comparison = allocator.compare(example("spacewire"))
    assert capfd.readouterr() == ("", "")
    assert comparison.savings["dp"].model_dump() == {"amount": 6, "share": close(6 / 151)}
    assert "145" in str(comparison)


def test_every_answer_is_checked_again(monkeypatch):
    from solvers import dp
    from solvers.outcome import Outcome

    monkeypatch.setattr(dp, "solve", lambda program, deadline: Outcome("optimal", program.starts))
    with pytest.raises(RuntimeError, match="re-check"):
        allocator.solve(example("spacewire"), "dp")


def test_decimals_mean_what_was_typed():
    a, b = ({"reliability": 0.9, "units": 1, "uses": {"m": mass}} for mass in (0.1, 0.2))
    assert allocator.solve(problem_of(a, b, budgets={"m": 0.3}, target=0.81)).used == {"m": 0.3}
    for tighter in ({"budgets": {"m": 0.299999999999}}, {"target": 0.81000000001}):
        assert allocator.solve(problem_of(a, b, **tighter)).status == "infeasible"


def test_every_form_of_design_evaluates_alike(tmp_path):
    problem = example("spacewire")
    result = allocator.solve(problem, "greedy")
    (tmp_path / "saved.json").write_text(result.model_dump_json())
    (tmp_path / "mine.yaml").write_text("control: 2\nsending: 2\nreceiver: {units: 2}")
    by_name = {"control": 2, "sending": 2, "receiver": 2}
    for design in (result, result.model_dump(), units_of(result), by_name, *tmp_path.iterdir()):
        evaluated = allocator.evaluate(problem, design)
        assert (evaluated.status, round(evaluated.reliability, 6)) == ("feasible", 0.959207)
    assert allocator.Result.model_validate_json(result.model_dump_json()) == result


def test_a_design_that_falls_short_says_how():
    problem = problem_of(
        {"reliability": 0.5, "units": {"max": 2}, "uses": {"m": 1}}, budgets={"m": 2}, target=0.9
    )
    result = allocator.evaluate(problem, [3])
    assert (result.status, result.reliability) == ("infeasible", close(0.875))
    for fault in ("allows 1 to 2", "over the budget of 2", "misses the target of 0.9"):
        assert fault in result.reason


@pytest.mark.parametrize(
    ("design", "message"),
    [
        ({"powr": 2}, "module 'powr': is not in the problem; did you mean 'power'"),
        ({"power": 1.5}, "module 'power': units: must be a whole number"),
        ({"energy storage": 79}, "79 is fewer than required"),
        ([1, 2], "2 entries for 7 modules"),
        ({"modules": [{"name": "power", "units": 2}]}, "'energy storage': is missing"),
        ({"status": "infeasible", "modules": []}, "holds no design"),
    ],
)
def test_a_bad_design_is_refused(design, message):
    with pytest.raises(allocator.ProblemError, match=message):
        allocator.evaluate(example("sonar"), design)


HALF = {"reliability": 0.5, "uses": {"a": 1, "b": 2}}  # three units reach 0.875


@pytest.mark.parametrize(
    ("module", "budgets", "best", "least", "joint", "words"),
    [
        (HALF, {"a": 2, "b": 9}, 0.75, {"a": 3}, {}, "Raise the a budget from 2 to 3."),
        (HALF, {"a": 2, "b": 2}, 0.5, {}, {"a": 3, "b": 6}, "2 to 3 and the b budget from 2 to 6"),
        (HALF, {"b": 1}, None, {"b": 6}, {}, "No design fits the budgets"),
        (HALF | {"units": {"max": 2}}, {"a": 9}, 0.75, {}, {}, "No budget is enough"),
    ],
)
def test_an_infeasible_problem_says_what_would_do(module, budgets, best, least, joint, words):
    result = allocator.solve(problem_of(module, budgets=budgets, target=0.875))
    shortfall = result.shortfall
    assert (result.status, shortfall.proven) == ("infeasible", True)
    assert shortfall.best_reliability == (best and close(best))
    assert (shortfall.least_budgets, shortfall.joint_budgets) == (least, joint)
    assert words in result.reason


def test_high_reliabilities_can_be_told_apart():
    texts = map(reliability_text, [0.05, 0.04956133, 1.2344e-5, 1.8256e-20, 0, 1])
    assert list(texts) == ["0.95", "0.950439", "0.99998766", "1 - 1.826e-20", "1", "0"]
    assert reliability_text(1.0, 1e-18) == "1.000e-18"


@pytest.mark.parametrize("name", sorted(set(allocator.__all__) - {"__version__"}))
def test_every_parameter_and_field_is_explained(name):
    public = getattr(allocator, name)
    explained = set(re.findall(r"^    \**(\w+): \S", inspect.getdoc(public), re.M))
    if inspect.isfunction(public):
        assert explained - {"ProblemError"} == set(inspect.signature(public).parameters)
    elif issubclass(public, BaseModel):
        assert explained == set(public.model_fields)
        schema = public.model_json_schema()
        for model in (schema, *schema.get("$defs", {}).values()):
            for field, about in model.get("properties", {}).items():
                assert about.get("description"), (model["title"], field)


def test_a_result_records_the_release_that_made_it():
    result = allocator.solve(example("spacewire"))
    assert result.allocator_version == allocator.__version__ != "0.1.0"
    older = result.model_dump(exclude={"allocator_version"})
    assert allocator.Result.model_validate(older).allocator_version is None
