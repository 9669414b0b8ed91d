"""The clock that times an answer, and the way in which a slow model heeds a time limit.

The clock stands still while a large library is imported.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress


class OutOfTimeError(Exception):
    """The time limit came in the middle of a step that has nothing to show until it ends."""


class Clock:
    def __init__(self) -> None:
        self.seconds_importing = 0.0

    def now(self) -> float:
        return time.perf_counter() - self.seconds_importing


class _PerThread(threading.local):
    def __init__(self) -> None:
        self.clock = Clock()
        self.expired: Callable[[], bool] = lambda: False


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


@contextmanager
def given_up_once(expired: Callable[[], bool]) -> Iterator[None]:
    """For figures that an answer can do without: the block is left where time is found to be up."""
    before, _threads.expired = _threads.expired, expired
    try:
        with suppress(OutOfTimeError):
            yield
    finally:
        _threads.expired = before


def heed_time_limit() -> None:
    """Slow steps call this as they go. It does nothing outside `given_up_once`."""
    if _threads.expired():
        raise OutOfTimeError
