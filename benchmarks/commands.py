"""Whole commands, from the start of the process to its end. Needs Linux."""

import random
import subprocess
import sys
from argparse import Namespace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from benchmarks.harness import print_header, print_row

ROWS = (3, 10_000, 100_000)
SPARED_PARTS = 76

ALLOCATOR = (sys.executable, "-m", "allocator")
_PEER = "import csv, sys, numpy, pydantic.main; rows = list(csv.DictReader(open(sys.argv[1])))"
# A small process starts the command, as a child's peak memory begins at its parent's.
_METER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, used.ru_maxrss / 1024)
"""


class Cost(NamedTuple):
    seconds: float  # of the processor
    megabytes: float


def cost_of(*command: object, runs: int) -> Cost:
    """Of the quickest run."""
    metered = [sys.executable, "-c", _METER, *map(str, command)]
    outputs = (subprocess.check_output(metered, text=True) for _ in range(runs))
    return min(Cost(*map(float, output.split())) for output in outputs)


def write_parts(path: Path, rows: int) -> list[str]:
    """Returns the flags for it: the mass allows a spare for every other part."""
    chance = random.Random(rows)
    masses = [round(chance.uniform(0.1, 5), 2) for _ in range(rows)]
    lines = [
        f"part {number},{chance.uniform(1e4, 2e5) / rows:.4g},4,{mass},{chance.randint(1, 90)}"
        for number, mass in enumerate(masses)
    ]
    path.write_text("\n".join(["Module,Failure rate (FIT),Max units,Mass (kg),Power (W)", *lines]))
    return ["--mission", "5 years", "--budget", f"mass={1.5 * sum(masses):.0f}"]


def write_spares_list(path: Path) -> list[str]:
    """Returns the flags for it: the lightest cold spares for a long voyage."""
    chance = random.Random(SPARED_PARTS)
    lines = [
        f"part {number},{10 ** chance.uniform(2.2, 3.7):.0f},{chance.randint(1, 2)},cold,"
        f"{chance.uniform(0.2, 9):.2f}"
        for number in range(SPARED_PARTS)
    ]
    path.write_text("\n".join(["Item,MTBF (days),Required,Scheme,Mass (kg)", *lines]))
    return ["--mission", "1000 days", "--target", "0.99", "--minimize", "mass"]


def main(options: Namespace) -> None:
    def compare(name: str, command: list[object], peer: list[object], runs: int = 3) -> None:
        if options.only in name:
            ours, theirs = cost_of(*command, runs=runs), cost_of(*peer, runs=runs)
            figures = (f"{each.seconds:.2f} | {each.megabytes:.0f}" for each in (ours, theirs))
            print_row([name, *figures, f"{ours.seconds / theirs.seconds:.1f}×"])

    print_header("Command", "Seconds", "MB", "Peer, seconds", "Its MB", "Ratio")
    with TemporaryDirectory() as folder:
        table = Path(folder, "parts.csv")
        for rows in ROWS:
            flags = write_parts(table, rows)
            compare(
                f"`solve`, {rows:,} rows",
                [*ALLOCATOR, "solve", table, *flags],
                [sys.executable, "-c", _PEER, table],
                runs=1 if rows == max(ROWS) else 3,
            )
        flags = write_spares_list(table)
        compare(
            f"`report`, {SPARED_PARTS} cold-spared parts",
            [*ALLOCATOR, "report", table, *flags, "-o", table.with_suffix(".html")],
            [*ALLOCATOR, "solve", table, *flags],
        )
