"""Whole commands, from the start of the process to its end. Needs Linux."""

import json
import random
import subprocess
import sys
from argparse import Namespace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from benchmarks.harness import print_header, print_row
from benchmarks.utilization import random_design, vivado_report

ROWS = (3, 10_000, 100_000)
SPARED_PARTS = 76
INSTANCES = 5_000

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


def write_fpga_problem(path: Path) -> None:
    """Three options, and four budgets that each allow about half of the design to be tripled."""
    top = random_design(INSTANCES, random.Random(INSTANCES))
    path.with_suffix(".rpt").write_text(vivado_report(top))
    luts, ffs, ramb36, ramb18, dsps = top.total
    totals = {"luts": 1.2 * luts, "ffs": ffs, "brams": ramb36 + ramb18 / 2, "dsps": dsps}
    doubled = {"luts": "luts + ffs / 2", "ffs": "ffs", "brams": "brams", "dsps": "dsps"}
    tmr = {"required": 2, "units": 3, "test_interval": "100 ms", "common_cause": 0.01}
    options = [
        {"name": "plain", "units": 1},
        {"name": "compare", "units": 1, "rate_factor": 0.3, "overhead": doubled},
        {"name": "TMR", **tmr, "voter": "0.05 FIT", "overhead": {"luts": "3 * ffs / 4"}},
    ]
    rates = {"luts": "0.04 FIT", "ffs": "0.002 FIT", "brams": "0.3 FIT", "dsps": "0.5 FIT"}
    problem = {
        "modules": path.with_suffix(".rpt").name,
        "depth": 2,
        "mission": "1 year",
        "budgets": {name: round(2 * total) for name, total in totals.items()},
        "defaults": {"failure_rate_per": rates, "options": options},
    }
    path.write_text(json.dumps(problem))


def status_of(*command: object) -> str:
    done = subprocess.run([*map(str, command), "--json"], capture_output=True, check=True)
    return json.loads(done.stdout)["status"]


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
        flags, problem = write_parts(table, INSTANCES), Path(folder, "fpga.json")
        write_fpga_problem(problem)
        goals = {"most reliable": [], "fewest LUTs": ["--minimize", "luts", "--target", "0.9"]}
        for goal, its_flags in goals.items():
            name = f"`solve`, a report of {INSTANCES:,} instances, {goal}"
            command = [*ALLOCATOR, "solve", problem, *its_flags]
            if options.only in name:
                peer = [*ALLOCATOR, "solve", table, *flags]
                compare(f"{name} ({status_of(*command)})", command, peer)
        flags = write_spares_list(table)
        compare(
            f"`report`, {SPARED_PARTS} cold-spared parts",
            [*ALLOCATOR, "report", table, *flags, "-o", table.with_suffix(".html")],
            [*ALLOCATOR, "solve", table, *flags],
        )
