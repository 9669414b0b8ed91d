"""The clock that times an answer. It stands still while a large library is imported."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class Clock:
    def __init__(self) -> None:
        self.seconds_importing = 0.0

    def now(self) -> float:
        return time.perf_counter() - self.seconds_importing


class _PerThread(threading.local):
    def __init__(self) -> None:
        self.clock = Clock()


_threads = _PerThread()


def own_clock() -> Clock:
    """This thread's, as its imports stop no other thread's work. Any thread may read it."""
    return _threads.clock


@contextmanager
def off_the_clock() -> Iterator[None]:
    """For an import that is put off until it is needed."""
    clock = own_clock()
    stopped_at = clock.now()
    try:
        yield
    finally:
        clock.seconds_importing = time.perf_counter() - stopped_at
