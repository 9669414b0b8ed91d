import csv
import signal
import subprocess
import sys
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from threading import Thread

import psutil
import pytest

import allocator
from allocator.sweeps.values import values_of
from allocator.workers import WorkerError
from tests.helpers import EXAMPLES, close, example, problem_of
from tests.server import is_alive, wait_until

GRID = {"budgets.area": "100:295:5", "target": [0.95, 0.999, 2]}


class Counting(ThreadPoolExecutor):
    jobs = 0

    def submit(self, *arguments):
        self.jobs += 1
        return super().submit(*arguments)


@pytest.fixture(scope="module")
def local_rows():
    return allocator.sweep(example("spacewire"), GRID, workers=2)


def test_each_row_is_its_own_problems_answer(local_rows):
    assert len(local_rows) == 120
    for row in local_rows:
        least = {0.95: 145, 0.999: 230}.get(row["target"])
        if least is None:
            assert (row["status"], row["error"]) == (
                "error",
                "target: must be between 0 and 1, not 2",
            )
        elif row["budgets.area"] < least:
            assert (row["status"], row["used.area"]) == ("infeasible", None)
        else:
            assert (row["status"], row["used.area"], row["error"]) == ("optimal", least, None)


def test_any_field_can_vary():
    modules = {"name": "a.b", "reliability": 0.5, "units": 1}, {"reliability": 1, "units": 1}
    vary = {"modules.a.b.unreliability": [0.1], "modules.*.units.max": "1:2"}
    rows = allocator.sweep(problem_of(*modules), vary, executor=Counting())
    assert [row["unreliability"] for row in rows] == [close(0.1), close(0.01)]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("0.1:0.3:0.1", [0.1, 0.2, 0.3]),
        ("100:125:10, 7", [100, 110, 120, 7]),
        ("1:2 years,90 days", ["1 years", "2 years", "90 days"]),
        ("0.99999999999999999999", ["0.99999999999999999999"]),
    ],
)
def test_values(text, values):
    assert values_of("x", text) == values


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({"budget.area": [1]}, "did you mean 'budgets'"),
        ({"budgets.aera": [1]}, "did you mean 'area'"),
        ({"modules.contrl.units": [1]}, "did you mean 'control'"),
        ({"modules.control.units.mx": [1]}, "did you mean 'max'"),
        ({"target": "3:1"}, "must be FIRST:LAST:STEP"),
        ({"target": "1:3:0"}, "must be FIRST:LAST:STEP"),
        ({"target": [0.9], "max_unreliability": [0.1]}, "set the same thing"),
        ({"modules.control.mtbf": [1], "modules.*.reliability": [0.9]}, "set the same thing"),
        ({"modules.*.units": [1], "modules.control.units.max": [2]}, "set the same thing"),
        ({"mission": "1,5 years"}, "give every value its unit"),
        ({"target": []}, "one or more"),
        ({"target": "1:2000", "mission": "1:2000"}, "over the limit"),
    ],
)
def test_a_bad_grid_is_refused_before_any_work(vary, message):
    with pytest.raises(allocator.ProblemError, match=message):
        allocator.sweep(example("spacewire"), vary)


def test_a_field_that_every_option_overrides_is_refused():
    with pytest.raises(allocator.ProblemError, match="no effect on module 'controller', as opt"):
        allocator.sweep(example("optical-terminal"), {"modules.controller.scheme": "hot,cold"})


def test_a_point_whose_process_died_is_tried_again_on_resuming(tmp_path):
    class Dying(Counting):
        def submit(self, *_):
            failure = Future()
            failure.set_exception(WorkerError("crash", "died"))
            return failure

    arguments = example("spacewire"), {"target": [0.95]}, tmp_path / "out.csv"
    assert allocator.sweep(*arguments, executor=Dying())[0]["status"] == "error"
    assert allocator.sweep(*arguments, executor=Counting())[0]["status"] == "optimal"


def test_it_resumes_from_a_torn_file_without_repeating_work(tmp_path, local_rows):
    path, executor = tmp_path / "out.csv", Counting(1)
    allocator.sweep(example("spacewire"), GRID, path, executor=executor)
    whole = path.read_bytes()
    path.write_bytes(b"".join(whole.splitlines(keepends=True)[:102])[:-9])
    assert allocator.sweep(example("spacewire"), GRID, path, executor=executor) == local_rows
    assert (executor.jobs, path.read_bytes()) == (120 + 20, whole)
    wider = allocator.sweep(
        example("spacewire"), GRID | {"budgets.area": "100:300:5"}, path, executor=executor
    )
    assert (executor.jobs, len(wider)) == (143, 123)


def test_another_problems_rows_are_neither_reused_nor_lost(tmp_path):
    path = tmp_path / "out.csv"
    allocator.sweep(example("spacewire"), {"budgets.area": [200]}, path, executor=Counting())
    for content in (path.read_bytes(), b"my own notes"):
        path.write_bytes(content)
        with pytest.raises(allocator.ProblemError, match="holds something other"):
            allocator.sweep(example("spacewire", target=0.99), {"budgets.area": [200]}, path)
        assert path.read_bytes() == content


def test_ctrl_c_keeps_the_rows_and_the_command_resumes(tmp_path):
    path = tmp_path / "out.csv"
    command = [sys.executable, "-m", "allocator", "sweep", EXAMPLES / "spacewire.yaml", "-o", path]
    command += ["--vary", "budgets.area=145:444", "--workers", "2"]
    with subprocess.Popen(
        command, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    ) as process:
        wait_until(lambda: path.exists() and path.read_bytes().count(b"\n") > 10)
        workers = psutil.Process(process.pid).children()
        process.send_signal(signal.SIGINT)
    assert (process.returncode, any(map(is_alive, workers))) == (130, False)
    assert 10 < path.read_bytes().count(b"\n") < 300
    subprocess.run(command, check=True)
    with open(path, encoding="utf-8-sig") as file:
        rows = [(int(row["budgets.area"]), row["used.area"]) for row in csv.DictReader(file)]
    assert rows == [(area, "145") for area in range(145, 445)]


def test_ctrl_c_in_the_wait_for_rows_locks_no_worker_out_of_its_job():
    futures, lines = [], iter(range(25))

    def ctrl_c_soon(*_):
        if next(lines, None) is None:
            raise KeyboardInterrupt
        return ctrl_c_soon

    class Idle(Executor):
        def submit(self, *_):
            futures.append(Future())
            if len(futures) == 40:
                sys._getframe(1).f_trace = ctrl_c_soon
                sys.settrace(ctrl_c_soon)  # until it raises
            return futures[-1]

    with pytest.raises(KeyboardInterrupt):
        allocator.sweep(example("spacewire"), {"budgets.area": "100:295:5"}, executor=Idle())
    cancelled = []
    Thread(target=lambda: cancelled.extend(map(Future.cancelled, futures)), daemon=True).start()
    wait_until(lambda: cancelled == [True] * 40)


def test_a_local_worker_that_dies_costs_no_row(local_rows):
    others = psutil.Process().children()

    def kill_one(done, _):
        if done == 5:
            next(each for each in psutil.Process().children() if each not in others).kill()

    assert allocator.sweep(example("spacewire"), GRID, workers=2, progress=kill_one) == local_rows


def test_a_dask_cluster_that_loses_a_worker_gives_the_same_rows(local_rows):
    from distributed import LocalCluster

    settings = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "worker_dashboard_address": "127.0.0.1:0",
    }
    with LocalCluster(n_workers=2, threads_per_worker=1, **settings) as cluster:
        victim = psutil.Process(cluster.workers[0].pid)
        rows = allocator.sweep(
            example("spacewire"),
            GRID,
            scheduler=cluster.scheduler_address,
            progress=lambda done, _: done == 5 and victim.kill(),
        )
        assert not is_alive(victim)
    assert rows == local_rows


def test_the_sweep_can_supply_what_a_table_lacks_and_be_extended(cli, tmp_path):
    flags = EXAMPLES / "parts.csv", "--vary", "budgets.Mass=14", "-o", tmp_path / "out.csv"
    assert "1 optimal" in cli("sweep", *flags, "--vary", "mission=2 years").err
    assert "2 optimal, 1 error" in cli("sweep", *flags, "--vary", "mission=0:2 years").err


def test_a_row_that_an_earlier_release_misjudged_is_solved_again(tmp_path):
    pool = {"failure_rate": 1.86e-4, "error_factor": 3, "mttr": 10, "crews": 2, "scheme": "cold"}
    pool |= {"name": "pool", "required": 200, "uses_per_spare": {"cost": 1}}
    goal = {"measure": "availability", "minimize": "cost", "max_unavailability": 0.00323}
    (path := tmp_path / "sweep.csv").write_text(
        "max_unavailability,status,availability,unavailability,downtime,used.cost,capacity,bound,"
        "gap,units.pool,reason,error,point\n"
        "0.00323,optimal,0.99677653,0.00322347,28.23759,10,,10,0,210,,,pfd9c3dd6e67a8ecc\n"
    )
    vary = {"max_unavailability": [0.00323]}
    for jobs in (1, 0):
        with Counting() as executor:
            (row,) = allocator.sweep(goal | {"modules": [pool]}, vary, path, executor=executor)
        assert (row["units.pool"], executor.jobs) == (211, jobs)
