"""One worker process, as its parent sees it. The other side is in `child`."""

import json
import math
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Literal

import psutil

from allocator.workers.progress import Progress

Cause = Literal["deadline", "memory", "crash", "shutdown"]

_START = """import json, sys; sys.path[:] = json.loads(sys.argv[1])
import allocator.workers.child; allocator.workers.child.main()"""
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}

# Ctrl-C must reach only the parent, or a job would take it for a request to stop its search.
_APART: dict[str, Any]
if sys.platform == "win32":
    _APART = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
else:
    _APART = {"start_new_session": True}


class WorkerError(Exception):
    def __init__(self, cause: Cause, message: str) -> None:
        super().__init__(message)
        self.cause = cause


class Worker:
    def __init__(self) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, json.dumps(list(map(os.fspath, sys.path)))],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=_ONE_THREAD | dict(os.environ),
            **_APART,
        )
        # In a virtual environment on Windows, `process` is only a launcher, and Python is its
        # child. So the process that does the work starts by saying which it is.
        self._python: psutil.Process | None = None
        self.deadline = math.inf
        self.ending: Exception | None = None

    def run(self, job: bytes, on_progress: Callable[[str], None]) -> tuple[bool, Any] | None:
        """Whether it succeeded, and its result or exception; None if the process ended."""
        assert self.process.stdin
        assert self.process.stdout
        try:
            self._python = self._python or psutil.Process(pickle.load(self.process.stdout))
            pickle.dump(job, self.process.stdin)
            self.process.stdin.flush()
            while isinstance(message := pickle.load(self.process.stdout), Progress):
                on_progress(message.text)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError, psutil.Error):
            return None
        answer: tuple[bool, Any] = message
        return answer

    def megabytes(self) -> float:
        try:
            return self._python.memory_info().rss / 2**20 if self._python else 0.0
        except psutil.Error:
            return 0.0

    def end(self, why: Exception) -> None:
        """Its job, if it has one, fails with `why`."""
        self.ending = self.ending or why
        self._kill()

    def close(self) -> None:
        self._kill()
        with suppress(OSError), self.process:  # closes the pipes, and waits
            pass

    def _kill(self) -> None:
        self.process.kill()
        if self._python:
            with suppress(psutil.Error):
                self._python.kill()
