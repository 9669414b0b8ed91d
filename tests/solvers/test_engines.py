"""Engines other than HiGHS, and engines that are missing."""

import os
import signal
import sys
import threading

import highspy
import psutil
import pytest

import allocator
from solvers.registry import installed
from tests.helpers import close, example, hard_data, problem_of

TWO_MODULES = (
    {"reliability": 0.9, "uses": {"mass": 7}},
    {"reliability": 0.8, "uses": {"mass": 1}},
)


@pytest.fixture(params=["milp:GLPK_CMD", "milp:COIN_CMD"])
def engine(request):
    if not installed(request.param):
        pytest.skip(f"{request.param} is not installed")
    return request.param


def test_an_engine_proves_the_optimum(engine):
    least = allocator.solve(problem_of(*TWO_MODULES, target=0.95, minimize="mass"), engine)
    assert (least.status, least.used) == ("optimal", {"mass": 16})
    best = allocator.solve(problem_of(*TWO_MODULES, budgets={"mass": 17}), engine)
    assert (best.status, best.reliability) == ("optimal", close(0.99 * 0.992))


def test_an_engine_proves_that_nothing_fits(engine):
    problem = problem_of(*TWO_MODULES, target=0.96, minimize="mass", budgets={"mass": 16})
    assert allocator.solve(problem, engine).status == "infeasible"


def test_an_interrupt_is_raised_and_ends_the_engines_process(engine):
    def interrupt(*_):
        raise KeyboardInterrupt

    def press_once_it_runs():
        while not over.wait(0.02):
            started.extend(set(psutil.Process().children()) - before)
            if started:
                os.kill(os.getpid(), signal.SIGINT)
                return

    problem = allocator.Problem.model_validate(hard_data())
    before, started, over = set(psutil.Process().children()), [], threading.Event()
    previous = signal.signal(signal.SIGINT, interrupt)
    threading.Thread(target=press_once_it_runs).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            allocator.solve(problem, engine, time_limit=60)
    finally:
        over.set()
        signal.signal(signal.SIGINT, previous)
    assert started
    assert not any(process.is_running() for process in started)


def test_cpsat_is_refused_plainly_without_or_tools(monkeypatch):
    monkeypatch.setitem(sys.modules, "ortools", None)
    assert [installed(name) for name in ("cpsat", "dp", "milp:none")] == [False, True, False]
    with pytest.raises(allocator.ProblemError, match="cpsat needs OR-Tools"):
        allocator.solve(example("sonar"), "cpsat")


def test_the_scheduler_of_highs_is_reset_on_each_thread_that_ran_it(monkeypatch):
    events, run = [], highspy.Highs.run
    monkeypatch.setattr(
        highspy.Highs, "run", lambda self: (events.append(threading.current_thread()), run(self))
    )
    monkeypatch.setattr(
        highspy.Highs, "resetThreadScheduler", lambda _: events.append(threading.current_thread())
    )
    assert allocator.solve(example("spacewire"), "milp").used == {"area": 145}
    assert events
    assert events[::2] == events[1::2]
