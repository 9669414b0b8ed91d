"""Each rule of the table reader on its example, which is in table_rules.toml."""

import csv
import tomllib
from pathlib import Path

import openpyxl
import pytest

from problems.readers.tables import reading
from problems.readers.tables.rules import RULES
from tests.problems.advice import assert_flags_settle_it, outcome_of

EXAMPLES = tomllib.loads(Path(__file__).with_name("table_rules.toml").read_text("utf-8"))
each_rule = pytest.mark.parametrize("name", EXAMPLES)


@pytest.fixture
def path(tmp_path, name):
    example, path = EXAMPLES[name], tmp_path / "parts.csv"
    path.write_text(example["table"].replace(" ¶ ", "\n"), encoding="utf-8")
    if "formats" in example or "grouped" in example:
        book = openpyxl.Workbook()
        for row in csv.reader(path.read_text("utf-8").splitlines()):
            book.active.append([int(cell) if cell.isdigit() else cell for cell in row])
        for place, code in example.get("formats", {}).items():
            book.active[place].number_format = code
        for number in example.get("grouped", ()):
            book.active.row_dimensions[number].outlineLevel = 1
        book.save(path := tmp_path / "parts.xlsx")
    return path


def in_words(fields):
    """Such as "Pump 40 FIT, required 3"."""
    name, rate = fields.pop("name"), fields.pop("failure_rate", None)
    life = f" {rate * 1e9:.6g} FIT" if rate else ""
    options = [f"[{in_words(each)}]" for each in fields.pop("options", ())]
    flat = {}
    for field, value in fields.items():
        within = value if isinstance(value, dict) else {"": value}
        flat |= {f"{field}.{key}".removeprefix("uses.").rstrip("."): v for key, v in within.items()}
    said = [f"{f} {v:.6g}" if isinstance(v, float) else f"{f} {v}" for f, v in flat.items()]
    return ", ".join([name + life, *said, *options])


def read(path, name):
    problem, messages, notes = outcome_of(path, EXAMPLES[name].get("flags", ""))
    dumped = problem.model_dump(mode="json", exclude_defaults=True)["modules"] if problem else []
    return "; ".join(map(in_words, dumped)) or "refused", messages, notes


def test_every_rule_has_an_example_in_its_order():
    assert list(EXAMPLES) == [rule.__name__ for rule in RULES]


@each_rule
def test_its_example_is_read_rightly(path, name):
    modules, messages, _ = read(path, name)
    assert modules == EXAMPLES[name]["modules"]
    if said := EXAMPLES[name].get("says"):
        assert said in messages[0]
    else:
        assert messages == []


@each_rule
def test_it_earns_its_place(path, name, monkeypatch):
    with_it = read(path, name)[:2]
    monkeypatch.setattr(reading, "RULES", [rule for rule in RULES if rule.__name__ != name])
    assert read(path, name)[:2] != with_it


@each_rule
def test_its_flags_settle_its_message(path, name):
    assert_flags_settle_it(path, EXAMPLES[name].get("flags", ""))
