"""The harness runs, and notices a wrong answer. No time is asserted."""

import subprocess
import sys
from argparse import Namespace

import pytest

import allocator
from benchmarks import commands, series
from benchmarks.published import fyffe
from benchmarks.runners import Run
from tests.helpers import EXACT, ROOT


def test_a_family_is_measured():
    command = [
        sys.executable,
        "-m",
        "benchmarks",
        "series",
        "--only",
        "100 modules, 1 budget, least",
    ]
    ran = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
    assert "| 100 modules, 1 budget, least resource | " in ran.stdout


def test_a_whole_command_is_measured(capsys):
    commands.main(Namespace(only=" 3 rows"))
    assert "| `solve`, 3 rows | " in capsys.readouterr().out


@pytest.mark.parametrize("peer", [Run(1, 0.9, False), Run(1, 1.1, True)])
def test_answers_that_differ_stop_it(peer):
    with pytest.raises(SystemExit, match="found"):
        series._compared("family", "peer", [Run(1, 1.0, True)], [peer], 10)


@pytest.mark.parametrize("solver", EXACT)
@pytest.mark.parametrize(("weight", "best_known"), [(191, 0.986811), (159, 0.954565)])
def test_fyffe_reaches_the_best_known(solver, weight, best_known):
    result = allocator.solve(allocator.Problem.model_validate(fyffe(weight)), solver)
    assert (result.status, round(result.reliability, 6)) == ("optimal", best_known)
