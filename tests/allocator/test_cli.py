import json
import os
import subprocess
import sys

import pytest

from tests.helpers import EXAMPLES

SPACEWIRE = EXAMPLES / "spacewire.yaml"


def test_json_stands_alone_and_flags_override_the_file(cli):
    ran = cli("solve", "-", "--json", "--target", "0.999", stdin=SPACEWIRE.read_text())
    assert (ran.code, ran.err, json.loads(ran.out)["used"]) == (0, "", {"area": 230})
    ran = cli("solve", SPACEWIRE, "--json", "--maximize", "reliability", "--budget", "area=163")
    assert round(json.loads(ran.out)["reliability"], 6) == 0.977816


def test_no_design_is_exit_1(cli):
    for command in ("solve", "compare", "evaluate"):
        assert cli(command, SPACEWIRE, "--budget", "area=144").code == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "absent.yaml"], "absent.yaml: cannot be read: No such file"),
        (["solve", EXAMPLES], "cannot be read"),
        (["solve", SPACEWIRE, "--target", "95"], "target: must be between 0 and 1"),
        (["solve", SPACEWIRE, "--budget", "area"], "--budget: expected NAME=VALUE"),
        (["solve", SPACEWIRE, "--budget", "area=1", "--budget", "area=2"], "given twice"),
        (["solve", SPACEWIRE, "--solver", "dq"], "unknown solver 'dq'"),
        (["solve", SPACEWIRE, "--time-limit", "nan"], "time_limit"),
        (["solve", SPACEWIRE, "-o", "absent/out.json"], "absent/out.json: cannot be written"),
        (["evaluate", SPACEWIRE, "--units", "control=0"], "module 'control': units"),
        (["solve", "-"], "standard input: module 'a': units: nothing bounds"),
    ],
)
def test_bad_input_is_exit_2_with_a_message(cli, arguments, message):
    ran = cli(*arguments, stdin="modules: [{name: a, reliability: 0.9}]")
    assert ran.code == 2
    assert message in ran.err


def test_a_saved_result_can_be_checked_against_a_new_target(cli, tmp_path):
    saved = tmp_path / "design.json"
    assert cli("solve", SPACEWIRE, "-o", saved).code == 0
    assert cli("evaluate", SPACEWIRE, saved).code == 0
    assert cli("evaluate", SPACEWIRE, saved, "--target", "0.96").code == 1


def test_a_failed_write_leaves_the_old_file(cli, tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    (saved := tmp_path / "design.json").write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    assert cli("solve", SPACEWIRE, "-o", saved).code == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("command", ["solve", "compare", "evaluate"])
def test_names_are_never_markup(cli, command):
    module = "{name: '[red]:smile:', reliability: 0.9, units: 1, uses: {'[i]': 1}}"
    text = f"name: '[/b]'\nmodules: [{module}]"
    out = cli(command, "-", stdin=text).out
    assert all(name in out for name in ("[/b]", "[red]:smile:", "[i]"))


def test_a_misspelt_resource_gets_a_warning(cli):
    text = SPACEWIRE.read_text().replace("uses: {area: 20}", "units: 2, uses: {aera: 20}")
    ran = cli("solve", "-", stdin=text)
    assert "module 'sending': uses: nothing limits 'aera'; did you mean 'area'?" in ran.err


def test_the_problem_is_never_overwritten_and_a_forgotten_fit_gets_a_warning(cli, tmp_path):
    (path := tmp_path / "mine.csv").write_text("name,failure rate,units\na,1500,2\n")
    assert cli("solve", path, "--mission", 1000, "-o", path).code == 2
    assert "'failure rate=failure_rate (FIT)'" in cli("solve", path, "--mission", 1000).err


def run_with(*arguments, flags=(), **streams):
    command = [sys.executable, *flags, "-m", "allocator", *map(str, arguments)]
    env = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
    return subprocess.run(command, env=env, text=True, **{"stderr": subprocess.PIPE} | streams)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no full device here")
@pytest.mark.parametrize(
    "arguments",
    [["solve", SPACEWIRE], ["frontier", SPACEWIRE, "--json"], ["schema"], ["--help"]],
)
def test_a_full_disk_is_one_line_and_exit_2(arguments):
    with open("/dev/full", "w") as full:
        ran = run_with(*arguments, stdout=full)
    message = "error: the output cannot be written: No space left on device\n"
    assert (ran.returncode, ran.stderr) == (2, message)


@pytest.mark.skipif(sys.platform != "linux", reason="it limits the size of files")
def test_output_that_is_cut_short_is_never_a_success(tmp_path):
    import resource

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    with open(tmp_path / "out.json", "w") as out:
        both = {"stdout": out, "stderr": out, "preexec_fn": small_disk}
        assert run_with("solve", SPACEWIRE, "--json", flags=["-uB"], **both).returncode == 2


@pytest.mark.parametrize("arguments", [["solve", SPACEWIRE], ["frontier", SPACEWIRE, "--json"]])
def test_a_reader_that_has_gone_does_not_mean_no_design(arguments, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    ran = run_with(*arguments, "-o", tmp_path / "saved.json", stdout=writer)
    os.close(writer)
    assert (ran.returncode, ran.stderr) == (141, "")
    assert json.loads((tmp_path / "saved.json").read_text())


def test_nor_does_a_fault_of_our_own(cli, monkeypatch):
    monkeypatch.setattr("solvers.auto.solve", lambda *_: 1 / 0)
    ran = cli("solve", SPACEWIRE)
    assert (ran.code, "ZeroDivisionError" in ran.err) == (2, True)
