"""Read a table as the command line does, and paste the flags that its messages advise."""

import re
import shlex
from typing import NamedTuple

import allocator

_FLAG = r"""--(?:column|row|sheet) (?:'(?:[^']|'"'"')*'|[^\s;]+)"""
_OPTIONS = {"--column": "columns", "--row": "rows", "--budget": "budgets"}


class Outcome(NamedTuple):
    problem: allocator.Problem | None
    messages: list[str]  # its warnings, or else its refusal
    notes: list[str]


def outcome_of(path, flags=""):
    options, notes, words = {"mission": "5 years"}, [], shlex.split(flags)
    for flag, value in zip(words[::2], words[1::2], strict=True):
        if flag in _OPTIONS:
            name, _, meaning = value.rpartition("=")
            options.setdefault(_OPTIONS[flag], {})[name] = meaning
        else:
            options[flag.removeprefix("--")] = value
    try:
        problem = allocator.load(path, on_note=notes.append, **options)
    except allocator.ProblemError as error:
        lines = str(error).replace(f"{path}: ", "").splitlines()
        return Outcome(None, [line.removeprefix("also: ") for line in lines], notes)
    return Outcome(problem, problem.warnings, notes)


def assert_flags_settle_it(path, flags=""):
    """Each message ends with a flag, each way silences it, and confirming changes no module."""
    before = outcome_of(path, flags)
    for message in before.messages:
        ways = re.findall(rf"{_FLAG}(?: {_FLAG})*", message)
        assert ways, message
        assert message.endswith(ways[-1]), message
        doubt = re.split("; if |; for those", message)[0]
        for way in ways:
            after = outcome_of(path, f"{flags} {way}")
            assert not any(line.startswith(doubt) for line in after.messages), way
            assert not any(re.match("(columns|rows): |.*is no meaning", e) for e in after.messages)
        if before.problem and f"if that is right, give {ways[0]}" in message:
            confirmed = outcome_of(path, f"{flags} {ways[0]}").problem
            assert confirmed.modules == before.problem.modules, message
