"""Hand jobs to workers, hold each job to its limits, and replace the workers that end.

No ready-made pool does all of that. The standard one cannot stop one job, and fails all of them
when one process dies. Pebble has deadlines and stops one job, but has no memory cap, and its busy
workers outlive a parent that is killed. Both start workers through `multiprocessing`, which on
Windows and macOS runs the user's script again in each, so a script without a `__main__` guard
fails.
"""

import math
import os
import pickle
import queue
import threading
import time
from collections.abc import Callable
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

from allocator.workers.worker import Worker, WorkerError

_CHECK_EVERY = 0.05  # seconds


@dataclass
class _Ticket:
    """Where a job stands. Its first two fields change only under the pool's lock."""

    cancelled: bool = False
    worker: Worker | None = None  # while it runs this job, and no longer
    progress: str = ""

    def note(self, progress: str) -> None:
        self.progress = progress


class WorkerPool(Executor):
    def __init__(self, size: int, seconds: float = math.inf, megabytes: float = math.inf) -> None:
        """Each job may take so many `seconds`, in a process of so many `megabytes`."""
        self._seconds, self._megabytes = seconds, megabytes
        self._workers = [Worker() for _ in range(size)]
        self._idle: queue.SimpleQueue[int] = queue.SimpleQueue()
        for place in range(size):
            self._idle.put(place)
        self._threads = ThreadPoolExecutor(size)
        self._tickets: WeakKeyDictionary[Future[Any], _Ticket] = WeakKeyDictionary()
        self._closing, self._lock = threading.Event(), threading.Lock()
        threading.Thread(target=self._supervise, daemon=True).start()

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        ticket = _Ticket()
        future = self._threads.submit(self._run, pickle.dumps((function, args, kwargs)), ticket)
        self._tickets[future] = ticket
        return future

    def cancel(self, future: Future[Any]) -> None:
        """Give up one job, waiting or running, so that its `result()` raises CancelledError.

        A running job's worker is ended and replaced. A job that is done keeps its result.
        """
        if future.cancel():
            return
        with self._lock:
            ticket = self._tickets[future]
            ticket.cancelled = True
            if ticket.worker:
                ticket.worker.end(CancelledError())

    def progress(self, future: Future[Any]) -> str:
        """What the job last said with `tell`; empty until then."""
        return self._tickets[future].progress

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

    def _run(self, job: bytes, ticket: _Ticket) -> Any:
        place = self._idle.get()
        try:
            worker = self._living(place)
            with self._lock:
                if ticket.cancelled:
                    raise CancelledError
                ticket.worker, worker.deadline = worker, time.monotonic() + self._seconds
            answer = worker.run(job, ticket.note)
            with self._lock:
                ticket.worker, worker.deadline = None, math.inf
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

    def _living(self, place: int) -> Worker:
        """The worker in this place, replaced first if it has ended."""
        with self._lock:
            worker = self._workers[place]
            if (worker.ending or worker.process.poll() is not None) and not self._closing.is_set():
                worker.close()
                self._workers[place] = Worker()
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
