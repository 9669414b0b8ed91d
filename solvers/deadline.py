"""When to stop, and whom to tell of progress."""

import math
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from types import FrameType
from typing import Literal, Self, TypeVar

StopReason = Literal["time limit", "interrupt", "memory limit"]
T = TypeVar("T")


class Deadline:
    """A deadline. Used as a context, it also turns the first Ctrl-C into a request to stop."""

    def __init__(
        self, seconds: float | None = None, on_gap: Callable[[float], None] | None = None
    ) -> None:
        self.reason: StopReason | None = None
        self.on_gap = on_gap
        self._started = time.perf_counter()
        self._seconds = math.inf if seconds is None else seconds

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._started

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

    def __enter__(self) -> Self:
        # A program that has its own handler keeps it.
        if _on_main_thread() and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, self._interrupt)
        return self

    def __exit__(self, *_: object) -> None:
        if _on_main_thread() and signal.getsignal(signal.SIGINT) == self._interrupt:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    def _interrupt(self, number: int, frame: FrameType | None) -> None:
        if self.reason == "interrupt":
            raise KeyboardInterrupt
        self.reason = "interrupt"


def _on_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


GRACE_SECONDS = 0.5  # for a heuristic, when a search is stopped before it has any design
