import os
import subprocess
import sys
import time
from concurrent.futures import CancelledError
from pathlib import Path

import psutil
import pytest

from allocator.workers import WorkerError, WorkerPool, tell
from tests.helpers import EXAMPLES
from tests.server import is_alive, wait_until


def wait_for_file(started, finish):
    Path(started).touch()
    while not Path(finish).exists():
        time.sleep(0.01)
    return os.getpid()


def tell_and_wait(started, finish):
    tell("begun")
    tell("halfway")
    return wait_for_file(started, finish)


def hold_megabytes(count):
    held = b"x" * (count * 2**20)
    time.sleep(20)
    return len(held)


def read_standard_input():
    os.write(1, b"a library's banner\n")
    return os.path.samestat(os.fstat(0), os.stat(os.devnull)) and os.read(0, 1)


@pytest.fixture(scope="module")
def pool():
    with WorkerPool(2) as pool:
        yield pool


def test_standard_input_is_not_the_pipe_that_a_thread_waits_on(pool):
    assert pool.submit(read_standard_input).result(60) == b""


def test_a_running_job_tells_its_progress(pool, tmp_path):
    job = pool.submit(tell_and_wait, tmp_path / "started", tmp_path / "go")
    wait_until(lambda: pool.progress(job) == "halfway")
    (tmp_path / "go").touch()
    assert psutil.pid_exists(job.result(60))


def test_cancelling_a_running_job_frees_its_worker_and_spares_the_others(pool, tmp_path):
    doomed, spared = (pool.submit(wait_for_file, tmp_path / n, tmp_path / "go") for n in "ab")
    wait_until(lambda: (tmp_path / "a").exists() and (tmp_path / "b").exists())
    queued, last = pool.submit(os.mkdir, tmp_path / "never"), pool.submit(abs, -2)
    pool.cancel(queued)
    pool.cancel(doomed)
    assert last.result(60) == 2
    for future in doomed, queued:
        with pytest.raises(CancelledError):
            future.result(60)
    (tmp_path / "go").touch()
    assert psutil.pid_exists(spared.result(60))
    assert not (tmp_path / "never").exists()


def test_cancelling_a_finished_job_leaves_the_next_job_of_its_worker(tmp_path):
    with WorkerPool(1) as pool:
        finished = pool.submit(os.getpid)
        following = pool.submit(wait_for_file, tmp_path / "started", tmp_path / "go")
        wait_until((tmp_path / "started").exists)
        pool.cancel(finished)
        (tmp_path / "go").touch()
        assert following.result(60) == finished.result()


def test_a_job_can_be_cancelled_as_it_starts(pool):
    for pause in (0, 0.0001, 0.001):
        future = pool.submit(time.sleep, 600)
        time.sleep(pause)
        pool.cancel(future)
        with pytest.raises(CancelledError):
            future.result(60)


@pytest.mark.skipif(os.name == "nt", reason="the launcher here is a shell script")
def test_the_memory_cap_holds_behind_a_launcher(tmp_path, monkeypatch):
    """As in a virtual environment on Windows, where python.exe starts the real Python."""
    launcher = tmp_path / "python"
    launcher.write_text(f'#!/bin/sh\n"{sys.executable}" "$@"\nexit $?\n')
    launcher.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(launcher))
    with WorkerPool(1, megabytes=300) as pool:
        python = psutil.Process(pool.submit(os.getpid).result(60))
        assert python.ppid() != os.getpid()
        with pytest.raises(WorkerError, match="memory cap of 300 MB"):
            pool.submit(hold_megabytes, 300).result(60)
        wait_until(lambda: not is_alive(python))


def test_a_script_without_a_main_guard_runs_once(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import sys, allocator\n"
        "print('started', file=sys.stderr)\n"
        "rows = allocator.sweep(allocator.load(sys.argv[1]), {'target': [0.9]}, workers=1)\n"
        "print(rows[0]['status'])\n"
    )
    command = [sys.executable, script, EXAMPLES / "spacewire.yaml"]
    ran = subprocess.run(command, capture_output=True, text=True)
    assert (ran.stderr, ran.stdout) == ("started\n", "optimal\n")
