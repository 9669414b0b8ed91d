"""A worker process. It reads jobs, and writes its process id, then their progress and answers."""

import os
import pickle
import queue
import threading
import traceback
from typing import BinaryIO, NoReturn

from allocator.workers import progress


def main() -> NoReturn:
    from_parent, to_parent = _take_pipes()
    writing = threading.Lock()  # a job may tell its progress from any thread

    def send(message: bytes) -> None:
        with writing:
            to_parent.write(message)
            to_parent.flush()

    send(pickle.dumps(os.getpid()))
    progress.listeners.append(lambda told: send(pickle.dumps(told)))
    jobs: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(from_parent, jobs), daemon=True).start()
    import scipy.special  # noqa: F401  (now, rather than in the first job)

    while True:
        try:
            function, args, kwargs = pickle.loads(jobs.get())
            answer = pickle.dumps((True, function(*args, **kwargs)))
        except Exception:
            answer = pickle.dumps((False, RuntimeError(traceback.format_exc())))
        send(answer)


def _take_pipes() -> tuple[BinaryIO, BinaryIO]:
    """Move the parent's pipes off standard input and output, where libraries would touch them.

    What a library prints must not get among the answers. And on Windows, a library that looks at
    standard input as it loads, as SciPy's do, hangs while another thread is reading that pipe
    (numpy issue 24290). Any job may load one, so importing SciPy first would not be enough.
    """
    pipes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    return pipes


def _listen(from_parent: BinaryIO, jobs: queue.SimpleQueue[bytes]) -> NoReturn:
    """When the parent is gone, however it went, end too, even in the middle of a job."""
    try:
        while True:
            jobs.put(pickle.load(from_parent))
    finally:
        os._exit(0)
