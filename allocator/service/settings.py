"""The service's limits."""

from typing import NamedTuple

TOKEN_VARIABLE = "ALLOCATOR_TOKEN"
MOST_BODY = 8 * 2**20
BODY_SECONDS = 30
DEFAULT_QUEUE, DEFAULT_DEADLINE, DEFAULT_MEMORY = 32, 90.0, 2048


class Settings(NamedTuple):
    workers: int
    queue: int  # requests that may wait for a worker
    deadline: float  # seconds, from when a worker takes the request
    memory: int  # MB, of each worker
