"""Run a measurement in a process of its own, so that its peak memory is its own."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any


def isolated(measure: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    """The result, and the process's peak memory in MB."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_with_peak, measure, *arguments).result()


def _with_peak(measure: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # SciPy's HiGHS prints as it pleases
    return measure(*arguments), megabytes("self", "VmHWM")


def megabytes(process: int | str, field: str) -> float:
    """A memory figure of a process. Linux only; elsewhere it is not a number."""
    status = Path(f"/proc/{process}/status")
    lines = status.read_text().splitlines() if status.exists() else []
    return next(
        (int(line.split()[1]) / 1024 for line in lines if line.startswith(field)), float("nan")
    )


def print_header(*titles: str) -> None:
    print()
    print_row(titles)
    print("|" + "---|" * len(titles))


def print_row(cells: Iterable[object]) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
