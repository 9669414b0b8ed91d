"""Write `saved/` by running the first release, commit 3833a70, on the files in `given/`.

    git worktree add ../release 3833a70
    cp -r tests/release ../release/tests/
    (cd ../release && python -m tests.release.record)
    cp -r ../release/tests/release/saved tests/release/

Run in the same way on a later release, it only adds the names, flags and routes that this offers.
That has been done for 36e1f90. If a test here fails, the product has broken a promise.
"""

import csv
import html
import json
import re

from openpyxl import Workbook

import allocator
from tests.release import promises
from tests.release.promises import GIVEN, SAVED, run
from tests.server import running


def write(name, text):
    (SAVED / name).write_text(text, encoding="utf-8", newline="\n")


def record_promises():
    with running("--workers", 1) as server:
        offered = {
            "python.txt": promises.python_promises(),
            "commands.txt": promises.command_promises(),
            "routes.txt": promises.route_promises(server),
        }
        for name, lines in offered.items():
            before = (
                (SAVED / name).read_text("utf-8").splitlines() if (SAVED / name).exists() else []
            )
            write(name, "".join(f"{line}\n" for line in sorted({*before, *lines})))


def record_problems():
    problem = allocator.load(GIVEN / "every-field.yaml")
    write("dumped-problem.json", json.dumps(problem.model_dump(mode="json")) + "\n")
    inputs = re.search(r'<pre id="inputs">(.*?)</pre>', allocator.report(problem), re.DOTALL)
    write("report-problem.json", html.unescape(inputs[1]) + "\n")

    book = Workbook()
    book.active.title = "Parts"
    book.active.append(["Equipment list"])
    for row in csv.reader((GIVEN / "subsystems.csv").read_text("utf-8").splitlines()):
        book.active.append([float(cell) if cell[0].isdigit() else cell for cell in row])
    book.save(SAVED / "subsystems.xlsx")


def record_answers():
    for name, (_, command) in promises.ANSWERS.items():
        write(f"{name}.json", json.dumps(json.loads(run(f"{command} --json")[1])) + "\n")
    for name, command in promises.TABLES.items():
        assert run(f"{command} -o saved/{name}")[0] == 0


def record_sweeps():
    """Each as a sweep leaves it when it is killed in the middle of its third row."""
    for name, (source, overrides, vary) in promises.SWEEPS.items():
        path = SAVED / name
        path.unlink(missing_ok=True)
        rows = allocator.sweep(allocator.load(GIVEN / source, **overrides), vary, path, workers=1)
        write(f"{path.stem}.json", json.dumps(rows) + "\n")
        lines = path.read_bytes().splitlines(keepends=True)
        path.write_bytes(b"".join(lines[:3]) + lines[3][:10])


if __name__ == "__main__":
    if not hasattr(allocator.Problem, "warnings"):  # the first release
        record_problems()
        record_answers()
        record_sweeps()
    record_promises()
