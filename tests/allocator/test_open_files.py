"""Saving over a file that is open elsewhere, which Windows refuses. Its errors are mocked."""

import errno
import os
import stat
import time
from pathlib import Path

import pytest

import allocator
from tests.helpers import example


def denied():
    error = PermissionError(errno.EACCES, "Access is denied")
    error.winerror = 5
    return error


def hold_open(monkeypatch, tries):
    refusals, replace = [denied()] * tries, os.replace

    def replace_once_free(*paths):
        if refusals:
            raise refusals.pop()
        replace(*paths)

    monkeypatch.setattr(os, "replace", replace_once_free)
    monkeypatch.setattr(time, "sleep", lambda _: None)


@pytest.fixture(scope="module")
def result():
    return allocator.solve(example("spacewire"))


@pytest.fixture
def target(tmp_path):
    (tmp_path / "design.csv").write_text("old")
    return tmp_path / "design.csv"


def test_a_file_that_is_held_for_a_moment_is_saved(monkeypatch, result, target):
    hold_open(monkeypatch, tries=2)
    allocator.save(result, target)
    assert target.read_text("utf-8-sig").startswith("module,")


def test_a_file_that_stays_open_is_kept_and_the_user_is_told_what_to_do(
    monkeypatch, result, target
):
    hold_open(monkeypatch, tries=1000)
    with pytest.raises(allocator.ProblemError, match=r"design\.csv: .* another program.*close it"):
        allocator.save(result, target)
    assert [file.read_text() for file in target.parent.iterdir()] == ["old"]


def test_a_read_only_file_leaves_no_draft_behind(monkeypatch, result, target):
    unlink = os.unlink

    def unlink_unless_read_only(path):
        if not os.stat(path).st_mode & stat.S_IWRITE:
            raise denied()
        unlink(path)

    target.chmod(stat.S_IREAD)
    hold_open(monkeypatch, tries=1000)
    with monkeypatch.context() as patch:
        patch.setattr(os, "unlink", unlink_unless_read_only)
        with pytest.raises(allocator.ProblemError, match="cannot be written"):
            allocator.save(result, target)
    assert list(target.parent.iterdir()) == [target]


def test_a_sweep_file_that_cannot_be_added_to_is_refused_plainly(monkeypatch, tmp_path):
    open_path = Path.open

    def open_unless_adding(path, mode="r", *args, **kwargs):
        if "a" in mode:
            raise denied()
        return open_path(path, mode, *args, **kwargs)

    monkeypatch.setattr(Path, "open", open_unless_adding)
    with pytest.raises(allocator.ProblemError, match=r"out\.csv: cannot be written"):
        allocator.sweep(example("spacewire"), {"target": [0.9]}, tmp_path / "out.csv")
