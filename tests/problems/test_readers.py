import pytest

import allocator
from tests.helpers import close

TEXTS = {
    "yaml": "mission: 1e3\nmodules:\n- {name: 泵, failure_rate: 1e-6, units: {max: 3}}\n",
    "json": '{"mission": 1e3, "modules": [\n'
    '{"name": "泵", "failure_rate": 1e-6, "units": {"max": 3}}]}',
    "toml": 'mission = 1_000.0\n[[modules]]\nname = "泵"\nfailure_rate = 1e-6\nunits.max = 3\n',
}
SAME = {"mission": 1000, "modules": [{"name": "泵", "failure_rate": 1e-6, "units": {"max": 3}}]}


@pytest.fixture
def load(tmp_path):
    def load(suffix, content):
        path = tmp_path / f"problem.{suffix}"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return allocator.load(path)

    return load


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("kind", TEXTS)
def test_every_format_and_encoding_reads_the_same(load, kind, encoding):
    content = TEXTS[kind].replace("\n", "\r\n").encode(encoding)
    assert load(kind, content) == load("txt", content) == allocator.Problem.model_validate(SAME)


@pytest.mark.parametrize("name", ["no", "on", "007", "1.10", "2026-01-01", "1e3", "true"])
def test_yaml_names_stay_as_typed(load, name):
    problem = load("yaml", f"modules: [{{name: {name}, reliability: 0.9, uses: {{{name}: 010}}}}]")
    assert (problem.modules[0].name, problem.modules[0].uses) == (name, {name: 10})


def test_yaml_anchors_and_merges(load):
    text = "modules:\n- &a {name: a, reliability: 0.9, units: 2}\n- {name: b, <<: *a, units: 3}"
    second = load("yaml", text).modules[1]
    assert (second.name, second.reliability, second.units) == ("b", 0.9, 3)


@pytest.mark.parametrize("kind", TEXTS)
def test_more_nines_than_a_float_holds(load, kind):
    text = TEXTS[kind].replace("failure_rate", "reliability").replace("1e-6", "0." + "9" * 18)
    assert allocator.evaluate(load(kind, text)).unreliability == close(1e-18)


BOMB = "a0: &a0 [x, x, x, x, x, x, x, x]\n" + "".join(
    f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 8)}]\n" for n in range(1, 12)
)
FAULTS = [
    ("yaml", "", "the file is empty"),
    ("yaml", "# nothing\n", "the file is empty"),
    ("yaml", "just words", "expected a mapping"),
    ("yaml", "modules: [\n  {name: a", "not valid YAML"),
    ("yaml", "a: 1\n---\nb: 2", "line 2, column 1: a file holds one document"),
    ("yaml", "modules: [{name: a, units: 1, units: 2}]", "module 'a': units: is given twice"),
    ("yaml", "target:\nmodules: [{name: a, reliability: 0.9}]", "target: is empty"),
    ("yaml", "modules: [{name: a, reliability: .nan}]", "module 'a': reliability: must be"),
    ("yaml", "budgets: {cost: 1,200}", "a comma splits 1,200 in two"),
    ("yaml", "modules: !include other.yaml", "the tag !include has no meaning"),
    ("yaml", "modules: &a [*a]", "unknown alias *a"),
    ("yaml", "name: a\x00b", "not valid YAML"),
    ("yaml", "- " * 100_000, "nested deeper than"),
    ("yaml", BOMB, "aliases repeat over the limit"),
    ("json", "[" * 100_000, "nested deeper than"),
    ("json", '{"modules": [}', "line 1, column 14: not valid JSON"),
    ("json", '{"modules": [{"name": "a", "uses": {"m": 1, "m": 2}}]}', "module 'a': uses.m: is"),
    ("json", '{"modules": [{"name": "a", "reliability": NaN}]}', "module 'a': reliability: must"),
    ("toml", '[[modules]]\nname = "a"\nunits = 1\nunits = 2\n', "module 'a': not valid TOML"),
    ("toml", '[[modules]]\nname = "a"\nreliability = nan\n', "module 'a': reliability: must"),
]


@pytest.mark.parametrize(("kind", "content", "message"), FAULTS, ids=[f[2] for f in FAULTS])
def test_a_bad_file_is_named_with_the_cause(load, kind, content, message):
    with pytest.raises(allocator.ProblemError) as refusal:
        load(kind, content)
    assert f"problem.{kind}: " in str(refusal.value)
    assert message in str(refusal.value)
