"""Warm worker processes, as an executor in which a job that overruns or crashes fails alone.

The standard process pool cannot stop one job, fails all of them when one process dies, and runs
the user's script again in each process.
"""

import json
import math
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any, Literal

import psutil

Cause = Literal["deadline", "memory", "crash", "shutdown"]

_START = """import json, sys; sys.path[:] = json.loads(sys.argv[1])
import allocator.workers.child; allocator.workers.child.main()"""
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}
_CHECK_EVERY = 0.05  # seconds


class WorkerError(Exception):
    def __init__(self, cause: Cause, message: str) -> None:
        super().__init__(message)
        self.cause = cause


class _Worker:
    def __init__(self) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, json.dumps(list(map(os.fspath, sys.path)))],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=_ONE_THREAD | dict(os.environ),
            start_new_session=True,  # so that Ctrl-C reaches only the parent
        )
        self.deadline = math.inf
        self.ending: WorkerError | None = None

    def run(self, job: bytes) -> tuple[bool, Any] | None:
        """Whether it succeeded, and its result or exception; None if the process ended."""
        assert self.process.stdin
        assert self.process.stdout
        try:
            pickle.dump(job, self.process.stdin)
            self.process.stdin.flush()
            answer: tuple[bool, Any] = pickle.load(self.process.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            return None
        return answer

    def megabytes(self) -> float:
        try:
            return psutil.Process(self.process.pid).memory_info().rss / 2**20
        except psutil.Error:
            return 0.0

    def end(self, why: WorkerError) -> None:
        self.ending = self.ending or why
        self.process.kill()

    def close(self) -> None:
        self.process.kill()
        with suppress(OSError), self.process:  # closes the pipes, and waits
            pass


class WorkerPool(Executor):
    def __init__(self, size: int, seconds: float = math.inf, megabytes: float = math.inf) -> None:
        """Each job may take so many `seconds`, in a process of so many `megabytes`."""
        self._seconds, self._megabytes = seconds, megabytes
        self._workers = [_Worker() for _ in range(size)]
        self._idle: queue.SimpleQueue[int] = queue.SimpleQueue()
        for place in range(size):
            self._idle.put(place)
        self._threads = ThreadPoolExecutor(size)
        self._closing, self._lock = threading.Event(), threading.Lock()
        threading.Thread(target=self._supervise, daemon=True).start()

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return self._threads.submit(self._run, pickle.dumps((function, args, kwargs)))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Ends every process at once. Jobs that are not done fail."""
        self.abort()
        self._threads.shutdown(cancel_futures=cancel_futures)
        for worker in self._workers:
            worker.close()

    def abort(self) -> None:
        self._closing.set()
        with self._lock:
            for worker in self._workers:
                worker.end(WorkerError("shutdown", "the workers are shutting down"))

    def _run(self, job: bytes) -> Any:
        place = self._idle.get()
        try:
            worker = self._living(place)
            worker.deadline = time.monotonic() + self._seconds
            answer = worker.run(job)
            worker.deadline = math.inf
            if answer is None or worker.megabytes() > 0.8 * self._megabytes:  # it may never shrink
                worker.close()
            self._living(place)
        finally:
            self._idle.put(place)
        if answer is None:
            raise worker.ending or WorkerError("crash", "the worker process died")
        succeeded, value = answer
        if succeeded:
            return value
        raise value

    def _living(self, place: int) -> _Worker:
        """The worker in this place, replaced first if it has ended."""
        with self._lock:
            worker = self._workers[place]
            if (worker.ending or worker.process.poll() is not None) and not self._closing.is_set():
                worker.close()
                self._workers[place] = _Worker()
            return self._workers[place]

    def _supervise(self) -> None:
        while not self._closing.wait(_CHECK_EVERY):
            for worker in self._workers:
                if time.monotonic() > worker.deadline:
                    worker.end(
                        WorkerError("deadline", f"it passed the deadline of {self._seconds:g} s")
                    )
                elif self._megabytes < math.inf and worker.megabytes() > self._megabytes:
                    worker.end(
                        WorkerError("memory", f"it passed the memory cap of {self._megabytes:g} MB")
                    )


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
