"""What the product offers, as lines of text, and the calls whose answers are on record.

This runs under the release as well as under today's code, so it uses only what is public.
"""

import inspect
import io
import json
import os
import re
import runpy
import shlex
import sys
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from unittest.mock import patch

from pydantic import BaseModel

import allocator

HERE = Path(__file__).parent
GIVEN, SAVED = HERE / "given", HERE / "saved"

_LIGHTEST = "--mission '5 years' --target 0.99 --minimize mass"
# The name of the saved answer: its class, and the command that prints it.
ANSWERS = {
    "yaml": ("Result", "solve given/spacewire.yaml"),
    "json": ("Result", "solve given/bridge.json"),
    "toml": ("Result", "solve given/pumps.toml"),
    "every-field": ("Result", "solve given/every-field.yaml"),
    "capacity": ("Result", "solve given/spot-beams.yaml"),
    "greedy": ("Result", "solve given/spacewire.yaml --solver greedy"),
    "infeasible": ("Result", "solve given/spacewire.yaml --budget area=144"),
    "from-report": ("Result", "solve saved/report-problem.json"),
    "from-dump": ("Result", "solve saved/dumped-problem.json"),
    "parts": ("Result", f"solve given/parts.csv {_LIGHTEST}"),
    "subsystems": ("Result", f"solve given/subsystems.csv {_LIGHTEST}"),
    "workbook": ("Result", f"solve saved/subsystems.xlsx --sheet Parts {_LIGHTEST}"),
    "options": ("Result", "solve given/options.csv --mission 17520 --budget 'Mass (kg)=27'"),
    "compare": ("Comparison", "compare given/pumps.toml --solvers dp"),
    "frontier": ("Frontier", "frontier given/pumps.toml --resource mass --budget mass=18"),
    "evaluate": ("Evaluation", "evaluate given/pumps.toml --units pump=4 --points 3"),
    "simulate": ("Simulation", "simulate given/pumps.toml --runs 2000 --seed 1"),
    "explain": ("Explanation", "explain given/pumps.toml"),
    "apportion": ("Apportionment", "apportion given/pumps.toml --target 0.9 --minimize mass"),
    "crossovers": ("Crossovers", "crossovers given/transponder.yaml"),
}
# The name of the saved table: the command that writes it.
TABLES = {
    "design.csv": f"solve given/subsystems.csv {_LIGHTEST}",
    "frontier.csv": "frontier given/subsystems.csv --mission '5 years' --budget mass=10",
}
# The name of the half-done sweep: its problem, the overrides, and what varies.
_TABLE_GOAL = {"mission": "5 years", "target": 0.99, "minimize": "mass"}
SWEEPS = {
    "sweep-yaml.csv": ("spacewire.yaml", {}, {"budgets.area": "140,240", "target": "0.95,0.999"}),
    "sweep-every-field.csv": ("every-field.yaml", {}, {"budgets.mass": "50:65:5"}),
    "sweep-parts.csv": ("parts.csv", _TABLE_GOAL, {"mission": "1:4:1 years"}),
    "sweep-subsystems.csv": ("subsystems.csv", _TABLE_GOAL, {"target": "0.9,0.95,0.99,0.999"}),
}
_ENDINGS = [
    "--version",
    "schema",
    "solve given/spacewire.yaml",
    "solve given/spacewire.yaml --budget area=144",
    "solve given/spacewire.yaml --target 2",
    "solve given/spacewire.yaml --no-such-flag",
    "solve given/missing.yaml",
    "evaluate given/spacewire.yaml",
    "evaluate given/spacewire.yaml saved/yaml.json",
    "export given/spacewire.yaml",
    *(f"solve given/pumps.toml --solver {name}" for name in ("dp", "cpsat", "milp", "marginal")),
]


def run(command):
    """The exit code and the standard output of `allocator COMMAND`, run in this folder."""
    out = io.TextIOWrapper(io.BytesIO(), encoding="utf-8", write_through=True)
    with (
        chdir(HERE),
        patch.object(sys, "argv", ["allocator", *shlex.split(command)]),
        patch.dict(os.environ, COLUMNS="400"),
        redirect_stdout(out),
        redirect_stderr(io.StringIO()),
    ):
        try:
            runpy.run_module("allocator", run_name="__main__")
        except SystemExit as ending:
            return ending.code or 0, out.buffer.getvalue().decode()
    raise AssertionError(f"{command}: ended with no exit code")


def python_promises():
    for name in allocator.__all__:
        value = getattr(allocator, name)
        yield name
        if callable(value):
            yield from _class(name, value) if inspect.isclass(value) else _function(name, value)


def _function(name, function):
    arguments = inspect.signature(function).parameters.values()
    needed = []
    for place, each in enumerate(arguments):
        if each.kind is each.VAR_KEYWORD:
            yield f"{name}(**) takes other keywords"
            continue
        if each.kind is not each.POSITIONAL_ONLY:
            yield f"{name}({each.name}) is a keyword"
        if each.kind is not each.KEYWORD_ONLY:
            yield f"{name}({each.name}) is argument {place + 1}"
        if each.default is each.empty:
            needed.append(each.name)
        elif not callable(each.default):
            yield f"{name}({each.name}) defaults to {each.default!r}"
    yield f"{name}() needs only {needed}"


def _class(name, kind):
    base = BaseModel if issubclass(kind, BaseModel) else ValueError
    if issubclass(kind, base):
        yield f"{name} is a {base.__name__}"
    for attribute in set(dir(kind)) - set(dir(base)):
        if not attribute.startswith("_"):
            yield f"{name}.{attribute}"
    if base is BaseModel:
        is_input = name == "Problem"
        schema = kind.model_json_schema(mode="validation" if is_input else "serialization")
        yield from _fields(name, schema, schema.get("$defs", {}), is_input)


def _fields(path, schema, definitions, is_input, within=()):
    """Each field under a JSON Schema, by its path, as the names of inner classes are private."""
    if reference := schema.get("$ref", "").rpartition("/")[2]:
        # A public result is listed under its own name, and blocks nest without end.
        if reference not in within and (is_input or reference not in allocator.__all__):
            inner = definitions[reference]
            yield from _fields(path, inner, definitions, is_input, (*within, reference))
        if reference not in within and reference in allocator.__all__:
            yield f"{path} can be a {reference}"
    for value in schema.get("enum", [schema["const"]] if "const" in schema else []):
        yield f"{path} can be {value!r}"
    if is_input and schema.get("default") is not None:
        yield f"{path} defaults to {json.dumps(schema['default'])}"
    if is_input and "properties" in schema:
        yield f"{path} needs only {sorted(schema.get('required', []))}"
    for name, field in schema.get("properties", {}).items():
        yield f"{path}.{name}"
        yield from _fields(f"{path}.{name}", field, definitions, is_input, within)
    parts = [schema.get("items"), schema.get("additionalProperties")]
    for part in [*parts, *schema.get("anyOf", ()), *schema.get("oneOf", ())]:
        if isinstance(part, dict):
            yield from _fields(path, part, definitions, is_input, within)


def command_promises():
    for command in re.findall(r"^[│|] ([a-z]+) ", _help(""), re.MULTILINE):
        yield command
        for line in _help(command).splitlines():
            if found := re.match(r"[│|][ *]+(--[\w-]+)(?: +(-\w) )?", line):
                yield from (f"{command} {flag}" for flag in found.groups() if flag)
                for default in re.findall(r"\[default: (.*?)\]", line):
                    if default != "None":
                        yield f"{command} {found[1]} defaults to {default}"
    for command in _ENDINGS:
        yield f"{command} exits with {run(command)[0]}"


def _help(command):
    return re.sub(r"\x1b\[[\d;]*m", "", run(f"{command} --help")[1])


def route_promises(server):
    document = server.get("/openapi.json").json()
    for route, methods in document["paths"].items():
        for method, operation in methods.items():
            name = f"{method.upper()} {route}"
            for status, response in operation["responses"].items():
                yield f"{name} answers {status}"
                if status == "200":
                    yield from (f"{name} gives {kind}" for kind in response.get("content", ()))
            if body := operation.get("requestBody"):
                schema = body["content"]["application/json"]["schema"]
                yield from _fields(f"{name} body", schema, document["components"]["schemas"], True)
    yield f"GET / answers {server.get('/').status_code}"
    refused = server.post("/v1/solve", problem={})
    yield from (f"a bad problem gets {refused.status_code} and {key}" for key in refused.json())
