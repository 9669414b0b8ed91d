"""When to stop, and whom to tell of progress."""

import copy
import math
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from types import FrameType
from typing import Literal, TypeVar

from problems.clock import own_clock

StopReason = Literal["time limit", "interrupt", "memory limit"]
T = TypeVar("T")

GRACE_SECONDS = 0.5  # for a heuristic, when a search is stopped before it has any design
LONG_SEARCH = 1.0  # seconds: a Ctrl-C in a shorter one is meant for the program around it


class Deadline:
    """A time limit, and the reason why a search was stopped."""

    def __init__(
        self, seconds: float | None = None, on_gap: Callable[[float], None] | None = None
    ) -> None:
        self.reason: StopReason | None = None
        self.on_gap = on_gap
        self._clock = own_clock()
        self._started = self._clock.now()
        self._seconds = math.inf if seconds is None else seconds

    @property
    def elapsed(self) -> float:
        return self._clock.now() - self._started

    @property
    def remaining(self) -> float:
        return max(self._seconds - self.elapsed, 0.0)

    def expired(self) -> bool:
        if self.reason is None and not self.remaining:
            self.reason = "time limit"
        return self.reason is not None

    def overdue(self) -> bool:
        """Expired, and past the second that any answer at all may take."""
        return self.elapsed > 1 and self.expired()

    def within(self, seconds: float) -> "Deadline":
        """For a step that may take so long at most, and no longer than the whole."""
        return self._ending_in(min(seconds, self.remaining))

    def at_least(self, seconds: float) -> "Deadline":
        """For a quick step that an answer needs, even if a search has used up the time."""
        return self._ending_in(max(seconds, self.remaining))

    def _ending_in(self, seconds: float) -> "Deadline":
        other = copy.copy(self)
        other._seconds, other.reason, other.on_gap = self.elapsed + seconds, None, None
        return other

    def wait_for(self, work: Callable[[], T], cancel: Callable[[], object]) -> T:
        """Run native code on a thread, as Python handles no signal while it is inside any."""
        with ThreadPoolExecutor(1) as pool:
            future = pool.submit(work)
            try:
                while not wait([future], timeout=0.02).done:
                    if self.expired():
                        cancel()
            except BaseException:
                cancel()
                raise
            return future.result()

    @contextmanager
    def stopped_by_interrupt(self) -> Iterator[None]:
        """Meanwhile, one Ctrl-C is a request to stop, if the search has been a long one."""

        def interrupt(number: int, frame: FrameType | None) -> None:
            if self.reason == "interrupt" or self.elapsed < LONG_SEARCH:
                raise KeyboardInterrupt
            self.reason = "interrupt"

        on_main_thread = threading.current_thread() is threading.main_thread()
        # A program that has its own handler keeps it.
        if not on_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return
        try:
            signal.signal(signal.SIGINT, interrupt)
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)
