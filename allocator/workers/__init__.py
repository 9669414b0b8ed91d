"""Warm worker processes, as an executor in which a job that overruns or crashes fails alone."""

from allocator.workers.pool import WorkerPool, usable_cores
from allocator.workers.progress import tell
from allocator.workers.worker import WorkerError

__all__ = ["WorkerError", "WorkerPool", "tell", "usable_cores"]
