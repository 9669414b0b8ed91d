import ast
import subprocess
import sys
from collections import Counter

import pytest

from tests.helpers import ROOT


def test_no_package_has_over_ten_loose_files():
    for top in ("problems", "solvers", "allocator"):
        for package in (ROOT / top).rglob("__init__.py"):
            assert len(list(package.parent.glob("*.py"))) <= 10, package.parent


def test_the_architecture_page_lists_the_packages():
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    for top in ("problems", "solvers", "allocator"):
        for package in (ROOT / top).rglob("__init__.py"):
            assert f"{package.parent.name}/`" in page, package


def test_no_two_classes_share_a_name():
    names = Counter(
        node.name.lstrip("_")
        for top in ("problems", "solvers", "allocator")
        for path in (ROOT / top).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.ClassDef)
    )
    assert [name for name, count in names.items() if count > 1] == []


def python(code, folder):
    return subprocess.run([sys.executable, "-c", code], cwd=folder, capture_output=True, text=True)


@pytest.mark.parametrize("name", ["solvers.py", "problems.py"])
def test_a_file_that_hides_our_package_is_named(tmp_path, name):
    (tmp_path / name).write_text("")
    assert f"{tmp_path / name} hides allocator's own" in python("import allocator", tmp_path).stderr


def test_heavy_libraries_wait_until_they_are_needed():
    code = (
        "import allocator.cli, sys; allocator.solve(allocator.load('examples/spacewire.yaml'));"
        "print([name for name in ('scipy', 'pulp', 'ortools', 'highspy') if name in sys.modules])"
    )
    assert python(code, ROOT).stdout == "[]\n"
