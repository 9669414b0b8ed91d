"""A worker process: pickled jobs on standard input, pickled answers on standard output."""

import os
import pickle
import queue
import sys
import threading
import traceback
from typing import NoReturn


def main() -> NoReturn:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must not get among the answers
    jobs: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(jobs,), daemon=True).start()
    import scipy.special  # noqa: F401  (now, rather than in the first job)

    while True:
        try:
            function, args, kwargs = pickle.loads(jobs.get())
            answer = pickle.dumps((True, function(*args, **kwargs)))
        except Exception:
            answer = pickle.dumps((False, RuntimeError(traceback.format_exc())))
        answers.write(answer)
        answers.flush()


def _listen(jobs: queue.SimpleQueue[bytes]) -> NoReturn:
    """When the parent is gone, however it went, end too, even in the middle of a job."""
    try:
        while True:
            jobs.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)
