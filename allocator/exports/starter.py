"""A commented problem file to start from."""

import textwrap
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from allocator.inputs.load import overridden
from allocator.inputs.utilization import WHERE_RATES_COME_FROM, rates_wanted
from problems.readers.utilization import UtilizationReport
from problems.schema.problem import TARGET_FIELDS
from problems.schema.quantities import word

_EXAMPLE: dict[str, Any] = {
    "mission": "5 years",
    "target": 0.99,
    "minimize": "mass",
    "resource_units": {"mass": "kg"},
    "modules": [
        {"name": "computer", "failure_rate": "1500 FIT", "uses": {"mass": 2.4}},
        {"name": "radio", "mtbf": "60 years", "scheme": "cold", "uses": {"mass": 1.1}},
        {"name": "wheel", "reliability": 0.98, "required": 3, "uses": {"mass": 0.9}},
    ],
}
_REPAIRED_EXAMPLE: dict[str, Any] = {
    "target": 0.99999,
    "minimize": "cost",
    "modules": [
        {"name": "server", "mtbf": "3 years", "mttr": "8 h", "uses": {"cost": 40}},
        {"name": "supply", "mtbf": "5 years", "mttr": "4 h", "required": 2, "uses": {"cost": 3}},
    ],
}
_LIVES = {
    "reliability": "one of reliability, failure_rate and mtbf",
    "availability": "mttr, and failure_rate or mtbf",
}
_MODULE_HELP = """\
#   uses: {mass: 2.4}    resources for each unit
#   required: 3          units that must work
#   units: {max: 4}      units that may be fitted; a plain number fixes them
#   scheme: cold         spares that cannot fail while they wait; by default they are powered
#   subsystem: Power     a label, for subtotals"""
_OPTIONS_HELP = (
    "The solver picks one option for each instance. TMR's figures are examples: common_cause is "
    "the share of upsets that defeat all three copies, and overhead is for the voters, here three "
    "for every fourth flip-flop."
)
_OVERRIDES_HELP = """\
# Fields for the instances whose paths match, where * is any text. For example, if only 1% of the
# upsets in the debug logic matter:
# overrides:
#   "debug*": {rate_factor: 0.01}"""


def starter(given: Mapping[str, Any], remarks: Sequence[str] = ()) -> str:
    """With `given` modules, their fields and no others; without, an example with those changed."""
    data = dict(given)
    if "modules" not in data:
        data = overridden(_EXAMPLE if _measure(data) == "reliability" else _REPAIRED_EXAMPLE, data)
    modules = data.pop("modules")
    parts = (each for module in modules for each in (module, *module.get("options", ())))
    resource = next((name for each in parts for name in each.get("uses", ())), "units")
    lines = [*_heading(remarks), *_goal(data, {resource: 100}), ""]
    lines += [f"# A line for each module, with {_LIVES[_measure(data)]}. The rest is optional:"]
    lines += [_MODULE_HELP, "modules:", *(f"  - {_flow(module)}" for module in modules)]
    return "\n".join(lines) + "\n"


def fpga_starter(
    given: Mapping[str, Any], report: UtilizationReport, remarks: Sequence[str]
) -> str:
    """`given` has the report's path and depth, and defaults with options."""
    data = dict(given)
    link, depth, defaults = (data.pop(field) for field in ("modules", "depth", "defaults"))
    totals = ", ".join(f"{name} {total:.12g}" for name, total in report.top.total.items())
    lines = [
        *_heading([*remarks, f"The design as it is uses: {totals}."]),
        "",
        "# The report is read on every run. Its instances at this depth are the modules.",
        f"modules: {_flow(link)}",
        f"depth: {depth}",
        *_goal(data, dict.fromkeys(report.top.total, "LIMIT")),
        "",
        "defaults:",
        *_comment(
            "To solve this, remove the # below and give each RATE: the upsets that matter in one "
            f"of that resource, with a unit such as FIT or /day. {WHERE_RATES_COME_FROM}",
            "  ",
        ),
        f"  # {rates_wanted(report)}",
        "",
        "  # The time between scrubs, which is an example.",
        f"  test_interval: {defaults['test_interval']}",
        "",
        *_comment(_OPTIONS_HELP, "  "),
        "  options:",
        *(f"    - {_flow(option)}" for option in defaults["options"]),
        "",
        _OVERRIDES_HELP,
    ]
    return "\n".join(lines) + "\n"


def _measure(data: Mapping[str, Any]) -> str:
    return "availability" if word(data.get("measure")) == "availability" else "reliability"


def _heading(remarks: Sequence[str]) -> list[str]:
    lines = ["A problem for allocator. Solve it with: allocator solve THIS-FILE", *remarks]
    return [f"# {' '.join(line.split())}" for line in lines]


def _comment(text: str, indent: str) -> list[str]:
    return textwrap.wrap(text, 100, initial_indent=f"{indent}# ", subsequent_indent=f"{indent}# ")


def _goal(given: Mapping[str, Any], budgets: Mapping[str, Any]) -> list[str]:
    """All that is given. The main fields have a hint, and if they are not given, an example."""
    data, measure = dict(given), _measure(given)
    best = "reliable" if measure == "reliability" else "available"
    hints = {
        "mission": ("How long it must work: 1000 (hours), 90 days, 5 years.", "5 years"),
        "target": (f"The least {measure} that the system may have.", 0.99),
        "minimize": (
            f"Use least of this to meet the target. Without it, the most {best} design wins.",
            next(iter(budgets)),
        ),
        "budgets": ("The most that a design may use of each resource.", budgets),
    }
    if measure == "availability":
        del hints["mission"]
    if any(field in data for field in TARGET_FIELDS if field != "target"):
        del hints["target"]
    lines = []
    for field, (hint, example) in hints.items():
        value = data.pop(field, None) or None
        lines += ["", f"# {hint}", "# " * (value is None) + f"{field}: {_flow(value or example)}"]
    others = [f"{field}: {_flow(value)}" for field, value in data.items()]
    return [*lines, *[""] * bool(others), *others]


def _flow(value: Any) -> str:
    """On one line, with quotes where YAML needs them."""
    import yaml

    class Dumper(yaml.SafeDumper):
        pass

    Dumper.add_representer(Decimal, lambda dumper, number: dumper.represent_str(str(number)))
    text = yaml.dump(
        [value],
        Dumper=Dumper,
        default_flow_style=True,
        allow_unicode=True,
        sort_keys=False,
        width=float("inf"),
    )
    return text.strip()[1:-1]
