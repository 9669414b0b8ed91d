"""How a job tells its pool how far it has got."""

from collections.abc import Callable
from typing import NamedTuple


class Progress(NamedTuple):
    """What a worker may write any number of times before its answer."""

    text: str


listeners: list[Callable[[Progress], None]] = []  # none outside a worker


def tell(text: str) -> None:
    """The pool's `progress` gives this text for the running job, until it tells another."""
    for listener in listeners:
        listener(Progress(text))
