"""A commented problem file to start from."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from allocator.inputs.load import overridden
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


def starter(given: Mapping[str, Any], remarks: Sequence[str] = ()) -> str:
    """With `given` modules, their fields and no others; without, an example with those changed."""
    data = dict(given)
    long_run = word(data.get("measure")) == "availability"
    measure, best = ("availability", "available") if long_run else ("reliability", "reliable")
    if "modules" not in data:
        data = overridden(_REPAIRED_EXAMPLE if long_run else _EXAMPLE, data)
    modules = data.pop("modules")
    resource = next(
        (
            name
            for module in modules
            for each in (module, *module.get("options", ()))
            for name in each.get("uses", ())
        ),
        "units",
    )
    hints = {
        "mission": ("How long it must work: 1000 (hours), 90 days, 5 years.", "5 years"),
        "target": (f"The least {measure} that the system may have.", 0.99),
        "minimize": (
            f"Use least of this to meet the target. Without it, the most {best} design wins.",
            resource,
        ),
        "budgets": ("The most that a design may use of each resource.", {resource: 100}),
    }
    if long_run:
        del hints["mission"]
    lines = ["# A problem for allocator. Solve it with: allocator solve THIS-FILE"]
    lines += [f"# {' '.join(remark.split())}" for remark in remarks]
    for field, (hint, example) in hints.items():
        value = data.pop(field, None) or None
        lines += ["", f"# {hint}", "# " * (value is None) + f"{field}: {_flow(value or example)}"]
    lines += ["", *(f"{field}: {_flow(value)}" for field, value in data.items())] if data else []
    lines += ["", f"# A line for each module, with {_LIVES[measure]}. The rest is optional:"]
    lines += [_MODULE_HELP, "modules:", *(f"  - {_flow(module)}" for module in modules)]
    return "\n".join(lines) + "\n"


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
