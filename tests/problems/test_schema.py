import math

import jsonschema
import pytest

import allocator
from problems.readers.files import read
from tests.helpers import EXAMPLES, problem_of

PUMP = {"name": "pump", "reliability": 0.9, "units": 2, "uses": {"mass": 1}}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"reliability": 1.5}, "reliability: must be between 0 and 1, not 1.5"),
        ({"reliability": 0}, "reliability: must be above 0"),
        ({"reliability": float("nan")}, "reliability: must be a finite number"),
        ({"reliability": None}, "give one of reliability, unreliability"),
        ({"reliability": None, "unreliability": 1}, "unreliability: must be below 1"),
        ({"reliability": None, "mtbf": 10}, "mtbf: needs the problem's mission"),
        ({"unreliability": 0.1}, "reliability and unreliability: give only one"),
        ({"relability": 0.9}, "unknown field 'relability'; did you mean 'reliability'?"),
        ({"uses": {"mass": -1}}, "uses.mass: must not be negative"),
        ({"uses": {"mass": 1, "mass ": 2}}, "uses: 'mass' is given twice"),
        ({"uses": 3}, "uses: must be a mapping"),
        ({"units": 2.5}, "units: must be a whole number"),
        ({"units": True}, "units: must be a whole number"),
        ({"units": {"min": 3, "max": 2}}, "units: min (3) is above max (2)"),
        ({"units": {"mx": 2}}, "units: unknown field 'mx'; did you mean 'max'?"),
        ({"required": 3}, "units: 2 is fewer than required (3)"),
        ({"scheme": "tepid"}, "scheme: must be 'hot'"),
    ],
)
def test_a_fault_in_a_module_names_it_and_the_field(change, message):
    with pytest.raises(allocator.ProblemError) as refusal:
        problem_of(PUMP | change)
    assert str(refusal.value).startswith(f"module 'pump': {message}")


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"budgets": {"mas": 3}}, "budgets: no module uses 'mas'; did you mean 'mass'?"),
        ({"minimize": "cost", "target": 0.9}, "minimize: no module uses 'cost'"),
        ({"minimize": "mass"}, "minimize: needs a target"),
        ({"minimize": "mass", "maximize": "reliability"}, "give one objective"),
        ({"target": 0.9, "max_unreliability": 0.1}, "give one, not both"),
        ({"target": 1}, "target: must be above 0 and below 1"),
        ({"max_unreliability": 0}, "max_unreliability: must be above 0 and below 1"),
        ({"mission": 0}, "mission: must be above 0"),
        ({"version": 2}, "version: this release reads format version 1, not 2"),
        ({"name": "a\x1b[31m"}, "name: must not hold control characters"),
        ({"modules": []}, "modules: must not be empty"),
        ({"modules": [PUMP, PUMP]}, "module 'pump': name: two modules have this name"),
        ({"modules": [{"reliability": 0.9}]}, "module number 1: name: is missing"),
    ],
)
def test_a_fault_in_the_problem_names_the_field(fields, message):
    with pytest.raises(allocator.ProblemError) as refusal:
        allocator.Problem.model_validate({"modules": [PUMP], **fields})
    assert message in str(refusal.value)


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.yaml")), ids=lambda path: path.stem)
def test_examples_survive_saving_and_fit_the_published_schema(path):
    problem = allocator.load(path, target="0." + "9" * 20)
    assert allocator.Problem.model_validate_json(problem.model_dump_json()) == problem
    assert allocator.Problem.model_validate(problem.model_dump()) == problem
    schema = allocator.Problem.model_json_schema()
    jsonschema.validate(problem.model_dump(mode="json"), schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(read(path) | {"bugets": {}}, schema)


def test_a_changed_copy_is_solved_as_changed():
    problem = problem_of({"mtbf": 10, "units": 1}, mission=1)
    longer = problem.model_copy(update={"mission": 20.0})
    assert allocator.solve(longer).reliability == pytest.approx(math.exp(-2))
    problem.modules[0] = problem.modules[0].model_copy(update={"mtbf": 1.0})
    assert allocator.solve(problem).reliability == pytest.approx(math.exp(-1))
