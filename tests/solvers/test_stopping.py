import math
import os
import signal
import threading

import pytest

import allocator
from problems.clock import Clock
from problems.models.pools import repairable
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


@pytest.fixture
def steps_of_a_slow_model(monkeypatch):
    """The clock moves only as chains are solved, by 10 ms each time. Gives how many were."""
    steps, solve_chain = [], repairable.transient

    def transient(*given, **more):
        steps.append(1)
        return solve_chain(*given, **more)

    monkeypatch.setattr(repairable, "transient", transient)
    monkeypatch.setattr(Clock, "now", lambda _: len(steps) / 100)
    return steps


UNCERTAIN = {"mtbf": 2000, "mttr": 24, "error_factor": 5, "uses": {"c": 1}}


@pytest.mark.parametrize(("analysis", "seconds"), [("explain", 2), ("apportion", 2), ("report", 7)])
def test_every_part_of_an_analysis_heeds_its_time_limit(analysis, seconds, steps_of_a_slow_model):
    problem = problem_of(UNCERTAIN, mission="5 years", target=0.9, budgets={"c": 60})
    getattr(allocator, analysis)(problem, time_limit=1)
    assert 100 <= len(steps_of_a_slow_model) <= 100 * seconds


def test_a_margin_that_is_cut_short_is_safe_and_says_so(steps_of_a_slow_model):
    problem = problem_of(UNCERTAIN | {"units": 3}, mission="5 years", target=0.5)
    whole, cut = (allocator.explain(problem, time_limit=limit) for limit in (None, 0.3))
    assert (whole.stopped, cut.stopped) == (None, "time limit")
    assert 1 < cut.rate_factor < whole.rate_factor
    assert "margins may be too small" in str(cut)


def test_a_budget_that_there_was_no_time_to_raise_is_not_called_slack(steps_of_a_slow_model):
    problem = problem_of(UNCERTAIN, mission="5 years", budgets={"c": 60})
    assert "not known whether more c would give" in str(allocator.explain(problem, time_limit=1))
