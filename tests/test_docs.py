"""Run the manual's examples, page by page, in a scratch folder.

A block that starts with `# NAME.EXT` is saved under that name, and any other YAML block must load.
Python blocks run, and JSON blocks are posted to a server. In a console block, each command must
print the lines under it, times aside.
"""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import allocator
from tests.helpers import EXAMPLES, ROOT
from tests.server import running

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def plain(line):
    return " ".join(re.sub(r"[\d.]+ m?s\b|─+", "", line).split())


def run_console(block):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.M):
        ran = subprocess.run(
            command, shell=True, capture_output=True, text=True, env={**os.environ, "PATH": path}
        )
        assert ran.returncode == 0 or (shown and "Traceback" not in ran.stderr), ran.stderr
        printed = [plain(line) for line in (ran.stdout + ran.stderr).splitlines()]
        for line in map(plain, shown.splitlines()):
            assert line in ("", "...") or line in printed, f"{command}\n{ran.stdout}{ran.stderr}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    text, names = page.read_text(encoding="utf-8"), {}
    for link in re.findall(r"\]\((?!http|#)([^)#]+)", text):
        assert (page.parent / link).exists(), link
    for language, block in re.findall(r"^```(\w+)\n(.*?)^```", text, re.M | re.S):
        if saved := re.match(r"# ([\w-]+\.\w+)\n", block):
            Path(saved[1]).write_text(block, encoding="utf-8")
        elif language == "yaml":
            Path("block.yaml").write_text(block, encoding="utf-8")
            assert allocator.solve(allocator.load("block.yaml")).status == "optimal", block
        elif language == "json":
            with running("--workers", 1) as server:
                assert server.post("/v1/solve", **json.loads(block)).json()["status"] == "optimal"
        elif language == "python":
            exec(block, names)
        elif language == "console":
            run_console(block)
