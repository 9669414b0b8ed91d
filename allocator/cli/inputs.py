"""The problem file and the flags that override it, which every command takes."""

import functools
import inspect
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from typer import Argument, Exit, Option

from allocator import Problem, ProblemError
from allocator.cli.outputs import Finished, warn
from allocator.inputs.designs import Design
from allocator.inputs.load import draft_of
from allocator.inputs.table import Reading
from allocator.memory import made_to_last
from allocator.views.terminal import say
from solvers.registry import NAMES

TimeLimit = Annotated[
    float,
    Option(
        metavar="S",
        help="Stop after this many seconds, with the best design so far; inf for no limit.",
    ),
]
SolverName = Annotated[str, Option(metavar="NAME", help=", ".join(NAMES) + ".")]
Baseline = Annotated[
    list[str] | None,
    Option(
        metavar="DESIGN",
        help="A design of your own to compare with: a saved result, or a file of units by module. "
        "Or repeat it with MODULE=N or MODULE=OPTION, where * is every other module: '*=TMR'.",
    ),
]
Resize = Annotated[
    bool,
    Option(
        "--resize",
        help="Choose the fixed numbers of units afresh, and compare the result with them.",
    ),
]
File = Annotated[
    str,
    Argument(metavar="FILE", help="A problem file, a table or a report; - is standard input."),
]


class Flags(NamedTuple):
    overrides: dict[str, Any]
    reading: Reading
    strict: bool


def _override(metavar: str, help: str) -> Any:
    return Option(metavar=metavar, help=help, rich_help_panel="Override the file")


def _reading(name: str, metavar: str | None, help: str) -> Any:
    return Option(name, metavar=metavar, help=help, rich_help_panel="Reading the file")


def _flags(
    measure: Annotated[str | None, _override("NAME", "reliability or availability.")] = None,
    target: Annotated[
        str | None, _override("P", "The reliability or availability to reach.")
    ] = None,
    max_unreliability: Annotated[str | None, _override("Q", "The target, as 1 - R.")] = None,
    max_unavailability: Annotated[str | None, _override("U", "The target, as 1 - A.")] = None,
    max_failure_rate: Annotated[
        str | None, _override("RATE", "The target, as a mean failure rate such as '500 FIT'.")
    ] = None,
    minimize: Annotated[
        str | None, _override("RESOURCE", "The resource to use least of, or units or spares.")
    ] = None,
    maximize: Annotated[
        str | None, _override("GOAL", "reliability, availability or capacity.")
    ] = None,
    budget: Annotated[
        list[str] | None,
        _override("NAME=LIMIT", "A limit on a resource, units or spares; repeat it for each one."),
    ] = None,
    powered: Annotated[
        list[str] | None,
        _override("NAME", "A resource that waiting spares do not draw; repeat it, or give none."),
    ] = None,
    mission: Annotated[str | None, _override("TIME", "Such as 1000 (hours) or '7 years'.")] = None,
    rate_factor: Annotated[
        str | None, _override("F", "Multiply the failure rates of all units by this.")
    ] = None,
    column: Annotated[
        list[str] | None,
        _reading(
            "--column",
            "TITLE=MEANING",
            'Say what a table\'s column holds, such as Qty=required or "MTBF=mtbf (years)".',
        ),
    ] = None,
    row: Annotated[
        list[str] | None,
        _reading(
            "--row",
            "ROWS=MEANING",
            "Say which rows of a table are modules, such as 4,7=skip or 9-12=module.",
        ),
    ] = None,
    by: Annotated[
        str | None, _reading("--by", "subsystem", "Make one module of each subsystem's parts.")
    ] = None,
    depth: Annotated[
        str | None,
        _reading("--depth", "N", "The level of an FPGA report whose instances are the modules."),
    ] = None,
    sheet: Annotated[
        str | None,
        _reading("--sheet", "NAME", "The sheet to read, if a workbook has several tables."),
    ] = None,
    encoding: Annotated[
        str | None, _reading("--encoding", "NAME", "The text's encoding, such as cp1252 or gbk.")
    ] = None,
    strict: Annotated[
        bool, _reading("--strict", None, "Stop at any warning on the input.")
    ] = False,
) -> Flags:
    fields = {
        "measure": measure,
        "target": target,
        "max_unreliability": max_unreliability,
        "max_unavailability": max_unavailability,
        "max_failure_rate": max_failure_rate,
        "minimize": minimize,
        "maximize": maximize,
        "budgets": pairs("--budget", budget) or None,
        "powered": [] if powered == ["none"] else powered or None,
        "mission": mission,
        "rate_factor": rate_factor,
    }
    given = {field: value for field, value in fields.items() if value is not None}
    columns, rows = pairs("--column", column), pairs("--row", row)
    return Flags(given, Reading(sheet, encoding, columns, rows, by, depth), strict)


def takes_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the flags above in place of its parameter `flags`."""
    shared = inspect.signature(_flags).parameters
    own = [each for each in inspect.signature(command).parameters.values() if each.name != "flags"]

    @functools.wraps(command)
    def run(**given: Any) -> None:
        command(flags=_flags(**{name: given.pop(name) for name in shared}), **given)

    return _with_parameters(run, [*own, *shared.values()])


def takes_problem(
    command: Callable[..., None],
    stand_ins: Callable[[dict[str, Any]], dict[str, Any]] = lambda _: {},
) -> Callable[..., None]:
    """Give a command FILE and the flags in place of its first parameter, the problem."""

    @functools.wraps(command)
    def run(file: str, flags: Flags, **given: Any) -> None:
        # Notes go with a readable answer, and out of the way of anything that a program reads.
        readable = given.get("as_json") is False and not (given.get("as_csv") or "vary" in given)
        note = functools.partial(say, file=sys.stdout if readable else sys.stderr)
        with made_to_last():
            reading = flags.reading._replace(note=note)
            draft = draft_of(file, reading, flags.overrides, stand_ins(given))
            refuse_to_overwrite(given.get("output"), draft.files)
            problem = draft.problem(flags.strict)
        try:
            command(problem, **given)
        except ProblemError as error:
            lines = [draft.located(line) for line in str(error).splitlines()]
            lines += [f"also: {line}" for line in problem.warnings]
            refusal = ProblemError("\n".join(lines))
            raise draft.within(refusal) if str(error).startswith("module ") else refusal from None
        except Exit as ending:
            warn(ending.warnings if isinstance(ending, Finished) else problem.warnings, readable)
            raise
        warn(problem.warnings, shown=readable)

    file = inspect.Parameter("file", inspect.Parameter.KEYWORD_ONLY, annotation=File)
    own = list(inspect.signature(command).parameters.values())[1:]
    return takes_flags(_with_parameters(run, [file, *own]))


def refuse_to_overwrite(output: Path | None, files: Sequence[str]) -> None:
    if output and any(output.resolve() == Path(file).resolve() for file in files):
        raise ProblemError(f"{output}: is the problem itself; write to another file")


def baseline_of(given: list[str] | None, problem: Problem) -> Design:
    """A file; or for each module that is named, its option or else its units."""
    if not given or all("=" not in each or Path(each).exists() for each in given):
        return given[-1] if given else None
    options = {each.option for each in problem.expanded.variants}
    return {
        module: value if value.isdigit() and value not in options else {"option": value}
        for module, value in pairs("--baseline", given).items()
    }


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


def _with_parameters(
    run: Callable[..., None], parameters: list[inspect.Parameter]
) -> Callable[..., None]:
    parameters = [each.replace(kind=each.KEYWORD_ONLY) for each in parameters]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    return run
