"""A commented problem file to start from."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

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
_MODULE_HELP = """\
# A line for each module, with one of reliability, failure_rate and mtbf. The rest is optional:
#   uses: {mass: 2.4}    resources for each unit
#   required: 3          units that must work
#   units: {max: 4}      units that may be fitted; a plain number fixes them
#   scheme: cold         spares that cannot fail while they wait; by default they are powered
#   subsystem: Power     a label, for subtotals"""


def starter(given: Mapping[str, Any], remarks: Sequence[str] = ()) -> str:
    """With `given` modules, their fields and no others; without, an example with those changed."""
    data = dict(given)
    if "modules" not in data:
        rivals = {"target": "max_unreliability", "minimize": "maximize"}
        data = {f: v for f, v in _EXAMPLE.items() if rivals.get(f) not in data} | data
    modules = data.pop("modules")
    resource = next(
        (
            name
            for module in modules
            for each in (module, *module.get("options", ()))
            for name in each.get("uses", ())
        ),
        "mass",
    )
    hints = {
        "mission": ("How long it must work: 1000 (hours), 90 days, 5 years.", "5 years"),
        "target": ("The least reliability that the system may have.", 0.99),
        "minimize": (
            "Use least of this to meet the target. Without it, the most reliable design wins.",
            resource,
        ),
        "budgets": ("The most that a design may use of each resource.", {resource: 100}),
    }
    lines = ["# A problem for allocator. Solve it with: allocator solve THIS-FILE"]
    lines += [f"# {' '.join(remark.split())}" for remark in remarks]
    for field, (hint, example) in hints.items():
        value = data.pop(field, None) or None
        lines += ["", f"# {hint}", "# " * (value is None) + f"{field}: {_flow(value or example)}"]
    lines += ["", *(f"{field}: {_flow(value)}" for field, value in data.items())] if data else []
    lines += ["", _MODULE_HELP, "modules:", *(f"  - {_flow(module)}" for module in modules)]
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
