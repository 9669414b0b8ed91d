"""Making many objects that are to be kept."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def uncollected() -> Iterator[None]:
    """Else the garbage collector searches them again and again, for up to half of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@contextmanager
def made_to_last() -> Iterator[None]:
    """For what is kept until the process ends, which the collector then never searches at all."""
    with uncollected():
        try:
            yield
        finally:
            gc.freeze()
