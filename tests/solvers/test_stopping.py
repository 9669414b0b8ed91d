import math
import os
import signal
import threading

import pytest

import allocator
from solvers.deadline import Deadline
from tests.helpers import EXACT, close, example, hard_data, problem_of

HARD = allocator.Problem.model_validate(hard_data())


def assert_honest(result, stopped):
    assert (result.status, result.stopped) == ("feasible", stopped)
    assert allocator.evaluate(HARD, result).status == "feasible"
    assert 0 < result.gap < 0.2
    gap = 1 - math.log1p(-result.bound) / math.log1p(-result.unreliability)
    assert result.gap == close(gap, rel=1e-6)


@pytest.mark.parametrize("solver", EXACT)
@pytest.mark.parametrize("seconds", [0, 1])
def test_a_time_limit_gives_the_best_design_with_its_bound(solver, seconds):
    assert_honest(allocator.solve(HARD, solver, time_limit=seconds), "time limit")


@pytest.mark.parametrize("solver", EXACT)
def test_so_does_ctrl_c(solver):
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    press = threading.Timer(1, os.kill, [os.getpid(), signal.SIGINT])
    try:
        result = allocator.solve(HARD, solver, progress=lambda _: press.ident or press.start())
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        press.cancel()
        signal.signal(signal.SIGINT, previous)
    assert_honest(result, "interrupt")


@pytest.mark.parametrize("solver", EXACT)
def test_a_stopped_search_brackets_the_least_resource(solver):
    result = allocator.solve(example("spacewire"), solver, time_limit=0)
    assert result.status == "feasible"
    assert result.bound <= 145 <= result.used["area"]


@pytest.mark.parametrize("solver", ["greedy", "marginal"])
def test_heuristics_stop_too(solver):
    result = allocator.solve(HARD, solver, time_limit=0)
    assert (result.stopped, result.steps) == ("time limit", [])


def test_nothing_is_proven_from_candidates_whose_listing_was_cut_short(monkeypatch):
    answers = iter([False, True])
    monkeypatch.setattr(Deadline, "overdue", lambda _: next(answers))
    module = {"mtbf": 1, "repair_rate": 1, "uses": {"c": 1}}
    result = allocator.solve(problem_of(module, mission=50, budgets={"c": 40}))
    assert (result.status, result.bound, result.used) == ("feasible", None, {"c": 12})


def test_no_saving_is_claimed_over_a_greedy_run_that_was_stopped():
    assert allocator.compare(HARD, ["dp"], time_limit=0).savings == {}


@pytest.mark.parametrize("seconds", [-1, math.nan, "soon"])
def test_a_bad_time_limit_is_refused(seconds):
    with pytest.raises(allocator.ProblemError, match="time_limit"):
        allocator.solve(HARD, time_limit=seconds)
