"""The problem file and the flags that override it, which every command takes."""

import functools
import inspect
import sys
from collections.abc import Callable
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from allocator import Problem, ProblemError
from allocator.loading import problem_from
from problems.readers import label, read
from problems.readers.text import Note
from solvers import NAMES

WORN_OUT = 500  # lives in one mission

TimeLimit = Annotated[
    float, Option(metavar="S", help="Seconds, after which the best so far is given; inf for none.")
]


SolverName = Annotated[str, Option(metavar="NAME", help=", ".join(NAMES) + ".")]


def _override(metavar: str, help: str) -> Any:
    return Option(metavar=metavar, help=help, rich_help_panel="Override the file")


def _reading(metavar: str, help: str) -> Any:
    return Option(metavar=metavar, help=help, rich_help_panel="Reading the file")


def _problem(
    file: Annotated[
        str, Argument(metavar="FILE", help="A problem file or a table; - reads standard input.")
    ],
    target: Annotated[str | None, _override("R", "The least system reliability.")] = None,
    max_unreliability: Annotated[str | None, _override("Q", "The target, as 1 - R.")] = None,
    minimize: Annotated[str | None, _override("RESOURCE", "Use least of this.")] = None,
    maximize: Annotated[str | None, _override("GOAL", "reliability or capacity.")] = None,
    budget: Annotated[list[str] | None, _override("NAME=LIMIT", "Repeat for each.")] = None,
    mission: Annotated[str | None, _override("TIME", "Hours, or '7 years'.")] = None,
    sheet: Annotated[str | None, _reading("NAME", "Of a workbook with several tables.")] = None,
    encoding: Annotated[str | None, _reading("NAME", "Such as cp1252 or gbk.")] = None,
    *,
    note: Note,
    fallback: dict[str, Any],
) -> Problem:
    flags = {
        "target": target,
        "max_unreliability": max_unreliability,
        "minimize": minimize,
        "maximize": maximize,
        "budgets": pairs("--budget", budget) or None,
        "mission": mission,
    }
    given = {field: value for field, value in flags.items() if value is not None}
    data = read(file, encoding, note)
    try:
        problem = problem_from(data, _with_stand_ins(data, given, fallback), sheet, note)
    except ProblemError as error:
        raise error.within(label(file)) from None
    _warn_of_near_misses(problem, label(file))
    worn = next((each for each in problem.expanded.variants if each.age > WORN_OUT), None)
    if worn and worn.fields["failure_rate"] and not worn.scheme.repairs:
        cause = f"that is {worn.age:,.0f} failures a mission; is a unit such as FIT missing?"
        print(f"warning: {label(file)}: {worn.place}: failure_rate: {cause}", file=sys.stderr)
    return problem


def _with_stand_ins(data: Any, given: dict[str, Any], fallback: dict[str, Any]) -> dict[str, Any]:
    """The flags; and the fallback's mission, target or a table's budgets, where none is given."""
    present, fields = {*given, *(data if isinstance(data, dict) else ())}, dict(given)
    for group in ({"mission"}, {"target", "max_unreliability"}):
        if not group & present:
            fields |= {field: fallback[field] for field in sorted(group & fallback.keys())[:1]}
    if isinstance(data, tuple) and fallback.get("budgets"):
        budgets = fallback["budgets"] | given.get("budgets", {})
        fields["budgets"] = {name.casefold(): most for name, most in budgets.items()}
    return fields


def takes_problem(
    command: Callable[..., None],
    fallback: Callable[[dict[str, Any]], dict[str, Any]] = lambda _: {},
) -> Callable[..., None]:
    """Give a command FILE and the flags above in place of its first parameter, the problem."""
    shared = dict(inspect.signature(_problem).parameters)
    del shared["note"], shared["fallback"]
    own = list(inspect.signature(command).parameters.values())[1:]

    @functools.wraps(command)
    def run(**given: Any) -> None:
        file = label(given["file"])
        if (output := given.get("output")) and output.resolve() == Path(given["file"]).resolve():
            raise ProblemError(f"{output}: is the problem itself; write to another file")
        # Notes go with a readable answer, and out of the way of anything that a program reads.
        readable = given.get("as_json") is False and not (given.get("as_csv") or "vary" in given)
        note = functools.partial(print, file=sys.stdout if readable else sys.stderr)
        problem = _problem(
            **{name: given.pop(name) for name in shared}, note=note, fallback=fallback(given)
        )
        try:
            command(problem, **given)
        except ProblemError as error:
            raise error.within(file) if str(error).startswith("module ") else error from None

    parameters = [each.replace(kind=each.KEYWORD_ONLY) for each in (*shared.values(), *own)]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    return run


def pairs(flag: str, texts: list[str] | None) -> dict[str, str]:
    """The values of a flag that is repeated as NAME=VALUE."""
    found: dict[str, str] = {}
    for text in texts or []:
        name, _, value = (part.strip() for part in text.rpartition("="))
        if not name:
            raise ProblemError(f"{flag}: expected NAME=VALUE, not {text!r}")
        if name in found:
            raise ProblemError(f"{flag}: {name!r} is given twice")
        found[name] = value
    return found


def _warn_of_near_misses(problem: Problem, file: str) -> None:
    """A misspelt resource is a new one with no budget, which makes its module look free."""
    limited = {name.casefold(): name for name in (*problem.budgets, problem.minimize) if name}
    seen = set(limited.values())
    for variant in problem.expanded.variants:
        for name in [name for name in variant.resources if name not in seen]:
            seen.add(name)
            near = get_close_matches(name.casefold(), limited, n=1, cutoff=0.74)
            if near and limited[near[0]] not in variant.resources:
                print(
                    f"warning: {file}: {variant.place}: uses: nothing limits {name!r}; "
                    f"did you mean {limited[near[0]]!r}?",
                    file=sys.stderr,
                )
