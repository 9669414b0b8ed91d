"""What docs/embedding.md says of a host's own `solvers` or `problems` folder."""

import subprocess
import sys

import pytest

pytestmark = pytest.mark.parametrize("name", ["solvers", "problems"])


def host(root, folder, code, *flags):
    """Run a program that has `folder/mine.py` beside it."""
    (root / folder).mkdir(parents=True, exist_ok=True)
    (root / folder / "mine.py").write_text("print('mine')")
    (root / "main.py").write_text(code)
    command = [sys.executable, *flags, "main.py"]
    return subprocess.run(command, cwd=root, capture_output=True, text=True)


def test_we_hide_a_folder_that_has_no_init_file(tmp_path, name):
    without_us = "-S", "-E"
    assert host(tmp_path, name, f"import {name}.mine", *without_us).stdout == "mine\n"
    assert f"No module named '{name}.mine'" in host(tmp_path, name, f"import {name}.mine").stderr


def test_with_an_init_file_it_hides_us_and_is_named(tmp_path, name):
    (tmp_path / name).mkdir()
    (tmp_path / name / "__init__.py").touch()
    ran = host(tmp_path, name, f"import {name}.mine, allocator")
    assert ran.stdout == "mine\n"
    assert f"{tmp_path / name / '__init__.py'} hides allocator's own" in ran.stderr


def test_inside_a_package_of_the_hosts_both_work(tmp_path, name):
    (tmp_path / name).mkdir()  # and a folder of data does no harm
    (tmp_path / name / "one.yaml").write_text("modules: [{name: a, reliability: 0.9, units: 2}]")
    code = (
        f"import myapp.{name}.mine, allocator\n"
        f"print(allocator.solve(allocator.load('{name}/one.yaml')).status)"
    )
    assert host(tmp_path, f"myapp/{name}", code).stdout == "mine\noptimal\n"
